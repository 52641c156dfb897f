//! The mean of independent observations, with its 95% confidence interval by Student's t.

use super::student;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub count: usize,
    pub mean: f64,
    /// One observation has none.
    pub spread: Option<Spread>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    /// The sample standard deviation.
    pub deviation: f64,
    /// Half the width of the confidence interval.
    pub half_width: f64,
}

impl Estimate {
    /// The observations must be finite. An empty sample has no estimate.
    pub fn of(sample: &[f64]) -> Option<Estimate> {
        let unit = unit_for(sample);
        let scaled = || sample.iter().map(|x| x / unit);
        let count = sample.len();

        let mean = scaled_mean(sample, unit)?;

        let spread = (count > 1).then(|| {
            let squares: f64 = scaled().map(|x| (x - mean).powi(2)).sum();
            let deviation = (squares / (count - 1) as f64).sqrt();
            let half_width = student::critical_value(count - 1) * deviation / (count as f64).sqrt();
            Spread { deviation: deviation * unit, half_width: half_width * unit }
        });
        Some(Estimate { count, mean: mean * unit, spread })
    }

    /// The mean alone, or NaN if there is no observation.
    pub fn mean_of(sample: &[f64]) -> f64 {
        let unit = unit_for(sample);
        scaled_mean(sample, unit).map_or(f64::NAN, |mean| mean * unit)
    }

    /// Of one sample less another, pair by pair, as far as both go.
    pub fn of_differences(sample: &[f64], other: &[f64]) -> Option<Estimate> {
        let differences: Vec<_> = sample.iter().zip(other).map(|(a, b)| (a - b).clamp(f64::MIN, f64::MAX)).collect();
        Estimate::of(&differences)
    }

    /// The true mean is further above this one only with so small a chance, and likewise below.
    pub fn margin(&self, risk: f64) -> f64 {
        let margin = |spread: Spread| student::upper_quantile(risk, self.count - 1) * spread.deviation;
        self.spread.map_or(f64::INFINITY, margin) / (self.count as f64).sqrt()
    }

    /// The ends of the confidence interval. With one observation, both are the mean.
    pub fn interval(&self) -> (f64, f64) {
        let half_width = self.spread.map_or(0.0, |spread| spread.half_width);
        (self.mean - half_width, self.mean + half_width)
    }

    /// Whether no observation has differed from another.
    pub fn is_constant(&self) -> bool {
        self.spread.is_none_or(|spread| spread.deviation == 0.0)
    }
}

/// Summing differences keeps the mean of equal values exact.
fn scaled_mean(sample: &[f64], unit: f64) -> Option<f64> {
    let first = sample.first()? / unit;
    Some(first + sample.iter().map(|x| x / unit - first).sum::<f64>() / sample.len() as f64)
}

/// A unit in which the squares of the sample neither overflow nor vanish. It is a power of two, so it changes no digit.
fn unit_for(sample: &[f64]) -> f64 {
    let largest = sample.iter().fold(0.0, |largest, x| x.abs().max(largest));
    match largest {
        1e120.. => 2f64.powi(600),
        ..1e-120 => 2f64.powi(-600),
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::Estimate;

    #[test]
    fn a_sample_gives_its_mean_deviation_and_interval() {
        let estimate = Estimate::of(&[355.0, 856.0, 0.0]).unwrap();
        assert_eq!((estimate.count, estimate.mean), (3, 403.6666666666667));
        assert_eq!(estimate.spread.unwrap().deviation, 430.07014931675195);
        assert_eq!(estimate.interval(), (-664.6868099491735, 1472.020143282507));
    }

    #[test]
    fn too_few_or_equal_observations_have_no_width() {
        assert_eq!(Estimate::of(&[]), None);
        assert_eq!(Estimate::of(&[0.1]), Some(Estimate { count: 1, mean: 0.1, spread: None }));
        assert_eq!(Estimate::of(&[0.1; 7]).unwrap().interval(), (0.1, 0.1));
    }

    #[test]
    fn the_interval_of_a_large_sample_is_1_96_standard_errors() {
        let sample: Vec<_> = (0..109_811).map(|index| f64::from(index % 2)).collect();
        let spread = Estimate::of(&sample).unwrap().spread.unwrap();
        let standard_error = spread.deviation / 109_811f64.sqrt();
        assert!((spread.half_width / standard_error - 1.959_985_588).abs() < 1e-8);
    }

    #[test]
    fn huge_and_tiny_observations_keep_their_deviation() {
        for size in [1e-200, 1e200, 1e308] {
            let estimate = Estimate::of(&[-size, 0.0, size]).unwrap();
            assert!((estimate.mean / size).abs() < 1e-15, "{estimate:?}");
            assert!((estimate.spread.unwrap().deviation / size - 1.0).abs() < 1e-15, "{estimate:?}");
        }
    }
}
