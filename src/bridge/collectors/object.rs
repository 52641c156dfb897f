//! A collector on the heap.

use std::borrow::Cow;
use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;

use super::Timeline;
use super::record::{number_to_value, to_record};
use crate::bridge::kinds;
use crate::bridge::model::{Function, Model};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Record, Value, printer, typed};
use crate::statistics::Collector;

thread_local! {
    static HAS_ANY: Cell<bool> = const { Cell::new(false) };
}

/// Until the first is made, no state needs to be searched for one.
pub(super) fn any_exists() -> bool {
    HAS_ANY.get()
}

/// The function by which a model and its copies are known again, or `#f`.
pub(super) fn main_function(model: Model) -> Value {
    model.given_function(Function::Internal).or(model.given_function(Function::External)).into()
}

/// What a summary counts towards the limit on data. It is kept unasked, so in full it would stop large models that want only
/// their means.
pub(super) fn counted_bytes(statistics: &Collector) -> usize {
    statistics.summary.bytes() / 4
}

/// Statistics, and the run that they are of.
#[derive(Clone)]
pub(super) struct Track {
    pub statistics: Collector,
    pub timeline: Option<Rc<Timeline>>,
    /// Whether the warm-up had ended when it was last used.
    pub is_warm: bool,
}

impl Track {
    #[inline]
    pub fn now(&self) -> f64 {
        let own = || self.statistics.level.map_or(0.0, |level| level.since);
        self.timeline.as_ref().map_or_else(own, |timeline| timeline.clock())
    }

    /// Makes up for a warm-up that has ended since it was last used.
    #[inline]
    pub fn apply_warm_up(&mut self) {
        let end = self.timeline.as_ref().and_then(|timeline| timeline.warm_up_end());
        if let Some(end) = end.filter(|_| !self.is_warm) {
            self.statistics.reset(end);
        }
        self.is_warm = end.is_some();
    }

    /// A level starts anew at this time. A tally keeps its observations.
    pub fn start(&mut self, timeline: Rc<Timeline>, time: f64, warm_up_end: Option<f64>) {
        if self.statistics.level.is_some() {
            self.statistics.restart(time);
        }
        self.statistics.reset_time = time;
        self.is_warm = warm_up_end.is_some_and(|end| end <= time);
        self.timeline = Some(timeline);
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.timeline.as_ref().and_then(|timeline| timeline.root()));
    }
}

/// A level outside the states may be meant for the latest run, or for an earlier or a later one. This is the level as it
/// would be in the latest run, and it takes over if that goes on.
pub(super) struct Tentative {
    pub track: Track,
    pub clock: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Unknown,
    /// It was found in a state.
    State,
    /// A model's function made it, at this time.
    MadeInRun(f64),
}

pub struct CollectorObject {
    pub(super) track: RefCell<Track>,
    pub(super) tentative: RefCell<Option<Box<Tentative>>>,
    pub(super) home: Cell<Home>,
    /// The [`main_function`] of the model that made it follow its run, if one did.
    pub(super) updater: Cell<Value>,
    /// A list of the collectors that are reset whenever this one is.
    pub companions: Cell<Value>,
}
typed!(CollectorObject, kinds::COLLECTOR, "a tally or a level", IS_IN_BLOCK);

impl CollectorObject {
    /// One that follows no run.
    pub fn allocate(statistics: Collector) -> &'static CollectorObject {
        HAS_ANY.set(true);
        allocate(CollectorObject {
            track: Track { statistics, timeline: None, is_warm: false }.into(),
            tentative: None.into(),
            home: Home::Unknown.into(),
            updater: Value::FALSE.into(),
            companions: Value::NIL.into(),
        })
    }

    #[inline]
    pub fn is_level(&self) -> bool {
        self.track.borrow().statistics.level.is_some()
    }

    /// Its track, brought up to date.
    #[inline]
    pub(super) fn current_track(&self) -> RefMut<'_, Track> {
        let mut track = self.track.borrow_mut();
        if let Some(tentative) = self.tentative.borrow_mut().take_if(|it| it.track.now() != it.clock) {
            *track = tentative.track;
        }
        track.apply_warm_up();
        track
    }

    /// As it is in the latest run.
    pub(super) fn latest_track(&self) -> Track {
        let own = self.current_track().clone();
        self.tentative.borrow().as_ref().map_or(own, |tentative| tentative.track.clone())
    }

    /// `read` also gets the clock of its run.
    pub fn read<T>(&self, read: impl FnOnce(&Collector, f64) -> T) -> T {
        let track = self.current_track();
        read(&track.statistics, track.now())
    }

    pub fn mean(&self) -> Value {
        number_to_value(self.read(Collector::mean))
    }
}

impl Object for CollectorObject {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.updater.get(), self.companions.get()]);
        self.track.borrow().visit(tracer);
        self.tentative.borrow().iter().for_each(|tentative| tentative.track.visit(tracer));
    }

    fn extra_bytes(&self) -> usize {
        counted_bytes(&self.track.borrow().statistics)
    }

    fn label(&self) -> Cow<'static, str> {
        let kind = if self.is_level() { "level" } else { "tally" };
        format!("{kind} n={} mean={}", self.read(|statistics, _| statistics.count), printer::write(self.mean())).into()
    }

    fn to_record(&self) -> Option<&'static Record> {
        Some(to_record(&self.current_track().statistics))
    }

    /// The original may lie in a snapshot, which the present state of the run must not change.
    fn shallow_copy(&self) -> Option<Value> {
        let track = self.track.clone();
        let (home, updater, companions) = (self.home.clone(), self.updater.clone(), self.companions.clone());
        Some(allocate(CollectorObject { track, tentative: None.into(), home, updater, companions }).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.companions.set(replace(self.companions.get()));
    }

    /// It stands still until its new model runs.
    fn detach(&self) {
        let mut track = self.current_track();
        let now = track.now();
        track.statistics.weigh_until(now);
        track.timeline = None;
        self.home.set(Home::Unknown);
    }
}
