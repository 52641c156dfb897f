//! The kinds of heap object that the bridge adds to the language's own.

use crate::scheme::data::Kind;
use crate::scheme::data::kind::FIRST_FREE;

pub const MODEL: Kind = FIRST_FREE;
pub const BEHAVIOUR: Kind = FIRST_FREE + 1;
pub const ROOT: Kind = FIRST_FREE + 2;
pub const CHECKPOINT: Kind = FIRST_FREE + 3;
pub const RESUMPTION: Kind = FIRST_FREE + 4;
pub const COLLECTOR: Kind = FIRST_FREE + 5;
pub const PROCESS_PROGRAM: Kind = FIRST_FREE + 6;
pub const PROCESSES: Kind = FIRST_FREE + 7;
pub const PROCESS: Kind = FIRST_FREE + 8;
pub const RESOURCE: Kind = FIRST_FREE + 9;
pub const STORE: Kind = FIRST_FREE + 10;
pub const FLOW_CACHE: Kind = FIRST_FREE + 11;
pub const UNIT: Kind = FIRST_FREE + 12;
pub const UNIT_INSTANCE: Kind = FIRST_FREE + 13;
