//! What is scheduled: an indexed heap for the future, and beside it what is due now. Passive models are in neither.

use std::collections::BTreeMap;
use std::hint::select_unpredictable;
use std::ops::Range;

use ordered_float::NotNan;

use super::{Mode, Model};

/// The `place` of a node that is not on the agenda. Below `DUE`, a place is an index into the heap.
pub(super) const NOWHERE: u32 = u32::MAX;
/// The place of what is due now, plus its index in the list in parallel mode.
const DUE: u32 = 1 << 31;
/// Four children fill one cache line, and halve the depth of the heap.
const ARITY: usize = 4;

#[derive(Clone, Copy)]
struct Entry<M> {
    time: NotNan<f64>,
    model: M,
}

impl<M> Entry<M> {
    #[inline(always)]
    fn is_before(&self, other: &Self) -> bool {
        *self.time < *other.time
    }
}

pub(super) struct Agenda<M> {
    pub mode: Mode,
    /// Keyed by time alone.
    heap: Vec<Entry<M>>,
    /// What is due in classic mode, by its label in the order of ties.
    ranked: BTreeMap<u64, M>,
    /// What is due in parallel mode.
    listed: Vec<M>,
}

impl<M: Model> Agenda<M> {
    pub fn new() -> Self {
        Self { mode: Mode::Classic, heap: Vec::new(), ranked: BTreeMap::new(), listed: Vec::new() }
    }

    pub fn clear(&mut self) {
        *self = Self { mode: self.mode, ..Self::new() };
    }

    /// In no particular order.
    pub fn models(&self) -> impl Iterator<Item = M> {
        self.heap.iter().map(|entry| &entry.model).chain(self.ranked.values()).chain(&self.listed).copied()
    }

    #[inline(always)]
    fn has_due(&self) -> bool {
        !(self.ranked.is_empty() && self.listed.is_empty())
    }

    #[inline(always)]
    pub fn next_time(&self, now: f64) -> f64 {
        if self.has_due() { now } else { self.heap.first().map_or(f64::INFINITY, |top| *top.time) }
    }

    /// The next model, if nothing ties with it. It stays on top of the heap, to be rescheduled in place.
    #[inline(always)]
    pub fn sole_imminent(&self) -> Option<M> {
        let (top, rest) = self.heap.split_first().filter(|_| !self.has_due())?;
        let alone = match rest.first_chunk::<ARITY>() {
            Some(children) => children.iter().fold(true, |alone, child| alone & top.is_before(child)),
            None => rest.iter().all(|child| top.is_before(child)),
        };
        alone.then_some(top.model)
    }

    /// Takes the heap's next model off the agenda, if it is scheduled for `now`.
    #[inline]
    fn pop_at(&mut self, now: f64) -> Option<M> {
        let model = self.heap.first().filter(|top| *top.time == now)?.model;
        self.remove(model);
        Some(model)
    }

    /// Classic mode: ranks all that is scheduled for `now`, and returns the first.
    #[inline]
    pub fn rank_imminent(&mut self, now: f64) -> Option<M> {
        while let Some(model) = self.pop_at(now) {
            self.make_due(model);
        }
        self.ranked.first_key_value().map(|(_, &model)| model)
    }

    /// Classic mode: the first of the due models whose labels are in this range.
    pub fn first_ranked(&self, labels: Range<u64>) -> Option<M> {
        self.ranked.range(labels).next().map(|(_, &model)| model)
    }

    pub fn is_ranked(&self, model: M) -> bool {
        self.mode == Mode::Classic && model.node().place.get() == DUE
    }

    /// Parallel mode: hands over all that is scheduled for `now`. Each must be scheduled again.
    #[inline]
    pub fn take_imminent(&mut self, now: f64, mut take: impl FnMut(M)) {
        if let Some(model) = self.sole_imminent() {
            return take(model);
        }
        for model in self.listed.drain(..) {
            model.node().place.set(NOWHERE);
            take(model);
        }
        while let Some(model) = self.pop_at(now) {
            take(model);
        }
    }

    /// Puts a model down for `time`, which is not before `now`, wherever it was.
    #[inline(always)]
    pub fn schedule(&mut self, model: M, time: f64, now: f64) {
        let place = model.node().place.get();
        match NotNan::new(time) {
            Ok(later) if now < time && time < f64::INFINITY => {
                let entry = Entry { time: later, model };
                if place < DUE {
                    self.refill(place as usize, entry);
                } else {
                    self.remove(model);
                    self.heap.push(entry);
                    self.sift_up(self.heap.len() - 1, entry);
                }
            }
            _ if time == now && (DUE..NOWHERE).contains(&place) => {}
            _ => {
                self.remove(model);
                if time == now {
                    self.make_due(model);
                }
            }
        }
    }

    /// Adds a model that is not on the agenda to what is due.
    #[inline]
    pub fn make_due(&mut self, model: M) {
        let node = model.node();
        match self.mode {
            Mode::Classic => {
                node.place.set(DUE);
                self.ranked.insert(node.tie.get(), model);
            }
            Mode::Parallel => {
                node.place.set(DUE + self.listed.len() as u32);
                self.listed.push(model);
            }
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, model: M) {
        match model.node().place.replace(NOWHERE) {
            NOWHERE => {}
            place @ ..DUE => {
                if let Some(last) = self.heap.pop()
                    && last.model != model
                {
                    self.refill(place as usize, last);
                }
            }
            place => self.remove_due(model, place),
        }
    }

    fn remove_due(&mut self, model: M, place: u32) {
        match self.mode {
            Mode::Classic => drop(self.ranked.remove(&model.node().tie.get())),
            Mode::Parallel => {
                let index = (place - DUE) as usize;
                self.listed.swap_remove(index);
                if let Some(moved) = self.listed.get(index) {
                    moved.node().place.set(place);
                }
            }
        }
    }

    /// Puts `entry` into the heap, which has a hole at `index`.
    fn refill(&mut self, mut index: usize, entry: Entry<M>) {
        if index > 0 && entry.is_before(&self.heap[(index - 1) / ARITY]) {
            return self.sift_up(index, entry);
        }
        let heap = self.heap.as_mut_slice();
        loop {
            let first = ARITY * index + 1;
            let children = heap.get(first..).unwrap_or_default();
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
            put(heap, index, child);
            index = first + earliest;
        }
        put(heap, index, entry);
    }

    #[inline]
    fn sift_up(&mut self, mut index: usize, entry: Entry<M>) {
        let heap = self.heap.as_mut_slice();
        while index > 0 {
            let above = (index - 1) / ARITY;
            let parent = heap[above];
            if !entry.is_before(&parent) {
                break;
            }
            put(heap, index, parent);
            index = above;
        }
        put(heap, index, entry);
    }
}

#[inline(always)]
fn put<M: Model>(heap: &mut [Entry<M>], index: usize, entry: Entry<M>) {
    heap[index] = entry;
    entry.model.node().place.set(index as u32);
}

/// Which child is earliest cannot be predicted, so this does not branch.
#[inline(always)]
fn earliest_of<M>([a, b, c, d]: &[Entry<M>; ARITY]) -> usize {
    let earlier = |x: &Entry<M>, y: &Entry<M>| if y.is_before(x) { *y.time } else { *x.time };
    let (left, right) = (usize::from(b.is_before(a)), 2 + usize::from(d.is_before(c)));
    select_unpredictable(earlier(c, d) < earlier(a, b), right, left)
}
