//! Converts values to Rust types, or says what was expected.

use super::{Error, Pair, Result, Symbol, Text, Typed, Value, fail};
use crate::scheme::limits::{HEAP_BYTES, LENGTH};

/// A Rust type that an argument can be converted to.
pub trait FromValue: Sized {
    /// What an error says was expected, with its article.
    const EXPECTED: &'static str;

    fn from_value(value: Value) -> Option<Self>;
}

impl Value {
    /// Converts the value, or says what was expected.
    #[inline(always)]
    pub fn to<T: FromValue>(self) -> Result<T> {
        T::from_value(self).ok_or_else(|| Error::expected(T::EXPECTED, self))
    }

    /// Converts each item of a proper list.
    pub fn to_list_of<T: FromValue>(self) -> Result<Vec<T>> {
        self.to::<List>()?.0.items().map(Value::to).collect()
    }
}

/// `from_value!(TYPE, "a thing", |value| OPTION)` implements [`FromValue`].
macro_rules! from_value {
    ($type:ty, $expected:literal, |$value:ident| $conversion:expr) => {
        impl $crate::scheme::data::FromValue for $type {
            const EXPECTED: &'static str = $expected;

            #[inline(always)]
            fn from_value($value: $crate::scheme::data::Value) -> Option<Self> {
                $conversion
            }
        }
    };
}
pub(crate) use from_value;

/// A proper list.
#[derive(Clone, Copy)]
pub struct List(pub Value);

from_value!(Value, "a value", |value| Some(value));
from_value!(bool, "a boolean", |value| Some(value.is_true()));
from_value!(i64, "an exact integer (below 2^62)", |value| value.as_fixnum());
from_value!(usize, "an exact integer from 0 up", |value| value.as_fixnum()?.try_into().ok());
from_value!(char, "a character", |value| value.as_char());
from_value!(Symbol, "a symbol", |value| value.as_symbol());
from_value!(String, "a string", |value| value.get().map(Text::string));
from_value!(List, "a list", |value| value.list_length().map(|_| List(value)));

impl<T: Typed> FromValue for &'static T {
    const EXPECTED: &'static str = T::EXPECTED;

    #[inline(always)]
    fn from_value(value: Value) -> Option<Self> {
        value.get()
    }
}

/// A count that is within [`LENGTH`].
#[derive(Clone, Copy)]
pub struct Length(pub usize);

impl Length {
    pub fn new(length: usize) -> Result<Length> {
        Value::from(length).to()
    }

    /// The count, if a list of that length fits in the heap.
    pub fn pairs(self) -> Result<usize> {
        const MOST: usize = HEAP_BYTES / (2 * size_of::<Pair>());
        if self.0 > MOST {
            fail!("a list may have at most {MOST} items");
        }
        Ok(self.0)
    }
}

impl FromValue for Length {
    const EXPECTED: &str = "an exact length or index from 0 to the limit of 100000000";

    fn from_value(value: Value) -> Option<Length> {
        usize::from_value(value).filter(|&length| length <= LENGTH).map(Length)
    }
}
