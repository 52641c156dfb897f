//! The inside of a coupled model, as plain data: children, couplings and the way of settling ties.

use std::rc::Rc;

use super::digraph::Digraph;
use super::{Model, Rule, Visitor};

/// A child's number within its parent. Child order is the order of slots.
pub(super) type Slot = u32;

/// The slot of the coupled model itself, as an end of a coupling.
pub(super) const BOUNDARY: Slot = Slot::MAX;

#[derive(Clone)]
pub(super) struct Wiring<M: Model> {
    pub layout: Layout<M>,
    pub ties: Ties,
}

#[derive(Clone)]
pub(super) enum Layout<M: Model> {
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

impl<M: Model> Wiring<M> {
    pub fn len(&self) -> usize {
        match &self.layout {
            Layout::Digraph(digraph) => digraph.children.len(),
            Layout::Kernel { members, .. } => members.len(),
        }
    }

    #[inline]
    pub fn child(&self, slot: Slot) -> Option<M> {
        match &self.layout {
            Layout::Digraph(digraph) => digraph.children.get(&slot).copied(),
            Layout::Kernel { members, .. } => members.get(slot as usize).copied(),
        }
    }

    pub fn slot_of(&self, model: M) -> Option<Slot> {
        // The node knows its slot in one parent, which is nearly always this one.
        let known = model.node().slot.get();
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
            Layout::Digraph(digraph) => digraph.children.iter().for_each(|(&slot, &child)| visit(slot, child)),
            Layout::Kernel { members, .. } => (0..).zip(members).for_each(|(slot, &member)| visit(slot, member)),
        }
    }

    pub fn children(&self) -> Vec<M> {
        let mut children = Vec::with_capacity(self.len());
        self.each_child(|_, child| children.push(child));
        children
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.each_child(|_, child| visitor.model(child));
        if let Layout::Digraph(digraph) = &self.layout {
            digraph.each_port(|port| visitor.port(port));
        }
    }
}

/// The wiring of one coupled model at one moment. It shares its data with the model until that is next edited.
#[derive(Clone)]
pub struct SavedWiring<M: Model>(pub(super) Rc<Wiring<M>>);

impl<M: Model> SavedWiring<M> {
    pub fn children(&self) -> Vec<M> {
        self.0.children()
    }

    /// Reports the children.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.0.visit(visitor);
    }
}
