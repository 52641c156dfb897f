//! How a run starts, and how it is put back to its start or to another time.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Generations, GivenSeeds, Root, Runs, SavedAttachments, Snapshot, Timings, WarmUp, current};
use crate::bridge::model::{Aliases, Model, kernel};
use crate::engine::{self, Counts, Coupled, Mode, Options, Run, Status, Timing, preorder};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Result, Symbol, Value};
use crate::scheme::runtime::{port, random};
use crate::scheme::vm::Vm;

/// What a script may say about a run.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub mode: Option<Mode>,
    pub seed: Option<u64>,
    pub resolution: Option<f64>,
    pub warm_up: Option<f64>,
    pub reverses_ties: Option<bool>,
}

/// What a run has beside its models.
#[derive(Clone, Default)]
pub struct RunState {
    /// With the clock and the counts.
    pub options: Options,
    pub reverses_ties: bool,
    pub warm_up: Option<WarmUp>,
    pub seed: u64,
    /// What the seed was made from. A file of the first format may not tell.
    pub given_seeds: Option<GivenSeeds>,
    pub generations: Generations,
}

/// Where a run is to start: at time 0, or where a saved one stood.
#[derive(Default)]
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
        // In a large model these are few, and each pass over all would miss the cache.
        let (mut used, mut coupled) = (Vec::new(), Vec::new());
        for &model in &models {
            if model.node.run().is_some() || model.is_at_start() || model.existing_extras().is_some() {
                used.push(model);
            }
            coupled.extend(Coupled::of(model));
        }
        take_from_earlier_runs(vm, top, &used)?;
        // Only these can have been resumed, or have a stream or an elapsed time.
        let with_extras: Vec<_> = used.iter().copied().filter(|model| model.existing_extras().is_some()).collect();
        let resumed = find_resumed(vm, &with_extras)?;
        let is_resumed = resumed.is_some();
        let StartingPoint { mut state, mut timings, changed } = resumed.unwrap_or_default();
        let default_mode = || default_mode(vm, &models, &with_extras, &coupled);
        self.choose_options(vm, choices, default_mode, is_resumed, &mut state);
        self.choose_seed(vm, &with_extras, GivenSeeds::new(vm, choices.seed), is_resumed, &mut state);
        Model::undo_earlier_starts(vm, &used, state.seed);
        timings.extend(take_elapsed_times(&with_extras));
        let start = Rc::new(Start {
            snapshot: self.with_own_streams(vm, |vm| Snapshot::take(vm, &models)),
            state,
            timings,
            changed: models.iter().copied().filter(|model| changed.contains(model)).collect(),
        });
        drop((with_extras, coupled));
        self.0.start.replace(Some(start.clone()));
        self.begin_at_start(vm, &models, &used, &start, start.state.clone())
    }

    /// The script's choice comes first, then the command line's, then that of the resumed run.
    fn choose_options(
        self,
        vm: &Vm,
        choices: Choices,
        default_mode: impl FnOnce() -> Mode,
        is_resumed: bool,
        state: &mut RunState,
    ) {
        let (runs, options) = (vm.singleton::<Runs>(), &mut state.options);
        let asked_mode = choices.mode.or(runs.mode.get()).or(is_resumed.then_some(options.mode));
        options.mode = asked_mode.unwrap_or_else(default_mode);
        self.0.is_classic_by_default.set(asked_mode.is_none() && options.mode == Mode::Classic);
        options.resolution = choices.resolution.or(runs.resolution.get()).or(options.resolution);
        state.reverses_ties = choices.reverses_ties.or(runs.reverses_ties.get()).unwrap_or(state.reverses_ties);
        // A run within a transition is part of that model's work, and not of the study.
        let for_all = runs.warm_up.get().filter(|_| current::root().is_none());
        state.warm_up = WarmUp::choose(choices.warm_up.or(for_all), state.warm_up, options.clock);
    }

    /// A resumed run goes on with its streams, unless it is given another seed than it had.
    fn choose_seed(self, vm: &Vm, models: &[Model], given: GivenSeeds, is_resumed: bool, state: &mut RunState) {
        if is_resumed && !state.given_seeds.is_some_and(|saved| given.replace(vm, saved)) {
            return self.seed_period_streams(None);
        }
        (state.seed, state.given_seeds) = (given.combined(vm), Some(given));
        self.seed_period_streams(given.script.map(|_| state.seed));
        if is_resumed {
            random::restart_streams(vm, state.seed);
            models.iter().for_each(|model| model.extras().stream.set(None));
        } else {
            models.iter().for_each(|model| model.forget_stream());
            models.iter().for_each(|model| model.extras().aliases.set(Aliases::default()));
        }
    }

    /// A run that has not moved has not used up the elapsed times that its models were given.
    fn return_elapsed_times(self) {
        let Some(start) = self.start() else { return };
        if start.state.options.clock != self.clock() || start.state.options.counts != self.counts() {
            return;
        }
        for (model, timing) in start.timings.iter() {
            if let Timing::Elapsed(elapsed) = timing
                && model.initial_elapsed() == 0.0
            {
                model.extras().elapsed.set(elapsed);
            }
        }
    }

    fn start(self) -> Option<Rc<Start>> {
        self.0.start.borrow().clone()
    }

    /// 0, unless it was resumed.
    pub(super) fn start_time(self) -> f64 {
        self.start().map_or(0.0, |start| start.state.options.clock)
    }

    /// What a variable of a model held when the run started, if that is known.
    pub fn value_at_start(self, model: Model, variable: Symbol) -> Option<Value> {
        let start = self.start()?;
        let mut namesakes = start.snapshot.values_in_models_named(model.lazy_name(), variable);
        namesakes.find(|&(namesake, _)| namesake == model).map(|(_, value)| value)
    }

    pub fn state(self) -> RunState {
        let at_start = self.start().map(|start| start.state.clone()).unwrap_or_default();
        RunState {
            options: Options { clock: self.clock(), counts: self.counts(), ..at_start.options },
            reverses_ties: at_start.reverses_ties,
            warm_up: self.0.warm_up.get(),
            given_seeds: self.0.given_seeds.get(),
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
        let (models, mut state) = (preorder(top)?, start.state.clone());
        if seed.is_some() {
            let given = GivenSeeds::new(vm, seed);
            (state.seed, state.given_seeds) = (given.combined(vm), Some(given));
            self.with_own_streams(vm, |vm| random::restart_streams(vm, state.seed));
            models.iter().for_each(|model| model.forget_stream());
        }
        self.begin_at_start(vm, &models, &models, &start, state)?;
        self.announce_rewind(vm)
    }

    /// Goes back to where a run of the same model once stood.
    pub fn rewind(
        self,
        vm: &mut Vm,
        snapshot: &Snapshot,
        state: &RunState,
        timings: &Timings,
        saved: &SavedAttachments,
    ) -> Result<()> {
        let top = self.top().ok_or(engine::Error::<Model>::NotInitialized)?;
        self.restore_models(vm, snapshot)?;
        self.attachments().iter().try_for_each(|attachment| attachment.restored(self, saved))?;
        let models = preorder(top)?;
        self.begin(vm, &models, &models, state.clone(), timings)?;
        self.announce_rewind(vm)
    }

    fn restore_models(self, vm: &mut Vm, snapshot: &Snapshot) -> Result<()> {
        if self.status() == Status::Stepping {
            return Err(engine::Error::Reentered.into());
        }
        self.with_own_streams(vm, |vm| snapshot.restore(vm))
    }

    fn announce_rewind(self, vm: &mut Vm) -> Result<()> {
        self.attachments().iter().try_for_each(|attachment| attachment.rewound(vm))
    }

    fn begin_at_start(
        self,
        vm: &mut Vm,
        models: &[Model],
        used: &[Model],
        start: &Start,
        state: RunState,
    ) -> Result<()> {
        self.attachments().iter().try_for_each(|attachment| attachment.starting(vm, self, models[0], &state))?;
        self.begin(vm, models, used, state, &start.timings)?;
        start.changed.iter().for_each(|model| model.touch());
        Ok(())
    }

    /// Has the engine schedule every model. They are given in preorder, and those that have a run are among the `used`.
    fn begin(self, vm: &mut Vm, models: &[Model], used: &[Model], state: RunState, timings: &Timings) -> Result<()> {
        self.0.seed.set(state.seed);
        self.0.given_seeds.set(state.given_seeds);
        self.0.warm_up.set(state.warm_up);
        self.0.calls_past_end.set(0);
        self.set_ties_reversed(state.reverses_ties);
        self.0.generations.take();
        self.0.shared_states.take();
        let mut shared_states = Vec::new();
        let timing = |_: &mut Vm, model: Model| {
            if model.existing_extras().is_some_and(|extras| extras.is_state_shared.get()) {
                shared_states.push(model);
            }
            timings.get(&model).copied().unwrap_or(Timing::Elapsed(0.0))
        };
        self.with_engine(vm, |vm| Run::initialize_listed(self, vm, models, used, state.options, timing))?;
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
    if !earlier_runs.is_empty() {
        models.iter().for_each(|model| model.catch_up());
    }
    earlier_runs.into_iter().for_each(Root::return_elapsed_times);
    Ok(())
}

/// What `set-e` has given the models. It holds for one run.
fn take_elapsed_times(models: &[Model]) -> impl Iterator<Item = (Model, Timing)> {
    models.iter().filter_map(|&model| match model.extras().elapsed.take() {
        0.0 => None,
        elapsed => Some((model, Timing::Elapsed(elapsed))),
    })
}

/// Parallel if any model takes bags.
fn default_mode(vm: &Vm, models: &[Model], with_extras: &[Model], coupled: &[Coupled<Model>]) -> Mode {
    if !models.iter().chain(&kernel::within_init_cells(with_extras)).any(|model| model.takes_bags()) {
        return Mode::Classic;
    }
    if let Some(ordered) = coupled.iter().find(|coupled| coupled.selects() || coupled.priority().is_some()) {
        let ignored = if ordered.selects() { "select function" } else { "priority" };
        let path = ordered.model().brief_path();
        let cause = "the run is parallel, as it holds a parallel model";
        port::warn(vm, &format!("warning: {cause}, and so ignores the {ignored} of {path}; ask for a 'mode"));
    }
    Mode::Parallel
}
