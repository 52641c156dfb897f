//! Lists. What takes a procedure is in `lib-scm/scheme/lists.scm`.

use crate::scheme::data::number::{add, multiply};
use crate::scheme::data::{Error, Length, List, Pair, Result, Value, cons, equal, eqv, list, list_onto};
use crate::scheme::vm::{Transfer, Vm, primitives};

/// The first pair whose item passes the test.
#[inline(always)]
pub(super) fn find(items: Value, mut is_it: impl FnMut(Value) -> Result<bool>) -> Result<Option<&'static Pair>> {
    let mut pairs = items.pairs();
    for pair in pairs.by_ref() {
        if is_it(pair.car.get())? {
            return Ok(Some(pair));
        }
    }
    // Period code hands on a failed search's #f as an empty list.
    if pairs.rest == Value::NIL || items == Value::FALSE { Ok(None) } else { Err(Error::expected("a list", items)) }
}

#[inline(always)]
pub(super) fn association(entries: Value, is_key: impl Fn(Value) -> bool) -> Result<Option<Value>> {
    Ok(find(entries, |entry| Ok(is_key(entry.to::<&Pair>()?.car.get())))?.map(|pair| pair.car.get()))
}

pub(super) fn tail(items: Value, count: usize) -> Result {
    let too_short = || Error::expected(&format!("a list of at least {count} items"), items);
    (0..count).try_fold(items, |rest, _| rest.split().map(|(_, rest)| rest).ok_or_else(too_short))
}

fn item(items: Value, index: usize) -> Result {
    let found = tail(items, index).ok().and_then(Value::split).map(|(item, _)| item);
    found.ok_or_else(|| Error::expected(&format!("a list with an item at index {index}"), items))
}

fn head(items: Value, count: usize) -> Result {
    tail(items, count)?;
    let rests = std::iter::successors(items.split(), |(_, rest)| rest.split());
    Ok(list(rests.take(count).map(|(item, _)| item)))
}

pub(super) fn append(lists: &[Value]) -> Result {
    let (&last, others) = lists.split_last().unwrap_or((&Value::NIL, &[]));
    let mut length = 0;
    for &items in others {
        length += items.list_length().ok_or_else(|| Error::expected("a list", items))?;
        Length(length).pairs()?;
    }
    Ok(list_onto(others.iter().flat_map(|items| items.items()), last))
}

pub(super) fn append_in_place(lists: &[Value]) -> Result {
    let (&last, others) = lists.split_last().unwrap_or((&Value::NIL, &[]));
    let join = |rest, &items| last_pair(items).map(|end| end.cdr.set(rest)).map(|()| items);
    others.iter().filter(|&&items| items != Value::NIL).try_rfold(last, join)
}

pub(super) fn last_pair(items: Value) -> Result<&'static Pair> {
    items
        .pairs()
        .last()
        .filter(|last| !last.cdr.get().is::<Pair>())
        .ok_or_else(|| Error::expected("a list with a last item", items))
}

pub(super) fn reverse(List(items): List) -> Value {
    items.items().fold(Value::NIL, |rest, item| cons(item, rest))
}

pub(super) fn reverse_in_place(items: Value) -> Value {
    items.pairs().fold(Value::NIL, |rest, pair| {
        pair.cdr.set(rest);
        pair.into()
    })
}

pub(super) fn without(unwanted: Value, List(items): List, same: fn(Value, Value) -> bool) -> Value {
    list(items.items().filter(|&item| !same(unwanted, item)))
}

/// Unlinks the pairs of the unwanted items.
pub(super) fn unlink(unwanted: Value, List(items): List, same: fn(Value, Value) -> bool) -> Value {
    let kept: Vec<_> = items.pairs().filter(|pair| !same(unwanted, pair.car.get())).collect();
    kept.into_iter().rfold(Value::NIL, |rest, pair| {
        pair.cdr.set(rest);
        pair.into()
    })
}

/// A user's comparison needs the version in Scheme.
pub(super) fn with_comparison(vm: &mut Vm, procedure: &str, arguments: [Value; 3]) -> Result {
    let procedure = vm.library_value(procedure)?;
    Ok(vm.transfer(Transfer::Apply(procedure, arguments.into())))
}

