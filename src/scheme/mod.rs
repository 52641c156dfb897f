//! The Scheme language. It knows nothing of DEVS.
//!
//! Each of these uses only those before it: `limits`, `data`, `reader`, `program`, `code`, `expander`, `compiler`, `vm`,
//! `runtime`, `builtins`.

pub mod builtins;
pub mod code;
pub mod compiler;
pub mod data;
pub mod expander;
pub mod limits;
pub mod program;
pub mod reader;
pub mod runtime;
pub mod vm;
