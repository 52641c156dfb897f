//! Arithmetic on exact integers of any size and on doubles. The symbol `inf` counts as infinity.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use super::{BigInteger, Error, Result, Symbol, Value, fail, from_value};
use crate::scheme::limits::INTEGER_BITS;

impl Value {
    /// Any number, as the nearest double.
    #[inline(always)]
    pub fn as_real(self) -> Option<f64> {
        match self.as_fixnum() {
            Some(n) => Some(n as f64),
            None => self.as_float().or_else(|| self.as_unusual_real()),
        }
    }

    fn as_unusual_real(self) -> Option<f64> {
        if self == Symbol::INF.into() { Some(f64::INFINITY) } else { self.get::<BigInteger>()?.0.to_f64() }
    }

    #[inline(always)]
    pub fn is_exact_integer(self) -> bool {
        self.as_fixnum().is_some() || self.is::<BigInteger>()
    }

    pub fn is_number(self) -> bool {
        self.is_exact_integer() || self.as_float().is_some()
    }

    pub fn as_exact(self) -> Option<Cow<'static, BigInt>> {
        self.as_fixnum().map(|n| Cow::Owned(n.into())).or_else(|| self.get::<BigInteger>().map(|n| Cow::Borrowed(&n.0)))
    }

    /// An exact integer, or a double with a whole value.
    pub fn as_whole(self) -> Option<Cow<'static, BigInt>> {
        self.as_exact().or_else(|| BigInt::from_f64(self.as_float().filter(|x| x.fract() == 0.0)?).map(Cow::Owned))
    }
}

