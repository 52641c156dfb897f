//! The boxes that objects live in.
//!
//! The `gc` crate has one collector for each thread, which the host may use too, and run at any time. So the heap holds
//! a root for each of its boxes, and lets go of it only when its own marking has not reached the box.

use std::any::Any;
use std::cell::Cell;
use std::mem::offset_of;

use gc::{Finalize, Gc, Trace};

use super::{HEAP, at};

/// What the `gc` crate puts in front of each box, and the root that is held for it.
const OVERHEAD_BYTES: usize = 40;

#[repr(C)]
pub struct Managed<T: ?Sized> {
    is_marked: Cell<bool>,
    object: T,
}

pub type Handle = Gc<Managed<dyn Any>>;

impl<T: ?Sized> Finalize for Managed<T> {}

// SAFETY: no object holds a `Gc`, and none reads another object when it is dropped.
unsafe impl<T: ?Sized> Trace for Managed<T> {
    gc::unsafe_empty_trace!();
}

pub const fn size<T>() -> usize {
    OVERHEAD_BYTES + size_of::<Managed<T>>()
}

/// Returns the address of the object, which is made in its place since a block is large.
#[inline(always)]
pub fn allocate<T: 'static>(make: impl FnOnce() -> T) -> usize {
    let managed = Gc::into_raw(Gc::new(Managed { is_marked: Cell::new(false), object: make() }));
    // SAFETY: the pointer has just come from `into_raw`. This is the unsizing that `Gc` has on nightly only.
    let handle = unsafe { Handle::from_raw(managed as *const Managed<dyn Any>) };
    hold(handle);
    managed.expose_provenance() + offset_of!(Managed<T>, object)
}

fn hold(handle: Handle) {
    HEAP.with(|heap| heap.boxes.borrow_mut().push(handle));
}

/// Marks the box of the object at this address. Returns whether that is the first time in this collection.
#[inline(always)]
pub fn mark<T: 'static>(address: usize) -> bool {
    !at::<Managed<T>>(address - offset_of!(Managed<T>, object)).is_marked.replace(true)
}

/// Frees the boxes that are not marked, and takes the marks off the others.
pub fn sweep() {
    let has_garbage = HEAP.with(|heap| {
        let mut boxes = heap.boxes.borrow_mut();
        let count = boxes.len();
        boxes.retain(|handle| handle.is_marked.take());
        boxes.len() < count
    });
    if has_garbage {
        gc::force_collect();
    }
}
