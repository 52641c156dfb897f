//! Making and updating a collector, which also settles what run it follows.

use std::cell::RefMut;
use std::rc::Rc;

use super::object::{Home, Tentative, Track, counted_bytes, main_function};
use super::{CollectorObject, Following, Timeline};
use crate::bridge::model::activation;
use crate::bridge::run::{Root, Runs, current};
use crate::engine::Status;
use crate::scheme::data::{Value, heap};
use crate::scheme::vm::Vm;
use crate::statistics::{Collector, Number};

fn root_of(track: &Track) -> Option<Root> {
    track.timeline.as_ref()?.root()
}

#[inline(always)]
fn is_time_to_charge(count: u64) -> bool {
    count & count.wrapping_sub(1) == 0
}

/// Tells the heap of the summary now and then, so that collectors which are thrown away do not pile up.
#[inline]
fn charge_for_growth(statistics: &Collector) {
    if is_time_to_charge(statistics.count) {
        std::hint::cold_path();
        heap::charge(counted_bytes(statistics));
    }
}

impl CollectorObject {
    /// One that a model's function makes counts from when that model started or joined.
    pub fn make(statistics: Collector) -> &'static CollectorObject {
        let collector = CollectorObject::allocate(statistics);
        if let Some((root, model)) = current::root().zip(activation::try_model())
            && let Some(timeline) = root.attachment::<Following>().timeline()
        {
            let start = if model.has_joined() { model.extras().join_time.get() } else { 0.0 };
            collector.track.borrow_mut().start(timeline, start, root.warm_up_end());
            collector.home.set(Home::MadeInRun(root.clock()));
        }
        collector
    }

    /// One from a file of saved states.
    pub fn restore(&self, statistics: Collector, timeline: Option<Rc<Timeline>>) {
        self.track.replace(Track { statistics, timeline, is_warm: false });
    }

    pub fn follows_a_run(&self) -> bool {
        self.current_track().timeline.is_some()
    }

    pub fn follows(&self, root: Root) -> bool {
        root_of(&self.current_track()) == Some(root)
    }

    /// Makes the update if it is a usual one, and the collector is of the kind that is asked for. Else gives `None`.
    #[inline(always)]
    pub fn add_usual(&self, value: Number, is_level: Option<bool>) -> Option<()> {
        let (mut track, now) = self.track_if_settled()?;
        let statistics = &mut track.statistics;
        let is_right_kind = is_level.is_none_or(|is_level| is_level == statistics.level.is_some());
        (is_right_kind && !is_time_to_charge(statistics.count + 1)).then_some(())?;
        statistics.add_usual(value, now)
    }

    /// Each kind of number has code of its own, in which it stays in a register.
    #[inline(always)]
    pub fn add(&'static self, vm: &Vm, value: Number) {
        match value {
            Number::Exact(integer) => self.add_as(vm, integer, Number::Exact),
            Number::Inexact(real) => self.add_as(vm, real, Number::Inexact),
        }
    }

    #[inline(never)]
    fn add_as<T: Copy>(&'static self, vm: &Vm, value: T, kind: impl Fn(T) -> Number) {
        self.add_usual(kind(value), None).unwrap_or_else(|| self.add_unusual(vm, kind(value)));
    }

    #[inline(never)]
    pub fn add_unusual(&'static self, vm: &Vm, value: Number) {
        let Some((mut track, now)) = self.track_if_settled() else { return self.settle_and_add(vm, value) };
        track.statistics.add(value, now);
        charge_for_growth(&track.statistics);
    }

    /// Like [`CollectorObject::read`], and quick within its run.
    #[inline]
    pub fn resets(&self) -> u64 {
        let settled = self.track_if_settled().map(|(track, _)| track.statistics.resets);
        settled.unwrap_or_else(|| self.read(|statistics, _| statistics.resets))
    }

    /// The track and the clock, if it follows the run under way and has nothing to make up for, as it mostly has not.
    #[inline(always)]
    fn track_if_settled(&self) -> Option<(RefMut<'_, Track>, f64)> {
        let (root, track) = (current::root()?, self.track.try_borrow_mut().ok()?);
        let is_settled = root_of(&track) == Some(root)
            && track.is_warm == root.warm_up_end().is_some()
            && self.tentative.try_borrow_mut().is_ok_and(|tentative| tentative.is_none());
        is_settled.then(|| (track, root.clock()))
    }

    #[inline(never)]
    fn settle_and_add(&'static self, vm: &Vm, value: Number) {
        self.update(vm, |statistics, now| statistics.add(value, now));
        charge_for_growth(&self.track.borrow().statistics);
    }

    pub fn reset(&'static self, vm: &Vm) {
        let companions = self.companions.get().items().filter_map(|companion| companion.get::<CollectorObject>());
        for collector in [self].into_iter().chain(companions) {
            collector.update(vm, Collector::reset);
        }
    }

    fn update(&'static self, vm: &Vm, change: impl Fn(&mut Collector, f64)) {
        let mut track = self.current_track();
        match current::root() {
            Some(root) if root_of(&track) == Some(root) => drop(self.tentative.take()),
            Some(root) => self.follow(&mut track, root),
            None => self.update_tentatively(vm, &track, &change),
        }
        let now = track.now();
        change(&mut track.statistics, now);
    }

    #[cold]
    fn follow(&'static self, track: &mut Track, root: Root) {
        // A run within a transition leaves to the run around it what that has in a state, or is to reset after a warm-up.
        let is_outers =
            self.home.get() == Home::State || track.statistics.level.is_none() && root.pending_warm_up().is_none();
        if is_outers && root_of(track).is_some_and(|outer| outer.status() == Status::Stepping) {
            return;
        }
        match self.tentative.take().filter(|tentative| root_of(&tentative.track) == Some(root)) {
            Some(tentative) => *track = tentative.track,
            None => *track = self.track_in(root, track),
        }
        track.apply_warm_up();
        self.home.set(Home::Unknown);
        self.updater.set(activation::try_model().map_or(Value::FALSE, main_function));
    }

    /// The track that the collector would have, had it followed this run without an update so far.
    fn track_in(&'static self, root: Root, present: &Track) -> Track {
        let (following, mut track) = (root.attachment::<Following>(), present.clone());
        if let Some(timeline) = following.timeline() {
            let start = if track.statistics.level.is_some() { timeline.start } else { root.clock() };
            track.start(timeline, start, root.warm_up_end());
            following.add_outside(self, track.clone());
        }
        track
    }

    #[cold]
    fn update_tentatively(&'static self, vm: &Vm, track: &Track, change: &dyn Fn(&mut Collector, f64)) {
        let is_in_a_run = self.home.get() != Home::Unknown && root_of(track).is_some();
        if track.statistics.level.is_none() || is_in_a_run || activation::try_model().is_some() {
            return;
        }
        let Some(latest) = vm.singleton::<Runs>().latest.get().filter(|&latest| root_of(track) != Some(latest)) else {
            return;
        };
        let earlier = self.tentative.take().filter(|tentative| root_of(&tentative.track) == Some(latest));
        let mut track = earlier.map_or_else(|| self.track_in(latest, track), |tentative| tentative.track);
        track.apply_warm_up();
        change(&mut track.statistics, latest.clock());
        self.tentative.replace(Some(Box::new(Tentative { track, clock: latest.clock() })));
    }
}
