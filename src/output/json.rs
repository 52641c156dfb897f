//! Scheme values as JSON.

use serde_json::Value as Json;

use super::event::{gauges, plain_text};
use crate::scheme::data::{Queue, Table, Value, Vector};

const MOST_DEPTH: usize = 64;
const MOST_PARTS: usize = 1_000_000;

/// Lists, vectors and queues are arrays, and records and tables are objects. What JSON has no form for is text, and so
/// is a value that is circular or very deep.
pub fn to_json(value: Value) -> Json {
    convert(value, 0, &mut 0).unwrap_or_else(|| plain_text(value).into())
}

fn convert(value: Value, depth: usize, parts: &mut usize) -> Option<Json> {
    *parts += 1;
    (depth < MOST_DEPTH && *parts < MOST_PARTS).then_some(())?;
    let mut inner = |part| convert(part, depth + 1, parts);
    let items = value.to_vec().or_else(|| Some(value.get::<Vector>()?.items().collect()));
    Some(match value {
        Value::TRUE | Value::FALSE => value.is_true().into(),
        Value::UNSPECIFIED => Json::Null,
        _ if let Some(n) = value.as_fixnum() => n.into(),
        _ if value.is_exact_integer() => plain_text(value).into(),
        _ if let Some(x) = value.as_real().filter(|x| x.is_finite()) => x.into(),
        _ if let Some(items) = items.or_else(|| Some(value.get::<Queue>()?.0.borrow().clone().into())) => {
            items.into_iter().map(inner).collect::<Option<_>>()?
        }
        _ if let Some(record) = value.as_record() => {
            let fields = record.shape.fields.iter().zip(record.values());
            fields.map(|(name, part)| Some((name.to_string(), inner(part)?))).collect::<Option<_>>()?
        }
        _ if let Some(gauges) = gauges(value) => {
            gauges.into_iter().map(|(name, part)| Some((name, inner(part)?))).collect::<Option<_>>()?
        }
        _ if let Some(table) = value.get::<Table>() => {
            table.pairs().into_iter().map(|(key, part)| Some((plain_text(key), inner(part)?))).collect::<Option<_>>()?
        }
        _ => plain_text(value).into(),
    })
}
