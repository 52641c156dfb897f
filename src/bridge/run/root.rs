//! The root co-ordinator: one run of one model, as a Scheme object.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::reuse::ReusableContents;
use super::start::Start;
use super::{Generations, GivenSeeds, RunState, Runs, WarmUp, current};
use crate::bridge::kinds;
use crate::bridge::model::{Model, activation, time};
use crate::engine::{self, Counts, Listener, Mode, Run, Status};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Instance, Object, Result, Symbol, Value, from_value, typed};
use crate::scheme::runtime::port;
use crate::scheme::runtime::random::PeriodPositions;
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

/// What a layer above keeps with a root, such as its breakpoints.
pub trait Attachment: Any {
    /// Reports every value held.
    fn visit(&self, tracer: &mut Tracer);

    /// What is to hear the next steps, if anything.
    fn observer(self: Rc<Self>) -> Option<Rc<dyn Observer>> {
        None
    }

    /// The run is about to begin at its start, for the first time or again.
    fn starting(&self, _vm: &Vm, _root: Root, _top: Model, _state: &RunState) -> Result<()> {
        Ok(())
    }

    /// A model has joined the run while that is under way.
    fn joined(&self, _root: Root, _model: Model) {}

    /// What a checkpoint is to keep of it, if anything.
    fn save(&self) -> Option<Rc<dyn Attachment>> {
        None
    }

    /// The states have been put back to those of a checkpoint, and the run is about to go on from there.
    fn restored(&self, _root: Root, _saved: &SavedAttachments) -> Result<()> {
        Ok(())
    }

    /// The run has been put back to an earlier time, and is ready.
    fn rewound(&self, _vm: &mut Vm) -> Result<()> {
        Ok(())
    }
}

/// What a checkpoint has kept of the attachments of a root.
pub struct SavedAttachments(Vec<Rc<dyn Attachment>>);

impl SavedAttachments {
    pub fn of(root: Root) -> SavedAttachments {
        SavedAttachments(root.attachments().iter().filter_map(|attachment| attachment.save()).collect())
    }

    pub fn get<T: Attachment>(&self) -> Option<Rc<T>> {
        find_attachment(&self.0)
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        self.0.iter().for_each(|attachment| attachment.visit(tracer));
    }
}

fn find_attachment<T: Attachment>(attachments: &[Rc<dyn Attachment>]) -> Option<Rc<T>> {
    attachments.iter().find_map(|attachment| (attachment.clone() as Rc<dyn Any>).downcast().ok())
}

pub struct RootObject {
    run: Run<Model>,
    reusable_contents: ReusableContents,
    instance: Instance,
    pub(super) start: RefCell<Option<Rc<Start>>>,
    pub(super) seed: Cell<u64>,
    pub(super) given_seeds: Cell<Option<GivenSeeds>>,
    /// The period streams of a run that has a seed of its own, while they are not in use.
    pub(super) period_streams: Cell<Option<Box<PeriodPositions>>>,
    pub(super) warm_up: Cell<Option<WarmUp>>,
    /// How many calls in a row have found the run at the end that `--until` sets.
    pub(super) calls_past_end: Cell<u32>,
    pub(super) generations: RefCell<Generations>,
    /// Whether a warning is due if a parallel model joins.
    pub(super) is_classic_by_default: Cell<bool>,
    /// Models whose states Scheme code holds, and may change whenever it has control.
    pub(super) shared_states: RefCell<Vec<Model>>,
    /// The seconds that one unit of time takes, if the run is paced.
    pub(super) realtime: Cell<Option<f64>>,
    output_handlers: RefCell<Vec<Value>>,
    observers: RefCell<Vec<Rc<dyn Observer>>>,
    attachments: RefCell<Vec<Rc<dyn Attachment>>>,
}
typed!(RootObject, kinds::ROOT, "a root co-ordinator");

#[derive(Clone, Copy)]
pub struct Root(pub(super) &'static RootObject);

from_value!(Root, "a root co-ordinator", |value| value.get().map(Root));

pub fn mode_name(mode: Mode) -> &'static str {
    if mode == Mode::Classic { "classic" } else { "parallel" }
}

impl Root {
    pub fn new(instance: Instance) -> Root {
        Root(allocate(RootObject {
            run: Run::default(),
            reusable_contents: ReusableContents::default(),
            instance,
            start: RefCell::default(),
            seed: Cell::default(),
            given_seeds: Cell::default(),
            period_streams: Cell::default(),
            warm_up: Cell::default(),
            calls_past_end: Cell::default(),
            generations: RefCell::default(),
            is_classic_by_default: Cell::default(),
            shared_states: RefCell::default(),
            realtime: Cell::default(),
            output_handlers: RefCell::default(),
            observers: RefCell::default(),
            attachments: RefCell::default(),
        }))
    }

