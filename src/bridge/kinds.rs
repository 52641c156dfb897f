//! The kinds of heap object that the bridge adds to the language's own.

use crate::scheme::data::Kind;
use crate::scheme::data::kind::FIRST_FREE;

pub const MODEL: Kind = FIRST_FREE;
pub const BEHAVIOUR: Kind = FIRST_FREE + 1;
pub const ROOT: Kind = FIRST_FREE + 2;
pub const CHECKPOINT: Kind = FIRST_FREE + 3;
pub const RESUMPTION: Kind = FIRST_FREE + 4;
pub const COLLECTOR: Kind = FIRST_FREE + 5;
