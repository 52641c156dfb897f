//! Starting and driving a run.

use crate::bridge::collectors::Following;
use crate::bridge::model::{Model, time};
use crate::bridge::run::{Choices, Root, Runs, as_replication, current, mode_name};
use crate::bridge::saved;
use crate::engine::{Mode, preorder};
use crate::scheme::code::Procedure;
use crate::scheme::data::{Class, Error, FromValue, Instance, Position, Result, Symbol, Value, cons, from_value};
use crate::scheme::runtime::port;
use crate::scheme::vm::{Vm, primitives};

struct Seed(u64);
struct WarmUpTime(f64);
struct ReversesTies(bool);

from_value!(Seed, "an exact integer as the seed", |value| value.as_fixnum().map(|seed| Seed(seed as u64)));
from_value!(WarmUpTime, "a finite time from 0 up as the warm-up", |value| {
    value.as_real().filter(|time| (0.0..f64::INFINITY).contains(time)).map(WarmUpTime)
});
from_value!(ReversesTies, "listed or reversed as the order of ties", |value| match &*value.peek_symbol()?.name() {
    "listed" => Some(ReversesTies(false)),
    "reversed" => Some(ReversesTies(true)),
    _ => None,
});
from_value!(Mode, "classic or parallel as the mode", |value| {
    [Mode::Classic, Mode::Parallel].into_iter().find(|&mode| value == Symbol::new(mode_name(mode)).into())
});

/// `#f` stands for a choice that was not made.
fn optional<T: FromValue>(value: Value) -> Result<Option<T>> {
    value.is_true().then(|| value.to()).transpose()
}

primitives! {
    /// Sets how many steps a run may take without its clock moving. `#f` brings back the limit that fits the model's size.
    "set-instant-limit!" [vm] (steps: Value) {
        vm.singleton::<Runs>().instant_limit.set(optional::<usize>(steps)?.map(|steps| steps as u64))
    }

    "%make-root" (class: &'static Class) { Root::new(Instance::new(class)) }
    "%initialize!" [vm] (root: Root, top: Model, mode: Value, seed: Value, resolution: Value, warm_up: Value, ties: Value) {
        let choices = Choices {
            mode: optional(mode)?,
            seed: optional(seed)?.map(|Seed(seed)| seed),
            resolution: optional(resolution)?,
            warm_up: optional(warm_up)?.map(|WarmUpTime(time)| time),
            reverses_ties: optional(ties)?.map(|ReversesTies(is_reversed)| is_reversed),
        };
        root.attachment::<Following>();
        let initialize = |vm: &mut Vm| root.initialize(vm, top, choices, |vm, models| saved::take_resumptions(vm, root, models));
        if choices.seed.is_some() { initialize(vm)? } else { root.comparing_with_latest(vm, initialize)? }
    }
    "%warn-if-repeated" [&vm] (root: Root, position: Position) { root.warn_if_repeated(vm, position) }
    // When the warm-up is to end, or `#f` if there is none or it has.
    "%pending-warm-up" (root: Root) { root.pending_warm_up().map(time::to_value) }
    "%set-realtime!" (root: Root, scale: Value) {
        let is_valid = |scale: &f64| (0.0..f64::INFINITY).contains(scale);
        let checked = |seconds| Some(seconds).filter(is_valid).ok_or_else(|| Error::expected("seconds for each unit of time", scale));
        root.set_realtime(optional(scale)?.map(checked).transpose()?)
    }
    "%reset!" [vm] (root: Root, seed: Value) { root.reset(vm, optional(seed)?.map(|Seed(seed)| seed))? }
    "%run-until!" [vm] (root: Root, until: f64) { root.run(vm, until, u64::MAX).map(drop)? }
    "%run-steps!" [vm] (root: Root, steps: usize) { root.run(vm, f64::INFINITY, steps as u64).map(drop)? }
    "%inject!" [vm] (root: Root, port: Symbol, value: Value) {
        vm.singleton::<Runs>().allow_steps()?;
        let outcome = root.with_engine(vm, |vm| root.inject(vm, port, value))?;
        root.unless_interrupted(vm, outcome).map(drop)?
    }
    "%on-output!" (root: Root, handler: Procedure) {
        if !handler.0.arity().is_some_and(|arity| arity.accepts(3)) {
            return Err(Error::expected("a procedure of (time port value)", handler.0));
        }
        root.add_output_handler(handler.0);
    }

    // Calls the thunk with the seed that a sweep gives to the replication of that number.
    "%as-replication" [vm] (number: usize, thunk: Value) { as_replication(vm, number, |vm| vm.call(thunk, &[]))? }

    "%check-resolution" [vm] (root: Root) { root.check_resolution(vm) }
    "%summarize" [vm] (root: Root) {
        if !vm.singleton::<Runs>().is_quiet.get() && current::root().is_none() {
            port::warn(vm, &root.summary());
        }
    }

    "%root-model" (root: Root) { root.top() }
    "%clock" (root: Root) { time::to_value(root.clock()) }
    "%next-time" [vm] (root: Root) {
        root.update_schedule(vm)?;
        time::to_value(root.next_time())
    }
    "%mode" (root: Root) { Symbol::new(mode_name(root.mode())) }
    "%count" (root: Root, kind: Symbol) {
        match &*kind.name() {
            "internal" => root.counts().internal,
            "external" => root.counts().external,
            "confluent" => root.counts().confluent,
            "steps" => root.counts().steps,
            _ => return Err(Error::expected("internal, external, confluent or steps", kind.into())),
        }
    }

    "%model-root" (model: Model) { model.node.run() }
    // Whether `other` is in a run, and `model` is in that too, or in another that has more to do.
    "%running-beside?" (model: Model, other: Model) {
        let runs = model.node.run().zip(other.node.run()).filter(|_| model.node.is_running());
        runs.is_some_and(|(own, others)| own == others || own.next_time().is_finite())
    }
    // The times of the last and the next event within a model.
    "%event-times" [vm] (model: Model) {
        model.node.run().map_or(Ok(()), |root| root.update_schedule(vm))?;
        let atomics: Vec<_> = preorder(model)?.into_iter().filter(|model| model.node.is_atomic()).collect();
        let last = atomics.iter().map(|model| model.node.last_time()).reduce(f64::max).unwrap_or(0.0);
        let next = atomics.iter().map(|model| model.node.next_time()).fold(f64::INFINITY, f64::min);
        cons(time::to_value(last), time::to_value(next))
    }
}
