//! Deep copies of data, which keep what was shared shared, and what was circular circular.

use rustc_hash::FxHashMap;

use super::{Value, kind};

/// Remembers its copies from one call to the next. It must not be kept across a call into Scheme.
#[derive(Default)]
pub struct Duplicator {
    copies: FxHashMap<Value, Value>,
    /// Those that it has met. They cannot be copied.
    ports: Vec<Value>,
    /// Copies that still hold the values of their originals.
    unfinished: Vec<Value>,
    detaches: bool,
}

impl Duplicator {
    /// For the data of a new model, as opposed to data that is to be put back where it came from.
    pub fn detaching() -> Duplicator {
        Duplicator { detaches: true, ..Duplicator::default() }
    }

    /// Wherever `from` is met, the copy gets `to`.
    pub fn substitute(&mut self, from: Value, to: Value) {
        self.copies.insert(from, to);
    }

    /// How many objects it has copied or substituted.
    pub fn count(&self) -> usize {
        self.copies.len()
    }

    /// The ports that it has met since this was last asked.
    #[inline]
    pub fn take_ports(&mut self) -> impl Iterator<Item = Value> {
        self.ports.drain(..)
    }

    #[inline]
    pub fn copy(&mut self, value: Value) -> Value {
        if value.is_object() { self.copy_object(value) } else { value }
    }

    fn copy_object(&mut self, value: Value) -> Value {
        let copy = self.begin(value);
        while let Some(object) = self.unfinished.pop().and_then(Value::object) {
            object.replace_values(&mut |part| self.begin(part));
            if self.detaches {
                object.detach();
            }
        }
        copy
    }

    #[inline]
    fn begin(&mut self, value: Value) -> Value {
        let Some(object) = value.object() else { return value };
        if let Some(&copy) = self.copies.get(&value) {
            return copy;
        }
        let Some(copy) = object.shallow_copy() else {
            self.ports.extend(value.payload(kind::PORT).map(|_| value));
            return value;
        };
        self.copies.insert(value, copy);
        self.unfinished.push(copy);
        copy
    }
}
