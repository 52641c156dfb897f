//! What is scheduled: an indexed heap for the future, and beside it what is due now. Passive models are in neither.

use std::collections::BTreeMap;
use std::ops::Range;

use ordered_float::NotNan;

use super::component::Component;
use super::heap::Heap;

/// The `place` of a node that is not on the agenda. Below `DUE`, a place is a ticket of the heap.
pub(super) const NOWHERE: u32 = u32::MAX;
/// The place of what is due now, and has been ranked to break a tie.
const RANKED: u32 = NOWHERE - 1;
/// The place of what else is due now, plus its index in the list.
const DUE: u32 = 1 << 31;

pub(super) struct Agenda<M> {
    pub heap: Heap<M>,
    /// In classic mode, what is due and has been in a tie, by its label in the order of ties.
    ranked: BTreeMap<u64, M>,
    /// What else is due.
    listed: Vec<M>,
}

impl<M: Component> Agenda<M> {
    pub fn new() -> Self {
        Self { heap: Heap::new(), ranked: BTreeMap::new(), listed: Vec::new() }
    }

    pub fn clear(&mut self) {
        *self = Self::new();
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

    /// The next model, if nothing ties with it. It stays on the agenda, to be rescheduled in place.
    #[inline(always)]
    pub fn sole_imminent(&self, now: f64) -> Option<M> {
        match self.listed[..] {
            _ if !self.ranked.is_empty() => None,
            [] => self.heap.sole_first(),
            [due] if self.heap.first_time() > now => Some(due),
            _ => None,
        }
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
        while let Some(model) = self.listed.pop().or_else(|| self.pop_at(now)) {
            model.agenda_place().set(RANKED);
            self.ranked.insert(model.tie_label(), model);
        }
        self.ranked.first_key_value().map(|(_, &model)| model)
    }

    /// Classic mode: the due models whose labels are in this range, the least first.
    pub fn ranked(&self, labels: Range<u64>) -> impl Iterator<Item = M> {
        self.ranked.range(labels).map(|(_, &model)| model)
    }

    pub fn is_ranked(&self, model: M) -> bool {
        model.agenda_place().get() == RANKED
    }

    /// Parallel mode: replaces `imminent` by all that is scheduled for `now`. Each must be scheduled again.
    #[inline]
    pub fn take_imminent(&mut self, now: f64, imminent: &mut Vec<M>) {
        imminent.clear();
        if let Some(model) = self.sole_imminent(now) {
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
        model.agenda_place().set(DUE + self.listed.len() as u32);
        self.listed.push(model);
    }

    #[inline(always)]
    pub fn remove(&mut self, model: M) {
        match model.agenda_place().replace(NOWHERE) {
            NOWHERE => {}
            ticket @ ..DUE => self.heap.remove(ticket),
            RANKED => self.remove_ranked(model),
            place => {
                let index = (place - DUE) as usize;
                self.listed.swap_remove(index);
                if let Some(moved) = self.listed.get(index) {
                    moved.agenda_place().set(place);
                }
            }
        }
    }

    #[inline(never)]
    fn remove_ranked(&mut self, model: M) {
        self.ranked.remove(&model.tie_label());
    }
}
