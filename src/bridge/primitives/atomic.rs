//! The state of an atomic model, and driving one by hand.

use std::cell::Cell;

use crate::bridge::collectors;
use crate::bridge::model::{Model, State, activation, content, state, time, trial};
use crate::bridge::run::{changed_namesake, current, time_advance};
use crate::engine;
use crate::scheme::data::{Accessor, AccessorNames, Error, Record, Result, Symbol, Value, fail};
use crate::scheme::runtime::random;
use crate::scheme::vm::{Vm, primitives};

fn variable(model: Model, name: Symbol) -> Result<&'static Cell<Value>> {
    model.state()?.variable(name).map_err(|mut error| {
        error.message = error.message.replacen("this state", &format!("the state of {}", model.brief_path()), 1);
        error
    })
}

/// The state, for code that may keep it and change it later.
fn shared_state(model: Model) -> Result {
    let is_newly_shared = activation::try_model() != Some(model) && !model.extras().is_state_shared.replace(true);
    if is_newly_shared && let Some(root) = model.node.run() {
        root.watch_shared_state(model);
    }
    model.touch();
    model.catch_up();
    Ok(model.state()?.0.into())
}

/// Makes a transition outside any run, and gives the state.
fn by_hand(vm: &mut Vm, model: Model, transition: impl FnOnce(&mut Vm) -> Result<()>) -> Result {
    current::within(vm, None, transition)?;
    shared_state(model)
}

primitives! {
    "%def-state!" [vm] (model: Model, variables: Value) {
        let shape = state::shape(variables.to_list_of()?);
        model.replace_state(model.state()?.reshaped(shape));
        for &field in &shape.fields[2..] {
            let procedure = Symbol::new(&format!("state-{field}"));
            vm.environment.define_for_user(procedure, Accessor::new(AccessorNames { procedure, family: shape.family, field }).into());
        }
    }

    "%shared-state" (model: Model) { shared_state(model)? }
    // The state, for code that only reads it.
    "%state" (model: Model) {
        model.catch_up();
        model.state()?.0
    }

    "%set-state!" (model: Model, given: Value) {
        let State(own) = model.state()?;
        let is_state = |record: &&Record| record.shape.family == own.shape.family;
        let given = given.get().filter(is_state).ok_or_else(|| Error::expected("a state from make-state", given))?;
        given.shape.fields.iter().try_for_each(|&name| variable(model, name).map(drop))?;
        State(own).fill(given.shape, |index| given.field(index).get());
        model.set_at_start(false);
        collectors::adopt(model, own.into());
        model.touch();
    }

    "%state-variable" (model: Model, name: Symbol) {
        if trial::is_under_way() && model.is_continuous(name) {
            fail!("get-sv cannot give {name} of {} at the times that the solver tries; publish it", model.brief_path());
        }
        model.catch_up();
        variable(model, name)?.get()
    }
    "%set-state-variable!" [vm] (model: Model, name: Symbol, value: Value) {
        let variable = variable(model, name)?;
        time_advance::change_state(vm, model, || variable.set(value));
        collectors::adopt(model, value);
    }

    // If the model never ran, one of the same name that did, and in which the variable has changed. Else `#f`.
    "%changed-namesake" [&vm] (model: Model, name: Value) {
        name.as_symbol().and_then(|name| changed_namesake(vm, model, name))
    }

    "%initial-elapsed" (model: Model) { time::to_value(model.initial_elapsed()) }
    "%set-initial-elapsed!" (model: Model, elapsed: f64) {
        if !(0.0..f64::INFINITY).contains(&elapsed) {
            fail!("an elapsed time must be 0 or more, and finite, but is {}", time::to_string(elapsed));
        }
        model.extras().elapsed.set(elapsed);
    }

    "%external-transition!" [vm] (model: Model, port: Symbol, value: Value, elapsed: f64) {
        by_hand(vm, model, |vm| match time_advance::checked(vm, model)? {
            advance if (0.0..=advance).contains(&elapsed) => model.external_transition(vm, elapsed, &[(port, value)]).map(drop),
            advance => Err(engine::Error::BadElapsed { model, elapsed, advance }.into()),
        })?
    }
    "%internal-transition!" [vm] (model: Model) { by_hand(vm, model, |vm| model.internal_transition(vm))? }
    "%output" [vm] (model: Model) {
        let mut contents = Vec::new();
        let output = current::within(vm, None, |vm| model.output_value(vm, &mut contents))?;
        model.touch();
        if contents.is_empty() { content::allocate(Value::NIL, Value::NIL) } else { output }
    }
    "%time-advance" [vm] (model: Model) { time_advance::take(vm, model)? }
    "%ask-time-advance" [vm] (model: Model) { time_advance::ask(vm, model)? }

    "%at-start?" (model: Model) {
        model.catch_up();
        model.is_at_start()
    }
    "%leave-start!" (model: Model) { model.set_at_start(false) }
    // Two of these differ if a random number was drawn in between.
    "%random-mark" [&vm] () { random::mark(vm) }

    // In a transition: sets sigma to 0, and gives the time at which the next event would have come, or `#f`.
    "%cut-hold-short!" () {
        let model = activation::model()?;
        let state = model.state()?;
        let planned = time::from_value(state.sigma().get()).map(|advance| match model.node.run() {
            Some(root) => root.suspend_hold(model, advance, activation::has_continued(state)),
            None => advance,
        });
        state.sigma().set(Value::small(0));
        // The model no longer continues, even if its sigma was 0 before.
        activation::enter(Some(model));
        planned.map(time::to_value)
    }
    // In a transition: puts the next event at the time that `%cut-hold-short!` gave, unless sigma changes.
    "%keep-event-time!" (event_time: Value) {
        let model = activation::model()?;
        let times = time::from_value(model.state()?.sigma().get()).zip(time::from_value(event_time));
        if let Some((root, (advance, event_time))) = model.node.run().zip(times) {
            root.resume_hold(model, advance, event_time);
        }
    }
}
