//! The root co-ordinator: one run of one model, as a Scheme object.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::breakpoints::Breakpoints;
use super::content::Loans;
use super::history::History;
use super::model::Model;
use super::moment::Resumption;
use super::snapshot::Snapshot;
use super::streams::Generations;
use super::{activation, kernel, time};
use crate::engine::{self, Coupled, Listener, Mode, Options, Outcome, Run, Status, Timing, preorder};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Cause, Error, Instance, Object, Result, Singleton, Symbol, Value, from_value, typed};
use crate::scheme::runtime::{port, random};
use crate::scheme::vm::Vm;

/// A listener of runs.
pub trait Observer: Listener<Model> {
    /// Reports every value held.
    fn visit(&self, _tracer: &mut Tracer) {}

    /// The program has control again.
    fn pause(&self) -> Result<()> {
        Ok(())
    }
}

/// What holds for all the runs of an interpreter.
#[derive(Default)]
pub struct Runs {
    /// No run goes past this time.
    pub until: Cell<Option<f64>>,
    /// For runs that do not name their own.
    pub mode: Cell<Option<Mode>>,
    pub resolution: Cell<Option<f64>>,
    /// The seconds that one unit of time takes.
    pub realtime: Cell<Option<f64>>,
    /// Whether the program ends where its first run is ready to start.
    pub ends_program: Cell<bool>,
    pub shows_progress: Cell<bool>,
    pub instant_limit: Cell<Option<u64>>,
    /// Whether summaries are left out.
    pub is_quiet: Cell<bool>,
    pub observers: RefCell<Vec<Rc<dyn Observer>>>,
    /// The one last initialized or run, outside any other.
    pub latest: Cell<Option<Root>>,
}

impl Runs {
    pub fn allow_steps(&self) -> Result<()> {
        if self.ends_program.get() { Err(Error::caused(Cause::Exit(0), "the first run is ready")) } else { Ok(()) }
    }
}

impl Singleton for Runs {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.latest.get());
        self.observers.borrow().iter().for_each(|observer| observer.visit(tracer));
    }
}

/// What a script may say about a run.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub mode: Option<Mode>,
    pub seed: Option<u64>,
    pub resolution: Option<f64>,
}

/// What `reset` goes back to.
struct Start {
    snapshot: Snapshot,
    options: Options,
    seed: u64,
    /// The models that do not start at the beginning of their time advance.
    timings: FxHashMap<Model, Timing>,
    generations: Generations,
    /// Resumed models whose saved times may be out of date.
    changed: Vec<Model>,
}

pub struct RootObject {
    data: RootData,
    instance: Instance,
}
typed!(RootObject, super::ROOT, "a root co-ordinator");

#[derive(Default)]
struct RootData {
    run: Run<Model>,
    loans: Loans,
    start: RefCell<Option<Rc<Start>>>,
    seed: Cell<u64>,
    /// Whether a warning is due if a parallel model joins.
    is_classic_by_default: Cell<bool>,
    generations: RefCell<Generations>,
    /// Models whose states may have been changed without their knowing.
    exposed: RefCell<Vec<Model>>,
    output_handlers: RefCell<Vec<Value>>,
    observers: RefCell<Vec<Rc<dyn Observer>>>,
    breakpoints: Rc<Breakpoints>,
    history: History,
    realtime: Cell<Option<f64>>,
}

#[derive(Clone, Copy)]
pub struct Root(&'static RootObject);

from_value!(Root, "a root co-ordinator", |value| value.get().map(Root));

pub fn mode_name(mode: Mode) -> &'static str {
    if mode == Mode::Classic { "classic" } else { "parallel" }
}

impl Root {
    pub fn new(instance: Instance) -> Root {
        Root(allocate(RootObject { instance, data: RootData::default() }))
    }

