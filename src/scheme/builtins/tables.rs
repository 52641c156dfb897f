//! Hash tables, after SRFI 69. What takes a procedure is in `lib-scm/scheme/tables.scm`.

use crate::scheme::collections::Table;
use crate::scheme::data::{cons, list};
use crate::scheme::object::Object;
use crate::scheme::primitive::{from_value, primitives};
use crate::scheme::value::Value;

/// Whether an equivalence looks into the parts of keys.
struct IsStructural(bool);

from_value!(IsStructural, "eq?, eqv?, equal?, =, char=? or string=? to compare keys", |value| {
    match value.as_primitive()?.name {
        "eq?" | "eqv?" | "=" | "char=?" => Some(IsStructural(false)),
        "equal?" | "string=?" => Some(IsStructural(true)),
        _ => None,
    }
});

primitives! {
    /// An empty table, which compares keys by `equal?` unless told otherwise, and keeps them in the order of insertion.
    "make-hash-table" (equivalence: Option<IsStructural>, _hints: &[Value]) { Table::allocate(equivalence.is_none_or(|it| it.0)) }
    /// Whether the value is a hash table.
    "hash-table?" (value: Value) { value.is::<Table>() }
    /// The key's value, or the default.
    "hash-table-ref/default" (table: &Table, key: Value, default: Value) { table.get(key).unwrap_or(default) }
    /// Gives the key a value.
    "hash-table-set!" (table: &Table, key: Value, value: Value) { table.set(key, value) }
    /// Removes the key, if it is there.
    "hash-table-delete!" (table: &Table, key: Value) { table.delete(key) }
    /// Whether the key is there.
    "hash-table-exists?" (table: &Table, key: Value) { table.get(key).is_some() }
    /// The same as `hash-table-exists?`.
    "hash-table-contains?" (table: &Table, key: Value) { table.get(key).is_some() }
    /// The number of keys.
    "hash-table-size" (table: &Table) { table.size() }
    /// The same as `hash-table-size`.
    "hash-table-count" (table: &Table) { table.size() }
    /// A list of the keys.
    "hash-table-keys" (table: &Table) { list(table.pairs().into_iter().map(|(key, _)| key)) }
    /// A list of the values.
    "hash-table-values" (table: &Table) { list(table.pairs().into_iter().map(|(_, value)| value)) }
    /// A list of `(key . value)`.
    "hash-table->alist" (table: &Table) { list(table.pairs().into_iter().map(|(key, value)| cons(key, value))) }
    /// A new table with the same keys and values.
    "hash-table-copy" (table: &Table, _is_mutable: Option<bool>) { table.shallow_copy() }
    /// Removes every key.
    "hash-table-clear!" (table: &Table) { table.clear() }
    "%structural-table?" (table: &Table) { table.is_structural }
    "%hash" (value: Value) { crate::scheme::equality::equal_hash(value) >> 32 }
}
