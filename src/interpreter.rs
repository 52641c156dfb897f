//! The whole product as one value, for the command and for other Rust programs.

use crate::scheme::primitive::Primitive;
use crate::scheme::vm::Vm;
use crate::{bridge, output, scheme};

/// Every table of primitives, with its heading in the reference.
pub fn tables() -> impl Iterator<Item = (&'static str, &'static [Primitive])> {
    [scheme::builtins::TABLES, bridge::primitives::TABLES, output::TABLES].into_iter().flatten().copied()
}

pub fn new_vm() -> Vm {
    Vm::new(tables().map(|(_, table)| table))
}
