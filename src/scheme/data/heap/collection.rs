//! When garbage is collected, and how it is told from what is in use.

use std::cell::Cell;
use std::ops::Range;

use super::{HEAP, blocks, boxes, entry, kinds_in_blocks, trace};
use crate::scheme::data::{Kind, Object, Pair, Position, Value, kind};

/// The least that is allocated between two collections.
const NURSERY_BYTES: usize = 1 << 20;
/// While the data grows, collections free little. Then so much more may be allocated between two of them.
const MOST_EXTRA_WHILE_GROWING: usize = 32 << 20;
const MOST_BETWEEN_COLLECTIONS: usize = 512 << 20;

thread_local! {
    /// Bytes that may still be allocated before a collection is due.
    static ALLOWANCE: Cell<isize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
    static COLLECTIONS: Cell<u32> = const { Cell::new(0) };
    static PAUSES: Cell<u32> = const { Cell::new(0) };
    /// Whether a collection fell due during the present pauses.
    static IS_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static STRESS: Option<usize> = std::env::var("DEVS_GC_STRESS").ok().and_then(|bytes| bytes.parse().ok());
}

/// Takes the values that an object holds. They wait in a list, so that marking deep data needs no deep stack.
pub struct Tracer {
    pending: Vec<(Kind, usize)>,
    /// A bit for each kind. Such an object is marked before it waits, since that does not touch it.
    kinds_in_blocks: u64,
    /// By index.
    marked_symbols: Vec<bool>,
    bytes: usize,
    /// The positions of the source that was marked last.
    marked_source: Range<Position>,
}

impl Tracer {
    #[inline(always)]
    pub fn visit(&mut self, value: impl Into<Value>) {
        let value = value.into();
        if let Some((kind, address)) = value.location() {
            if self.kinds_in_blocks >> kind & 1 == 0 || blocks::mark(address) {
                self.pending.push((kind, address));
            }
        } else if let Some(symbol) = value.peek_symbol() {
            self.marked_symbols[symbol.index() as usize] = true;
        }
    }

    #[inline]
    pub fn visit_all<V: Into<Value>>(&mut self, values: impl IntoIterator<Item = V>) {
        values.into_iter().for_each(|value| self.visit(value));
    }

    /// Keeps the text that the position is in.
    #[inline(always)]
    pub fn visit_position(&mut self, position: Position) {
        if position != Position::NONE && !self.marked_source.contains(&position) {
            self.marked_source = position.mark_source();
        }
    }

    #[inline(always)]
    pub(super) fn count_and_visit(&mut self, object: &impl Object, own_bytes: usize) {
        self.bytes += own_bytes + object.extra_bytes();
        object.visit(self);
    }
}

/// Counts memory that an object has taken since it was allocated.
#[inline]
pub fn charge(bytes: usize) {
    ALLOWANCE.set(ALLOWANCE.get() - bytes as isize);
}

#[inline(always)]
pub fn is_collection_due() -> bool {
    ALLOWANCE.get() < 0
}

/// For work that makes much data and no garbage, which early collections would only mark again and again.
pub fn is_collection_long_overdue() -> bool {
    ALLOWANCE.get() < -(256 << 20)
}

/// Changes with each collection.
pub fn collection_number() -> u32 {
    COLLECTIONS.get()
}

/// Frees what neither `roots` nor a [`super::Rooted`] reaches, unless paused. Returns the bytes in use.
pub fn collect(roots: impl FnOnce() -> Vec<Value>) -> usize {
    // The first call only sets the allowance.
    let is_first = LIVE_BYTES.get() == 0;
    let is_paused = PAUSES.get() > 0;
    IS_POSTPONED.set(is_paused && !is_first);
    let live = if is_paused || is_first {
        LIVE_BYTES.get() + allowance(LIVE_BYTES.get()) + ALLOWANCE.get().unsigned_abs()
    } else {
        mark_and_sweep(roots())
    };
    let earlier = LIVE_BYTES.replace(live);
    let is_growing = !(is_paused || is_first || is_stressed()) && live > earlier + allowance(earlier) / 2;
    let extra = if is_growing { (2 * live).min(MOST_EXTRA_WHILE_GROWING) } else { 0 };
    ALLOWANCE.set((allowance(live) + extra) as isize);
    live
}

/// Puts off the next collection, as if one had just been made.
pub fn renew_allowance() {
    LIVE_BYTES.set(LIVE_BYTES.get().max(1));
    ALLOWANCE.set(allowance(LIVE_BYTES.get()) as isize);
}

fn mark_and_sweep(roots: Vec<Value>) -> usize {
    COLLECTIONS.set(COLLECTIONS.get().wrapping_add(1));
    HEAP.with(|heap| heap.blocks.borrow_mut().clear_marks());
    let mut tracer = Tracer {
        pending: Vec::new(),
        kinds_in_blocks: kinds_in_blocks(),
        marked_symbols: vec![false; HEAP.with(|heap| heap.symbols.borrow().len())],
        bytes: size_of_val(&roots[..]),
        marked_source: Range::default(),
    };
    tracer.visit_all(roots);
    HEAP.with(|heap| heap.visit_roots(&mut tracer));
    while let Some((kind, address)) = tracer.pending.pop() {
        match kind {
            kind::PAIR => trace::<Pair>(address, &mut tracer),
            _ => (entry(kind).trace)(address, &mut tracer),
        }
    }
    let table_bytes =
        HEAP.with(|heap| heap.symbols.borrow_mut().sweep(&tracer.marked_symbols) + heap.sources.borrow_mut().sweep());
    HEAP.with(|heap| heap.blocks.borrow_mut().sweep(if tracer.bytes == 0 { 0 } else { allowance(tracer.bytes) }));
    // Last, since the `gc` crate may run the host's finalizers, which must find the heap in order.
    boxes::sweep();
    tracer.bytes + table_bytes
}

fn is_stressed() -> bool {
    STRESS.with(Option::is_some)
}

fn allowance(live: usize) -> usize {
    STRESS.with(|stress| *stress).unwrap_or(live.clamp(NURSERY_BYTES, MOST_BETWEEN_COLLECTIONS))
}

/// While one exists nothing is collected, so Rust may hold many values across calls into Scheme.
pub struct Pause(());

pub fn pause() -> Pause {
    PAUSES.set(PAUSES.get() + 1);
    Pause(())
}

impl Drop for Pause {
    fn drop(&mut self) {
        PAUSES.set(PAUSES.get() - 1);
        if PAUSES.get() == 0 && IS_POSTPONED.take() {
            ALLOWANCE.set(-1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_that_a_pause_has_put_off_is_due_when_that_ends() {
        collect(Vec::new);
        let paused = pause();
        charge(2 * NURSERY_BYTES);
        collect(Vec::new);
        assert!(!is_collection_due());
        drop(paused);
        assert!(is_collection_due());
    }
}
