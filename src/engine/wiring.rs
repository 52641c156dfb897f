//! The inside of a coupled model, as plain data: children, couplings and the way of settling ties.

use super::component::{Component, Slot};
use super::digraph::Digraph;
use super::topology::Rule;

#[derive(Clone)]
pub(super) struct Wiring<M: Component> {
    pub layout: Layout<M>,
    pub ties: Ties,
    /// Whether ties take the children that have no priority from the last to the first.
    pub is_last_first: bool,
}

#[derive(Clone)]
pub(super) enum Layout<M: Component> {
    Digraph(Digraph<M>),
    Kernel { members: Vec<M>, rule: Rule<M::Port> },
}

#[derive(Clone, PartialEq)]
pub(super) enum Ties {
    ChildOrder,
    /// These come first. Slots that have been vacated since are skipped.
    Priority(Vec<Slot>),
    Select,
}

impl<M: Component> Wiring<M> {
    pub fn len(&self) -> usize {
        match &self.layout {
            Layout::Digraph(digraph) => digraph.child_count(),
            Layout::Kernel { members, .. } => members.len(),
        }
    }

    #[inline]
    pub fn child(&self, slot: Slot) -> Option<M> {
        match &self.layout {
            Layout::Digraph(digraph) => digraph.child(slot),
            Layout::Kernel { members, .. } => members.get(slot as usize).copied(),
        }
    }

    pub fn slot_of(&self, model: M) -> Option<Slot> {
        // The node knows its slot in one parent, which is nearly always this one.
        let known = model.slot();
        if self.child(known) == Some(model) {
            return Some(known);
        }
        match &self.layout {
            Layout::Digraph(digraph) => digraph.named(model.name()).filter(|&slot| self.child(slot) == Some(model)),
            Layout::Kernel { members, .. } => members.iter().position(|&member| member == model).map(|i| i as Slot),
        }
    }

    #[inline]
    pub fn each_child(&self, mut visit: impl FnMut(Slot, M)) {
        match &self.layout {
            Layout::Digraph(digraph) => digraph.children().for_each(|(slot, child)| visit(slot, child)),
            Layout::Kernel { members, .. } => (0..).zip(members).for_each(|(slot, &member)| visit(slot, member)),
        }
    }

    pub fn children(&self) -> Vec<M> {
        let mut children = Vec::with_capacity(self.len());
        self.each_child(|_, child| children.push(child));
        children
    }
}