    #[inline(always)]
    pub(super) fn reusable_contents(self) -> &'static ReusableContents {
        &self.0.reusable_contents
    }

    /// From the next call on, these hear this run.
    pub fn observers(self) -> &'static RefCell<Vec<Rc<dyn Observer>>> {
        &self.0.observers
    }

    /// This root's one `T`, made on first use.
    pub fn attachment<T: Attachment + Default>(self) -> Rc<T> {
        let known = find_attachment(&self.0.attachments.borrow());
        known.unwrap_or_else(|| {
            let made = Rc::new(T::default());
            self.0.attachments.borrow_mut().push(made.clone());
            made
        })
    }

    pub(super) fn attachments(self) -> Vec<Rc<dyn Attachment>> {
        self.0.attachments.borrow().clone()
    }

    /// Lets `work` use the engine, which may then call Scheme.
    pub fn with_engine<T>(
        self,
        vm: &mut Vm,
        work: impl FnOnce(&mut Vm) -> std::result::Result<T, engine::Error<Model>>,
    ) -> Result<T> {
        let observers = if self.status() == Status::Stepping { Vec::new() } else { self.prepare_engine(vm) };
        let result = self.with_own_streams(vm, |vm| {
            current::within(vm, Some(self), |vm| {
                vm.reuse_for_results(self.reusable_contents().output);
                Ok(work(vm)?)
            })
        });
        let paused = observers.iter().try_for_each(|observer| observer.pause());
        result.and_then(|value| paused.map(|()| value))
    }

    /// Tells the engine what the program may have changed while it had control. Returns the observers.
    fn prepare_engine(self, vm: &Vm) -> Vec<Rc<dyn Observer>> {
        let runs = vm.singleton::<Runs>();
        self.set_instant_limit(runs.instant_limit.get());
        if current::root().is_none() {
            runs.latest.set(Some(self));
        }

        let mut observers = runs.observers.borrow().clone();
        observers.extend_from_slice(&self.observers().borrow());
        observers.extend(self.attachments().into_iter().filter_map(Attachment::observer));
        self.retain_listeners(|_| false);
        observers.iter().for_each(|observer| self.add_listener(observer.clone()));

        let mut shared_states = self.0.shared_states.borrow_mut();
        shared_states.retain(|model| model.node.run() == Some(self));
        shared_states.iter().for_each(|model| model.touch());
        observers
    }

    /// Brings the schedule up to date with what was changed from outside.
    pub fn update_schedule(self, vm: &mut Vm) -> Result<()> {
        self.with_engine(vm, |vm| self.settle(vm))
    }

    /// From now on, the model is scheduled anew whenever the program has had control.
    pub fn watch_shared_state(self, model: Model) {
        let mut models = self.0.shared_states.borrow_mut();
        // Models may come and go without end within one call, so the list is weeded before it grows.
        if models.len() == models.capacity() {
            let mut seen = FxHashSet::default();
            models.retain(|&model| model.node.run() == Some(self) && seen.insert(model));
            models.reserve(seen.len());
        }
        models.push(model);
    }

    pub fn add_output_handler(self, handler: Value) {
        let mut handlers = self.0.output_handlers.borrow_mut();
        if !handlers.contains(&handler) {
            handlers.push(handler);
        }
    }

    pub(super) fn call_output_handlers(self, vm: &mut Vm, port: Symbol, value: Value) -> Result<()> {
        // A handler may add another.
        for index in 0.. {
            let Some(handler) = self.0.output_handlers.borrow().get(index).copied() else { break };
            activation::enter(None);
            vm.call_within(handler, [time::to_value(self.clock()), port.into(), value]).map_err(|error| {
                error.note(format!("in the on-output procedure, at time {}", time::to_string(self.clock())))
            })?;
        }
        Ok(())
    }

    /// A model has joined the run while that is under way.
    pub(super) fn model_joined(self, vm: &Vm, model: Model) {
        let extras = model.extras();
        extras.generation.set(self.0.generations.borrow_mut().next(model, self.clock()));
        extras.join_time.set(self.clock());
        self.attachments().iter().for_each(|attachment| attachment.joined(self, model));
        if extras.is_state_shared.get() {
            self.watch_shared_state(model);
        }
        if model.takes_bags() && self.0.is_classic_by_default.take() {
            let path = model.brief_path();
            let warning = format!(
                "warning: the parallel model {path} joins a classic run, and gets bags of one; ask for a 'mode"
            );
            port::warn(vm, &warning);
        }
    }

    /// One line on how the run stands.
    pub fn summary(self) -> String {
        let Counts { internal, external, confluent, steps } = self.counts();
        let name = self.top().map_or_else(String::new, |top| format!("{}: ", top.name()));
        let (mode, clock) = (mode_name(self.mode()), time::to_string(self.clock()));
        let steps = if steps == 1 { "1 step".to_owned() } else { format!("{steps} steps") };
        let mut transitions = format!("{internal} internal, {external} external");
        if self.mode() == Mode::Parallel {
            transitions += &format!(", {confluent} confluent");
        }
        let next = match self.next_time() {
            f64::INFINITY => "nothing is scheduled".to_owned(),
            next => format!("the next event is at {}", time::to_string(next)),
        };
        let warm_up = match self.pending_warm_up() {
            Some(end) => format!("; the warm-up lasts until {}", time::to_string(end)),
            None => String::new(),
        };
        format!("{name}{mode} run to time {clock} in {steps} ({transitions}); {next}{warm_up}")
    }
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
        self.run.visit(tracer);
        self.reusable_contents.visit(tracer);
        self.instance.visit(tracer);
        self.start.borrow().iter().for_each(|start| start.visit(tracer));
        tracer.visit_all(self.shared_states.borrow().iter().copied());
        tracer.visit_all(self.output_handlers.borrow().iter().copied());
        self.observers.borrow().iter().for_each(|observer| observer.visit(tracer));
        self.attachments.borrow().iter().for_each(|attachment| attachment.visit(tracer));
    }

    fn label(&self) -> Cow<'static, str> {
        let class = self.instance.label();
        match self.run.top() {
            Some(top) => format!("{class} of {} at time {}", top.name(), time::to_string(self.run.clock())).into(),
            None => class,
        }
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }
}
