//! Schedules, and arrivals whose rate follows one.

use rand::RngExt;
use rand_distr::Exp1;

use crate::bridge::model::{time, trial};
use crate::bridge::processes::turns;
use crate::bridge::schedule::{Schedule, is_same};
use crate::scheme::data::{Result, Symbol, Value, fail, from_value, list, printer};
use crate::scheme::runtime::random::draw;
use crate::scheme::runtime::warnings::note_once;
use crate::scheme::vm::{Vm, primitives};

struct FiniteTime(f64);

from_value!(FiniteTime, "a finite time", |value| value.as_real().filter(|time| time.is_finite()).map(FiniteTime));

fn given_or_now(vm: &Vm, time: Option<FiniteTime>) -> f64 {
    time.map_or_else(|| turns::now(vm), |time| time.0)
}

fn period_among(options: &[Value]) -> Result<Option<f64>> {
    match *options {
        [] => Ok(None),
        [name, period] if name == Symbol::new("period").into() => period.is_true().then(|| period.to()).transpose(),
        _ => fail!("expected 'period and a time, but got {}", printer::brief(list(options.iter().copied()))),
    }
}

/// Whoever writes a day from 8 o'clock on may expect the night before it to be like the other nights.
fn note_late_start(vm: &Vm, start: f64, first: Value, last: Value) {
    if start > 0.0 && !is_same(first, last) {
        let (start, first, last) = (time::to_string(start), printer::brief(first), printer::brief(last));
        let fact = format!("a schedule with a period starts at {start}, and has its first value, {first}, before then");
        note_once(vm, "late schedule", &format!("{fact}; to have {last} there, start it with that at time 0"));
    }
}

primitives! {
    /// Values that each hold from their time on, and the first also before. The times must rise. With `'period p` the
    /// pattern repeats, counted from the first time.
    "make-schedule" [&vm] (times: Value, values: Value, options: &[Value]) {
        let (times, values, period) = (times.to_list_of()?, values.to_list_of()?, period_among(options)?);
        let schedule = Schedule::make(&times, &values, period)?;
        if period.is_some() {
            note_late_start(vm, times[0], values[0], values[values.len() - 1]);
        }
        schedule
    }

    /// Whether the value is a schedule.
    "schedule?" (value: Value) { Schedule::of(value).is_some() }

    /// The value of a schedule at that time, or now.
    "schedule-value" [&vm] (schedule: Schedule, time: Option<FiniteTime>) {
        let steady = || trial::steady_time(|from| schedule.next_change(from)).map(FiniteTime);
        schedule.value_at(given_or_now(vm, time.or_else(steady)))
    }

    /// The first time after that one, or after now, at which the value of a schedule changes. It may be `inf`.
    "schedule-next" [&vm] (schedule: Schedule, time: Option<FiniteTime>) {
        time::to_value(schedule.next_change(given_or_now(vm, time)))
    }

    /// The time from now to the next arrival of a Poisson process whose rate follows the schedule, or `inf` if none will come.
    "random-gap" [&vm] (rates: Schedule) {
        time::to_value(rates.time_to_gather(draw(vm, |generator| generator.sample(Exp1)), turns::now(vm))?)
    }

    // The arguments of `make-schedule` that make one like it.
    "%schedule-arguments" (schedule: Schedule) {
        let period = schedule.period().into_iter().flat_map(|period| [Symbol::new("period").into(), time::to_value(period)]);
        list([list(schedule.times()), list(schedule.values())].into_iter().chain(period))
    }
}
