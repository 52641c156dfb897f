//! A hash for keys that mostly come in a row, such as the numbers of jobs and the names of numbered models.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// Keys that differ only in their last part lie together in a large table, and so miss the cache only once.
#[inline(always)]
pub fn hash_in_row(start: impl Hash, last: u8) -> u64 {
    // The low bits choose the place, and the top seven tell neighbours apart.
    const STEP: u64 = 1 << 57 | 3;
    FxBuildHasher.hash_one(start).wrapping_add(STEP.wrapping_mul(last.into()))
}
