//! The basic heap objects: pairs, strings, vectors, large numbers and multiple values.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::heap::{Tracer, allocate};
use super::object::{Object, typed};
use super::source::Position;
use super::value::{Value, kind};

pub struct Pair {
    pub car: Cell<Value>,
    pub cdr: Cell<Value>,
    /// Where the reader found the list that starts here.
    pub list_position: Position,
    pub car_position: Position,
}
typed!(Pair, kind::PAIR, "a pair", SHARES_BOX);

#[inline]
pub fn cons(car: Value, cdr: Value) -> Value {
    cons_at(car, cdr, Position::NONE, Position::NONE)
}

#[inline]
pub fn cons_at(car: Value, cdr: Value, list_position: Position, car_position: Position) -> Value {
    allocate(Pair { car: car.into(), cdr: cdr.into(), list_position, car_position }).into()
}

pub fn list<V: Into<Value>>(items: impl IntoIterator<Item = V>) -> Value {
    list_onto(items, Value::NIL)
}

/// A list of the items that ends in `tail`.
pub fn list_onto<V: Into<Value>>(items: impl IntoIterator<Item = V>, tail: Value) -> Value {
    let head = Cell::new(tail);
    let mut end = &head;
    for item in items {
        let pair = cons(item.into(), tail);
        end.set(pair);
        end = &pair.as_pair().expect("just made").cdr;
    }
    head.get()
}

/// Walks the pairs of a list. It stops, after going round at most a few times, if the list is circular.
#[derive(Clone)]
pub struct Pairs {
    /// What is left: `()` at the end of a proper list.
    pub rest: Value,
    landmark: Value,
    steps: usize,
}

impl Iterator for Pairs {
    type Item = &'static Pair;

    #[inline]
    fn next(&mut self) -> Option<&'static Pair> {
        let pair = self.rest.as_pair().filter(|_| self.rest != self.landmark)?;
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.landmark = self.rest;
        }
        self.rest = pair.cdr.get();
        Some(pair)
    }
}

impl Value {
    #[inline]
    pub fn pairs(self) -> Pairs {
        Pairs { rest: self, landmark: Value::UNBOUND, steps: 0 }
    }

    #[inline]
    pub fn items(self) -> impl Iterator<Item = Value> + Clone {
        self.pairs().map(|pair| pair.car.get())
    }

    /// The length, if this is a proper list.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        // Most lists end before it is worth looking for a circle.
        const SHORT: usize = 1000;
        let mut rest = self;
        for length in 0..SHORT {
            match rest.as_pair() {
                Some(pair) => rest = pair.cdr.get(),
                None => return (rest == Value::NIL).then_some(length),
            }
        }
        std::hint::cold_path();
        let mut pairs = rest.pairs();
        let length = SHORT + pairs.by_ref().count();
        (pairs.rest == Value::NIL).then_some(length)
    }

    /// What follows the last pair, or some pair if the list is circular.
    pub fn list_end(self) -> Value {
        let mut pairs = self.pairs();
        pairs.by_ref().for_each(drop);
        pairs.rest
    }

    /// The items, if this is a proper list.
    pub fn to_vec(self) -> Option<Vec<Value>> {
        let mut pairs = self.pairs();
        let items = pairs.by_ref().map(|pair| pair.car.get()).collect();
        (pairs.rest == Value::NIL).then_some(items)
    }

    /// The car and the cdr, if this is a pair.
    #[inline]
    pub fn split(self) -> Option<(Value, Value)> {
        self.as_pair().map(|pair| (pair.car.get(), pair.cdr.get()))
    }

    pub fn as_string(self) -> Option<String> {
        self.get::<Text>().map(Text::string)
    }
}

impl Object for Pair {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.cdr.get());
        tracer.visit(self.car.get());
    }

    fn label(&self) -> Cow<'static, str> {
        "pair".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(cons(self.car.get(), self.cdr.get()))
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.car.set(replace(self.car.get()));
        self.cdr.set(replace(self.cdr.get()));
    }
}

/// Names and numbers are short, and need no allocation of their own.
pub type Characters = SmallVec<[char; 10]>;

/// A mutable string.
pub struct Text(pub RefCell<Characters>);
typed!(Text, kind::TEXT, "a string", SHARES_BOX);

pub fn text(characters: impl IntoIterator<Item = char>) -> Value {
    Characters::from_iter(characters).into()
}

impl From<Characters> for Value {
    fn from(characters: Characters) -> Value {
        allocate(Text(RefCell::new(characters))).into()
    }
}

impl Text {
    pub fn string(&self) -> String {
        self.0.borrow().iter().collect()
    }
}

impl Object for Text {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        let characters = self.0.borrow();
        if characters.spilled() { size_of_val(&characters[..]) } else { 0 }
    }

    fn label(&self) -> Cow<'static, str> {
        "string".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(text(self.0.borrow().iter().copied()))
    }
}

impl From<&str> for Value {
    fn from(string: &str) -> Value {
        text(string.chars())
    }
}

impl From<String> for Value {
    fn from(string: String) -> Value {
        text(string.chars())
    }
}

pub struct Vector(pub Box<[Cell<Value>]>);
typed!(Vector, kind::VECTOR, "a vector");

pub fn vector(items: impl IntoIterator<Item = Value>) -> Value {
    allocate(Vector(items.into_iter().map(Cell::new).collect())).into()
}

impl Vector {
    pub fn items(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        self.0.iter().map(Cell::get)
    }
}

impl Object for Vector {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.items());
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn label(&self) -> Cow<'static, str> {
        "vector".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(vector(self.items()))
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.0.iter().for_each(|slot| slot.set(replace(slot.get())));
    }
}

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
typed!(BoxedFloat, kind::BOXED_FLOAT, "a number");

impl Object for BoxedFloat {
    fn visit(&self, _: &mut Tracer) {}

    fn label(&self) -> Cow<'static, str> {
        "number".into()
    }
}

/// What `values` returns for any number of values but one.
pub struct Values(pub Vec<Value>);
typed!(Values, kind::VALUES, "multiple values");

impl Object for Values {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.0.iter().copied());
    }

    fn label(&self) -> Cow<'static, str> {
        "values".into()
    }

    fn parts(&self) -> Vec<Value> {
        self.0.clone()
    }
}
