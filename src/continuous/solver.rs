//! Chooses the length and the method of each step.

use super::explicit::Explicit;
use super::flat::flat;
use super::implicit::{Implicit, Newton};
use super::step::{Point, Step, Worst};
use super::{Failure, System, Tolerance};

/// The method changes when so many more steps have spoken for that than against it.
const VOTES_TO_SWITCH: usize = 8;
/// So many tiny steps in a row, of which one in five is rough, are chatter.
const MOST_STRUGGLES: usize = 100_000;
/// Of the time since the flight began.
const TINY_STEP: f64 = 1e-6;
const FIRST_CEILING: f64 = 0.02;
const CEILING_FACTOR: f64 = 1.02;

#[derive(Clone, Default)]
pub struct Solver {
    /// For the next step, or 0 before the first.
    length: f64,
    is_stiff: bool,
    votes: usize,
    /// The longest step, if the rates depend on the time. A quiet stretch says nothing of what they will do next, so it
    /// rises slowly, and each rejected step lowers it.
    ceiling: Option<f64>,
    struggles: usize,
    newton: Newton,
}
flat!(Solver { length, is_stiff, votes, ceiling, struggles, newton });

#[derive(Default)]
pub struct Methods {
    explicit: Explicit,
    implicit: Implicit,
    attempt: Step,
}

impl Solver {
    /// The rates may have jumped. What it has learnt of them is then only a hint.
    pub fn restart(&mut self, tolerance: Tolerance, from: &Point) {
        let largest = |numbers: &[f64]| {
            let relative = numbers.iter().zip(&from.values).map(|(number, &value)| number.abs() / tolerance.at(value));
            relative.fold(0.0, f64::max)
        };
        let (size, speed) = (largest(&from.values), largest(&from.rates));
        let time_scale = if size.min(speed) < 1e-5 { 1e-4 } else { (size / speed).max(f64::MIN_POSITIVE) };
        self.length = if self.length == 0.0 { 0.01 * time_scale } else { self.length.min(time_scale) };
        self.newton = Newton::default();
        self.struggles = 0;
    }

    pub fn fits(&self, size: usize) -> bool {
        self.length >= 0.0 && self.ceiling.is_none_or(|ceiling| ceiling > 0.0) && self.newton.fits(size)
    }

    #[cfg(test)]
    pub fn is_stiff(&self) -> bool {
        self.is_stiff
    }

    /// Replaces the step with the one after it, which ends at the horizon or before.
    pub fn advance<S: System>(
        &mut self,
        system: &mut S,
        methods: &mut Methods,
        tolerance: Tolerance,
        horizon: f64,
        step: &mut Step,
    ) -> Result<(), Failure<S::Error>> {
        let (from, mut was_rejected) = (step.end.time, false);
        let shortest = (4.0 * f64::EPSILON * from).max(1e-300);
        loop {
            if system.has_read_time() {
                self.ceiling.get_or_insert(FIRST_CEILING);
            }
            let wanted = self.length.min(self.ceiling.unwrap_or(f64::INFINITY)).max(shortest);
            let (length, end) =
                if from + wanted < horizon { (wanted, from + wanted) } else { (horizon - from, horizon) };
            let attempt = &mut methods.attempt;
            (attempt.start, attempt.unit, attempt.end.time) = (from, length, end);
            attempt.end.values.resize(step.end.values.len(), 0.0);
            attempt.end.rates.resize(step.end.values.len(), 0.0);
            let outcome = match self.is_stiff {
                true => methods.implicit.attempt(system, tolerance, &mut self.newton, step, attempt),
                false => methods.explicit.attempt(system, tolerance, &step.end, attempt).map_err(Failure::System),
            };
            let (shrinkage, failure) = match outcome {
                Ok(worst) if worst.error <= 1.0 => {
                    std::mem::swap(step, attempt);
                    self.choose_length(worst, wanted, length, was_rejected);
                    self.choose_method(methods, tolerance, step);
                    return self
                        .note_struggle(step, was_rejected || step.is_rough(worst.variable))
                        .ok_or(Failure::Chatter(worst.variable));
                }
                Ok(worst) => (factor(worst), Failure::BlowUp(worst.variable)),
                Err(Failure::System(error)) if !S::is_fatal(&error) => (0.25, Failure::System(error)),
                Err(failure) => return Err(failure),
            };
            if length <= shortest {
                return Err(failure);
            }
            if !std::mem::replace(&mut was_rejected, true) {
                self.ceiling = self.ceiling.map(|ceiling| ceiling / CEILING_FACTOR);
            }
            self.length = length * shrinkage;
        }
    }

    fn choose_length(&mut self, worst: Worst, wanted: f64, taken: f64, was_rejected: bool) {
        let factor = factor(worst);
        // An implicit step of the same length needs no new factors.
        let stays = was_rejected && factor > 1.0 || self.is_stiff && (0.95..1.3).contains(&factor);
        self.length = if stays || taken < wanted { wanted } else { wanted * factor };
        self.ceiling = self.ceiling.map(|ceiling| if taken < ceiling { ceiling } else { ceiling * CEILING_FACTOR });
    }

    /// A step that is long beside the fastest decay cannot be following it, and so is kept short only by stability.
    fn choose_method(&mut self, methods: &Methods, tolerance: Tolerance, step: &Step) {
        let threshold = (25.0 * tolerance.relative.powf(0.2)).min(2.0);
        let (is_for_switch, needed) = match self.is_stiff {
            true => (step.unit * methods.implicit.radius() < threshold / 4.0, 2 * VOTES_TO_SWITCH),
            // A Jacobian costs an evaluation for each variable, and an explicit step six.
            false => (methods.explicit.stiffness > threshold, VOTES_TO_SWITCH + step.polynomials.len() / 6),
        };
        self.votes = if is_for_switch { self.votes + 1 } else { self.votes.saturating_sub(1) };
        if self.votes >= needed {
            (self.is_stiff, self.votes, self.newton) = (!self.is_stiff, 0, Newton::default());
        }
    }

    /// `None` once there have been too many.
    fn note_struggle(&mut self, step: &Step, is_rough: bool) -> Option<()> {
        self.struggles = match is_rough {
            _ if step.unit > TINY_STEP * step.start => 0,
            true => self.struggles + 4,
            false => self.struggles.saturating_sub(1),
        };
        (self.struggles < MOST_STRUGGLES).then_some(())
    }
}

/// By which a step that had this error should be multiplied.
fn factor(Worst { error, .. }: Worst) -> f64 {
    (0.9 / error.powf(0.2)).clamp(0.2, 10.0)
}
