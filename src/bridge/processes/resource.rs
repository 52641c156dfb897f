//! A resource as a Scheme value, with its statistics.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Deref;

use crate::bridge::collectors::CollectorObject;
use crate::bridge::kinds;
use crate::bridge::model::time;
use crate::bridge::schedule::Schedule;
use crate::queueing::{Preemption, Resource, UNLIMITED};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Result, Symbol, Value, fail, from_value, printer, typed};
use crate::scheme::vm::Vm;
use crate::statistics::{Collector, Number};

/// A whole number from 0 up, or `inf`.
pub(super) fn units(value: Value) -> Option<u64> {
    time::from_value(value).filter(|&units| units >= 0.0 && units.trunc() == units).map(|units| units as u64)
}

pub(super) fn units_value(units: u64) -> Value {
    if units == UNLIMITED { time::INFINITY } else { units.into() }
}

/// A number of units, or a schedule of them.
#[derive(Clone, Copy)]
pub struct Capacity(pub(super) Value);

from_value!(Capacity, "a capacity: a whole number from 0 up, inf, or a schedule of those", |value| {
    let is_sound = Schedule::of(value).map_or(units(value).is_some(), |it| it.values().all(|it| units(it).is_some()));
    is_sound.then_some(Capacity(value))
});

impl Capacity {
    /// `None` for a schedule.
    pub(super) fn fixed(self) -> Option<u64> {
        units(self.0)
    }

    /// With the time of its next change.
    pub fn at(self, time: f64) -> (u64, f64) {
        let (value, change) =
            Schedule::of(self.0).map_or((self.0, f64::INFINITY), |it| (it.value_at(time), it.next_change(time)));
        (units(value).unwrap_or(0), change)
    }

    fn greatest(self) -> u64 {
        self.fixed().or_else(|| Schedule::of(self.0)?.values().filter_map(units).max()).unwrap_or(0)
    }

    fn integral(self, from: f64, to: f64) -> f64 {
        let schedule = Schedule::of(self.0);
        let repetition = schedule.and_then(|it| it.period().zip(it.times().next().and_then(time::from_value)));
        if let Some((period, first)) = repetition
            && let start = from.max(first)
            && let cycles @ 2.0.. = ((to - start) / period).floor()
        {
            let whole_cycles = cycles * self.integral(start, start + period);
            return self.integral(from, start) + whole_cycles + self.integral(start + cycles * period, to);
        }
        let (mut time, mut sum) = (from, 0.0);
        while time < to {
            let (units, change) = self.at(time);
            sum += (change.min(to) - time) * if units == UNLIMITED { f64::INFINITY } else { units as f64 };
            time = change;
        }
        sum
    }
}

/// The integral of the capacity up to its latest `set-capacity!`, over the time that the level of use covers.
#[derive(Clone, Copy, Default)]
pub(super) struct PastCapacity {
    pub integral: f64,
    pub from: f64,
    pub to: f64,
}

#[derive(Clone)]
pub struct ResourceObject {
    state: RefCell<Resource>,
    pub(super) name: Cell<Symbol>,
    /// The `Processes` that may use it.
    pub(super) owner: Cell<Value>,
    pub(super) capacity: Cell<Value>,
    pub(super) past_capacity: Cell<PastCapacity>,
    pub waits: Cell<&'static CollectorObject>,
    pub losses: Cell<&'static CollectorObject>,
    pub queue: Cell<&'static CollectorObject>,
    pub busy: Cell<&'static CollectorObject>,
    /// What the two levels were last told.
    pub(super) recorded: Cell<(u64, u64)>,
}
typed!(ResourceObject, kinds::RESOURCE, "a resource");

#[derive(Clone, Copy)]
pub struct ResourceRef(pub &'static ResourceObject);

from_value!(ResourceRef, "a resource", |value| value.get().map(ResourceRef));

/// A level that counts from now.
pub(super) fn new_level(vm: &Vm, value: Number) -> &'static CollectorObject {
    let level = CollectorObject::make(Collector::level(Some(value)));
    if level.read(|statistics, now| statistics.reset_time < now) {
        level.reset(vm);
    }
    level
}

impl ResourceRef {
    /// `options` are `'room N` and `'preempt HOW`.
    pub(super) fn new(
        vm: &Vm,
        name: Symbol,
        number: u64,
        capacity: Capacity,
        options: &[Value],
    ) -> Result<ResourceRef> {
        let (mut room, mut preemption) = (UNLIMITED, None);
        for option in options.chunks(2) {
            let key = option[0].peek_symbol().map(Symbol::name).unwrap_or_default();
            match (&*key, option.get(1).copied()) {
                ("room", Some(value)) if let Some(units) = units(value) => room = units,
                ("preempt", Some(value)) if let Some(how) = preemption_named(value) => preemption = how,
                ("room", value) => fail!("the room must be a whole number from 0 up or inf, but is {}", given(value)),
                ("preempt", value) => fail!("'preempt takes 'resume, 'restart or #f, but got {}", given(value)),
                _ => fail!("expected the option 'room or 'preempt, but got {}", printer::brief(option[0])),
            }
        }
        let mut state = Resource::new(number, capacity.fixed(), room, preemption);
        state.greatest_capacity = capacity.greatest();
        Ok(ResourceRef(allocate(ResourceObject {
            state: state.into(),
            name: name.into(),
            owner: Value::FALSE.into(),
            capacity: capacity.0.into(),
            past_capacity: Cell::default(),
            waits: CollectorObject::make(Collector::tally()).into(),
            losses: CollectorObject::make(Collector::tally()).into(),
            queue: new_level(vm, Number::ZERO).into(),
            busy: new_level(vm, Number::ZERO).into(),
            recorded: Cell::default(),
        })))
    }

