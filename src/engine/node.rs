//! Making a node, reading it, and walking the tree below it.

use std::cell::Cell;

use super::agenda::NOWHERE;
use super::control::Timing;
use super::digraph::Digraph;
use super::error::Error;
use super::interior::Interior;
use super::model::{Model, Node};
use super::topology::{Rule, Topology};
use super::wiring::Layout;

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// In its run as an editor sees it.
    Claimed = 1,
    /// In its run as the run sees it. This trails `Claimed` until the step ends.
    Joined = 2,
    /// Waits to be rescheduled.
    Touched = 4,
    /// Is or once was somebody's child.
    WasChild = 8,
    /// Settles ties with a select function.
    Selects = 16,
    /// Some ancestor `Selects`.
    UnderSelect = 32,
    /// Set only during `preorder`.
    Seen = 64,
}

impl<M: Model> Node<M> {
    pub fn atomic() -> Self {
        Self {
            last: Cell::new(0.0),
            next: Cell::new(f64::INFINITY),
            advance: Cell::new(f64::INFINITY),
            route: Cell::new(None),
            place: Cell::new(NOWHERE),
            bag_cursor: Cell::default(),
            slot: Cell::new(0),
            flags: Cell::new(0),
            bag_room: Cell::new(0),
            width_log2: Cell::new(0),
            mark: Cell::new(false),
            order: Cell::new(0),
            tie: Cell::new(0),
            interior: None,
            parent: Cell::new(None),
            run: Cell::new(None),
        }
    }

    /// A coupled model whose couplings are declared one by one.
    pub fn digraph() -> Self {
        Self::coupled(Layout::Digraph(Digraph::new()))
    }

    /// A coupled model whose couplings follow from a rule. It has no members yet.
    pub fn kernel(topology: Topology) -> Self {
        Self::coupled(Layout::Kernel { members: Vec::new(), rule: Rule::new(topology) })
    }

    fn coupled(layout: Layout<M>) -> Self {
        Self { interior: Some(Box::new(Interior::new(layout))), ..Self::atomic() }
    }

    #[inline]
    pub fn is_atomic(&self) -> bool {
        self.interior.is_none()
    }

    /// Its parent in the run that owns it, or else the model that it was last added to.
    pub fn parent(&self) -> Option<M> {
        self.parent.get()
    }

    /// The run that owns it. A superseded run owns nothing.
    #[inline]
    pub fn run(&self) -> Option<M::Run> {
        self.run.get()
    }

    /// Whether a run owns it, and it has not been removed in the present step.
    pub fn is_running(&self) -> bool {
        self.is(Flag::Claimed)
    }

    /// Whether it was touched, and has not been rescheduled yet.
    pub fn is_touched(&self) -> bool {
        self.is(Flag::Touched)
    }

    /// The time of an atomic model's last event. [`Run::settle`](super::Run::settle) brings it up to date.
    pub fn last_time(&self) -> f64 {
        self.last.get()
    }

    /// The time of an atomic model's next event. [`Run::settle`](super::Run::settle) brings it up to date.
    pub fn next_time(&self) -> f64 {
        self.next.get()
    }

    /// What makes a later run go on from where an atomic model stands.
    pub fn timing(&self) -> Timing {
        Timing::Saved { last: self.last.get(), advance: self.advance.get(), next: self.next.get() }
    }

    #[inline]
    pub(super) fn is(&self, flag: Flag) -> bool {
        self.flags.get() & flag as u8 != 0
    }

    #[inline]
    pub(super) fn set(&self, flag: Flag, on: bool) {
        let others = self.flags.get() & !(flag as u8);
        self.flags.set(if on { others | flag as u8 } else { others });
    }

    /// An identity for hashing. Nothing is ever ordered by it.
    #[inline]
    pub(super) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// `top` and all the models inside it, each before its children. Fails if one occurs twice.
pub fn preorder<M: Model>(top: M) -> Result<Vec<M>, Error<M>> {
    forest(&[top])
}

/// The preorders of several trees, one after another.
pub(super) fn forest<M: Model>(roots: &[M]) -> Result<Vec<M>, Error<M>> {
    let mut models = Vec::new();
    let mut stack: Vec<M> = roots.iter().rev().copied().collect();
    let mut repeated = None;
    while let Some(model) = stack.pop() {
        let node = model.node();
        if node.is(Flag::Seen) {
            repeated = Some(model);
            break;
        }
        node.set(Flag::Seen, true);
        models.push(model);
        if let Some(interior) = &node.interior {
            let first = stack.len();
            interior.wiring.borrow().each_child(|_, child| stack.push(child));
            stack[first..].reverse();
        }
    }
    models.iter().for_each(|model| model.node().set(Flag::Seen, false));
    match repeated {
        Some(model) => Err(Error::OccursTwice { model }),
        None => Ok(models),
    }
}
