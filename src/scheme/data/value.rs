//! A Scheme value in one machine word.
//!
//! | low bits | the rest of the word |
//! | --- | --- |
//! | `1` | a 63-bit integer |
//! | `10` | a double of ordinary size, rotated so that two exponent bits are the tag |
//! | `00` | a [`Kind`] in six bits, then 56 bits: a constant, a character, an index or an address |

use std::marker::PhantomData;

use super::{BoxedFloat, Pair, Symbol, heap};

/// What a value that is neither a small integer nor an ordinary double is.
pub type Kind = u8;

/// Every kind. Each object type must have one of its own.
pub mod kind {
    use super::Kind;

    macro_rules! enumerate {
        ($number:expr;) => {};
        ($number:expr; $name:ident $($rest:ident)*) => {
            pub const $name: Kind = $number;
            enumerate!($number + 1; $($rest)*);
        };
    }

    enumerate!(0; CONSTANT CHARACTER SYMBOL SHORT_FLOAT PRIMITIVE ACCESSOR
        PAIR TEXT VECTOR RECORD BIG_INTEGER BOXED_FLOAT TABLE QUEUE PORT VALUES CONDITION
        CLOSURE CODE VARIABLE_BOX CONTINUATION SEGMENT GLOBAL ENVIRONMENT SCOPE ALIAS MACRO CLASS INSTANCE SINGLETONS
        FIRST_FREE);

    /// Kinds from here on live on the heap. Those from `FIRST_FREE` on are for the layers above.
    pub const FIRST_OBJECT: Kind = PAIR;
    pub const COUNT: usize = 64;
}

/// Any Scheme value. `==` is `eq?`. See [`heap`] for how long one stays valid.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Value(u64, PhantomData<*const ()>);

/// Moves exponents from 2^-255 to 2^256 into the range whose top two bits are `10`.
const EXPONENT_SHIFT: u64 = 1 << 60;

impl Value {
    pub const UNSPECIFIED: Value = Value::tagged(kind::CONSTANT, 0);
    pub const FALSE: Value = Value::tagged(kind::CONSTANT, 1);
    pub const TRUE: Value = Value::tagged(kind::CONSTANT, 2);
    pub const NIL: Value = Value::tagged(kind::CONSTANT, 3);
    pub const EOF: Value = Value::tagged(kind::CONSTANT, 4);
    /// The content of a variable that has no value yet. Programs never see it.
    pub const UNBOUND: Value = Value::tagged(kind::CONSTANT, 5);

    #[inline(always)]
    const fn from_bits(bits: u64) -> Value {
        Value(bits, PhantomData)
    }

    #[inline(always)]
    pub(super) const fn tagged(kind: Kind, payload: u64) -> Value {
        Value::from_bits(payload << 8 | (kind as u64) << 2)
    }

    #[inline(always)]
    pub(super) fn payload(self, kind: Kind) -> Option<u64> {
        (self.0 as u8 == kind << 2).then_some(self.untagged())
    }

    #[inline(always)]
    pub(super) fn untagged(self) -> u64 {
        self.0 >> 8
    }

    /// The kind and address of a value that lives on the heap.
    #[inline(always)]
    pub(super) fn location(self) -> Option<(Kind, usize)> {
        let kind = self.0 as u8 >> 2;
        (self.0 & 3 == 0 && kind >= kind::FIRST_OBJECT).then_some((kind, (self.0 >> 8) as usize))
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.location().is_some()
    }

    /// The integer, if it fits in 63 bits.
    #[inline(always)]
    pub fn fixnum(n: i64) -> Option<Value> {
        n.checked_add(n).map(|twice| Value::from_bits(twice as u64 | 1))
    }

    #[inline(always)]
    pub const fn small(n: i32) -> Value {
        Value::from_bits((n as i64 * 2 + 1) as u64)
    }

    /// A number of things in memory, which always fits.
    #[inline(always)]
    pub fn count(n: usize) -> Value {
        Value::from_bits((n as u64) << 1 | 1)
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(self.0 as i64 >> 1)
    }

    /// Both words, if both values are fixnums. They compare as the integers do.
    #[inline(always)]
    pub fn fixnum_words(self, other: Value) -> Option<(i64, i64)> {
        (self.0 & other.0 & 1 == 1).then_some((self.0 as i64, other.0 as i64))
    }

    #[inline(always)]
    pub fn fixnum_add(self, other: Value) -> Option<Value> {
        let (a, b) = self.fixnum_words(other)?;
        a.checked_add(b - 1).map(|sum| Value::from_bits(sum as u64))
    }

