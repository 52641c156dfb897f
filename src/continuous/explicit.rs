//! The method of Dormand and Prince: order 5, with an estimate of the error and an interpolant of order 4.
//!
//! See Hairer, Nørsett and Wanner, *Solving Ordinary Differential Equations I*, sections II.5 and II.6.

use super::step::{Point, Step, Worst};
use super::{System, Tolerance};

const NODES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
/// The last row gives the result.
const WEIGHTS: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR_WEIGHTS: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];
/// These give the same sum of the values at the stages. The ratio of the two is the rate of decay of what causes the error.
const SPREAD_WEIGHTS: [f64; 6] =
    [611.0 / 230400.0, 0.0, -514.0 / 83475.0, 391.0 / 38400.0, -4617.0 / 1356800.0, -11.0 / 3360.0];
/// Of the tolerance. A smaller sum may be all rounding.
const LEAST_SPREAD: f64 = 0.01;
/// These give what the interpolant adds to the cubic through both ends.
const QUARTIC_WEIGHTS: [f64; 7] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

#[derive(Default)]
pub struct Explicit {
    /// For each variable, its rate at each stage.
    stages: Vec<[f64; 7]>,
    /// For the latest attempt: its length times the fastest rate of decay that it met.
    pub stiffness: f64,
}

fn weighted(weights: &[f64], rates: &[f64; 7]) -> f64 {
    weights.iter().zip(rates).map(|(weight, rate)| weight * rate).sum()
}

impl Explicit {
    /// Fills in `step`, which has its times and room for its end.
    pub fn attempt<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        from: &Point,
        step: &mut Step,
    ) -> Result<Worst, S::Error> {
        let length = step.unit;
        self.stages.clear();
        self.stages.extend(from.rates.iter().map(|&rate| [rate; 7]));
        for (stage, (node, weights)) in (1..).zip(NODES.into_iter().zip(WEIGHTS)) {
            let (time, end) = (step.time_at(node), &mut step.end);
            for ((value, start), rates) in end.values.iter_mut().zip(&from.values).zip(&self.stages) {
                *value = start + length * weighted(weights, rates);
            }
            system.rates(time, &end.values, &mut end.rates)?;
            self.stages.iter_mut().zip(&end.rates).for_each(|(rates, &rate)| rates[stage] = rate);
        }

        let (mut worst, mut spread) = (Worst::default(), LEAST_SPREAD);
        step.polynomials.clear();
        for (variable, rates) in self.stages.iter().enumerate() {
            let (first, last) = (from.values[variable], step.end.values[variable]);
            let allowed = tolerance.between(first, last);
            let error = if last.is_finite() { length * weighted(&ERROR_WEIGHTS, rates) } else { f64::NAN };
            worst.include(variable, error / allowed);
            spread = spread.max(length * weighted(&SPREAD_WEIGHTS, rates).abs() / allowed);

            let (change, first_slope, last_slope) = (last - first, length * rates[0], length * rates[6]);
            let quartic = length * weighted(&QUARTIC_WEIGHTS, rates);
            let square = 3.0 * change - 2.0 * first_slope - last_slope + quartic;
            let cube = first_slope + last_slope - 2.0 * change - 2.0 * quartic;
            step.polynomials.push([first, first_slope, square, cube, quartic]);
        }
        self.stiffness = worst.error / spread;
        Ok(worst)
    }
}
