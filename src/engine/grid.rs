//! Rounding times to a resolution.

/// From here on, doubles are too far apart to be rounded to whole ticks.
const EXACT_LIMIT: f64 = (1u64 << 52) as f64;

/// A tick is `numerator / denominator`. Both are whole where possible: 3 / 10 is the double 0.3, but 3 * 0.1 is not.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    numerator: f64,
    denominator: f64,
}

impl Grid {
    /// `None` unless the resolution is positive and finite.
    pub fn new(resolution: f64) -> Option<Self> {
        if !(resolution > 0.0 && resolution.is_finite()) {
            return None;
        }
        let reciprocal = Self { numerator: 1.0, denominator: resolution.recip().round() };
        let decimals = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(23);
        let decimals = decimals.map(|denominator| Self { numerator: (resolution * denominator).round(), denominator });
        let exact =
            [reciprocal].into_iter().chain(decimals).find(|grid| grid.numerator / grid.denominator == resolution);
        Some(exact.unwrap_or(Self { numerator: resolution, denominator: 1.0 }))
    }

    #[cold]
    pub fn round(self, time: f64) -> f64 {
        let ticks = time * self.denominator / self.numerator;
        if ticks.abs() < EXACT_LIMIT { ticks.round() * self.numerator / self.denominator } else { time }
    }
}
