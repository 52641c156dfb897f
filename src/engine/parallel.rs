//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use smallvec::SmallVec;

use super::routes::Arrival;
use super::run::Phase;
use super::{Content, Error, Model, Run, Visitor};

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

/// Larger bags are freed after their step: bags change owners, so in time all of them would be large.
const KEPT_BAG: usize = 64;

/// A model that makes a transition in this step, with its input.
struct Bag<M: Model> {
    owner: M,
    contents: SmallVec<[Content<M>; 1]>,
}

/// The bags of one step. Their storage is used again and again.
pub(super) struct Bags<M: Model> {
    /// The first `turns.len()` are in use, and the rest are empty. Those of imminent models come first.
    bags: Vec<Bag<M>>,
    imminent: usize,
    /// The owners' labels in preorder, each with the index of its bag.
    turns: Vec<(u64, u32)>,
    top_outputs: Vec<Content<M>>,
    /// How many contents have ever been posted.
    pub delivered: u64,
}

impl<M: Model> Bags<M> {
    pub fn new() -> Self {
        Self { bags: Vec::new(), imminent: 0, turns: Vec::new(), top_outputs: Vec::new(), delivered: 0 }
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        let used = &self.bags[..self.turns.len()];
        used.iter().for_each(|bag| visitor.model(bag.owner));
        used.iter().flat_map(|bag| &bag.contents).chain(&self.top_outputs).for_each(|content| visitor.content(content));
    }

    pub fn refresh_labels(&mut self) {
        self.turns.iter_mut().for_each(|(order, bag)| *order = self.bags[*bag as usize].owner.node().order.get());
    }

    #[inline]
    pub fn clear(&mut self) {
        for Bag { contents, .. } in &mut self.bags[..self.turns.len()] {
            if contents.len() > KEPT_BAG { *contents = SmallVec::new() } else { contents.clear() }
        }
        self.imminent = 0;
        self.turns.clear();
        self.top_outputs.clear();
    }

    #[inline(always)]
    fn activate(&mut self, owner: M) -> &mut Bag<M> {
        let (node, index) = (owner.node(), self.turns.len());
        node.active.set(index as u32);
        self.turns.push((node.order.get(), index as u32));
        if index == self.bags.len() {
            self.bags.push(Bag { owner, contents: SmallVec::new() });
        }
        self.bags[index].owner = owner;
        &mut self.bags[index]
    }

    #[inline(always)]
    fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) {
        self.delivered += arrivals.len() as u64;
        for arrival in arrivals {
            let content = (arrival.port, value.clone());
            let Some(receiver) = arrival.receiver else {
                self.top_outputs.push(content);
                continue;
            };
            // The node's index is never reset: it counts if it leads back to the node.
            let index = receiver.node().active.get() as usize;
            match self.bags.get_mut(index) {
                Some(bag) if bag.owner == receiver && index < self.turns.len() => bag.contents.push(content),
                _ => self.activate(receiver).contents.push(content),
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
        self.agenda.borrow_mut().take_imminent(self.clock(), |model| _ = bags.activate(model));
        bags.sort();
        bags.imminent = bags.turns.len();
        let (imminent, earlier) = (bags.imminent, bags.delivered);
        drop(bags);
        for index in 0..imminent {
            let bags = self.bags.borrow();
            let sender = bags.bags[bags.turns[index].1 as usize].owner;
            drop(bags);
            self.output::<HEARD>(host, sender)?;
            for (port, value) in self.outbox.borrow().iter() {
                self.route_output(host, sender, *port, |arrivals| self.bags.borrow_mut().post(arrivals, value))?;
                self.check_messages((self.bags.borrow().delivered - earlier) as usize)?;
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
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        for &(_, index) in &bags.turns {
            let Bag { owner, contents } = &bags.bags[index as usize];
            match &contents[..] {
                [] => self.internal::<HEARD>(host, *owner)?,
                bag if (index as usize) < bags.imminent => self.confluent::<HEARD>(host, *owner, bag)?,
                bag => self.external::<HEARD>(host, *owner, bag)?,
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
