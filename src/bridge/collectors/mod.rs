//! Tallies and levels as Scheme values, and how they follow runs.
//!
//! A collector follows the [`timeline::Timeline`] of a run: of the one that has it in a state, or that has updated it last.
//! The run does nothing for it between its updates. Whenever it is used, it looks up the clock, and whether the warm-up
//! has ended since.

mod following;
mod object;
pub mod record;
mod timeline;
mod updates;

pub use following::{Following, adopt};
pub use object::CollectorObject;
pub use timeline::Timeline;
