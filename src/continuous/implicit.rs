//! The Radau IIA method of order 5, which is stable however stiff the equations are.
//!
//! A step is the cubic that satisfies the equations at three nodes. Newton's method finds it, in a basis in which the
//! three stages come apart into one real and one complex system. See Hairer and Wanner, *Solving Ordinary Differential
//! Equations II*, section IV.8.

use super::flat::flat;
use super::jacobian::{Factors, Jacobian, Probe};
use super::step::{Point, Step, Worst, evaluate};
use super::{System, Tolerance};

type Matrix = [[f64; 3]; 3];

const NODES: [f64; 3] = [0.155_051_025_721_682_2, 0.644_948_974_278_317_8, 1.0];
/// The eigenvalues of the matrix that turns the changes at the nodes into the slopes there.
const REAL_EIGENVALUE: f64 = 3.637_834_252_744_496;
const COMPLEX_EIGENVALUE: (f64, f64) = (2.681_082_873_627_752, 3.050_430_199_247_411);
const FROM_BASIS: Matrix = [
    [0.094_438_762_488_975, -0.141_255_295_020_954_3, -0.030_029_194_105_147_5],
    [0.250_213_122_965_334, 0.204_129_352_293_799_8, 0.382_942_112_757_262_3],
    [1.0, 1.0, 0.0],
];
const TO_BASIS: Matrix = [
    [4.178_718_591_551_906, 0.327_682_820_761_063_5, 0.523_376_445_499_45],
    [-4.178_718_591_551_906, -0.327_682_820_761_063_5, 0.476_623_554_500_55],
    [-0.502_872_634_945_797, 2.571_926_949_855_602, -0.596_039_204_828_225_5],
];
/// From the changes at the nodes to the coefficients of the cubic.
const TO_COEFFICIENTS: Matrix = [
    [10.048_809_399_827_414, -1.382_142_733_160_749, 1.0 / 3.0],
    [-25.629_591_447_076_64, 10.296_258_113_743_31, -8.0 / 3.0],
    [15.580_782_047_249_224, -8.914_115_380_582_557, 10.0 / 3.0],
];
/// Where the cubic is checked, and how much its error counts there. The check in the middle bounds the error between the
/// nodes, which in a stiff variable can be far above that at the end. The one at the start sees an early jump of a rate.
const CHECKS: [(f64, f64); 2] = [(0.0, 0.35), (0.4, 1.0)];
const MOST_ITERATIONS: usize = 7;

/// What Newton's method keeps from step to step.
#[derive(Clone, Default)]
pub struct Newton {
    /// Where the Jacobian is taken. With no values, it is taken anew.
    time: f64,
    values: Vec<f64>,
    /// The error that was left after an iteration, as a multiple of its correction.
    remainder: Option<f64>,
}
flat!(Newton { time, values, remainder });

impl Newton {
    pub fn fits(&self, size: usize) -> bool {
        [0, size].contains(&self.values.len())
    }
}

#[derive(Default)]
pub struct Implicit {
    /// The one that [`Newton`] describes.
    jacobian: Option<Jacobian>,
    /// With the length of step that they are for.
    factors: Option<(f64, Factors, Factors)>,
    /// For each variable: its change at each node, and its rate there.
    changes: Vec<[f64; 3]>,
    node_rates: Vec<[f64; 3]>,
    real: Vec<f64>,
    complex: Vec<f64>,
    probe: Probe,
}

fn product(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|[a, b, c]| a * x + b * y + c * z)
}

impl Implicit {
    pub fn radius(&self) -> f64 {
        self.jacobian.as_ref().map_or(0.0, |jacobian| jacobian.radius)
    }

