//! Following couplings from a port to the atomic models that it reaches, and caching the result.

use std::num::NonZeroU32;

use super::component::BOUNDARY;
use super::control::Mode;
use super::coupled::Coupled;
use super::error::Error;
use super::model::{Model, Run};
use super::node::Flag;
use super::routes::{Arrival, FirstRoute, Hop, Search, Span};
use super::topology::{Reach, Rule};
use super::wiring::Layout;

/// The most ports that one content may reach or pass. Couplings that fork at every level double this at every level.
pub const MAX_ARRIVALS: usize = 1 << 25;

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

impl<M: Model> Search<M> {
    /// An arrival waits its turn behind the hops that were found before it. So arrivals mostly come in preorder.
    #[inline]
    fn enter(&mut self, model: M, port: M::Port) {
        if self.hops.len() == self.earlier_hops && model.node().is_atomic() {
            self.arrivals.push(Arrival { receiver: Some(model), port });
        } else {
            self.hops.push(Hop { within: model, slot: BOUNDARY, port });
        }
    }

    #[inline]
    fn leave(&mut self, model: M, port: M::Port) {
        match model.node().parent() {
            Some(parent) => self.hops.push(Hop { within: parent, slot: model.node().slot.get(), port }),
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
    fn follow(&mut self, hop @ Hop { within, slot, port }: Hop<M>) -> Result<(), Unresolved> {
        let within = Coupled(within);
        let wiring = within.interior().running();
        match &wiring.layout {
            Layout::Digraph(digraph) => {
                digraph.each_destination(slot, port, |dest, to| self.pass(within, digraph.child(dest), to));
                Ok(())
            }
            Layout::Kernel { members, rule } if rule.asks_host() => self.follow_custom_links(hop, members, rule),
            Layout::Kernel { members, rule } => self.follow_rule(hop, members, rule),
        }
    }

    #[inline(never)]
    fn follow_custom_links(&mut self, hop: Hop<M>, members: &[M], rule: &Rule<M::Port>) -> Result<(), Unresolved> {
        let within = Coupled(hop.within);
        if rule.controller() == Some(hop.slot as usize) {
            self.by_rule = true;
            self.has_fresh_links.then_some(()).ok_or(Unresolved::Links)?;
        }
        let custom_links = within.interior().custom_links.borrow();
        let links = custom_links.get(&(hop.slot, hop.port)).ok_or(Unresolved::Links)?;
        if within.interior().has_new_cells.get() {
            return Err(Unresolved::Cells(Vec::new()));
        }
        links.iter().for_each(|&(dest, to)| self.pass(within, members.get(dest as usize).copied(), to));
        Ok(())
    }

    #[inline(never)]
    fn follow_rule(&mut self, hop: Hop<M>, members: &[M], rule: &Rule<M::Port>) -> Result<(), Unresolved> {
        let (Hop { within, slot, port }, mut missing) = (hop, Vec::new());
        self.by_rule = true;
        // A cell space that was removed earlier in this step starts no more cells.
        let mut reach = |reach: Reach<'_>, to| match reach {
            Reach::Member(index) if members[index].node().is(Flag::Joined) => self.enter(members[index], to),
            Reach::Missing(position) if within.node().is(Flag::Claimed) => missing.push(position.to_vec()),
            _ => {}
        };
        if slot == BOUNDARY {
            rule.each_receiver(members.len(), |receiver| reach(receiver, port));
        } else {
            rule.each_destination(members.len(), slot as usize, port, reach);
            if rule.is_receiver(slot as usize) {
                self.leave(within, port);
            }
        }
        let has_new_cells = Coupled(within).interior().has_new_cells.get();
        if has_new_cells || !missing.is_empty() { Err(Unresolved::Cells(missing)) } else { Ok(()) }
    }
}

/// What a hop needs from the host before it can be taken.
enum Unresolved {
    /// The destinations of a port in a custom topology.
    Links,
    /// Cells at these positions, and a start for all new cells.
    Cells(Vec<Vec<i64>>),
}

impl<M: Model> Run<M> {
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
        match self.first_route(sender, port) {
            Some(route) => Ok(self.with_arrivals(route, take)),
            None => self.other_route(host, sender, port, take),
        }
    }

