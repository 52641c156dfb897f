//! Which run owns a model, and how edits reach that run.
//!
//! An edit changes the wiring and the `Wanted` flags at once, and leaves a note in [`Pending`]. Parents, labels, routes
//! and the agenda follow when the run settles.

use std::collections::VecDeque;
use std::rc::Rc;

use super::agenda::NOWHERE;
use super::node::{Flag, forest};
use super::order::Labels;
use super::run::Phase;
use super::wiring::{Slot, Wiring};
use super::{Change, Coupled, Error, Listener, Model, Run, Status, Timing, Visitor, preorder};

/// Callbacks that a run makes while it settles may edit again, but only so many times over.
const MAX_ROUNDS: u64 = 1_000_000;

/// What a run has yet to take up.
pub(super) struct Pending<M: Model> {
    /// Some wiring was edited.
    edited: bool,
    frozen: Vec<Coupled<M>>,
    /// Each model of the subtrees that were removed.
    leaving: Vec<M>,
    additions: Vec<Addition<M>>,
    /// The roots of subtrees that need new labels.
    pub reordered: Vec<M>,
    /// Models that have joined, and are not scheduled yet.
    starting: VecDeque<M>,
    pub touched: VecDeque<M>,
    /// Kept only if there is a listener.
    news: VecDeque<(M, Change<M, M::Port>)>,
}

/// A slot that was filled. Whoever is in it when the run settles joins.
struct Addition<M> {
    parent: Coupled<M>,
    slot: Slot,
    /// The labels of the model that had the slot before.
    inherited: Option<Labels>,
}

impl<M: Model> Default for Pending<M> {
    fn default() -> Self {
        let (frozen, leaving, additions, reordered, starting, touched, news) = Default::default();
        Self { edited: false, frozen, leaving, additions, reordered, starting, touched, news }
    }
}

impl<M: Model> Pending<M> {
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        let parents = self.frozen.iter().chain(self.additions.iter().map(|addition| &addition.parent));
        let models = self.leaving.iter().chain(&self.reordered).chain(&self.starting).chain(&self.touched);
        parents.map(|parent| &parent.0).chain(models).for_each(|&model| visitor.model(model));
        for &(coupled, change) in &self.news {
            visitor.model(coupled);
            match change {
                Change::Added(model) | Change::Removed(model) => visitor.model(model),
                Change::Linked(coupling) | Change::Unlinked(coupling) => {
                    visitor.model(coupling.source);
                    visitor.model(coupling.dest);
                }
                Change::Rewired => {}
            }
        }
    }
}

impl<M: Model> Coupled<M> {
    /// The run that this model's edits concern.
    fn live_run(self) -> Option<M::Run> {
        self.0.node().run().filter(|_| self.0.node().is(Flag::Wanted))
    }

    /// Keeps the present wiring for a step that is still routing, and returns whether there is one.
    pub(super) fn freeze(self) -> bool {
        let Some(run) = self.0.node().run() else { return false };
        let routing = run.phase.get() == Phase::Routing && self.0.node().is(Flag::Joined);
        let interior = self.interior();
        if routing && interior.frozen.borrow().is_none() {
            interior.frozen.replace(Some(interior.wiring.borrow().clone()));
            run.pend(|pending| pending.frozen.push(self));
        }
        routing
    }

    pub(super) fn edit<T>(self, edit: impl FnOnce(&mut Wiring<M>) -> T) -> T {
        self.freeze();
        edit(Rc::make_mut(&mut self.interior().wiring.borrow_mut()))
    }

    pub(super) fn announce(self, change: Change<M, M::Port>) {
        if let Some(run) = self.live_run() {
            run.pend(|pending| {
                pending.edited = true;
                pending.news.extend(run.heard.get().then_some((self.0, change)));
            });
        }
    }

    pub(super) fn reorder(self) {
        if let Some(run) = self.live_run() {
            run.pend(|pending| {
                pending.edited = true;
                if pending.reordered.last() != Some(&self.0) {
                    pending.reordered.push(self.0);
                }
            });
        }
    }

