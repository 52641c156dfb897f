//! The contract with the host: the [`Model`] and [`Listener`] it implements, and the [`Node`] and [`Run`] it holds.
//!
//! These four name each other, so they are declared together. The methods of `Node` and `Run` are in later files.

use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::num::NonZeroU32;
use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::bags::Bags;
use super::component::{self, BagCursor, Slot};
use super::control::{Mode, Phase};
use super::events::{Change, Transition};
use super::grid::Grid;
use super::guard::Guard;
use super::interior::Interior;
use super::pending::Pending;
use super::rounding::{ExactTime, HeldTime};
use super::routes::{Arrival, FirstRoute, Routes};

/// A value on a port.
pub type Content<M> = (<M as Model>::Port, <M as Model>::Value);

/// The schedule that an external transition leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advance {
    /// The time advance of the new state.
    pub time: f64,
    /// The next event stays exactly where it was, and `time` is what remains until then.
    pub continued: bool,
}

/// A handle to a model, atomic or coupled. Handles are equal when they lead to the same [`Node`], which never moves.
///
/// Transitions return the time advance of the new state.
pub trait Model: Copy + Eq {
    /// Handed to every callback.
    type Host;
    type Name: Copy + Eq + Hash;
    type Port: Copy + Ord + Hash;
    type Value: Clone;
    type Error;
    type Run: Copy + Eq + Deref<Target = Run<Self>>;
    /// A shared pointer, such as `Rc<dyn Listener<Self>>`.
    type Listener: Clone + Deref<Target: Listener<Self>>;

    fn node(&self) -> &Node<Self>;

    /// Asked only of the children of digraphs. It must not change, nor collect garbage.
    fn name(self) -> Self::Name;

    fn time_advance(self, host: &mut Self::Host) -> Result<f64, Self::Error>;

    /// Pushes the output to `contents`, which [`Run::visit`] does not see until this returns.
    fn output(self, host: &mut Self::Host, contents: &mut Vec<Content<Self>>) -> Result<(), Self::Error>;

    /// The one content that [`Model::output`] would give, if the host knows that without a call, and nothing else would happen.
    fn foreseen_output(self, _host: &Self::Host) -> Option<Content<Self>> {
        None
    }

    fn internal(self, host: &mut Self::Host) -> Result<f64, Self::Error>;

    /// In classic mode the bag holds one content.
    fn external(self, host: &mut Self::Host, elapsed: f64, bag: &[Content<Self>]) -> Result<Advance, Self::Error>;

    fn confluent(self, host: &mut Self::Host, elapsed: f64, bag: &[Content<Self>]) -> Result<f64, Self::Error>;

    /// Picks one of at least two children of this coupled model, which come in child order.
    fn select(self, host: &mut Self::Host, imminent: &[Self]) -> Result<Self, Self::Error>;

    /// Takes an output of this model, the top of its run.
    fn top_output(self, host: &mut Self::Host, content: &Content<Self>) -> Result<(), Self::Error>;

    /// Makes a model for an empty position of this cell space. The engine adds it.
    fn make_cell(self, host: &mut Self::Host, position: &[i64]) -> Result<Self, Self::Error>;

    /// Where a content from `source` goes in this kernel model of custom topology. As a source or a destination, the
    /// kernel model stands for its own external ports.
    fn custom_links(
        self,
        host: &mut Self::Host,
        source: Self,
        port: Self::Port,
    ) -> Result<Vec<(Self, Self::Port)>, Self::Error>;

    /// This model, atomic or coupled, enters a run that is under way. Its time advance has not been asked yet.
    fn joined(self, _host: &mut Self::Host) -> Result<(), Self::Error> {
        Ok(())
    }

    /// This atomic model is about to get its first schedule in a run, at the start or on joining, and has no saved
    /// times. It may name an [exact time](Run::set_exact_time).
    fn starting(self, _host: &mut Self::Host) -> Result<(), Self::Error> {
        Ok(())
    }

    /// A hint that this model will soon be used: it may start to bring the model, node and all, into the cache.
    fn prefetch(self) {}

    /// The same for what the model's functions will read. It comes some time after [`Model::prefetch`].
    fn prefetch_state(self) {}

    /// Polled between steps.
    fn interrupted(_host: &mut Self::Host) -> bool {
        false
    }
}

type ListenerResult<M> = Result<(), <M as Model>::Error>;

/// Is told what a run does, as it happens. A failure breaks the step like that of a model.
pub trait Listener<M: Model> {
    /// An atomic model has been given its first schedule.
    fn init(&self, _host: &mut M::Host, _time: f64, _model: M) -> ListenerResult<M> {
        Ok(())
    }

    fn output(&self, _host: &mut M::Host, _time: f64, _model: M, _content: &Content<M>) -> ListenerResult<M> {
        Ok(())
    }

    /// A content from outside has been routed from this port of the top model, and is about to be delivered.
    fn injection(&self, _host: &mut M::Host, _time: f64, _top: M, _port: M::Port) -> ListenerResult<M> {
        Ok(())
    }

    /// Called just before the transition that takes the content.
    fn input(&self, _host: &mut M::Host, _time: f64, _model: M, _content: &Content<M>) -> ListenerResult<M> {
        Ok(())
    }

