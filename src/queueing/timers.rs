//! Times at which something is due. A timer is never cancelled: it is passed over once it no longer applies.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::Id;

/// They are ordered by time, and then by ticket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Timer {
    /// No time is negative, so times compare as their bits do.
    time_bits: u64,
    pub ticket: u64,
    pub id: Id,
}

impl Timer {
    #[inline]
    pub fn new(time: f64, ticket: u64, id: Id) -> Timer {
        Timer { time_bits: time.to_bits(), ticket, id }
    }

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits(self.time_bits)
    }
}

impl Ord for Timer {
    #[inline(always)]
    fn cmp(&self, other: &Timer) -> Ordering {
        // As one number they compare without a branch.
        let key = |timer: &Timer| u128::from(timer.time_bits) << 64 | u128::from(timer.ticket);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Timer {
    #[inline(always)]
    fn partial_cmp(&self, other: &Timer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Default)]
pub struct Timers {
    heap: BinaryHeap<Reverse<Timer>>,
    /// Whether the first has been taken. It stays, since replacing it costs less than removing it and adding another.
    is_first_spent: bool,
    /// At this length, those that no longer apply are thrown out. It is twice what was left the last time.
    weeding_length: usize,
}

impl Timers {
    /// Does nothing for a time that never comes.
    #[inline(always)]
    pub fn add(&mut self, timer: Timer, applies: impl Fn(Timer) -> bool) {
        if timer.time() == f64::INFINITY {
            return;
        }
        if std::mem::take(&mut self.is_first_spent)
            && let Some(mut first) = self.heap.peek_mut()
        {
            *first = Reverse(timer);
        } else {
            self.push(timer.time(), timer.ticket, timer.id, applies);
        }
    }

    /// It takes a timer in parts, which spares the usual case from storing them.
    #[inline(never)]
    fn push(&mut self, time: f64, ticket: u64, id: Id, applies: impl Fn(Timer) -> bool) {
        if self.heap.len() >= self.weeding_length {
            self.heap.retain(|timer| applies(timer.0));
            self.weeding_length = 2 * self.heap.len() + 16;
        }
        self.heap.push(Reverse(Timer::new(time, ticket, id)));
    }

    #[inline(never)]
    fn drop_first(&mut self) {
        self.heap.pop();
        self.is_first_spent = false;
    }

    /// Takes the first that applies, if that is due.
    #[inline(always)]
    pub fn take_due(&mut self, now: f64, applies: impl Fn(Timer) -> bool) -> Option<Timer> {
        loop {
            let first = Some(self.heap.peek()?.0).filter(|first| first.time() <= now)?;
            if !self.is_first_spent && applies(first) {
                self.is_first_spent = true;
                return Some(first);
            }
            self.drop_first();
        }
    }

    /// The time of the first that applies.
    #[inline(always)]
    pub fn next_time(&mut self, applies: impl Fn(Timer) -> bool) -> f64 {
        while let Some(&Reverse(first)) = self.heap.peek() {
            if !self.is_first_spent && applies(first) {
                return first.time();
            }
            self.drop_first();
        }
        f64::INFINITY
    }

    pub fn bytes(&self) -> usize {
        self.heap.len() * size_of::<Timer>()
    }
}
