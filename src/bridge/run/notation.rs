//! What a run asks about a model whose state only a layer above can read, as that of a model of processes.

use std::cell::Cell;

use crate::bridge::model::Model;

#[derive(Clone, Copy)]
pub struct Hooks {
    /// What the model is doing, if there are better words for that than "internal transition function".
    pub activity: fn(Model) -> Option<String>,
    /// Whether it has a random stream, although it has drawn nothing.
    pub has_unused_stream: fn(Model) -> bool,
}

thread_local! {
    static HOOKS: Cell<Hooks> = const { Cell::new(Hooks { activity: |_| None, has_unused_stream: |_| false }) };
}

pub fn install(hooks: Hooks) {
    HOOKS.set(hooks);
}

pub(super) fn hooks() -> Hooks {
    HOOKS.get()
}
