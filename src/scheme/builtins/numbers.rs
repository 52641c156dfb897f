//! Numbers.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use crate::scheme::data::heap::allocate;
use crate::scheme::data::number::{self, add, check_size, compare, divide, multiply, on_integers, subtract};
use crate::scheme::data::{Error, FromValue, Result, Value, Values, fail, from_value};
use crate::scheme::vm::primitives;

const ZERO: Value = Value::small(0);
const ONE: Value = Value::small(1);

type Whole = Cow<'static, BigInt>;

struct Radix(u32);

from_value!(Radix, "a radix from 2 to 36", |value| value
    .as_fixnum()
    .filter(|n| (2..=36).contains(n))
    .map(|n| Radix(n as u32)));

fn fold(first: Value, rest: &[Value], combine: impl Fn(Value, Value) -> Result) -> Result {
    rest.iter().try_fold(first, |result, &next| combine(result, next))
}

fn fold_bits(neutral: i32, integers: &[Value], combine: fn(BigInt, &BigInt) -> BigInt) -> Result<BigInt> {
    integers.iter().try_fold(neutral.into(), |result, next| Ok(combine(result, &*next.to::<Whole>()?)))
}

fn is_chain(first: Value, rest: &[Value], holds: fn(Ordering) -> bool) -> Result<bool> {
    first.to::<f64>()?;
    let mut pairs = [&first].into_iter().chain(rest).zip(rest);
    pairs.try_fold(true, |all, (&a, &b)| Ok(compare(a, b)?.is_some_and(holds) && all))
}

/// Inexact if any argument is a double. `inf` is not one, so `(min inf 3)` stays exact.
fn extreme(first: Value, rest: &[Value], wanted: Ordering) -> Result {
    first.to::<f64>()?;
    let is_nan = |number: Value| number.as_float().is_some_and(f64::is_nan);
    let better = |best, next| Ok(if compare(next, best)? == Some(wanted) || is_nan(next) { next } else { best });
    let best = fold(first, rest, better)?;
    let is_inexact = [&first].into_iter().chain(rest).any(|number| number.as_float().is_some());
    if is_inexact { best.to::<f64>().map(Value::from) } else { Ok(best) }
}

fn negate(x: Value) -> Result {
    x.as_float().map_or_else(|| subtract(ZERO, x), |x| Ok((-x).into()))
}

fn rounded(x: Value, round: fn(f64) -> f64) -> Result {
    x.as_float().map_or_else(|| x.to::<f64>().map(|_| x), |x| Ok(round(x).into()))
}

/// There are no exact fractions, so a double that is not whole stays as it is.
fn exact(x: Value) -> Result {
    match x.as_float() {
        Some(float) if float.fract() == 0.0 && float.abs() < 1e18 => Ok((float as i64).into()),
        _ if let Some(whole) = x.as_whole() => Ok(whole.into_owned().into()),
        _ if x.to::<f64>()?.is_finite() => Ok(x),
        _ => Err(Error::expected("a finite number", x)),
    }
}

fn rounded_exactly(x: Value, round: fn(f64) -> f64) -> Result {
    if x.to::<f64>()?.is_finite() { exact(rounded(x, round)?) } else { Ok(x) }
}

fn is_even(n: Value) -> Result<bool> {
    n.as_fixnum().map_or_else(|| Ok(n.to::<Whole>()?.is_even()), |n| Ok(n % 2 == 0))
}

fn real_modulo(x: Value, y: Value) -> Result {
    if x.is_exact_integer() && y.is_exact_integer() {
        return number::modulo(x, y);
    }
    let (x, y) = (x.to::<f64>()?, y.to::<f64>()?);
    if y == 0.0 {
        fail!("division by zero");
    }
    let remainder = x % y;
    let remainder = if remainder != 0.0 && (remainder < 0.0) != (y < 0.0) { remainder + y } else { remainder };
    // The sum may have been rounded to `y`, which no remainder reaches.
    Ok(if remainder == 0.0 || remainder == y && y.is_finite() { 0.0 } else { remainder }.into())
}

