//! The rules by which kernel models are wired, as plain data. Members are known by their index.
//!
//! Each file uses only those before it: `error`, `reach`, `hypercube`, `cellular`, `rule`.

mod cellular;
mod error;
mod hypercube;
mod reach;
mod rule;

pub use cellular::{Cells, Cellular};
pub use error::{MAX_MEMBERS, RuleError};
pub use hypercube::Hypercube;
pub(super) use reach::Reach;
pub use rule::{ExtCoup, PortPair, Rule, Topology};
