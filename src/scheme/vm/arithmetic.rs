//! The short ways through arithmetic that the instructions take: small integers first, then ordinary doubles.

use std::hint::cold_path;

use crate::scheme::code::Orders;
use crate::scheme::data::{Result, Value, number};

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
                match a.ordinary_floats(b).and_then($on_floats) {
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

/// Adds a constant to what is no small integer.
#[cold]
pub fn step_slowly(a: Value, step: i16) -> Result {
    number::add(a, Value::small(step.into())).map_err(|error| error.in_procedure(if step < 0 { "-" } else { "+" }))
}

#[inline(always)]
pub fn is_ordered(orders: Orders, a: Value, b: Value) -> Result<bool> {
    if let Some((a, b)) = a.fixnum_words(b) {
        return Ok(orders.contains(Some(a.cmp(&b))));
    }
    cold_path();
    Ok(orders.contains(match a.ordinary_floats(b) {
        Some((a, b)) => a.partial_cmp(&b),
        None => number::compare(a, b).map_err(|error| error.in_procedure(orders.name()))?,
    }))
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
