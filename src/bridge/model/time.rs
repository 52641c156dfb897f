//! Times as Scheme sees them.

use crate::scheme::data::{Symbol, Value, printer};

pub const INFINITY: Value = Value::symbol(Symbol::INF);

/// A whole time is an exact integer, and infinity is `inf`.
#[inline(always)]
pub fn to_value(time: f64) -> Value {
    // Adding this much rounds to a whole number, which is quicker than a conversion.
    const ROUNDING: f64 = (1u64 << 52) as f64;
    if time > 0.0 && time < ROUNDING && time + ROUNDING - ROUNDING != time {
        return Value::float(time);
    }
    let whole = time as i64;
    match Value::fixnum(whole) {
        Some(exact) if whole as f64 == time => exact,
        _ if time == f64::INFINITY => INFINITY,
        _ => Value::float(time),
    }
}

#[inline(always)]
pub fn from_value(value: Value) -> Option<f64> {
    match value.as_fixnum() {
        Some(whole) => Some(whole as f64),
        None if value == INFINITY => Some(f64::INFINITY),
        None if let Some(time) = value.as_ordinary_float() => Some(time),
        None => {
            std::hint::cold_path();
            value.as_real()
        }
    }
}

pub fn to_string(time: f64) -> String {
    printer::write(to_value(time))
}
