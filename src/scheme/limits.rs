//! The stated limits of the language. Past one, a program gets an error instead of a crash or a hang.
//! [`with_stack`] lets the native stack reach them.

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

/// Runs `work`, on a new piece of stack if little is left. For code that recurses as deeply as [`NESTING`].
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
