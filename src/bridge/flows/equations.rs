//! The rates and the comparisons of a model's present phase, as a system for the solver.

use std::ops::Range;

use crate::bridge::model::flow::{FIRST_VARIABLE, Flow};
use crate::bridge::model::trial::{self, Trial};
use crate::bridge::model::{Model, State, time};
use crate::continuous::{Gap, System, Tolerance};
use crate::scheme::data::{Cause, Error, Record, Result, Symbol, Value, Vector, fail, printer, vector};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

const DEFAULT_TOLERANCE: Tolerance = Tolerance { relative: 1e-8, absolute: 1e-10 };
const FINEST_TOLERANCE: f64 = 1e-14;

struct Rate {
    variable: usize,
    /// It takes the index of an item if `is_by_item`, and else nothing.
    procedure: Value,
    is_by_item: bool,
}

pub struct Comparison {
    pub text: Value,
    is_strict: bool,
    /// It holds when the first of these thunks gives more than the second.
    sides: [Value; 2],
    /// The variables that it mentions.
    pub reads: Vec<usize>,
}

pub struct Publication {
    pub port: Value,
    pub variable: usize,
    pub quantum: f64,
    /// Checks a value against the type of the port.
    pub check: Value,
}

/// What `lib-scm/devs/diagrams/expand-flows.scm` has compiled, for one flight.
pub struct Equations {
    /// The procedures see this copy of the state, which gets the values that the solver tries.
    trial_state: State,
    /// Holds all the other values.
    pub kept: Value,
    pub phase: usize,
    pub tolerance: Tolerance,
    rates: Vec<Rate>,
    pub comparisons: Vec<Comparison>,
    pub publications: Vec<Publication>,
    /// Each variable's part of all the values, and whether it is a vector.
    pub ranges: Vec<(Range<usize>, bool)>,
    read_by_rates: Vec<usize>,
}

fn parts<const N: usize>(list: Value) -> [Value; N] {
    let mut items = list.items();
    std::array::from_fn(|_| items.next().unwrap_or_default())
}

fn positive(value: Value) -> Option<f64> {
    value.as_real().filter(|number| *number > 0.0 && number.is_finite())
}

pub fn is_fatal(error: &Error) -> bool {
    matches!(error.cause, Cause::Interrupted | Cause::Exit(_))
}

impl Equations {
    /// The caller must keep [`Equations::kept`] alive.
    pub fn of(vm: &mut Vm, model: Model, flow: &Flow) -> Result<Equations> {
        let State(own) = model.state()?;
        let trial_state = State(Record::allocate(own.shape, own.values()));
        for (variable, length) in trial_state.continuous_variables().zip(&flow.lengths) {
            length.inspect(|&length| variable.set(vector(std::iter::repeat_n(Value::small(0), length))));
        }
        let arguments = [trial_state.0.into(), flow.hold.entered.into()];
        let (compiled, has_drawn) = random::watching(|| vm.call_within(model.property("equations").into(), arguments));
        if has_drawn {
            fail!(
                "the tolerance or a quantum of {} draws a random number; draw it into a variable",
                model.brief_path()
            );
        }
        let kept = compiled?;
        let [_, count, tolerance, publications, of_phase] = parts(kept);
        let [phase, read_by_rates, rates, comparisons] = parts(of_phase);
        if count != flow.lengths.len().into() {
            return Err(damaged(model));
        }
        let rate = |[variable, is_by_item, procedure]: [Value; 3]| {
            Ok(Rate { variable: variable.to()?, procedure, is_by_item: is_by_item.is_true() })
        };
        let comparison = |[text, is_strict, reads, greater, lesser]: [Value; 5]| {
            Ok(Comparison {
                text,
                is_strict: is_strict.is_true(),
                sides: [greater, lesser],
                reads: reads.to_list_of()?,
            })
        };
        let publication = |[port, variable, quantum, check]: [Value; 4]| match positive(quantum) {
            Some(quantum) => Ok(Publication { port, variable: variable.to()?, quantum, check }),
            None => {
                let (name, quantum) = (name_of(model, variable.to()?), printer::brief(quantum));
                let message =
                    format!("the quantum of {name} in {} must be above 0, but is {quantum}", model.brief_path());
                Err(Error::new(message).in_definition_of(check))
            }
        };
        Ok(Equations {
            trial_state,
            kept,
            phase: phase.to()?,
            tolerance: read_tolerance(model, tolerance)?,
            rates: rates.items().map(parts).map(rate).collect::<Result<_>>()?,
            comparisons: comparisons.items().map(parts).map(comparison).collect::<Result<_>>()?,
            publications: publications.items().map(parts).map(publication).collect::<Result<_>>()?,
            ranges: flow.ranges().zip(flow.lengths.iter().map(Option::is_some)).collect(),
            read_by_rates: read_by_rates.to_list_of()?,
        })
    }

