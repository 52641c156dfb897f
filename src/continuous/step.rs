//! The course of the variables over one step, as polynomials.

use super::flat::flat;

/// Values, and their rates.
#[derive(Clone, Default)]
pub struct Point {
    pub time: f64,
    pub values: Vec<f64>,
    pub rates: Vec<f64>,
}
flat!(Point { time, values, rates });

#[derive(Clone, Default)]
pub struct Step {
    pub start: f64,
    /// The polynomials are in the time since the start, divided by this.
    pub unit: f64,
    /// For each variable, its coefficients from the constant one up.
    pub polynomials: Vec<[f64; 5]>,
    /// Where the next step starts.
    pub end: Point,
}
flat!(Step { start, unit, polynomials, end });

impl Step {
    /// Makes it the straight line through its end, which becomes its start.
    pub fn straighten(&mut self) {
        (self.start, self.unit) = (self.end.time, 1.0);
        let line = |(&value, &rate)| [value, rate, 0.0, 0.0, 0.0];
        self.polynomials.clear();
        self.polynomials.extend(self.end.values.iter().zip(&self.end.rates).map(line));
    }

    /// The time after this share of the step. Rounding does not move its end.
    pub fn time_at(&self, share: f64) -> f64 {
        if share == 1.0 { self.end.time } else { self.start + share * self.unit }
    }

    /// Where a solution is smooth, the higher terms are the smaller ones.
    pub fn is_rough(&self, variable: usize) -> bool {
        let [_, linear, square, cube, quartic] = self.polynomials[variable].map(f64::abs);
        cube + quartic > linear + square
    }

    pub fn values_at(&self, time: f64, values: &mut Vec<f64>) {
        values.clear();
        if time == self.end.time {
            return values.extend(&self.end.values);
        }
        let share = (time - self.start) / self.unit;
        values.extend(self.polynomials.iter().map(|polynomial| evaluate(polynomial, share)));
    }
}

#[inline]
pub fn evaluate(&[c0, c1, c2, c3, c4]: &[f64; 5], x: f64) -> f64 {
    c0 + x * (c1 + x * (c2 + x * (c3 + x * c4)))
}

#[inline]
pub fn slope(&[_, c1, c2, c3, c4]: &[f64; 5], x: f64) -> f64 {
    c1 + x * (2.0 * c2 + x * (3.0 * c3 + x * 4.0 * c4))
}

/// The largest error of an attempt at a step, as a multiple of what the tolerance allows.
#[derive(Clone, Copy, Default)]
pub struct Worst {
    pub error: f64,
    pub variable: usize,
}

impl Worst {
    #[inline]
    pub fn include(&mut self, variable: usize, error: f64) {
        let error = if error.is_nan() { f64::INFINITY } else { error.abs() };
        if error > self.error {
            *self = Worst { error, variable };
        }
    }
}
