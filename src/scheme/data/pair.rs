//! Pairs, and the lists that are made of them.

use std::borrow::Cow;
use std::cell::Cell;

use super::heap::{self, Tracer};
use super::{FromValue, Object, Position, Value, kind, typed};

/// One that the reader made has two positions as its tail.
pub struct Pair {
    pub car: Cell<Value>,
    pub cdr: Cell<Value>,
}
typed!(Pair, kind::PAIR, "a pair", IS_IN_BLOCK);

impl Pair {
    #[inline(always)]
    fn position(&self, index: usize) -> Position {
        // SAFETY: only `cons_at` gives a pair a tail.
        let position = heap::has_tail(self).then(|| unsafe { heap::tail(self, 2) }[index].get());
        position.and_then(Position::from_value).unwrap_or(Position::NONE)
    }

    /// Where the reader found the list that starts here.
    #[inline]
    pub fn list_position(&self) -> Position {
        self.position(0)
    }

    #[inline]
    pub fn car_position(&self) -> Position {
        self.position(1)
    }
}

#[inline]
pub fn cons(car: Value, cdr: Value) -> Value {
    heap::allocate(Pair { car: car.into(), cdr: cdr.into() }).into()
}

pub fn cons_at(car: Value, cdr: Value, list_position: Position, car_position: Position) -> Value {
    let positions = [list_position, car_position];
    if positions == [Position::NONE; 2] {
        return cons(car, cdr);
    }
    heap::allocate_with_tail(Pair { car: car.into(), cdr: cdr.into() }, 2, positions.map(Value::from)).into()
}

/// `(form . position)`, which keeps the text of the position even if the form is an atom.
pub fn placed(form: Value, position: Position) -> Value {
    cons_at(form, position.into(), Position::NONE, position)
}

#[inline]
pub fn list<V: Into<Value>>(items: impl IntoIterator<Item = V>) -> Value {
    list_onto(items, Value::NIL)
}

/// A list of the items that ends in `tail`.
#[inline]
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
        Some(SHORT + rest.long_list_length()?)
    }

    #[cold]
    fn long_list_length(self) -> Option<usize> {
        let mut pairs = self.pairs();
        let length = pairs.by_ref().count();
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
}

impl Object for Pair {
    #[inline(always)]
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.cdr.get());
        tracer.visit(self.car.get());
        tracer.visit_position(self.list_position().or(self.car_position()));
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
