//! Looks through the data in a state.

use rustc_hash::FxHashSet;

use crate::scheme::data::{Instance, Queue, Record, Table, Value, Vector};

/// Adds what the value holds. Returns whether it is of a kind that holds values.
pub fn push_parts(value: Value, parts: &mut Vec<Value>) -> bool {
    if let Some((car, cdr)) = value.split() {
        parts.extend([car, cdr]);
    } else if let Some(vector) = value.get::<Vector>() {
        parts.extend(vector.items());
    } else if let Some(record) = value.get::<Record>() {
        parts.extend(record.values());
    } else if let Some(table) = value.get::<Table>() {
        parts.extend(table.pairs().into_iter().flat_map(<[Value; 2]>::from));
    } else if let Some(queue) = value.get::<Queue>() {
        parts.extend(queue.0.borrow().iter());
    } else if let Some(instance) = value.get::<Instance>() {
        parts.extend(instance.slots.iter().flat_map(|slots| slots.items()));
    } else if let Some(object) = value.object().filter(|object| object.is_container()) {
        object.replace_values(&mut |part| {
            parts.push(part);
            part
        });
    } else {
        return false;
    }
    true
}

/// Goes through values and all that they hold, each object once.
#[derive(Default)]
pub struct Walk {
    pub pending: Vec<Value>,
    seen: FxHashSet<Value>,
}

impl Walk {
    /// The next value. Its parts follow only if [`Walk::enter`] is called with it.
    pub fn next(&mut self) -> Option<Value> {
        std::iter::from_fn(|| self.pending.pop()).find(|&value| !value.is_object() || self.seen.insert(value))
    }

    pub fn enter(&mut self, value: Value) -> bool {
        value.is_object() && push_parts(value, &mut self.pending)
    }
}
