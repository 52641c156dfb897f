//! The lines of a file: lists with named fields, such as `(model 3 oven (parent 0) (times 2 5 7))`.

use std::fmt::{Display, Write};

use smol_str::SmolStr;

use crate::bridge::model::{ModelName, time};
use crate::scheme::data::{Error, FromValue, Result, Symbol, Value, fail, from_value, list, printer};

/// Appends ` (name item ...)`.
pub fn field<T: Display>(text: &mut String, name: &str, items: impl IntoIterator<Item = T>) {
    text.extend([" (", name]);
    items.into_iter().for_each(|item| push(text, format_args!(" {item}")));
    text.push(')');
}

pub fn push(text: &mut String, item: impl Display) {
    write!(text, "{item}").expect("a string takes any text");
}

/// Appends a value as [`written`] gives it, but is quick for the commonest.
pub fn push_atom(text: &mut String, value: impl Into<Value>) {
    let value = value.into();
    match (value.as_fixnum(), value.peek_symbol().map(Symbol::name)) {
        (Some(integer), _) => push(text, integer),
        (_, Some(name)) if is_plain(&name) => *text += &name,
        _ => *text += &written(value),
    }
}

/// Makes no symbol of it, if it can do without.
pub fn push_name(text: &mut String, name: ModelName) {
    if is_plain(&name.stem.name()) { push(text, name) } else { push_atom(text, name.symbol()) }
}

/// Two names may be split in different places.
pub fn is_spelled_alike(a: ModelName, b: ModelName) -> bool {
    a == b || a.to_string() == b.to_string()
}

pub fn is_plain_byte(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')
}

/// Whether a symbol that starts like this, and may go on with digits, surely needs no bars.
fn is_plain(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase()) && name.bytes().all(is_plain_byte)
}

pub fn written(value: impl Into<Value>) -> String {
    printer::write(value.into())
}

pub struct Time(pub f64);

from_value!(Time, "a time", |value| time::from_value(value).filter(|time| !time.is_nan()).map(Time));

pub struct Natural(pub u64);

from_value!(Natural, "an exact integer from 0 to 2^64", |value| u64::try_from(&*value.as_exact()?).ok().map(Natural));

/// The name at the head of a list, and the rest.
pub fn headed(form: Value) -> Result<(SmolStr, Value)> {
    let parts = form.split().filter(|_| form.list_length().is_some());
    let parts = parts.and_then(|(head, rest)| Some((head.peek_symbol()?.name(), rest)));
    parts.ok_or_else(|| Error::expected("a list that starts with a name", form))
}

pub fn exactly<const N: usize>(items: Value) -> Result<[Value; N]> {
    items.to_vec().and_then(|it| it.try_into().ok()).ok_or_else(|| Error::expected(&format!("{N} items"), items))
}

/// From `name value ...`.
pub fn named_values(items: &[Value]) -> Result<Vec<(Symbol, Value)>> {
    let pair = |pair: &[Value]| match *pair {
        [name, value] => Ok((name.to()?, value)),
        _ => fail!("no value follows {}", printer::brief(pair[0])),
    };
    items.chunks(2).map(pair).collect()
}

/// The name of each field of a line, and how many items it has.
pub type Counts = Vec<(SmolStr, usize)>;

#[derive(Default)]
pub struct FieldList {
    pub counts: Counts,
    /// Those of one field after another.
    pub items: Vec<Value>,
}

impl FieldList {
    pub fn fields(&self) -> Fields<'_> {
        Fields { counts: &self.counts, items: &self.items }
    }

    pub fn clear(&mut self) {
        self.counts.clear();
        self.items.clear();
    }
}

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub counts: &'a [(SmolStr, usize)],
    /// They may go on past the last field.
    pub items: &'a [Value],
}

impl<'a> Fields<'a> {
    pub fn iter(self) -> impl Iterator<Item = (&'a SmolStr, &'a [Value])> {
        self.counts.iter().scan(self.items, |items, (name, count)| Some((name, items.split_off(..*count)?)))
    }

    /// What follows the name of a field.
    pub fn get(self, name: &str) -> Option<&'a [Value]> {
        self.iter().find(|&(own, _)| own == name).map(|(_, items)| items)
    }

    /// The same, as a list.
    pub fn form(self, name: &str) -> Option<Value> {
        self.get(name).map(|items| list(items.iter().copied()))
    }

    /// A field that is missing has no items.
    pub fn list<T: FromValue>(self, name: &str) -> Result<Vec<T>> {
        self.get(name).unwrap_or_default().iter().map(|item| item.to()).collect()
    }

    pub fn optional<T: FromValue>(self, name: &str) -> Result<Option<T>> {
        self.get(name).map(|_| self.one(name)).transpose()
    }

    pub fn exactly<const N: usize>(self, name: &str) -> Result<[Value; N]> {
        let items = self.get(name).ok_or_else(|| Error::new(format!("a field ({name} ...) is missing")))?;
        items.try_into().or_else(|_| exactly(list(items.iter().copied())))
    }

    pub fn one<T: FromValue>(self, name: &str) -> Result<T> {
        self.exactly::<1>(name)?[0].to()
    }
}
