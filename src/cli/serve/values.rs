//! JSON as Scheme values. A string is always a string, and what JSON lacks is an object whose one key says what it is.

use serde_json::Value as Json;

use crate::scheme::builtins::tables::EQUAL;
use crate::scheme::data::{Result, Symbol, Table, Value, cons, fail, list};
use crate::scheme::reader::read_sole_datum;

/// Nothing is collected meanwhile. The parser of JSON has limited the depth.
pub fn from_json(json: &Json) -> Result {
    Ok(match json {
        Json::Null => Value::UNSPECIFIED,
        &Json::Bool(truth) => truth.into(),
        Json::Number(number) if number.is_f64() => number.as_f64().into(),
        Json::Number(number) => {
            number.as_i64().map_or_else(|| self::number(&number.to_string()), |it| Ok(it.into()))?
        }
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => list(items.iter().map(from_json).collect::<Result<Vec<_>>>()?),
        Json::Object(fields) => match fields.iter().next().filter(|_| fields.len() == 1) {
            Some((tag, Json::String(name))) if tag == "symbol" => Symbol::transient(name).into(),
            Some((tag, Json::String(text))) if tag == "number" => number(text)?,
            Some((tag, parts)) if tag == "pair" => pair(parts).map(|(first, rest)| cons(first, rest))?,
            Some((tag, Json::Array(entries))) if tag == "table" => table(entries.iter().map(pair))?,
            _ => table(fields.iter().map(|(key, value)| Ok((key.as_str().into(), from_json(value)?))))?,
        },
    })
}

fn number(text: &str) -> Result {
    match read_sole_datum(text).filter(|datum| datum.as_real().is_some()) {
        Some(number) => Ok(number),
        None => fail!("{text:.40} is no number"),
    }
}

fn pair(parts: &Json) -> Result<(Value, Value)> {
    match parts.as_array().map(Vec::as_slice) {
        Some([first, second]) => Ok((from_json(first)?, from_json(second)?)),
        _ => fail!("a pair, or an entry of a table, is an array of two values"),
    }
}

fn table(mut entries: impl Iterator<Item = Result<(Value, Value)>>) -> Result {
    let table = Table::allocate(EQUAL);
    entries.try_for_each(|entry| entry.map(|(key, value)| table.set(key, value)))?;
    Ok(table.into())
}
