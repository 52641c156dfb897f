//! FIFO queues.

use crate::scheme::data::heap::{allocate, charge};
use crate::scheme::data::{Error, Length, Queue, Value, list};
use crate::scheme::vm::primitives;

fn empty() -> Error {
    Error::new("the queue is empty")
}

primitives! {
    /// An empty first-in, first-out queue.
    "make-queue" () { allocate(Queue::default()) }
    /// Whether the value is a queue.
    "queue?" (value: Value) { value.is::<Queue>() }
    /// Adds an item at the back.
    "enqueue!" (queue: &Queue, item: Value) {
        let mut items = queue.0.borrow_mut();
        if items.len() == items.capacity() {
            // It doubles, from four items on.
            charge(items.len().max(4) * size_of::<Value>());
        }
        items.push_back(item);
    }
    /// Removes the item at the front, and returns it.
    "dequeue!" (queue: &Queue) { queue.0.borrow_mut().pop_front().ok_or_else(empty)? }
    /// The item at the front.
    "queue-front" (queue: &Queue) { queue.0.borrow().front().copied().ok_or_else(empty)? }
    /// Whether the queue has no items.
    "queue-empty?" (queue: &Queue) { queue.0.borrow().is_empty() }
    /// The number of items.
    "queue-length" (queue: &Queue) { queue.0.borrow().len() }
    /// The items, from the front.
    "queue->list" (queue: &Queue) {
        let items = queue.0.borrow();
        Length(items.len()).pairs()?;
        list(items.iter().copied())
    }
}