    #[inline(always)]
    pub(super) fn with_arrivals<T>(&self, route: FirstRoute<M>, take: impl FnOnce(&[Arrival<M>]) -> T) -> T {
        match route.receiver {
            None => take(self.routes.borrow().arrivals_in(route.span)),
            receiver => take(&[Arrival { receiver, port: route.to }]),
        }
    }

    #[inline(never)]
    fn other_route<T>(
        &self,
        host: &mut M::Host,
        sender: M,
        port: M::Port,
        take: impl FnOnce(&[Arrival<M>]) -> T,
    ) -> Result<T, Error<M>> {
        let mut routes = self.routes.borrow_mut();
        if let Some(&span) = routes.spans.get(&(sender.node().address(), port)) {
            return Ok(take(routes.arrivals_in(span)));
        }
        let mut search = routes.spare.take().unwrap_or_default();
        drop(routes);
        search.leave(sender, port);
        self.search(host, &mut search, sender, port)?;
        let taken = take(&search.arrivals);
        if !std::mem::take(&mut search.by_rule) {
            self.cache_route(sender, port, &search.arrivals);
        }
        search.arrivals.clear();
        self.routes.borrow_mut().spare = Some(search);
        Ok(taken)
    }

    #[inline(always)]
    pub(super) fn check_messages(&self, count: usize) -> Result<(), Error<M>> {
        if count > MAX_MESSAGES { Err(Error::TooManyMessages { time: self.clock() }) } else { Ok(()) }
    }

    /// The arrivals of an input to the top model.
    pub(super) fn route_input(&self, host: &mut M::Host, top: M, port: M::Port) -> Result<Vec<Arrival<M>>, Error<M>> {
        let mut search = Search::default();
        search.enter(top, port);
        self.search(host, &mut search, top, port)?;
        Ok(search.arrivals)
    }

    /// Follows all hops, depth first.
    fn search(&self, host: &mut M::Host, search: &mut Search<M>, model: M, port: M::Port) -> Result<(), Error<M>> {
        let mut passed = 0;
        while let Some(hop) = search.hops.pop() {
            if hop.within.node().is_atomic() {
                search.arrivals.push(Arrival { receiver: Some(hop.within), port: hop.port });
                passed -= 1;
                continue;
            }
            let (hops, arrivals) = (search.hops.len(), search.arrivals.len());
            search.earlier_hops = hops;
            while let Err(unresolved) = search.follow(hop) {
                search.hops.truncate(hops);
                search.arrivals.truncate(arrivals);
                self.resolve(host, hop, unresolved)?;
                search.has_fresh_links = true;
            }
            search.has_fresh_links = false;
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
    fn resolve(&self, host: &mut M::Host, hop: Hop<M>, unresolved: Unresolved) -> Result<(), Error<M>> {
        let Hop { within: coupled, slot, port } = hop;
        let within = Coupled(coupled);
        if let Unresolved::Cells(positions) = unresolved {
            for position in positions {
                within.make_cell(host, &position)?;
            }
            return self.start_new_cells(host, within);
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
        within.interior().custom_links.borrow_mut().insert((slot, port), links);
        Ok(())
    }

    fn cache_route(&self, sender: M, from: M::Port, arrivals: &[Arrival<M>]) {
        let (node, epoch) = (sender.node(), self.epoch.get());
        // The last epoch never ends, so a node could not tell when its route is out of date.
        let is_first = epoch < NonZeroU32::MAX && node.route.get().is_none_or(|route| route.epoch != epoch);
        let nowhere = FirstRoute { epoch, from, to: from, receiver: None, span: Span::EMPTY };
        let mut routes = self.routes.borrow_mut();
        match *arrivals {
            [] if is_first => node.route.set(Some(nowhere)),
            [Arrival { receiver: receiver @ Some(_), port: to }] if is_first => {
                node.route.set(Some(FirstRoute { to, receiver, ..nowhere }));
            }
            _ => match routes.store(arrivals) {
                Some(span) if is_first => node.route.set(Some(FirstRoute { span, ..nowhere })),
                Some(span) => drop(routes.spans.insert((node.address(), from), span)),
                None => {}
            },
        }
    }
}
