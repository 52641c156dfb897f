//! The future: an indexed heap of models, keyed by finite times alone.
//!
//! A model holds a ticket, and a dense table says where each ticket is. So moving an entry does not touch the model,
//! which in a large run would miss the cache at every level.

use std::hint::{black_box, select_unpredictable};

use ordered_float::NotNan;

/// Four children fill one cache line, and halve the depth of the heap.
const ARITY: usize = 4;
/// The top is the last entry of the first line.
const TOP: usize = ARITY - 1;
/// The indices of the third level below the top.
const THIRD_LEVEL: std::ops::Range<usize> = 24..88;
/// From this size on, the models no longer fit in the processor's nearer caches.
const LARGE: usize = 4096;

pub(super) type Ticket = u32;

/// A time as an integer of the same order. Each level of the heap waits for the comparisons of the one above, and those
/// of integers take half as long.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Key(i64);

impl Key {
    #[inline(always)]
    const fn of(time: f64) -> Key {
        // Adding zero turns -0.0 into 0.0.
        Key(Key::mirror((time + 0.0).to_bits() as i64))
    }

    #[inline(always)]
    fn to_time(self) -> f64 {
        f64::from_bits(Key::mirror(self.0) as u64)
    }

    /// Reverses the order of the negative numbers.
    #[inline(always)]
    const fn mirror(bits: i64) -> i64 {
        if bits < 0 {
            std::hint::cold_path();
            bits ^ i64::MAX
        } else {
            bits
        }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    time: Key,
    ticket: Ticket,
}

const VACANT: Entry = Entry { time: Key::of(f64::INFINITY), ticket: 0 };

/// The children of one entry.
#[repr(align(64))]
struct Line([Entry; ARITY]);

pub(super) struct Heap<M> {
    /// Entries before `TOP`, and from `end` on, are vacant. There are at least two lines.
    lines: Vec<Line>,
    end: usize,
    /// By ticket. Those of `spare` tickets mean nothing.
    indices: Vec<u32>,
    holders: Vec<M>,
    spare: Vec<Ticket>,
    /// Where an entry last rose into the third level, or 0.
    risen: usize,
}

impl<M: Copy> Heap<M> {
    pub fn new() -> Self {
        let lines = vec![Line([VACANT; ARITY]), Line([VACANT; ARITY])];
        Self { lines, end: TOP, indices: Vec::new(), holders: Vec::new(), spare: Vec::new(), risen: 0 }
    }

    /// Room that is never used costs no memory, whereas growing leaves the old storage behind.
    pub fn reserve(&mut self, models: usize) {
        self.lines.reserve(models / ARITY);
        self.indices.reserve(models);
        self.holders.reserve(models);
    }

    #[inline(always)]
    fn holder(&self, index: usize) -> M {
        self.holders[entry(&self.lines, index).ticket as usize]
    }

    /// In no particular order.
    pub fn models(&self) -> impl Iterator<Item = M> {
        (TOP..self.end).map(|index| self.holder(index))
    }

    #[inline(always)]
    pub fn first_time(&self) -> f64 {
        entry(&self.lines, TOP).time.to_time()
    }

    #[inline(always)]
    pub fn first(&self) -> Option<M> {
        (self.end > TOP).then(|| self.holder(TOP))
    }

    /// The first model, if nothing ties with it.
    #[inline(always)]
    pub fn sole_first(&self) -> Option<M> {
        let (children, time) = (&self.lines[line_below(TOP)].0, entry(&self.lines, TOP).time);
        children.iter().fold(true, |alone, child| alone & (time < child.time)).then(|| self.holder(TOP))
    }

    /// Gives the first entry a later time, if it has this ticket and stays before all others. Returns whether it has.
    #[inline(always)]
    pub fn postpone_first(&mut self, ticket: Ticket, time: f64) -> bool {
        let (children, time) = (&self.lines[line_below(TOP)].0, Key::of(time));
        let stays_first = children.iter().all(|child| time < child.time);
        let first = &mut self.lines[0].0[TOP];
        let is_postponed = stays_first && first.ticket == ticket;
        if is_postponed {
            first.time = time;
        }
        is_postponed
    }

    /// In a large heap, the models that have just risen into the three levels below the top, the highest first. They
    /// will be first in about 4, 16 and 64 steps.
    #[inline(always)]
    pub fn take_risen(&mut self) -> Option<[M; 3]> {
        if self.risen == 0 || self.risen >= self.end {
            return None;
        }
        let third = std::mem::take(&mut self.risen);
        Some([above(above(third)), above(third), third].map(|index| self.holder(index)))
    }