primitives! {
    /// A list of the arguments.
    "list" (items: &[Value]) { items.iter().rfold(Value::NIL, |rest, &item| cons(item, rest)) }
    /// Like `list`, but the last argument is the tail.
    "cons*" (first: Value, rest: &[Value]) {
        rest.split_last().map_or(first, |(&last, middle)| cons(first, list_onto(middle.iter().copied(), last)))
    }
    /// A list of so many items, all the same.
    "make-list" (count: Length, item: Option<Value>) { list(std::iter::repeat_n(item.unwrap_or_default(), count.pairs()?)) }
    /// A list of so many numbers, from 0 and in steps of 1 unless told otherwise.
    "iota" (count: Length, start: Option<Value>, step: Option<Value>) {
        let (start, step) = (start.unwrap_or(Value::small(0)), step.unwrap_or(Value::small(1)));
        (0..count.pairs()?).try_rfold(Value::NIL, |rest, index| Ok::<_, Error>(cons(add(start, multiply(index.into(), step)?)?, rest)))?
    }
    /// Whether the value is a proper list.
    "list?" (value: Value) { value.list_length().is_some() }
    /// Whether the value is a list that never ends.
    "circular-list?" (value: Value) { value.list_end().is::<Pair>() }
    /// The number of items.
    "length" (list: Value) { list.list_length().ok_or_else(|| Error::expected("a list", list))? }
    /// The lists joined. The last is shared, and the others are copied.
    "append" (lists: &[Value]) { append(lists)? }
    /// The lists of a list, joined as by `append`.
    "concatenate" (lists: Value) { append(&lists.to_list_of()?)? }
    /// The lists joined, by changing their last pairs.
    "append!" (lists: &[Value]) { append_in_place(lists)? }
    /// A new list of the items in the opposite order.
    "reverse" (list: List) { reverse(list) }
    /// Like `reverse`, but uses the pairs of the list.
    "reverse!" (list: List) { reverse_in_place(list.0) }
    // Reverses results that were collected since `%captures` gave this count. A continuation may come back to them.
    "%in-order" [&vm] (results: Value, captures: usize) {
        if captures as u64 == vm.captures { reverse_in_place(results) } else { reverse(List(results)) }
    }
    "%captures" [&vm] () { vm.captures }
    /// A new list of the same items.
    "list-copy" (list: Value) {
        let end = Some(list.list_end()).filter(|end| !end.is::<Pair>()).ok_or_else(|| Error::expected("a list that ends", list))?;
        list_onto(list.items(), end)
    }
    /// The list without its first items.
    "list-tail" (list: Value, count: Length) { tail(list, count.0)? }
    /// The same as `list-tail`.
    "drop" (list: Value, count: Length) { tail(list, count.0)? }
    /// A new list of the first items.
    "list-head" (list: Value, count: Length) { head(list, count.pairs()?)? }
    /// The same as `list-head`.
    "take" (list: Value, count: Length) { head(list, count.pairs()?)? }
    /// The item at an index, counted from 0.
    "list-ref" (list: Value, index: Length) { item(list, index.0)? }
    /// Changes the item at an index.
    "list-set!" (list: Value, index: Length, value: Value) { item(list, index.0).and(tail(list, index.0))?.to::<&Pair>()?.car.set(value) }
    /// The first item.
    "first" (list: Value) { item(list, 0)? }
    /// The second item.
    "second" (list: Value) { item(list, 1)? }
    /// The third item.
    "third" (list: Value) { item(list, 2)? }
    /// The fourth item.
    "fourth" (list: Value) { item(list, 3)? }
    /// The fifth item.
    "fifth" (list: Value) { item(list, 4)? }
    /// The last item.
    "last" (list: Value) { last_pair(list)?.car.get() }
    /// The last pair, or `()` for `()`.
    "last-pair" (list: Value) { if list == Value::NIL { list } else { last_pair(list)?.into() } }

    /// The list from the first item that is `eq?` to this one, or `#f`.
    "memq" (item: Value, list: Value) { find(list, |other| Ok(item == other))? }
    /// Like `memq`, by `eqv?`.
    "memv" (item: Value, list: Value) { find(list, |other| Ok(eqv(item, other)))? }
    /// Like `memq`, by `equal?` or the given comparison.
    "member" [vm] (item: Value, list: Value, same: Option<Value>) {
        match same {
            Some(same) => with_comparison(vm, "%member-by", [item, list, same])?,
            None => find(list, |other| Ok(equal(item, other)))?.into(),
        }
    }
    /// The first pair of the list whose car is `eq?` to the key, or `#f`.
    "assq" (key: Value, list: Value) { association(list, |other| key == other)? }
    /// Like `assq`, by `eqv?`.
    "assv" (key: Value, list: Value) { association(list, |other| eqv(key, other))? }
    /// Like `assq`, by `equal?` or the given comparison.
    "assoc" [vm] (key: Value, list: Value, same: Option<Value>) {
        match same {
            Some(same) => with_comparison(vm, "%assoc-by", [key, list, same])?,
            None => association(list, |other| equal(key, other))?.into(),
        }
    }
    /// A new list without the items that equal this one, by `equal?` or the given comparison.
    "delete" [vm] (item: Value, list: List, same: Option<Value>) {
        same.map_or_else(|| Ok(without(item, list, equal)), |same| with_comparison(vm, "%delete-by", [item, list.0, same]))?
    }
    /// Like `delete`, but may unlink the items from the list itself.
    "delete!" [vm] (item: Value, list: List, same: Option<Value>) {
        same.map_or_else(|| Ok(unlink(item, list, equal)), |same| with_comparison(vm, "%delete-by", [item, list.0, same]))?
    }
    /// Like `delete!`, by `eq?`.
    "delq!" (item: Value, list: List) { unlink(item, list, |a, b| a == b) }
}