    pub fn name(self) -> Symbol {
        self.0.name.get()
    }

    /// The units in use, and the length of its line.
    pub fn busy_and_queue(self) -> (u64, u64) {
        let (queue, busy) = self.0.recorded.get();
        (busy, queue)
    }

    pub fn capacity(self) -> Value {
        self.0.capacity.get()
    }

    /// What it has at the clock of its run.
    pub fn present_capacity(self) -> Value {
        units_value(self.0.busy.get().read(|_, now| Capacity(self.0.capacity.get()).at(now).0))
    }

    #[inline]
    pub(super) fn record_levels(self, vm: &Vm) {
        let present = (self.borrow().line_length() as u64, self.borrow().in_use());
        let recorded = self.0.recorded.replace(present);
        if present.0 != recorded.0 {
            self.0.queue.get().add(vm, Number::Exact(present.0 as i64));
        }
        if present.1 != recorded.1 {
            self.0.busy.get().add(vm, Number::Exact(present.1 as i64));
        }
    }

    /// For one from a file, whose levels are up to date.
    pub(super) fn assume_levels_recorded(self) {
        self.0.recorded.set((self.borrow().line_length() as u64, self.borrow().in_use()));
    }

    /// Up to the present. A warm-up or a new run starts it anew, as they do the level of use.
    fn capacity_so_far(self) -> PastCapacity {
        let (from, now) = self.0.busy.get().read(|statistics, now| (statistics.reset_time, now));
        let past = Some(self.0.past_capacity.get()).filter(|past| past.from == from && past.to <= now);
        let PastCapacity { integral, to, .. } = past.unwrap_or(PastCapacity { integral: 0.0, from, to: from });
        PastCapacity { integral: integral + Capacity(self.0.capacity.get()).integral(to, now), from, to: now }
    }

    /// The scheduler is yet to be told.
    pub(super) fn replace_capacity(self, capacity: Capacity) {
        self.0.past_capacity.set(self.capacity_so_far());
        self.0.capacity.set(capacity.0);
        let mut state = self.borrow_mut();
        state.greatest_capacity = state.greatest_capacity.max(capacity.greatest());
    }

    pub fn utilization(self) -> f64 {
        let PastCapacity { integral, from, to } = self.capacity_so_far();
        let capacity = if to > from { Some(integral / (to - from)) } else { time::from_value(self.present_capacity()) };
        let busy = self.0.busy.get().mean().as_real();
        busy.zip(capacity).map_or(f64::NAN, |(busy, capacity)| busy / capacity)
    }
}

fn given(value: Option<Value>) -> String {
    value.map_or_else(|| "missing".to_owned(), printer::brief)
}

const PREEMPTIONS: [(&str, Preemption); 2] = [("resume", Preemption::Resume), ("restart", Preemption::Restart)];

pub(super) fn preemption_named(value: Value) -> Option<Option<Preemption>> {
    let named = PREEMPTIONS.iter().find(|(name, _)| value == Symbol::new(name).into());
    (named.is_some() || value.is_false_or_nil()).then(|| named.map(|it| it.1))
}

pub(super) fn preemption_value(preemption: Option<Preemption>) -> Value {
    PREEMPTIONS.iter().find(|it| Some(it.1) == preemption).map(|it| Symbol::new(it.0)).into()
}

/// For a place that holds an object of one type, which its copy has too.
pub(super) fn replace_object<T: crate::scheme::data::Typed>(
    place: &Cell<&'static T>,
    replace: &mut dyn FnMut(Value) -> Value,
) {
    place.set(replace(place.get().into()).get().unwrap_or(place.get()));
}

impl ResourceObject {
    pub(super) fn collectors(&self) -> [&Cell<&'static CollectorObject>; 4] {
        [&self.waits, &self.losses, &self.queue, &self.busy]
    }
}

impl Object for ResourceObject {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.name.get().into(), self.owner.get(), self.capacity.get()]);
        tracer.visit_all(self.collectors().map(Cell::get));
    }

    fn extra_bytes(&self) -> usize {
        40 * self.state.borrow().line_length()
    }

    fn label(&self) -> Cow<'static, str> {
        let (queue, busy) = self.recorded.get();
        let capacity = self.busy.get().read(|_, now| Capacity(self.capacity.get()).at(now).0);
        format!("resource {} busy={busy}/{} queue={queue}", self.name.get(), printer::write(units_value(capacity)))
            .into()
    }

    fn is_container(&self) -> bool {
        true
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(self.clone()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        [&self.owner, &self.capacity].into_iter().for_each(|place| place.set(replace(place.get())));
        self.collectors().into_iter().for_each(|place| replace_object(place, replace));
    }
}

impl Deref for ResourceRef {
    type Target = RefCell<Resource>;

    #[inline(always)]
    fn deref(&self) -> &RefCell<Resource> {
        &self.0.state
    }
}

impl PartialEq for ResourceRef {
    fn eq(&self, other: &ResourceRef) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for ResourceRef {}

impl std::hash::Hash for ResourceRef {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

impl From<ResourceRef> for Value {
    fn from(resource: ResourceRef) -> Value {
        resource.0.into()
    }
}