from_value!(f64, "a number", |value| value.as_real());
from_value!(Cow<'static, BigInt>, "an integer", |value| value.as_whole());

pub fn check_size(bits: u64) -> Result<()> {
    if bits > INTEGER_BITS {
        fail!("the result would have more than {INTEGER_BITS} bits, the limit for an exact integer");
    }
    Ok(())
}

#[inline(always)]
fn combine(a: Value, b: Value, exact: fn(&BigInt, &BigInt) -> Result<BigInt>, inexact: fn(f64, f64) -> f64) -> Result {
    #[cold]
    fn exactly(a: Value, b: Value, exact: fn(&BigInt, &BigInt) -> Result<BigInt>) -> Result {
        Ok(exact(&*a.to::<Cow<BigInt>>()?, &*b.to::<Cow<BigInt>>()?)?.into())
    }
    if a.is_exact_integer() && b.is_exact_integer() {
        exactly(a, b, exact)
    } else {
        Ok(inexact(a.to()?, b.to()?).into())
    }
}

#[inline(never)]
pub fn add(a: Value, b: Value) -> Result {
    a.fixnum_add(b).map_or_else(|| combine(a, b, |a, b| Ok(a + b), |a, b| a + b), Ok)
}

#[inline(never)]
pub fn subtract(a: Value, b: Value) -> Result {
    a.fixnum_subtract(b).map_or_else(|| combine(a, b, |a, b| Ok(a - b), |a, b| a - b), Ok)
}

#[inline(never)]
pub fn multiply(a: Value, b: Value) -> Result {
    let exact = |a: &BigInt, b: &BigInt| check_size(a.bits() + b.bits()).map(|()| a * b);
    a.fixnum_multiply(b).map_or_else(|| combine(a, b, exact, |a, b| a * b), Ok)
}

/// Exact only if both are, and the division leaves no remainder.
#[inline(never)]
pub fn divide(a: Value, b: Value) -> Result {
    match (a.as_fixnum(), b.as_fixnum()) {
        (Some(a), None) if let Some(b) = b.as_float() => Ok((a as f64 / b).into()),
        (_, Some(0)) if a.is_exact_integer() => fail!("division by zero"),
        (Some(a), Some(b)) if a % b == 0 => Ok((a / b).into()),
        (None, _) | (_, None) if a.is_exact_integer() && b.is_exact_integer() => {
            Ok(divide_big(&*a.to::<Cow<_>>()?, &*b.to::<Cow<_>>()?))
        }
        _ => Ok((a.to::<f64>()? / b.to::<f64>()?).into()),
    }
}

fn divide_big(a: &BigInt, b: &BigInt) -> Value {
    if let (quotient, remainder) = a.div_rem(b)
        && remainder.is_zero()
    {
        return quotient.into();
    }
    // Either may be too large for a double, though their ratio is not. An odd last bit stands for all that remains,
    // so that the one rounding goes the right way.
    let shift = a.bits() as i32 - b.bits() as i32 - 64;
    let (quotient, remainder) = (a.magnitude() << (-shift).max(0)).div_rem(&(b.magnitude() << shift.max(0)));
    let leading = quotient.to_u128().expect("at most 65 bits") | u128::from(!remainder.is_zero());
    let magnitude = leading as f64 * 2f64.powi(shift / 2) * 2f64.powi(shift - shift / 2);
    (if a.sign() == b.sign() { magnitude } else { -magnitude }).into()
}

/// An operation on integers, whose result is inexact if an argument is.
pub fn on_integers(a: Value, b: Value, operation: impl FnOnce(&BigInt, &BigInt) -> Result<BigInt>) -> Result {
    let result = Value::from(operation(&*a.to::<Cow<BigInt>>()?, &*b.to::<Cow<BigInt>>()?)?);
    if a.is_exact_integer() && b.is_exact_integer() { Ok(result) } else { result.to::<f64>().map(Value::from) }
}

#[inline(always)]
fn divide_integers(a: Value, b: Value, small: fn(&i64, &i64) -> i64, big: fn(&BigInt, &BigInt) -> BigInt) -> Result {
    match (a.as_fixnum(), b.as_fixnum()) {
        (Some(a), Some(b)) if b != 0 => Ok(small(&a, &b).into()),
        _ => on_integers(a, b, |a, b| if b.is_zero() { Err(Error::new("division by zero")) } else { Ok(big(a, b)) }),
    }
}

pub fn quotient(a: Value, b: Value) -> Result {
    divide_integers(a, b, |a, b| a / b, |a, b| a / b)
}

pub fn remainder(a: Value, b: Value) -> Result {
    divide_integers(a, b, |a, b| a % b, |a, b| a % b)
}

pub fn modulo(a: Value, b: Value) -> Result {
    divide_integers(a, b, Integer::mod_floor, Integer::mod_floor)
}

/// `None` if either is not a number in the sense of NaN.
#[inline(never)]
pub fn compare(a: Value, b: Value) -> Result<Option<Ordering>> {
    const ALWAYS_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let (x, y) = (a.to::<f64>()?, b.to::<f64>()?);
    if x != y || x.abs() < ALWAYS_EXACT {
        return Ok(x.partial_cmp(&y));
    }
    // Rounding to doubles may have hidden a difference. What is not whole here is infinite.
    Ok(Some(match (a.as_whole(), b.as_whole()) {
        (Some(a), Some(b)) => a.cmp(&b),
        (a, b) if x > 0.0 => a.is_none().cmp(&b.is_none()),
        (a, b) => b.is_none().cmp(&a.is_none()),
    }))
}

/// The number that a text spells, with any `#x` and `#e` prefixes.
pub fn parse(text: &str, radix: u32) -> Option<Value> {
    let (mut text, mut radix, mut exactness) = (text, radix, None);
    for _ in 0..2 {
        let [b'#', prefix, ..] = text.as_bytes() else { break };
        match prefix.to_ascii_lowercase() {
            b'b' => radix = 2,
            b'o' => radix = 8,
            b'd' => radix = 10,
            b'x' => radix = 16,
            prefix @ (b'e' | b'i') => exactness = Some(prefix == b'e'),
            _ => return None,
        }
        text = &text[2..];
    }
    let number = match text.split_once('/') {
        Some((_, denominator)) if denominator.starts_with(['+', '-']) => None,
        Some((numerator, denominator)) => {
            divide(parse_integer(numerator, radix)?, parse_integer(denominator, radix)?).ok()
        }
        None if is_integer_text(text, radix) => parse_integer(text, radix),
        None => {
            let float = parse_float(text, radix)?;
            let exact = (exactness == Some(true)).then(|| parse_whole_decimal(text)).flatten();
            Some(exact.unwrap_or_else(|| float.into()))
        }
    }?;
    Some(match exactness {
        Some(true) => number.as_whole().map_or(number, |whole| whole.into_owned().into()),
        Some(false) => number.as_real()?.into(),
        None => number,
    })
}

/// A decimal such as `1.5e23` as an exact integer, if it is whole. A double would lose its later digits.
fn parse_whole_decimal(text: &str) -> Option<Value> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    check_size(4 * u64::from(zeros)).ok()?;
    multiply(parse_integer(&format!("{whole}{fraction}"), 10)?, BigInt::from(10).pow(zeros).into()).ok()
}

