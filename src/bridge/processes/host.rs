//! What the scheduler asks of its host, answered for Scheme.

use smallvec::SmallVec;

use super::description;
use super::resource::{Capacity, ResourceRef};
use super::store::StoreRef;
use crate::bridge::run::current;
use crate::queueing::{self, Event};
use crate::scheme::data::{Symbol, Value};
use crate::scheme::runtime::random::{Stream, mix};
use crate::scheme::vm::Vm;
use crate::statistics::Number;

pub type Process = queueing::Process<Host>;

#[derive(Clone)]
pub struct Body {
    pub name: Symbol,
    /// Its frames, the innermost last. Each is the values of its variables, and then its place.
    pub stack: SmallVec<[Value; 3]>,
    /// How many of its calls wait for a value.
    pub depth: u32,
    pub stream: Stream,
    /// The key of the next process that it starts follows from this.
    pub key: u64,
    /// `#f` until somebody asks for it.
    pub handle: Value,
}

impl Body {
    #[inline]
    pub fn new(name: Symbol, key: u64, frame: &[Value]) -> Body {
        let stream = Stream::from_halves(mix(key, 1), mix(key, 2));
        Body { name, stack: SmallVec::from_slice(frame), depth: 0, stream, key, handle: Value::FALSE }
    }

    /// It depends on how many have been asked for, and not on what the process has drawn.
    #[inline]
    pub fn next_key(&mut self) -> u64 {
        let key = mix(self.key, 3);
        self.key = mix(self.key, 4);
        key
    }

    pub fn reseed(&mut self, model_key: u64) {
        let Body { stream, key, .. } = Body::new(self.name, mix(self.key, model_key), &[]);
        (self.stream, self.key) = (stream, key);
    }
}

#[derive(Clone, Default)]
pub struct Host {
    /// What each process did in the latest transition, in words, if anybody listens to the run.
    pub journal: Option<Vec<String>>,
    /// The sums of the durations that were asked for, and of what the run's resolution has made of them.
    pub asked_time: f64,
    pub rounded_time: f64,
}

impl queueing::Host for Host {
    type Context = Vm;
    type Value = Value;
    type Body = Body;
    type Resource = ResourceRef;
    type Store = StoreRef;

    const MET: Value = Value::TRUE;
    const GIVEN_UP: Value = Value::FALSE;

    #[inline]
    fn time_after(&mut self, now: f64, duration: f64) -> f64 {
        match current::root() {
            Some(root) if root.has_resolution() && duration > 0.0 && duration.is_finite() => {
                let end = root.on_grid(now + duration).max(now);
                self.asked_time += duration;
                self.rounded_time += end - now;
                end
            }
            _ => now + duration,
        }
    }

    fn scheduled_capacity(resource: ResourceRef, time: f64) -> (u64, f64) {
        // A resolution rounds the time of a change too, perhaps to the present.
        let mut probe = time;
        loop {
            let (capacity, change) = Capacity(resource.0.capacity.get()).at(probe);
            match current::root().map_or(change, |root| root.on_grid(change)) {
                rounded if rounded > time => return (capacity, rounded),
                _ => probe = change.max(time + 2.0 * (probe - time)),
            }
        }
    }

    #[inline(always)]
    fn observe(&mut self, vm: &Vm, process: &Process, event: Event<Host>) {
        match event {
            Event::Granted { resource, waited, .. } => {
                resource.0.waits.get().add(vm, Number::from_time(waited));
                resource.0.losses.get().add(vm, Number::ZERO);
            }
            Event::GaveUp { resource } => resource.0.losses.get().add(vm, Number::ONE),
            _ => {}
        }
        if let Some(journal) = &mut self.journal {
            journal.push(description::event(process, event));
        }
    }

    #[inline(always)]
    fn resource_changed(vm: &Vm, resource: ResourceRef) {
        resource.record_levels(vm);
    }

    #[inline(always)]
    fn store_changed(vm: &Vm, store: StoreRef) {
        store.record_level(vm);
    }
}
