//! Has the collectors in the states of a run follow it, when it starts, grows or goes back.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::object::{Home, Tentative, Track, any_exists, main_function};
use super::{CollectorObject, Timeline};
use crate::bridge::model::Model;
use crate::bridge::model::data::Walk;
use crate::bridge::run::{Attachment, Root, RunState, SavedAttachments};
use crate::engine::preorder;
use crate::scheme::code::Closure;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Instance, Result, Value};
use crate::scheme::vm::Vm;

/// Levels that no snapshot of the states holds, each as it was at some time.
#[derive(Default)]
struct OutsideLevels(RefCell<IndexMap<Value, Track, FxBuildHasher>>);

impl OutsideLevels {
    fn add(&self, level: Value, track: Track) {
        self.0.borrow_mut().entry(level).or_insert(track);
    }

    fn all(&self) -> Vec<(&'static CollectorObject, Track)> {
        self.0.borrow().iter().filter_map(|(level, track)| Some((level.get()?, track.clone()))).collect()
    }
}

impl Attachment for OutsideLevels {
    fn visit(&self, tracer: &mut Tracer) {
        for (&level, track) in self.0.borrow().iter() {
            tracer.visit(level);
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
    outside: OutsideLevels,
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
            self.outside.add(collector.into(), track);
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
}

/// The levels in global variables that these models have updated in an earlier run. They start anew in this one, even if
/// no event comes to update them.
fn global_levels_of(vm: &Vm, models: &[Model]) -> Vec<&'static CollectorObject> {
    let code_of = |function: Value| function.get::<Closure>().map(|closure| std::ptr::from_ref(closure.code));
    let is_updated = |level: &&CollectorObject| {
        let updater = code_of(level.updater.get()).filter(|_| level.is_level() && level.home.get() != Home::State);
        updater.is_some() && models.iter().any(|&model| code_of(main_function(model)) == updater)
    };
    let values = vm.environment.user_definitions().into_iter().map(|global| global.value.get());
    values.filter_map(Value::get).filter(is_updated).collect()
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
        self.outside.visit(tracer);
    }

    fn starting(&self, vm: &Vm, root: Root, top: Model, state: &RunState) -> Result<()> {
        let (clock, timeline) = (state.options.clock, Timeline::new(root, state.options.clock));
        self.timeline.replace(Some(timeline.clone())).inspect(|earlier| earlier.end());
        self.outside.0.take();
        if !any_exists() {
            return Ok(());
        }
        let models = preorder(top)?;
        let found = Found::in_models(&models);
        let warm_up_end = state.warm_up.filter(|warm_up| warm_up.has_ended).map(|warm_up| warm_up.time);
        self.earlier_warm_up_end.set(warm_up_end);
        found.all().for_each(|collector| self.start_or_resume(collector, &timeline, clock, warm_up_end));
        self.settle(&found);
        for level in global_levels_of(vm, &models) {
            let mut track = level.current_track().clone();
            track.start(timeline.clone(), clock, warm_up_end);
            self.add_outside(level, track.clone());
            level.tentative.replace(Some(Box::new(Tentative { track, clock })));
        }
        Ok(())
    }

    fn joined(&self, root: Root, model: Model) {
        if any_exists() {
            self.take_in(root, Found::in_models(&[model]), root.clock());
        }
    }

    fn save(&self) -> Option<Rc<dyn Attachment>> {
        let saved = OutsideLevels::default();
        self.outside.all().into_iter().for_each(|(level, _)| saved.add(level.into(), level.latest_track()));
        Some(Rc::new(saved))
    }

    fn restored(&self, root: Root, saved: &SavedAttachments) -> Result<()> {
        // A level that was not yet following the run then goes back to its start.
        let saved = saved.get::<OutsideLevels>().map(|saved| saved.all()).unwrap_or_default();
        for (level, track) in self.outside.all().into_iter().chain(saved) {
            self.add_outside(level, track.clone());
            level.track.replace(Track { timeline: self.timeline(), ..track });
            level.tentative.take();
        }
        // The checkpoint may be from before the root's last start.
        if let Some(top) = root.top().filter(|_| any_exists()) {
            for collector in Found::in_models(&preorder(top)?).in_states {
                collector.track.borrow_mut().timeline = self.timeline();
            }
        }
        Ok(())
    }
}
