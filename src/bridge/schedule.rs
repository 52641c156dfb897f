//! Schedules: values that change at given times, perhaps over and over.
//!
//! A schedule is a record, so it is copied, compared and saved as any data. It holds only the times at which the value
//! really changes. With a period, each repetition of the pattern is a *cycle*, and the first is cycle 0.

use std::cell::Cell;

use crate::bridge::model::time;
use crate::scheme::data::{Record, Result, Shape, Symbol, Value, Vector, equal, fail, from_value, printer, vector};

thread_local! {
    static SHAPE: Cell<Option<&'static Shape>> = const { Cell::new(None) };
}

fn shape() -> &'static Shape {
    SHAPE.get().unwrap_or_else(|| {
        let shape =
            Shape::new(Symbol::new("schedule"), &["times", "values", "period", "running-totals"].map(Symbol::new));
        SHAPE.set(Some(shape));
        shape
    })
}

/// A view of a schedule's record, which must be kept alive meanwhile.
#[derive(Clone, Copy)]
pub struct Schedule {
    times: &'static Vector,
    values: &'static Vector,
    period: Option<f64>,
    /// If all values are rates: their integral from the first time to each time, and to the end of the period.
    totals: Option<&'static Vector>,
}

from_value!(Schedule, "a schedule", |value| Schedule::of(value));

/// The time during which one value holds.
#[derive(Clone, Copy)]
struct Stretch {
    cycle: f64,
    index: usize,
}

pub fn is_same(a: Value, b: Value) -> bool {
    equal(a, b) || a.as_float().or(b.as_float()).is_some() && a.as_real() == b.as_real()
}

fn as_rate(value: Value) -> Option<f64> {
    value.as_real().filter(|rate| (0.0..f64::INFINITY).contains(rate))
}

fn real(number: &Cell<Value>) -> f64 {
    number.get().as_real().unwrap_or(f64::NAN)
}

/// Three periods of 0.1 end just after 0.3, which was meant to be the same time.
fn has_come(start: f64, time: f64) -> bool {
    start <= time || start - time <= 4.0 * f64::EPSILON * start.abs() && start.fract() != 0.0
}

fn check(times: &[f64], values: &[Value], period: Option<f64>) -> Result<()> {
    let (Some(&first), Some(&last)) = (times.first(), times.last()) else { fail!("the list of times is empty") };
    if times.len() != values.len() {
        fail!("each time needs one value, but the lists have {} and {} items", times.len(), values.len());
    }
    if let Some(&time) = times.iter().find(|time| !time.is_finite()) {
        fail!("the times must be finite, but one is {}", time::to_string(time));
    }
    if let Some(pair) = times.windows(2).find(|pair| pair[0] >= pair[1]) {
        fail!("the times must rise, but {} follows {}", time::to_string(pair[1]), time::to_string(pair[0]));
    }
    match period {
        Some(period) if !(period > 0.0 && period.is_finite()) => {
            fail!("the period must be finite and above 0, but is {}", time::to_string(period))
        }
        Some(period) if last >= first + period => {
            let (end, last) = (time::to_string(first + period), time::to_string(last));
            fail!("the pattern starts again at {end}, so all times must be before that, but one is {last}")
        }
        _ => Ok(()),
    }
}

fn totals(times: &[f64], values: &[Value], period: Option<f64>) -> Option<Value> {
    let rates: Vec<f64> = values.iter().copied().map(as_rate).collect::<Option<_>>()?;
    let ends = times[1..].iter().copied().chain(period.map(|period| times[0] + period));
    let mut totals = vec![0.0];
    for (index, end) in ends.enumerate() {
        totals.push(totals[index] + rates[index] * (end - times[index]));
    }
    Some(vector(totals.into_iter().map(Value::from)))
}

impl Schedule {
    /// A new record.
    pub fn make(times: &[f64], values: &[Value], period: Option<f64>) -> Result {
        check(times, values, period)?;
        let mut changes: Vec<_> = times.iter().copied().zip(values.iter().copied()).collect();
        changes.dedup_by(|later, earlier| is_same(later.1, earlier.1));
        let (times, values): (Vec<_>, Vec<_>) = changes.into_iter().unzip();
        let period = period.filter(|_| times.len() > 1);
        let fields = [
            vector(times.iter().copied().map(time::to_value)),
            vector(values.iter().copied()),
            period.map(time::to_value).into(),
            totals(&times, &values, period).into(),
        ];
        Ok(Record::allocate(shape(), fields).into())
    }

