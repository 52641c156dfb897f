//! The primitives that `lib-scm/devs` is written on, and those that transition functions call.

mod atomic;
mod collectors;
mod coupled;
mod debugging;
mod entities;
mod flows;
mod isomorphism;
mod kernels;
mod processes;
mod ready;
mod runs;
mod schedules;
mod summaries;
mod tables;
mod transitions;
mod units;

use crate::scheme::data::Primitive;

/// Each table under the heading that it has in the reference.
pub static TABLES: &[(&str, &[Primitive])] = &[
    ("Entities", entities::PRIMITIVES),
    ("Inside a model's functions", transitions::PRIMITIVES),
    ("Atomic models", atomic::PRIMITIVES),
    ("Digraph models", coupled::PRIMITIVES),
    ("Kernel models", kernels::PRIMITIVES),
    ("Isomorphism", isomorphism::PRIMITIVES),
    ("Phase diagrams", flows::PRIMITIVES),
    ("FMI units", units::PRIMITIVES),
    ("Processes", processes::PRIMITIVES),
    ("Ready models", ready::PRIMITIVES),
    ("Runs", runs::PRIMITIVES),
    ("Experiments", collectors::PRIMITIVES),
    ("Experiments", summaries::PRIMITIVES),
    ("Schedules", schedules::PRIMITIVES),
    ("Tables", tables::PRIMITIVES),
    ("Debugging", debugging::PRIMITIVES),
];
