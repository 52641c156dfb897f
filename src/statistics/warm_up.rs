//! Where the start-up of a run ends, by White's marginal standard error rule (MSER) on batch means.

use super::Collector;

const LEAST_BATCHES: usize = 8;
/// The means of a constant differ by rounding, by less than this share.
const ROUNDING: f64 = 1e-11;

impl Collector {
    /// The time up to which the values are best left out. There is none if that is in the second half of the run, or if
    /// there are too few values to tell.
    pub fn end_of_start_up(&self, now: f64) -> Option<f64> {
        let mut course = self.course(now);
        // The last may be only just begun.
        course.pop();
        let means: Vec<_> = course.iter().map(|batch| batch.mean).collect();
        let left_out = batches_to_leave_out(&means)?;
        Some(if left_out == 0 { self.reset_time } else { course[left_out].start })
    }
}

fn batches_to_leave_out(means: &[f64]) -> Option<usize> {
    if means.len() < LEAST_BATCHES || !means.iter().all(|mean| mean.is_finite()) {
        return None;
    }
    // The last few batches may be alike by chance, so a quarter always stays.
    let errors = (0..=means.len() * 3 / 4).map(|left_out| (left_out, squared_error(&means[left_out..])));
    let (best, _) = errors.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (best <= means.len() / 2).then_some(best)
}

fn squared_error(means: &[f64]) -> f64 {
    let count = means.len() as f64;
    let mean = means.iter().sum::<f64>() / count;
    let deviations = means.iter().map(|it| (it - mean).abs()).filter(|&deviation| deviation > ROUNDING * mean.abs());
    deviations.fold(0.0, |squares, deviation| squares + deviation.powi(2)) / count.powi(2)
}
