//! The engine for models written in Rust. `P` is the type of ports, and `V` that of values.
//!
//! ```
//! use devs_scheme::engine::native::{Atomic, Handle, Schedule, World};
//! use devs_scheme::engine::Mode;
//!
//! /// Holds a number for two units of time, and passes its successor on.
//! struct Relay(Option<u32>);
//!
//! impl Atomic<&'static str, u32> for Relay {
//!     fn time_advance(&self) -> f64 {
//!         self.0.map_or(f64::INFINITY, |_| 2.0)
//!     }
//!     fn output(&mut self, _: Handle<&'static str, u32>, contents: &mut Vec<(&'static str, u32)>) {
//!         contents.extend(self.0.map(|number| ("out", number + 1)));
//!     }
//!     fn internal(&mut self, _: Handle<&'static str, u32>) {
//!         self.0 = None;
//!     }
//!     fn external(&mut self, _: Handle<&'static str, u32>, _: f64, bag: &[(&'static str, u32)]) -> Schedule {
//!         self.0 = Some(bag[0].1);
//!         Schedule::Anew
//!     }
//! }
//!
//! let world = World::new();
//! let (first, second) = (world.atomic("first", Relay(Some(0))), world.atomic("second", Relay(None)));
//! let line = world.digraph("line");
//! line.add_children(&[first, second]).unwrap();
//! line.link(first, "out", second, "in").unwrap();
//! line.link(second, "out", line.model(), "done").unwrap();
//!
//! let run = world.start(line.model(), Mode::Classic).unwrap();
//! let mut outputs = Vec::new();
//! run.run_until(&mut outputs, 10.0).unwrap();
//! assert_eq!(outputs, [(4.0, "done", 2)]);
//! ```

use std::any::Any;
use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::hash::Hash;
use std::ops::Deref;

use typed_arena::Arena;

use super::control::{Mode, Options, Timing};
use super::coupled::Coupled;
use super::error::Error;
use super::model::{Advance, Listener, Model, Node, Run};
use super::topology::Topology;

/// What an external transition does to the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    Anew,
    /// The next event stays where it is. The time advance must now be what remains until then.
    Continue,
}

/// What a type needs to name ports.
pub trait Port: Copy + Ord + Hash + 'static {}
impl<P: Copy + Ord + Hash + 'static> Port for P {}

/// What a type needs to travel in messages.
pub trait Value: Clone + 'static {}
impl<V: Clone + 'static> Value for V {}

/// The state and the functions of an atomic model. Through `me` they reach the clock, the parent and the run.
pub trait Atomic<P: Port, V: Value>: Any {
    fn time_advance(&self) -> f64;

    fn output(&mut self, me: Handle<'_, P, V>, contents: &mut Vec<(P, V)>);

    fn internal(&mut self, me: Handle<'_, P, V>);

    fn external(&mut self, me: Handle<'_, P, V>, elapsed: f64, bag: &[(P, V)]) -> Schedule;

    fn confluent(&mut self, me: Handle<'_, P, V>, bag: &[(P, V)]) {
        self.internal(me);
        self.external(me, 0.0, bag);
    }
}

/// The functions of a coupled model. Each is needed only if the model's wiring calls for it.
pub trait Coordinator<P: Port, V: Value> {
    fn select<'a>(&self, _imminent: &[Handle<'a, P, V>]) -> Result<Handle<'a, P, V>, String> {
        Err("no select function".into())
    }

    fn make_cell<'a>(&self, _me: Handle<'a, P, V>, _position: &[i64]) -> Result<Handle<'a, P, V>, String> {
        Err("no way to make a cell".into())
    }

    fn links<'a>(&self, _me: Handle<'a, P, V>, _source: Handle<'a, P, V>, _port: P) -> Result<Links<'a, P, V>, String> {
        Err("no custom topology".into())
    }
}

pub type Links<'a, P, V> = Vec<(Handle<'a, P, V>, P)>;

/// The coordinator that has none of the functions.
pub struct Plain;
impl<P: Port, V: Value> Coordinator<P, V> for Plain {}

