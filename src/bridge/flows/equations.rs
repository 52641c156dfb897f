//! The rates and the comparisons of a model's present phase, as Scheme procedures.

use std::ops::Range;

use crate::bridge::model::flow::{FIRST_VARIABLE, Flow};
use crate::bridge::model::{Model, State};
use crate::continuous::Tolerance;
use crate::scheme::data::{Error, Record, Result, Symbol, Value, fail, printer, vector};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

const DEFAULT_TOLERANCE: Tolerance = Tolerance { relative: 1e-8, absolute: 1e-10 };
const FINEST_TOLERANCE: f64 = 1e-14;

pub struct Rate {
    pub variable: usize,
    /// It takes the index of an item if `is_by_item`, and else nothing.
    pub procedure: Value,
    pub is_by_item: bool,
}

pub struct Comparison {
    pub text: Value,
    pub is_strict: bool,
    /// It holds when the first of these thunks gives more than the second.
    pub sides: [Value; 2],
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
    pub trial_state: State,
    /// Holds all the other values.
    pub kept: Value,
    pub phase: usize,
    pub tolerance: Tolerance,
    pub rates: Vec<Rate>,
    /// Thunks for times at which a rate may jump.
    pub jumps: Vec<Value>,
    pub comparisons: Vec<Comparison>,
    pub publications: Vec<Publication>,
    /// Each variable's part of all the values, and whether it is a vector.
    pub ranges: Vec<(Range<usize>, bool)>,
    pub read_by_rates: Vec<usize>,
}

fn parts<const N: usize>(list: Value) -> [Value; N] {
    let mut items = list.items();
    std::array::from_fn(|_| items.next().unwrap_or_default())
}

fn positive(value: Value) -> Option<f64> {
    value.as_real().filter(|number| *number > 0.0 && number.is_finite())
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
        let [phase, read_by_rates, jumps, rates, comparisons] = parts(of_phase);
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
            jumps: jumps.items().collect(),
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
