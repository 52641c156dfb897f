//! How routes are stored. `routing` finds them.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::component::{Component, Slot};

/// The end of a route: a port of an atomic model or, with no receiver, an output port of the top model.
#[derive(Clone, Copy)]
pub(super) struct Arrival<M: Component> {
    pub receiver: Option<M>,
    pub port: M::Port,
}

/// The number of a list of arrivals in [`Routes`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span(u32);

impl Span {
    pub const EMPTY: Span = Span(0);
}

/// The route of the first port that a model has sent on, which is kept in its node.
#[derive(Clone, Copy)]
pub(super) struct FirstRoute<M: Component> {
    pub epoch: NonZeroU32,
    pub from: M::Port,
    /// It leads to this port of this one receiver, or else to the arrivals in the span.
    pub to: M::Port,
    pub receiver: Option<M>,
    pub span: Span,
}

/// A content at a port that faces the inside of `within`: an output of the child in `slot`, or an input. If `within`
/// is atomic, the content has arrived.
#[derive(Clone, Copy)]
pub(super) struct Hop<M: Component> {
    pub within: M,
    pub slot: Slot,
    pub port: M::Port,
}

/// A route that is being followed. Its models are all in the run, which keeps them alive.
pub(super) struct Search<M: Component> {
    pub hops: Vec<Hop<M>>,
    /// How many of them were found before the hop that is being taken.
    pub earlier_hops: usize,
    pub arrivals: Vec<Arrival<M>>,
    /// It went through a rule, and would take memory for each pair of members, or may differ the next time.
    pub by_rule: bool,
    /// The host has just given the links of the hop that is being taken.
    pub has_fresh_links: bool,
}

/// The routes that do not fit into a node.
pub(super) struct Routes<M: Component> {
    /// By the address of a node, and a port that is not its first.
    pub spans: FxHashMap<(usize, M::Port), Span>,
    /// Where each span starts in `arrivals`, and where the last one ends.
    bounds: Vec<u32>,
    arrivals: Vec<Arrival<M>>,
    /// Kept for its storage.
    pub spare: Option<Box<Search<M>>>,
}

impl<M: Component> Default for Search<M> {
    fn default() -> Self {
        Self { hops: Vec::new(), earlier_hops: 0, arrivals: Vec::new(), by_rule: false, has_fresh_links: false }
    }
}

impl<M: Component> Default for Routes<M> {
    fn default() -> Self {
        Self { spans: FxHashMap::default(), bounds: vec![0, 0], arrivals: Vec::new(), spare: None }
    }
}

impl<M: Component> Routes<M> {
    /// Routes can add up to the square of the model's size, so beyond this many arrivals no more are stored.
    const MOST_ARRIVALS: usize = 1 << 22;

    /// `None` if there is no room.
    pub fn store(&mut self, arrivals: &[Arrival<M>]) -> Option<Span> {
        if self.arrivals.len() + self.spans.len() + arrivals.len() > Self::MOST_ARRIVALS {
            return None;
        } else if arrivals.is_empty() {
            return Some(Span::EMPTY);
        }
        self.arrivals.extend_from_slice(arrivals);
        self.bounds.push(self.arrivals.len() as u32);
        Some(Span(self.bounds.len() as u32 - 2))
    }

    #[inline(always)]
    pub fn arrivals_in(&self, Span(number): Span) -> &[Arrival<M>] {
        let (end, start) = (self.bounds[number as usize + 1], self.bounds[number as usize]);
        &self.arrivals[start as usize..end as usize]
    }

    pub fn clear(&mut self) {
        // Clearing the table instead would take time in proportion to its size.
        self.spans = FxHashMap::default();
        self.bounds.truncate(2);
        self.arrivals.clear();
    }
}
