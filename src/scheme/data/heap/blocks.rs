//! Small objects that come in millions lie side by side in blocks, with nothing between them.
//!
//! A box of the `gc` crate costs a `malloc` and 40 bytes, which is more than twice a pair. A block holds slots of one
//! size. It starts at a multiple of [`BLOCK_BYTES`], so an address leads to its header, where the marks are. An
//! allocation takes the next slot in a run of those that the last collection did not reach.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::mem::needs_drop;
use std::ops::Range;
use std::ptr;

use super::{HEAP, at, pages};
use crate::scheme::data::{Typed, kind};

const BLOCK_BYTES: usize = 32 << 10;
/// A block leaves this much for the allocator's own header, so that the next one can follow with no gap.
const ALLOCATORS_BYTES: usize = 16;
/// A heap of so many blocks takes new ones in batches.
const LEAST_FOR_BATCHES: usize = 256;
const BATCH: usize = 16;
const WORD_BYTES: usize = 8;
/// Up to so many words, each size has a class of its own. Beyond, only the powers of two have.
const MOST_EXACT_WORDS: usize = 32;
const CLASSES: usize = kind::COUNT + MOST_EXACT_WORDS + usize::BITS as usize;

thread_local! {
    /// For each class, where its present run of free slots starts and ends.
    static FREE: [[Cell<usize>; 2]; CLASSES] = const { [const { [Cell::new(0), Cell::new(0)] }; CLASSES] };
}

/// The objects that may share a block: those of one type that must be dropped, or plain data of one size.
#[derive(Clone, Copy)]
pub struct Class {
    number: usize,
    pub slot_bytes: usize,
    drop_object: Option<unsafe fn(usize)>,
}

impl Class {
    #[inline(always)]
    pub fn of<T: Typed>() -> Class {
        unsafe fn drop_object<T>(address: usize) {
            // SAFETY: the caller knows that the slot holds a `T`, to which nothing refers.
            unsafe { ptr::with_exposed_provenance_mut::<T>(address).drop_in_place() }
        }
        if !needs_drop::<T>() {
            return Class::of_plain_data(size_of::<T>());
        }
        let slot_bytes = size_of::<T>().next_multiple_of(WORD_BYTES);
        Class { number: T::KIND.into(), slot_bytes, drop_object: Some(drop_object::<T>) }
    }

    #[inline(always)]
    pub fn of_plain_data(bytes: usize) -> Class {
        let (number, words) = match bytes.div_ceil(WORD_BYTES) {
            words @ ..=MOST_EXACT_WORDS => (words, words),
            words => (MOST_EXACT_WORDS + words.next_power_of_two().ilog2() as usize, words.next_power_of_two()),
        };
        Class { number: kind::COUNT + number, slot_bytes: words * WORD_BYTES, drop_object: None }
    }

    /// The address of a slot, which the caller must fill at once.
    #[inline(always)]
    pub fn take_slot(self) -> usize {
        let [mut slot, end] = FREE.with(|free| free[self.number].each_ref().map(Cell::get));
        if slot == end {
            slot = begin_free_run(self.number, self.slot_bytes, self.drop_object);
        }
        FREE.with(|free| free[self.number][0].set(slot + self.slot_bytes));
        slot
    }
}

/// Returns its start. It takes a class in parts, which spares the usual allocation from storing them.
#[cold]
fn begin_free_run(number: usize, slot_bytes: usize, drop_object: Option<unsafe fn(usize)>) -> usize {
    let run = HEAP.with(|heap| heap.blocks.borrow_mut().next_free_run(Class { number, slot_bytes, drop_object }));
    FREE.with(|free| free[number][1].set(run.end));
    run.start
}

/// Some slots of one block. Each word of the block has a bit.
struct SlotSet([Cell<u64>; BLOCK_BYTES / WORD_BYTES / 64]);

impl SlotSet {
    fn new() -> SlotSet {
        SlotSet([const { Cell::new(0) }; _])
    }

    #[inline(always)]
    fn bit(&self, slot: usize) -> (&Cell<u64>, u64) {
        let word = slot % BLOCK_BYTES / WORD_BYTES;
        (&self.0[word / 64], 1 << (word % 64))
    }

    fn contains(&self, slot: usize) -> bool {
        let (bits, bit) = self.bit(slot);
        bits.get() & bit != 0
    }

    /// Returns whether the slot is new to the set.
    #[inline(always)]
    fn insert(&self, slot: usize) -> bool {
        let (bits, bit) = self.bit(slot);
        bits.replace(bits.get() | bit) & bit == 0
    }

    fn len(&self) -> usize {
        self.0.iter().map(|bits| bits.get().count_ones() as usize).sum()
    }

    /// The first member from this slot on.
    fn first_from(&self, slot: usize) -> Option<usize> {
        let (block, word) = (slot - slot % BLOCK_BYTES, slot % BLOCK_BYTES / WORD_BYTES);
        let (mut index, mut bits) = (word / 64, self.0[word / 64].get() & u64::MAX << (word % 64));
        while bits == 0 {
            index += 1;
            bits = self.0.get(index)?.get();
        }
        Some(block + (64 * index + bits.trailing_zeros() as usize) * WORD_BYTES)
    }
}

/// The header of a block. Its slots follow. A slot too large for a block gets a longer one to itself.
#[repr(C, align(64))]
struct Block {
    class: Class,
    slots: Range<usize>,
    /// The first slot that has not been offered since the last collection.
    unseen: Cell<usize>,
    reached: SlotSet,
    /// Those whose objects are yet to be dropped.
    to_drop: SlotSet,
}

