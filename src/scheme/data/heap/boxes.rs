//! The boxes that objects live in.
//!
//! The `gc` crate has one collector for each thread, which the host may use too, and run at any time. So the heap holds
//! a root for each of its boxes, and lets go of it only when its own marking has not reached the box.

use std::cell::{Cell, UnsafeCell};
use std::mem::{MaybeUninit, offset_of};
use std::ptr;

use gc::{Finalize, Gc, Trace};

use super::{HEAP, at};

/// What the `gc` crate puts in front of each box, and the root that is held for it.
const OVERHEAD_BYTES: usize = 40;

#[repr(C)]
struct Contents<T> {
    is_marked: Cell<bool>,
    object: T,
}

/// It is filled once it is in its box, since the crate would copy a block several times on the way there.
#[repr(transparent)]
struct Managed<T>(UnsafeCell<MaybeUninit<Contents<T>>>);

pub trait AnyManaged: Trace {}

pub type Handle = Gc<dyn AnyManaged>;

impl<T> AnyManaged for Managed<T> {}
impl<T> Finalize for Managed<T> {}

// SAFETY: no object holds a `Gc`, and none reads another object when it is dropped.
unsafe impl<T> Trace for Managed<T> {
    gc::unsafe_empty_trace!();
}

impl<T> Drop for Managed<T> {
    fn drop(&mut self) {
        // SAFETY: `allocate_with` fills each before anything can drop it.
        unsafe { self.0.get_mut().assume_init_drop() }
    }
}

pub const fn size<T>() -> usize {
    OVERHEAD_BYTES + size_of::<Contents<T>>()
}

/// Returns the address of the object.
#[inline(always)]
pub fn allocate<T: 'static>(object: T) -> usize {
    // SAFETY: this writes the whole object.
    unsafe { allocate_with(|place: *mut T| place.write(object)) }
}

/// # Safety
///
/// `fill` must leave a valid `T` in the place, and not panic.
#[inline(always)]
pub unsafe fn allocate_with<T: 'static>(fill: impl FnOnce(*mut T)) -> usize {
    // After the heap's end this panics, while there is no empty box yet that unwinding could drop.
    HEAP.with(|heap| {
        let managed = Gc::into_raw(Gc::new(Managed::<T>(UnsafeCell::new(MaybeUninit::uninit()))));
        // SAFETY: the box is new, and its pointer has just come from `into_raw`.
        unsafe {
            let contents = (*managed).0.get().cast::<Contents<T>>();
            (&raw mut (*contents).is_marked).write(Cell::new(false));
            fill(&raw mut (*contents).object);
            heap.boxes.borrow_mut().push(Handle::from_raw(managed as *const dyn AnyManaged));
        }
        managed.expose_provenance() + offset_of!(Contents<T>, object)
    })
}

/// Marks the box of the object at this address. Returns whether that is the first time in this collection.
#[inline(always)]
pub fn mark<T: 'static>(address: usize) -> bool {
    !at::<Cell<bool>>(address - offset_of!(Contents<T>, object)).replace(true)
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
