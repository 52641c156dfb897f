//! Equality and lists in the pc-scheme dialect, where `#f` and `()` are one.

use super::lists::{
    append, append_in_place, association, find, last_pair, reverse, reverse_in_place, tail, unlink, with_comparison,
    without,
};
use crate::scheme::code::Procedure;
use crate::scheme::data::{
    Error, Length, List, Pair, Value, cons, equal_in_dialect, eqv, from_value, list, list_onto, vector,
};
use crate::scheme::vm::{Transfer, primitives};

fn as_list(value: Value) -> Value {
    if value == Value::FALSE { Value::NIL } else { value }
}

fn as_lists(values: &[Value]) -> Vec<Value> {
    values.iter().copied().map(as_list).collect()
}

/// A proper list, or `#f` for the empty one.
struct Items(List);

from_value!(Items, "a list", |value| as_list(value).to().ok().map(Items));

fn is_eq(a: Value, b: Value) -> bool {
    as_list(a) == as_list(b)
}

fn is_eqv(a: Value, b: Value) -> bool {
    eqv(as_list(a), as_list(b))
}

fn without_first(unwanted: Value, List(items): List) -> Value {
    match items.pairs().enumerate().find(|(_, pair)| equal_in_dialect(unwanted, pair.car.get())) {
        Some((index, pair)) => list_onto(items.items().take(index), list(pair.cdr.get().items())),
        None => list(items.items()),
    }
}

primitives! {
    "%period-eq?" (a: Value, b: Value) { is_eq(a, b) }
    "%period-eqv?" (a: Value, b: Value) { is_eqv(a, b) }
    "%period-equal?" (a: Value, b: Value) { equal_in_dialect(a, b) }

    "%period-cons" (car: Value, cdr: Value) { cons(car, as_list(cdr)) }
    "%period-set-cdr!" (pair: &Pair, value: Value) { pair.cdr.set(as_list(value)) }
    "%period-list?" (value: Value) { as_list(value).list_length().is_some() }
    "%period-length" (list: Value) { as_list(list).list_length().ok_or_else(|| Error::expected("a list", list))? }
    "%period-append" (lists: &[Value]) { append(&as_lists(lists))? }
    "%period-append!" (lists: &[Value]) { append_in_place(&as_lists(lists))? }
    "%period-reverse" (list: Items) { reverse(list.0) }
    "%period-reverse!" (list: Items) { reverse_in_place(list.0.0) }
    "%period-list-tail" (list: Value, count: Length) { tail(as_list(list), count.0)? }
    "%period-last-pair" (list: Value) { if list.is_false_or_nil() { Value::NIL } else { last_pair(list)?.into() } }
    "%period-list->vector" (list: Items) { vector(list.0.0.items()) }
    "%period-apply" [vm] (procedure: Procedure, arguments: &[Value]) {
        let (spread, leading) = arguments.split_last().unwrap_or((&Value::NIL, &[]));
        let all = leading.iter().copied().chain(spread.to::<Items>()?.0.0.items());
        vm.transfer(Transfer::Apply(procedure.0, all.collect()))
    }

    "%period-memq" (item: Value, list: Value) { find(list, |other| Ok(is_eq(item, other)))? }
    "%period-memv" (item: Value, list: Value) { find(list, |other| Ok(is_eqv(item, other)))? }
    "%period-member" [vm] (item: Value, list: Value, same: Option<Value>) {
        match same {
            Some(same) => with_comparison(vm, "%member-by", [item, as_list(list), same])?,
            None => find(list, |other| Ok(equal_in_dialect(item, other)))?.into(),
        }
    }
    "%period-assq" (key: Value, list: Value) { association(list, |other| is_eq(key, other))? }
    "%period-assv" (key: Value, list: Value) { association(list, |other| is_eqv(key, other))? }
    "%period-assoc" [vm] (key: Value, list: Value, same: Option<Value>) {
        match same {
            Some(same) => with_comparison(vm, "%assoc-by", [key, as_list(list), same])?,
            None => association(list, |other| equal_in_dialect(key, other))?.into(),
        }
    }
    "%period-remove" (item: Value, list: Items) { without_first(item, list.0) }
    "%period-delete" [vm] (item: Value, list: Items, same: Option<Value>) {
        match same {
            Some(same) => with_comparison(vm, "%delete-by", [item, list.0.0, same])?,
            None => without(item, list.0, equal_in_dialect),
        }
    }
    "%period-delete!" (item: Value, list: Items) { unlink(item, list.0, equal_in_dialect) }
    "%period-delq!" (item: Value, list: Items) { unlink(item, list.0, is_eq) }
}
