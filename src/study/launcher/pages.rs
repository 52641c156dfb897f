//! Which pages of its memory a forked process has written.
//!
//! The others are still shared with its parent, which the kernel tells. The first write to one of those is a fault, so
//! the kernel need not be asked again until there has been one.

use std::cell::Cell;
use std::fs::File;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::{io, ptr, slice};

use nix::libc;

/// A page's entry in `/proc/self/pagemap`, and two of its bits.
type Entry = [u8; 8];
const IS_PRESENT: u64 = 1 << 63;
const IS_EXCLUSIVE: u64 = 1 << 56;

/// While this stays the same, the process has neither mapped nor unmapped memory, nor written to a shared page.
#[derive(Clone, Copy, PartialEq)]
pub struct Footprint {
    faults: libc::c_long,
    sizes: [u8; 32],
}

/// What is unknown may have changed.
pub fn has_changed(known: &Cell<Option<Footprint>>, present: Option<Footprint>) -> bool {
    known.replace(present) != present || present.is_none()
}

pub struct Pages {
    size: usize,
    map: Option<File>,
    sizes: Option<File>,
    /// For the pages of the regions in turn, as they were at the footprint.
    entries: *mut Entry,
    footprint: Cell<Option<Footprint>>,
}

/// New memory that is not private, and so is never rewound.
pub fn shared_memory(length: usize) -> io::Result<*mut u8> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED | libc::MAP_ANONYMOUS);
    // SAFETY: this asks for new memory, anywhere.
    let memory = unsafe { libc::mmap(ptr::null_mut(), length, access, kind, -1, 0) };
    if memory == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(memory.cast()) }
}

impl Pages {
    /// For regions of at most so many bytes.
    pub fn new(length: usize) -> io::Result<Pages> {
        // SAFETY: these only keep the kernel from merging pages, whether like ones or neighbours, which it would do
        // without a fault. One that does not know the first option merges no like pages unasked.
        let (size, has_no_huge_pages) = unsafe {
            libc::prctl(libc::PR_SET_MEMORY_MERGE, 0_usize, 0_usize, 0_usize, 0_usize);
            let status = libc::prctl(libc::PR_SET_THP_DISABLE, 1_usize, 0_usize, 0_usize, 0_usize);
            (libc::sysconf(libc::_SC_PAGESIZE) as usize, status == 0)
        };
        let map = File::open("/proc/self/pagemap").ok().filter(|_| has_no_huge_pages);
        let entries = shared_memory(length / size * size_of::<Entry>())?.cast();
        Ok(Pages { size, map, sizes: File::open("/proc/self/statm").ok(), entries, footprint: None.into() })
    }

    /// `None` on a system that does not count faults.
    pub fn footprint(&self) -> Option<Footprint> {
        let (mut usage, mut sizes) = (MaybeUninit::zeroed(), [0; _]);
        // SAFETY: this only fills in the numbers, which may all be 0.
        let usage: libc::rusage = unsafe {
            libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr());
            usage.assume_init()
        };
        self.sizes.as_ref()?.read_at(&mut sizes, 0).ok()?;
        (usage.ru_minflt > 0).then_some(Footprint { faults: usage.ru_minflt + usage.ru_majflt, sizes })
    }

    /// Gives the part of each page that is in a region, unless it is known to be shared. With that comes its offset among
    /// the bytes of all the regions. It writes to no private memory but the stack.
    ///
    /// # Safety
    ///
    /// The regions must start at pages, be the same at each call, and lie within pages of no more than the stated length.
    pub unsafe fn for_each_written(&self, regions: &[Range<usize>], act: impl Fn(Range<usize>, usize)) {
        let must_ask = has_changed(&self.footprint, self.footprint());
        let (mut first_entry, mut offset) = (0, 0);
        for region in regions {
            // SAFETY: there is an entry for each page, and nothing else refers to them.
            let entries =
                unsafe { slice::from_raw_parts_mut(self.entries.add(first_entry), region.len().div_ceil(self.size)) };
            let place = (region.start / self.size * size_of::<Entry>()) as u64;
            if must_ask
                && self.map.as_ref().is_none_or(|map| map.read_exact_at(entries.as_flattened_mut(), place).is_err())
            {
                entries.fill([0; _]);
            }
            for (start, &entry) in region.clone().step_by(self.size).zip(&*entries) {
                if u64::from_ne_bytes(entry) & (IS_PRESENT | IS_EXCLUSIVE) != IS_PRESENT {
                    act(start..region.end.min(start + self.size), offset + start - region.start);
                }
            }
            (first_entry, offset) = (first_entry + entries.len(), offset + region.len());
        }
    }
}
