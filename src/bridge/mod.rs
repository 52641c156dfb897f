//! Joins Scheme to the engine.
//!
//! Each of these uses only those before it: `model` (what a model is), `schedule`, `run`, `collectors`, `processes`,
//! `debug`, `isomorphism`, `saved`, `primitives`.

pub mod collectors;
pub mod debug;
mod isomorphism;
mod kinds;
pub mod model;
pub mod primitives;
pub mod processes;
pub mod run;
mod saved;
pub mod schedule;

use self::model::{content, kernel};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

/// Tells the language what it cannot know of models.
pub fn install(vm: &mut Vm) {
    random::set_provider(run::stream_of_running_model);
    run::set_activity_namer(processes::description::activity);
    vm.undefined_variable = |vm, name| kernel::member_named(vm, name).map(Into::into);
    vm.declare_constructor("make-content", content::shape());
}
