//! Stores of items, and stocks of an amount.

use std::collections::{BTreeMap, VecDeque};

use super::{Event, Host, Id, Scheduler, Wait};

/// The share by which an amount that is not whole may miss, so that three tenths can be taken from 0.3.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone)]
pub struct Store<V> {
    /// `None` for a stock.
    pub items: Option<VecDeque<V>>,
    /// For a store, the number of items.
    pub amount: f64,
    pub capacity: f64,
    /// By ticket.
    pub(super) putters: BTreeMap<u64, Id>,
    pub(super) getters: BTreeMap<u64, Id>,
}

#[inline]
fn is_enough(available: f64, needed: f64) -> bool {
    #[cold]
    fn nearly_is(available: f64, needed: f64) -> bool {
        available.fract() != 0.0 && needed - available <= TOLERANCE * needed
    }
    available >= needed || available > 0.0 && nearly_is(available, needed)
}

impl<V: Copy> Store<V> {
    pub fn of_items(items: VecDeque<V>, capacity: f64) -> Store<V> {
        Store { amount: items.len() as f64, items: Some(items), ..Store::stock(0.0, capacity) }
    }

    pub fn stock(amount: f64, capacity: f64) -> Store<V> {
        Store { items: None, amount, capacity, putters: BTreeMap::new(), getters: BTreeMap::new() }
    }

    #[inline]
    fn has_line(&self) -> bool {
        !(self.putters.is_empty() && self.getters.is_empty())
    }

    /// Returns whether it fits.
    #[inline]
    fn add(&mut self, amount: f64, item: V) -> bool {
        let fits = is_enough(self.capacity - self.amount, amount);
        if fits {
            self.amount = if self.amount + amount < self.capacity { self.amount + amount } else { self.capacity };
            self.items.iter_mut().for_each(|items| items.push_back(item));
        }
        fits
    }

    /// Gives the item, or from a stock `asked`.
    #[inline]
    fn take(&mut self, amount: f64, asked: V) -> Option<V> {
        is_enough(self.amount, amount).then_some(())?;
        self.amount = if amount < self.amount { self.amount - amount } else { 0.0 };
        self.items.as_mut().map_or(Some(asked), VecDeque::pop_front)
    }
}

// An item is an amount of 1. For a stock, `value` is the amount as the host has it.
impl<H: Host> Scheduler<H> {
    /// Returns whether it is done at once. Otherwise the process waits.
    #[inline]
    pub fn put(&mut self, context: &H::Context, store: H::Store, amount: f64, value: H::Value) -> bool {
        let (id, mut state) = (self.running, store.borrow_mut());
        if state.putters.is_empty() && state.add(amount, value) {
            drop(state);
            self.host.observe(context, &self.processes[id as usize], Event::Put { store, value });
            self.serve_store(context, store);
            return true;
        }
        self.running_mut().value = value;
        state.putters.insert(self.begin_wait(id, Wait::Put { store, amount }), id);
        false
    }

    /// Gives `None` if the process waits.
    #[inline]
    pub fn get(&mut self, context: &H::Context, store: H::Store, amount: f64, value: H::Value) -> Option<H::Value> {
        let (id, mut state) = (self.running, store.borrow_mut());
        if state.getters.is_empty()
            && let Some(value) = state.take(amount, value)
        {
            drop(state);
            self.host.observe(context, &self.processes[id as usize], Event::Got { store, value });
            self.serve_store(context, store);
            return Some(value);
        }
        self.running_mut().value = value;
        state.getters.insert(self.begin_wait(id, Wait::Get { store, amount }), id);
        None
    }

    pub(super) fn withdraw_from_store(&mut self, context: &H::Context, store: H::Store, ticket: u64) {
        store.borrow_mut().putters.remove(&ticket);
        store.borrow_mut().getters.remove(&ticket);
        self.serve_store(context, store);
    }

    #[inline(always)]
    fn serve_store(&mut self, context: &H::Context, store: H::Store) {
        if store.borrow().has_line() {
            self.serve_lines(context, store);
        }
        H::store_changed(context, store);
    }

    #[inline(never)]
    fn serve_lines(&mut self, context: &H::Context, store: H::Store) {
        while self.serve_putter(context, store).or_else(|| self.serve_getter(context, store)).is_some() {}
    }

    fn serve_putter(&mut self, context: &H::Context, store: H::Store) -> Option<()> {
        let id = *store.borrow().putters.first_key_value()?.1;
        let process = &self.processes[id as usize];
        let Wait::Put { amount, .. } = process.wait else { return None };
        store.borrow_mut().add(amount, process.value).then_some(())?;
        store.borrow_mut().putters.pop_first();
        self.host.observe(context, process, Event::Put { store, value: process.value });
        self.wake(id, H::MET);
        Some(())
    }

    fn serve_getter(&mut self, context: &H::Context, store: H::Store) -> Option<()> {
        let id = *store.borrow().getters.first_key_value()?.1;
        let process = &self.processes[id as usize];
        let Wait::Get { amount, .. } = process.wait else { return None };
        let value = store.borrow_mut().take(amount, process.value)?;
        store.borrow_mut().getters.pop_first();
        self.host.observe(context, process, Event::Got { store, value });
        self.wake(id, value);
        Some(())
    }
}