    #[inline]
    pub fn insert(&mut self, model: M, time: NotNan<f64>) -> Ticket {
        let ticket = self.spare.pop().unwrap_or_else(|| {
            self.indices.push(0);
            self.holders.push(model);
            self.holders.len() as Ticket - 1
        });
        self.holders[ticket as usize] = model;
        if self.end == ARITY * self.lines.len() {
            self.lines.push(Line([VACANT; ARITY]));
        }
        self.end += 1;
        self.sift_up(self.end - 1, Entry { time: Key::of(*time), ticket });
        ticket
    }

    #[inline(always)]
    pub fn update(&mut self, ticket: Ticket, time: NotNan<f64>) {
        self.refill(self.indices[ticket as usize] as usize, Entry { time: Key::of(*time), ticket });
    }

    #[inline(always)]
    pub fn remove(&mut self, ticket: Ticket) {
        self.spare.push(ticket);
        self.end -= 1;
        let last = std::mem::replace(&mut self.lines[self.end / ARITY].0[self.end % ARITY], VACANT);
        if last.ticket != ticket {
            self.refill(self.indices[ticket as usize] as usize, last);
        }
    }

    /// Puts `new` into the heap, which has a hole at `index`.
    fn refill(&mut self, index: usize, new: Entry) {
        if index > TOP && new.time < entry(&self.lines, above(index)).time {
            self.sift_up(index, new)
        } else if self.end < LARGE {
            self.sift_down::<false>(index, new)
        } else {
            self.sift_down::<true>(index, new)
        }
    }

    #[inline(always)]
    fn sift_down<const IS_LARGE: bool>(&mut self, mut index: usize, new: Entry) {
        let (lines, indices) = (self.lines.as_mut_slice(), self.indices.as_mut_slice());
        let mut hole = (index / ARITY, index % ARITY);
        while let Some(Line(children)) = lines.get(line_below(index)) {
            let first = ARITY * line_below(index);
            // One of these lines is needed next, and they can all be on their way meanwhile.
            if IS_LARGE && let Some(next) = lines.get(line_below(first)..line_below(first) + ARITY) {
                next.iter().for_each(|line| _ = black_box(line.0[0].ticket));
            }
            let (earliest, time) = earliest_of(children);
            if time >= new.time {
                break;
            }
            let child = children[earliest];
            lines[hole.0].0[hole.1] = child;
            indices[child.ticket as usize] = index as u32;
            if IS_LARGE && THIRD_LEVEL.contains(&index) {
                self.risen = index;
            }
            (hole, index) = ((line_below(index), earliest), first + earliest);
        }
        put(lines, indices, index, new);
    }

    #[inline]
    fn sift_up(&mut self, mut index: usize, new: Entry) {
        let (lines, indices) = (self.lines.as_mut_slice(), self.indices.as_mut_slice());
        while index > TOP && new.time < entry(lines, above(index)).time {
            put(lines, indices, index, entry(lines, above(index)));
            index = above(index);
        }
        put(lines, indices, index, new);
    }
}

#[inline(always)]
fn line_below(index: usize) -> usize {
    index + 1 - TOP
}

#[inline(always)]
fn above(index: usize) -> usize {
    index / ARITY + TOP - 1
}

#[inline(always)]
fn entry(lines: &[Line], index: usize) -> Entry {
    lines[index / ARITY].0[index % ARITY]
}

#[inline(always)]
fn put(lines: &mut [Line], indices: &mut [u32], index: usize, entry: Entry) {
    lines[index / ARITY].0[index % ARITY] = entry;
    indices[entry.ticket as usize] = index as u32;
}

/// Which child is earliest cannot be predicted, so this does not branch.
#[inline(always)]
fn earliest_of(children: &[Entry; ARITY]) -> (usize, Key) {
    let earlier = |a: (usize, Key), b: (usize, Key)| {
        let is_b = b.1 < a.1;
        (select_unpredictable(is_b, b.0, a.0), select_unpredictable(is_b, b.1, a.1))
    };
    let [a, b, c, d] = std::array::from_fn(|index| (index, children[index].time));
    earlier(earlier(a, b), earlier(c, d))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_in_the_order_of_their_times() {
        let times = [f64::MIN, -2.5, -1.0, -5e-324, 0.0, 5e-324, 1.0, 2.5, f64::MAX, f64::INFINITY];
        assert!(times.map(Key::of).is_sorted_by(|a, b| a < b));
        assert_eq!(times.map(|time| Key::of(time).to_time()), times);
        assert!(Key::of(-0.0) == Key::of(0.0));
    }
}
