//! The simulator.

use std::cell::{Cell, RefCell};
use std::num::NonZeroU64;
use std::ops::Deref;

use super::agenda::Agenda;
use super::bags::Bags;
use super::changes::Pending;
use super::grid::Grid;
use super::guard::Guard;
use super::routes::{Arrival, Routes};
use super::{Content, Error, Listener, Model, Timing, Visitor, preorder};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Classic,
    Parallel,
}

/// An injection counts for its transitions, but is no step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
    pub steps: u64,
}

/// How a run starts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    pub mode: Mode,
    /// Event times are rounded to multiples of this.
    pub resolution: Option<f64>,
    pub clock: f64,
    pub counts: Counts,
}

/// Why a run came to rest. It can go on after each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing is left to do up to the time that was asked for.
    Finished,
    /// It took as many steps as it was allowed.
    OutOfSteps,
    Stopped,
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    New,
    Ready,
    /// Whoever sees this is inside one of the run's callbacks.
    Stepping,
    /// It failed in the middle of a step, and must be initialized again.
    Broken,
    /// It has lost its models, and must be initialized again.
    Superseded,
}

/// [`Status`], with the parts of a step told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    New,
    Ready,
    /// Selecting, output and routing, which need the structure as the step found it.
    Routing,
    /// All contents have found their receivers, so an edit disturbs nothing.
    Transitions,
    Broken,
    Superseded,
}

/// One simulation of one model.
///
/// The hierarchy is flattened: only atomic models are scheduled, and a content goes straight from its sender to its
/// receivers, over a route that is worked out when the port is first used and kept until the structure changes.
///
/// A step moves the clock to the earliest scheduled time. The models scheduled for that time are *imminent*.
///
/// **Classic mode**
/// 1. From the top, each coupled model picks one of its children that hold an imminent model: by its select function,
///    by priority, or else the first. Priorities are folded into one label for each atomic model, so the least label
///    wins, and the tree is walked only where a select function has a choice.
/// 2. The chosen model outputs, and all its contents are routed.
/// 3. Each content in turn goes to its receivers, in preorder, and last out of the top model. Each arrival is one
///    external transition. Arrivals at one receiver come in the order in which their couplings were declared.
/// 4. The sender makes its internal transition.
///
/// **Parallel mode**
/// 1. The imminent models output, in preorder, and their contents are added to the bags of their receivers.
/// 2. The outputs of the top model are handed over.
/// 3. In preorder, each model that is imminent, has a bag, or both, makes an internal, external or confluent
///    transition.
///
/// A transition schedules its model for the clock plus the new time advance, unless it continues the old schedule.
/// When the step ends the run *settles*: removed models leave, added ones start, and touched ones are rescheduled.
///
/// The caller keeps the run alive during each call.
pub struct Run<M: Model> {
    clock: Cell<f64>,
    mode: Cell<Mode>,
    pub(super) phase: Cell<Phase>,
    pub(super) grid: Cell<Option<Grid>>,
    /// Counts by `Transition`.
    pub(super) transitions: [Cell<u64>; 3],
    steps: Cell<u64>,
    stop: Cell<bool>,
    pub(super) agenda: RefCell<Agenda<M>>,
    pub(super) guard: Guard<M>,

    top: Cell<Option<M>>,
    pub(super) atomics: Cell<u64>,
    /// What superseded the run.
    pub(super) cause: Cell<Option<M>>,
    /// Counts changes of structure. A route holds within one epoch.
    pub(super) epoch: Cell<NonZeroU64>,
    pub(super) routes: RefCell<Routes<M>>,
    pub(super) pending: RefCell<Pending<M>>,
    pub(super) unsettled: Cell<bool>,

    /// The output of the latest sender.
    pub(super) outbox: RefCell<Vec<Content<M>>>,
    injected: RefCell<Option<M::Value>>,
    /// Storage for a classic step's arrivals, each with its index in the outbox.
    pub(super) deliveries: Cell<Vec<(Arrival<M>, usize)>>,
    /// Storage for the imminent models of a parallel step, which its bags keep alive.
    pub(super) senders: RefCell<Vec<M>>,
    pub(super) bags: RefCell<Bags<M>>,