fn power(base: Value, exponent: Value) -> Result {
    let (Some(whole_base), Some(whole_exponent)) = (base.as_exact(), exponent.as_exact()) else {
        return Ok(base.to::<f64>()?.powf(exponent.to()?).into());
    };
    let magnitude = whole_exponent.abs();
    let raised = if whole_base.bits() <= 1 {
        whole_base.pow(if magnitude.bits() == 0 { 0 } else { 1 + u32::from(magnitude.is_even()) })
    } else {
        let magnitude = magnitude.to_u32().unwrap_or(u32::MAX);
        check_size((natural_logarithm(Value::from(whole_base.abs()))? / 2f64.ln() * f64::from(magnitude)) as u64)?;
        whole_base.pow(magnitude)
    };
    if whole_exponent.is_negative() { divide(ONE, raised.into()) } else { Ok(raised.into()) }
}

fn natural_logarithm(x: Value) -> Result<f64> {
    match x.as_exact().filter(|n| n.bits() > 1000) {
        Some(huge) => {
            Ok(natural_logarithm((&*huge >> (huge.bits() - 64)).into())? + (huge.bits() - 64) as f64 * 2f64.ln())
        }
        None => Ok(x.to::<f64>()?.ln()),
    }
}

fn square_root(x: Value) -> Result {
    match x.as_exact().filter(|n| !n.is_negative()).map(|n| (n.sqrt(), n)) {
        Some((root, n)) if &root * &root == *n => Ok(root.into()),
        Some((root, n)) if n.bits() > 1000 => Value::from(root).to::<f64>().map(Value::from),
        _ => Ok(x.to::<f64>()?.sqrt().into()),
    }
}

/// A double is a whole number divided by a power of two.
fn as_fraction(x: Value) -> Result<[Value; 2]> {
    let Some(mut numerator) = exact(x).map(|_| x.as_float())? else { return Ok([x, ONE]) };
    let mut denominator = 1.0;
    while numerator.fract() != 0.0 {
        (numerator, denominator) = (2.0 * numerator, 2.0 * denominator);
    }
    Ok([numerator.into(), denominator.into()])
}

