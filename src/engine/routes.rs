//! Following couplings from a port to the atomic models that it reaches, and remembering the result.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;

use super::node::Flag;
use super::topology::Reach;
use super::wiring::{BOUNDARY, Layout, Slot};
use super::{Coupled, Error, Mode, Model, Run};

/// The most ports that one content may reach or pass. Couplings that fork at every level double this at every level.
pub const MAX_ARRIVALS: usize = 1 << 25;

/// Routes can add up to the square of the model's size, so beyond this many arrivals no more are remembered.
const MAX_REMEMBERED: usize = 1 << 22;

/// The end of a route: a port of an atomic model or, with no receiver, an output port of the top model.
#[derive(Clone, Copy)]
pub(super) struct Arrival<M: Model> {
    pub receiver: Option<M>,
    pub port: M::Port,
}

/// A route with at most one receiver, which is kept in the sender's node.
#[derive(Clone, Copy)]
pub(super) struct ShortRoute<M: Model> {
    epoch: NonZeroU64,
    from: M::Port,
    pub to: M::Port,
    pub receiver: Option<M>,
}

/// A content at a port that faces the inside of `within`: an output of the child in `slot`, or an input.
#[derive(Clone, Copy)]
struct Hop<M: Model> {
    within: Coupled<M>,
    slot: Slot,
    port: M::Port,
}

/// A route that is being followed. Its models are all in the run, which keeps them alive.
struct Search<M: Model> {
    hops: Vec<Hop<M>>,
    arrivals: Vec<Arrival<M>>,
    /// It went through a rule, and would take memory for each pair of members.
    by_rule: bool,
}

/// The routes that do not fit into a node.
pub(super) struct Routes<M: Model> {
    /// Where in `arrivals` the route from a node and a port starts and ends.
    spans: FxHashMap<(usize, M::Port), (u32, u32)>,
    arrivals: Vec<Arrival<M>>,
    /// Kept for its storage.
    spare: Search<M>,
}

impl<M: Model> Default for Search<M> {
    fn default() -> Self {
        Self { hops: Vec::new(), arrivals: Vec::new(), by_rule: false }
    }
}

impl<M: Model> Default for Routes<M> {
    fn default() -> Self {
        Self { spans: FxHashMap::default(), arrivals: Vec::new(), spare: Search::default() }
    }
}

impl<M: Model> Search<M> {
    #[inline]
    fn enter(&mut self, model: M, port: M::Port) {
        match Coupled::of(model) {
            Some(within) => self.hops.push(Hop { within, slot: BOUNDARY, port }),
            None => self.arrivals.push(Arrival { receiver: Some(model), port }),
        }
    }

    #[inline]
    fn leave(&mut self, model: M, port: M::Port) {
        match model.node().parent() {
            Some(parent) => self.hops.push(Hop { within: Coupled(parent), slot: model.node().slot.get(), port }),
            None => self.arrivals.push(Arrival { receiver: None, port }),
        }
    }

    /// Goes on to `child`, or else out of `within`.
    #[inline]
    fn pass(&mut self, within: Coupled<M>, child: Option<M>, port: M::Port) {
        match child {
            Some(child) => self.enter(child, port),
            None => self.leave(within.0, port),
        }
    }

    /// Takes one hop, or says what the host must supply first.
    #[inline]
    fn follow(&mut self, Hop { within, slot, port }: Hop<M>) -> Result<(), Lack> {
        let interior = within.interior();
        let wiring = interior.running();
        match &wiring.layout {
            Layout::Digraph(digraph) => {
                digraph.each_destination(slot, port, |dest, to| self.pass(within, wiring.child(dest), to));
            }
            Layout::Kernel { rule, .. } if rule.asks_host() => {
                let answers = interior.answers.borrow();
                let links = answers.get(&(slot, port)).ok_or(Lack::Links)?;
                if interior.sprouted.get() {
                    return Err(Lack::Cells(Vec::new()));
                }
                links.iter().for_each(|&(dest, to)| self.pass(within, wiring.child(dest), to));
            }
            Layout::Kernel { members, rule } => {
                self.by_rule = true;
                let mut missing = Vec::new();
                // A cell space that was removed earlier in this step starts no more cells.
                let mut reach = |reach: Reach<'_>, to| match reach {
                    Reach::Member(index) if members[index].node().is(Flag::Joined) => self.enter(members[index], to),
                    Reach::Missing(position) if within.0.node().is(Flag::Wanted) => missing.push(position.to_vec()),
                    _ => {}
                };
                if slot == BOUNDARY {
                    rule.each_receiver(members.len(), |receiver| reach(receiver, port));
                } else {
                    rule.each_destination(members.len(), slot as usize, port, reach);
                    if rule.is_receiver(slot as usize) {
                        self.leave(within.0, port);
                    }
                }
                if interior.sprouted.get() || !missing.is_empty() {
                    return Err(Lack::Cells(missing));
                }
            }
        }
        Ok(())
    }
}

enum Lack {
    /// The destinations of a port in a custom topology.
    Links,
    /// Cells at these positions, and a start for all new cells.
    Cells(Vec<Vec<i64>>),
}

impl<M: Model> Run<M> {
    pub(super) fn forget_routes(&self) {
        self.epoch.update(|epoch| epoch.saturating_add(1));
        let mut routes = self.routes.borrow_mut();
        // Clearing the table instead would take time in proportion to its size.
        routes.spans = FxHashMap::default();
        routes.arrivals.clear();
    }

