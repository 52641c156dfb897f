//! The time advance as the program asks for it, or changes it, between the steps of a run.
//!
//! A time-advance function may draw random numbers. Looking at a model must not change what its run goes on to do, so
//! here such a function draws only on trial: the streams are put back afterwards.

use super::current;
use super::streams::without_drawing;
use crate::bridge::model::{Function, Model, activation, time};
use crate::engine::{self, Status, Timing};
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Result, Value, fail, list};
use crate::scheme::runtime::random::Positions;
use crate::scheme::vm::Vm;

/// How many time advances must stay the same for a change to count as unrelated. One alone might do so by chance.
const TRIALS: usize = 32;

/// Takes a first hold that is pending, and refuses a time below 0.
pub fn checked(vm: &mut Vm, model: Model) -> Result<f64> {
    match engine::Model::time_advance(model, vm)? {
        advance if advance >= 0.0 => Ok(advance),
        advance => {
            fail!("the time advance of {} is {}, but must be 0 or more", model.brief_path(), time::to_string(advance))
        }
    }
}

/// As the model gives it when it is driven by hand. It may draw.
pub fn take(vm: &mut Vm, model: Model) -> Result {
    current::within(vm, None, |vm| {
        let advance = model.time_advance_value(vm)?;
        match time::from_value(advance) {
            Some(0.0..) => Ok(advance),
            _ => checked(vm, model).map(time::to_value),
        }
    })
}

/// The time advance that the model has, or is about to get. No stream of a run moves.
pub fn ask(vm: &mut Vm, model: Model) -> Result {
    let is_resumed = |model: Model| model.existing_extras().is_some_and(|extras| extras.resumption.get().is_some());
    if model.node.run().is_none() && !model.ancestry().any(is_resumed) {
        // Its own stream may move, since a run gives it a new one.
        let shared = Positions::of(vm);
        let advance = take(vm, model);
        shared.restore(vm);
        return advance;
    }
    let is_scheduled = model.node.run().is_some() && !model.node.is_touched() && activation::try_model() != Some(model);
    match (on_trial(vm, model, |vm| take(vm, model)), model.node.timing()) {
        ((_, true), Timing::Saved { advance, .. }) if is_scheduled => Ok(time::to_value(advance)),
        ((advance, _), _) => advance,
    }
}

/// Makes a change to the model's state, and has its run schedule it anew. If that would draw another time advance,
/// although the change has no effect on it, the next event stays where it is.
pub fn change_state(vm: &mut Vm, model: Model, change: impl FnOnce()) {
    let is_between_steps = model.node.run().is_some_and(|root| root.status() == Status::Ready);
    let may_draw = is_between_steps && model.function(Function::TimeAdvance).is_some();
    let before = may_draw.then(|| random_advances(vm, model)).flatten();
    change();
    if before.is_none() || random_advances(vm, model) != before {
        model.touch();
    }
}

/// The next time advances that the model would draw, or `None` if its function fails or draws nothing.
fn random_advances(vm: &mut Vm, model: Model) -> Option<Vec<f64>> {
    let next = |vm: &mut Vm| current::within(vm, None, |vm| checked(vm, model)).ok();
    let (_, draws) = on_trial(vm, model, next);
    draws.then(|| on_trial(vm, model, |vm| (0..TRIALS).map(|_| next(vm)).collect()).0).flatten()
}

/// Like [`without_drawing`], and also puts back any variable in which the function has kept what it drew.
fn on_trial<T>(vm: &mut Vm, model: Model, work: impl FnOnce(&mut Vm) -> T) -> (T, bool) {
    let values = Rooted::new(model.try_state().map_or(Value::NIL, |state| list(state.0.values())));
    let (result, has_drawn) = without_drawing(vm, model, work);
    if let Some(state) = model.try_state().filter(|_| has_drawn) {
        state.0.fields().zip(values.get().items()).for_each(|(variable, value)| variable.set(value));
    }
    (result, has_drawn)
}
