//! The engine's part of a model, which the host embeds in its own object.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::agenda::NOWHERE;
use super::digraph::Digraph;
use super::routes::ShortRoute;
use super::wiring::{Layout, Slot, Ties, Wiring};
use super::{Error, Model, Rule, Timing, Visitor};

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// In its run as an editor sees it.
    Wanted = 1,
    /// In its run as the run sees it. This trails `Wanted` until the step ends.
    Joined = 2,
    /// Waits to be rescheduled.
    Touched = 4,
    /// Is or once was somebody's child.
    Adopted = 8,
    /// Settles ties with a select function.
    Selects = 16,
    /// Some ancestor `Selects`.
    UnderSelect = 32,
    /// Set only during `preorder`.
    Seen = 64,
}

/// The schedule of a model, its place in the tree and, if it is coupled, its wiring.
// In this order, all that a classic step reads lies in the first 64 bytes.
#[repr(C)]
pub struct Node<M: Model> {
    pub(super) last: Cell<f64>,
    pub(super) next: Cell<f64>,
    pub(super) advance: Cell<f64>,
    pub(super) route: Cell<Option<ShortRoute<M>>>,
    /// Where the agenda has it.
    pub(super) place: Cell<u32>,
    /// Its index among the active models of a parallel step.
    pub(super) active: Cell<u32>,
    pub(super) slot: Cell<Slot>,
    flags: Cell<u8>,
    /// For how many contents its next bag has room.
    pub(super) bag_room: Cell<u8>,
    /// An atomic model owns 2^`width_log2` labels.
    pub(super) width_log2: Cell<u8>,
    /// Its first label in preorder.
    pub(super) order: Cell<u64>,
    /// Its first label in the order of ties.
    pub(super) tie: Cell<u64>,
    pub(super) interior: Option<Box<Interior<M>>>,
    pub(super) parent: Cell<Option<M>>,
    pub(super) run: Cell<Option<M::Run>>,
}

/// The destinations that the host gave for each source port of a custom topology.
type Answers<P> = FxHashMap<(Slot, P), Box<[(Slot, P)]>>;

/// What only a coupled model has.
pub(super) struct Interior<M: Model> {
    /// Copied on write, so that saving it is free.
    pub wiring: RefCell<Rc<Wiring<M>>>,
    /// The wiring as the step found it, if it was edited before all contents were routed.
    pub frozen: RefCell<Option<Rc<Wiring<M>>>>,
    pub answers: RefCell<Answers<M::Port>>,
    /// It has cells that are yet to join the run.
    pub sprouted: Cell<bool>,
    /// How many labels it owns, and how many of those it has handed to children.
    pub width: Cell<u64>,
    pub used: Cell<u64>,
    /// The size of its subtree, while labels are dealt.
    pub weight: Cell<u64>,
}

impl<M: Model> Interior<M> {
    /// The wiring as the run sees it.
    #[inline]
    pub fn running(&self) -> Ref<'_, Wiring<M>> {
        Ref::filter_map(self.frozen.borrow(), Option::as_deref)
            .unwrap_or_else(|_| Ref::map(self.wiring.borrow(), Rc::as_ref))
    }
}

impl<M: Model> Node<M> {
    pub fn atomic() -> Self {
        Self {
            last: Cell::new(0.0),
            next: Cell::new(f64::INFINITY),
            advance: Cell::new(f64::INFINITY),
            route: Cell::new(None),
            place: Cell::new(NOWHERE),
            active: Cell::new(NOWHERE),
            slot: Cell::new(0),
            flags: Cell::new(0),
            bag_room: Cell::new(0),
            width_log2: Cell::new(0),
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
    pub fn kernel(topology: super::Topology) -> Self {
        Self::coupled(Layout::Kernel { members: Vec::new(), rule: Rule::new(topology) })
    }

    fn coupled(layout: Layout<M>) -> Self {
        let interior = Interior {
            wiring: RefCell::new(Rc::new(Wiring { layout, ties: Ties::ChildOrder })),
            frozen: RefCell::new(None),
            answers: RefCell::default(),
            sprouted: Cell::new(false),
            width: Cell::new(0),
            used: Cell::new(0),
            weight: Cell::new(0),
        };
        Self { interior: Some(Box::new(interior)), ..Self::atomic() }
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
        self.is(Flag::Wanted)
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

    /// Supersedes the run that owns `model`, which must be between two steps.
    pub fn withdraw(model: M) {
        model.node().run().inspect(|run| run.supersede(model));
    }

    /// Says that the state of `model` was changed from outside. Its run, if any, reschedules it from its last event.
    pub fn touch(model: M) {
        let node = model.node();
        if let Some(run) = node.run()
            && node.is_atomic()
            && node.is(Flag::Joined)
            && !node.is(Flag::Touched)
        {
            node.set(Flag::Touched, true);
            run.pend(|pending| pending.touched.push_back(model));
        }
    }

    /// Reports its parent, its children and its run. A cached route is left out: it is followed only while the
    /// structure that it came from stands.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        if let Some(parent) = self.parent() {
            visitor.model(parent);
        }
        if let Some(run) = self.run() {
            visitor.run(run);
        }
        if let Some(interior) = &self.interior {
            interior.wiring.borrow().visit(visitor);
            if let Some(frozen) = &*interior.frozen.borrow() {
                frozen.visit(visitor);
            }
        }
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
    repeated.map_or(Ok(models), |model| Err(Error::OccursTwice { model }))
}