    listeners: RefCell<Vec<M::Listener>>,
    /// There are listeners.
    pub(super) heard: Cell<bool>,
}

impl<M: Model> Default for Run<M> {
    fn default() -> Self {
        Self {
            clock: Cell::default(),
            mode: Cell::default(),
            phase: Cell::new(Phase::New),
            grid: Cell::default(),
            transitions: Default::default(),
            steps: Cell::default(),
            stop: Cell::default(),
            agenda: RefCell::new(Agenda::new()),
            guard: Guard::new(),
            top: Cell::default(),
            atomics: Cell::default(),
            cause: Cell::default(),
            epoch: Cell::new(NonZeroU64::MIN),
            routes: RefCell::default(),
            pending: RefCell::default(),
            unsettled: Cell::default(),
            outbox: RefCell::default(),
            injected: RefCell::default(),
            deliveries: Cell::default(),
            senders: RefCell::default(),
            bags: RefCell::new(Bags::new()),
            listeners: RefCell::default(),
            heard: Cell::default(),
        }
    }
}

impl<M: Model> Run<M> {
    /// Starts a run of `top` from the present states, whatever the run did before. It takes all the models inside
    /// `top`, and supersedes any other run that had one of them. `timing` is asked about each atomic model.
    pub fn initialize(
        run: M::Run,
        host: &mut M::Host,
        top: M,
        options: Options,
        mut timing: impl FnMut(&mut M::Host, M) -> Timing,
    ) -> Result<(), Error<M>> {
        if run.status() == Status::Stepping {
            return Err(Error::Reentered);
        }
        if !options.clock.is_finite() {
            return Err(Error::BadTime(options.clock));
        }
        let grid = options.resolution.map(|tick| Grid::new(tick).ok_or(Error::BadResolution(tick))).transpose()?;
        let models = preorder(top)?;
        run.check_free(&models)?;

        run.release();
        Self::claim(run, &models);
        top.node().parent.set(None);
        run.top.set(Some(top));
        run.cause.set(None);
        run.clock.set(options.clock);
        run.mode.set(options.mode);
        run.agenda.borrow_mut().mode = options.mode;
        run.grid.set(grid);
        let Counts { internal, external, confluent, steps } = options.counts;
        run.transitions.iter().zip([internal, external, confluent]).for_each(|(cell, count)| cell.set(count));
        run.steps.set(steps);
        run.guard.new_instant();
        run.join(&models);
        run.label_all();
        run.agenda.borrow_mut().heap.reserve(models.len());
        run.whole(Phase::Transitions, || {
            for &model in models.iter().filter(|model| model.node().is_atomic()) {
                let timing = timing(host, model);
                run.start(host, model, timing)?;
            }
            run.take_up(host)
        })
    }

    /// Handles every event at or before `time`, and then leaves the clock there, if that is finite and not in the past.
    pub fn run_until(&self, host: &mut M::Host, time: f64) -> Result<Outcome, Error<M>> {
        let outcome = self.advance(host, time, u64::MAX)?;
        if outcome == Outcome::Finished && time > self.clock() && time.is_finite() {
            self.clock.set(time);
            self.guard.new_instant();
        }
        Ok(outcome)
    }

    pub fn run_steps(&self, host: &mut M::Host, steps: u64) -> Result<Outcome, Error<M>> {
        self.advance(host, f64::INFINITY, steps)
    }

    /// Takes at most so many steps, none after `until`. The clock stays at the last of them.
    pub fn advance(&self, host: &mut M::Host, until: f64, steps: u64) -> Result<Outcome, Error<M>> {
        self.check_ready()?;
        if until.is_nan() {
            return Err(Error::BadTime(until));
        }
        self.stop.set(false);
        let outcome = self.take_steps(host, until.min(f64::MAX), steps);
        self.outbox.borrow_mut().clear();
        outcome
    }

