//! The Scheme language: reader, expander, compiler, VM and built-ins. It knows nothing of DEVS.

pub mod builtins;
pub mod class;
pub mod data;
pub mod error;
pub mod heap;
pub mod limits;
pub mod object;
pub mod primitive;
pub mod printer;
pub mod record;
pub mod singleton;
pub mod source;
pub mod symbol;
pub mod value;
pub mod vm;
