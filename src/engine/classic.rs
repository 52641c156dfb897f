//! A step in classic mode: one imminent model, and its receivers.

use super::control::Phase;
use super::error::Error;
use super::model::{Model, Run};
use super::node::Flag;
use super::order::labels_of;
use super::routes::{Arrival, Span};

impl<M: Model> Run<M> {
    #[inline(always)]
    pub(super) fn classic_step<const NOTIFY: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let sole = self.agenda.borrow().sole_imminent(self.clock());
        let sender = match sole {
            Some(sender) => sender,
            None => self.break_tie(host)?,
        };
        self.output::<NOTIFY>(host, sender)?;
        let outbox = self.outbox.borrow();
        if let [(port, value)] = &outbox[..]
            && let Some(route) = self.first_route(sender, *port)
        {
            self.phase.set(Phase::Transitions);
            if let Some(receiver) = route.receiver {
                self.external::<NOTIFY>(host, receiver, &[(route.to, value.clone())])?;
            } else if route.span != Span::EMPTY {
                self.deliver_to_all::<NOTIFY>(host, route.span, value)?;
            }
        } else if outbox.is_empty() {
            self.phase.set(Phase::Transitions);
        } else {
            self.send_outbox::<NOTIFY>(host, sender)?;
        }
        self.internal::<NOTIFY>(host, sender)
    }

    #[inline(never)]
    fn deliver_to_all<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        span: Span,
        value: &M::Value,
    ) -> Result<(), Error<M>> {
        for &arrival in self.routes.borrow().arrivals_in(span) {
            self.deliver::<NOTIFY>(host, arrival, value)?;
        }
        Ok(())
    }

    /// Routes every content before it delivers any, so that no receiver can change the way of a later one.
    #[inline(never)]
    fn send_outbox<const NOTIFY: bool>(&self, host: &mut M::Host, sender: M) -> Result<(), Error<M>> {
        let outbox = self.outbox.borrow();
        let mut deliveries = self.deliveries.take();
        for (index, &(port, _)) in outbox.iter().enumerate() {
            let note = |arrivals: &[Arrival<M>]| deliveries.extend(arrivals.iter().map(|&arrival| (arrival, index)));
            self.route_output(host, sender, port, note)?;
            self.check_messages(deliveries.len())?;
        }
        self.phase.set(Phase::Transitions);
        for (arrival, index) in deliveries.drain(..) {
            self.deliver::<NOTIFY>(host, arrival, &outbox[index].1)?;
        }
        self.deliveries.set(deliveries);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn deliver<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        arrival: Arrival<M>,
        value: &M::Value,
    ) -> Result<(), Error<M>> {
        let content = (arrival.port, value.clone());
        match arrival.receiver {
            Some(receiver) => self.external::<NOTIFY>(host, receiver, &[content]),
            None => self.top_output(host, &content),
        }
    }

    /// The least label wins, unless a select function has a say.
    #[inline(never)]
    fn break_tie(&self, host: &mut M::Host) -> Result<M, Error<M>> {
        let first = self.agenda.borrow_mut().rank_imminent(self.clock());
        let mut first = first.expect("a step has an imminent model");
        let mut chosen = None;
        while let Some(coupled) = self.highest_tie(first, chosen) {
            let (children, firsts) = self.imminent_children(coupled);
            let choice = coupled.select(host, &children).map_err(Error::of(coupled))?;
            let index = children.iter().position(|&child| child == choice);
            first = firsts[index.ok_or(Error::BadSelection { coupled, chosen: choice })?];
            chosen = Some(choice);
        }
        Ok(first)
    }

    /// The highest ancestor of `first`, up to `chosen`, that has a select function and a second imminent child.
    fn highest_tie(&self, first: M, chosen: Option<M>) -> Option<M> {
        let (mut child, mut highest) = (first, None);
        while child.node().is(Flag::UnderSelect)
            && Some(child) != chosen
            && let Some(parent) = child.node().parent()
        {
            let later = labels_of(child).ties().end..labels_of(parent).ties().end;
            if parent.node().is(Flag::Selects) && self.agenda.borrow().ranked(later).next().is_some() {
                highest = Some(parent);
            }
            child = parent;
        }
        highest
    }

    /// The children that hold a due model, in child order or last first, and the first such model in each.
    fn imminent_children(&self, coupled: M) -> (Vec<M>, Vec<M>) {
        let (agenda, labels) = (self.agenda.borrow(), labels_of(coupled).ties());
        let mut due = agenda.ranked(labels.clone());
        let next = || {
            let first = due.next()?;
            let mut line = std::iter::successors(Some(first), |model| model.node().parent());
            let child = line.find(|model| model.node().parent() == Some(coupled))?;
            if child != first {
                due = agenda.ranked(labels_of(child).ties().end..labels.end);
            }
            Some((child, first))
        };
        let (mut children, mut firsts): (Vec<M>, Vec<M>) = std::iter::from_fn(next).unzip();
        if self.is_reversed.get() {
            children.reverse();
            firsts.reverse();
        }
        (children, firsts)
    }
}
