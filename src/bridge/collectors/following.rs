//! Has the collectors in the states of a run follow it, when it starts, grows or goes back.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::object::{Home, Track, any_exists};
use super::{CollectorObject, Timeline};
use crate::bridge::model::Model;
use crate::bridge::model::data::Walk;
use crate::bridge::run::{Attachment, Root, RunState};
use crate::engine::preorder;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Instance, Result, Value};

/// Levels that no snapshot of the states holds, as they were at some time.
#[derive(Clone, Default)]
pub struct OutsideLevels(Vec<(&'static CollectorObject, Track)>);

impl OutsideLevels {
    pub fn visit(&self, tracer: &mut Tracer) {
        for (level, track) in &self.0 {
            tracer.visit(*level);
            track.visit(tracer);
        }
    }
}

/// What a root keeps for its collectors.
#[derive(Default)]
pub struct Following {
    timeline: RefCell<Option<Rc<Timeline>>>,
    /// When the warm-up ended, if that was before the timeline's start.
    earlier_warm_up_end: Cell<Option<f64>>,
    /// Each as it was when it began to follow this timeline.
    outside: RefCell<OutsideLevels>,
}

/// Collectors that have been found in models.
#[derive(Default)]
struct Found {
    in_states: Vec<&'static CollectorObject>,
    /// Snapshots leave instance variables out.
    in_instances: Vec<&'static CollectorObject>,
}

impl Found {
    fn in_models(models: &[Model]) -> Found {
        let states = models.iter().filter_map(|model| model.try_state()).flat_map(|state| state.0.values());
        Found::in_values(states, models.iter().filter_map(|model| model.slots()).map(Value::from).collect())
    }

    fn in_values(values: impl Iterator<Item = Value>, mut instances: Vec<Value>) -> Found {
        let (mut found, mut walk) = (Found::default(), Walk::default());
        walk.pending.extend(values.filter(|value| value.is_object()));
        while let Some(value) = walk.next() {
            found.in_states.extend(value.get::<CollectorObject>());
            if value.is::<Instance>() {
                instances.push(value);
            } else {
                walk.enter(value);
            }
        }
        instances.into_iter().for_each(|instance| _ = walk.enter(instance));
        while let Some(value) = walk.next() {
            found.in_instances.extend(value.get::<CollectorObject>());
            walk.enter(value);
        }
        found
    }

    fn all(&self) -> impl Iterator<Item = &'static CollectorObject> {
        self.in_states.iter().chain(&self.in_instances).copied()
    }
}

impl Following {
    pub(super) fn timeline(&self) -> Option<Rc<Timeline>> {
        self.timeline.borrow().clone()
    }

    /// From now on the collector, if it is a level, goes back when the run does.
    pub(super) fn add_outside(&self, collector: &'static CollectorObject, track: Track) {
        if track.statistics.level.is_some() {
            self.outside.borrow_mut().0.push((collector, track));
        }
    }

    /// Those that do not follow this run yet start at `time`.
    fn take_in(&self, root: Root, mut found: Found, time: f64) {
        let Some(timeline) = self.timeline() else { return };
        let is_new = |collector: &&CollectorObject| {
            let follows = collector.track.borrow().timeline.as_ref().is_some_and(|own| Rc::ptr_eq(own, &timeline));
            !follows || collector.home.get() == Home::MadeInRun(root.clock())
        };
        found.in_states.retain(is_new);
        found.in_instances.retain(is_new);
        for collector in found.all() {
            self.start_or_resume(collector, &timeline, time, root.warm_up_end());
        }
        self.settle(&found);
    }

    /// One from a file goes on with what was saved. Its model may have been in transit then, and join only now.
    fn start_or_resume(
        &self,
        collector: &CollectorObject,
        timeline: &Rc<Timeline>,
        time: f64,
        warm_up_end: Option<f64>,
    ) {
        let mut track = collector.current_track();
        if track.timeline.as_ref().is_some_and(|own| own.is_saved && own.clock() <= timeline.start) {
            track.timeline = Some(timeline.clone());
            track.is_warm = self.earlier_warm_up_end.get().is_some();
        } else {
            track.start(timeline.clone(), time, warm_up_end);
        }
    }

    fn settle(&self, found: &Found) {
        for collector in found.all() {
            collector.home.set(Home::State);
            collector.tentative.take();
        }
        found.in_instances.iter().for_each(|&collector| self.add_outside(collector, collector.track.borrow().clone()));
    }

    pub fn outside_levels(&self) -> OutsideLevels {
        let outside = self.outside.borrow();
        OutsideLevels(outside.0.iter().map(|&(level, _)| (level, level.current_track().clone())).collect())
    }

    /// Those that were not yet following the run then go back to its start.
    pub fn restore_outside_levels(&self, earlier: &OutsideLevels) {
        for (level, track) in self.outside.borrow().0.iter().chain(&earlier.0) {
            level.track.replace(Track { timeline: self.timeline(), ..track.clone() });
            level.tentative.take();
        }
        let is_known = |level| self.outside.borrow().0.iter().any(|&(known, _)| std::ptr::eq(known, level));
        let unknown: Vec<_> = earlier.0.iter().filter(|&&(level, _)| !is_known(level)).cloned().collect();
        self.outside.borrow_mut().0.extend(unknown);
    }
}

/// The value has been put into the state of a model, between the steps of its run.
pub fn adopt(model: Model, value: Value) {
    if any_exists()
        && value.is_object()
        && let Some(root) = model.node.run()
    {
        let found = Found::in_values([value].into_iter(), Vec::new());
        root.attachment::<Following>().take_in(root, found, root.clock());
    }
}

impl Attachment for Following {
    fn visit(&self, tracer: &mut Tracer) {
        self.outside.borrow().visit(tracer);
    }

    fn starting(&self, root: Root, top: Model, state: &RunState) -> Result<()> {
        let (clock, timeline) = (state.options.clock, Timeline::new(root, state.options.clock));
        self.timeline.replace(Some(timeline.clone())).inspect(|earlier| earlier.end());
        self.outside.take();
        if !any_exists() {
            return Ok(());
        }
        let found = Found::in_models(&preorder(top)?);
        let warm_up_end = state.warm_up.filter(|warm_up| warm_up.has_ended).map(|warm_up| warm_up.time);
        self.earlier_warm_up_end.set(warm_up_end);
        found.all().for_each(|collector| self.start_or_resume(collector, &timeline, clock, warm_up_end));
        self.settle(&found);
        Ok(())
    }

    fn joined(&self, root: Root, model: Model) {
        if any_exists() {
            self.take_in(root, Found::in_models(&[model]), root.clock());
        }
    }

    /// A snapshot may be from before the root's last start.
    fn restored(&self, root: Root) -> Result<()> {
        if let Some(top) = root.top().filter(|_| any_exists()) {
            for collector in Found::in_models(&preorder(top)?).in_states {
                collector.track.borrow_mut().timeline = self.timeline();
            }
        }
        Ok(())
    }
}
