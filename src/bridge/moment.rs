//! Where a run stood when it was saved. A resumed model holds this until its next run starts from there.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::{Function, Model};
use super::root::Root;
use super::streams::Generations;
use crate::engine::{Options, Timing};
use crate::scheme::builtins::symbols;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Record, Result, Value};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

/// What a run has beside its models.
#[derive(Clone)]
pub struct Moment {
    pub options: Options,
    pub seed: u64,
    pub generations: Generations,
    pub shared_streams: Value,
    /// Models that are made during a run often take their names from `gensym`.
    pub gensyms: u64,
}

pub struct Resumption {
    pub moment: Moment,
    pub timings: FxHashMap<Model, Timing>,
    /// The fields that held the saved run's root, as that of a level does.
    pub root_fields: Vec<(&'static Record, usize)>,
    /// The states of the models with a time-advance function. That may draw random numbers, so it is not asked.
    states: FxHashMap<Model, Vec<Value>>,
}

impl Root {
    pub(super) fn moment(self, vm: &Vm) -> Moment {
        Moment {
            options: Options { clock: self.clock(), counts: self.counts(), ..self.options() },
            seed: self.seed(),
            generations: self.generations().borrow().clone(),
            shared_streams: random::save(vm),
            gensyms: symbols::with_gensym_counter(vm, Cell::get),
        }
    }
}

fn values_of(model: Model) -> Vec<Value> {
    model.try_state().iter().flat_map(|state| state.0.values()).collect()
}

impl Resumption {
    pub fn new(moment: Moment, timings: FxHashMap<Model, Timing>, root_fields: Vec<(&'static Record, usize)>) -> Self {
        let computing = timings.keys().filter(|model| model.function(Function::TimeAdvance).is_some());
        let states = computing.map(|&model| (model, values_of(model))).collect();
        Resumption { moment, timings, root_fields, states }
    }

    /// Those that the models hold, in their order.
    pub fn among(models: impl IntoIterator<Item = Model>) -> Vec<Rc<Resumption>> {
        models.into_iter().filter_map(|model| model.existing_extras()?.resumption.borrow().clone()).collect()
    }

    /// Puts back what belongs to no model, and ties the saved data to the new run.
    pub fn attach(&self, vm: &Vm, root: Root) -> Result<()> {
        self.root_fields.iter().for_each(|&(record, index)| record.field(index).set(root.into()));
        symbols::with_gensym_counter(vm, |counter| counter.set(self.moment.gensyms));
        random::restore(vm, self.moment.shared_streams)
    }

    /// The models whose time advance may have been changed since they were resumed.
    pub fn changed_models(&self) -> impl Iterator<Item = Model> {
        let is_changed = |model: Model, timing: Timing| match (self.states.get(&model), timing) {
            (Some(values), _) => *values != values_of(model),
            (None, Timing::Saved { advance, .. }) => {
                model.try_state().and_then(|state| super::time::from_value(state.sigma().get())) != Some(advance)
            }
            (None, Timing::Elapsed(_)) => false,
        };
        self.timings.iter().filter(move |&(&model, &timing)| is_changed(model, timing)).map(|(&model, _)| model)
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.moment.shared_streams);
        tracer.visit_all(self.timings.keys().copied());
        tracer.visit_all(self.root_fields.iter().map(|&(record, _)| record));
        tracer.visit_all(self.states.values().flatten().copied());
    }
}
