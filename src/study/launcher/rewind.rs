//! Puts a process back to where it was, byte for byte, so that it can make another run that shares nothing with the last.
//!
//! That is what a new fork would give. But a fork must take its pages one fault at a time, which costs more than a short run.
//!
//! An *image* is a copy of all the memory that the process can write, except its stack, with its handlers of signals and the
//! numbers of its open files. The allocator's books are in that memory, so they go back with the rest. A process whose
//! memory is no longer laid out as it was is not rewound. Only the `pages` that it has written are copied back.

use std::cell::Cell;
use std::ffi::c_int;
use std::fs::File;
use std::io::Read;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ops::Range;
use std::{fs, hint, io, ptr};

use nix::libc;

use super::pages::{Footprint, Pages, has_changed, shared_memory};

/// A run may allocate this much without changing the layout.
const ROOM_TO_GROW: usize = 8 << 20;
/// The start of the heap's free end, which has its size.
const FREE_END_HEADER: usize = 64;
const STANDARD_SIGNALS: Range<c_int> = 1..32;

struct Image {
    layout: String,
    /// When the layout was last found to be the same.
    footprint: Cell<Option<Footprint>>,
    regions: Vec<Range<usize>>,
    /// The regions, one after another. It is a shared mapping, and so in no region itself.
    copy: *mut u8,
    pages: Pages,
    open_files: Vec<c_int>,
    handlers: Vec<(c_int, MaybeUninit<libc::sigaction>)>,
}

/// Gives `work` the very same state again and again, until it returns false or the process cannot be rewound.
/// `before_rewinding` is called after each time but the last.
///
/// # Safety
///
/// The process must have one thread, and block its signals outside `work`. It must exit when this returns, and drop nothing.
/// The closures may change nothing that is on the stack.
pub unsafe fn repeat<T>(state: T, work: impl Fn(T) -> bool, before_rewinding: impl Fn()) {
    let state = ManuallyDrop::new(state);
    let image = ManuallyDrop::new(Image::take());
    // SAFETY: all that the state owns is as it was before any other copy of it was used.
    while work(unsafe { ptr::read(&*state) })
        && let Ok(image) = &*image
        && image.fits()
    {
        before_rewinding();
        // SAFETY: it fits, and the caller has promised the rest.
        if unsafe { image.restore() }.is_err() {
            return;
        }
    }
}

impl Image {
    fn take() -> io::Result<Image> {
        // SAFETY: these only tune the allocator, so that it takes the room from its heap and keeps it there.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * ROOM_TO_GROW as c_int);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * ROOM_TO_GROW as c_int);
        }
        drop(hint::black_box(Vec::<u8>::with_capacity(ROOM_TO_GROW)));
        fill_gaps_of_heap();
        let length = regions_in(&layout()?).iter().map(Range::len).sum();
        let (copy, pages) = (shared_memory(length)?, Pages::new(length)?);
        let layout = layout()?;
        let (regions, open_files) = (regions_in(&layout), open_files()?);
        let mut image =
            Image { layout, footprint: None.into(), regions, copy, pages, open_files, handlers: handlers() };
        if image.regions.iter().map(Range::len).sum::<usize>() > length {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        // From here on nothing is allocated, so the image has its own lists.
        let free_end = free_end_of_heap();
        let unused = free_end.start + FREE_END_HEADER..free_end.end;
        for region in image.regions.iter_mut().filter(|region| region.start < unused.end && unused.start < region.end) {
            region.end = region.start.max(unused.start);
        }
        let mut offset = 0;
        for region in &image.regions {
            // SAFETY: the regions are mapped, and the copy has room for them.
            unsafe { ptr::copy_nonoverlapping(memory_at(region.start), copy.add(offset), region.len()) };
            offset += region.len();
        }
        Ok(image)
    }

    fn fits(&self) -> bool {
        !has_changed(&self.footprint, self.pages.footprint()) || layout().is_ok_and(|layout| layout == self.layout)
    }

    /// # Safety
    ///
    /// It must fit. Nothing that was allocated since it was taken may be used or dropped afterwards.
    unsafe fn restore(&self) -> io::Result<()> {
        let new_files = open_files()?.into_iter().filter(|file| !self.open_files.contains(file));
        // SAFETY: whatever owns those files or has set other handlers is about to be gone.
        unsafe {
            new_files.for_each(|file| _ = libc::close(file));
            for (signal, handler) in &self.handlers {
                libc::sigaction(*signal, handler.as_ptr(), ptr::null_mut());
            }
            libc::alarm(0);
            self.pages.for_each_written(&self.regions, |page, offset| {
                ptr::copy_nonoverlapping(self.copy.add(offset), memory_at(page.start), page.len())
            });
        }
        // The compiler must not take it for granted that any memory has stayed as it was.
        hint::black_box(self.copy);
        Ok(())
    }
}

fn memory_at(address: usize) -> *mut u8 {
    hint::black_box(ptr::with_exposed_provenance_mut(address))
}

fn free_end_of_heap() -> Range<usize> {
    // SAFETY: these only ask.
    let (end, length) = unsafe { (libc::sbrk(0).addr(), libc::mallinfo().keepcost as usize) };
    end - length..end
}

/// A run then allocates in the free end, which need not be copied back, and not all over the image.
fn fill_gaps_of_heap() {
    let gaps = 1..free_end_of_heap().start;
    // SAFETY: the memory is never used.
    while gaps.contains(&hint::black_box(unsafe { libc::malloc(1) }).addr()) {}
}

/// A line for each mapping but the stack, which may grow.
fn layout() -> io::Result<String> {
    // With room, it is read at once.
    let mut maps = Vec::with_capacity(16 << 10);
    File::open("/proc/self/maps")?.read_to_end(&mut maps)?;
    Ok(String::from_utf8_lossy(&maps).split_inclusive('\n').filter(|line| !line.ends_with(" [stack]\n")).collect())
}

/// Those that are private and can be written.
fn regions_in(layout: &str) -> Vec<Range<usize>> {
    let region = |line: &str| {
        let (addresses, rest) = line.split_once(' ')?;
        let (start, end) = addresses.split_once('-').filter(|_| matches!(rest.as_bytes(), [_, b'w', _, b'p', ..]))?;
        Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
    };
    layout.lines().filter_map(region).collect()
}

fn open_files() -> io::Result<Vec<c_int>> {
    let names = fs::read_dir("/proc/self/fd")?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    // SAFETY: this only asks. It leaves out the listing's own file, which is closed by now.
    let is_open = |&file: &c_int| unsafe { libc::fcntl(file, libc::F_GETFD) } != -1;
    Ok(names.iter().filter_map(|name| name.to_str()?.parse().ok()).filter(is_open).collect())
}

fn handlers() -> Vec<(c_int, MaybeUninit<libc::sigaction>)> {
    let handler = |signal| {
        let mut handler = MaybeUninit::zeroed();
        // SAFETY: with no new handler, this only fills in the present one.
        unsafe { libc::sigaction(signal, ptr::null(), handler.as_mut_ptr()) };
        (signal, handler)
    };
    STANDARD_SIGNALS.map(handler).collect()
}
