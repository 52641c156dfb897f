//! What is scheduled: an indexed heap for the future, and beside it what is due now. Passive models are in neither.

use std::collections::BTreeMap;
use std::ops::Range;

use ordered_float::NotNan;

use super::component::Component;
use super::control::Mode;
use super::heap::Heap;

/// The `place` of a node that is not on the agenda. Below `DUE`, a place is a ticket of the heap.
pub(super) const NOWHERE: u32 = u32::MAX;
/// The place of what is due now, plus its index in the list in parallel mode.
const DUE: u32 = 1 << 31;

pub(super) struct Agenda<M> {
    pub mode: Mode,
    pub heap: Heap<M>,
    /// What is due in classic mode, by its label in the order of ties.
    ranked: BTreeMap<u64, M>,
    /// What is due in parallel mode.
    listed: Vec<M>,
}

impl<M: Component> Agenda<M> {
    pub fn new() -> Self {
        Self { mode: Mode::Classic, heap: Heap::new(), ranked: BTreeMap::new(), listed: Vec::new() }
    }

    pub fn clear(&mut self) {
        *self = Self { mode: self.mode, ..Self::new() };
    }

    /// In no particular order.
    pub fn models(&self) -> impl Iterator<Item = M> {
        self.heap.models().chain(self.ranked.values().chain(&self.listed).copied())
    }

    #[inline(always)]
    fn has_due(&self) -> bool {
        !(self.ranked.is_empty() && self.listed.is_empty())
    }

    #[inline(always)]
    pub fn next_time(&self, now: f64) -> f64 {
        if self.has_due() { now } else { self.heap.first_time() }
    }

    /// The next model, if nothing ties with it. It stays on top of the heap, to be rescheduled in place.
    #[inline(always)]
    pub fn sole_imminent(&self) -> Option<M> {
        if self.has_due() { None } else { self.heap.sole_first() }
    }

    /// Moves the next model to a later time, if it is this one and nothing else is due by then. Returns whether it has.
    #[inline(always)]
    pub fn postpone_sole_imminent(&mut self, model: M, time: f64) -> bool {
        !self.has_due() && self.heap.postpone_first(model.agenda_place().get(), time)
    }

    /// Takes the heap's next model off the agenda, if it is scheduled for `now`.
    #[inline]
    fn pop_at(&mut self, now: f64) -> Option<M> {
        let model = self.heap.first().filter(|_| self.heap.first_time() == now)?;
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

    /// Classic mode: the due models whose labels are in this range, the least first.
    pub fn ranked(&self, labels: Range<u64>) -> impl Iterator<Item = M> {
        self.ranked.range(labels).map(|(_, &model)| model)
    }

    pub fn is_ranked(&self, model: M) -> bool {
        self.mode == Mode::Classic && model.agenda_place().get() == DUE
    }

    /// Parallel mode: replaces `imminent` by all that is scheduled for `now`. Each must be scheduled again.
    #[inline]
    pub fn take_imminent(&mut self, now: f64, imminent: &mut Vec<M>) {
        imminent.clear();
        if let Some(model) = self.sole_imminent() {
            return imminent.push(model);
        }
        std::mem::swap(imminent, &mut self.listed);
        imminent.iter().for_each(|model| model.agenda_place().set(NOWHERE));
        imminent.extend(std::iter::from_fn(|| self.pop_at(now)));
    }

    /// Puts a model down for `time`, which is not before `now`, wherever it was.
    #[inline(always)]
    pub fn schedule(&mut self, model: M, time: f64, now: f64) {
        let place = model.agenda_place().get();
        if time <= now {
            if !(DUE..NOWHERE).contains(&place) {
                self.remove(model);
                self.make_due(model);
            }
            return;
        }
        match NotNan::new(time) {
            Ok(later) if time < f64::INFINITY && place < DUE => self.heap.update(place, later),
            Ok(later) if time < f64::INFINITY => {
                self.remove(model);
                model.agenda_place().set(self.heap.insert(model, later));
            }
            _ => self.remove(model),
        }
    }

    /// Adds a model that is not on the agenda to what is due.
    #[inline(always)]
    pub fn make_due(&mut self, model: M) {
        match self.mode {
            Mode::Classic => self.rank(model),
            Mode::Parallel => {
                model.agenda_place().set(DUE + self.listed.len() as u32);
                self.listed.push(model);
            }
        }
    }

    #[inline(never)]
    fn rank(&mut self, model: M) {
        model.agenda_place().set(DUE);
        self.ranked.insert(model.tie_label(), model);
    }

    #[inline(always)]
    pub fn remove(&mut self, model: M) {
        match model.agenda_place().replace(NOWHERE) {
            NOWHERE => {}
            ticket @ ..DUE => self.heap.remove(ticket),
            place => self.remove_due(model, place),
        }
    }

    fn remove_due(&mut self, model: M, place: u32) {
        match self.mode {
            Mode::Classic => drop(self.ranked.remove(&model.tie_label())),
            Mode::Parallel => {
                let index = (place - DUE) as usize;
                self.listed.swap_remove(index);
                if let Some(moved) = self.listed.get(index) {
                    moved.agenda_place().set(place);
                }
            }
        }
    }
}
