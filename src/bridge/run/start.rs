//! How a run starts, and how it is put back to its start or to another time.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Generations, Root, Runs, Snapshot};
use crate::bridge::model::{Model, kernel};
use crate::engine::{self, Counts, Coupled, Mode, Options, Run, Status, Timing, preorder};
use crate::scheme::data::Result;
use crate::scheme::data::heap::Tracer;
use crate::scheme::runtime::{port, random};
use crate::scheme::vm::Vm;

/// What a script may say about a run.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub mode: Option<Mode>,
    pub seed: Option<u64>,
    pub resolution: Option<f64>,
}

/// What a run has beside its models.
#[derive(Clone)]
pub struct RunState {
    /// With the clock and the counts.
    pub options: Options,
    pub seed: u64,
    pub generations: Generations,
}

/// A model that is not here is at the beginning of its time advance.
pub type Timings = FxHashMap<Model, Timing>;

/// Where a run is to start: at time 0, or where a saved one stood.
pub struct StartingPoint {
    pub state: RunState,
    pub timings: Timings,
    /// The models whose timings may be out of date.
    pub changed: FxHashSet<Model>,
}

/// What `reset` goes back to.
pub(super) struct Start {
    pub(super) snapshot: Snapshot,
    state: RunState,
    timings: Timings,
    /// The models to schedule anew.
    changed: Vec<Model>,
}

impl Start {
    pub(super) fn visit(&self, tracer: &mut Tracer) {
        self.snapshot.visit(tracer);
        tracer.visit_all(self.timings.keys().copied());
    }
}

impl Root {
    /// Takes the present states of `top` as those of time 0, or of the point that `find_resumed` finds in its models.
    pub fn initialize(
        self,
        vm: &mut Vm,
        top: Model,
        choices: Choices,
        find_resumed: impl FnOnce(&Vm, &[Model]) -> Result<Option<StartingPoint>>,
    ) -> Result<()> {
        let models = preorder(top)?;
        take_from_earlier_runs(vm, top, &models)?;
        // Only these can have been resumed, or have a stream or an elapsed time. In a large model they are few.
        let with_extras: Vec<_> = models.iter().copied().filter(|model| model.existing_extras().is_some()).collect();
        let resumed = find_resumed(vm, &with_extras)?;
        let options = self.choose_options(vm, &models, choices, resumed.as_ref().map(|run| run.state.options));
        let StartingPoint { state, mut timings, changed } =
            resumed.unwrap_or_else(|| time_zero(vm, &with_extras, choices));
        timings.extend(take_elapsed_times(&with_extras));
        let start = Rc::new(Start {
            snapshot: Snapshot::take(vm, &models),
            state: RunState { options, ..state },
            timings,
            changed: models.iter().copied().filter(|model| changed.contains(model)).collect(),
        });
        drop(models);
        self.0.start.replace(Some(start.clone()));
        self.begin_at_start(vm, top, &start, start.state.seed)
    }

    /// The script's choice comes first, then the command line's, then that of the resumed run.
    fn choose_options(self, vm: &Vm, models: &[Model], choices: Choices, resumed: Option<Options>) -> Options {
        let runs = vm.singleton::<Runs>();
        let asked_mode = choices.mode.or(runs.mode.get()).or(resumed.map(|options| options.mode));
        let mode = asked_mode.unwrap_or_else(|| default_mode(vm, models));
        self.0.is_classic_by_default.set(asked_mode.is_none() && mode == Mode::Classic);
        let resumed = resumed.unwrap_or_default();
        Options { mode, resolution: choices.resolution.or(runs.resolution.get()).or(resumed.resolution), ..resumed }
    }

    /// A run that has not moved has not used up the elapsed times that its models were given.
    fn return_elapsed_times(self) {
        let Some(start) = self.start() else { return };
        if start.state.options.clock != self.clock() || start.state.options.counts != self.counts() {
            return;
        }
        for (model, timing) in &start.timings {
            if let Timing::Elapsed(elapsed) = *timing
                && model.initial_elapsed() == 0.0
            {
                model.extras().elapsed.set(elapsed);
            }
        }
    }

    fn start(self) -> Option<Rc<Start>> {
        self.0.start.borrow().clone()
    }

    pub fn state(self) -> RunState {
        let at_start = self.start().map(|start| start.state.options).unwrap_or_default();
        RunState {
            options: Options { clock: self.clock(), counts: self.counts(), ..at_start },
            seed: self.0.seed.get(),
            generations: self.0.generations.borrow().clone(),
        }
    }

