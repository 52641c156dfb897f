//! Hash tables, after SRFI 69. What takes a procedure is in `lib-scm/scheme/tables.scm`.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::scheme::data::number::compare;
use crate::scheme::data::{
    Equivalence, Object, Table, Value, cons, equal, equal_hash, eqv, eqv_hash, from_value, list,
};
use crate::scheme::program::library::DIALECT_PREFIX;
use crate::scheme::vm::primitives;

pub const EQUAL: Equivalence = Equivalence { procedure: None, same: equal, hash: equal_hash, is_eqv_off_heap: true };
const EQV: Equivalence = Equivalence { same: eqv, hash: eqv_hash, ..EQUAL };
const NUMERIC: Equivalence = Equivalence {
    procedure: None,
    is_eqv_off_heap: false,
    same: |a, b| eqv(a, b) || compare(a, b).is_ok_and(|order| order == Some(Ordering::Equal)),
    // Adding zero turns -0.0 into 0.0.
    hash: |key| {
        key.as_real().map_or_else(|| eqv_hash(key), |x| FxBuildHasher.hash_one((x + 0.0).to_bits().swap_bytes()))
    },
};
const CASELESS: Equivalence = Equivalence {
    same: |a, b| eqv(a, b) || lower_case(a).is_some_and(|a| Some(a) == lower_case(b)),
    hash: |key| lower_case(key).map_or_else(|| eqv_hash(key), |text| FxBuildHasher.hash_one(text)),
    ..EQUAL
};

fn lower_case(key: Value) -> Option<String> {
    key.as_string().map(|text| text.to_lowercase())
}

from_value!(Equivalence, "eq?, eqv?, equal?, =, char=?, string=? or string-ci=? to compare keys", |value| {
    let equivalence = match value.as_primitive()?.name.trim_start_matches(DIALECT_PREFIX) {
        "eq?" | "eqv?" | "char=?" => EQV,
        "equal?" | "string=?" => EQUAL,
        "=" => NUMERIC,
        "string-ci=?" => CASELESS,
        _ => return None,
    };
    Some(Equivalence { procedure: Some(value), ..equivalence })
});

primitives! {
    /// An empty table, which compares keys by `equal?` unless told otherwise, and keeps them in the order of insertion.
    "make-hash-table" (equivalence: Option<Equivalence>, _hints: &[Value]) { Table::allocate(equivalence.unwrap_or(EQUAL)) }
    /// Whether the value is a hash table.
    "hash-table?" (value: Value) { value.is::<Table>() }
    /// The key's value, or the default.
    "hash-table-ref/default" (table: &Table, key: Value, default: Value) { table.get(key).unwrap_or(default) }
    /// Gives the key a value.
    "hash-table-set!" (table: &Table, key: Value, value: Value) { table.set(key, value) }
    /// Removes the key, if it is there.
    "hash-table-delete!" (table: &Table, key: Value) { table.delete(key); }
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
    // Gives a key that is not there a value. Returns whether it did.
    "%table-add!" (table: &Table, key: Value, value: Value) { table.add(key, value) }
    // Removes the key, and returns its value, or else `#f`.
    "%table-take!" (table: &Table, key: Value) { table.delete(key) }
    "%table-equivalence" (table: &Table) { table.equivalence.procedure }
    "%hash" (value: Value, equivalence: Equivalence) { (equivalence.hash)(value) >> 32 }
}
