//! Models of processes: [`crate::queueing`] with Scheme as its host.
//!
//! The state of such a model holds one [`Processes`] object, in its first variable after sigma and phase, and the
//! resources and stores in the others. The [`compiler`] makes the model's internal function, which gives the processes
//! their [`turns`]. An input only starts a process, and outputs wait for a step of no duration.

pub mod compiler;
pub mod description;
mod endings;
mod handle;
mod host;
mod object;
mod operations;
mod program;
mod resource;
mod store;
pub mod stored;
pub mod turns;

pub use endings::warn_of_endless_waits;
pub use handle::Handle;
pub use object::Processes;
pub use program::Program;
pub use resource::{Capacity, ResourceRef};
pub use store::{Amount, StoreRef};
