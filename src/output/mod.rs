//! What a run can write about itself: traces, drawings and the report. They are listeners of the engine.

pub mod comparison;
pub mod drawing;
pub mod event;
mod json;
mod markup;
mod narration;
pub mod report;
pub mod results;
pub mod spreadsheet;
pub mod trace;

use crate::scheme::primitive::Primitive;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[
    ("Debugging", trace::PRIMITIVES),
    ("Debugging", narration::PRIMITIVES),
    ("Experiments", results::PRIMITIVES),
    ("Pictures", drawing::PRIMITIVES),
];
