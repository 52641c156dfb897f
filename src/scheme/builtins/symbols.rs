//! Symbols and their property lists.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::equivalence::is_chain;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{
    Error, Length, List, Pair, Result, Singleton, Symbol, Text, Value, cons, from_value, list, number, printer,
};
use crate::scheme::vm::{Vm, primitives};

#[derive(Default)]
struct Symbols {
    generated: Cell<u64>,
    /// Lists of `(property . value)`. On the heap, they count towards its limit.
    properties: RefCell<FxHashMap<Symbol, Value>>,
}

fn properties(vm: &Vm, symbol: Symbol) -> Value {
    vm.singleton::<Symbols>().properties.borrow().get(&symbol).copied().unwrap_or(Value::NIL)
}

fn set_properties(vm: &Vm, symbol: Symbol, entries: Value) {
    vm.singleton::<Symbols>().properties.borrow_mut().insert(symbol, entries);
}

fn find_property(entries: Value, property: Value) -> Option<&'static Pair> {
    entries.items().filter_map(Value::as_pair).find(|entry| entry.car.get() == property)
}

/// The counter has the number of the next `gensym`.
pub fn with_gensym_counter<T>(vm: &Vm, use_counter: impl FnOnce(&Cell<u64>) -> T) -> T {
    use_counter(&vm.singleton::<Symbols>().generated)
}

impl Singleton for Symbols {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.properties.borrow().values().copied());
    }
}

/// The name of a symbol, which can still be freed afterwards.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Name(SmolStr);

from_value!(Name, "a symbol", |value| value.peek_symbol().map(|symbol| Name(symbol.name())));

/// A symbol that is only looked up, and can still be freed afterwards.
struct Unpinned(Symbol);

from_value!(Unpinned, "a symbol", |value| value.peek_symbol().map(Unpinned));

fn join(parts: impl Iterator<Item = Value>) -> Result<Symbol> {
    let mut name = String::new();
    for part in parts {
        match part {
            _ if let Some(symbol) = part.peek_symbol() => name += &symbol.name(),
            _ if let Some(text) = part.get::<Text>() => text.with_str(|text| name += text),
            _ if let Some(character) = part.as_char() => name.push(character),
            _ if let Some(whole) = part.as_fixnum() => name += itoa::Buffer::new().format(whole),
            _ if part.is_number() => name += &printer::display(part),
            _ => return Err(Error::expected("a symbol, string, character or number", part)),
        }
        Length::new(name.len())?;
    }
    Ok(Symbol::transient(&name))
}

primitives! {
    /// Whether the value is a symbol.
    "symbol?" (value: Value) { value.peek_symbol().is_some() }
    /// The name of the symbol.
    "symbol->string" (symbol: Name) { &*symbol.0 }
    /// The symbol of exactly this name, in its letter case.
    "string->symbol" (name: &Text) { name.with_str(Symbol::transient) }
    /// A new symbol of this name, which is `eq?` to no other.
    "string->uninterned-symbol" (name: String) { Symbol::uninterned(&name) }
    /// Whether the symbols are the same.
    "symbol=?" (first: Name, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the names are in increasing order.
    "symbol<?" (first: Name, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// The symbol made of symbols, strings, characters and numbers.
    "symbol-append" (parts: &[Value]) { join(parts.iter().copied())? }
    /// Like `symbol-append`, of a list.
    "implode" (parts: List) { join(parts.0.items())? }
    /// A symbol, string or integer as a list of one-letter symbols. A digit becomes a number.
    "explode" (word: Value) {
        let name = join([word].into_iter())?.name();
        Length::new(name.len())?.pairs()?;
        let letters = name.split_inclusive(|_| true);
        list(letters.map(|letter| number::parse(letter, 10).unwrap_or_else(|| Symbol::new(letter).into())))
    }
    "%gensym-count" [&vm] () { with_gensym_counter(vm, Cell::get) }
    "%set-gensym-count!" [&vm] (count: usize) { with_gensym_counter(vm, |counter| counter.set(count as u64)) }
    /// A new symbol: the prefix, or `g`, and then the next number of one counter.
    "gensym" [&vm] (prefix: Option<Value>) {
        let counter = &vm.singleton::<Symbols>().generated;
        let symbol = join([prefix.unwrap_or('g'.into()), counter.get().into()].into_iter())?;
        counter.update(|count| count + 1);
        symbol
    }

    /// Gives a symbol's property a value, and returns that.
    "putprop" [&vm] (symbol: Symbol, value: Value, property: Value) {
        let entries = properties(vm, symbol);
        match find_property(entries, property) {
            Some(entry) => entry.cdr.set(value),
            None => {
                let added = list([cons(property, value)]);
                match entries.pairs().last() {
                    Some(last) => last.cdr.set(added),
                    None => set_properties(vm, symbol, added),
                }
            }
        }
        value
    }
    /// The value of a symbol's property, or `()`.
    "getprop" [&vm] (symbol: Unpinned, property: Value) {
        find_property(properties(vm, symbol.0), property).map_or(Value::NIL, |entry| entry.cdr.get())
    }
    /// Takes a property from a symbol.
    "remprop" [&vm] (symbol: Unpinned, property: Value) {
        let entries = properties(vm, symbol.0);
        if let Some(unwanted) = find_property(entries, property) {
            set_properties(vm, symbol.0, list(entries.items().filter(|&entry| entry != unwanted.into())));
        }
    }
    /// A symbol's properties, each followed by its value.
    "proplist" [&vm] (symbol: Unpinned) {
        list(properties(vm, symbol.0).items().filter_map(Value::split).flat_map(|(name, value)| [name, value]))
    }
}
