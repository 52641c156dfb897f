//! Vectors.

use std::cell::Cell;
use std::ops::Range;

use crate::scheme::data::{Length, List, Result, Value, Vector, fail, list, text, vector};
use crate::scheme::vm::primitives;

#[inline(always)]
pub fn checked_index(index: usize, length: usize) -> Result<usize> {
    if index >= length {
        fail!("the index {index} is out of range for a length of {length}");
    }
    Ok(index)
}

pub fn checked_range(start: Option<usize>, end: Option<usize>, length: usize) -> Result<Range<usize>> {
    let (start, end) = (start.unwrap_or(0), end.unwrap_or(length));
    if start > end || end > length {
        fail!("the range from {start} to {end} does not fit a length of {length}");
    }
    Ok(start..end)
}

/// Where so many items go when they are copied to an index.
pub fn checked_target(at: usize, count: usize, length: usize) -> Result<Range<usize>> {
    checked_range(Some(at), Some(at + count), length)
}

fn part(items: &Vector, start: Option<usize>, end: Option<usize>) -> Result<impl Iterator<Item = Value>> {
    Ok(items.0[checked_range(start, end, items.0.len())?].iter().map(Cell::get))
}

primitives! {
    /// Whether the value is a vector.
    "vector?" (value: Value) { value.is::<Vector>() }
    /// A vector of the arguments.
    "vector" (items: &[Value]) { vector(items.iter().copied()) }
    /// A vector of so many items, all the same: `()` unless one is given.
    "make-vector" (length: Length, item: Option<Value>) { vector(std::iter::repeat_n(item.unwrap_or(Value::NIL), length.0)) }
    /// The number of items.
    "vector-length" (vector: &Vector) { vector.0.len() }
    /// The item at an index, counted from 0.
    "vector-ref" (vector: &Vector, index: usize) { vector.0[checked_index(index, vector.0.len())?].get() }
    /// Changes the item at an index.
    "vector-set!" (vector: &Vector, index: usize, item: Value) { vector.0[checked_index(index, vector.0.len())?].set(item) }
    /// Changes every item, or some of them.
    "vector-fill!" (vector: &Vector, item: Value, start: Option<usize>, end: Option<usize>) {
        vector.0[checked_range(start, end, vector.0.len())?].iter().for_each(|slot| slot.set(item))
    }
    /// The items, or some of them, as a list.
    "vector->list" (vector: &Vector, start: Option<usize>, end: Option<usize>) {
        Length(checked_range(start, end, vector.0.len())?.len()).pairs()?;
        list(part(vector, start, end)?)
    }
    /// A vector of the items of a list.
    "list->vector" (list: List) { vector(list.0.items()) }
    /// A new vector of the same items, or of some of them.
    "vector-copy" (original: &Vector, start: Option<usize>, end: Option<usize>) { vector(part(original, start, end)?) }
    /// Copies the items of `from`, or some of them, into `to` from the index `at` on.
    "vector-copy!" (to: &Vector, at: usize, from: &Vector, start: Option<usize>, end: Option<usize>) {
        let items: Vec<_> = part(from, start, end)?.collect();
        to.0[checked_target(at, items.len(), to.0.len())?].iter().zip(items).for_each(|(slot, item)| slot.set(item))
    }
    /// A string of the characters of a vector, or of some of them.
    "vector->string" (characters: &Vector, start: Option<usize>, end: Option<usize>) {
        text(part(characters, start, end)?.map(Value::to).collect::<Result<Vec<_>>>()?)
    }
    /// The items from `start` up to, but not including, `end`.
    "subvector" (original: &Vector, start: usize, end: usize) { vector(part(original, Some(start), Some(end))?) }
    /// The vectors joined.
    "vector-append" (vectors: &[Value]) {
        let vectors = vectors.iter().map(|it| it.to()).collect::<Result<Vec<&Vector>>>()?;
        Length::new(vectors.iter().map(|it| it.0.len()).sum())?;
        vector(vectors.into_iter().flat_map(Vector::items))
    }
}