    /// Takes over the other variables, in case the program has reached into the state.
    pub fn refresh(&self, State(own): State) {
        let others = self.trial_state.0.fields().zip(own.values()).skip(FIRST_VARIABLE + self.ranges.len());
        others.for_each(|(variable, value)| variable.set(value));
    }

    /// The variable, or the item of one, that has this place among all the values.
    pub fn name_of_value(&self, model: Model, index: usize) -> String {
        let variable = self.ranges.iter().position(|(range, _)| range.contains(&index)).unwrap_or(0);
        match self.ranges.get(variable) {
            Some((range, true)) => format!("item {} of {}", index - range.start, name_of(model, variable)),
            _ => name_of(model, variable).to_string(),
        }
    }
}

pub fn name_of(model: Model, variable: usize) -> Symbol {
    let name = model.try_state().and_then(|state| state.0.shape.fields.get(FIRST_VARIABLE + variable));
    name.copied().unwrap_or(Symbol::STATE)
}

pub fn damaged(model: Model) -> Error {
    Error::new(format!("the record of the continuous variables of {} is damaged", model.brief_path()))
}

fn read_tolerance(model: Model, given: Value) -> Result<Tolerance> {
    let mut numbers = given.items().map(positive);
    let relative = numbers.next().unwrap_or(Some(DEFAULT_TOLERANCE.relative));
    let relative = relative.filter(|relative| (FINEST_TOLERANCE..1.0).contains(relative));
    let absolute = numbers.next().unwrap_or(relative.map(|relative| DEFAULT_TOLERANCE.absolute.min(relative)));
    match relative.zip(absolute) {
        Some((relative, absolute)) => Ok(Tolerance { relative, absolute }),
        None => fail!(
            "the tolerance of {} is {}, but the relative one must be from {FINEST_TOLERANCE:e} to below 1, and the \
             absolute one above 0",
            model.brief_path(),
            printer::brief(given)
        ),
    }
}

/// The equations at work.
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
        let result = work(self);
        self.trial = trial::replace(outer).unwrap_or(self.trial);
        result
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

    fn rate(&mut self, rate: &Rate, rates: &mut [f64]) -> Result<()> {
        let (range, is_vector) = self.equations.ranges[rate.variable].clone();
        let placed = |evaluator: &Self, error, index| {
            let name = evaluator.equations.name_of_value(evaluator.model, index);
            evaluator.placed(error, format!("the rate of {name}"), rate.procedure)
        };
        if rate.is_by_item && !is_vector {
            return Err(placed(self, Error::new("the variable is a number, and has no items"), range.start));
        } else if is_vector && !rate.is_by_item {
            return self.whole_rate(rate, &mut rates[range]).map_err(|error| {
                self.placed(error, format!("the rate of {}", name_of(self.model, rate.variable)), rate.procedure)
            });
        }
        let first = range.start;
        let (outcome, has_drawn) = random::watching(|| {
            rates[range].iter_mut().enumerate().try_for_each(|(item, result)| {
                let value = match is_vector {
                    true => self.vm.call_within(rate.procedure, [item.into()]),
                    false => self.vm.call_within(rate.procedure, []),
                };
                value.and_then(finite).map(|number| *result = number).map_err(|error| (item, error))
            })
        });
        match outcome {
            Ok(()) if has_drawn => Err(placed(self, drew_in(rate.procedure), first)),
            outcome => outcome.map_err(|(item, error)| placed(self, error, first + item)),
        }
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