    #[inline(always)]
    pub(super) fn loans(self) -> &'static Loans {
        &self.0.data.loans
    }

    /// From the next call on, these hear this run.
    pub fn observers(self) -> &'static RefCell<Vec<Rc<dyn Observer>>> {
        &self.0.data.observers
    }

    pub fn breakpoints(self) -> &'static Breakpoints {
        &self.0.data.breakpoints
    }

    pub fn history(self) -> &'static History {
        &self.0.data.history
    }

    /// The seconds that one unit of time takes, if the run is paced.
    pub fn realtime(self) -> &'static Cell<Option<f64>> {
        &self.0.data.realtime
    }

    pub(super) fn generations(self) -> &'static RefCell<Generations> {
        &self.0.data.generations
    }

    /// Those that the run started with.
    pub(super) fn options(self) -> Options {
        self.0.data.start.borrow().as_ref().map(|start| start.options).unwrap_or_default()
    }

    pub fn seed(self) -> u64 {
        self.0.data.seed.get()
    }

    /// Lets `work` use the engine, which may then call Scheme.
    pub fn drive<T>(
        self,
        vm: &mut Vm,
        work: impl FnOnce(&mut Vm) -> std::result::Result<T, engine::Error<Model>>,
    ) -> Result<T> {
        let mut observers = Vec::new();
        if self.status() != Status::Stepping {
            let runs = vm.singleton::<Runs>();
            self.set_instant_limit(runs.instant_limit.get());
            self.retain_listeners(|_| false);
            observers.extend(runs.observers.borrow().iter().chain(&*self.observers().borrow()).cloned());
            if !self.breakpoints().is_empty() {
                observers.push(self.0.data.breakpoints.clone());
            }
            observers.iter().for_each(|observer| self.add_listener(observer.clone()));
            self.0.data.exposed.borrow_mut().retain(|model| model.node.run() == Some(self));
            self.0.data.exposed.borrow().iter().for_each(|model| model.touch());
            if activation::root().is_none() {
                runs.latest.set(Some(self));
            }
        }
        let result = activation::within(vm, Some(self), |vm| {
            vm.reuse_for_results(self.loans().output);
            Ok(work(vm)?)
        });
        let paused = observers.iter().try_for_each(|observer| observer.pause());
        result.and_then(|value| paused.map(|()| value))
    }

    /// Takes the present states of `top` as those of time 0 or, if it was resumed, of the saved clock.
    pub fn initialize(self, vm: &mut Vm, top: Model, choices: Choices) -> Result<()> {
        let models = preorder(top)?;
        let mut earlier_runs: Vec<_> = models.iter().filter_map(|model| model.node.run()).collect();
        earlier_runs.dedup();
        if earlier_runs.iter().any(|root| root.status() == Status::Stepping) {
            return Err(engine::Error::Busy { model: top }.into());
        } else if earlier_runs.iter().any(|root| root.counts() != Default::default()) {
            let name = top.name();
            port::warn(
                vm,
                &format!(
                    "warning: {name} has run before, and starts from its present state; to repeat a run, use (send ROOT reset)"
                ),
            );
        }
        earlier_runs.iter().for_each(|root| root.return_elapsed_times());
        let runs = vm.singleton::<Runs>();
        let unusual: Vec<_> = models.iter().copied().filter(|model| model.existing_extras().is_some()).collect();
        let with_extras = || unusual.iter().map(|&model| (model, model.extras()));
        let resumptions = Resumption::among(unusual.iter().copied());
        let moment = resumptions.first().map(|first| &first.moment);
        let asked_mode = choices.mode.or(runs.mode.get()).or(moment.map(|moment| moment.options.mode));
        let mode = asked_mode.unwrap_or_else(|| default_mode(vm, &models));
        let saved = moment.map(|moment| moment.options).unwrap_or_default();
        let resolution = choices.resolution.or(runs.resolution.get()).or(saved.resolution);
        if moment.is_none() {
            with_extras().for_each(|(model, extras)| {
                model.forget_stream();
                extras.aliases.take();
            });
        }
        resumptions.iter().rev().try_for_each(|resumption| resumption.attach(vm, self))?;
        let changed: FxHashSet<_> = resumptions.iter().flat_map(|resumption| resumption.changed_models()).collect();
        let saved_timings = resumptions.iter().flat_map(|it| it.timings.iter().map(|(&model, &times)| (model, times)));
        let seed = choices.seed.map_or_else(|| random::seed(vm), |seed| random::combined_seed(vm, seed));
        let elapsed =
            with_extras().map(|(model, extras)| (model, extras.elapsed.take())).filter(|&(_, elapsed)| elapsed != 0.0);
        let start = Rc::new(Start {
            timings: saved_timings.chain(elapsed.map(|(model, elapsed)| (model, Timing::Elapsed(elapsed)))).collect(),
            snapshot: Snapshot::take(vm, &models),
            options: Options { mode, resolution, ..saved },
            seed: moment.map_or(seed, |moment| moment.seed),
            generations: moment.map(|moment| moment.generations.clone()).unwrap_or_default(),
            changed: models.iter().copied().filter(|model| changed.contains(model)).collect(),
        });
        with_extras().for_each(|(_, extras)| drop(extras.resumption.take()));
        self.0.data.is_classic_by_default.set(asked_mode.is_none() && mode == Mode::Classic);
        self.0.data.start.replace(Some(start.clone()));
        drop(models);
        self.begin_at_start(vm, top, &start, start.seed)
    }

    /// A run that has not moved has not used up the elapsed times that its models were given.
    fn return_elapsed_times(self) {
        let start = self.0.data.start.borrow();
        let unmoved = start.iter().filter(|it| (it.options.clock, it.options.counts) == (self.clock(), self.counts()));
        for (model, timing) in unmoved.flat_map(|start| &start.timings) {
            if let Timing::Elapsed(elapsed) = *timing
                && model.initial_elapsed() == 0.0
            {
                model.extras().elapsed.set(elapsed);
            }
        }
    }

    fn begin_at_start(self, vm: &mut Vm, top: Model, start: &Start, seed: u64) -> Result<()> {
        self.history().clear();
        self.begin(vm, top, start.options, &start.timings, seed)?;
        self.generations().replace(start.generations.clone());
        start.changed.iter().for_each(|model| model.touch());
        Ok(())
    }

    pub(super) fn begin(
        self,
        vm: &mut Vm,
        top: Model,
        options: Options,
        timings: &FxHashMap<Model, Timing>,
        seed: u64,
    ) -> Result<()> {
        self.0.data.seed.set(seed);
        self.0.data.generations.take();
        let mut exposed = Vec::new();
        let timing = |_: &mut Vm, model: Model| {
            exposed.extend(model.existing_extras().is_some_and(|extras| extras.is_exposed.get()).then_some(model));
            timings.get(&model).copied().unwrap_or(Timing::Elapsed(0.0))
        };
        self.0.data.exposed.take();
        self.drive(vm, |vm| Run::initialize(self, vm, top, options, timing))?;
        self.0.data.exposed.borrow_mut().extend(exposed);
        Ok(())
    }

    /// Goes back to the start, with new random streams if a seed is given.
    pub fn reset(self, vm: &mut Vm, seed: Option<u64>) -> Result<()> {
        let (Some(top), Some(start)) = (self.top(), self.0.data.start.borrow().clone()) else {
            return Err(engine::Error::NotInitialized.into());
        };
        if self.status() == Status::Stepping {
            return Err(engine::Error::Reentered.into());
        }
        start.snapshot.restore(vm)?;
        let seed = seed.map(|seed| random::combined_seed(vm, seed));
        if let Some(seed) = seed {
            random::restart_streams(vm, seed);
            preorder(top)?.into_iter().for_each(Model::forget_stream);
        }
        self.begin_at_start(vm, top, &start, seed.unwrap_or(start.seed))?;
        self.breakpoints().take_bearings(vm)
    }

    /// Whether an event is scheduled at or before the time, and before `--until` ends the run.
    pub fn has_event_by(self, vm: &Vm, time: f64) -> bool {
        self.next_time() <= time.min(vm.singleton::<Runs>().until.get().unwrap_or(f64::MAX)).min(f64::MAX)
    }

    pub fn unless_interrupted(self, vm: &Vm, outcome: Outcome) -> Result<Outcome> {
        if outcome != Outcome::Interrupted {
            return Ok(outcome);
        }
        vm.interrupt.store(false, Ordering::Relaxed);
        Err(Error::interrupted().note(format!(
            "the run stopped between steps at time {}, and can be continued",
            time::to_string(self.clock())
        )))
    }

    /// Brings the schedule up to date with what was changed from outside.
    pub fn catch_up(self, vm: &mut Vm) -> Result<()> {
        self.drive(vm, |vm| self.settle(vm))
    }

    pub fn expose(self, model: Model) {
        let mut exposed = self.0.data.exposed.borrow_mut();
        // Models may come and go without end within one call, so the list is weeded before it grows.
        if exposed.len() == exposed.capacity() {
            let mut seen = FxHashSet::default();
            exposed.retain(|&model| model.node.run() == Some(self) && seen.insert(model));
            exposed.reserve(seen.len());
        }
        exposed.push(model);
    }

    pub fn on_output(self, handler: Value) {
        let mut handlers = self.0.data.output_handlers.borrow_mut();
        if !handlers.contains(&handler) {
            handlers.push(handler);
        }
    }

    pub(super) fn announce_output(self, vm: &mut Vm, port: Symbol, value: Value) -> Result<()> {
        for index in 0.. {
            let Some(handler) = self.0.data.output_handlers.borrow().get(index).copied() else { break };
            activation::enter(None);
            vm.call_within(handler, [time::to_value(self.clock()), port.into(), value]).map_err(|error| {
                error.note(format!("in the on-output procedure, at time {}", time::to_string(self.clock())))
            })?;
        }
        Ok(())
    }

    /// A model joins the run while that is under way.
    pub(super) fn welcome(self, vm: &Vm, model: Model) {
        let extras = model.extras();
        extras.generation.set(self.0.data.generations.borrow_mut().next(model, self.clock()));
        if extras.is_exposed.get() {
            self.expose(model);
        }
        if model.takes_bags() && self.0.data.is_classic_by_default.take() {
            let path = model.brief_path();
            port::warn(
                vm,
                &format!(
                    "warning: the parallel model {path} joins a classic run, and gets bags of one; ask for a 'mode"
                ),
            );
        }
    }

    /// One line on how the run stands.
    pub fn summary(self) -> String {
        let engine::Counts { internal, external, confluent, steps } = self.counts();
        let name = self.top().map_or_else(String::new, |top| format!("{}: ", top.name()));
        let confluent = if self.mode() == Mode::Parallel { format!(", {confluent} confluent") } else { String::new() };
        let next = match self.next_time() {
            f64::INFINITY => "nothing is scheduled".to_owned(),
            next => format!("the next event is at {}", time::to_string(next)),
        };
        let (mode, clock, plural) =
            (mode_name(self.mode()), time::to_string(self.clock()), if steps == 1 { "" } else { "s" });
        format!(
            "{name}{mode} run to time {clock} in {steps} step{plural} ({internal} internal, {external} external{confluent}); {next}"
        )
    }
}

