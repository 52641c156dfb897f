//! Which model's function is running, for `hold-in`, `continue`, `now` and their like.

use std::cell::Cell;

use super::trial::{self, Trial};
use super::{Model, State, time};
use crate::scheme::data::{Error, Result, Value, number};

/// How `(continue)` stands in the running function.
#[derive(Clone, Copy)]
enum Continuing {
    /// There is no elapsed time to take off, or that has been done.
    Settled,
    Possible {
        elapsed: f64,
        sigma: Value,
    },
    /// The next event stays where it is, provided that sigma still has this value in the end.
    Keeping {
        sigma: Value,
    },
}

// Whoever calls a function keeps its model alive. The sigmas are only compared.
thread_local! {
    static MODEL: Cell<Option<Model>> = const { Cell::new(None) };
    static TURN: Cell<Value> = const { Cell::new(Value::FALSE) };
    static CONTINUING: Cell<Continuing> = const { Cell::new(Continuing::Settled) };
}

/// The function that was running when other models were to run. It is the running one again when this is dropped.
pub struct Suspended(Option<Model>, Continuing, Value, Option<Trial>);

pub fn suspend() -> Suspended {
    Suspended(MODEL.take(), CONTINUING.replace(Continuing::Settled), TURN.replace(Value::FALSE), trial::replace(None))
}

impl Drop for Suspended {
    fn drop(&mut self) {
        MODEL.set(self.0);
        CONTINUING.set(self.1);
        TURN.set(self.2);
        trial::replace(self.3);
    }
}

/// The processes of the running model while one of them has its turn, and else `#f`.
#[inline(always)]
pub fn turn() -> Value {
    TURN.get()
}

#[inline(always)]
pub fn set_turn(processes: Value) {
    TURN.set(processes);
}

#[inline(always)]
pub fn enter(model: Option<Model>) {
    MODEL.set(model);
    CONTINUING.set(Continuing::Settled);
}

#[inline(always)]
pub fn enter_with_elapsed(model: Model, state: State, elapsed: f64) {
    MODEL.set(Some(model));
    CONTINUING.set(Continuing::Possible { elapsed, sigma: state.sigma().get() });
}

/// Whether the function that has just run left its next event where it was.
#[inline(always)]
pub fn has_continued(state: State) -> bool {
    matches!(CONTINUING.get(), Continuing::Keeping { sigma } if sigma == state.sigma().get())
}

#[inline(always)]
pub fn try_model() -> Option<Model> {
    MODEL.get()
}

#[inline(always)]
pub fn model() -> Result<Model> {
    try_model().ok_or_else(|| Error::new("no model's function is running; to call one by hand, use (send MODEL inject ...) or (send MODEL int-transition)"))
}

impl Model {
    /// Notes whether a model's function is making it.
    pub fn note_if_made_in_run(self) -> Model {
        if try_model().is_some() {
            self.extras().is_made_in_run.set(true);
        }
        self
    }
}

/// Takes the elapsed time off sigma, once.
#[inline(always)]
pub fn continue_schedule() -> Result<()> {
    let state = model()?.state()?;
    let Continuing::Possible { elapsed, sigma: sigma_at_entry } = CONTINUING.get() else { return Ok(()) };
    let (sigma, elapsed) = (state.sigma().get(), time::to_value(elapsed));
    let remaining = match sigma.fixnum_subtract(elapsed).filter(|it| it.as_fixnum().is_some_and(|it| it >= 0)) {
        Some(remaining) => remaining,
        None => remaining_time(sigma, elapsed, sigma == sigma_at_entry)?,
    };
    state.sigma().set(remaining);
    CONTINUING.set(if sigma == sigma_at_entry {
        Continuing::Keeping { sigma: remaining }
    } else {
        Continuing::Settled
    });
    Ok(())
}

#[inline]
fn remaining_time(sigma: Value, elapsed: Value, is_scheduled: bool) -> Result {
    // A model with its own time-advance function need not keep a number in sigma.
    if time::from_value(sigma).is_none_or(|sigma| sigma == f64::INFINITY) {
        return Ok(sigma);
    }
    let remaining = number::subtract(sigma, elapsed)?;
    let is_overshot = is_scheduled && remaining.as_real().is_some_and(|remaining| remaining < 0.0);
    Ok(if is_overshot { Value::small(0) } else { remaining })
}
