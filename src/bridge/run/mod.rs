//! Runs: the root co-ordinator, how it starts and goes on, and the engine's calls into the functions of models.
//!
//! The layers above reach into a run in two ways: an [`Observer`] hears its events, and an [`Attachment`] is kept with its
//! root.

mod callbacks;
pub mod current;
mod functions;
mod namesakes;
pub mod notation;
mod pacing;
mod repeats;
mod resolution;
mod reuse;
mod root;
mod seeds;
mod settings;
mod snapshot;
mod start;
mod streams;
pub mod time_advance;
mod timings;
mod warm_up;

pub use namesakes::changed_namesake;
pub use resolution::warn_of_rounded_time;
pub use root::{Attachment, Observer, Root, RootObject, SavedAttachments, mode_name};
pub use seeds::{GivenSeeds, as_replication, seed_of_replication};
pub use settings::Runs;
pub use snapshot::Snapshot;
pub use start::{Choices, RunState, StartingPoint};
pub use streams::{Generations, stream_of_running_model};
pub use timings::Timings;
pub use warm_up::WarmUp;
