//! Symbols and their property lists.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::scheme::data::list;
use crate::scheme::error::{Error, Result};
use crate::scheme::heap::Tracer;
use crate::scheme::primitive::{List, from_value, primitives};
use crate::scheme::singleton::Singleton;
use crate::scheme::symbol::Symbol;
use crate::scheme::value::Value;
use crate::scheme::{number, printer};

#[derive(Default)]
struct Symbols {
    generated: Cell<u64>,
    properties: RefCell<FxHashMap<Symbol, Vec<(Value, Value)>>>,
}

impl Singleton for Symbols {
    fn visit(&self, tracer: &mut Tracer) {
        self.properties.borrow().values().flatten().for_each(|&(name, value)| tracer.visit_all([name, value]));
    }
}

/// The name of a symbol, which can still be freed afterwards.
struct Name(std::rc::Rc<str>);

from_value!(Name, "a symbol", |value| value.peek_symbol().map(|symbol| Name(symbol.name())));

fn join(parts: impl Iterator<Item = Value>) -> Result<Symbol> {
    let text = |part: Value| match part.is_object() && !part.is_number() {
        true => part.as_string().ok_or_else(|| Error::expected("a symbol, string, character or number", part)),
        false => Ok(printer::display(part)),
    };
    Ok(Symbol::transient(&parts.map(text).collect::<Result<String>>()?))
}

primitives! {
    /// Whether the value is a symbol.
    "symbol?" (value: Value) { value.peek_symbol().is_some() }
    /// The name of the symbol.
    "symbol->string" (symbol: Name) { &*symbol.0 }
    /// The symbol of exactly this name, in its letter case.
    "string->symbol" (name: String) { Symbol::transient(&name) }
    /// Whether the first name comes before the second.
    "symbol<?" (a: Name, b: Name) { a.0 < b.0 }
    /// The symbol made of symbols, strings, characters and numbers.
    "symbol-append" (parts: &[Value]) { join(parts.iter().copied())? }
    /// Like `symbol-append`, of a list.
    "implode" (parts: List) { join(parts.0.items())? }
    /// A symbol, string or integer as a list of one-letter symbols. A digit becomes a number.
    "explode" (word: Value) {
        let name = join([word].into_iter())?.name();
        let letters = name.split_inclusive(|_| true);
        list(letters.map(|letter| number::parse(letter, 10).unwrap_or_else(|| Symbol::new(letter).into())))
    }
    /// A new symbol: the prefix, or `g`, and then the next number of one counter.
    "gensym" [&vm] (prefix: Option<Value>) {
        let counter = &vm.singleton::<Symbols>().generated;
        let symbol = join([prefix.unwrap_or('g'.into()), counter.get().into()].into_iter())?;
        counter.update(|count| count + 1);
        symbol
    }

    /// Gives a symbol's property a value, and returns that.
    "putprop" [&vm] (symbol: Symbol, value: Value, property: Value) {
        let symbols = vm.singleton::<Symbols>();
        let mut all = symbols.properties.borrow_mut();
        let properties = all.entry(symbol).or_default();
        match properties.iter_mut().find(|(known, _)| *known == property) {
            Some((_, old)) => *old = value,
            None => properties.push((property, value)),
        }
        value
    }
    /// The value of a symbol's property, or `()`.
    "getprop" [&vm] (symbol: Symbol, property: Value) {
        let symbols = vm.singleton::<Symbols>();
        let all = symbols.properties.borrow();
        all.get(&symbol).into_iter().flatten().find(|(known, _)| *known == property).map_or(Value::NIL, |&(_, value)| value)
    }
    /// Takes a property from a symbol.
    "remprop" [&vm] (symbol: Symbol, property: Value) {
        vm.singleton::<Symbols>().properties.borrow_mut().entry(symbol).or_default().retain(|(known, _)| *known != property)
    }
    /// A symbol's properties, each followed by its value.
    "proplist" [&vm] (symbol: Symbol) {
        list(vm.singleton::<Symbols>().properties.borrow().get(&symbol).into_iter().flatten().flat_map(|&(name, value)| [name, value]))
    }
}
