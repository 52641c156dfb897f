//! The future: an indexed heap of models, keyed by time alone.
//!
//! A model holds a ticket, and a dense table says where each ticket is. So moving an entry does not touch the model,
//! which in a large run would miss the cache at every level.

use std::hint::select_unpredictable;

use ordered_float::NotNan;

/// Four children fill one cache line, and halve the depth of the heap.
const ARITY: usize = 4;
/// The indices of the third level below the top.
const THIRD_LEVEL: std::ops::Range<usize> = 21..85;
/// From this size on, the models no longer fit in the processor's nearer caches.
const LARGE: usize = 4096;

pub(super) type Ticket = u32;

#[derive(Clone, Copy)]
struct Entry {
    time: NotNan<f64>,
    ticket: Ticket,
}

impl Entry {
    #[inline(always)]
    fn is_before(&self, other: &Self) -> bool {
        *self.time < *other.time
    }
}

pub(super) struct Heap<M> {
    entries: Vec<Entry>,
    /// By ticket. Those of `spare` tickets mean nothing.
    indices: Vec<u32>,
    holders: Vec<M>,
    spare: Vec<Ticket>,
    /// Where an entry last rose into the third level, or 0.
    risen: usize,
}

impl<M: Copy> Heap<M> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), indices: Vec::new(), holders: Vec::new(), spare: Vec::new(), risen: 0 }
    }

    #[inline(always)]
    fn holder(&self, entry: &Entry) -> M {
        self.holders[entry.ticket as usize]
    }

    /// In no particular order.
    pub fn models(&self) -> impl Iterator<Item = M> {
        self.entries.iter().map(|entry| self.holder(entry))
    }

    #[inline(always)]
    pub fn first_time(&self) -> f64 {
        self.entries.first().map_or(f64::INFINITY, |top| *top.time)
    }

    #[inline(always)]
    pub fn first(&self) -> Option<M> {
        self.entries.first().map(|top| self.holder(top))
    }

    /// The first model, if nothing ties with it.
    #[inline(always)]
    pub fn sole_first(&self) -> Option<M> {
        let (top, rest) = self.entries.split_first()?;
        let alone = match rest.first_chunk::<ARITY>() {
            Some(children) => children.iter().fold(true, |alone, child| alone & top.is_before(child)),
            None => rest.iter().all(|child| top.is_before(child)),
        };
        alone.then(|| self.holder(top))
    }

    /// In a large heap, the models that have just risen into the three levels below the top, the highest first. They
    /// will be first in about 4, 16 and 64 steps.
    #[inline(always)]
    pub fn take_risen(&mut self) -> Option<[M; 3]> {
        if self.entries.len() < LARGE || self.risen == 0 {
            return None;
        }
        let third = std::mem::take(&mut self.risen);
        Some([above(above(third)), above(third), third].map(|index| self.holder(&self.entries[index])))
    }

    #[inline]
    pub fn insert(&mut self, model: M, time: NotNan<f64>) -> Ticket {
        let ticket = self.spare.pop().unwrap_or_else(|| {
            self.indices.push(0);
            self.holders.push(model);
            self.holders.len() as Ticket - 1
        });
        self.holders[ticket as usize] = model;
        self.entries.push(Entry { time, ticket });
        self.sift_up(self.entries.len() - 1, Entry { time, ticket });
        ticket
    }

    #[inline(always)]
    pub fn update(&mut self, ticket: Ticket, time: NotNan<f64>) {
        self.refill(self.indices[ticket as usize] as usize, Entry { time, ticket });
    }

    #[inline(always)]
    pub fn remove(&mut self, ticket: Ticket) {
        self.spare.push(ticket);
        if let Some(last) = self.entries.pop().filter(|last| last.ticket != ticket) {
            self.refill(self.indices[ticket as usize] as usize, last);
        }
    }

    /// Puts `entry` into the heap, which has a hole at `index`.
    fn refill(&mut self, mut index: usize, entry: Entry) {
        if index > 0 && entry.is_before(&self.entries[above(index)]) {
            return self.sift_up(index, entry);
        }
        let (entries, indices) = (self.entries.as_mut_slice(), self.indices.as_mut_slice());
        loop {
            let first = ARITY * index + 1;
            let children = entries.get(first..).unwrap_or_default();
            let earliest = match children.first_chunk::<ARITY>() {
                Some(four) => earliest_of(four),
                None => match (0..children.len()).min_by_key(|&child| children[child].time) {
                    Some(earliest) => earliest,
                    None => break,
                },
            };
            let child = children[earliest];
            if !child.is_before(&entry) {
                break;
            }
            put(entries, indices, index, child);
            if THIRD_LEVEL.contains(&index) {
                self.risen = index;
            }
            index = first + earliest;
        }
        put(entries, indices, index, entry);
    }

    #[inline]
    fn sift_up(&mut self, mut index: usize, entry: Entry) {
        let (entries, indices) = (self.entries.as_mut_slice(), self.indices.as_mut_slice());
        while index > 0 && entry.is_before(&entries[above(index)]) {
            put(entries, indices, index, entries[above(index)]);
            index = above(index);
        }
        put(entries, indices, index, entry);
    }
}

#[inline(always)]
fn above(index: usize) -> usize {
    (index - 1) / ARITY
}

#[inline(always)]
fn put(entries: &mut [Entry], indices: &mut [u32], index: usize, entry: Entry) {
    entries[index] = entry;
    indices[entry.ticket as usize] = index as u32;
}

/// Which child is earliest cannot be predicted, so this does not branch.
#[inline(always)]
fn earliest_of([a, b, c, d]: &[Entry; ARITY]) -> usize {
    let earlier = |x: &Entry, y: &Entry| if y.is_before(x) { *y.time } else { *x.time };
    let (left, right) = (usize::from(b.is_before(a)), 2 + usize::from(d.is_before(c)));
    select_unpredictable(earlier(c, d) < earlier(a, b), right, left)
}
