//! How routes are stored. `routing` finds them.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;

use super::component::{Component, Slot};

/// The end of a route: a port of an atomic model or, with no receiver, an output port of the top model.
#[derive(Clone, Copy)]
pub(super) struct Arrival<M: Component> {
    pub receiver: Option<M>,
    pub port: M::Port,
}

/// A route with at most one receiver, which is kept in the sender's node.
#[derive(Clone, Copy)]
pub(super) struct ShortRoute<M: Component> {
    pub epoch: NonZeroU64,
    pub from: M::Port,
    pub to: M::Port,
    pub receiver: Option<M>,
}

/// A content at a port that faces the inside of `within`: an output of the child in `slot`, or an input.
#[derive(Clone, Copy)]
pub(super) struct Hop<M: Component> {
    pub within: M,
    pub slot: Slot,
    pub port: M::Port,
}

/// A route that is being followed. Its models are all in the run, which keeps them alive.
pub(super) struct Search<M: Component> {
    pub hops: Vec<Hop<M>>,
    pub arrivals: Vec<Arrival<M>>,
    /// It went through a rule, and would take memory for each pair of members, or may differ the next time.
    pub by_rule: bool,
    /// The host has just given the links of the hop that is being taken.
    pub has_fresh_links: bool,
}

/// The routes that do not fit into a node.
pub(super) struct Routes<M: Component> {
    /// Where in `arrivals` the route from a node and a port starts and ends.
    pub spans: FxHashMap<(usize, M::Port), (u32, u32)>,
    pub arrivals: Vec<Arrival<M>>,
    /// Kept for its storage.
    pub spare: Search<M>,
}

impl<M: Component> Default for Search<M> {
    fn default() -> Self {
        Self { hops: Vec::new(), arrivals: Vec::new(), by_rule: false, has_fresh_links: false }
    }
}

impl<M: Component> Default for Routes<M> {
    fn default() -> Self {
        Self { spans: FxHashMap::default(), arrivals: Vec::new(), spare: Search::default() }
    }
}
