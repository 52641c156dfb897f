//! The built-in procedures, one table to a topic.

use super::primitive::Primitive;

mod values;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[("Multiple values", values::PRIMITIVES)];
