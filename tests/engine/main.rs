//! The event core alone, with models written in Rust.

mod actor;
mod errors;
mod kernels;
mod parts;
mod plain;
mod random;
mod runs;
mod structure;
