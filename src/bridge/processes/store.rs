//! A store or a stock as a Scheme value, with its level.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ops::Deref;

use super::resource::{new_level, replace_object, units};
use crate::bridge::collectors::CollectorObject;
use crate::bridge::kinds;
use crate::bridge::model::time;
use crate::queueing::Store;
use crate::scheme::data::heap::{self, Tracer, allocate};
use crate::scheme::data::{Error, Object, Result, Symbol, Value, fail, from_value, printer, typed};
use crate::scheme::vm::Vm;
use crate::statistics::Number;

#[derive(Clone, Copy)]
pub struct Amount(pub Value, pub f64);

from_value!(Amount, "a finite amount from 0 up", |value| {
    value.as_real().filter(|amount| (0.0..f64::INFINITY).contains(amount)).map(|amount| Amount(value, amount))
});

#[derive(Clone)]
pub struct StoreObject {
    state: RefCell<Store<Value>>,
    pub(super) name: Cell<Symbol>,
    /// The `Processes` that may use it.
    pub(super) owner: Cell<Value>,
    pub level: Cell<&'static CollectorObject>,
    /// What the level was last told.
    pub(super) recorded: Cell<f64>,
    /// Whether all amounts so far have been exact, so that the level is.
    pub(super) is_exact: Cell<bool>,
    /// For how many items the heap has been charged.
    charged: Cell<f64>,
}
typed!(StoreObject, kinds::STORE, "a store or a stock");

#[derive(Clone, Copy)]
pub struct StoreRef(pub &'static StoreObject);

from_value!(StoreRef, "a store or a stock", |value| value.get().map(StoreRef));

impl StoreRef {
    pub(super) fn store(vm: &Vm, name: Symbol, capacity: Value) -> Result<StoreRef> {
        let expected = || Error::expected("a whole number from 1 up, or inf, as the capacity of a store", capacity);
        let capacity =
            units(capacity).filter(|&units| units > 0).and(time::from_value(capacity)).ok_or_else(expected)?;
        Ok(StoreRef::new(vm, name, Store::of_items(VecDeque::new(), capacity), true))
    }

    pub(super) fn stock(vm: &Vm, name: Symbol, Amount(given, amount): Amount, capacity: Value) -> Result<StoreRef> {
        let Some(capacity) = time::from_value(capacity).filter(|&capacity| capacity >= amount) else {
            let (amount, capacity) = (printer::write(given), printer::brief(capacity));
            fail!("a stock that starts with {amount} needs a capacity of at least that, but has {capacity}");
        };
        Ok(StoreRef::new(vm, name, Store::stock(amount, capacity), given.as_fixnum().is_some()))
    }

    fn new(vm: &Vm, name: Symbol, state: Store<Value>, is_exact: bool) -> StoreRef {
        StoreRef(allocate(StoreObject {
            level: new_level(vm, number(state.amount, is_exact)).into(),
            recorded: state.amount.into(),
            state: state.into(),
            name: name.into(),
            owner: Value::FALSE.into(),
            is_exact: is_exact.into(),
            charged: 0.0.into(),
        }))
    }

    pub fn name(self) -> Symbol {
        self.0.name.get()
    }

    /// The number of its items, or its amount.
    pub fn amount(self) -> Value {
        number(self.borrow().amount, self.0.is_exact.get()).into()
    }

    #[inline]
    pub(super) fn is_stock(self) -> bool {
        self.borrow().items.is_none()
    }

    /// An amount that is to be put into this stock, or taken from it.
    pub(super) fn checked_amount(self, given: Value) -> Result<f64> {
        let (Amount(_, amount), capacity) = (given.to()?, self.borrow().capacity);
        if amount > capacity {
            let (amount, capacity) = (printer::write(given), time::to_string(capacity));
            fail!("an amount of {amount} is above the capacity of {}, which is {capacity}", self.name());
        }
        self.0.is_exact.update(|is_exact| is_exact && given.as_fixnum().is_some());
        Ok(amount)
    }

    #[inline]
    pub(super) fn record_level(self, vm: &Vm) {
        let amount = self.borrow().amount;
        if self.0.recorded.replace(amount) != amount {
            self.0.level.get().add(vm, number(amount, self.0.is_exact.get()));
        }
        if amount > self.0.charged.get() && !self.is_stock() {
            self.0.charged.set(2.0 * amount);
            heap::charge(self.0.extra_bytes());
        }
    }
}

#[inline]
fn number(amount: f64, is_exact: bool) -> Number {
    if is_exact { Number::from_time(amount) } else { Number::Inexact(amount) }
}

impl Object for StoreObject {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.name.get().into(), self.owner.get(), self.level.get().into()]);
        tracer.visit_all(self.state.borrow().items.iter().flatten().copied());
    }

    fn extra_bytes(&self) -> usize {
        self.state.borrow().items.as_ref().map_or(0, VecDeque::capacity) * size_of::<Value>()
    }

    fn label(&self) -> Cow<'static, str> {
        let state = self.state.borrow();
        let kind = if state.items.is_some() { "store" } else { "stock" };
        let level = printer::write(number(state.amount, self.is_exact.get()).into());
        let capacity =
            if state.capacity.is_finite() { format!("/{}", time::to_string(state.capacity)) } else { String::new() };
        format!("{kind} {} level={level}{capacity}", self.name.get()).into()
    }

    fn is_container(&self) -> bool {
        true
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(self.clone()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.owner.set(replace(self.owner.get()));
        replace_object(&self.level, replace);
        self.state.borrow_mut().items.iter_mut().flatten().for_each(|item| *item = replace(*item));
    }
}

impl Deref for StoreRef {
    type Target = RefCell<Store<Value>>;

    #[inline(always)]
    fn deref(&self) -> &RefCell<Store<Value>> {
        &self.0.state
    }
}

impl From<StoreRef> for Value {
    fn from(store: StoreRef) -> Value {
        store.0.into()
    }
}
