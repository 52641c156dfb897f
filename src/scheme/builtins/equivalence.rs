//! Comparing values, and booleans.

use std::cmp::Ordering;

use super::characters::is_chain;
use crate::scheme::data::{Value, equal, eqv, from_value};
use crate::scheme::vm::primitives;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Boolean(bool);

from_value!(Boolean, "a boolean", |value| (value == value.is_true().into()).then_some(Boolean(value.is_true())));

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