    /// Goes back to the start, with new random streams if a seed is given.
    pub fn reset(self, vm: &mut Vm, seed: Option<u64>) -> Result<()> {
        let (Some(top), Some(start)) = (self.top(), self.start()) else {
            return Err(engine::Error::NotInitialized.into());
        };
        self.restore_models(vm, &start.snapshot)?;
        let seed = seed.map(|seed| random::combined_seed(vm, seed));
        if let Some(seed) = seed {
            random::restart_streams(vm, seed);
            preorder(top)?.into_iter().for_each(Model::forget_stream);
        }
        self.begin_at_start(vm, top, &start, seed.unwrap_or(start.state.seed))?;
        self.announce_rewind(vm)
    }

    /// Goes back to where a run of the same model once stood.
    pub fn rewind(self, vm: &mut Vm, snapshot: &Snapshot, state: &RunState, timings: &Timings) -> Result<()> {
        let top = self.top().ok_or(engine::Error::<Model>::NotInitialized)?;
        self.restore_models(vm, snapshot)?;
        self.begin(vm, top, state.clone(), timings)?;
        self.announce_rewind(vm)
    }

    fn restore_models(self, vm: &Vm, snapshot: &Snapshot) -> Result<()> {
        if self.status() == Status::Stepping {
            return Err(engine::Error::Reentered.into());
        }
        snapshot.restore(vm)
    }

    fn announce_rewind(self, vm: &mut Vm) -> Result<()> {
        self.attachments().iter().try_for_each(|attachment| attachment.rewound(vm))
    }

    fn begin_at_start(self, vm: &mut Vm, top: Model, start: &Start, seed: u64) -> Result<()> {
        self.attachments().iter().for_each(|attachment| attachment.starting());
        self.begin(vm, top, RunState { seed, ..start.state.clone() }, &start.timings)?;
        start.changed.iter().for_each(|model| model.touch());
        Ok(())
    }

    /// Has the engine schedule every model.
    fn begin(self, vm: &mut Vm, top: Model, state: RunState, timings: &Timings) -> Result<()> {
        self.0.seed.set(state.seed);
        self.0.generations.take();
        self.0.shared_states.take();
        let mut shared_states = Vec::new();
        let timing = |_: &mut Vm, model: Model| {
            if model.existing_extras().is_some_and(|extras| extras.is_state_shared.get()) {
                shared_states.push(model);
            }
            timings.get(&model).copied().unwrap_or(Timing::Elapsed(0.0))
        };
        self.with_engine(vm, |vm| Run::initialize(self, vm, top, state.options, timing))?;
        self.0.shared_states.borrow_mut().extend(shared_states);
        self.0.generations.replace(state.generations);
        Ok(())
    }
}

/// Refuses models that are in the middle of a step, and warns of those that have run.
fn take_from_earlier_runs(vm: &Vm, top: Model, models: &[Model]) -> Result<()> {
    let mut earlier_runs: Vec<_> = models.iter().filter_map(|model| model.node.run()).collect();
    earlier_runs.dedup();
    if earlier_runs.iter().any(|root| root.status() == Status::Stepping) {
        return Err(engine::Error::Busy { model: top }.into());
    }
    if earlier_runs.iter().any(|root| root.counts() != Counts::default()) {
        let advice = "to repeat a run, use (send ROOT reset)";
        port::warn(vm, &format!("warning: {} has run before, and starts from its present state; {advice}", top.name()));
    }
    earlier_runs.into_iter().for_each(Root::return_elapsed_times);
    Ok(())
}

/// A run at time 0, whose models draw from new streams.
fn time_zero(vm: &Vm, models: &[Model], choices: Choices) -> StartingPoint {
    for model in models {
        model.forget_stream();
        model.extras().aliases.take();
    }
    let seed = choices.seed.map_or_else(|| random::seed(vm), |seed| random::combined_seed(vm, seed));
    let state = RunState { options: Options::default(), seed, generations: Generations::default() };
    StartingPoint { state, timings: Timings::default(), changed: FxHashSet::default() }
}

/// What `set-e` has given the models. It holds for one run.
fn take_elapsed_times(models: &[Model]) -> impl Iterator<Item = (Model, Timing)> {
    models.iter().filter_map(|&model| match model.extras().elapsed.take() {
        0.0 => None,
        elapsed => Some((model, Timing::Elapsed(elapsed))),
    })
}

/// Parallel if any model takes bags.
fn default_mode(vm: &Vm, models: &[Model]) -> Mode {
    if !models.iter().chain(&kernel::within_init_cells(models)).any(|model| model.takes_bags()) {
        return Mode::Classic;
    }
    let mut coupled = models.iter().filter_map(|&model| Coupled::of(model));
    if let Some(ordered) = coupled.find(|coupled| coupled.selects() || coupled.priority().is_some()) {
        let ignored = if ordered.selects() { "select function" } else { "priority" };
        let path = ordered.model().brief_path();
        let cause = "the run is parallel, as it holds a parallel model";
        port::warn(vm, &format!("warning: {cause}, and so ignores the {ignored} of {path}; ask for a 'mode"));
    }
    Mode::Parallel
}
