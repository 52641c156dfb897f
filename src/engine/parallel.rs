//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use super::routes::Arrival;
use super::run::Phase;
use super::{Content, Error, Model, Run, Visitor};

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

/// Stands for the index of a bag, in an output of the top model.
const NO_BAG: u32 = u32::MAX;

/// A model that makes a transition in this step.
struct Bag<M> {
    owner: M,
    size: u32,
    /// Where its contents end, once they are packed.
    end: u32,
}

/// The bags of one step. They share their storage, which keeps a dense step within the processor's caches.
pub(super) struct Bags<M: Model> {
    /// Those of imminent models come first.
    bags: Vec<Bag<M>>,
    imminent: usize,
    /// The owners' labels in preorder, each with the index of its bag.
    turns: Vec<(u64, u32)>,
    /// In the order of sending, each with the index of its bag.
    posted: Vec<(u32, M::Port, M::Value)>,
    /// The same, bag after bag. Each step writes over those of the one before.
    packed: Vec<Content<M>>,
    top_outputs: Vec<Content<M>>,
    /// How many contents have ever been posted.
    pub delivered: u64,
}

impl<M: Model> Bags<M> {
    pub fn new() -> Self {
        let (bags, turns, posted, packed, top_outputs) = Default::default();
        Self { bags, imminent: 0, turns, posted, packed, top_outputs, delivered: 0 }
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.bags.iter().for_each(|bag| visitor.model(bag.owner));
        self.posted.iter().for_each(|(_, port, value)| visitor.content(&(*port, value.clone())));
        self.packed.iter().chain(&self.top_outputs).for_each(|content| visitor.content(content));
    }

    pub fn refresh_labels(&mut self) {
        self.turns.iter_mut().for_each(|(order, bag)| *order = self.bags[*bag as usize].owner.node().order.get());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.imminent = 0;
        self.bags.clear();
        self.turns.clear();
        self.posted.clear();
        self.top_outputs.clear();
    }

    #[inline(always)]
    fn activate(&mut self, owner: M, size: u32) -> u32 {
        let (node, index) = (owner.node(), self.bags.len() as u32);
        node.active.set(index);
        self.turns.push((node.order.get(), index));
        self.bags.push(Bag { owner, size, end: 0 });
        index
    }

    #[inline(always)]
    fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) {
        for &Arrival { receiver, port } in arrivals {
            let index = receiver.map_or(NO_BAG, |receiver| {
                // The node's index is never reset: it counts if it leads back to the node.
                let index = receiver.node().active.get();
                match self.bags.get_mut(index as usize) {
                    Some(bag) if bag.owner == receiver => bag.size += 1,
                    _ => return self.activate(receiver, 1),
                }
                index
            });
            self.posted.push((index, port, value.clone()));
        }
    }

    /// A counting sort of the contents by their bags.
    #[inline]
    fn pack(&mut self) {
        let Some((_, port, value)) = self.posted.first() else { return };
        self.delivered += self.posted.len() as u64;
        let mut start = 0;
        for bag in &mut self.bags {
            bag.end = start;
            start += bag.size;
        }
        if self.packed.len() < start as usize {
            self.packed.resize(start as usize, (*port, value.clone()));
        }
        self.packed.truncate(start as usize);
        let (bags, packed) = (self.bags.as_mut_slice(), self.packed.as_mut_slice());
        for (index, port, value) in self.posted.drain(..) {
            match bags.get_mut(index as usize) {
                Some(Bag { end, .. }) => {
                    packed[*end as usize] = (port, value);
                    *end += 1;
                }
                None => self.top_outputs.push((port, value)),
            }
        }
    }

    /// The turns come in a few long runs, which the stable sort merges.
    #[inline]
    fn sort(&mut self) {
        if !self.turns.is_sorted_by_key(|&(order, _)| order) {
            self.turns.sort_by_key(|&(order, _)| order);
        }
    }
}

impl<M: Model> Run<M> {
    #[inline(never)]
    pub(super) fn parallel_step<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let mut bags = self.bags.borrow_mut();
        self.agenda.borrow_mut().take_imminent(self.clock(), |model| _ = bags.activate(model, 0));
        bags.sort();
        bags.imminent = bags.turns.len();
        let imminent = bags.imminent;
        drop(bags);
        for index in 0..imminent {
            let bags = self.bags.borrow();
            let sender = bags.bags[bags.turns[index].1 as usize].owner;
            drop(bags);
            self.output::<HEARD>(host, sender)?;
            for (port, value) in self.outbox.borrow().iter() {
                let mut posted = 0;
                self.route_output(
                    host,
                    sender,
                    *port,
                    #[inline(always)]
                    |arrivals| {
                        let mut bags = self.bags.borrow_mut();
                        bags.post(arrivals, value);
                        posted = bags.posted.len();
                    },
                )?;
                self.check_messages(posted)?;
            }
        }
        if self.bags.borrow().turns.len() > imminent {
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
        self.bags.borrow_mut().pack();
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        for &(_, index) in &bags.turns {
            let Bag { owner, size, end } = bags.bags[index as usize];
            match &bags.packed[(end - size) as usize..end as usize] {
                [] => self.internal::<HEARD>(host, owner)?,
                bag if (index as usize) < bags.imminent => self.confluent::<HEARD>(host, owner, bag)?,
                bag => self.external::<HEARD>(host, owner, bag)?,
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
