//! Pairs, and the compositions of `car` and `cdr`.

use crate::scheme::data::{Error, Pair, Result, Value, cons};
use crate::scheme::vm::primitives;

/// Follows the letters between `c` and `r`, from the right.
#[inline(always)]
fn follow(name: &str, whole: Value, is_lenient: bool) -> Result {
    let steps = name.bytes().rev().skip(1).take_while(|&letter| letter != b'c');
    steps.enumerate().try_fold(whole, |part, (depth, step)| match part.split() {
        Some((car, cdr)) => Ok(if step == b'a' { car } else { cdr }),
        None if is_lenient && part.is_false_or_nil() => Ok(Value::NIL),
        None => Err(Error::expected(if depth == 0 { "a pair" } else { "a longer or deeper list" }, whole)),
    })
}

macro_rules! with_compositions {
    ($($name:literal $period_name:literal)*) => {
        primitives! {
            /// A new pair.
            "cons" (car: Value, cdr: Value) { cons(car, cdr) }
            /// Whether the value is a pair.
            "pair?" (value: Value) { value.is::<Pair>() }
            /// Whether the value is not a pair.
            "atom?" (value: Value) { !value.is::<Pair>() }
            /// Whether the value is the empty list.
            "null?" (value: Value) { value == Value::NIL }
            "%period-null?" (value: Value) { value.is_false_or_nil() }
            /// Changes the first part of a pair.
            "set-car!" (pair: &Pair, value: Value) { pair.car.set(value) }
            /// Changes the second part of a pair.
            "set-cdr!" (pair: &Pair, value: Value) { pair.cdr.set(value) }
            $(
                /// A part of a pair: from the right, each `a` takes the first part, and each `d` the second.
                $name (pair: Value) { follow($name, pair, false)? }
                $period_name (pair: Value) { follow($name, pair, true)? }
            )*
        }
    };
}

with_compositions! {
    "car" "%period-car" "cdr" "%period-cdr" "caar" "%period-caar" "cadr" "%period-cadr"
    "cdar" "%period-cdar" "cddr" "%period-cddr" "caaar" "%period-caaar" "caadr" "%period-caadr"
    "cadar" "%period-cadar" "caddr" "%period-caddr" "cdaar" "%period-cdaar" "cdadr" "%period-cdadr"
    "cddar" "%period-cddar" "cdddr" "%period-cdddr" "caaaar" "%period-caaaar" "caaadr" "%period-caaadr"
    "caadar" "%period-caadar" "caaddr" "%period-caaddr" "cadaar" "%period-cadaar" "cadadr" "%period-cadadr"
    "caddar" "%period-caddar" "cadddr" "%period-cadddr" "cdaaar" "%period-cdaaar" "cdaadr" "%period-cdaadr"
    "cdadar" "%period-cdadar" "cdaddr" "%period-cdaddr" "cddaar" "%period-cddaar" "cddadr" "%period-cddadr"
    "cdddar" "%period-cdddar" "cddddr" "%period-cddddr"
}