    fn take_steps(&self, host: &mut M::Host, until: f64, steps: u64) -> Result<Outcome, Error<M>> {
        for _ in 0..steps {
            if self.unsettled.get() {
                std::hint::cold_path();
                self.settle(host)?;
            }
            let time = self.next_time();
            if time > until {
                return Ok(Outcome::Finished);
            }
            if M::interrupted(host) {
                return Ok(Outcome::Interrupted);
            }
            if self.clock.replace(time) != time {
                self.guard.new_instant();
            }
            self.count_at_instant()?;
            if self.heard.get() {
                self.heard_step(host)?;
            } else {
                self.step::<false>(host)?;
            }
            if self.stop.get() {
                return Ok(Outcome::Stopped);
            }
        }
        Ok(Outcome::OutOfSteps)
    }

    #[inline(always)]
    fn step<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.whole(
            Phase::Routing,
            #[inline(always)]
            || {
                match self.mode() {
                    Mode::Classic => self.classic_step::<HEARD>(host)?,
                    Mode::Parallel => self.parallel_step::<HEARD>(host)?,
                }
                self.steps.update(|steps| steps + 1);
                if self.unsettled.get() { self.take_up(host) } else { Ok(()) }
            },
        )
    }

    #[cold]
    fn heard_step(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.step::<true>(host)?;
        self.tell_step_ended(host)
    }

    /// Handles what is due at the present clock, and then delivers an input to the top model. A request to stop does
    /// not keep the input back, but an interruption does.
    pub fn inject(&self, host: &mut M::Host, port: M::Port, value: M::Value) -> Result<Outcome, Error<M>> {
        let top = self.check_ready()?;
        self.injected.replace(Some(value.clone()));
        let outcome = self.deliver_input(host, top, port, &value);
        self.injected.take();
        outcome
    }

    fn deliver_input(&self, host: &mut M::Host, top: M, port: M::Port, value: &M::Value) -> Result<Outcome, Error<M>> {
        let mut stopped = false;
        loop {
            match self.run_until(host, self.clock())? {
                Outcome::Finished => break,
                Outcome::Interrupted => return Ok(Outcome::Interrupted),
                Outcome::Stopped | Outcome::OutOfSteps => stopped = true,
            }
        }
        self.guard.new_instant();
        self.whole(Phase::Routing, || {
            let arrivals = self.route_input(host, top, port)?;
            self.phase.set(Phase::Transitions);
            match self.mode() {
                Mode::Classic => arrivals.iter().try_for_each(|&arrival| self.deliver::<true>(host, arrival, value))?,
                Mode::Parallel => self.parallel_input(host, &arrivals, value)?,
            }
            self.take_up(host)
        })?;
        self.tell_step_ended(host)?;
        Ok(if stopped || self.stop.get() { Outcome::Stopped } else { Outcome::Finished })
    }

    /// Takes up the edits and touches made since the last step. Stepping does this itself: call it before asking about
    /// the schedule. It does nothing unless the run is ready, and can be tried again after a failure.
    pub fn settle(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        if self.unsettled.get() && self.status() == Status::Ready { self.aside(|| self.take_up(host)) } else { Ok(()) }
    }

    /// Ends the present call after this step.
    pub fn request_stop(&self) {
        self.stop.set(true);
    }

    #[inline(always)]
    pub fn clock(&self) -> f64 {
        self.clock.get()
    }

    /// Infinite if nothing is scheduled.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.agenda.borrow().next_time(self.clock())
    }

    /// The atomic models that have a next event, by its time, and then in the order of ties (select functions aside)
    /// or, in parallel mode, in preorder.
    pub fn scheduled(&self) -> Vec<M> {
        let mut models: Vec<M> = self.agenda.borrow().models().collect();
        let label =
            |model: &M| if self.mode() == Mode::Classic { &model.node().tie } else { &model.node().order }.get();
        models.sort_by(|a, b| a.node().next_time().total_cmp(&b.node().next_time()).then(label(a).cmp(&label(b))));
        models
    }

    #[inline(always)]
    pub fn mode(&self) -> Mode {
        self.mode.get()
    }

    pub fn top(&self) -> Option<M> {
        self.top.get()
    }

    pub fn atomic_count(&self) -> u64 {
        self.atomics.get()
    }

    pub fn counts(&self) -> Counts {
        let [internal, external, confluent] = self.transitions.each_ref().map(Cell::get);
        Counts { internal, external, confluent, steps: self.steps.get() }
    }

    pub fn status(&self) -> Status {
        match self.phase.get() {
            Phase::New => Status::New,
            Phase::Ready => Status::Ready,
            Phase::Routing | Phase::Transitions => Status::Stepping,
            Phase::Broken => Status::Broken,
            Phase::Superseded => Status::Superseded,
        }
    }

    /// Listeners outlast `initialize`. One that is added inside a step hears all from the next step on.
    pub fn add_listener(&self, listener: M::Listener) {
        self.listeners.borrow_mut().push(listener);
        self.heard.set(true);
    }

    pub fn retain_listeners(&self, keep: impl FnMut(&M::Listener) -> bool) {
        let mut listeners = self.listeners.borrow_mut();
        listeners.retain(keep);
        self.heard.set(!listeners.is_empty());
    }

    /// Reports the top model, and the models, values and listeners that only the run may be holding. All others,
    /// those on the agenda too, are inside these models.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        let suspects = self.guard.suspects.borrow();
        self.top().iter().chain(&self.cause.get()).chain(suspects.iter()).for_each(|&model| visitor.model(model));
        self.pending.borrow().visit(visitor);
        self.bags.borrow().visit(visitor);
        // An output function that is running has the outbox to itself.
        if let Ok(outbox) = self.outbox.try_borrow() {
            outbox.iter().for_each(|content| visitor.content(content));
        }
        self.injected.borrow().iter().for_each(|value| visitor.value(value));
        self.listeners.borrow().iter().for_each(|listener| visitor.listener(listener));
    }

    /// Returns the top model.
    fn check_ready(&self) -> Result<M, Error<M>> {
        match (self.status(), self.cause.get().or(self.top())) {
            (Status::New, _) | (_, None) => Err(Error::NotInitialized),
            (Status::Ready, Some(top)) => Ok(top),
            (Status::Stepping, _) => Err(Error::Reentered),
            (Status::Broken, _) => Err(Error::Broken),
            (Status::Superseded, Some(model)) => Err(Error::Superseded { model }),
        }
    }

    /// Does something that breaks the run unless it is done whole.
    #[inline(always)]
    fn whole(&self, phase: Phase, work: impl FnOnce() -> Result<(), Error<M>>) -> Result<(), Error<M>> {
        self.phase.set(phase);
        match work() {
            Ok(()) => {
                self.phase.set(Phase::Ready);
                Ok(())
            }
            Err(error) => {
                self.break_down();
                Err(error)
            }
        }
    }

    #[cold]
    fn break_down(&self) {
        self.phase.set(Phase::Broken);
        self.bags.borrow_mut().clear();
        self.dismiss();
    }

    /// Makes callbacks between steps.
    fn aside(&self, work: impl FnOnce() -> Result<(), Error<M>>) -> Result<(), Error<M>> {
        self.phase.set(Phase::Transitions);
        let result = work();
        self.phase.set(Phase::Ready);
        self.dismiss();
        result
    }

    pub(super) fn top_output(&self, host: &mut M::Host, content: &Content<M>) -> Result<(), Error<M>> {
        self.top().map_or(Ok(()), |top| top.top_output(host, content).map_err(Error::of(top)))
    }

    /// Tells each listener something about `model`.
    pub(super) fn tell(
        &self,
        model: M,
        mut tell: impl FnMut(&<M::Listener as Deref>::Target, f64) -> Result<(), M::Error>,
    ) -> Result<(), Error<M>> {
        for index in 0.. {
            let Some(listener) = self.listeners.borrow().get(index).cloned() else { break };
            tell(&listener, self.clock()).map_err(Error::of(model))?;
        }
        Ok(())
    }

    fn tell_step_ended(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let top = self.check_ready()?;
        self.aside(|| {
            self.tell(top, |listener, time| {
                let stop = listener.step_ended(host, time)?;
                self.stop.update(|requested| requested || stop);
                Ok(())
            })
        })
    }
}