    #[inline(always)]
    pub fn fixnum_subtract(self, other: Value) -> Option<Value> {
        let (a, b) = self.fixnum_words(other)?;
        a.checked_sub(b - 1).map(|difference| Value::from_bits(difference as u64))
    }

    #[inline(always)]
    pub fn fixnum_multiply(self, other: Value) -> Option<Value> {
        let (a, b) = self.fixnum_words(other)?;
        (a >> 1).checked_mul(b - 1).map(|product| Value::from_bits(product as u64 | 1))
    }

    #[inline(always)]
    pub fn float(x: f64) -> Value {
        Value::ordinary_float(x).unwrap_or_else(|| Value::extreme_float(x))
    }

    /// The double, if it is neither 0, nor very small or large, nor NaN.
    #[inline(always)]
    pub fn ordinary_float(x: f64) -> Option<Value> {
        let word = x.to_bits().wrapping_add(EXPONENT_SHIFT).rotate_left(3);
        (word & 3 == 2).then_some(Value::from_bits(word))
    }

    /// Zero and the infinities fit in a payload; only other very large or small doubles need the heap.
    #[cold]
    #[inline(never)]
    fn extreme_float(x: f64) -> Value {
        match x.to_bits() {
            bits if bits as u8 == 0 => Value::tagged(kind::SHORT_FLOAT, bits >> 8),
            _ => heap::allocate(BoxedFloat(x)).into(),
        }
    }

    #[inline(always)]
    pub fn as_ordinary_float(self) -> Option<f64> {
        (self.0 & 3 == 2).then(|| f64::from_bits(self.0.rotate_right(3).wrapping_sub(EXPONENT_SHIFT)))
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.as_ordinary_float().or_else(|| match self.payload(kind::SHORT_FLOAT) {
            Some(bits) => Some(f64::from_bits(bits << 8)),
            None => self.get::<BoxedFloat>().map(|boxed| boxed.0),
        })
    }

    pub fn as_char(self) -> Option<char> {
        self.payload(kind::CHARACTER).and_then(|code| char::from_u32(code as u32))
    }

    #[inline(always)]
    pub const fn symbol(symbol: Symbol) -> Value {
        Value::tagged(kind::SYMBOL, symbol.index() as u64)
    }

    /// The symbol, which from now on is never freed, so that Rust may keep it anywhere.
    pub fn as_symbol(self) -> Option<Symbol> {
        self.peek_symbol().inspect(|symbol| symbol.pin())
    }

    /// The symbol, for immediate use, or to be kept where the collector visits it.
    #[inline(always)]
    pub fn peek_symbol(self) -> Option<Symbol> {
        self.payload(kind::SYMBOL).map(|index| Symbol::from_index(index as u32))
    }

    #[inline(always)]
    pub fn as_pair(self) -> Option<&'static Pair> {
        self.get()
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    /// Whether the pc-scheme dialect takes the value for false.
    #[inline(always)]
    pub fn is_false_or_nil(self) -> bool {
        self == Value::FALSE || self == Value::NIL
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

impl From<()> for Value {
    #[inline(always)]
    fn from((): ()) -> Value {
        Value::UNSPECIFIED
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(x: f64) -> Value {
        Value::float(x)
    }
}

impl From<char> for Value {
    fn from(character: char) -> Value {
        Value::tagged(kind::CHARACTER, character as u64)
    }
}

impl From<Symbol> for Value {
    #[inline(always)]
    fn from(symbol: Symbol) -> Value {
        Value::symbol(symbol)
    }
}

/// `None` is `#f`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        option.map_or(Value::FALSE, Into::into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_one_word() {
        assert_eq!(size_of::<Value>(), 8);
    }

    #[test]
    fn doubles_of_every_size_come_back_bit_for_bit() {
        for x in [0.0, -0.0, 0.1, -1.5, 1e77, 1.1e78, 1e-77, 1e-300, f64::MAX, 5e-324, f64::INFINITY, f64::NAN] {
            assert_eq!(Value::float(x).as_float().map(f64::to_bits), Some(x.to_bits()));
            assert_eq!(Value::float(x).as_fixnum(), None);
        }
    }

    #[test]
    fn fixnum_arithmetic_stops_at_63_bits() {
        let largest = Value::fixnum(i64::MAX / 2).unwrap();
        assert!(Value::fixnum(i64::MAX / 2 + 1).is_none());
        assert!(largest.fixnum_add(Value::small(1)).is_none());
        assert_eq!(largest.fixnum_subtract(Value::small(1)).and_then(Value::as_fixnum), Some(i64::MAX / 2 - 1));
        assert_eq!(Value::small(-7).fixnum_multiply(Value::small(6)).and_then(Value::as_fixnum), Some(-42));
    }
}
