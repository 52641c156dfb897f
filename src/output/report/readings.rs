//! The numbers that can be read from a state.

use std::fmt;

use crate::bridge::collectors::CollectorObject;
use crate::bridge::model::{Model, State};
use crate::bridge::processes::{Processes, ResourceRef, StoreRef};
use crate::output::event::variables;
use crate::scheme::data::{FromValue, Queue, Symbol, Value, Vector};

/// A list is counted at every transition, so one that is longer reads as one more than this.
pub const LONGEST_LIST: usize = 2000;
/// So many items of a list or a vector are searched for resources, stores and collectors.
const MOST_ITEMS: usize = 20;

/// A variable, or an item of the list or the vector in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub variable: Symbol,
    pub item: Option<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.40}", self.variable.name())?;
        self.item.map_or(Ok(()), |index| write!(formatter, " {index}"))
    }
}

/// In the order in which a box shows them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    Busy,
    Capacity,
    Waiting,
    Stored,
    QueueLength,
    ListLength,
    Level,
    Processes,
    Number,
}

impl Quantity {
    pub fn name_at(self, place: Place) -> String {
        match self {
            Quantity::Busy => format!("{place} (busy)"),
            Quantity::Capacity => format!("{place} (capacity)"),
            Quantity::Waiting => format!("{place} (queue)"),
            Quantity::Stored | Quantity::Level => format!("{place} (level)"),
            Quantity::QueueLength | Quantity::ListLength => format!("{place} (length)"),
            Quantity::Processes => format!("{place} (count)"),
            Quantity::Number => place.to_string(),
        }
    }
}

/// Visits the variables, and the first items of their lists and vectors.
pub fn each_place(state: State, mut visit: impl FnMut(Place, Value)) {
    for (variable, value) in variables(state) {
        visit(Place { variable, item: None }, value);
        let items = value.items().chain(value.get::<Vector>().into_iter().flat_map(Vector::items));
        items.take(MOST_ITEMS).enumerate().for_each(|(index, item)| visit(Place { variable, item: Some(index) }, item));
    }
}

fn list_length(value: Value) -> Option<usize> {
    let mut pairs = value.pairs();
    let length = pairs.by_ref().take(LONGEST_LIST + 1).count();
    (length > LONGEST_LIST || pairs.rest == Value::NIL).then_some(length)
}

/// A capacity may come as a schedule.
pub fn each_reading(model: Model, state: State, mut read: impl FnMut(Place, Quantity, Value)) {
    if let Some(processes) = Processes::of(model) {
        read(Place { variable: Symbol::new("processes"), item: None }, Quantity::Processes, processes.count().into());
    }
    each_place(state, |place, value| {
        let mut read = |quantity, value: Value| read(place, quantity, value);
        if let Some(resource) = ResourceRef::from_value(value) {
            let (busy, waiting) = resource.busy_and_queue();
            read(Quantity::Busy, busy.into());
            read(Quantity::Capacity, resource.capacity());
            read(Quantity::Waiting, waiting.into());
        } else if let Some(store) = StoreRef::from_value(value) {
            read(Quantity::Stored, store.amount());
        } else if let Some(level) = value.get::<CollectorObject>().and_then(|it| it.read(|it, _| it.level)) {
            read(Quantity::Level, level.value.into());
        } else if let Some(queue) = value.get::<Queue>() {
            read(Quantity::QueueLength, queue.0.borrow().len().into());
        } else if value.is_number() && (place.item.is_none() || model.is_continuous(place.variable)) {
            read(Quantity::Number, value);
        } else if let Some(length) = place.item.is_none().then(|| list_length(value)).flatten() {
            read(Quantity::ListLength, length.into());
        }
    });
}
