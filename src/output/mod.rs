//! What a program can write about itself: traces and the report, which listen to the engine, and drawings and results.

pub mod drawing;
pub mod event;
pub mod json;
pub mod markup;
mod narration;
pub mod report;
pub mod results;
pub mod spreadsheet;
mod tables;
pub mod trace;

use crate::scheme::data::Primitive;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[
    ("Debugging", trace::PRIMITIVES),
    ("Debugging", narration::PRIMITIVES),
    ("Experiments", results::PRIMITIVES),
    ("Tables", tables::PRIMITIVES),
    ("Pictures", drawing::PRIMITIVES),
];
