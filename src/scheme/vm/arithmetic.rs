//! The short ways through arithmetic that the instructions take: small integers first, then doubles.

use std::cmp::Ordering;
use std::hint::cold_path;

use crate::scheme::code::Orders;
use crate::scheme::data::{Result, Symbol, Value, number};

pub trait Operation {
    /// `None` leaves the matter to [`Operation::on_others`].
    fn on_fixnums(a: Value, b: Value) -> Option<Value>;
    fn on_others(a: Value, b: Value) -> Result;
}

macro_rules! operations {
    ($($type:ident $name:literal: $on_fixnums:expr, $on_floats:expr, $general:path;)*) => {$(
        pub struct $type;

        impl Operation for $type {
            #[inline(always)]
            fn on_fixnums(a: Value, b: Value) -> Option<Value> {
                $on_fixnums(a, b)
            }

            #[inline(always)]
            fn on_others(a: Value, b: Value) -> Result {
                match inexact_operands(a, b).and_then($on_floats) {
                    Some(result) => Ok(Value::float(result)),
                    None => $general(a, b).map_err(|error| error.in_procedure($name)),
                }
            }
        }
    )*};
}

operations! {
    Add "+": Value::fixnum_add, |(a, b)| Some(a + b), number::add;
    Subtract "-": Value::fixnum_subtract, |(a, b)| Some(a - b), number::subtract;
    Multiply "*": Value::fixnum_multiply, |(a, b)| Some(a * b), number::multiply;
    Divide "/": |_, _| None, |(a, b)| Some(a / b), number::divide;
    Quotient "quotient": natural_quotient, |_| None, number::quotient;
    Modulo "modulo": natural_modulo, |_| None, number::modulo;
}

/// Both as doubles, if one is a double of ordinary size, and the other is such a double or a small integer.
#[inline(always)]
fn inexact_operands(a: Value, b: Value) -> Option<(f64, f64)> {
    match (a.as_ordinary_float(), b.as_ordinary_float()) {
        (Some(a), Some(b)) => Some((a, b)),
        (Some(a), None) => Some((a, b.as_fixnum()? as f64)),
        (None, b) => Some((a.as_fixnum()? as f64, b?)),
    }
}

/// Adds a constant to what is no small integer.
#[cold]
pub fn step_slowly(a: Value, step: i16) -> Result {
    number::add(a, Value::small(step.into())).map_err(|error| error.in_procedure(if step < 0 { "-" } else { "+" }))
}

#[inline(always)]
pub fn is_ordered(orders: Orders, a: Value, b: Value) -> Result<bool> {
    if let Some((a, b)) = a.fixnum_words(b) {
        return Ok(orders.holds_between(a, b));
    }
    cold_path();
    // A count against a limit of `inf` is common in models.
    if b == Symbol::INF.into() && a.as_fixnum().is_some() {
        return Ok(orders.contains(Some(Ordering::Less)));
    }
    Ok(match inexact_operands(a, b) {
        // Rounding an integer may have hidden a difference.
        Some((x, y)) if x != y || a == b => orders.holds_between(x, y),
        _ => orders.contains(number::compare(a, b).map_err(|error| error.in_procedure(orders.name()))?),
    })
}

#[inline(always)]
fn naturals(a: Value, b: Value) -> Option<(u64, u64)> {
    a.fixnum_words(b).filter(|&(a, b)| a > 0 && b > 1).map(|(a, b)| (a as u64 >> 1, b as u64 >> 1))
}

#[inline(always)]
fn natural_quotient(a: Value, b: Value) -> Option<Value> {
    let (a, b) = naturals(a, b)?;
    Value::fixnum(if b.is_power_of_two() { a >> b.trailing_zeros() } else { a / b } as i64)
}

#[inline(always)]
fn natural_modulo(a: Value, b: Value) -> Option<Value> {
    let (a, b) = naturals(a, b)?;
    Value::fixnum(if b.is_power_of_two() { a & (b - 1) } else { a % b } as i64)
}
