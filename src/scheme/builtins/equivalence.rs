//! Comparing values, and booleans.

use std::cmp::Ordering;

use crate::scheme::data::{FromValue, Result, Value, equal, eqv, from_value};
use crate::scheme::vm::primitives;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Boolean(bool);

from_value!(Boolean, "a boolean", |value| (value == value.is_true().into()).then_some(Boolean(value.is_true())));

/// Whether each value stands to the next as `holds` wants. All must be of the type.
pub fn is_chain<T: FromValue + Ord>(first: T, rest: &[Value], holds: fn(Ordering) -> bool) -> Result<bool> {
    let step = |(all, last): (bool, T), next: &Value| next.to().map(|next| (all && holds(last.cmp(&next)), next));
    Ok(rest.iter().try_fold((true, first), step)?.0)
}

primitives! {
    /// Whether the two are one object.
    "eq?" (a: Value, b: Value) { a == b }
    /// Whether the two are one object, or the same number.
    "eqv?" (a: Value, b: Value) { eqv(a, b) }
    /// Whether the two are `eqv?`, or are pairs, vectors, strings or records with equal parts.
    "equal?" (a: Value, b: Value) { equal(a, b) }
    /// Whether the value is false.
    "not" (value: bool) { !value }
    "%period-not" (value: Value) { value.is_false_or_nil() }
    /// Whether the value is `#t` or `#f`.
    "boolean?" (value: Value) { value == Value::TRUE || value == Value::FALSE }
    /// Whether the booleans are all true or all false.
    "boolean=?" (first: Boolean, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
}
