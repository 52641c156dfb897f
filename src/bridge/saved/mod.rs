//! Files of saved states, whose format `docs/saved-states.md` describes.
//!
//! A file holds enough of the structure to build a *stand-in* for the saved model, which isomorphism pairs with the
//! model that takes the states. Resuming first finds or makes a model for each saved one, and reads all values. Only
//! then does it change anything. Nothing is collected meanwhile, so Rust may hold any value.
//!
//! The text is written and read a piece at a time. What is kept of it for each member of a kernel model is little more
//! than the values of its state.

mod collectors;
mod file;
mod forms;
mod kinds;
mod lines;
mod origins;
mod pairing;
mod read_values;
mod resume;
mod resumption;
mod run;
mod save;
mod write_values;

pub use resume::resume;
pub use resumption::take_resumptions;
pub use save::save;

const HEADING: &str = "devs-state";
const VERSION: usize = 3;
