//! Which model's function is running, for `hold-in`, `continue`, `now` and their like.

use std::cell::Cell;

use super::model::Model;
use super::root::Root;
use super::state::State;
use super::time;
use crate::scheme::data::{Error, Result, Value, number};
use crate::scheme::vm::Vm;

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

// Whoever calls a function keeps its model and root alive. The sigmas are only compared.
thread_local! {
    static ROOT: Cell<Option<Root>> = const { Cell::new(None) };
    static RUN_DEPTH: Cell<u32> = const { Cell::new(0) };
    static MODEL: Cell<Option<Model>> = const { Cell::new(None) };
    static CONTINUING: Cell<Continuing> = const { Cell::new(Continuing::Settled) };
}

/// Sets the scene in which `work` may call the functions of models. `root` is `None` for a model driven by hand.
pub fn within<T>(vm: &mut Vm, root: Option<Root>, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
    let outer = (ROOT.replace(root), MODEL.take(), CONTINUING.replace(Continuing::Settled));
    let depth = RUN_DEPTH.replace(RUN_DEPTH.get() + u32::from(root.is_some() && root != outer.0));
    let result = vm.nested(work);
    RUN_DEPTH.set(depth);
    ROOT.set(outer.0);
    MODEL.set(outer.1);
    CONTINUING.set(outer.2);
    result
}

#[inline(always)]
pub(super) fn enter(model: Option<Model>) {
    MODEL.set(model);
    CONTINUING.set(Continuing::Settled);
}

#[inline(always)]
pub(super) fn enter_with_elapsed(model: Model, state: State, elapsed: f64) {
    MODEL.set(Some(model));
    CONTINUING.set(Continuing::Possible { elapsed, sigma: state.sigma().get() });
}

/// Whether the function that has just run left its next event where it was.
#[inline(always)]
pub(super) fn has_continued(state: State) -> bool {
    matches!(CONTINUING.get(), Continuing::Keeping { sigma } if sigma == state.sigma().get())
}

pub fn root() -> Option<Root> {
    ROOT.get()
}

/// How many runs are under way, one within another.
pub fn run_depth() -> u32 {
    RUN_DEPTH.get()
}

#[inline(always)]
pub fn try_model() -> Option<Model> {
    MODEL.get()
}

#[inline(always)]
pub fn model() -> Result<Model> {
    try_model().ok_or_else(|| Error::new("no model's function is running; to call one by hand, use (send MODEL inject ...) or (send MODEL int-transition)"))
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
