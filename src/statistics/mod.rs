//! Statistics on plain numbers. Nothing here knows of Scheme or of the engine.

mod collector;
mod estimate;
mod number;
mod student;

pub use collector::{Collector, Level, Moments};
pub use estimate::Estimate;
pub use number::Number;