    pub fn of(value: Value) -> Option<Schedule> {
        let record = value.get::<Record>().filter(|record| std::ptr::eq(record.shape, shape()))?;
        let [times, values, period, totals] = std::array::from_fn(|index| record.field(index).get());
        let schedule =
            Schedule { times: times.get()?, values: values.get()?, period: period.as_real(), totals: totals.get() };

        // The record may come from a file that was edited.
        let count = schedule.times.0.len();
        let totals_fit = schedule.totals.is_none_or(|it| it.0.len() == count + usize::from(schedule.period.is_some()));
        let least_count = if schedule.period.is_some() { 2 } else { 1 };
        (count >= least_count && schedule.values.0.len() == count && totals_fit).then_some(schedule)
    }

    pub fn times(self) -> impl ExactSizeIterator<Item = Value> + Clone {
        self.times.items()
    }

    pub fn values(self) -> impl ExactSizeIterator<Item = Value> + Clone {
        self.values.items()
    }

    pub fn period(self) -> Option<f64> {
        self.period
    }

    pub fn value_at(self, time: f64) -> Value {
        self.value(self.stretch_at(time))
    }

    /// The first time after this one at which the value changes, or infinity.
    pub fn next_change(self, time: f64) -> f64 {
        let present = self.stretch_at(time);
        let Some(mut next) = self.after(present) else { return f64::INFINITY };
        // Only a cycle's last value can be the same as the one that follows it.
        if next.index == 0 && is_same(self.value(present), self.value(next)) {
            next.index = 1;
        }
        self.start(next).max(time.next_up())
    }

    /// How long it takes from `time` until the integral of the values exceeds `amount`. That may be infinity.
    pub fn time_to_gather(self, amount: f64, time: f64) -> Result<f64> {
        let Some(Vector(totals)) = self.totals else {
            let culprit = self.values().find(|&value| as_rate(value).is_none());
            fail!("a rate must be a finite number from 0 up, but the schedule has {}", printer::brief(culprit.into()));
        };
        let rate = |stretch| as_rate(self.value(stretch)).unwrap_or(0.0);
        let duration = |amount: f64, stretch| if rate(stretch) > 0.0 { amount / rate(stretch) } else { f64::INFINITY };

        let present = self.stretch_at(time);
        let Some(next) = self.after(present) else { return Ok(duration(amount, present)) };
        let within_present = rate(present) * (self.start(next) - time).max(0.0);
        if amount < within_present {
            return Ok(duration(amount, present));
        }

        // From here on, the amount counts from the start of a cycle.
        let (mut cycle, mut amount) = (next.cycle, amount - within_present + real(&totals[next.index]));
        if self.period.is_some() {
            let each_cycle = real(&totals[totals.len() - 1]);
            let rest = amount % each_cycle;
            (cycle, amount) = (cycle + ((amount - rest) / each_cycle).round(), rest);
        }
        let index = totals[1..self.times.0.len()].partition_point(|total| real(total) <= amount);
        let last = Stretch { cycle, index };
        let gap = (self.start(last) - time).max(0.0) + duration(amount - real(&totals[index]), last);
        Ok(if gap.is_nan() { f64::INFINITY } else { gap })
    }

    fn value(self, stretch: Stretch) -> Value {
        self.values.0[stretch.index].get()
    }

    /// Every look-up goes by this one sum, so that they agree however it is rounded.
    fn in_cycle(self, cycle: f64, time: &Cell<Value>) -> f64 {
        real(time) + cycle * self.period.unwrap_or(0.0)
    }

    fn start(self, stretch: Stretch) -> f64 {
        self.in_cycle(stretch.cycle, &self.times.0[stretch.index])
    }

    fn after(self, Stretch { cycle, index }: Stretch) -> Option<Stretch> {
        if index + 1 < self.times.0.len() {
            return Some(Stretch { cycle, index: index + 1 });
        }
        self.period.map(|_| Stretch { cycle: cycle + 1.0, index: 0 })
    }

    fn stretch_at(self, time: f64) -> Stretch {
        let (first, later) = (&self.times.0[0], &self.times.0[1..]);
        let Some(period) = self.period else {
            return Stretch { cycle: 0.0, index: later.partition_point(|start| real(start) <= time) };
        };
        // The division may be off by one.
        let guess = ((time - real(first)) / period).floor();
        let begun = [guess + 1.0, guess].into_iter().find(|&cycle| has_come(self.in_cycle(cycle, first), time));
        let cycle = begun.unwrap_or(guess - 1.0).max(0.0);
        Stretch { cycle, index: later.partition_point(|start| has_come(self.in_cycle(cycle, start), time)) }
    }
}
