//! Which model's function is running, for `hold-in`, `continue`, `now` and their like.

use std::cell::Cell;

use super::trial::{self, Trial};
use super::{Model, State, time};
use crate::scheme::data::{Error, Result, Value, number};

/// How `(continue)` stands in the running function. A sigma that does not apply is unbound.
#[derive(Clone, Copy)]
struct Continuing {
    /// As the function found it, while there is an elapsed time to take off.
    sigma_at_entry: Value,
    /// The next event stays where it is, provided that sigma still has this value in the end.
    kept_sigma: Value,
}

impl Continuing {
    const SETTLED: Continuing = Continuing { sigma_at_entry: Value::UNBOUND, kept_sigma: Value::UNBOUND };
}

// Whoever calls a function keeps its model alive. The sigmas are only compared.
thread_local! {
    static MODEL: Cell<Option<Model>> = const { Cell::new(None) };
    static TURN: Cell<Value> = const { Cell::new(Value::FALSE) };
    static ELAPSED: Cell<f64> = const { Cell::new(0.0) };
    static CONTINUING: Cell<Continuing> = const { Cell::new(Continuing::SETTLED) };
}

/// The function that was running when other models were to run. It is the running one again when this is dropped.
pub struct Suspended {
    model: Option<Model>,
    turn: Value,
    elapsed: f64,
    continuing: Continuing,
    trial: Option<Trial>,
}

pub fn suspend() -> Suspended {
    Suspended {
        model: MODEL.take(),
        turn: TURN.replace(Value::FALSE),
        elapsed: ELAPSED.get(),
        continuing: CONTINUING.replace(Continuing::SETTLED),
        trial: trial::replace(None),
    }
}

impl Drop for Suspended {
    fn drop(&mut self) {
        MODEL.set(self.model);
        TURN.set(self.turn);
        ELAPSED.set(self.elapsed);
        CONTINUING.set(self.continuing);
        trial::replace(self.trial);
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
    CONTINUING.set(Continuing::SETTLED);
}

#[inline(always)]
pub fn enter_with_elapsed(model: Model, state: State, elapsed: f64) {
    MODEL.set(Some(model));
    ELAPSED.set(elapsed);
    CONTINUING.set(Continuing { sigma_at_entry: state.sigma().get(), ..Continuing::SETTLED });
}

/// Whether the function that has just run left its next event where it was.
#[inline(always)]
pub fn has_continued(state: State) -> bool {
    CONTINUING.get().kept_sigma == state.sigma().get()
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
    let unchanged = try_model().and_then(Model::try_state).map(State::sigma);
    let Some(sigma) = unchanged.filter(|sigma| sigma.get() == CONTINUING.get().sigma_at_entry) else {
        return continue_in_any_case();
    };
    match sigma.get().as_ordinary_float().map(|sigma| sigma - ELAPSED.get()) {
        Some(remaining)
            if remaining > 0.0
                && let Some(remaining) = Value::ordinary_float(remaining) =>
        {
            sigma.set(remaining)
        }
        _ if sigma.get() == time::INFINITY => {}
        _ if let Some(remaining) = remaining_whole_time(sigma.get(), ELAPSED.get()) => sigma.set(remaining),
        _ => return continue_in_any_case(),
    }
    CONTINUING.set(Continuing { kept_sigma: sigma.get(), ..Continuing::SETTLED });
    Ok(())
}

#[inline(never)]
fn continue_in_any_case() -> Result<()> {
    let (sigma, Continuing { sigma_at_entry, .. }) = (model()?.state()?.sigma(), CONTINUING.get());
    if sigma_at_entry != Value::UNBOUND {
        let is_scheduled = sigma.get() == sigma_at_entry;
        sigma.set(remaining_time(sigma.get(), time::to_value(ELAPSED.get()), is_scheduled)?);
        let kept_sigma = if is_scheduled { sigma.get() } else { Value::UNBOUND };
        CONTINUING.set(Continuing { kept_sigma, ..Continuing::SETTLED });
    }
    Ok(())
}

#[inline(always)]
fn remaining_whole_time(sigma: Value, elapsed: f64) -> Option<Value> {
    let (sigma, whole) = (sigma.as_fixnum()?, elapsed as i64);
    Value::fixnum(sigma.wrapping_sub(whole)).filter(|_| whole as f64 == elapsed && (0..=sigma).contains(&whole))
}

fn remaining_time(sigma: Value, elapsed: Value, is_scheduled: bool) -> Result {
    // A model with its own time-advance function need not keep a number in sigma.
    if time::from_value(sigma).is_none_or(|sigma| sigma == f64::INFINITY) {
        return Ok(sigma);
    }
    let remaining = number::subtract(sigma, elapsed)?;
    let is_overshot = is_scheduled && remaining.as_real().is_some_and(|remaining| remaining < 0.0);
    Ok(if is_overshot { Value::small(0) } else { remaining })
}
