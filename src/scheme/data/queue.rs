//! First-in, first-out queues.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::VecDeque;

use super::heap::{Tracer, allocate};
use super::{Object, Value, kind, typed};

#[derive(Default)]
pub struct Queue(pub RefCell<VecDeque<Value>>);
typed!(Queue, kind::QUEUE, "a queue");

impl Object for Queue {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.0.borrow().iter().copied());
    }

    fn extra_bytes(&self) -> usize {
        self.0.borrow().capacity() * size_of::<Value>()
    }

    fn label(&self) -> Cow<'static, str> {
        "queue".into()
    }

    fn parts(&self) -> Vec<Value> {
        self.0.borrow().iter().copied().collect()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(Queue(self.0.clone())).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.0.borrow_mut().iter_mut().for_each(|item| *item = replace(*item));
    }
}
