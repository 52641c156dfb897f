//! Scheme values as JSON.

use serde_json::{Value as Json, json};

use super::event::{gauges, plain_text};
use crate::scheme::data::{Queue, Table, Text, Value, Vector};

const MOST_DEPTH: usize = 64;
const MOST_PARTS: usize = 1_000_000;
const MOST_EXACT_PARTS: usize = 10_000_000;
/// A long text counts as many parts.
const CHARACTERS_IN_PART: usize = 32;

/// Lists, vectors and queues are arrays, and records and tables are objects. What JSON has no form for is text, and so
/// is a value that is circular or very deep.
pub fn to_json(value: Value) -> Json {
    convert(value, false, 0, &mut 0).unwrap_or_else(|| plain_text(value).into())
}

/// For a program that must tell a string from what is not one. Symbols, pairs, tables and the numbers that JSON lacks are
/// objects whose one key says what they are. `None` if the value is circular, very deep or huge.
pub fn to_exact_json(value: Value) -> Option<Json> {
    convert(value, true, 0, &mut 0)
}

fn convert(value: Value, is_exact: bool, depth: usize, parts: &mut usize) -> Option<Json> {
    let characters = value.get::<Text>().map(Text::length);
    let characters = characters.or_else(|| Some(value.peek_symbol()?.name().len()));
    *parts += 1 + characters.unwrap_or(0) / CHARACTERS_IN_PART;
    (depth < MOST_DEPTH && *parts < if is_exact { MOST_EXACT_PARTS } else { MOST_PARTS }).then_some(())?;
    let mut inner = |part| convert(part, is_exact, depth + 1, parts);
    let tagged = |tag: &str| if is_exact { json!({tag: plain_text(value)}) } else { plain_text(value).into() };
    let object =
        |fields: Vec<(String, Json)>| if is_exact { json!({"table": fields}) } else { Json::from_iter(fields) };
    let items = value.to_vec().or_else(|| Some(value.get::<Vector>()?.items().collect()));
    Some(match value {
        Value::TRUE | Value::FALSE => value.is_true().into(),
        Value::UNSPECIFIED => Json::Null,
        _ if let Some(n) = value.as_fixnum() => n.into(),
        _ if value.is_exact_integer() => tagged("number"),
        _ if let Some(x) = value.as_real().filter(|x| x.is_finite()) => x.into(),
        _ if value.as_real().is_some() => tagged("number"),
        _ if value.peek_symbol().is_some() => tagged("symbol"),
        _ if let Some(items) = items.or_else(|| Some(value.get::<Queue>()?.0.borrow().clone().into())) => {
            items.into_iter().map(inner).collect::<Option<_>>()?
        }
        _ if let Some(record) = value.as_record() => {
            let fields = record.shape.fields.iter().zip(record.values());
            object(fields.map(|(name, part)| Some((name.to_string(), inner(part)?))).collect::<Option<_>>()?)
        }
        _ if let Some(gauges) = gauges(value) => {
            object(gauges.into_iter().map(|(name, part)| Some((name.to_owned(), inner(part)?))).collect::<Option<_>>()?)
        }
        _ if let Some((first, rest)) = value.split().filter(|_| is_exact) => {
            json!({"pair": [inner(first)?, inner(rest)?]})
        }
        _ if let Some(table) = value.get::<Table>().filter(|_| is_exact) => {
            let entries = table.pairs().into_iter().map(|(key, part)| Some([inner(key)?, inner(part)?]));
            json!({"table": entries.collect::<Option<Vec<_>>>()?})
        }
        _ if let Some(table) = value.get::<Table>() => {
            table.pairs().into_iter().map(|(key, part)| Some((plain_text(key), inner(part)?))).collect::<Option<_>>()?
        }
        _ => plain_text(value).into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheme::data::list;

    #[test]
    fn a_long_text_counts_each_time_that_it_is_reached() {
        let text = Value::from("x".repeat(1000 * CHARACTERS_IN_PART));
        let parts = |count, mut parts| convert(list(vec![text; count]), false, 0, &mut parts).map(|_| parts);
        assert_eq!((parts(2, 0), parts(2, MOST_PARTS - 2000)), (Some(2003), None));
    }
}
