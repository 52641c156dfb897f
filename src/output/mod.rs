//! What a run can write about itself. These are listeners of the engine.

mod log;

use crate::scheme::primitive::Primitive;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[("Runs", log::PRIMITIVES)];
