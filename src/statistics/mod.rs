//! Statistics. They know nothing of Scheme, or of the engine.

mod collector;
mod number;

pub use collector::{Collector, Level, Moments};
pub use number::Number;
