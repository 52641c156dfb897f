//! The part of a node that only a coupled model has: its wiring, and what a run keeps beside it.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::component::{Component, Slot};
use super::wiring::{Layout, Ties, Wiring};

/// The destinations that the host gave for each source port of a custom topology.
type CustomLinks<P> = FxHashMap<(Slot, P), Box<[(Slot, P)]>>;

pub(super) struct Interior<M: Component> {
    /// Copied on write, so that saving it is free.
    pub wiring: RefCell<Rc<Wiring<M>>>,
    /// The wiring as the step found it, if it was edited before all contents were routed.
    pub frozen: RefCell<Option<Rc<Wiring<M>>>>,
    pub custom_links: RefCell<CustomLinks<M::Port>>,
    /// It has cells that are yet to join the run.
    pub has_new_cells: Cell<bool>,
    /// How many labels it owns, and how many of those it has handed to children.
    pub width: Cell<u64>,
    pub used: Cell<u64>,
    /// How many of those went to children that have a priority.
    pub prioritized: Cell<u64>,
    /// The size of its subtree, while labels are assigned.
    pub weight: Cell<u64>,
}

impl<M: Component> Interior<M> {
    pub fn new(layout: Layout<M>) -> Self {
        Self {
            wiring: RefCell::new(Rc::new(Wiring { layout, ties: Ties::ChildOrder, is_last_first: false })),
            frozen: RefCell::new(None),
            custom_links: RefCell::default(),
            has_new_cells: Cell::new(false),
            width: Cell::new(0),
            used: Cell::new(0),
            prioritized: Cell::new(0),
            weight: Cell::new(0),
        }
    }

    /// The wiring as the run sees it.
    #[inline]
    pub fn running(&self) -> Ref<'_, Wiring<M>> {
        Ref::filter_map(self.frozen.borrow(), Option::as_deref)
            .unwrap_or_else(|_| Ref::map(self.wiring.borrow(), Rc::as_ref))
    }
}