fn default_mode(vm: &Vm, models: &[Model]) -> Mode {
    if !models.iter().chain(&kernel::within_init_cells(models)).any(|model| model.takes_bags()) {
        return Mode::Classic;
    }
    let mut coupled = models.iter().filter_map(|&model| Coupled::of(model));
    if let Some(ordered) = coupled.find(|coupled| coupled.selects() || coupled.priority().is_some()) {
        let (what, path) =
            (if ordered.selects() { "select function" } else { "priority" }, ordered.model().brief_path());
        port::warn(
            vm,
            &format!(
                "warning: the run is parallel, as it holds a parallel model, and so ignores the {what} of {path}; ask for a 'mode"
            ),
        );
    }
    Mode::Parallel
}

impl Deref for Root {
    type Target = Run<Model>;

    #[inline(always)]
    fn deref(&self) -> &Run<Model> {
        &self.0.data.run
    }
}

impl PartialEq for Root {
    fn eq(&self, other: &Root) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Root {}

impl From<Root> for Value {
    fn from(root: Root) -> Value {
        root.0.into()
    }
}

impl Object for RootObject {
    fn visit(&self, tracer: &mut Tracer) {
        self.instance.visit(tracer);
        self.data.history.visit(tracer);
        self.data.breakpoints.visit(tracer);
        self.data.observers.borrow().iter().for_each(|observer| observer.visit(tracer));
        self.data.run.visit(tracer);
        self.data.loans.visit(tracer);
        self.data.start.borrow().iter().for_each(|start| start.snapshot.visit(tracer));
        tracer.visit_all(self.data.exposed.borrow().iter().copied());
        tracer.visit_all(self.data.output_handlers.borrow().iter().copied());
    }

    fn label(&self) -> Cow<'static, str> {
        let class = self.instance.label();
        let state =
            |top: Model| format!("{class} of {} at time {}", top.name(), time::to_string(self.data.run.clock())).into();
        self.data.run.top().map(state).unwrap_or(class.clone())
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }
}
