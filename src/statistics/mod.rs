//! Statistics on plain numbers. Nothing here knows of Scheme or of the engine.

mod batches;
mod buckets;
mod collector;
mod distribution;
mod estimate;
mod flat;
mod interval;
mod number;
mod student;
mod summary;
#[cfg(test)]
mod tests;
mod warm_up;
mod weights;

pub use batches::Batch;
pub use collector::{Collector, Level, Moments};
pub use distribution::Distribution;
pub use estimate::Estimate;
pub use number::Number;
pub use summary::Summary;