    /// The model has made the transition, and has its new schedule.
    fn transition(&self, _host: &mut M::Host, _time: f64, _model: M, _kind: Transition) -> ListenerResult<M> {
        Ok(())
    }

    /// The run has applied an edit.
    fn structure(
        &self,
        _host: &mut M::Host,
        _time: f64,
        _coupled: M,
        _change: Change<M, M::Port>,
    ) -> ListenerResult<M> {
        Ok(())
    }

    /// A step or an injection is complete, so a failure here leaves the run whole. `true` stops the run.
    fn step_ended(&self, _host: &mut M::Host, _time: f64) -> Result<bool, M::Error> {
        Ok(false)
    }
}

/// The schedule of a model, its place in the tree and, if it is coupled, its wiring.
// In this order, all that a classic step reads lies in the first 64 bytes.
#[repr(C)]
pub struct Node<M: Model> {
    pub(super) last: Cell<f64>,
    pub(super) next: Cell<f64>,
    pub(super) advance: Cell<f64>,
    pub(super) route: Cell<Option<FirstRoute<M>>>,
    /// Where the agenda has it.
    pub(super) place: Cell<u32>,
    pub(super) bag_cursor: Cell<BagCursor>,
    pub(super) slot: Cell<Slot>,
    pub(super) flags: Cell<u8>,
    /// For how many contents its next bag has room.
    pub(super) bag_room: Cell<u8>,
    /// An atomic model owns 2^`width_log2` labels.
    pub(super) width_log2: Cell<u8>,
    /// For the host to use. It lies here because every transition has this cache line at hand.
    pub mark: Cell<bool>,
    /// Its first label in preorder.
    pub(super) order: Cell<u64>,
    /// Its first label in the order of ties.
    pub(super) tie: Cell<u64>,
    pub(super) interior: Option<Box<Interior<M>>>,
    pub(super) parent: Cell<Option<M>>,
    pub(super) run: Cell<Option<M::Run>>,
}

/// One simulation of one model.
///
/// The [module](super#the-step) gives the algorithm.
///
/// The caller keeps the run alive during each call.
pub struct Run<M: Model> {
    pub(super) clock: Cell<f64>,
    pub(super) mode: Cell<Mode>,
    pub(super) phase: Cell<Phase>,
    pub(super) grid: Cell<Option<Grid>>,
    /// Whether there is a grid or an exact time, so that a next event may not be at the clock plus the time advance.
    pub(super) adjusts_times: Cell<bool>,
    /// Counts by `Transition`.
    pub(super) transitions: [Cell<u64>; 3],
    pub(super) steps: Cell<u64>,
    pub(super) stop: Cell<bool>,
    pub(super) agenda: RefCell<Agenda<M>>,
    pub(super) guard: Guard<M>,

    /// How far the present call may go: the time of its last event, and the count of steps at which it ends.
    pub(super) limits: Cell<(f64, u64)>,
    pub(super) top: Cell<Option<M>>,
    pub(super) atomics: Cell<u64>,
    /// What superseded the run.
    pub(super) cause: Cell<Option<M>>,
    /// Counts changes of structure. A route holds within one epoch.
    pub(super) epoch: Cell<NonZeroU32>,
    pub(super) routes: RefCell<Routes<M>>,
    pub(super) pending: RefCell<Pending<M>>,
    pub(super) unsettled: Cell<bool>,
    /// The times that models have asked for and not yet been scheduled at, by the addresses of their nodes.
    pub(super) exact_times: RefCell<FxHashMap<usize, ExactTime>>,
    /// With a resolution, what it has done to each atomic model, by the address of its node.
    pub(super) held_times: RefCell<FxHashMap<usize, HeldTime>>,
    /// Whether the labels run against child order, and whether they will after the next `initialize`.
    pub(super) is_reversed: Cell<bool>,
    pub(super) starts_reversed: Cell<bool>,

    /// The output of the latest sender.
    pub(super) outbox: RefCell<Vec<Content<M>>>,
    pub(super) injected: RefCell<Option<M::Value>>,
    /// Storage for a classic step's arrivals, each with its index in the outbox.
    pub(super) deliveries: Cell<Vec<(Arrival<M>, usize)>>,
    /// Storage for the imminent models of a parallel step, which its bags keep alive.
    pub(super) senders: RefCell<Vec<M>>,
    pub(super) bags: RefCell<Bags<M>>,

    pub(super) listeners: RefCell<Vec<M::Listener>>,
    pub(super) has_listeners: Cell<bool>,
}

impl<M: Model> component::Component for M {
    type Name = <M as Model>::Name;
    type Port = <M as Model>::Port;
    type Value = <M as Model>::Value;

    #[inline(always)]
    fn name(self) -> Self::Name {
        Model::name(self)
    }

    #[inline(always)]
    fn slot(&self) -> Slot {
        self.node().slot.get()
    }

    #[inline(always)]
    fn order_label(&self) -> u64 {
        self.node().order.get()
    }

    #[inline(always)]
    fn tie_label(&self) -> u64 {
        self.node().tie.get()
    }

    #[inline(always)]
    fn agenda_place(&self) -> &Cell<u32> {
        &self.node().place
    }

    #[inline(always)]
    fn bag_cursor(&self) -> &Cell<BagCursor> {
        &self.node().bag_cursor
    }

    #[inline(always)]
    fn bag_room(&self) -> &Cell<u8> {
        &self.node().bag_room
    }
}
