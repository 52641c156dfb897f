//! A number that stays an exact integer for as long as it can, so that the mean of 1, 3 and 8 is 4 and not 4.0.

use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Exact(i64),
    Inexact(f64),
}

impl Number {
    pub const ZERO: Number = Number::Exact(0);
    pub const ONE: Number = Number::Exact(1);

    /// A whole time is exact.
    #[inline]
    pub fn from_time(time: f64) -> Number {
        let whole = time as i64;
        if whole as f64 == time { Number::Exact(whole) } else { Number::Inexact(time) }
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Number::Exact(integer) => integer as f64,
            Number::Inexact(real) => real,
        }
    }

    #[inline]
    pub fn is_below(self, other: Number) -> bool {
        match (self, other) {
            (Number::Exact(a), Number::Exact(b)) => a < b,
            _ => self.to_f64() < other.to_f64(),
        }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $exactly:expr;)*) => {$(
        impl $operator for Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: Number) -> Number {
                match (self, other) {
                    (Number::Exact(a), Number::Exact(b)) if let Some(result) = $exactly(a, b) => Number::Exact(result),
                    _ => Number::Inexact(self.to_f64().$method(other.to_f64())),
                }
            }
        }
    )*};
}

operators! {
    Add add i64::checked_add;
    Sub sub i64::checked_sub;
    Mul mul i64::checked_mul;
    Div div |a: i64, b| (a.checked_rem(b)? == 0).then(|| a / b);
}