primitives! {
    /// The sum.
    "+" (numbers: &[Value]) { fold(ZERO, numbers, add)? }
    /// The product.
    "*" (numbers: &[Value]) { fold(ONE, numbers, multiply)? }
    /// The first less the others, or the negation of a single one.
    "-" (first: Value, rest: &[Value]) { if rest.is_empty() { negate(first)? } else { fold(first, rest, subtract)? } }
    /// The first divided by the others, or the inverse of a single one. Exact only if nothing remains.
    "/" (first: Value, rest: &[Value]) { if rest.is_empty() { divide(ONE, first)? } else { fold(first, rest, divide)? } }
    /// The number plus 1.
    "1+" (x: Value) { add(x, ONE)? }
    /// The number plus 1.
    "add1" (x: Value) { add(x, ONE)? }
    /// The number less 1.
    "-1+" (x: Value) { subtract(x, ONE)? }
    /// The number less 1.
    "sub1" (x: Value) { subtract(x, ONE)? }
    /// The number less 1.
    "1-" (x: Value) { subtract(x, ONE)? }

    /// Whether the numbers are equal.
    "=" (first: Value, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the numbers increase.
    "<" (first: Value, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// Whether the numbers decrease.
    ">" (first: Value, rest: &[Value]) { is_chain(first, rest, Ordering::is_gt)? }
    /// Whether the numbers never decrease.
    "<=" (first: Value, rest: &[Value]) { is_chain(first, rest, Ordering::is_le)? }
    /// Whether the numbers never increase.
    ">=" (first: Value, rest: &[Value]) { is_chain(first, rest, Ordering::is_ge)? }
    /// Whether two numbers differ.
    "<>" (a: Value, b: Value) { compare(a, b)? != Some(Ordering::Equal) }
    /// The least.
    "min" (first: Value, rest: &[Value]) { extreme(first, rest, Ordering::Less)? }
    /// The greatest.
    "max" (first: Value, rest: &[Value]) { extreme(first, rest, Ordering::Greater)? }

    /// Whether the value is a number. The symbol `inf` is not, though arithmetic takes it for infinity.
    "number?" (value: Value) { value.is_number() }
    /// The same as `number?`.
    "complex?" (value: Value) { value.is_number() }
    /// The same as `number?`.
    "real?" (value: Value) { value.is_number() }
    /// Whether the value is a finite number.
    "rational?" (value: Value) { value.is_exact_integer() || value.as_float().is_some_and(f64::is_finite) }
    /// Whether the value is a whole number, exact or not.
    "integer?" (value: Value) { value.is_exact_integer() || value.as_float().is_some_and(|x| x.fract() == 0.0) }
    /// Whether the value is an exact integer.
    "exact-integer?" (value: Value) { value.is_exact_integer() }
    /// Whether the value is a double.
    "float?" (value: Value) { value.as_float().is_some() }
    /// Whether the number is an exact integer.
    "exact?" (x: Value) { x.to::<f64>().map(|_| x.is_exact_integer())? }
    /// Whether the number is a double.
    "inexact?" (x: Value) { x.to::<f64>().map(|_| !x.is_exact_integer())? }
    /// Whether the number is `+nan.0`.
    "nan?" (x: f64) { x.is_nan() }
    /// Whether the number is neither infinite nor `+nan.0`.
    "finite?" (x: Value) { x.is_exact_integer() || x.to::<f64>()?.is_finite() }
    /// Whether the number is infinite, as `inf` is.
    "infinite?" (x: Value) { !x.is_exact_integer() && x.to::<f64>()?.is_infinite() }
    /// Whether the number is 0.
    "zero?" (x: f64) { x == 0.0 }
    /// Whether the number is above 0.
    "positive?" (x: f64) { x > 0.0 }
    /// Whether the number is below 0.
    "negative?" (x: f64) { x < 0.0 }
    /// Whether the integer is even.
    "even?" (n: Value) { is_even(n)? }
    /// Whether the integer is odd.
    "odd?" (n: Value) { !is_even(n)? }

    /// Integer division, toward zero.
    "quotient" (a: Value, b: Value) { number::quotient(a, b)? }
    /// What `quotient` leaves, with the sign of `a`.
    "remainder" (a: Value, b: Value) { number::remainder(a, b)? }
    /// The remainder with the sign of `b`.
    "modulo" (a: Value, b: Value) { number::modulo(a, b)? }
    /// The remainder of any two numbers, with the sign of `y`: `(mod 25.5 24)` is 1.5.
    "mod" (x: Value, y: Value) { real_modulo(x, y)? }
    /// The greatest common divisor.
    "gcd" (integers: &[Value]) { fold(ZERO, integers, |a, b| on_integers(a, b, |a, b| Ok(a.gcd(b))))? }
    /// The least common multiple.
    "lcm" (integers: &[Value]) { fold(ONE, integers, |a, b| on_integers(a, b, |a, b| check_size(a.bits() + b.bits()).map(|()| a.lcm(b))))? }
    /// The numerator of the number as a fraction in lowest terms.
    "numerator" (x: Value) { as_fraction(x)?[0] }
    /// The denominator of the number as a fraction in lowest terms.
    "denominator" (x: Value) { as_fraction(x)?[1] }
    /// The bits that are set in all.
    "bitwise-and" (integers: &[Value]) { fold_bits(-1, integers, |a, b| a & b)? }
    /// The bits that are set in any.
    "bitwise-or" (integers: &[Value]) { fold_bits(0, integers, |a, b| a | b)? }
    /// The same as `bitwise-or`.
    "bitwise-ior" (integers: &[Value]) { fold_bits(0, integers, |a, b| a | b)? }
    /// The bits that are set in an odd number of them.
    "bitwise-xor" (integers: &[Value]) { fold_bits(0, integers, |a, b| a ^ b)? }
    /// The integer with each bit flipped.
    "bitwise-not" (n: Whole) { !&*n }
    /// The integer times 2 to the power of `count`, rounded down.
    "arithmetic-shift" (n: Whole, count: i64) {
        check_size(n.bits().saturating_add_signed(count))?;
        if count >= 0 { &*n << count } else { &*n >> count.unsigned_abs() }
    }

    /// The absolute value.
    "abs" (x: Value) { if x.to::<f64>()?.is_sign_negative() { negate(x)? } else { x } }
    /// The negation.
    "minus" (x: Value) { negate(x)? }
    /// The nearest whole number below or at it.
    "floor" (x: Value) { rounded(x, f64::floor)? }
    /// The nearest whole number above or at it.
    "ceiling" (x: Value) { rounded(x, f64::ceil)? }
    /// The nearest whole number toward zero.
    "truncate" (x: Value) { rounded(x, f64::trunc)? }
    /// The nearest whole number, or the even one of two.
    "round" (x: Value) { rounded(x, f64::round_ties_even)? }
    "%period-floor" (x: Value) { rounded_exactly(x, f64::floor)? }
    "%period-ceiling" (x: Value) { rounded_exactly(x, f64::ceil)? }
    "%period-truncate" (x: Value) { rounded_exactly(x, f64::trunc)? }
    "%period-round" (x: Value) { rounded_exactly(x, f64::round_ties_even)? }
    /// A whole number as an exact integer. There are no exact fractions, so any other stays a double.
    "exact" (x: Value) { exact(x)? }
    /// The same as `exact`.
    "inexact->exact" (x: Value) { exact(x)? }
    /// The number as a double.
    "inexact" (x: f64) { x }
    /// The same as `inexact`.
    "exact->inexact" (x: f64) { x }
    /// The same as `inexact`.
    "float" (x: f64) { x }

    /// The base to the power of the exponent.
    "expt" (base: Value, exponent: Value) { power(base, exponent)? }
    /// The number times itself.
    "square" (x: Value) { multiply(x, x)? }
    /// The square root, which is exact for an exact square.
    "sqrt" (x: Value) { square_root(x)? }
    /// Two values: the whole part of the square root, and what its square leaves of the integer.
    "exact-integer-sqrt" (n: Value) {
        let n = n.as_exact().filter(|n| !n.is_negative()).ok_or_else(|| Error::expected(usize::EXPECTED, n))?;
        let root = n.sqrt();
        allocate(Values(vec![root.clone().into(), (&*n - &root * &root).into()]))
    }
    /// e to the power of the number.
    "exp" (x: f64) { x.exp() }
    /// The logarithm, natural unless a base is given.
    "log" (x: Value, base: Option<f64>) {
        // Dividing would miss whole results, such as that of 1000 to the base 10.
        match (x.to::<f64>()?, base) {
            (x, Some(2.0)) if x.is_finite() => x.log2(),
            (x, Some(10.0)) if x.is_finite() => x.log10(),
            _ => natural_logarithm(x)? / base.map_or(1.0, f64::ln),
        }
    }
    /// The sine of an angle in radians.
    "sin" (angle: f64) { angle.sin() }
    /// The cosine of an angle in radians.
    "cos" (angle: f64) { angle.cos() }
    /// The tangent of an angle in radians.
    "tan" (angle: f64) { angle.tan() }
    /// The angle with this sine.
    "asin" (x: f64) { x.asin() }
    /// The angle with this cosine.
    "acos" (x: f64) { x.acos() }
    /// The angle with the tangent `y`, or that of the point `(x, y)`.
    "atan" (y: f64, x: Option<f64>) { x.map_or(y.atan(), |x| y.atan2(x)) }

    /// The number as text.
    "number->string" (x: Value, radix: Option<Radix>) {
        let radix = radix.map_or(10, |radix| radix.0);
        if let (Some(whole), 10) = (x.as_fixnum(), radix) {
            return Ok(itoa::Buffer::new().format(whole).into());
        }
        match number::to_string(x, radix) {
            Some(_) if radix != 10 && !x.is_exact_integer() => fail!("a double can only be written in radix 10"),
            Some(text) => text,
            None => x.to::<f64>().map(|_| "inf".to_owned())?,
        }
    }
    /// The number that the text spells, or `#f`.
    "string->number" (text: String, radix: Option<Radix>) { number::parse(&text, radix.map_or(10, |radix| radix.0)) }
}
