//! Small objects that come in millions share their `Gc` box with others of their type.
//!
//! The `gc` crate walks its list of boxes four times in each collection, and a box costs a `malloc` and 24 bytes. With
//! a box for each pair, that took most of the time of a program that allocates. A block is one box: it is kept
//! while any of its slots is reached, and a slot that was not reached is taken by the next allocation that passes it.

use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;

use super::{HEAP, Tracer, at, boxes};
use crate::scheme::data::{Typed, kind};

const SLOTS: usize = 256;
/// The collection of a slot that has never held an object.
const NEVER: u32 = 0;

/// The object comes first, so that it has the slot's address.
#[repr(C)]
struct Slot<T> {
    object: UnsafeCell<MaybeUninit<T>>,
    /// The last collection that the object survived, or was made after.
    collection: Cell<u32>,
    index: u32,
}

#[repr(C)]
struct Block<T> {
    slots: [Slot<T>; SLOTS],
}

thread_local! {
    static COLLECTION: Cell<u32> = const { Cell::new(NEVER + 1) };
    /// For each kind, the addresses between which the current block has slots not yet looked at.
    static UNSEEN: [Cell<(usize, usize)>; kind::COUNT] = const { [const { Cell::new((0, 0)) }; kind::COUNT] };
}

pub const fn slot_size<T>() -> usize {
    size_of::<Slot<T>>()
}

/// Returns the address of the object.
#[inline(always)]
pub fn allocate<T: Typed>(object: T) -> usize {
    let (mut next, mut end) = UNSEEN.with(|unseen| unseen[T::KIND as usize].get());
    let collection = COLLECTION.get();
    let slot = loop {
        if next == end {
            next = next_block::<T>();
            end = next + size_of::<Block<T>>();
        }
        let slot = at::<Slot<T>>(next);
        next += size_of::<Slot<T>>();
        if slot.collection.get() != collection {
            break slot;
        }
    };
    UNSEEN.with(|unseen| unseen[T::KIND as usize].set((next, end)));
    slot.clear();
    slot.collection.set(collection);
    // SAFETY: the last collection did not reach this slot, so nothing refers to it.
    unsafe { (*slot.object.get()).write(object) };
    next - size_of::<Slot<T>>()
}

#[cold]
fn next_block<T: Typed>() -> usize {
    HEAP.with(|heap| heap.surviving_blocks.borrow_mut()[T::KIND as usize].pop()).unwrap_or_else(|| {
        super::register::<T>();
        // SAFETY: every slot gets all that an empty one has.
        unsafe {
            boxes::allocate_with(|block: *mut Block<T>| {
                for index in 0..SLOTS {
                    (&raw mut (*block).slots[index].collection).write(NEVER.into());
                    (&raw mut (*block).slots[index].index).write(index as u32);
                }
            })
        }
    })
}

/// From here on, a slot is free unless it is marked.
pub fn begin_collection() {
    COLLECTION.set(COLLECTION.get().checked_add(1).unwrap_or(NEVER + 1));
    forget_free_slots();
    HEAP.with(|heap| heap.surviving_blocks.borrow_mut().iter_mut().for_each(Vec::clear));
}

pub fn forget_free_slots() {
    UNSEEN.with(|unseen| unseen.iter().for_each(|range| range.set((0, 0))));
}

pub fn collection() -> u32 {
    COLLECTION.get()
}

#[inline(always)]
pub fn mark<T: Typed>(address: usize, tracer: &mut Tracer) {
    let slot = at::<Slot<T>>(address);
    if slot.collection.replace(COLLECTION.get()) != COLLECTION.get() {
        let block = address - slot.index as usize * size_of::<Slot<T>>();
        if boxes::mark::<Block<T>>(block) {
            HEAP.with(|heap| heap.surviving_blocks.borrow_mut()[T::KIND as usize].push(block));
        }
        tracer.count_and_visit(at::<T>(address), size_of::<Slot<T>>());
    }
}

impl<T> Slot<T> {
    #[inline(always)]
    fn clear(&self) {
        if self.collection.replace(NEVER) != NEVER {
            // SAFETY: the slot holds an object, which nothing refers to any more.
            unsafe { (*self.object.get()).assume_init_drop() }
        }
    }
}

impl<T> Drop for Block<T> {
    fn drop(&mut self) {
        self.slots.iter().for_each(Slot::clear);
    }
}
