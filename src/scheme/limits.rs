//! The stated limits of the language. Past one, a program gets an error instead of a crash or a hang.

use super::data::Pair;
use super::error::{Result, fail};
use super::primitive::FromValue;
use super::value::Value;

/// Lists and vectors inside one another in a source text; also forms inside one another after macro expansion.
pub const NESTING: usize = 20_000;
/// Macro uses expanded for one top-level form.
pub const MACRO_EXPANSIONS: usize = 1_000_000;
/// Calls that have not yet returned.
pub const RECURSION: usize = 5_000_000;
/// Calls from Rust into Scheme inside one another, as for a simulation within a transition function.
pub const NESTED_RUNS: u32 = 100;
/// Items of a vector, or characters of a string.
pub const LENGTH: usize = 100_000_000;
/// Bits of an exact integer.
pub const INTEGER_BITS: u64 = 1 << 24;
/// Bytes of a text file that is read.
pub const FILE_BYTES: u64 = 1 << 29;
/// Bytes of live data.
pub const HEAP_BYTES: usize = 2 << 30;

/// A count that is within [`LENGTH`].
#[derive(Clone, Copy)]
pub struct Length(pub usize);

impl Length {
    pub fn new(length: usize) -> Result<Length> {
        Value::from(length).to()
    }

    /// The count, if a list of that length fits in the heap.
    pub fn pairs(self) -> Result<usize> {
        const MOST: usize = HEAP_BYTES / (2 * size_of::<Pair>());
        if self.0 > MOST {
            fail!("a list may have at most {MOST} items");
        }
        Ok(self.0)
    }
}

impl FromValue for Length {
    const EXPECTED: &str = "a length or index from 0 to the limit of 100000000";

    fn from_value(value: Value) -> Option<Length> {
        usize::from_value(value).filter(|&length| length <= LENGTH).map(Length)
    }
}

/// Runs `work`, on a new piece of stack if little is left. For code that recurses as deeply as [`NESTING`].
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
