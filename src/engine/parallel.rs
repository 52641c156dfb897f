//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use smallvec::SmallVec;

use super::agenda::NOWHERE;
use super::routes::Arrival;
use super::run::Phase;
use super::{Content, Error, Model, Run, Visitor};

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

/// Larger bags are freed after their step: bags change owners, so in time all of them would be large.
const KEPT_BAG: usize = 64;

/// A model that makes a transition in this step.
#[derive(Clone, Copy)]
struct Active<M> {
    order: u64,
    model: M,
    /// The index of its bag, if it has one.
    bag: u32,
    imminent: bool,
}

/// The bags of one step. Their storage is used again and again.
pub(super) struct Bags<M: Model> {
    active: Vec<Active<M>>,
    /// The first `filled` have an owner, and the rest are empty.
    bags: Vec<SmallVec<[Content<M>; 1]>>,
    filled: usize,
    top_outputs: Vec<Content<M>>,
    /// How many contents have ever been posted.
    pub delivered: u64,
}

impl<M: Model> Bags<M> {
    pub fn new() -> Self {
        Self { active: Vec::new(), bags: Vec::new(), filled: 0, top_outputs: Vec::new(), delivered: 0 }
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.active.iter().for_each(|active| visitor.model(active.model));
        let contents = self.bags[..self.filled].iter().flatten().chain(&self.top_outputs);
        contents.for_each(|content| visitor.content(content));
    }

    pub fn refresh_labels(&mut self) {
        self.active.iter_mut().for_each(|active| active.order = active.model.node().order.get());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.active.clear();
        self.top_outputs.clear();
        for bag in &mut self.bags[..std::mem::take(&mut self.filled)] {
            if bag.len() > KEPT_BAG { *bag = SmallVec::new() } else { bag.clear() }
        }
    }

    #[inline(always)]
    fn activate(&mut self, model: M, imminent: bool) {
        let node = model.node();
        node.active.set(self.active.len() as u32);
        self.active.push(Active { order: node.order.get(), model, bag: NOWHERE, imminent });
    }

    #[inline(always)]
    fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) {
        self.delivered += arrivals.len() as u64;
        for arrival in arrivals {
            let content = (arrival.port, value.clone());
            match arrival.receiver {
                Some(receiver) => self.bag_of(receiver).push(content),
                None => self.top_outputs.push(content),
            }
        }
    }

    #[inline(always)]
    fn bag_of(&mut self, model: M) -> &mut SmallVec<[Content<M>; 1]> {
        // The node's index is never reset: it counts if it leads back to the node.
        let index = &model.node().active;
        if self.active.get(index.get() as usize).is_none_or(|active| active.model != model) {
            self.activate(model, false);
        }
        let bag = &mut self.active[index.get() as usize].bag;
        if *bag == NOWHERE {
            if self.filled == self.bags.len() {
                self.bags.push(SmallVec::new());
            }
            *bag = self.filled as u32;
            self.filled += 1;
        }
        &mut self.bags[*bag as usize]
    }

    /// Puts the active models into preorder, and returns whether any moved.
    #[inline]
    fn sort(&mut self) -> bool {
        let sorted = self.active.is_sorted_by_key(|active| active.order);
        if !sorted {
            // They come in a few long runs, which the stable sort merges.
            self.active.sort_by_key(|active| active.order);
        }
        !sorted
    }
}

impl<M: Model> Run<M> {
    #[inline(never)]
    pub(super) fn parallel_step<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let mut bags = self.bags.borrow_mut();
        self.agenda.borrow_mut().take_imminent(self.clock(), |model| bags.activate(model, true));
        if bags.sort() {
            (0..).zip(&bags.active).for_each(|(index, active)| active.model.node().active.set(index));
        }
        let (imminent, earlier) = (bags.active.len(), bags.delivered);
        drop(bags);
        for index in 0..imminent {
            let sender = self.bags.borrow().active[index].model;
            self.output::<HEARD>(host, sender)?;
            for (port, value) in self.outbox.borrow().iter() {
                self.route_output(host, sender, *port, |arrivals| self.bags.borrow_mut().post(arrivals, value))?;
                self.check_messages((self.bags.borrow().delivered - earlier) as usize)?;
            }
        }
        if self.bags.borrow().active.len() > imminent {
            self.bags.borrow_mut().sort();
        }
        self.take_bags::<HEARD>(host)
    }

    /// Delivers an input to the top model.
    pub(super) fn parallel_input(
        &self,
        host: &mut M::Host,
        arrivals: &[Arrival<M>],
        value: &M::Value,
    ) -> Result<(), Error<M>> {
        self.bags.borrow_mut().post(arrivals, value);
        self.bags.borrow_mut().sort();
        self.take_bags::<true>(host)
    }

    fn take_bags<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.phase.set(Phase::Transitions);
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        for &Active { model, bag, imminent, .. } in &bags.active {
            match bags.bags.get(bag as usize) {
                None => self.internal::<HEARD>(host, model)?,
                Some(bag) if imminent => self.confluent::<HEARD>(host, model, bag)?,
                Some(bag) => self.external::<HEARD>(host, model, bag)?,
            }
        }
        drop(bags);
        self.bags.borrow_mut().clear();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_messages(&self, count: usize) -> Result<(), Error<M>> {
        if count > MAX_MESSAGES { Err(Error::TooManyMessages { time: self.clock() }) } else { Ok(()) }
    }
}
