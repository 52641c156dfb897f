//! The 95% confidence interval for the mean of one collector, whose values may depend on each other.
//!
//! It goes by batch means. The short batches that a collector keeps are joined into about 16 long ones. If the short ones
//! are only mildly correlated, the long ones are as good as independent.

use super::batches::Batches;
use super::{Collector, Estimate, student};

/// So many observations of a tally count as independent. A level needs more updates than that.
const FEW: u64 = 64;
const LONG_BATCHES: usize = 16;
/// Between one short batch and the next.
const MOST_CORRELATION: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// Whether the run is too short for its batches to be independent. The interval is then likely to be too narrow.
    pub is_too_short: bool,
}

impl Collector {
    /// There is none of fewer than two observations, or if a value was infinite.
    pub fn interval(&self, now: f64) -> Option<Interval> {
        let (mean, variance) = (self.mean(now)?.to_f64(), self.variance(now)?.to_f64());
        let is_few = self.count <= FEW;
        let (half_width, is_too_short) = if variance == 0.0 {
            (0.0, false)
        } else if is_few && self.level.is_none() {
            let freedom = (self.count as usize).checked_sub(1).filter(|&freedom| freedom > 0)?;
            (student::critical_value(freedom) * (variance / self.count as f64).sqrt(), false)
        } else {
            let batches = &self.digest(now)?.batches;
            (half_width_of(batches)?, is_few || correlation(&batches.means) > MOST_CORRELATION)
        };
        let interval = Interval { low: mean - half_width, high: mean + half_width, is_too_short };
        (mean.is_finite() && half_width.is_finite()).then_some(interval)
    }
}

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn half_width_of(batches: &Batches) -> Option<f64> {
    let joined = (batches.means.len() / LONG_BATCHES).max(2);
    let long: Vec<_> = batches.means.chunks_exact(joined).map(average).collect();
    // What is left over at the end is in the mean too, and makes that a little surer.
    let share_in_long = (long.len() * joined) as f64 * batches.width / batches.weight();
    Some(Estimate::of(&long)?.spread?.half_width * share_in_long.sqrt())
}

/// Of each value with the next.
fn correlation(values: &[f64]) -> f64 {
    let mean = average(values);
    let products: f64 = values.windows(2).map(|pair| (pair[0] - mean) * (pair[1] - mean)).sum();
    products / values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
}
