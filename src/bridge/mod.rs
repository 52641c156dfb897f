//! Joins Scheme to the engine: models, states and contents as Scheme values, and the primitives that drive a run.

pub mod activation;
mod behaviour;
mod breakpoints;
pub mod content;
pub mod copy;
mod history;
mod host;
pub mod isomorphism;
pub mod kernel;
pub mod model;
mod moment;
pub mod name;
mod pacing;
pub mod primitives;
pub mod refusals;
mod registry;
pub mod root;
pub mod rule;
mod saved;
pub mod snapshot;
pub mod state;
pub mod streams;
pub mod time;

use crate::scheme::data::Kind;
use crate::scheme::data::kind::FIRST_FREE;
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

/// Tells the language what it cannot know of models.
pub fn install(vm: &mut Vm) {
    random::set_provider(streams::current);
    vm.undefined_variable = |vm, name| kernel::member_named(vm, name).map(Into::into);
    vm.declare_constructor("make-content", content::shape());
}

const MODEL: Kind = FIRST_FREE;
const BEHAVIOUR: Kind = FIRST_FREE + 1;
const ROOT: Kind = FIRST_FREE + 2;
const CHECKPOINT: Kind = FIRST_FREE + 3;
