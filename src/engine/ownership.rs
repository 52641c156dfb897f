//! Which run owns a model, and which model is its parent.
//!
//! A run first *claims* a model, which no other run may then have. The model *joins* when the run settles, and only
//! from then on do steps see it.

use super::agenda::NOWHERE;
use super::bags::Bags;
use super::component::Slot;
use super::control::{Phase, Status};
use super::coupled::Coupled;
use super::error::Error;
use super::model::{Model, Node, Run};
use super::node::{Flag, forest, preorder};

impl<M: Model> Node<M> {
    /// Supersedes the run that owns `model`, which must be between two steps.
    ///
    /// # Panics
    ///
    /// If that run is in the middle of a step.
    pub fn withdraw(model: M) {
        if let Some(run) = model.node().run() {
            assert!(run.status() != Status::Stepping, "a model cannot be withdrawn in the middle of a step");
            run.supersede(model);
        }
    }
}

impl<M: Model> Coupled<M> {
    /// Becomes the child's parent, unless a run has given it another.
    pub(super) fn set_parent(self, slot: Slot, child: M) {
        let node = child.node();
        node.set(Flag::WasChild, true);
        let claimed_elsewhere = node.is(Flag::Claimed) && !self.0.node().is(Flag::Claimed);
        if !node.is(Flag::Joined) && !claimed_elsewhere {
            node.parent.set(Some(self.0));
            node.slot.set(slot);
        }
    }

    pub(super) fn unset_parent(self, child: M) {
        let node = child.node();
        if !node.is(Flag::Joined) && node.parent() == Some(self.0) {
            node.parent.set(None);
        }
    }

    fn set_parent_of_children(self) {
        self.wiring().each_child(|slot, child| self.set_parent(slot, child));
    }
}

impl<M: Model> Run<M> {
    pub(super) fn owns(&self, model: M) -> bool {
        model.node().run().is_some_and(|run| std::ptr::eq(&*run, self))
    }

    pub(super) fn has_joined(&self, model: M) -> bool {
        self.owns(model) && model.node().is(Flag::Joined)
    }

    /// The models of these subtrees, in preorder. Refuses those that this run has already, or that another is in the
    /// middle of a step with.
    pub(super) fn claimable(&self, roots: &[M]) -> Result<Vec<M>, Error<M>> {
        let models = forest(roots)?;
        if let Some(&model) = models.iter().find(|&&model| self.owns(model) && model.node().is(Flag::Claimed)) {
            return Err(Error::OccursTwice { model });
        }
        self.check_free(&models)?;
        Ok(models)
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
        models.iter().for_each(|&model| Self::claim_one(run, model));
        models.iter().filter_map(|&model| Coupled::of(model)).for_each(Coupled::set_parent_of_children);
    }

    #[inline]
    fn claim_one(run: M::Run, model: M) {
        let node = model.node();
        if let Some(older) = node.run().filter(|&older| older != run) {
            older.supersede(model);
        }
        node.run.set(Some(run));
        node.set(Flag::Claimed, true);
    }

    /// For a run that has no models. One pass serves for both, since each pass over a large model misses the cache.
    pub(super) fn claim_and_join(run: M::Run, models: &[M]) {
        for &model in models {
            Self::claim_one(run, model);
            if let Some(coupled) = Coupled::of(model) {
                coupled.wiring().each_child(|_, child| Self::claim_one(run, child));
            }
            run.join(&[model]);
        }
    }

    /// Lets go of every model, because of what became of `cause`.
    pub(super) fn supersede(&self, cause: M) {
        self.release();
        self.cause.set(Some(cause));
        self.phase.set(Phase::Superseded);
        self.free_buffers();
    }

    /// A host may keep any number of superseded runs, so they hold no values and no storage that grows with the model.
    fn free_buffers(&self) {
        self.routes.take();
        self.outbox.take();
        self.deliveries.take();
        self.senders.take();
        self.bags.replace(Bags::new());
    }

    pub(super) fn release(&self) {
        self.detach_removed();
        if let Some(top) = self.top().filter(|&top| self.owns(top)) {
            for model in preorder(top).unwrap_or_default() {
                let node = model.node();
                node.set(Flag::Claimed, false);
                node.set(Flag::Joined, false);
                node.set(Flag::Touched, false);
                node.place.set(NOWHERE);
                node.run.set(None);
            }
        }
        self.agenda.borrow_mut().clear();
        self.pending.take();
        self.exact_times.take();
        self.held_times.take();
        self.invalidate_routes();
        self.atomics.set(0);
    }

    /// Takes the removed models out of the run, and lets it see the present wiring.
    pub(super) fn detach_removed(&self) {
        let mut pending = self.pending.borrow_mut();
        for coupled in pending.frozen.drain(..).map(Coupled) {
            coupled.interior().frozen.take();
            coupled.interior().custom_links.take();
        }
        for model in pending.leaving.drain(..) {
            let node = model.node();
            if node.is(Flag::Joined) && node.is_atomic() {
                self.agenda.borrow_mut().remove(model);
                self.atomics.update(|atomics| atomics - 1);
                node.next.set(f64::INFINITY);
                if self.adjusts_times.get() {
                    self.exact_times.borrow_mut().remove(&node.address());
                    self.held_times.borrow_mut().remove(&node.address());
                }
            }
            node.set(Flag::Joined, false);
            node.set(Flag::Touched, false);
            if !node.is(Flag::Claimed) {
                node.run.set(None);
            }
            if let Some(parent) = node.parent()
                && Coupled(parent).wiring().child(node.slot.get()) != Some(model)
            {
                node.parent.set(None);
            }
        }
    }

    /// Makes the run see a subtree, which is given in preorder.
    #[inline]
    pub(super) fn join(&self, models: &[M]) {
        for &model in models {
            match Coupled::of(model) {
                Some(coupled) => {
                    coupled.set_parent_of_children();
                    coupled.interior().has_new_cells.set(false);
                }
                None => self.atomics.update(|atomics| atomics + 1),
            }
            model.node().route.set(None);
            model.node().bag_cursor.take();
            model.node().set(Flag::Joined, true);
        }
    }
}
