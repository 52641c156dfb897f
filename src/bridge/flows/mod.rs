//! Phase diagrams with continuous variables, on the solver of `crate::continuous`.
//!
//! Each transition that can change the rates ends one *flight*, and plans the next. The solver's steps and the crossings
//! are internal events of the model, so the engine knows nothing of them. `model::flow` tells what is in the state.
//! The `evaluator` calls the model's `equations`, `planning` starts a flight, and `events` follows it.

mod equations;
mod evaluator;
mod events;
mod planning;
mod publishing;
mod session;

pub use session::Session;