    #[inline(always)]
    pub(super) fn short_route(&self, sender: M, port: M::Port) -> Option<ShortRoute<M>> {
        sender.node().route.get().filter(|route| route.epoch == self.epoch.get() && route.from == port)
    }

    #[inline(always)]
    pub(super) fn usual_receiver(&self, sender: M) -> Option<M> {
        sender.node().route.get().filter(|route| route.epoch == self.epoch.get())?.receiver
    }

    /// Hands `take` the arrivals of an output. Those at one receiver come in the order in which the couplings were
    /// declared, and in classic mode receivers come in preorder.
    #[inline(always)]
    pub(super) fn route_output<T>(
        &self,
        host: &mut M::Host,
        sender: M,
        port: M::Port,
        take: impl FnOnce(&[Arrival<M>]) -> T,
    ) -> Result<T, Error<M>> {
        match self.short_route(sender, port) {
            Some(ShortRoute { receiver: None, .. }) => Ok(take(&[])),
            Some(ShortRoute { receiver, to, .. }) => Ok(take(&[Arrival { receiver, port: to }])),
            None => self.long_route(host, sender, port, take),
        }
    }

    #[inline(never)]
    fn long_route<T>(
        &self,
        host: &mut M::Host,
        sender: M,
        port: M::Port,
        take: impl FnOnce(&[Arrival<M>]) -> T,
    ) -> Result<T, Error<M>> {
        let mut routes = self.routes.borrow_mut();
        if let Some(&(start, end)) = routes.spans.get(&(sender.node().address(), port)) {
            return Ok(take(&routes.arrivals[start as usize..end as usize]));
        }
        let mut search = std::mem::take(&mut routes.spare);
        drop(routes);
        search.leave(sender, port);
        self.search(host, &mut search, sender, port)?;
        let taken = take(&search.arrivals);
        if !std::mem::take(&mut search.by_rule) {
            self.remember(sender, port, &search.arrivals);
        }
        search.arrivals.clear();
        self.routes.borrow_mut().spare = search;
        Ok(taken)
    }

    /// The arrivals of an input to the top model.
    pub(super) fn route_input(&self, host: &mut M::Host, top: M, port: M::Port) -> Result<Vec<Arrival<M>>, Error<M>> {
        let mut search = Search::default();
        search.enter(top, port);
        self.search(host, &mut search, top, port)?;
        Ok(search.arrivals)
    }

    /// Follows all hops, depth first. A content that has left a coupled model never comes back into it, so arrivals at
    /// atomic children need not wait their turn among the hops.
    fn search(&self, host: &mut M::Host, search: &mut Search<M>, model: M, port: M::Port) -> Result<(), Error<M>> {
        let mut passed = 0;
        while let Some(hop) = search.hops.pop() {
            let (hops, arrivals) = (search.hops.len(), search.arrivals.len());
            while let Err(lack) = search.follow(hop) {
                search.hops.truncate(hops);
                search.arrivals.truncate(arrivals);
                self.supply(host, hop, lack)?;
            }
            search.hops[hops..].reverse();
            passed += search.hops.len() - hops;
            if passed + search.arrivals.len() > MAX_ARRIVALS {
                return Err(Error::TooManyArrivals { model, port });
            }
        }
        if self.mode() == Mode::Classic {
            search.arrivals.sort_by_key(|arrival| arrival.receiver.map_or(u64::MAX, |model| model.node().order.get()));
        }
        Ok(())
    }

    #[cold]
    fn supply(&self, host: &mut M::Host, Hop { within, slot, port }: Hop<M>, lack: Lack) -> Result<(), Error<M>> {
        let coupled = within.0;
        if let Lack::Cells(positions) = lack {
            for position in positions {
                within.make_cell(host, &position)?;
            }
            return self.admit_cells(host, within);
        }
        let source = within.interior().running().child(slot).unwrap_or(coupled);
        let links = coupled.custom_links(host, source, port).map_err(Error::of(coupled))?;
        let to_slot = |(dest, to): (M, M::Port)| match (dest == source, dest == coupled) {
            (true, true) => Err(Error::Feedthrough { coupled }),
            (true, false) => Err(Error::SelfCoupling { coupled, model: source }),
            (false, true) => Ok((BOUNDARY, to)),
            (false, false) => Ok((within.slot(dest)?, to)),
        };
        let links = links.into_iter().map(to_slot).collect::<Result<_, _>>()?;
        within.interior().answers.borrow_mut().insert((slot, port), links);
        Ok(())
    }

    fn remember(&self, sender: M, from: M::Port, arrivals: &[Arrival<M>]) {
        let (node, epoch) = (sender.node(), self.epoch.get());
        let vacant = node.route.get().is_none_or(|route| route.epoch != epoch);
        let mut routes = self.routes.borrow_mut();
        let (start, end) = (routes.arrivals.len(), routes.arrivals.len() + arrivals.len());
        match *arrivals {
            [] if vacant => node.route.set(Some(ShortRoute { epoch, from, to: from, receiver: None })),
            [Arrival { receiver: receiver @ Some(_), port: to }] if vacant => {
                node.route.set(Some(ShortRoute { epoch, from, to, receiver }));
            }
            _ if end + routes.spans.len() <= MAX_REMEMBERED => {
                routes.arrivals.extend_from_slice(arrivals);
                routes.spans.insert((node.address(), from), (start as u32, end as u32));
            }
            _ => {}
        }
    }
}