    /// Swaps children, if that is allowed. `edit` does it in the wiring, and returns the first of the consecutive slots
    /// that it gave to `joining`.
    pub(super) fn exchange(self, leaving: &[M], joining: &[M], edit: impl FnOnce() -> Slot) -> Result<(), Error<M>> {
        self.check_acyclic(joining)?;
        let Some(run) = self.live_run() else {
            let first = edit();
            leaving.iter().for_each(|&child| self.disown(child));
            (first..).zip(joining).for_each(|(slot, &child)| self.adopt(slot, child));
            return Ok(());
        };
        let left = forest(leaving)?;
        let want = |wanted| left.iter().for_each(|model| model.node().set(Flag::Wanted, wanted));
        want(false);
        let joined = forest(joining).and_then(|models| run.check_claim(&models).map(|()| models));
        let joined = joined.inspect_err(|_| want(true))?;

        let first = edit();
        let had_slot = |old: &&M| run.has_joined(**old) && old.node().parent() == Some(self.0);
        let inherited = leaving.first().filter(had_slot).filter(|old| old.node().slot.get() == first);
        let inherited = inherited.filter(|_| joining.len() == 1).map(|&old| Labels::of(old));
        run.pend(|pending| {
            pending.leaving.extend(left);
            let slots = first..first + joining.len() as Slot;
            pending.additions.extend(slots.map(|slot| Addition { parent: self, slot, inherited }));
        });
        if run.status() != Status::Stepping {
            run.dismiss();
        }
        Run::claim(run, &joined);
        (first..).zip(joining).for_each(|(slot, &child)| self.adopt(slot, child));
        leaving.iter().for_each(|&child| self.announce(Change::Removed(child)));
        joining.iter().for_each(|&child| self.announce(Change::Added(child)));
        Ok(())
    }

    /// Becomes the child's parent, unless a run has given it another.
    pub(super) fn adopt(self, slot: Slot, child: M) {
        let node = child.node();
        node.set(Flag::Adopted, true);
        if !node.is(Flag::Joined) && (!node.is(Flag::Wanted) || self.0.node().is(Flag::Wanted)) {
            node.parent.set(Some(self.0));
            node.slot.set(slot);
        }
    }

    pub(super) fn disown(self, child: M) {
        let node = child.node();
        if !node.is(Flag::Joined) && node.parent() == Some(self.0) {
            node.parent.set(None);
        }
    }

    fn adopt_children(self) {
        self.wiring().each_child(|slot, child| self.adopt(slot, child));
    }
}

impl<M: Model> Run<M> {
    pub(super) fn pend(&self, note: impl FnOnce(&mut Pending<M>)) {
        note(&mut self.pending.borrow_mut());
        self.unsettled.set(true);
    }

    fn owns(&self, model: M) -> bool {
        model.node().run().is_some_and(|run| std::ptr::eq(&*run, self))
    }

    fn has_joined(&self, model: M) -> bool {
        self.owns(model) && model.node().is(Flag::Joined)
    }

    /// Refuses models that this run has already, or that another is in the middle of a step with.
    fn check_claim(&self, models: &[M]) -> Result<(), Error<M>> {
        match models.iter().find(|&&model| self.owns(model) && model.node().is(Flag::Wanted)) {
            Some(&model) => Err(Error::OccursTwice { model }),
            None => self.check_free(models),
        }
    }

    pub(super) fn check_free(&self, models: &[M]) -> Result<(), Error<M>> {
        let busy = |model: M| model.node().run().is_some_and(|run| run.status() == Status::Stepping);
        match models.iter().find(|&&model| busy(model) && !self.owns(model)) {
            Some(&model) => Err(Error::Busy { model }),
            None => Ok(()),
        }
    }

    /// Takes whole subtrees, and supersedes the runs that had any part of them.
    pub(super) fn claim(run: M::Run, models: &[M]) {
        for &model in models {
            let node = model.node();
            if let Some(older) = node.run().filter(|&older| older != run) {
                older.supersede(model);
            }
            node.run.set(Some(run));
            node.set(Flag::Wanted, true);
        }
        models.iter().filter_map(|&model| Coupled::of(model)).for_each(Coupled::adopt_children);
    }

    /// Lets go of every model, because of what became of `cause`.
    pub(super) fn supersede(&self, cause: M) {
        self.release();
        self.cause.set(Some(cause));
        self.phase.set(Phase::Superseded);
    }

    pub(super) fn release(&self) {
        self.dismiss();
        if let Some(top) = self.top().filter(|&top| self.owns(top)) {
            for model in preorder(top).unwrap_or_default() {
                let node = model.node();
                [Flag::Wanted, Flag::Joined, Flag::Touched].into_iter().for_each(|flag| node.set(flag, false));
                node.place.set(NOWHERE);
                node.run.set(None);
            }
        }
        self.agenda.borrow_mut().clear();
        self.pending.take();
        self.forget_routes();
        self.atomics.set(0);
    }

    /// Takes the removed models out of the run, and lets it see the present wiring.
    pub(super) fn dismiss(&self) {
        let mut pending = self.pending.borrow_mut();
        for coupled in pending.frozen.drain(..) {
            coupled.interior().frozen.take();
            coupled.interior().answers.take();
        }
        for model in pending.leaving.drain(..) {
            let node = model.node();
            if node.is(Flag::Joined) && node.is_atomic() {
                self.agenda.borrow_mut().remove(model);
                self.atomics.update(|atomics| atomics - 1);
                node.next.set(f64::INFINITY);
            }
            node.set(Flag::Joined, false);
            node.set(Flag::Touched, false);
            if !node.is(Flag::Wanted) {
                node.run.set(None);
            }
            if node.parent().is_some_and(|parent| Coupled(parent).wiring().child(node.slot.get()) != Some(model)) {
                node.parent.set(None);
            }
        }
    }

