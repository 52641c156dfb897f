//! Where a run stood when it was saved. A resumed model holds this until its next run starts from there.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::bridge::kinds;
use crate::bridge::model::{Function, Model, time};
use crate::bridge::run::{Root, RunState, StartingPoint, Timings};
use crate::engine::Timing;
use crate::scheme::builtins::symbols::with_gensym_counter;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Record, Result, Value, typed};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

/// What a file holds beside the models.
#[derive(Clone)]
pub struct SavedRun {
    pub state: RunState,
    pub shared_streams: Value,
    /// Models that are made during a run often take their names from `gensym`.
    pub gensyms: u64,
}

impl SavedRun {
    pub fn of(vm: &mut Vm, root: Root) -> SavedRun {
        let shared_streams = root.with_own_streams(vm, |vm| random::save(vm));
        SavedRun { state: root.state(), shared_streams, gensyms: with_gensym_counter(vm, Cell::get) }
    }
}

pub struct Resumption {
    pub run: SavedRun,
    /// The run that starts from here takes them.
    pub timings: RefCell<Timings>,
    /// The fields that held the saved run's root.
    pub root_fields: Vec<(&'static Record, usize)>,
    /// The states of the models with a time-advance function. That may draw random numbers, so it is not asked.
    states: FxHashMap<Model, Vec<Value>>,
}
typed!(Resumption, kinds::RESUMPTION, "a saved run");

fn values_of(model: Model) -> Vec<Value> {
    model.try_state().iter().flat_map(|state| state.0.values()).collect()
}

impl Resumption {
    pub fn allocate(run: SavedRun, timings: Timings, root_fields: Vec<(&'static Record, usize)>) -> Value {
        let with_function = timings.keys().filter(|model| model.function(Function::TimeAdvance).is_some());
        let states = with_function.map(|&model| (model, values_of(model))).collect();
        allocate(Resumption { run, timings: timings.into(), root_fields, states }).into()
    }

    pub fn of(model: Model) -> Option<&'static Resumption> {
        model.existing_extras()?.resumption.get()?.get()
    }

    /// Puts back what belongs to no model, and ties the saved data to the new run.
    fn attach(&self, vm: &Vm, root: Root) -> Result<()> {
        self.root_fields.iter().for_each(|&(record, index)| record.field(index).set(root.into()));
        with_gensym_counter(vm, |counter| counter.set(self.run.gensyms));
        random::restore(vm, self.run.shared_streams)
    }

    /// Whether the model's time advance may have been changed since it was resumed.
    fn is_changed(&self, model: Model, timing: Timing) -> bool {
        match (self.states.get(&model), timing) {
            (Some(values), _) => *values != values_of(model),
            (None, Timing::Saved { advance, .. }) => {
                model.try_state().and_then(|state| time::from_value(state.sigma().get())) != Some(advance)
            }
            (None, Timing::Elapsed(_)) => false,
        }
    }
}

/// Hands the root the saved runs that these models hold. The clock and the streams are those of the first.
pub fn take_resumptions(vm: &Vm, root: Root, models: &[Model]) -> Result<Option<StartingPoint>> {
    let resumptions: Vec<_> = models.iter().copied().filter_map(Resumption::of).collect();
    let Some(first) = resumptions.first() else { return Ok(None) };
    resumptions.iter().rev().try_for_each(|resumption| resumption.attach(vm, root))?;
    let mut point =
        StartingPoint { state: first.run.state.clone(), timings: Timings::default(), changed: Default::default() };
    for resumption in resumptions {
        let timings = resumption.timings.take();
        let changed = timings.iter().filter(|&(model, timing)| resumption.is_changed(model, timing));
        point.changed.extend(changed.map(|(model, _)| model));
        // The first are moved, since a copy would be as large as they are.
        if point.timings.keys().len() == 0 {
            point.timings = timings;
        } else {
            point.timings.extend(timings.iter());
        }
    }
    models.iter().for_each(|model| model.extras().resumption.set(None));
    Ok(Some(point))
}

impl Object for Resumption {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.run.shared_streams);
        tracer.visit_all(self.timings.borrow().keys().copied());
        tracer.visit_all(self.root_fields.iter().map(|&(record, _)| record));
        tracer.visit_all(self.states.values().flatten().copied());
    }

    fn extra_bytes(&self) -> usize {
        self.timings.borrow().keys().len() * size_of::<(Model, Timing)>()
    }

    fn label(&self) -> Cow<'static, str> {
        "saved run".into()
    }
}
