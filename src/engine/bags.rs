//! The models of one parallel step, and the contents that reach each of them.

use super::routes::Arrival;
use super::{Content, Model, Visitor};

/// Stands for the index of a bag, in an output of the top model.
const NO_BAG: u32 = u32::MAX;

/// A model that makes a transition in this step.
struct Bag<M> {
    /// The owner's label in preorder.
    order: u64,
    owner: M,
    size: u32,
    /// Where its contents end, once they are packed.
    end: u32,
}

/// They share their storage, which keeps a dense step within the processor's caches.
pub(super) struct Bags<M: Model> {
    /// Until they are packed, those of imminent models come first, and each owner's node has the index of its own.
    bags: Vec<Bag<M>>,
    imminent: u32,
    /// In the order of sending, each with the index of its bag.
    posted: Vec<(u32, M::Port, M::Value)>,
    /// The same, bag after bag. Each step writes over those of the one before.
    packed: Vec<Content<M>>,
    pub top_outputs: Vec<Content<M>>,
    /// How many contents have ever been posted.
    pub delivered: u64,
}

impl<M: Model> Bag<M> {
    #[inline(always)]
    fn new(owner: M, index: u32) -> Self {
        owner.node().active.set(index);
        Bag { order: owner.node().order.get(), owner, size: 0, end: 0 }
    }
}

impl<M: Model> Bags<M> {
    pub fn new() -> Self {
        let (bags, posted, packed, top_outputs) = Default::default();
        Self { bags, imminent: 0, posted, packed, top_outputs, delivered: 0 }
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.bags.iter().for_each(|bag| visitor.model(bag.owner));
        self.posted.iter().for_each(|(_, port, value)| visitor.content(&(*port, value.clone())));
        self.packed.iter().chain(&self.top_outputs).for_each(|content| visitor.content(content));
    }

    pub fn refresh_labels(&mut self) {
        self.bags.iter_mut().for_each(|bag| bag.order = bag.owner.node().order.get());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.imminent = 0;
        self.bags.clear();
        self.posted.clear();
        self.top_outputs.clear();
    }

    /// Starts a step. It puts the imminent models in preorder.
    #[inline]
    pub fn open(&mut self, imminent: &mut [M]) {
        self.imminent = imminent.len() as u32;
        self.bags.extend(imminent.iter().enumerate().map(|(index, &owner)| Bag::new(owner, index as u32)));
        if !self.bags.is_sorted_by_key(|bag| bag.order) {
            self.sort();
            for ((index, bag), model) in (0..).zip(&self.bags).zip(imminent) {
                bag.owner.node().active.set(index);
                *model = bag.owner;
            }
        }
    }

    /// Returns how many contents this step has posted.
    #[inline(always)]
    pub fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) -> usize {
        let (bags, value) = (&mut self.bags, value.clone());
        match *arrivals {
            [Arrival { receiver, port }] => self.posted.push((count_in(bags, receiver), port, value)),
            _ => {
                self.posted.extend(arrivals.iter().map(move |it| (count_in(bags, it.receiver), it.port, value.clone())))
            }
        }
        self.posted.len()
    }

    /// Sorts the contents into their bags, by counting, and then the bags into preorder.
    #[inline]
    pub fn pack(&mut self) {
        let Some((_, port, value)) = self.posted.first() else { return };
        self.delivered += self.posted.len() as u64;
        let mut start = 0;
        for bag in &mut self.bags {
            bag.end = start;
            start += bag.size;
        }
        self.packed.resize(start as usize, (*port, value.clone()));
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
        if self.bags.len() > self.imminent as usize {
            self.sort();
        }
    }

    /// The bags come in a few long runs, which the stable sort merges.
    #[inline]
    fn sort(&mut self) {
        self.bags.sort_by_key(|bag| bag.order);
    }

    /// Once they are packed: each model, whether it is imminent, and its contents.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (M, bool, &[Content<M>])> {
        self.bags.iter().map(|&Bag { owner, size, end, .. }| {
            (owner, owner.node().active.get() < self.imminent, &self.packed[(end - size) as usize..end as usize])
        })
    }
}

/// Counts one more content for the receiver, and returns the index of its bag.
#[inline(always)]
fn count_in<M: Model>(bags: &mut Vec<Bag<M>>, receiver: Option<M>) -> u32 {
    let Some(receiver) = receiver else { return NO_BAG };
    // The node's index is never reset: it counts if it leads back to the node.
    let index = receiver.node().active.get();
    match bags.get_mut(index as usize) {
        Some(bag) if bag.owner == receiver => bag.size += 1,
        _ => return add_bag(bags, receiver),
    }
    index
}

#[cold]
fn add_bag<M: Model>(bags: &mut Vec<Bag<M>>, receiver: M) -> u32 {
    let index = bags.len() as u32;
    bags.push(Bag { size: 1, ..Bag::new(receiver, index) });
    index
}
