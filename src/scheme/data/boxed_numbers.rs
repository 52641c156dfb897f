//! The numbers that do not fit in a [`Value`], and so live on the heap.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::heap::{Tracer, allocate};
use super::{Object, Value, kind, typed};

/// An integer that does not fit in a fixnum.
pub struct BigInteger(pub BigInt);
typed!(BigInteger, kind::BIG_INTEGER, "an integer");

impl Object for BigInteger {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        self.0.bits() as usize / 8
    }

    fn label(&self) -> Cow<'static, str> {
        "integer".into()
    }
}

impl From<BigInt> for Value {
    fn from(n: BigInt) -> Value {
        n.to_i64().and_then(Value::fixnum).unwrap_or_else(|| allocate(BigInteger(n)).into())
    }
}

macro_rules! from_integers {
    ($($type:ty)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(n: $type) -> Value {
                n.to_i64().and_then(Value::fixnum).unwrap_or_else(|| BigInt::from(n).into())
            }
        }
    )*};
}
from_integers!(i32 u32 i64 u64 usize);

/// A double too large or too small to fit beside a tag.
pub struct BoxedFloat(pub f64);
typed!(BoxedFloat, kind::BOXED_FLOAT, "a number", IS_IN_BLOCK);

impl Object for BoxedFloat {
    fn visit(&self, _: &mut Tracer) {}

    fn label(&self) -> Cow<'static, str> {
        "number".into()
    }
}
