//! Times at which something is due. A timer is never cancelled: it is passed over once it no longer applies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Id;

/// They are ordered by time, and then by ticket.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

#[derive(Clone, Default)]
pub struct Timers {
    heap: BinaryHeap<Reverse<Timer>>,
    /// At this length, those that no longer apply are thrown out. It is twice what was left the last time.
    weeding_length: usize,
}

impl Timers {
    /// Does nothing for a time that never comes.
    #[inline]
    pub fn add(&mut self, timer: Timer, applies: impl Fn(Timer) -> bool) {
        if self.heap.len() >= self.weeding_length {
            self.weed(applies);
        }
        if timer.time().is_finite() {
            self.heap.push(Reverse(timer));
        }
    }

    #[cold]
    fn weed(&mut self, applies: impl Fn(Timer) -> bool) {
        self.heap.retain(|timer| applies(timer.0));
        self.weeding_length = 2 * self.heap.len() + 16;
    }

    /// Takes the first that applies, if that is due.
    #[inline]
    pub fn take_due(&mut self, now: f64, applies: impl Fn(Timer) -> bool) -> Option<Timer> {
        while self.heap.peek()?.0.time() <= now {
            if let Some(Reverse(timer)) = self.heap.pop().filter(|timer| applies(timer.0)) {
                return Some(timer);
            }
        }
        None
    }

    /// The time of the first that applies.
    #[inline]
    pub fn next_time(&mut self, applies: impl Fn(Timer) -> bool) -> f64 {
        while let Some(&Reverse(timer)) = self.heap.peek() {
            if applies(timer) {
                return timer.time();
            }
            self.heap.pop();
        }
        f64::INFINITY
    }

    pub fn bytes(&self) -> usize {
        self.heap.len() * size_of::<Timer>()
    }
}
