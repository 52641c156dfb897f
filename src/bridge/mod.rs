//! Joins Scheme to the engine.
//!
//! Each of these uses only those before it: `kinds`, `model` (what a model is), `schedule`, `run`, `collectors`, `processes`,
//! `flows`, `units`, `debug`, `isomorphism`, `saved`, `primitives`.

pub mod collectors;
pub mod debug;
mod flows;
mod isomorphism;
mod kinds;
pub mod model;
pub mod primitives;
pub mod processes;
pub mod run;
mod saved;
pub mod schedule;
mod units;

use self::model::{content, kernel};
use self::processes::{description, turns};
use self::run::notation::{self, Hooks};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

/// Tells the language what it cannot know of models.
pub fn install(vm: &mut Vm) {
    random::set_provider(turns::stream);
    notation::install(Hooks { activity: description::activity, has_unused_stream: turns::has_unused_stream });
    vm.undefined_variable = kernel::member_or_processor_named;
    vm.declare_constructor("make-content", content::shape());
}
