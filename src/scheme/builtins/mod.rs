//! The built-in procedures, one table to a topic.

mod characters;
mod classes;
mod control;
mod dialect;
mod equivalence;
mod evaluation;
mod format;
mod lists;
mod namespaces;
mod numbers;
mod pairs;
mod ports;
mod pretty;
mod queues;
mod random;
mod records;
mod reflection;
mod storage;
mod strings;
pub mod symbols;
mod system;
pub mod tables;
mod values;
mod vectors;
mod warnings;

use crate::scheme::data::Primitive;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[
    ("Random numbers", random::PRIMITIVES),
    ("Equality and truth", equivalence::PRIMITIVES),
    ("Numbers", numbers::PRIMITIVES),
    ("Pairs", pairs::PRIMITIVES),
    ("Lists", lists::PRIMITIVES),
    ("Lists", dialect::PRIMITIVES),
    ("Symbols", symbols::PRIMITIVES),
    ("Characters", characters::PRIMITIVES),
    ("Strings", strings::PRIMITIVES),
    ("Vectors", vectors::PRIMITIVES),
    ("Hash tables", tables::PRIMITIVES),
    ("Queues", queues::PRIMITIVES),
    ("Structures and records", records::PRIMITIVES),
    ("SCOOPS: classes and instances", classes::PRIMITIVES),
    ("Continuations and exceptions", control::PRIMITIVES),
    ("Continuations and exceptions", values::PRIMITIVES),
    ("Continuations and exceptions", warnings::PRIMITIVES),
    ("Evaluating and loading", evaluation::PRIMITIVES),
    ("Evaluating and loading", namespaces::PRIMITIVES),
    ("Evaluating and loading", reflection::PRIMITIVES),
    ("Input and output", ports::PRIMITIVES),
    ("Input and output", storage::PRIMITIVES),
    ("The process", system::PRIMITIVES),
];
