//! The root co-ordinator: one run of one model, as a Scheme object.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::content::Loans;
use super::model::Model;
use super::snapshot::Snapshot;
use super::streams::Generations;
use super::{activation, kernel, time};
use crate::engine::{self, Coupled, Listener, Mode, Options, Outcome, Run, Status, Timing, preorder};
use crate::scheme::class::Instance;
use crate::scheme::error::{Error, Result};
use crate::scheme::heap::{Tracer, allocate};
use crate::scheme::object::{Object, typed};
use crate::scheme::primitive::from_value;
use crate::scheme::singleton::Singleton;
use crate::scheme::symbol::Symbol;
use crate::scheme::value::Value;
use crate::scheme::vm::Vm;
use crate::scheme::{port, random};

/// A listener of runs.
pub trait Observer: Listener<Model> {
    /// Reports every value held.
    fn visit(&self, _tracer: &mut Tracer) {}
}

/// What holds for all the runs of an interpreter.
#[derive(Default)]
pub struct Runs {
    /// No run goes past this time.
    pub until: Cell<Option<f64>>,
    /// For runs that do not name their own.
    pub mode: Cell<Option<Mode>>,
    pub resolution: Cell<Option<f64>>,
    pub instant_limit: Cell<Option<u64>>,
    /// Whether summaries are left out.
    pub is_quiet: Cell<bool>,
    pub observers: RefCell<Vec<Rc<dyn Observer>>>,
    /// The one last initialized or run, outside any other.
    pub latest: Cell<Option<Root>>,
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
    timings: rustc_hash::FxHashMap<Model, Timing>,
}

pub struct RootObject {
    run: Run<Model>,
    loans: Loans,
    instance: Instance,
    start: RefCell<Option<Rc<Start>>>,
    seed: Cell<u64>,
    /// Whether a warning is due if a parallel model joins.
    is_classic_by_default: Cell<bool>,
    generations: RefCell<Generations>,
    /// Models whose states may have been changed without their knowing.
    exposed: RefCell<Vec<Model>>,
    output_handlers: RefCell<Vec<Value>>,
}
typed!(RootObject, super::ROOT, "a root co-ordinator");

#[derive(Clone, Copy)]
pub struct Root(&'static RootObject);

from_value!(Root, "a root co-ordinator", |value| value.get().map(Root));

pub fn mode_name(mode: Mode) -> &'static str {
    if mode == Mode::Classic { "classic" } else { "parallel" }
}

impl Root {
    pub fn new(instance: Instance) -> Root {
        let (run, loans, start, seed, is_classic_by_default, generations, exposed, output_handlers) =
            Default::default();
        Root(allocate(RootObject {
            run,
            loans,
            instance,
            start,
            seed,
            is_classic_by_default,
            generations,
            exposed,
            output_handlers,
        }))
    }

