//! An allocator that counts, and that spoils what is freed so that reading it does not go unnoticed.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

struct Checking;

#[global_allocator]
static ALLOCATOR: Checking = Checking;
static BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Checking {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe {
            pointer.write_bytes(0xd8, layout.size());
            System.dealloc(std::hint::black_box(pointer), layout);
        }
    }
}

/// How many more bytes are in use after the work than before it.
pub fn growth(work: impl FnOnce()) -> usize {
    let before = BYTES.load(Ordering::Relaxed);
    work();
    BYTES.load(Ordering::Relaxed).saturating_sub(before)
}
