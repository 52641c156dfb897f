//! Whether samples are too lopsided for Student's t.

use super::Estimate;

/// That of an exponential distribution is 2, though a small sample of it shows about half as much.
const LEAST_SKEWNESS: f64 = 0.9;
const STANDARD_ERRORS: f64 = 3.0;

/// The samples may differ in mean and spread. They may share their random numbers, so only the longest adds to the evidence.
pub fn is_skewed(samples: impl Iterator<Item = Vec<f64>>) -> bool {
    let (mut cubes, mut count, mut longest) = (0.0, 0, 0);
    for sample in samples {
        if let Some(Estimate { mean, spread: Some(spread), .. }) = Estimate::of(&sample).filter(|it| !it.is_constant())
        {
            cubes += sample.iter().map(|x| ((x - mean) / spread.deviation).powi(3)).sum::<f64>();
            (count, longest) = (count + sample.len(), longest.max(sample.len()));
        }
    }
    // The variance of the skewness of a normal sample.
    let n = longest as f64;
    let variance = 6.0 * (n - 2.0) / ((n + 1.0) * (n + 3.0));
    longest > 2 && (cubes / count as f64).abs() > LEAST_SKEWNESS.max(STANDARD_ERRORS * variance.sqrt())
}
