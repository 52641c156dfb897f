//! The state of a run: its clock, counts and listeners, and what it has cached or deferred. Nothing here takes a step.

use std::cell::{Cell, RefCell};
use std::num::NonZeroU32;
use std::ops::Deref;

use super::agenda::Agenda;
use super::bags::Bags;
use super::control::{Counts, Mode, Phase, Status};
use super::error::Error;
use super::guard::Guard;
use super::model::{Model, Node, Run};
use super::pending::Pending;
use super::rounding::HeldTime;
use super::routes::FirstRoute;

impl<M: Model> Default for Run<M> {
    fn default() -> Self {
        Self {
            clock: Cell::default(),
            mode: Cell::default(),
            phase: Cell::new(Phase::New),
            grid: Cell::default(),
            adjusts_times: Cell::default(),
            transitions: Default::default(),
            steps: Cell::default(),
            stop: Cell::default(),
            agenda: RefCell::new(Agenda::new()),
            guard: Guard::new(),
            limits: Cell::default(),
            top: Cell::default(),
            atomics: Cell::default(),
            cause: Cell::default(),
            epoch: Cell::new(NonZeroU32::MIN),
            routes: RefCell::default(),
            pending: RefCell::default(),
            unsettled: Cell::default(),
            exact_times: RefCell::default(),
            held_times: RefCell::default(),
            is_reversed: Cell::default(),
            starts_reversed: Cell::default(),
            outbox: RefCell::default(),
            injected: RefCell::default(),
            deliveries: Cell::default(),
            senders: RefCell::default(),
            bags: RefCell::new(Bags::new()),
            listeners: RefCell::default(),
            has_listeners: Cell::default(),
        }
    }
}

impl<M: Model> Run<M> {
    /// Ends the present call after this step.
    pub fn request_stop(&self) {
        self.stop.set(true);
    }

    /// From the next `initialize` on, takes children last to first wherever no priority or select function decides: in
    /// ties, among the receivers of a content, and in a parallel step. A select function still gets them in child order.
    pub fn set_ties_reversed(&self, reversed: bool) {
        self.starts_reversed.set(reversed);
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
        let label = |node: &Node<M>| match self.mode() {
            Mode::Classic => node.tie.get(),
            Mode::Parallel => node.order.get(),
        };
        models.sort_by(|a, b| {
            let (a, b) = (a.node(), b.node());
            a.next_time().total_cmp(&b.next_time()).then(label(a).cmp(&label(b)))
        });
        models
    }

    #[inline(always)]
    pub fn mode(&self) -> Mode {
        self.mode.get()
    }

    pub fn has_resolution(&self) -> bool {
        self.grid.get().is_some()
    }

    /// What the resolution, if there is one, has done to an atomic model since it started.
    pub fn held_time(&self, model: M) -> Option<HeldTime> {
        self.held_times.borrow().get(&model.node().address()).copied()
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

    /// Listeners outlast `initialize`. One that is added inside a step is told all from the next step on.
    pub fn add_listener(&self, listener: M::Listener) {
        self.listeners.borrow_mut().push(listener);
        self.has_listeners.set(true);
    }

    #[inline]
    pub fn has_listeners(&self) -> bool {
        self.has_listeners.get()
    }

    pub fn retain_listeners(&self, keep: impl FnMut(&M::Listener) -> bool) {
        let mut listeners = self.listeners.borrow_mut();
        listeners.retain(keep);
        self.has_listeners.set(!listeners.is_empty());
    }

    /// Tells each listener something about `model`.
    pub(super) fn notify(
        &self,
        model: M,
        mut notify: impl FnMut(&<M::Listener as Deref>::Target, f64) -> Result<(), M::Error>,
    ) -> Result<(), Error<M>> {
        for index in 0.. {
            let Some(listener) = self.listeners.borrow().get(index).cloned() else { break };
            notify(&listener, self.clock()).map_err(Error::of(model))?;
        }
        Ok(())
    }

    /// Leaves a note for the next time that the run settles.
    pub(super) fn defer(&self, note: impl FnOnce(&mut Pending<M>)) {
        note(&mut self.pending.borrow_mut());
        self.unsettled.set(true);
    }

    pub(super) fn invalidate_routes(&self) {
        self.epoch.update(|epoch| epoch.saturating_add(1));
        self.routes.borrow_mut().clear();
    }

    #[inline(always)]
    pub(super) fn first_route(&self, sender: M, port: M::Port) -> Option<FirstRoute<M>> {
        sender.node().route.get().filter(|route| route.epoch == self.epoch.get() && route.from == port)
    }

    #[inline(always)]
    pub(super) fn cached_receiver(&self, sender: M) -> Option<M> {
        let route = sender.node().route.get()?;
        if route.epoch == self.epoch.get() { route.receiver } else { None }
    }
}
