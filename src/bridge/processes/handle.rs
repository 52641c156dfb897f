//! A process as a Scheme value.

use std::borrow::Cow;
use std::cell::Cell;

use crate::bridge::kinds;
use crate::queueing::Id;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Symbol, Value, typed};

/// It outlasts its process, to keep the value that `join` gives.
#[derive(Clone)]
pub struct Handle {
    pub(super) name: Cell<Symbol>,
    pub(super) number: Cell<u64>,
    /// `None` once the process has ended.
    pub(super) id: Cell<Option<Id>>,
    /// The `Processes` that it is one of, and then its value.
    pub(super) owner_or_value: Cell<Value>,
}
typed!(Handle, kinds::PROCESS, "a process", IS_IN_BLOCK);

impl Handle {
    pub(super) fn allocate(name: Symbol, number: u64, id: Option<Id>, owner_or_value: Value) -> &'static Handle {
        allocate(Handle {
            name: name.into(),
            number: number.into(),
            id: id.into(),
            owner_or_value: owner_or_value.into(),
        })
    }
}

impl Object for Handle {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.name.get().into(), self.owner_or_value.get()]);
    }

    fn label(&self) -> Cow<'static, str> {
        format!("process {} {}", self.name.get(), self.number.get()).into()
    }

    fn is_container(&self) -> bool {
        true
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(self.clone()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.owner_or_value.set(replace(self.owner_or_value.get()));
    }
}