#[inline(always)]
fn block_of(slot: usize) -> &'static Block {
    at(slot - slot % BLOCK_BYTES)
}

fn layout(slot_bytes: usize) -> Layout {
    let bytes = (BLOCK_BYTES - ALLOCATORS_BYTES).max(size_of::<Block>() + slot_bytes);
    Layout::from_size_align(bytes, BLOCK_BYTES).expect("an object is smaller than the address space")
}

impl Block {
    /// The memory must be new, or that of a spare block.
    fn new_at(address: usize, class: Class) -> &'static Block {
        let count = (layout(class.slot_bytes).size() - size_of::<Block>()) / class.slot_bytes;
        let start = address + size_of::<Block>();
        let slots = start..start + count * class.slot_bytes;
        let block = Block { class, unseen: slots.end.into(), slots, reached: SlotSet::new(), to_drop: SlotSet::new() };
        // SAFETY: nothing refers to that memory.
        unsafe { ptr::with_exposed_provenance_mut::<Block>(address).write(block) };
        at(address)
    }

    fn layout(&self) -> Layout {
        layout(self.class.slot_bytes)
    }

    fn take_free_run(&self) -> Option<Range<usize>> {
        let mut unseen = (self.unseen.get()..self.slots.end).step_by(self.class.slot_bytes);
        let start = unseen.find(|&slot| !self.reached.contains(slot))?;
        self.unseen.set(self.reached.first_from(start).unwrap_or(self.slots.end));
        Some(start..self.unseen.get())
    }

    fn drop_unreached(&self) {
        let Some(drop_object) = self.class.drop_object else { return };
        for (index, (to_drop, reached)) in self.to_drop.0.iter().zip(&self.reached.0).enumerate() {
            let mut dead = to_drop.replace(to_drop.get() & reached.get()) & !reached.get();
            while dead != 0 {
                let word = 64 * index + dead.trailing_zeros() as usize;
                dead &= dead - 1;
                // SAFETY: the slot holds an object, and was not reached.
                unsafe { drop_object(ptr::from_ref(self).addr() + word * WORD_BYTES) };
            }
        }
    }

    fn free(&self) {
        // SAFETY: its objects have been dropped, and its owner forgets it.
        unsafe { alloc::dealloc(ptr::with_exposed_provenance_mut(ptr::from_ref(self).addr()), self.layout()) }
    }
}

/// Those of a thread's heap.
pub struct Blocks {
    in_use: Vec<&'static Block>,
    /// For each class, those in use that may have free slots.
    with_room: [Vec<&'static Block>; CLASSES],
    /// Empty ones of the usual size, for any class.
    spare: Vec<&'static Block>,
}

impl Blocks {
    pub fn new() -> Blocks {
        Blocks { in_use: Vec::new(), with_room: [const { Vec::new() }; CLASSES], spare: Vec::new() }
    }

    fn next_free_run(&mut self, class: Class) -> Range<usize> {
        let with_room = &mut self.with_room[class.number];
        while let Some(block) = with_room.last() {
            match block.take_free_run() {
                Some(run) => return run,
                None => drop(with_room.pop()),
            }
        }
        self.add_block(class).slots.clone()
    }

    fn add_block(&mut self, class: Class) -> &'static Block {
        let layout = layout(class.slot_bytes);
        if self.spare.is_empty() && self.in_use.len() >= LEAST_FOR_BATCHES && layout.size() < BLOCK_BYTES {
            let batch = pages::allocate_batch::<BATCH>(layout);
            self.spare.extend(batch.into_iter().rev().map(|address| Block::new_at(address, class)));
        }
        let spare = self.spare.pop_if(|spare| spare.layout() == layout).map(|spare| ptr::from_ref(spare).addr());
        let block = Block::new_at(spare.unwrap_or_else(|| pages::allocate(layout)), class);
        self.in_use.push(block);
        block
    }

    /// From here on, a slot is free unless it is marked.
    pub fn clear_marks(&mut self) {
        FREE.with(|free| free.as_flattened().iter().for_each(|bound| bound.set(0)));
        self.with_room.iter_mut().for_each(Vec::clear);
        self.in_use.iter().flat_map(|block| &block.reached.0).for_each(|bits| bits.set(0));
    }

    /// Drops the objects that are not marked. Of the blocks that become empty, so many bytes are kept for later.
    pub fn sweep(&mut self, spare_bytes: usize) {
        let Blocks { in_use, with_room, spare } = self;
        in_use.retain(|&block| {
            block.drop_unreached();
            block.unseen.set(block.slots.start);
            match block.reached.len() {
                0 if block.layout().size() < BLOCK_BYTES => spare.push(block),
                0 => block.free(),
                count => {
                    let has_room = count * block.class.slot_bytes < block.slots.len();
                    with_room[block.class.number].extend(has_room.then_some(block));
                    return true;
                }
            }
            false
        });
        spare.drain(spare.len().min(spare_bytes / BLOCK_BYTES)..).for_each(Block::free);
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        self.clear_marks();
        self.sweep(0);
    }
}

/// The size of the slot at this address.
#[inline(always)]
pub fn slot_bytes(slot: usize) -> usize {
    block_of(slot).class.slot_bytes
}

/// Returns whether that is the first time in this collection.
#[inline(always)]
pub fn mark(slot: usize) -> bool {
    block_of(slot).reached.insert(slot)
}

/// Has the object in this slot dropped when it is no longer reached.
#[inline(always)]
pub fn drop_when_unreached(slot: usize) {
    block_of(slot).to_drop.insert(slot);
}
