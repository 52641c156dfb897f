//! The statistics of a collector as Scheme values.

use crate::bridge::model::time;
use crate::scheme::data::{Record, Shape, Symbol, Value, from_value};
use crate::statistics::{Collector, Moments, Number};

pub const FAMILY: &str = "collector";
pub const FIELDS: [&str; 8] = ["count", "weight", "mean", "squares", "least", "greatest", "value", "since"];

from_value!(Number, "a number", |value| match value.as_fixnum() {
    Some(integer) => Some(Number::Exact(integer)),
    None => value.as_real().filter(|_| value.is_number()).map(Number::Inexact),
});

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Number::Exact(integer) => integer.into(),
            Number::Inexact(real) => real.into(),
        }
    }
}

/// What is missing is `+nan.0`.
pub fn number_to_value(number: Option<Number>) -> Value {
    number.map_or(f64::NAN.into(), Value::from)
}

pub fn to_record(statistics: &Collector) -> &'static Record {
    let Moments { weight, mean, squares } = statistics.moments;
    let (least, greatest) = statistics.range.unzip();
    let (value, since) = statistics.level.map(|level| (level.value, time::to_value(level.since))).unzip();
    let values: [Value; 8] = [
        statistics.count.into(),
        weight.into(),
        mean.into(),
        squares.into(),
        least.into(),
        greatest.into(),
        value.into(),
        since.into(),
    ];
    Record::allocate(Shape::new(Symbol::new(FAMILY), &FIELDS.map(Symbol::new)), values)
}
