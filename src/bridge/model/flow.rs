//! What a phase diagram with continuous variables keeps in its state, and how those are read between its events.
//!
//! The state has sigma, phase, `%flow`, `%clock`, and then the continuous variables, which hold their values for the time
//! in `%clock`. `%flow` is a [`Flow`] as a vector of numbers, which is never changed in place, or `()` before the start.
//!
//! The variables follow from the flow, so bringing them up to date changes nothing. The exception is while sigma is
//! `pending`: then the model is *paused*, as it is within a transition, and its next flight will start from them.

use std::cell::Cell;

use super::{Model, State, time};
use crate::continuous::flat::{Flat, flat};
use crate::continuous::{Event, Flight};
use crate::scheme::data::{Symbol, Value, Vector, vector};

const FLOW: usize = 2;
const CLOCK: usize = 3;
pub const FIRST_VARIABLE: usize = 4;

/// Its times are on the clock, except within the flights.
#[derive(Default)]
pub struct Flow {
    pub flight: Flight,
    /// A model in no run looks ahead over the solver's steps. This is its flight as it was at its last event.
    pub earlier: Option<Flight>,
    /// For each variable, its length if it is a vector.
    pub lengths: Vec<Option<usize>>,
    pub phase: usize,
    /// Where the flight began, and where it must end.
    pub origin: f64,
    pub horizon: f64,
    /// The last and the next event of the model. An output step comes before the next event of the flight.
    pub last: f64,
    pub due: f64,
    pub hold: Hold,
    /// For each publication, what was last sent.
    pub sent: Vec<Vec<f64>>,
    pub pile: Pile,
}
flat!(Flow { flight, earlier, lengths, phase, origin, horizon, last, due, hold, sent, pile });

#[derive(Default)]
pub struct Hold {
    /// The time of the last `goto`.
    pub entered: f64,
    pub end: f64,
    /// The end, before a resolution rounded it.
    pub asked_end: f64,
    /// What `e` is at the end, free of the clock's rounding.
    pub final_elapsed: f64,
}
flat!(Hold { entered, end, asked_end, final_elapsed });

/// The latest crossing, and how many came right before it.
#[derive(Default)]
pub struct Pile {
    pub time: f64,
    pub count: usize,
}
flat!(Pile { time, count });

impl Flow {
    /// `None` for what is no flow, or a damaged one.
    pub fn from_value(value: Value) -> Option<Flow> {
        let mut numbers = value.get::<Vector>()?.items().map(|item| item.as_real().unwrap_or(f64::NAN));
        let flow = Flow::read(&mut numbers).filter(|_| numbers.len() == 0)?;
        let size = flow.lengths.iter().map(|length| length.unwrap_or(1)).sum();
        (flow.flight.fits(size) && flow.earlier.iter().all(|earlier| earlier.fits(size))).then_some(flow)
    }

    pub fn time_of_next_event(&self) -> f64 {
        if self.flight.event == Event::Horizon {
            self.horizon
        } else {
            self.horizon.min(self.origin + self.flight.next)
        }
    }

    pub fn is_timeout_due(&self) -> bool {
        self.flight.event == Event::Horizon && self.horizon == self.hold.end && self.horizon <= self.due
    }

    pub fn time_in_flight(&self, time: f64) -> f64 {
        if time >= self.time_of_next_event() { self.flight.next } else { time - self.origin }
    }

    /// Each variable's part of all the values.
    pub fn ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.lengths.iter().scan(0, |end, length| {
            let start = std::mem::replace(end, *end + length.unwrap_or(1));
            Some(start..*end)
        })
    }

    /// Makes the state that of this time, and leaves its values in `values`.
    pub fn show(&self, state: State, time: f64, values: &mut Vec<f64>) {
        self.flight.values_at(self.time_in_flight(time), values);
        self.store(state, values);
        state.clock().set(time.into());
        if let Some(elapsed) = state.hidden_variable(Symbol::HIDDEN_ELAPSED) {
            let Hold { entered, end, final_elapsed, .. } = self.hold;
            elapsed.set(time::to_value(if time == end { final_elapsed } else { time - entered }));
        }
    }

    /// Each vector is a new one, since the program may have kept the last.
    pub fn store(&self, state: State, values: &[f64]) {
        for ((variable, length), range) in state.continuous_variables().zip(&self.lengths).zip(self.ranges()) {
            variable.set(as_variable(&values[range], *length));
        }
    }
}

pub fn as_variable(values: &[f64], length: Option<usize>) -> Value {
    if length.is_some() { vector(values.iter().map(|&value| value.into())) } else { values[0].into() }
}

impl State {
    /// The variable `%flow`, if this is the state of such a model.
    #[inline]
    pub fn flow(self) -> Option<&'static Cell<Value>> {
        let fields = &self.0.shape.fields;
        (fields.len() > CLOCK && fields[FLOW] == Symbol::HIDDEN_FLOW).then(|| self.0.field(FLOW))
    }

    pub fn clock(self) -> &'static Cell<Value> {
        self.0.field(CLOCK)
    }

    /// And all that come after them.
    pub fn continuous_variables(self) -> impl Iterator<Item = &'static Cell<Value>> {
        self.0.fields().skip(FIRST_VARIABLE)
    }

    #[inline]
    pub fn has_flowed(self) -> bool {
        self.flow().is_some_and(|flow| flow.get() != Value::NIL)
    }

    pub fn is_paused(self) -> bool {
        self.sigma().get() == Symbol::PENDING.into()
    }

    /// Has a model that has flowed start a new flight, from its variables as they are.
    #[inline]
    pub fn pause(self) {
        if self.has_flowed() {
            self.sigma().set(Symbol::PENDING.into());
        }
    }
}

impl Model {
    pub fn flow(self) -> Option<Flow> {
        Flow::from_value(self.try_state()?.flow()?.get())
    }

    pub fn is_continuous(self, variable: Symbol) -> bool {
        self.try_state().and_then(State::flow).is_some()
            && self.property("continuous").is_some_and(|names| names.items().any(|name| name == variable.into()))
    }

    /// The state, with any continuous variables as they are at the clock of its run.
    #[inline]
    pub fn present_state(self) -> Option<State> {
        self.catch_up();
        self.try_state()
    }

    #[inline]
    pub fn catch_up(self) {
        if let Some(state) = self.try_state().filter(|state| state.has_flowed() && !state.is_paused()) {
            self.show_present(state);
        }
    }

    #[cold]
    fn show_present(self, state: State) {
        let now = self.node.run().map(|root| root.clock()).filter(|&now| state.clock().get().as_real() != Some(now));
        if let Some(now) = now
            && let Some(flow) = self.flow()
        {
            flow.show(state, now, &mut Vec::new());
            // Once its variables have moved, a copy goes on from there.
            self.set_at_start(false);
        }
    }
}
