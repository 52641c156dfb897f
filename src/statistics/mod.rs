//! Statistics on plain numbers. Nothing here knows of Scheme or of the engine.

mod batches;
mod buckets;
mod collector;
mod digits;
mod distribution;
mod estimate;
mod flat;
mod interval;
mod number;
mod skewness;
mod student;
mod summary;
#[cfg(test)]
mod tests;
mod warm_up;
mod weights;

pub use batches::Batch;
pub use collector::{Collector, Level, Moments};
pub use digits::to_digits;
pub use distribution::{Distribution, MOST_DOUBT};
pub use estimate::Estimate;
pub use number::Number;
pub use skewness::is_skewed;
pub use summary::Summary;
