//! The boxes that the larger and rarer objects live in.
//!
//! The `gc` crate has one collector for each thread, which the host may use too, and run at any time. So the heap holds
//! a root for each of its boxes, and lets go of it only when its own marking has not reached the box.

use std::cell::Cell;
use std::mem::offset_of;
use std::ptr;

use gc::{Finalize, Gc, Trace};

use super::{HEAP, at};

/// What the `gc` crate puts in front of each box, and the root that is held for it.
const OVERHEAD_BYTES: usize = 40;

#[repr(C)]
struct Managed<T> {
    is_marked: Cell<bool>,
    object: T,
}

pub trait AnyManaged: Trace {}

pub type Handle = Gc<dyn AnyManaged>;

impl<T> AnyManaged for Managed<T> {}
impl<T> Finalize for Managed<T> {}

// SAFETY: no object holds a `Gc`, and none reads another object when it is dropped.
unsafe impl<T> Trace for Managed<T> {
    gc::unsafe_empty_trace!();
}

pub const fn size<T>() -> usize {
    OVERHEAD_BYTES + size_of::<Managed<T>>()
}

/// Returns the address of the object.
pub fn allocate<T: 'static>(object: T) -> usize {
    HEAP.with(|heap| {
        let managed = Gc::into_raw(Gc::new(Managed { is_marked: Cell::new(false), object }));
        // SAFETY: the pointer has just come from `into_raw`.
        heap.boxes.borrow_mut().push(unsafe { Handle::from_raw(managed as *const dyn AnyManaged) });
        managed.expose_provenance() + offset_of!(Managed<T>, object)
    })
}

/// Marks the box of the object at this address. Returns whether that is the first time in this collection.
#[inline(always)]
pub fn mark<T: 'static>(address: usize) -> bool {
    !at::<Cell<bool>>(address - offset_of!(Managed<T>, object)).replace(true)
}

/// Frees the boxes that are not marked, and takes the marks off the others.
pub fn sweep() {
    let take_mark = |handle: &Handle| at::<Cell<bool>>(ptr::from_ref(&**handle).addr()).take();
    let has_garbage = HEAP.with(|heap| {
        let mut boxes = heap.boxes.borrow_mut();
        let count = boxes.len();
        boxes.retain(take_mark);
        boxes.len() < count
    });
    if has_garbage {
        gc::force_collect();
    }
}
