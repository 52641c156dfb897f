//! Calls a model's equations at the points that the solver tries, and says where they fail.

use super::equations::{Comparison, Equations, Publication, Rate, name_of};
use crate::bridge::model::flow::FIRST_VARIABLE;
use crate::bridge::model::trial::{self, Trial};
use crate::bridge::model::{Model, time};
use crate::continuous::{Gap, System};
use crate::scheme::code::Global;
use crate::scheme::data::{Cause, Error, Origin, Result, Value, Vector, printer};
use crate::scheme::runtime::random;
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::Vm;

pub fn is_fatal(error: &Error) -> bool {
    matches!(error.cause, Cause::Interrupted | Cause::Exit(_))
}

pub struct Evaluator<'a> {
    pub vm: &'a mut Vm,
    pub model: Model,
    pub equations: &'a Equations,
    pub sent: &'a [Vec<f64>],
    /// Its `from` is the time at which the flight began.
    pub trial: Trial,
    pub do_rates_read_time: bool,
}

impl Evaluator<'_> {
    /// Lets `work` call the procedures at a point of the flight.
    #[inline]
    fn at<T>(&mut self, time: f64, values: &[f64], work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let Equations { trial_state, ranges, .. } = self.equations;
        for (index, (range, _)) in ranges.iter().enumerate() {
            let (variable, values) = (trial_state.0.field(FIRST_VARIABLE + index), &values[range.clone()]);
            match variable.get().get::<Vector>() {
                Some(items) => items.0.iter().zip(values).for_each(|(item, &value)| item.set(value.into())),
                None => variable.set(values[0].into()),
            }
        }
        (self.trial.time, self.trial.was_time_read) = (self.trial.from + time, false);
        let outer = trial::replace(Some(self.trial));
        self.vm.last_assigned = None;
        let result = work(self);
        self.trial = trial::replace(outer).unwrap_or(self.trial);
        if let Some(global) = self.vm.last_assigned.filter(|global| global.origin != Origin::Library) {
            self.warn_of_assignment(global);
        }
        result
    }

    /// It is no error, since the variable may be a cache or a procedure's scratch space.
    #[cold]
    fn warn_of_assignment(&self, global: &Global) {
        let message = format!(
            "a rate or a comparison of {} calls a procedure that sets {}, but the solver asks many times, also for points \
             that are never reached; do it on an edge",
            self.model.brief_path(),
            global.written_name()
        );
        warn_once(self.vm, "set in a rate", self.model.definition_position(), &message);
    }

    /// The first time after the start of the flight at which a schedule that is read changes, or a rate may jump. It is
    /// at most the horizon.
    pub fn next_jump(&mut self, values: &[f64]) -> Result<f64> {
        // The flight reports an error only if it needs that very point.
        let if_fatal = |error| if is_fatal(&error) { Err(error) } else { Ok(()) };
        self.trial.is_probing = true;
        self.rates(0.0, values, &mut vec![0.0; values.len()]).or_else(if_fatal)?;
        self.gaps(0.0, values, &mut Vec::new()).or_else(if_fatal)?;
        let Trial { from, mut until, .. } = self.trial;
        for &jump in &self.equations.jumps {
            match self.call(jump) {
                Ok(time) => until = time.as_real().filter(|&time| time > from).map_or(until, |time| time.min(until)),
                Err(error) => if_fatal(error)?,
            }
        }
        Ok(until)
    }

    #[inline]
    fn call(&mut self, procedure: Value) -> Result {
        match random::watching(|| self.vm.call_within(procedure, [])) {
            (Ok(_), true) => Err(drew_in(procedure)),
            (result, _) => result,
        }
    }

    /// Says where and when an error arose.
    #[cold]
    fn placed(&self, error: Error, subject: String, procedure: Value) -> Error {
        let (path, time) = (self.model.brief_path(), time::to_string(self.trial.time));
        let error = error.in_definition_of(procedure);
        if is_fatal(&error) { error } else { error.explained(&format!("in {subject} of {path}, at time {time}")) }
    }

    #[inline]
    fn rate(&mut self, rate: &Rate, rates: &mut [f64]) -> Result<()> {
        let (range, is_vector) = self.equations.ranges[rate.variable].clone();
        let outcome = match (is_vector, rate.is_by_item) {
            (false, false) => self.call(rate.procedure).and_then(finite).map(|number| rates[range.start] = number),
            (false, true) => Err(Error::new("the variable is a number, and has no items")),
            (true, false) => self.whole_rate(rate, &mut rates[range]),
            (true, true) => return self.rates_of_items(rate, range.start, &mut rates[range]),
        };
        outcome.map_err(|error| {
            self.placed(error, format!("the rate of {}", name_of(self.model, rate.variable)), rate.procedure)
        })
    }

    /// `first` is the place of the vector among all the values.
    fn rates_of_items(&mut self, rate: &Rate, first: usize, rates: &mut [f64]) -> Result<()> {
        let (outcome, has_drawn) = random::watching(|| {
            rates.iter_mut().enumerate().try_for_each(|(item, result)| {
                let value = self.vm.call_within(rate.procedure, [item.into()]);
                value.and_then(finite).map(|number| *result = number).map_err(|error| (item, error))
            })
        });
        let outcome = outcome.and_then(|()| if has_drawn { Err((0, drew_in(rate.procedure))) } else { Ok(()) });
        outcome.map_err(|(item, error)| {
            let name = self.equations.name_of_value(self.model, first + item);
            self.placed(error, format!("the rate of {name}"), rate.procedure)
        })
    }

    fn whole_rate(&mut self, rate: &Rate, rates: &mut [f64]) -> Result<()> {
        let value = self.call(rate.procedure)?;
        let Some(items) = value.get::<Vector>().filter(|items| items.0.len() == rates.len()) else {
            let error = Error::expected(&format!("a vector of {} numbers", rates.len()), value);
            return Err(error.note("for the rate of each item, write (rate (NAME I) EXPR)"));
        };
        rates.iter_mut().zip(items.items()).try_for_each(|(rate, item)| finite(item).map(|number| *rate = number))
    }

    /// The greater and the lesser side of a comparison that is meant to hold.
    pub fn sides(&mut self, comparison: &Comparison, time: f64, values: &[f64]) -> Result<[f64; 2]> {
        self.at(time, values, |evaluator| evaluator.present_sides(comparison))
    }

    fn present_sides(&mut self, comparison: &Comparison) -> Result<[f64; 2]> {
        let mut side = |procedure| {
            let number = |value: Value| {
                value.as_real().filter(|number| !number.is_nan()).ok_or_else(|| Error::expected("a number", value))
            };
            let subject = || format!("the comparison {}", printer::brief(comparison.text));
            self.call(procedure).and_then(number).map_err(|error| self.placed(error, subject(), procedure))
        };
        Ok([side(comparison.sides[0])?, side(comparison.sides[1])?])
    }

    /// `scale` is the size of the values that the sides are made from.
    #[inline]
    pub fn gap(&self, [greater, lesser]: [f64; 2], is_strict: bool, scale: f64) -> Gap {
        // A side may be infinite, and the gap must still be one that can be added and fitted.
        const WIDEST: f64 = 1e300;
        let size =
            [greater, lesser].into_iter().filter(|side| side.is_finite()).fold(0.0, |size, it| it.abs().max(size));
        let excess = if greater == lesser { 0.0 } else { (greater - lesser).clamp(-WIDEST, WIDEST) };
        let rounding = 2.0 * f64::EPSILON * size.max(scale);
        Gap { excess, is_strict, tolerance: self.equations.tolerance.at(size).max(16.0 * rounding), rounding }
    }
}

