//! The Radau IIA method of order 5, which is stable however stiff the equations are.
//!
//! A step is the cubic that satisfies the equations at three nodes. Newton's method finds it, in a basis in which the
//! three stages come apart into one real and one complex system. See Hairer and Wanner, *Solving Ordinary Differential
//! Equations II*, section IV.8.
//!
//! Elsewhere the slope of the cubic misses the rate by a *defect*, which the real system turns into an error of the values.
//! The defect at the start makes the cubic a quartic with the same ends, one order more exact between them. The defect of
//! that near the middle gives the error of the step.

use super::flat::flat;
use super::jacobian::{Factors, Jacobian, Probe};
use super::step::{Point, Step, Worst, evaluate, slope};
use super::{Failure, System, Tolerance};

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
/// It is 0 at both ends. Its slope is 1 at the start, and 0 at the nodes.
const REFINEMENT: [f64; 5] = [0.0, 1.0, -4.5, 6.0, -2.5];
/// Where a step is checked. In a stiff variable, the error there can be far above that at the nodes.
const MIDDLE: f64 = 0.4;
const MOST_ITERATIONS: usize = 7;

/// What Newton's method keeps from step to step.
#[derive(Clone, Default)]
pub struct Newton {
    /// Where the Jacobian is taken. With no values, it is taken anew.
    time: f64,
    values: Vec<f64>,
    /// The evaluations that slow convergence has cost since then.
    waste: usize,
}
flat!(Newton { time, values, waste });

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
    /// Those at the end, before the latest correction.
    earlier_defects: Vec<f64>,
    real: Vec<f64>,
    complex: Vec<f64>,
    middle: Point,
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
    ) -> Result<Worst, Failure<S::Error>> {
        loop {
            self.prepare(system, tolerance, newton, &previous.end, step.unit)?;
            self.guess(previous, step.unit);
            match self.solve(system, tolerance, newton, &previous.end, step).map_err(Failure::System)? {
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
        let iterations = match self.iterate(system, tolerance, from, step)? {
            Ok(iterations) => iterations,
            Err(variable) => return Ok(Err(variable)),
        };
        self.refine(from, step);
        let worst = self.error(system, tolerance, from, step)?;
        if worst.error > 1.0 {
            return Ok(Ok(worst));
        }
        if let Some(jacobian) = self.jacobian.as_ref().filter(|_| !self.has_each_defect_shrunk(tolerance, step))
            && let Some(variable) = jacobian.find_overstated(system, tolerance, step, &mut self.probe)?
        {
            return Ok(Err(variable));
        }
        // A new Jacobian costs an evaluation for each variable.
        newton.waste += NODES.len() * iterations.saturating_sub(2);
        if newton.waste > from.values.len() {
            *newton = Newton::default();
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
    ) -> Result<(), Failure<S::Error>> {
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

    /// Leaves the point in the end of the step.
    fn visit_node<S: System>(
        &mut self,
        system: &mut S,
        node: usize,
        from: &Point,
        step: &mut Step,
    ) -> Result<(), S::Error> {
        for ((value, first), changes) in step.end.values.iter_mut().zip(&from.values).zip(&self.changes) {
            *value = first + changes[node];
        }
        system.rates(step.time_at(NODES[node]), &step.end.values, &mut step.end.rates)?;
        self.node_rates.iter_mut().zip(&step.end.rates).for_each(|(rates, &rate)| rates[node] = rate);
        Ok(())
    }

    /// Finds the cubic and its end. Gives the number of iterations, or else the variable that is furthest from converging.
    fn iterate<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        from: &Point,
        step: &mut Step,
    ) -> Result<Result<usize, usize>, S::Error> {
        let enough = (10.0 * f64::EPSILON / tolerance.relative).max(0.01);
        let mut last = Worst { error: f64::INFINITY, variable: 0 };
        self.visit_node(system, 2, from, step)?;
        for iteration in 1..=MOST_ITERATIONS {
            self.visit_node(system, 0, from, step)?;
            self.visit_node(system, 1, from, step)?;
            if self.correct().is_none() {
                break;
            }
            step.polynomials.clear();
            step.polynomials
                .extend(from.values.iter().zip(&self.changes).map(|(&first, &changes)| cubic(first, changes)));
            // The rates at the end tell what is left to correct, and then serve the next iteration or the next step.
            self.visit_node(system, 2, from, step)?;
            self.find_errors(step, 1.0, &step.end.rates);
            let left = self.worst_error(tolerance, from, step);
            if left.error <= enough {
                return Ok(Ok(iteration));
            } else if left.error >= std::mem::replace(&mut last, left).error {
                break;
            }
        }
        Ok(Err(last.variable))
    }

    /// One iteration. `None` if a matrix is singular.
    fn correct(&mut self) -> Option<()> {
        let (length, real_factors, complex_factors) = self.factors.as_mut()?;
        let [gamma, alpha, beta] = [REAL_EIGENVALUE, COMPLEX_EIGENVALUE.0, COMPLEX_EIGENVALUE.1].map(|it| it / *length);
        self.real.clear();
        self.complex.clear();
        self.earlier_defects.clear();
        for (&changes, &rates) in self.changes.iter().zip(&self.node_rates) {
            let ([u, v, w], [f, g, h]) = (product(&TO_BASIS, changes), product(&TO_BASIS, rates));
            let defects = [f - gamma * u, g - alpha * v + beta * w, h - beta * v - alpha * w];
            self.real.push(defects[0]);
            self.complex.extend([defects[1], defects[2]]);
            self.earlier_defects.push(product(&FROM_BASIS, defects)[2]);
        }
        real_factors.solve(&mut self.real);
        complex_factors.solve(&mut self.complex);
        for ((changes, &u), &[v, w]) in self.changes.iter_mut().zip(&self.real).zip(self.complex.as_chunks().0) {
            let corrections = product(&FROM_BASIS, [u, v, w]);
            changes.iter_mut().zip(corrections).for_each(|(change, correction)| *change += correction);
        }
        Some(())
    }

    /// At the end, in the last iteration. That would not be so if the Jacobian overstated the stiffness of a variable.
    fn has_each_defect_shrunk(&self, tolerance: Tolerance, step: &Step) -> bool {
        let negligible = step.end.values.iter().map(|&value| 1e-3 * tolerance.at(value) / step.unit);
        let bounds = self.earlier_defects.iter().zip(negligible).map(|(earlier, least)| least.max(0.1 * earlier.abs()));
        defects(step, 1.0, &step.end.rates).zip(bounds).all(|(defect, bound)| defect.abs() <= bound)
    }

    /// Makes the cubic a quartic. The real system keeps that from upsetting a stiff variable.
    fn refine(&mut self, from: &Point, step: &mut Step) {
        self.find_errors(step, 0.0, &from.rates);
        for (polynomial, error) in step.polynomials.iter_mut().zip(&self.real) {
            polynomial.iter_mut().zip(REFINEMENT).for_each(|(sum, term)| *sum += REAL_EIGENVALUE * error * term);
        }
    }

    fn error<S: System>(
        &mut self,
        system: &mut S,
        tolerance: Tolerance,
        from: &Point,
        step: &Step,
    ) -> Result<Worst, S::Error> {
        let mut middle = std::mem::take(&mut self.middle);
        middle.values.clear();
        middle.values.extend(step.polynomials.iter().map(|polynomial| evaluate(polynomial, MIDDLE)));
        middle.rates.resize(middle.values.len(), 0.0);
        system.rates(step.time_at(MIDDLE), &middle.values, &mut middle.rates)?;
        self.find_errors(step, MIDDLE, &middle.rates);
        self.middle = middle;
        Ok(self.worst_error(tolerance, from, step))
    }

    /// Puts into `real` what the defects after this share of the step do to the values.
    fn find_errors(&mut self, step: &Step, share: f64, rates: &[f64]) {
        self.real.clear();
        self.real.extend(defects(step, share, rates));
        self.factors.iter_mut().for_each(|(_, real_factors, _)| real_factors.solve(&mut self.real));
    }

    /// Of those that were found last.
    fn worst_error(&self, tolerance: Tolerance, from: &Point, step: &Step) -> Worst {
        let mut worst = Worst::default();
        for (variable, ((error, &first), &last)) in self.real.iter().zip(&from.values).zip(&step.end.values).enumerate()
        {
            worst.include(variable, error / tolerance.between(first, last));
        }
        worst
    }
}

fn cubic(first: f64, changes: [f64; 3]) -> [f64; 5] {
    let [linear, square, cube] = product(&TO_COEFFICIENTS, changes);
    [first, linear, square, cube, 0.0]
}

fn defects(step: &Step, share: f64, rates: &[f64]) -> impl Iterator<Item = f64> {
    rates.iter().zip(&step.polynomials).map(move |(rate, polynomial)| rate - slope(polynomial, share) / step.unit)
}
