//! The axis of a chart: its ends, and round numbers between them.

use crate::statistics::to_digits;

/// Beyond this, differences would overflow.
const LARGEST: f64 = f64::MAX / 64.0;

#[derive(Clone)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<f64>,
    is_logarithmic: bool,
}

/// The least of 1, 2 or 5 times a power of ten that is at least so large.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [power, 2.0 * power, 5.0 * power].into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// The least and the greatest of the finite values.
pub fn range(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// To so many significant digits.
pub fn figure(number: f64, digits: usize) -> String {
    let number = to_digits(number, digits) + 0.0;
    if number == 0.0 || (1e-4..1e9).contains(&number.abs()) { number.to_string() } else { format!("{number:e}") }
}

/// With room between the ends, also if they are equal.
fn widened((low, high): (f64, f64)) -> (f64, f64) {
    let (low, high) = (low.clamp(-LARGEST, LARGEST), high.clamp(-LARGEST, LARGEST));
    let size = low.abs().max(high.abs());
    let margin = if size < 1e-300 { 1.0 } else { size / 10.0 };
    if high - low > (size * 1e-12).max(1e-300) { (low, high) } else { (low - margin, high + margin) }
}

impl Axis {
    /// From one number to another, with ticks that are at least `least_step` apart.
    pub fn between(low: f64, high: f64, least_step: f64) -> Axis {
        let (low, high) = widened((low, high));
        Axis::with_step(low, high, round_step(((high - low) / 7.0).max(least_step)))
    }

    fn with_step(low: f64, high: f64, step: f64) -> Axis {
        let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
        Axis { low, high, ticks: (first..=last).map(|index| index as f64 * step).collect(), is_logarithmic: false }
    }

    /// Its ends are round numbers that enclose the finite values.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Axis {
        let (low, high) = widened(range(values).unwrap_or((0.0, 1.0)));
        let step = round_step((high - low) / 6.0);
        Axis::with_step((low / step).floor() * step, (high / step).ceil() * step, step)
    }

    /// For numbers above 0.
    pub fn logarithmic(low: f64, high: f64) -> Axis {
        let powers = Axis::between(low.log10() - 0.1, high.log10() + 0.1, 1.0);
        let ticks = powers.ticks.iter().map(|&power| 10f64.powf(power)).collect();
        Axis { low: low / 1.3, high: (high * 1.3).min(f64::MAX), ticks, is_logarithmic: true }
    }

    /// How far along the value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        ((scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))).clamp(0.0, 1.0)
    }

    pub fn labelled_ticks(&self) -> impl Iterator<Item = (f64, String)> {
        self.ticks.iter().map(|&tick| (tick, figure(tick, 14)))
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn labels(axis: Axis) -> String {
        axis.labelled_ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Axis::around([0.12, 0.58])), "0.1 0.2 0.3 0.4 0.5 0.6");
        assert_eq!(labels(Axis::around([1e6 + 0.1, 1e6 + 0.9])).split(' ').nth(1), Some("1000000.2"));
        assert_eq!(labels(Axis::between(-0.5, 2.5, 1.0)), "0 1 2");
        assert_eq!(labels(Axis::logarithmic(0.01, 10.0)), "0.01 0.1 1 10");
    }

    #[test]
    fn any_values_have_a_place() {
        for values in [[0.0, 0.0], [5.0, 5.0], [-f64::MAX, f64::MAX], [5e-324, 1e-320], [f64::INFINITY, 1.0]] {
            let axis = Axis::around(values);
            assert!((2..10).contains(&axis.ticks.len()), "{values:?}");
            assert!(values.iter().all(|&value| (0.0..=1.0).contains(&axis.share(value))), "{values:?}");
        }
    }
}