    #[inline(always)]
    pub(super) fn loans(self) -> &'static Loans {
        &self.0.loans
    }

    pub fn seed(self) -> u64 {
        self.0.seed.get()
    }

    /// Lets `work` use the engine, which may then call Scheme.
    pub fn drive<T>(
        self,
        vm: &mut Vm,
        work: impl FnOnce(&mut Vm) -> std::result::Result<T, engine::Error<Model>>,
    ) -> Result<T> {
        if self.status() != Status::Stepping {
            let runs = vm.singleton::<Runs>();
            self.set_instant_limit(runs.instant_limit.get());
            self.retain_listeners(|_| false);
            runs.observers.borrow().iter().for_each(|it| self.add_listener(it.clone()));
            self.0.exposed.borrow_mut().retain(|model| model.node.run() == Some(self));
            self.0.exposed.borrow().iter().for_each(|model| model.touch());
            if activation::root().is_none() {
                runs.latest.set(Some(self));
            }
        }
        activation::within(vm, Some(self), |vm| {
            vm.lend_result(self.loans().output);
            Ok(work(vm)?)
        })
    }

    /// Takes the present states of `top` as those of time 0.
    pub fn initialize(self, vm: &mut Vm, top: Model, choices: Choices) -> Result<()> {
        let models = preorder(top)?;
        let mut earlier_runs = models.iter().filter_map(|model| model.node.run());
        if earlier_runs.clone().any(|root| root.status() == Status::Stepping) {
            return Err(engine::Error::Busy { model: top }.into());
        } else if earlier_runs.any(|root| root.counts() != Default::default()) {
            let name = top.name();
            port::warn(
                vm,
                &format!(
                    "warning: {name} has run before, and starts from its present state; to repeat a run, use (send ROOT reset)"
                ),
            );
        }
        let runs = vm.singleton::<Runs>();
        let asked_mode = choices.mode.or(runs.mode.get());
        let mode = asked_mode.unwrap_or_else(|| default_mode(vm, &models));
        let options = Options { mode, resolution: choices.resolution.or(runs.resolution.get()), ..Options::default() };
        models.iter().for_each(|model| model.forget_stream());
        let with_extras = || models.iter().filter_map(|&model| Some((model, model.existing_extras()?)));
        let elapsed =
            with_extras().map(|(model, extras)| (model, extras.elapsed.take())).filter(|&(_, elapsed)| elapsed != 0.0);
        let start = Rc::new(Start {
            timings: elapsed.map(|(model, elapsed)| (model, Timing::Elapsed(elapsed))).collect(),
            snapshot: Snapshot::take(vm, &models),
            options,
            seed: choices.seed.map_or_else(|| random::seed(vm), |seed| random::combined_seed(vm, seed)),
        });
        self.0.is_classic_by_default.set(asked_mode.is_none() && mode == Mode::Classic);
        self.0.start.replace(Some(start.clone()));
        drop(models);
        self.begin(vm, top, &start, start.seed)
    }

    fn begin(self, vm: &mut Vm, top: Model, start: &Start, seed: u64) -> Result<()> {
        self.0.seed.set(seed);
        self.0.generations.take();
        let mut exposed = Vec::new();
        let timing = |_: &mut Vm, model: Model| {
            exposed.extend(model.existing_extras().is_some_and(|extras| extras.is_exposed.get()).then_some(model));
            start.timings.get(&model).copied().unwrap_or(Timing::Elapsed(0.0))
        };
        self.0.exposed.take();
        self.drive(vm, |vm| Run::initialize(self, vm, top, start.options, timing))?;
        self.0.exposed.borrow_mut().extend(exposed);
        Ok(())
    }

    /// Goes back to the start, with new random streams if a seed is given.
    pub fn reset(self, vm: &mut Vm, seed: Option<u64>) -> Result<()> {
        let (Some(top), Some(start)) = (self.top(), self.0.start.borrow().clone()) else {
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
        self.begin(vm, top, &start, seed.unwrap_or(start.seed))
    }

    /// Takes at most so many steps, none after `until`. If that is finite and is reached, the clock is left there.
    pub fn go(self, vm: &mut Vm, until: f64, steps: u64) -> Result<Outcome> {
        let limit = vm.singleton::<Runs>().until.get().filter(|&cap| cap < until).unwrap_or(until);
        let outcome = self.drive(vm, |vm| match self.advance(vm, limit, steps)? {
            Outcome::Finished if until.is_finite() || self.next_time().is_finite() => self.run_until(vm, limit),
            outcome => Ok(outcome),
        })?;
        self.unless_interrupted(vm, outcome)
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
        self.0.exposed.borrow_mut().push(model);
    }

    pub fn on_output(self, handler: Value) {
        let mut handlers = self.0.output_handlers.borrow_mut();
        if !handlers.contains(&handler) {
            handlers.push(handler);
        }
    }

    pub(super) fn announce_output(self, vm: &mut Vm, port: Symbol, value: Value) -> Result<()> {
        for index in 0.. {
            let Some(handler) = self.0.output_handlers.borrow().get(index).copied() else { break };
            activation::enter(None);
            vm.call_within(handler, &[time::to_value(self.clock()), port.into(), value]).map_err(|error| {
                error.note(format!("in the on-output procedure, at time {}", time::to_string(self.clock())))
            })?;
        }
        Ok(())
    }

    /// A model joins the run while that is under way.
    pub(super) fn welcome(self, vm: &Vm, model: Model) {
        let extras = model.extras();
        extras.generation.set(self.0.generations.borrow_mut().next(model, self.clock()));
        if extras.is_exposed.get() {
            self.expose(model);
        }
        if model.takes_bags() && self.0.is_classic_by_default.take() {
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
        &self.0.run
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
        self.run.visit(tracer);
        self.loans.visit(tracer);
        self.start.borrow().iter().for_each(|start| start.snapshot.visit(tracer));
        tracer.visit_all(self.exposed.borrow().iter().copied());
        tracer.visit_all(self.output_handlers.borrow().iter().copied());
    }

    fn label(&self) -> Cow<'static, str> {
        let class = self.instance.label();
        let state =
            |top: Model| format!("{class} of {} at time {}", top.name(), time::to_string(self.run.clock())).into();
        self.run.top().map(state).unwrap_or(class.clone())
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }
}