pub fn is_integer_text(text: &str, radix: u32) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}

fn parse_integer(text: &str, radix: u32) -> Option<Value> {
    if let Ok(small) = i64::from_str_radix(text, radix) {
        return Some(small.into());
    }
    let digits = is_integer_text(text, radix).then(|| text.trim_start_matches(['+', '-', '0']))?;
    check_size(((digits.len() - 1) as f64 * f64::from(radix).log2()) as u64).ok()?;
    let magnitude = parse_digits(digits.as_bytes(), radix)?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude }.into())
}

/// By halves, since digit after digit takes time in proportion to the square of the length.
fn parse_digits(digits: &[u8], radix: u32) -> Option<BigInt> {
    if digits.len() < 10_000 {
        return BigInt::parse_bytes(digits, radix);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    Some(parse_digits(high, radix)? * BigInt::from(radix).pow(low.len() as u32) + parse_digits(low, radix)?)
}

/// R5RS has four more letters for the exponent, and `#` for a trailing digit that is not known.
fn parse_decimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(|letter| "esfdlESFDL".contains(letter)).unwrap_or((text, "0"));
    let (known, unknown) = digits.split_at(digits.find('#').unwrap_or(digits.len()));
    let is_well_formed = known.contains(|it: char| it.is_ascii_digit()) && unknown.chars().all(|it| "#.".contains(it));
    is_well_formed.then(|| format!("{known}{}e{exponent}", unknown.replace('#', "0")).parse().ok())?
}

fn parse_float(text: &str, radix: u32) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']);
    match unsigned {
        Some(word) if word.eq_ignore_ascii_case("inf.0") => text[..4].parse().ok(),
        Some(word) if word.eq_ignore_ascii_case("nan.0") => Some(f64::NAN),
        _ if radix == 10
            && unsigned.unwrap_or(text).starts_with(|first: char| first.is_ascii_digit() || first == '.') =>
        {
            text.parse().ok().or_else(|| parse_decimal(text))
        }
        _ => None,
    }
}

/// A double is given in the shortest form that reads back, always in decimal.
pub fn to_string(number: Value, radix: u32) -> Option<String> {
    let Some(x) = number.as_float() else {
        return match number.as_fixnum() {
            Some(n) if radix == 10 => Some(n.to_string()),
            _ => number.as_exact().map(|n| n.to_str_radix(radix)),
        };
    };
    Some(match x {
        f64::INFINITY => "+inf.0".to_owned(),
        f64::NEG_INFINITY => "-inf.0".to_owned(),
        _ if x.is_nan() => "+nan.0".to_owned(),
        _ if x != 0.0 && !(1e-7..1e21).contains(&x.abs()) => format!("{x:e}"),
        _ if x.fract() == 0.0 => format!("{x}.0"),
        _ => x.to_string(),
    })
}