#[inline]
fn finite(value: Value) -> Result<f64> {
    value.as_real().filter(|number| number.is_finite()).ok_or_else(|| no_rate(value))
}

#[cold]
fn no_rate(value: Value) -> Error {
    match value.as_real() {
        Some(number) if number.is_infinite() => Error::new("the rate is infinite, so the solution blows up"),
        _ => Error::new(format!("{} is not a number", printer::brief(value))),
    }
}

#[cold]
fn drew_in(procedure: Value) -> Error {
    let message = "a random draw is not allowed here, as the solver asks many times; draw into a variable on an edge";
    Error::new(message).in_definition_of(procedure)
}

impl System for Evaluator<'_> {
    type Error = Error;

    fn rates(&mut self, time: f64, values: &[f64], rates: &mut [f64]) -> Result<()> {
        let equations = self.equations;
        if equations.rates.len() < equations.ranges.len() {
            rates.fill(0.0);
        }
        let result =
            self.at(time, values, |evaluator| equations.rates.iter().try_for_each(|it| evaluator.rate(it, rates)));
        self.do_rates_read_time |= self.trial.was_time_read;
        result
    }

    /// Those of the `when` edges, and then an upper and a lower one for each number that is published.
    fn gaps(&mut self, time: f64, values: &[f64], gaps: &mut Vec<Gap>) -> Result<()> {
        let Equations { comparisons, publications, ranges, .. } = self.equations;
        let values_of = |variable: usize| &values[ranges[variable].0.clone()];
        if !comparisons.is_empty() {
            self.at(time, values, |evaluator| {
                for comparison in comparisons {
                    let read = comparison.reads.iter().flat_map(|&variable| values_of(variable));
                    let scale = read.fold(0.0, |scale, value| value.abs().max(scale));
                    let sides = evaluator.present_sides(comparison)?;
                    gaps.push(evaluator.gap(sides, comparison.is_strict, scale));
                }
                Ok(())
            })?;
        }
        for (&Publication { variable, quantum, .. }, sent) in publications.iter().zip(self.sent) {
            for (&value, sent) in values_of(variable).iter().zip(sent) {
                gaps.extend(
                    [[value, sent + quantum], [sent - quantum, value]].map(|sides| self.gap(sides, false, quantum)),
                );
            }
        }
        Ok(())
    }

    fn comparison_count(&self) -> usize {
        self.equations.comparisons.len() + 2 * self.sent.iter().map(Vec::len).sum::<usize>()
    }

    fn has_read_time(&self) -> bool {
        self.do_rates_read_time
    }

    fn is_read(&self, index: usize) -> bool {
        self.equations.read_by_rates.iter().any(|&variable| self.equations.ranges[variable].0.contains(&index))
    }

    fn is_fatal(error: &Error) -> bool {
        is_fatal(error)
    }
}
