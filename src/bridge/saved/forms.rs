//! The lines of a file: lists with named fields, such as `(model 3 oven (parent 0) (times 2 5 7))`.

use std::fmt::{Display, Write};

use crate::bridge::model::time;
use crate::scheme::data::{Error, FromValue, Result, Symbol, Value, fail, from_value, printer};

/// Appends ` (name item ...)`.
pub fn field<T: Display>(text: &mut String, name: &str, items: impl IntoIterator<Item = T>) {
    text.extend([" (", name]);
    items.into_iter().for_each(|item| write!(text, " {item}").expect("a string takes any text"));
    text.push(')');
}

pub fn written(value: impl Into<Value>) -> String {
    printer::write(value.into())
}

pub struct Time(pub f64);

from_value!(Time, "a time", |value| time::from_value(value).filter(|time| !time.is_nan()).map(Time));

pub struct Natural(pub u64);

from_value!(Natural, "an exact integer from 0 to 2^64", |value| u64::try_from(&*value.as_exact()?).ok().map(Natural));

/// The name at the head of a list, and the rest.
pub fn headed(form: Value) -> Result<(smol_str::SmolStr, Value)> {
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

#[derive(Clone, Copy)]
pub struct Fields(pub Value);

impl Fields {
    /// What follows the name of a field.
    pub fn get(self, name: &str) -> Option<Value> {
        let name = Symbol::new(name).into();
        self.0.items().filter_map(Value::split).find(|&(head, _)| head == name).map(|(_, items)| items)
    }

    /// A field that is missing has no items.
    pub fn list<T: FromValue>(self, name: &str) -> Result<Vec<T>> {
        self.get(name).map_or(Ok(Vec::new()), Value::to_list_of)
    }

    pub fn optional<T: FromValue>(self, name: &str) -> Result<Option<T>> {
        self.get(name).map(|items| exactly::<1>(items)?[0].to()).transpose()
    }

    pub fn all(self, name: &str) -> Result<Value> {
        self.get(name).ok_or_else(|| Error::new(format!("a field ({name} ...) is missing")))
    }

    pub fn one<T: FromValue>(self, name: &str) -> Result<T> {
        exactly::<1>(self.all(name)?)?[0].to()
    }
}
