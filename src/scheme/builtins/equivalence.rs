//! Comparing values, and booleans.

use crate::scheme::equality::{equal, eqv};
use crate::scheme::primitive::primitives;
use crate::scheme::value::Value;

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
}
