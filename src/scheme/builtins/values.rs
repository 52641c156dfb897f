//! Multiple values.

use crate::scheme::data::heap::allocate;
use crate::scheme::data::{Value, Values, list};
use crate::scheme::vm::primitives;

primitives! {
    /// Returns all of the values at once, to `call-with-values` or `let-values`.
    "values" (values: &[Value]) {
        match values {
            [single] => *single,
            _ => allocate(Values(values.to_vec())).into(),
        }
    }

    "%values->list" (result: Value) {
        result.get::<Values>().map_or_else(|| list([result]), |values| list(values.0.iter().copied()))
    }
}