    /// Makes the run see a subtree, which is given in preorder.
    pub(super) fn join(&self, models: &[M]) {
        for &model in models {
            match Coupled::of(model) {
                Some(coupled) => {
                    coupled.adopt_children();
                    coupled.interior().sprouted.set(false);
                }
                None => self.atomics.update(|atomics| atomics + 1),
            }
            model.node().route.set(None);
            model.node().set(Flag::Joined, true);
        }
    }

    /// Joins the model of an addition, unless it has gone again or has joined with its parent. Returns `false` if there
    /// were no labels for it.
    fn admit(&self, &Addition { parent, slot, inherited }: &Addition<M>) -> Result<bool, Error<M>> {
        let child = parent.wiring().child(slot).filter(|child| !child.node().is(Flag::Joined));
        let Some(child) = child.filter(|&child| self.has_joined(parent.0) && self.owns(child)) else { return Ok(true) };
        let models = preorder(child)?;
        parent.adopt(slot, child);
        self.join(&models);
        let labels = inherited.or_else(|| self.reserve(parent, models.len() as u64));
        self.pend(|pending| pending.starting.extend(models));
        Ok(labels.is_some_and(|labels| self.label(child, labels)))
    }

    /// Starts the new cells of a cell space in the middle of a step, so that contents can reach them.
    pub(super) fn admit_cells(&self, host: &mut M::Host, space: Coupled<M>) -> Result<(), Error<M>> {
        space.interior().sprouted.set(false);
        let mut pending = self.pending.borrow_mut();
        let cells: Vec<_> = pending.additions.extract_if(.., |addition| addition.parent == space).collect();
        drop(pending);
        let mut labelled = true;
        for cell in &cells {
            labelled &= self.admit(cell)?;
        }
        if !labelled {
            self.label_all();
            // Labels that wait to be inherited are out of date now.
            self.pend(|pending| pending.reordered.extend(self.top()));
        }
        self.start_joined(host)
    }

    /// Takes up all that is pending. After a failure the rest stays pending, and so does the model that failed.
    #[cold]
    pub(super) fn take_up(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        // Models touched from here on wait for the next time, so that touching each other cannot go on forever.
        let mut touched = self.pending.borrow().touched.len();
        for _ in 0..MAX_ROUNDS {
            self.restructure()?;
            self.tell_news(host)?;
            self.start_joined(host)?;
            for _ in 0..std::mem::take(&mut touched) {
                let Some(model) = self.pending.borrow().touched.front().copied() else { break };
                if self.has_joined(model) {
                    self.reschedule(host, model)?;
                    model.node().set(Flag::Touched, false);
                }
                self.pending.borrow_mut().touched.pop_front();
            }
            let pending = self.pending.borrow();
            if !pending.edited {
                self.unsettled.set(!pending.touched.is_empty());
                return Ok(());
            }
        }
        let models = self.pending.borrow().additions.iter().map(|addition| addition.parent.0).take(1).collect();
        Err(Error::EndlessInstant { time: self.clock(), steps: MAX_ROUNDS, models })
    }

    fn restructure(&self) -> Result<(), Error<M>> {
        self.dismiss();
        let mut pending = self.pending.borrow_mut();
        if !std::mem::take(&mut pending.edited) {
            return Ok(());
        }
        let (additions, reordered) = (std::mem::take(&mut pending.additions), std::mem::take(&mut pending.reordered));
        drop(pending);
        self.forget_routes();
        let mut labelled = true;
        for addition in &additions {
            labelled &= self.admit(addition)?;
        }
        let relabel = |&root: &M| !self.has_joined(root) || self.label(root, Labels::of(root));
        if !(labelled && reordered.iter().all(relabel)) {
            self.label_all();
        }
        Ok(())
    }

    fn tell_news(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let count = self.pending.borrow().news.len();
        for _ in 0..count {
            // It stays in the queue while it is told, where `visit` finds it.
            let Some((coupled, change)) = self.pending.borrow().news.front().copied() else { break };
            let told = self.tell(coupled, |listener, time| listener.structure(host, time, coupled, change));
            self.pending.borrow_mut().news.pop_front();
            told?;
        }
        Ok(())
    }

    fn start_joined(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        loop {
            let Some(model) = self.pending.borrow().starting.front().copied() else { return Ok(()) };
            if self.has_joined(model) {
                model.joined(host).map_err(Error::of(model))?;
                if model.node().is_atomic() {
                    self.start(host, model, Timing::Elapsed(0.0))?;
                }
            }
            self.pending.borrow_mut().starting.pop_front();
        }
    }
}