    /// Fills in `step`, which has its times and room for its end.
    pub fn attempt<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        newton: &mut Newton,
        previous: &Step,
        step: &mut Step,
    ) -> Result<Worst, S::Error> {
        loop {
            self.prepare(system, tolerance, newton, &previous.end, step.unit)?;
            self.guess(previous, step.unit);
            match self.solve(system, tolerance, newton, &previous.end, step)? {
                Ok(worst) => return Ok(worst),
                Err(variable) if newton.time == step.start => return Ok(Worst { error: 10.0, variable }),
                Err(_) => *newton = Newton::default(),
            }
        }
    }

    /// Gives the error of the step, or else a variable for which the Jacobian does not serve.
    fn solve<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        newton: &mut Newton,
        from: &Point,
        step: &mut Step,
    ) -> Result<Result<Worst, usize>, S::Error> {
        let iterations = match self.iterate(system, tolerance, newton, from, step)? {
            Ok(iterations) => iterations,
            Err(variable) => return Ok(Err(variable)),
        };
        step.polynomials.clear();
        for (&first, &changes) in from.values.iter().zip(&self.changes) {
            let [slope, square, cube] = product(&TO_COEFFICIENTS, changes);
            step.polynomials.push([first, slope, square, cube, 0.0]);
        }
        let worst = self.error(system, tolerance, from, step)?;
        if worst.error > 1.0 {
            return Ok(Ok(worst));
        }
        self.place_at_node(2, from, &mut step.end);
        system.rates(step.end.time, &step.end.values, &mut step.end.rates)?;
        if let Some(jacobian) = &self.jacobian
            && let Some(variable) = jacobian.find_overstated(system, tolerance, step, &mut self.probe)?
        {
            return Ok(Err(variable));
        }
        if iterations > 2 && newton.remainder > Some(1e-3) {
            newton.values.clear();
        }
        Ok(Ok(worst))
    }

    /// Makes the Jacobian and the factors, unless it has them.
    fn prepare<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        newton: &mut Newton,
        from: &Point,
        length: f64,
    ) -> Result<(), S::Error> {
        if newton.values.is_empty() {
            (newton.time, newton.values, self.jacobian) = (from.time, from.values.clone(), None);
        }
        let jacobian = match &mut self.jacobian {
            Some(jacobian) => jacobian,
            missing => {
                self.factors = None;
                missing.insert(Jacobian::at(system, tolerance, newton.time, &newton.values)?)
            }
        };
        if self.factors.as_ref().is_none_or(|factors| factors.0 != length) {
            let real = jacobian.real_factors(REAL_EIGENVALUE / length);
            let complex = jacobian.complex_factors(COMPLEX_EIGENVALUE.0 / length, COMPLEX_EIGENVALUE.1 / length);
            self.factors = real.zip(complex).map(|(real, complex)| (length, real, complex));
        }
        Ok(())
    }

    /// Carries on the polynomials of the step before, if there was one.
    fn guess(&mut self, previous: &Step, length: f64) {
        let reach = if previous.end.time > previous.start { length / previous.unit } else { 0.0 };
        let guess = |polynomial| NODES.map(|node| evaluate(polynomial, 1.0 + node * reach) - evaluate(polynomial, 1.0));
        self.changes.clear();
        self.changes.extend(previous.polynomials.iter().map(guess));
        self.node_rates.resize(self.changes.len(), [0.0; 3]);
    }

    fn place_at_node(&self, node: usize, from: &Point, point: &mut Point) {
        for ((value, first), changes) in point.values.iter_mut().zip(&from.values).zip(&self.changes) {
            *value = first + changes[node];
        }
    }

    /// Gives the number of iterations, or else the variable that is furthest from converging.
    fn iterate<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        newton: &mut Newton,
        from: &Point,
        step: &mut Step,
    ) -> Result<Result<usize, usize>, S::Error> {
        let enough = (10.0 * f64::EPSILON / tolerance.relative).max(0.01);
        // What the last step found is trusted less and less, until it is measured again.
        let mut remainder = newton.remainder.take().map_or(1.0, |remainder| remainder.max(1e-12).sqrt());
        let mut last = Worst::default();
        for iteration in 1..=MOST_ITERATIONS {
            for (node, share) in NODES.into_iter().enumerate() {
                self.place_at_node(node, from, &mut step.end);
                let time = if share == 1.0 { step.end.time } else { from.time + share * step.unit };
                system.rates(time, &step.end.values, &mut step.end.rates)?;
                self.node_rates.iter_mut().zip(&step.end.rates).for_each(|(rates, &rate)| rates[node] = rate);
            }
            let Some(correction) = self.correct(tolerance, from) else { break };
            let before = std::mem::replace(&mut last, correction);
            if iteration > 1 {
                let contraction = correction.error / before.error;
                remainder = if contraction < 1.0 { contraction / (1.0 - contraction) } else { f64::INFINITY };
            }
            if correction.error * remainder.min(10.0) <= enough {
                newton.remainder = Some(remainder.min(1.0));
                return Ok(Ok(iteration));
            } else if remainder.max(correction.error).is_infinite() {
                break;
            }
        }
        Ok(Err(last.variable))
    }

    /// One iteration. Gives the size of its correction, or `None` if a matrix is singular.
    fn correct(&mut self, tolerance: Tolerance, from: &Point) -> Option<Worst> {
        let (length, real_factors, complex_factors) = self.factors.as_mut()?;
        let [gamma, alpha, beta] = [REAL_EIGENVALUE, COMPLEX_EIGENVALUE.0, COMPLEX_EIGENVALUE.1].map(|it| it / *length);
        self.real.clear();
        self.complex.clear();
        for (&changes, &rates) in self.changes.iter().zip(&self.node_rates) {
            let ([u, v, w], [f, g, h]) = (product(&TO_BASIS, changes), product(&TO_BASIS, rates));
            self.real.push(f - gamma * u);
            self.complex.extend([g - alpha * v + beta * w, h - beta * v - alpha * w]);
        }
        real_factors.solve(&mut self.real);
        complex_factors.solve(&mut self.complex);
        let mut worst = Worst::default();
        for (variable, (changes, &[v, w])) in self.changes.iter_mut().zip(self.complex.as_chunks().0).enumerate() {
            let corrections = product(&FROM_BASIS, [self.real[variable], v, w]);
            changes.iter_mut().zip(corrections).for_each(|(change, correction)| *change += correction);
            let first = from.values[variable];
            let allowed = tolerance.at(first.abs().max((first + changes[2]).abs()));
            worst.include(variable, corrections.iter().map(|it| it.abs()).sum::<f64>() / (2.0 * allowed));
        }
        Some(worst)
    }

    /// The slope of the cubic misses the rate by a *defect*. The real system turns that into an error of the values.
    fn error<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        from: &Point,
        step: &mut Step,
    ) -> Result<Worst, S::Error> {
        let (mut worst, Step { unit: length, polynomials, end: probe, .. }) = (Worst::default(), step);
        for (share, weight) in CHECKS {
            if share > 0.0 {
                probe.values.iter_mut().zip(&*polynomials).for_each(|(value, it)| *value = evaluate(it, share));
                system.rates(from.time + share * *length, &probe.values, &mut probe.rates)?;
            }
            let rates = if share > 0.0 { &probe.rates } else { &from.rates };
            for ((defect, rate), [_, slope, square, cube, _]) in self.real.iter_mut().zip(rates).zip(&*polynomials) {
                *defect = rate - (slope + share * (2.0 * square + 3.0 * share * cube)) / *length;
            }
            self.factors.iter_mut().for_each(|(_, real_factors, _)| real_factors.solve(&mut self.real));
            for (variable, ((error, first), changes)) in
                self.real.iter().zip(&from.values).zip(&self.changes).enumerate()
            {
                worst.include(variable, weight * error / tolerance.at(first.abs().max((first + changes[2]).abs())));
            }
        }
        Ok(worst)
    }
}
