//! The models of one parallel step, and the contents that reach each of them.
//!
//! All bags share one array, which keeps a dense step within the processor's caches. Each starts with as much room as
//! its owner has needed before, and the owner's node says where the next content goes. What does not fit waits aside
//! until the size of every bag is known.

use super::component::{BagCursor, Component};
use super::routes::Arrival;

type Content<M> = (<M as Component>::Port, <M as Component>::Value);

/// A model that makes a transition in this step.
struct Bag<M> {
    owner: M,
    start: u32,
    room: u32,
}

pub(super) struct Bags<M: Component> {
    bags: Vec<Bag<M>>,
    /// Whether the bags may be out of preorder.
    needs_sorting: bool,
    /// Each step writes over those of the one before.
    contents: Vec<Content<M>>,
    /// How much of `contents` the bags have taken.
    taken: u32,
    /// In the order of sending, each with its receiver.
    overflow: Vec<(M, M::Port, M::Value)>,
    pub top_outputs: Vec<Content<M>>,
    /// How many contents this step has posted, and how many the steps before it.
    posted: usize,
    pub delivered: u64,
}

impl<M: Component> Bag<M> {
    /// Takes room from `taken` on, if an array of that length has it.
    #[inline(always)]
    fn new(owner: M, is_imminent: bool, taken: &mut u32, length: usize) -> Self {
        let (start, wanted) = (*taken, owner.bag_room().get());
        let room = if start as usize + wanted as usize <= length.min(BagCursor::REACH) { wanted } else { 0 };
        *taken += u32::from(room);
        owner.bag_cursor().set(BagCursor::new(start, room, is_imminent));
        Bag { owner, start, room: room.into() }
    }
}

/// Posts to receivers that have a bag with room, up to the first that has not. Returns the arrivals from there on.
#[inline(always)]
fn post_while_room<'a, M: Component>(
    contents: &mut [Content<M>],
    mut arrivals: &'a [Arrival<M>],
    value: M::Value,
) -> &'a [Arrival<M>] {
    while let [Arrival { receiver: Some(receiver), port }, later @ ..] = arrivals
        && let Some((index, cursor)) = receiver.bag_cursor().get().advance()
    {
        receiver.bag_cursor().set(cursor);
        contents[index] = (*port, value.clone());
        arrivals = later;
    }
    arrivals
}

impl<M: Component> Bags<M> {
    pub fn new() -> Self {
        let (bags, contents, overflow, top_outputs) = Default::default();
        Self { bags, needs_sorting: false, contents, taken: 0, overflow, top_outputs, posted: 0, delivered: 0 }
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

    /// After a step that has failed, the cursors of some nodes are still open. Joining a run closes them.
    #[inline]
    pub fn clear(&mut self) {
        self.delivered += self.posted as u64;
        (self.needs_sorting, self.taken, self.posted) = (false, 0, 0);
        self.bags.clear();
        self.overflow.clear();
        self.top_outputs.clear();
    }

    /// Starts a step. It puts the imminent models in preorder.
    #[inline]
    pub fn open(&mut self, imminent: &mut [M]) {
        let (mut taken, length) = (0, self.contents.len());
        let (mut last_label, mut is_sorted) = (0, true);
        self.bags.extend(imminent.iter().map(|&owner| {
            is_sorted &= std::mem::replace(&mut last_label, owner.order_label()) <= last_label;
            Bag::new(owner, true, &mut taken, length)
        }));
        self.taken = taken;
        if !is_sorted {
            self.sort();
            imminent.iter_mut().zip(self.owners()).for_each(|(model, owner)| *model = owner);
        }
    }

    /// Returns how many contents this step has posted.
    #[inline(always)]
    pub fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) -> usize {
        let mut rest = arrivals;
        while let [Arrival { receiver, port }, later @ ..] = post_while_room(&mut self.contents, rest, value.clone()) {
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
        if !receiver.bag_cursor().get().is_open() {
            self.needs_sorting |=
                self.bags.last().is_some_and(|last| last.owner.order_label() > receiver.order_label());
            receiver.bag_room().update(|room| room.max(1));
            self.bags.push(Bag::new(receiver, false, &mut self.taken, usize::MAX));
            if self.contents.len() < self.taken as usize {
                self.contents.resize(self.taken as usize, (port, value.clone()));
            }
        }
        if !post_while_room(&mut self.contents, &[Arrival { receiver: Some(receiver), port }], value.clone()).is_empty()
        {
            self.overflow.push((receiver, port, value));
        }
    }

    /// Ends the posting, and puts the bags in preorder.
    #[inline]
    pub fn close(&mut self) {
        self.contents.truncate(self.taken as usize);
        if !self.overflow.is_empty() {
            self.merge_overflow();
        }
        if self.needs_sorting {
            self.sort();
        }
    }

    /// Moves each bag that has run over to the end of the array, and completes it there.
    #[cold]
    fn merge_overflow(&mut self) {
        let Bags { bags, contents, overflow, .. } = self;
        // Meanwhile a cursor has the index of its bag, which is all that a receiver needs.
        let cursors: Vec<_> =
            (0..).zip(&*bags).map(|(index, bag)| bag.owner.bag_cursor().replace(BagCursor(index))).collect();
        let index_of = |receiver: M| receiver.bag_cursor().get().0 as usize;
        let mut extra_counts = vec![0; bags.len()];
        overflow.iter().for_each(|&(receiver, ..)| extra_counts[index_of(receiver)] += 1);
        let filler = (overflow[0].1, overflow[0].2.clone());
        for (bag, extra) in bags.iter_mut().zip(extra_counts).filter(|&(_, extra)| extra > 0) {
            let (old, new, size) = (bag.start as usize, contents.len(), bag.room as usize + extra);
            contents.extend_from_within(old..old + bag.room as usize);
            contents.resize(new + size, filler.clone());
            bag.start = new as u32;
            bag.owner.bag_room().update(|room| room.max(size.min(BagCursor::MOST_ROOM) as u8));
        }
        for (receiver, port, value) in overflow.drain(..) {
            let bag = &mut bags[index_of(receiver)];
            contents[(bag.start + bag.room) as usize] = (port, value);
            bag.room += 1;
        }
        bags.iter().zip(cursors).for_each(|(bag, cursor)| bag.owner.bag_cursor().set(cursor));
    }

    /// The bags come in a few long runs, which the stable sort merges.
    #[inline]
    fn sort(&mut self) {
        self.bags.sort_by_key(|bag| bag.owner.order_label());
    }

    /// Once they are closed, hands over each bag once: its owner, whether that is imminent, and its contents.
    #[inline(always)]
    pub fn hand_over(&self) -> impl Iterator<Item = (M, bool, &[Content<M>])> {
        self.bags.iter().map(|&Bag { owner, start, room }| {
            let cursor = owner.bag_cursor().take();
            let (start, size) = (start as usize, (room - cursor.room_left()) as usize);
            (owner, cursor.is_imminent(), &self.contents[start..start + size])
        })
    }
}
