//! The models of one parallel step, and the contents that reach each of them.
//!
//! All bags share one array, which keeps a dense step within the processor's caches. Each starts with as much room as
//! its owner has needed before. What does not fit waits aside until the size of every bag is known.

use super::component::Component;
use super::routes::Arrival;

type Content<M> = (<M as Component>::Port, <M as Component>::Value);

/// The most room that a bag is given in advance.
const MAX_ROOM: u32 = 64;

/// A model that makes a transition in this step.
struct Bag<M> {
    /// The owner's label in preorder.
    order: u64,
    owner: M,
    start: u32,
    room: u32,
    size: u32,
}

pub(super) struct Bags<M: Component> {
    /// Until they are closed, those of imminent models come first, and each owner's node has the index of its own.
    bags: Vec<Bag<M>>,
    imminent: u32,
    /// Each step writes over those of the one before.
    contents: Vec<Content<M>>,
    /// How much of `contents` the bags have taken.
    taken: u32,
    /// In the order of sending, each with the index of its bag.
    overflow: Vec<(u32, M::Port, M::Value)>,
    pub top_outputs: Vec<Content<M>>,
    /// How many contents this step has posted, and how many the steps before it.
    posted: usize,
    pub delivered: u64,
}

impl<M: Component> Bag<M> {
    /// Takes room from `taken` on, if the array is long enough.
    #[inline(always)]
    fn new(owner: M, index: u32, taken: &mut u32, length: usize) -> Self {
        let start = *taken;
        let wanted = u32::from(owner.bag_room().get());
        let room = if (start + wanted) as usize <= length { wanted } else { 0 };
        *taken += room;
        owner.bag_index().set(index);
        Bag { order: owner.order_label(), owner, start, room, size: 0 }
    }
}

/// Posts to receivers that have a bag with room, up to the first that has not. Returns the arrivals from there on.
#[inline(always)]
fn post_while_room<'a, M: Component>(
    bags: &mut [Bag<M>],
    contents: &mut [Content<M>],
    mut arrivals: &'a [Arrival<M>],
    value: &M::Value,
) -> &'a [Arrival<M>] {
    // The node's index is never reset: it counts if it leads back to the node.
    while let [Arrival { receiver: Some(receiver), port }, later @ ..] = arrivals
        && let Some(bag) = bags.get_mut(receiver.bag_index().get() as usize)
        && bag.owner == *receiver
        && bag.size < bag.room
    {
        contents[(bag.start + bag.size) as usize] = (*port, value.clone());
        bag.size += 1;
        arrivals = later;
    }
    arrivals
}

impl<M: Component> Bags<M> {
    pub fn new() -> Self {
        let (bags, contents, overflow, top_outputs) = Default::default();
        Self { bags, imminent: 0, contents, taken: 0, overflow, top_outputs, posted: 0, delivered: 0 }
    }

    pub fn owners(&self) -> impl Iterator<Item = M> {
        self.bags.iter().map(|bag| bag.owner)
    }

    /// Every content that is held, stale ones too.
    pub fn each_content(&self, mut visit: impl FnMut(&Content<M>)) {
        for (_, port, value) in &self.overflow {
            visit(&(*port, value.clone()));
        }
        self.contents.iter().chain(&self.top_outputs).for_each(visit);
    }

    pub fn refresh_labels(&mut self) {
        self.bags.iter_mut().for_each(|bag| bag.order = bag.owner.order_label());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.delivered += self.posted as u64;
        (self.imminent, self.taken, self.posted) = (0, 0, 0);
        self.bags.clear();
        self.overflow.clear();
        self.top_outputs.clear();
    }

    /// Starts a step. It puts the imminent models in preorder.
    #[inline]
    pub fn open(&mut self, imminent: &mut [M]) {
        let (mut taken, length) = (0, self.contents.len());
        let bag = |(index, &owner): (usize, &M)| Bag::new(owner, index as u32, &mut taken, length);
        self.bags.extend(imminent.iter().enumerate().map(bag));
        (self.imminent, self.taken) = (imminent.len() as u32, taken);
        if !self.bags.is_sorted_by_key(|bag| bag.order) {
            self.sort();
            for ((index, bag), model) in (0..).zip(&self.bags).zip(imminent) {
                bag.owner.bag_index().set(index);
                *model = bag.owner;
            }
        }
    }

    /// Returns how many contents this step has posted.
    #[inline(always)]
    pub fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) -> usize {
        let mut rest = arrivals;
        while let [Arrival { receiver, port }, later @ ..] =
            post_while_room(&mut self.bags, &mut self.contents, rest, value)
        {
            self.post_slow(*receiver, *port, value.clone());
            rest = later;
        }
        self.posted += arrivals.len();
        self.posted
    }

    /// For an output of the top model, a receiver without a bag, or a bag that is full.
    #[cold]
    fn post_slow(&mut self, receiver: Option<M>, port: M::Port, value: M::Value) {
        let Some(receiver) = receiver else { return self.top_outputs.push((port, value)) };
        let index = receiver.bag_index();
        if self.bags.get(index.get() as usize).is_none_or(|bag| bag.owner != receiver) {
            self.bags.push(Bag::new(receiver, self.bags.len() as u32, &mut self.taken, self.contents.len()));
        }
        let bag = &mut self.bags[index.get() as usize];
        if bag.size < bag.room {
            self.contents[(bag.start + bag.size) as usize] = (port, value);
        } else {
            self.overflow.push((index.get(), port, value));
        }
        bag.size += 1;
    }

    /// Ends the posting, and puts the bags in preorder.
    #[inline]
    pub fn close(&mut self) {
        self.contents.truncate(self.taken as usize);
        self.merge_overflow();
        if self.bags.len() > self.imminent as usize {
            self.sort();
        }
    }

    /// Moves each bag that has run over to the end of the array, and completes it there.
    #[inline]
    fn merge_overflow(&mut self) {
        let Some((_, port, value)) = self.overflow.first() else { return };
        for bag in self.bags.iter_mut().filter(|bag| bag.size > bag.room) {
            let (old, new) = (bag.start as usize, self.contents.len());
            self.contents.extend_from_within(old..old + bag.room as usize);
            self.contents.resize(new + bag.size as usize, (*port, value.clone()));
            bag.start = new as u32;
            bag.owner.bag_room().update(|room| room.max(bag.size.min(MAX_ROOM) as u8));
        }
        for (index, port, value) in self.overflow.drain(..) {
            let bag = &mut self.bags[index as usize];
            self.contents[(bag.start + bag.room) as usize] = (port, value);
            bag.room += 1;
        }
    }

    /// The bags come in a few long runs, which the stable sort merges.
    #[inline]
    fn sort(&mut self) {
        self.bags.sort_by_key(|bag| bag.order);
    }

    /// Once they are closed: each model, whether it is imminent, and its contents.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (M, bool, &[Content<M>])> {
        self.bags.iter().map(|&Bag { owner, start, size, .. }| {
            let start = start as usize;
            (owner, owner.bag_index().get() < self.imminent, &self.contents[start..start + size as usize])
        })
    }
}
