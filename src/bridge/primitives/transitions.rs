//! What the functions of a model call.

use crate::bridge::model::{Model, State, activation, content, time};
use crate::bridge::processes::turns;
use crate::bridge::run::current;
use crate::scheme::data::{Result, Symbol, Value, equal, fail, printer};
use crate::scheme::vm::primitives;

/// Sets sigma to what remains until `time`, and has the model's run schedule it at just that time.
fn hold_until(model: Model, time: Value, is_fixed: bool) -> Result<()> {
    let Some(time) = time::from_value(time).filter(|time| !time.is_nan()) else {
        fail!("{} must hold until a number or inf, but got {}", model.brief_path(), printer::brief(time));
    };
    let root = current::root().or(model.node.run());
    let now = root.map_or(0.0, |root| root.clock());
    // A resolution may have rounded the clock past a time that is still to come.
    let rounded = root.map_or(time, |root| root.on_grid(time));
    if time.max(rounded) < now {
        let (path, time, now) = (model.brief_path(), time::to_string(time), time::to_string(now));
        fail!("{path} cannot hold until {time}, which has passed: the time is {now}");
    }
    let end = rounded.max(now);
    model.state()?.sigma().set(time::to_value(end - now));
    if let Some(root) = model.node.run() {
        root.set_rounded_time(model, end, time, is_fixed);
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn hold_with_window(phase: Value, sigma: Value, window: Value) -> Result<()> {
    let model = activation::model()?;
    if !model.is_of_library_class("table-models") {
        fail!("only a table model takes a third argument, and {} is none", model.brief_path());
    } else if !window.is_false_or_nil() {
        model.state()?.variable(Symbol::new("window"))?.set(window);
    }
    model.state()?.hold_in(phase, sigma);
    Ok(())
}

primitives! {
    /// Sets the phase and sigma of the model whose function is running. Only a table model takes a window.
    "hold-in" (phase: Value, sigma: Value, window: Option<Value>) {
        match window {
            None => activation::model()?.state()?.hold_in(phase, sigma),
            Some(window) => hold_with_window(phase, sigma, window)?,
        }
    }

    /// Enters the phase `passive`, with no event scheduled.
    "passivate" () { activation::model()?.state()?.hold_in(Symbol::PASSIVE.into(), time::INFINITY) }

    /// Enters the phase, with no event scheduled.
    "passivate-in" (phase: Value) { activation::model()?.state()?.hold_in(phase, time::INFINITY) }

    /// Whether the model whose function is running is in this phase.
    "in-phase?" (phase: Value) {
        let present = activation::model()?.state()?.phase().get();
        present == phase || phase.is_object() && equal(present, phase)
    }

    /// Takes the elapsed time off sigma, so that the next event stays exactly where it was scheduled.
    "continue" () { activation::continue_schedule()? }

    // Lets `continue` take this time off the present sigma, whichever function is running.
    "%set-elapsed!" (elapsed: f64) {
        let model = activation::model()?;
        activation::enter_with_elapsed(model, model.state()?, elapsed)
    }

    "%hold-until!" (time: Value) { hold_until(activation::model()?, time, true)? }
    // For a time that was counted from the clock, so that what a resolution does to such holds adds up.
    "%hold-until-counted!" (time: Value) { hold_until(activation::model()?, time, false)? }

    /// The model whose function is running.
    "this-model" () { activation::model()? }

    "%running-model" () { activation::try_model() }
    "%within-run?" () { current::root().is_some() }

    /// The clock of the run that is under way, or else of the latest one.
    "now" [&vm] () { time::to_value(turns::now(vm)) }

    // The sum of two times, on the grid of the run. What is no time counts as 0.
    "%time-sum" (a: Value, b: Value) {
        let sum = time::from_value(a).unwrap_or(0.0) + time::from_value(b).unwrap_or(0.0);
        time::to_value(current::root().map_or(sum, |root| root.on_grid(sum)))
    }

    /// Ends the run after this step. It can be continued.
    "stop-run" () {
        match current::root() {
            Some(root) => root.request_stop(),
            None if activation::try_model().is_some() => {}
            None => fail!("no run is under way"),
        }
    }

    /// A value on a port: `(make-content 'port 'out 'value 5)`. With no port, it stands for no output.
    "make-content" (names_and_values: &[Value]) {
        let (port, value) = content::from_keywords(names_and_values)?;
        content::allocate(port, value)
    }

    /// Whether the value is a content.
    "content?" (value: Value) { content::parts(value).is_some() }

    /// A state, for `set-s`: `(make-state 'sigma 5 'phase 'busy)`. A variable that is left out is `()`.
    "make-state" (names_and_values: &[Value]) { State::from_keywords(names_and_values)?.0 }
}
