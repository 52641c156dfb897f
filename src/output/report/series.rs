//! One number of one model, through the run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::course::{Budget, Course, Range};
use super::readings::{LONGEST_LIST, Place, Quantity};
use crate::bridge::processes::Capacity;
use crate::queueing::UNLIMITED;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{FromValue, Value};

/// After so many changes of a schedule between two transitions, the capacity is unknown until the second.
const MOST_SHIFTS: usize = 10_000;
/// Of a number that is not whole, as the page writes it.
const WIDEST_FRACTION: usize = 8;

/// Those of one model.
pub type AllSeries = IndexMap<(Place, Quantity), Series, FxBuildHasher>;

#[derive(Serialize)]
pub struct Series {
    name: String,
    pub course: Course<Range>,
    pub has_risen: bool,
    pub has_fallen: bool,
    /// Whether it moves in a line from each number to the next, and not in a jump.
    pub is_smooth: bool,
    /// Its least and its greatest number so far.
    #[serde(skip)]
    pub bounds: (f64, f64),
    /// A number above this says only that the true one is above it too.
    ceiling: Option<usize>,
    /// The latest number that it has had.
    #[serde(skip)]
    pub latest: Option<f64>,
    /// How many characters its numbers take at most.
    #[serde(skip)]
    pub width: usize,
    /// A capacity that changes by itself, with the time of its next change. That need not be an event.
    #[serde(skip)]
    schedule: Option<(Rooted, f64)>,
}

impl Series {
    pub fn new(place: Place, quantity: Quantity) -> Series {
        Series {
            name: quantity.name_at(place),
            course: Course::default(),
            has_risen: false,
            has_fallen: false,
            is_smooth: false,
            bounds: (f64::INFINITY, f64::NEG_INFINITY),
            ceiling: (quantity == Quantity::ListLength).then_some(LONGEST_LIST),
            latest: None,
            width: 1,
            schedule: None,
        }
    }

    /// Takes what the model has after a transition, if anything.
    pub fn update(&mut self, time: f64, reading: Option<Value>, budget: &mut Budget) {
        self.follow_schedule(time, budget);
        let schedule = self.schedule.take().filter(|(schedule, _)| Some(schedule.get()) == reading);
        match reading.filter(|value| !value.is_number()).and_then(|value| Some((value, Capacity::from_value(value)?))) {
            Some((value, capacity)) => {
                let change = self.set_capacity(time, capacity, budget);
                self.schedule = Some((schedule.map_or_else(|| Rooted::new(value), |(kept, _)| kept), change));
            }
            None => self.set(time, reading.and_then(Value::as_real), budget),
        }
    }

    /// Makes up for the changes up to this time.
    pub fn follow_schedule(&mut self, time: f64, budget: &mut Budget) {
        let Some((schedule, mut change)) = self.schedule.take() else { return };
        let capacity = Capacity::from_value(schedule.get()).filter(|_| change <= time);
        for shifts in 0..=MOST_SHIFTS {
            match capacity.filter(|_| change <= time) {
                Some(_) if shifts == MOST_SHIFTS => return self.set(change, None, budget),
                Some(capacity) => change = self.set_capacity(change, capacity, budget),
                None => break,
            }
        }
        self.schedule = Some((schedule, change));
    }

    /// Gives the time of its next change.
    fn set_capacity(&mut self, time: f64, capacity: Capacity, budget: &mut Budget) -> f64 {
        let (units, change) = capacity.at(time);
        self.set(time, (units != UNLIMITED).then_some(units as f64), budget);
        change
    }

    pub fn set(&mut self, time: f64, number: Option<f64>, budget: &mut Budget) {
        let number = number.filter(|number| number.is_finite());
        match number.filter(|_| self.is_smooth) {
            // A line must also know where it stops being level.
            Some(number) => self.course.add(time, Range::of(number), budget),
            None => self.course.set(time, number.unwrap_or(f64::NAN), budget),
        }
        let Some(number) = number.filter(|&number| Some(number) != self.latest) else { return };
        let before = self.latest.replace(number).unwrap_or(number);
        self.bounds = (self.bounds.0.min(number), self.bounds.1.max(number));
        self.has_risen |= number > before;
        self.has_fallen |= number < before;
        let digits = (number.abs() as u64).max(1).ilog10() as usize + 1;
        let is_over = self.ceiling.is_some_and(|ceiling| number > ceiling as f64);
        let width = if number.fract() == 0.0 && !is_over { digits } else { digits.max(WIDEST_FRACTION) };
        self.width = self.width.max(width + usize::from(number < 0.0));
    }
}
