//! Tallies and levels.

use crate::bridge::collectors::CollectorObject;
use crate::bridge::collectors::record::number_to_value;
use crate::bridge::model::{activation, time};
use crate::scheme::data::{Error, Position, Result, Symbol, Value, fail, list};
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::{Vm, primitives};
use crate::statistics::{Collector, Number};

fn tally(value: Value) -> Result<&'static CollectorObject> {
    match value.get::<CollectorObject>() {
        Some(collector) if collector.is_level() => fail!("this is a level, which takes level!"),
        other => other.ok_or_else(|| Error::expected("a tally", value)),
    }
}

fn level(value: Value) -> Result<&'static CollectorObject> {
    match value.get::<CollectorObject>() {
        Some(collector) if !collector.is_level() => fail!("this is a tally, which takes tally!"),
        other => other.ok_or_else(|| Error::expected("a level", value)),
    }
}

/// One `+nan.0` would spoil every statistic.
#[inline]
fn is_usable(vm: &Vm, procedure: &str, value: Number) -> bool {
    #[cold]
    fn warn(vm: &Vm, procedure: &str) {
        let place = activation::try_model().map(|model| format!(" in {}", model.brief_path())).unwrap_or_default();
        let message = format!("{procedure} was given +nan.0{place}, which is left out; look for a division of 0 by 0");
        warn_once(vm, "nan", Position::NONE, &format!("{message}, or the mean of an empty tally"));
    }
    if value.to_f64().is_nan() {
        warn(vm, procedure);
    }
    !value.to_f64().is_nan()
}

/// The usual update makes no call, and has no error to prepare for.
#[inline(always)]
fn update<const IS_LEVEL: bool>(vm: &Vm, collector: Value, value: Value) -> Result {
    let usual = collector.get::<CollectorObject>().and_then(|collector| match value.as_fixnum() {
        Some(integer) => collector.add_usual(Number::Exact(integer), Some(IS_LEVEL)),
        None => collector.add_usual(Number::Inexact(value.as_float().filter(|real| !real.is_nan())?), Some(IS_LEVEL)),
    });
    usual.map_or_else(|| update_with_checks(vm, collector, value, IS_LEVEL), |()| Ok(Value::UNSPECIFIED))
}

#[inline(never)]
fn update_with_checks(vm: &Vm, collector: Value, value: Value, is_level: bool) -> Result {
    let value = value.to()?;
    let (collector, procedure) = if is_level { (level(collector)?, "level!") } else { (tally(collector)?, "tally!") };
    if is_usable(vm, procedure, value) {
        collector.add_unusual(vm, value);
    }
    Ok(Value::UNSPECIFIED)
}

primitives! {
    /// A collector of single observations, such as waiting times.
    "make-tally" () { CollectorObject::make(Collector::tally()) }

    /// A collector of a quantity that lasts, such as the length of a queue. It starts with this value, or with 0.
    "make-level" [&vm] (initial: Option<Number>) {
        CollectorObject::make(Collector::level(initial.filter(|&initial| is_usable(vm, "make-level", initial))))
    }

    /// Adds an observation to a tally.
    "tally!" [&vm] (tally: Value, value: Value) { update::<false>(vm, tally, value)? }

    /// Gives a level a new value, from now on.
    "level!" [&vm] (level: Value, value: Value) { update::<true>(vm, level, value)? }

    /// The present value of a level.
    "level-value" (level: Value) {
        let collector = level.get::<CollectorObject>();
        let present = collector.and_then(|collector| collector.read(|statistics, _| statistics.level));
        present.ok_or_else(|| Error::expected("a level", level))?.value
    }

    /// How many values a collector has been given.
    "stat-count" (collector: &CollectorObject) { collector.read(|statistics, _| statistics.count) }

    /// The mean of a tally, which is `+nan.0` if that is empty, or the mean of a level over time.
    "stat-mean" (collector: &CollectorObject) { collector.mean() }

    /// The sample variance of a tally, which is `+nan.0` below two values, or the variance of a level over time.
    "stat-variance" (collector: &CollectorObject) { number_to_value(collector.read(Collector::variance)) }

    /// The least value, or `+nan.0` if there is none.
    "stat-min" (collector: &CollectorObject) { number_to_value(collector.read(|statistics, _| statistics.range).unzip().0) }

    /// The greatest value, or `+nan.0` if there is none.
    "stat-max" (collector: &CollectorObject) { number_to_value(collector.read(|statistics, _| statistics.range).unzip().1) }

    /// Forgets the past, as the end of a warm-up does. A level keeps its present value.
    "stat-reset!" [&vm] (collector: &'static CollectorObject) { collector.reset(vm) }

    // When it was last reset in its run, or else when it started there.
    "%stat-start" (collector: &CollectorObject) { time::to_value(collector.read(|statistics, _| statistics.reset_time)) }
    "%stat-resets" (collector: &CollectorObject) { collector.resets() }
    // From now on, a reset of the first resets the others too.
    "%reset-together!" (collector: &CollectorObject, others: &[Value]) { collector.companions.set(list(others.iter().copied())) }

    // The call that makes one like it, if it is a collector that has had no value. Else `#f`.
    "%unused-collector-form" (value: Value) {
        let unused = value.get::<CollectorObject>().map(|collector| collector.read(|statistics, _| statistics.clone()));
        unused.filter(|statistics| statistics.count == 0).map(|statistics| match statistics.level {
            None => list([Symbol::new("make-tally")]),
            Some(level) if level.is_implicit => list([Symbol::new("make-level")]),
            Some(level) => list([Symbol::new("make-level").into(), Value::from(level.value)]),
        })
    }
}
