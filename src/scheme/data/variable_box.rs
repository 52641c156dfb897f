//! Variables that live on the heap.

use std::borrow::Cow;
use std::cell::Cell;

use super::heap::{Tracer, allocate};
use super::{Object, Value, kind, typed};

/// The home of a local or class variable that can change.
pub struct VariableBox(pub Cell<Value>);
typed!(VariableBox, kind::VARIABLE_BOX, "a box", IS_IN_BLOCK);

impl VariableBox {
    #[inline(never)]
    pub fn allocate(value: Value) -> &'static VariableBox {
        allocate(VariableBox(value.into()))
    }
}

impl Object for VariableBox {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.0.get());
    }

    fn label(&self) -> Cow<'static, str> {
        "box".into()
    }

    fn is_container(&self) -> bool {
        true
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(VariableBox::allocate(self.0.get()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.0.set(replace(self.0.get()));
    }
}
