//! Applying pending edits to a run: removed models leave, added ones start, and touched ones are rescheduled.

use super::control::Timing;
use super::coupled::Coupled;
use super::error::Error;
use super::model::{Listener, Model, Run};
use super::node::{Flag, preorder};
use super::order::labels_of;
use super::pending::Addition;

/// Callbacks that a run makes while it settles may edit again, but only so many times over, unless the limit on
/// an instant has been raised above that.
const MAX_ROUNDS: u64 = 1_000_000;

impl<M: Model> Run<M> {
    /// A number that grows with every edit of a wiring in the run.
    pub fn edit_count(&self) -> u64 {
        self.pending.borrow().edit_count
    }

    /// Applies all that is pending. After a failure the rest stays pending, and so does the model that failed.
    #[cold]
    pub(super) fn apply_pending(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        // Models touched from here on wait for the next time, so that touching each other cannot go on forever.
        let mut touched = self.pending.borrow().touched.len();
        let rounds = MAX_ROUNDS.max(self.guard.limit().unwrap_or(0));
        for _ in 0..rounds {
            self.restructure()?;
            self.notify_changes(host)?;
            self.start_joined(host)?;
            self.reschedule_touched(host, std::mem::take(&mut touched))?;
            let pending = self.pending.borrow();
            if !pending.edited {
                self.unsettled.set(!pending.touched.is_empty());
                return Ok(());
            }
        }
        let parent = self.pending.borrow().additions.first().map(|addition| addition.parent);
        let models = Vec::from_iter(parent);
        Err(Error::EndlessInstant { time: self.clock(), steps: rounds, models })
    }

    fn restructure(&self) -> Result<(), Error<M>> {
        self.detach_removed();
        let mut pending = self.pending.borrow_mut();
        if !std::mem::take(&mut pending.edited) {
            return Ok(());
        }
        let additions = std::mem::take(&mut pending.additions);
        let reordered = std::mem::take(&mut pending.reordered);
        drop(pending);
        self.invalidate_routes();
        let mut labelled = true;
        for addition in &additions {
            labelled &= self.join_addition(addition)?;
        }
        let relabel = |&root: &M| !self.has_joined(root) || self.label(root, labels_of(root));
        if !(labelled && reordered.iter().all(relabel)) {
            self.label_all();
        }
        Ok(())
    }

    /// Joins the model of an addition, unless it has gone again or has joined with its parent. Returns `false` if there
    /// were no labels for it.
    fn join_addition(&self, &Addition { parent, slot, inherited }: &Addition<M>) -> Result<bool, Error<M>> {
        let parent = Coupled(parent);
        let Some(child) = parent.wiring().child(slot) else { return Ok(true) };
        if child.node().is(Flag::Joined) || !self.has_joined(parent.0) || !self.owns(child) {
            return Ok(true);
        }
        let models = preorder(child)?;
        parent.set_parent(slot, child);
        self.join(&models);
        let labels = inherited.or_else(|| self.reserve(parent, models.len() as u64));
        self.defer(|pending| pending.starting.extend(models));
        Ok(labels.is_some_and(|labels| self.label(child, labels)))
    }

    fn notify_changes(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let count = self.pending.borrow().changes.len();
        for _ in 0..count {
            // It stays in the queue while it is told, where `visit` finds it.
            let Some((coupled, change)) = self.pending.borrow().changes.front().copied() else { break };
            let told = self.notify(coupled, |listener, time| listener.structure(host, time, coupled, change));
            self.pending.borrow_mut().changes.pop_front();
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

    fn reschedule_touched(&self, host: &mut M::Host, count: usize) -> Result<(), Error<M>> {
        for _ in 0..count {
            let Some(model) = self.pending.borrow().touched.front().copied() else { break };
            if self.has_joined(model) {
                self.reschedule(host, model)?;
                model.node().set(Flag::Touched, false);
            }
            self.pending.borrow_mut().touched.pop_front();
        }
        Ok(())
    }

    /// Starts the new cells of a cell space in the middle of a step, so that contents can reach them.
    pub(super) fn start_new_cells(&self, host: &mut M::Host, space: Coupled<M>) -> Result<(), Error<M>> {
        space.interior().has_new_cells.set(false);
        let mut pending = self.pending.borrow_mut();
        let cells: Vec<_> = pending.additions.extract_if(.., |addition| addition.parent == space.0).collect();
        drop(pending);
        let mut labelled = true;
        for cell in &cells {
            labelled &= self.join_addition(cell)?;
        }
        if !labelled {
            self.label_all();
            // Labels that wait to be inherited are out of date now.
            self.defer(|pending| pending.reordered.extend(self.top()));
        }
        self.start_joined(host)
    }
}
