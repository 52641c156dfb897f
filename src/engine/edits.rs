//! How an edit reaches the run that owns the model, and the edits that all coupled models have.
//!
//! An edit changes the wiring and the `Claimed` flags at once, and leaves a note in the run's `Pending`. Parents,
//! labels, routes and the agenda follow when the run settles.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::component::Slot;
use super::control::{Phase, Status};
use super::coupled::Coupled;
use super::error::Error;
use super::events::Change;
use super::model::{Model, Node, Run};
use super::node::{Flag, forest};
use super::order::labels_of;
use super::pending::Addition;
use super::wiring::{Ties, Wiring};

impl<M: Model> Node<M> {
    /// Says that the state of `model` was changed from outside. Its run, if any, reschedules it from its last event.
    pub fn touch(model: M) {
        let node = model.node();
        if let Some(run) = node.run()
            && node.is_atomic()
            && node.is(Flag::Joined)
            && !node.is(Flag::Touched)
        {
            node.set(Flag::Touched, true);
            run.defer(|pending| pending.touched.push_back(model));
        }
    }
}

impl<M: Model> Coupled<M> {
    /// The earliest wins a tie. Children that are left out follow in child order.
    pub fn set_priority(self, children: &[M]) -> Result<(), Error<M>> {
        let mut slots = children.iter().map(|&child| self.slot(child)).collect::<Result<Vec<_>, _>>()?;
        let mut seen = FxHashSet::default();
        slots.retain(|&slot| seen.insert(slot));
        self.set_ties(if slots.is_empty() { Ties::ChildOrder } else { Ties::Priority(slots) });
        Ok(())
    }

    /// Leaves ties to [`Model::select`], until the next [`Self::set_priority`].
    pub fn set_select(self) {
        self.set_ties(Ties::Select);
    }

    /// In a tie, the children that have no priority come last first, and [`Model::select`] is offered them so.
    pub fn list_last_first(self) {
        self.edit(|wiring| wiring.is_last_first = true);
        self.request_relabel();
    }

    fn set_ties(self, ties: Ties) {
        if self.wiring().ties != ties {
            self.edit(|wiring| wiring.ties = ties);
            self.request_relabel();
            self.record_change(Change::Rewired);
        }
    }

    /// The run that this model's edits concern.
    fn live_run(self) -> Option<M::Run> {
        self.0.node().run().filter(|_| self.0.node().is(Flag::Claimed))
    }

    /// Keeps the present wiring for a step that is still routing, and returns whether there is one.
    pub(super) fn freeze(self) -> bool {
        let Some(run) = self.0.node().run() else { return false };
        let routing = run.phase.get() == Phase::Routing && self.0.node().is(Flag::Joined);
        let interior = self.interior();
        if routing && interior.frozen.borrow().is_none() {
            interior.frozen.replace(Some(interior.wiring.borrow().clone()));
            run.defer(|pending| pending.frozen.push(self.0));
        }
        routing
    }

    pub(super) fn edit<T>(self, edit: impl FnOnce(&mut Wiring<M>) -> T) -> T {
        self.freeze();
        edit(Rc::make_mut(&mut self.interior().wiring.borrow_mut()))
    }

    pub(super) fn record_change(self, change: Change<M, M::Port>) {
        if let Some(run) = self.live_run() {
            run.defer(|pending| {
                pending.edited = true;
                pending.edit_count += 1;
                if run.has_listeners.get() {
                    pending.changes.push_back((self.0, change));
                }
            });
        }
    }

    pub(super) fn request_relabel(self) {
        if let Some(run) = self.live_run() {
            run.defer(|pending| {
                pending.edited = true;
                pending.edit_count += 1;
                if pending.reordered.last() != Some(&self.0) {
                    pending.reordered.push(self.0);
                }
            });
        }
    }

    /// Swaps children, if that is allowed. `edit` does it in the wiring, and returns the first of the consecutive slots
    /// that it gave to `joining`.
    pub(super) fn swap_children(
        self,
        leaving: &[M],
        joining: &[M],
        edit: impl FnOnce() -> Slot,
    ) -> Result<(), Error<M>> {
        self.check_acyclic(joining)?;
        let Some(run) = self.live_run() else {
            let first = edit();
            leaving.iter().for_each(|&child| self.unset_parent(child));
            (first..).zip(joining).for_each(|(slot, &child)| self.set_parent(slot, child));
            return Ok(());
        };
        // A model may move within the run, so those that leave give up their claim before the others are checked.
        let left = forest(leaving)?;
        let set_claimed = |claimed| left.iter().for_each(|model| model.node().set(Flag::Claimed, claimed));
        set_claimed(false);
        let joined = run.claimable(joining).inspect_err(|_| set_claimed(true))?;

        let first = edit();
        let inherited = match (leaving, joining) {
            (&[old, ..], [_]) if run.has_joined(old) && self.is_parent_at(first, old) => Some(labels_of(old)),
            _ => None,
        };
        run.defer(|pending| {
            pending.leaving.extend(left);
            let slots = first..first + joining.len() as Slot;
            pending.additions.extend(slots.map(|slot| Addition { parent: self.0, slot, inherited }));
        });
        if run.status() != Status::Stepping {
            run.detach_removed();
        }
        Run::claim(run, &joined);
        (first..).zip(joining).for_each(|(slot, &child)| self.set_parent(slot, child));
        leaving.iter().for_each(|&child| self.record_change(Change::Removed(child)));
        joining.iter().for_each(|&child| self.record_change(Change::Added(child)));
        Ok(())
    }

    fn is_parent_at(self, slot: Slot, child: M) -> bool {
        child.node().parent() == Some(self.0) && child.node().slot.get() == slot
    }

    pub(super) fn check_acyclic(self, children: &[M]) -> Result<(), Error<M>> {
        // What never was a child is inside nothing, which keeps building from the bottom up linear.
        let may_be_inside = self.0.node().is(Flag::WasChild);
        let mut seen = FxHashSet::default();
        let mut stack = Vec::new();
        for &model in children {
            stack.extend(Self::of(model));
            while let Some(inner) = stack.pop() {
                if inner == self {
                    return Err(Error::InsideItself { coupled: self.0, model });
                }
                if may_be_inside && seen.insert(inner.0.node().address()) {
                    inner.wiring().each_child(|_, child| stack.extend(Self::of(child)));
                }
            }
        }
        Ok(())
    }
}
