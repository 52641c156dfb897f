//! Vectors.

use std::borrow::Cow;
use std::cell::Cell;

use super::heap::{Tracer, allocate};
use super::{Object, Value, kind, typed};

pub struct Vector(pub Box<[Cell<Value>]>);
typed!(Vector, kind::VECTOR, "a vector", IS_IN_BLOCK);

pub fn vector(items: impl IntoIterator<Item = Value>) -> Value {
    allocate(Vector(items.into_iter().map(Cell::new).collect())).into()
}

impl Vector {
    pub fn items(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        self.0.iter().map(Cell::get)
    }
}

impl Object for Vector {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.items());
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn label(&self) -> Cow<'static, str> {
        "vector".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(vector(self.items()))
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.0.iter().for_each(|slot| slot.set(replace(slot.get())));
    }
}