enum Behaviour<P, V> {
    Atomic(RefCell<Box<dyn Atomic<P, V>>>),
    Coupled(Box<dyn Coordinator<P, V>>),
}

struct Object<'a, P: Port, V: Value> {
    behaviour: Behaviour<P, V>,
    node: Node<Handle<'a, P, V>>,
    name: Box<str>,
    world: &'a World<'a, P, V>,
}

/// Owns models and runs, which live as long as it does.
///
/// So each [`World::start`] takes about a kilobyte until the world is dropped. To start over many times, give one run
/// to [`Run::initialize`] again and again.
pub struct World<'a, P: Port, V: Value> {
    objects: Arena<Object<'a, P, V>>,
    models: RefCell<Vec<Handle<'a, P, V>>>,
    runs: Arena<Run<Handle<'a, P, V>>>,
}

impl<P: Port, V: Value> Default for World<'_, P, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, P: Port, V: Value> World<'a, P, V> {
    pub fn new() -> Self {
        Self { objects: Arena::new(), models: RefCell::default(), runs: Arena::new() }
    }

    /// All its models, in the order in which they were made. Let go of this before making another.
    pub fn models(&self) -> Ref<'_, [Handle<'a, P, V>]> {
        Ref::map(self.models.borrow(), Vec::as_slice)
    }

    pub fn atomic(&'a self, name: &str, state: impl Atomic<P, V>) -> Handle<'a, P, V> {
        self.object(name, Node::atomic(), Behaviour::Atomic(RefCell::new(Box::new(state))))
    }

    pub fn digraph(&'a self, name: &str) -> Coupled<Handle<'a, P, V>> {
        self.coupled(name, None, Plain)
    }

    /// A kernel model if there is a topology, and else a digraph.
    pub fn coupled(
        &'a self,
        name: &str,
        topology: Option<Topology>,
        coordinator: impl Coordinator<P, V> + 'static,
    ) -> Coupled<Handle<'a, P, V>> {
        let node = topology.map_or_else(Node::digraph, Node::kernel);
        Coupled(self.object(name, node, Behaviour::Coupled(Box::new(coordinator))))
    }

    /// A run for [`Run::initialize`].
    pub fn new_run(&'a self) -> RunHandle<'a, P, V> {
        RunHandle(self.runs.alloc(Run::default()))
    }

    /// A run of `top`, initialized at time 0.
    pub fn start(&'a self, top: Handle<'a, P, V>, mode: Mode) -> Result<RunHandle<'a, P, V>, Error<Handle<'a, P, V>>> {
        let run = self.new_run();
        Run::initialize(run, &mut Vec::new(), top, Options { mode, ..Options::default() }, |_, _| {
            Timing::Elapsed(0.0)
        })?;
        Ok(run)
    }

    fn object(&'a self, name: &str, node: Node<Handle<'a, P, V>>, behaviour: Behaviour<P, V>) -> Handle<'a, P, V> {
        let model = Handle(self.objects.alloc(Object { behaviour, node, name: name.into(), world: self }));
        self.models.borrow_mut().push(model);
        model
    }
}

/// A model in a [`World`]. It prints as its name.
pub struct Handle<'a, P: Port, V: Value>(&'a Object<'a, P, V>);

/// A run in a [`World`].
pub struct RunHandle<'a, P: Port, V: Value>(&'a Run<Handle<'a, P, V>>);

// Deriving these would ask the same of `V`.
macro_rules! compare_by_identity {
    ($handle:ident) => {
        impl<P: Port, V: Value> Copy for $handle<'_, P, V> {}
        impl<P: Port, V: Value> Clone for $handle<'_, P, V> {
            fn clone(&self) -> Self {
                *self
            }
        }
        impl<P: Port, V: Value> Eq for $handle<'_, P, V> {}
        impl<P: Port, V: Value> PartialEq for $handle<'_, P, V> {
            fn eq(&self, other: &Self) -> bool {
                std::ptr::eq(self.0, other.0)
            }
        }
    };
}
compare_by_identity!(Handle);
compare_by_identity!(RunHandle);

