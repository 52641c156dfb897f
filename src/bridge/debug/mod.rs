//! Checkpoints, stepping back and breakpoints. They attach to a run, which knows nothing of them.

mod breakpoints;
mod checkpoint;
mod history;

pub use breakpoints::{Breakpoints, Trigger};
pub use checkpoint::Checkpoint;
pub use history::{History, run_undoably, step_back};
