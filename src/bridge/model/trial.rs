//! The time at which the solver is trying out the rates of a model. It stands in for the clock.

use std::cell::Cell;

#[derive(Clone, Copy)]
pub struct Trial {
    pub time: f64,
    pub was_time_read: bool,
    /// From when to when the schedules that the rates read keep their values.
    pub from: f64,
    pub until: f64,
    /// Whether `until` is still being found.
    pub is_probing: bool,
}

thread_local! {
    static TRIAL: Cell<Option<Trial>> = const { Cell::new(None) };
}

/// Gives the one that was under way.
#[inline]
pub fn replace(trial: Option<Trial>) -> Option<Trial> {
    TRIAL.replace(trial)
}

pub fn is_under_way() -> bool {
    TRIAL.get().is_some()
}

#[inline]
pub fn now() -> Option<f64> {
    let trial = TRIAL.get()?;
    TRIAL.set(Some(Trial { was_time_read: true, ..trial }));
    Some(trial.time)
}

/// A time at which a schedule has the value that it has throughout the flight, if it has only one.
pub fn steady_time(next_change: impl FnOnce(f64) -> f64) -> Option<f64> {
    let mut trial = TRIAL.get()?;
    let change = next_change(trial.from);
    if trial.is_probing {
        trial.until = trial.until.min(change);
        TRIAL.set(Some(trial));
    }
    (change >= trial.until).then_some(trial.from)
}