impl<P: Port, V: Value> fmt::Debug for Handle<'_, P, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name)
    }
}

impl<'a, P: Port, V: Value> Deref for RunHandle<'a, P, V> {
    type Target = Run<Handle<'a, P, V>>;

    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl<'a, P: Port, V: Value> Handle<'a, P, V> {
    pub fn world(self) -> &'a World<'a, P, V> {
        self.0.world
    }

    pub fn parent(self) -> Option<Coupled<Self>> {
        self.0.node.parent().map(Coupled)
    }

    /// The clock of its run, or 0 if it has none.
    pub fn now(self) -> f64 {
        self.0.node.run().map_or(0.0, |run| run.clock())
    }

    /// Its state, if that is a `T` and none of its functions is running. After a change, call [`Node::touch`].
    pub fn state<T: Atomic<P, V>>(self) -> Option<RefMut<'a, T>> {
        let state = self.atomic().ok()?;
        RefMut::filter_map(state, |state| (state.as_mut() as &mut dyn Any).downcast_mut()).ok()
    }

    #[inline]
    fn atomic(self) -> Result<RefMut<'a, Box<dyn Atomic<P, V>>>, String> {
        match &self.0.behaviour {
            Behaviour::Atomic(state) => state.try_borrow_mut().map_err(|_| "its state is in use".into()),
            Behaviour::Coupled(_) => Err("not an atomic model".into()),
        }
    }

    fn coordinator(self) -> &'a dyn Coordinator<P, V> {
        match &self.0.behaviour {
            Behaviour::Coupled(coordinator) => coordinator.as_ref(),
            Behaviour::Atomic(_) => &Plain,
        }
    }
}

impl<'a, P: Port, V: Value> Model for Handle<'a, P, V> {
    /// Collects the outputs of the top model, with their times.
    type Host = Vec<(f64, P, V)>;
    type Name = &'a str;
    type Port = P;
    type Value = V;
    type Error = String;
    type Run = RunHandle<'a, P, V>;
    type Listener = &'a dyn Listener<Self>;

    #[inline]
    fn node(&self) -> &Node<Self> {
        &self.0.node
    }

    fn name(self) -> &'a str {
        &self.0.name
    }

    fn time_advance(self, _: &mut Self::Host) -> Result<f64, String> {
        Ok(self.atomic()?.time_advance())
    }

    #[inline]
    fn output(self, _: &mut Self::Host, contents: &mut Vec<(P, V)>) -> Result<(), String> {
        self.atomic()?.output(self, contents);
        Ok(())
    }

    #[inline]
    fn internal(self, _: &mut Self::Host) -> Result<f64, String> {
        let mut state = self.atomic()?;
        state.internal(self);
        Ok(state.time_advance())
    }

    #[inline]
    fn external(self, _: &mut Self::Host, elapsed: f64, bag: &[(P, V)]) -> Result<Advance, String> {
        let mut state = self.atomic()?;
        let continued = state.external(self, elapsed, bag) == Schedule::Continue;
        Ok(Advance { time: state.time_advance(), continued })
    }

    #[inline]
    fn confluent(self, _: &mut Self::Host, _: f64, bag: &[(P, V)]) -> Result<f64, String> {
        let mut state = self.atomic()?;
        state.confluent(self, bag);
        Ok(state.time_advance())
    }

    fn select(self, _: &mut Self::Host, imminent: &[Self]) -> Result<Self, String> {
        self.coordinator().select(imminent)
    }

    fn top_output(self, outputs: &mut Self::Host, (port, value): &(P, V)) -> Result<(), String> {
        outputs.push((self.now(), *port, value.clone()));
        Ok(())
    }

    fn make_cell(self, _: &mut Self::Host, position: &[i64]) -> Result<Self, String> {
        self.coordinator().make_cell(self, position)
    }

    fn custom_links(self, _: &mut Self::Host, source: Self, port: P) -> Result<Vec<(Self, P)>, String> {
        self.coordinator().links(self, source, port)
    }
}
