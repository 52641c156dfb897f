//! Tallies and levels. Each keeps the moments of its values, and a summary of bounded size.
//!
//! In a tally each value weighs 1, and in a level it weighs as long as it lasted. An update takes constant time, and
//! allocates only while the summary grows.

use std::rc::Rc;

use super::buckets::Piece;
use super::summary::{Digest, Observation};
use super::{Batch, Distribution, Number, Summary};

/// A weighted mean, and the weighted sum of squared deviations from it, by West's method.
#[derive(Clone, Copy)]
pub struct Moments {
    pub weight: Number,
    pub mean: Number,
    pub squares: Number,
}

impl Moments {
    const NONE: Moments = Moments { weight: Number::ZERO, mean: Number::ZERO, squares: Number::ZERO };

    /// The weight is above 0.
    #[inline(always)]
    fn add(&mut self, value: Number, weight: Number) {
        match self.mean {
            Number::Inexact(mean) => self.add_inexactly(mean, value.to_f64(), weight.to_f64(), self.weight + weight),
            Number::Exact(_) => self.add_exactly(value, weight),
        }
    }

    /// For a value that has lasted from one time to a later one.
    #[inline(always)]
    fn add_lasting(&mut self, value: Number, since: f64, now: f64) {
        if let (Number::Inexact(mean), Number::Inexact(total)) = (self.mean, self.weight) {
            self.add_inexactly(mean, value.to_f64(), now - since, Number::Inexact(total + (now - since)));
        } else {
            self.add_lasting_exactly(value, since, now);
        }
    }

    #[inline(never)]
    fn add_lasting_exactly(&mut self, value: Number, since: f64, now: f64) {
        self.add(value, Number::from_time(now) - Number::from_time(since));
    }

    #[inline(never)]
    fn add_exactly(&mut self, value: Number, weight: Number) {
        let deviation = value - self.mean;
        self.weight = self.weight + weight;
        self.mean = self.mean + weight * deviation / self.weight;
        self.squares = self.squares + weight * deviation * (value - self.mean);
    }

    /// The same steps, to the last bit, in the plain floats that they come to once the mean is inexact.
    #[inline(always)]
    fn add_inexactly(&mut self, mut mean: f64, value: f64, weight: f64, total: Number) {
        let mut squares = self.squares.to_f64();
        weigh_in(&mut mean, &mut squares, value, weight, total.to_f64());
        *self = Moments { weight: total, mean: Number::Inexact(mean), squares: Number::Inexact(squares) };
    }
}

/// `total` includes the weight.
#[inline(always)]
fn weigh_in(mean: &mut f64, squares: &mut f64, value: f64, weight: f64, total: f64) {
    let pull = weight * (value - *mean);
    *mean += pull / total;
    *squares += pull * (value - *mean);
}

/// What a level has that a tally has not.
#[derive(Clone, Copy)]
pub struct Level {
    pub value: Number,
    /// The time up to which the value has been weighed.
    pub since: f64,
    /// Whether the value is the 0 of a level that was given none.
    pub is_implicit: bool,
}

#[derive(Clone)]
pub struct Collector {
    /// How many values it has been given.
    pub count: u64,
    pub moments: Moments,
    /// The least and the greatest value.
    pub range: Option<(Number, Number)>,
    pub level: Option<Level>,
    /// How often it has been reset, and when it was last reset or started.
    pub resets: u64,
    pub reset_time: f64,
    pub summary: Summary,
    /// Whether the summary lacks the earlier values, since they come from a file that had none.
    pub is_summary_partial: bool,
}

impl Collector {
    pub fn tally() -> Collector {
        Collector {
            count: 0,
            moments: Moments::NONE,
            range: None,
            level: None,
            resets: 0,
            reset_time: 0.0,
            summary: Summary::EMPTY,
            is_summary_partial: false,
        }
    }

    pub fn level(initial: Option<Number>) -> Collector {
        let value = initial.unwrap_or(Number::ZERO);
        let level = Level { value, since: 0.0, is_implicit: initial.is_none() };
        Collector { level: Some(level), range: Some((value, value)), ..Collector::tally() }
    }

    /// Does what [`Collector::add`] does in the usual case, which sets no record and needs no exact arithmetic and no new
    /// room. In any other it changes nothing, and returns `None`.
    #[inline(always)]
    pub fn add_usual(&mut self, value: Number, now: f64) -> Option<()> {
        let Moments { weight, mean: Number::Inexact(mean), squares: Number::Inexact(squares) } = &mut self.moments
        else {
            return None;
        };
        let (least, greatest) = self.range.as_ref()?;
        if value.is_below(*least) || greatest.is_below(value) {
            return None;
        }
        match (&mut self.level, weight) {
            (None, Number::Exact(count)) => {
                self.summary.add_usual(value, 1.0)?;
                *count += 1;
                weigh_in(mean, squares, value.to_f64(), 1.0, *count as f64);
            }
            (Some(Level { value: present, since, is_implicit: false }), Number::Inexact(total)) => {
                if now > *since {
                    self.summary.add_usual(*present, now - *since)?;
                    *total += now - *since;
                    weigh_in(mean, squares, present.to_f64(), now - *since, *total);
                }
                (*present, *since) = (value, now);
            }
            _ => return None,
        }
        self.count += 1;
        Some(())
    }

    /// Gives a tally an observation, or a level its value from now on.
    #[inline(always)]
    pub fn add(&mut self, value: Number, now: f64) {
        self.weigh_until(now);
        match &mut self.level {
            None => {
                self.moments.add(value, Number::ONE);
                self.summary.add(Observation { value: value.to_f64(), weight: 1.0, time: now }, false, self.count);
            }
            Some(level) => {
                if level.is_implicit && self.moments.weight.to_f64() == 0.0 {
                    self.range = None;
                }
                (level.value, level.is_implicit) = (value, false);
            }
        }
        self.count += 1;
        match &mut self.range {
            Some((least, _)) if value.is_below(*least) => *least = value,
            Some((_, greatest)) if greatest.is_below(value) => *greatest = value,
            Some(_) => {}
            None => self.range = Some((value, value)),
        }
    }

    /// Counts the time for which a level's present value has lasted.
    #[inline(always)]
    pub fn weigh_until(&mut self, now: f64) {
        let Some(level) = &mut self.level else { return };
        let since = std::mem::replace(&mut level.since, now);
        if now > since {
            self.moments.add_lasting(level.value, since, now);
            let observation = Observation { value: level.value.to_f64(), weight: now - since, time: now };
            self.summary.add(observation, true, self.count);
        }
    }

    /// Forgets the past. A level keeps its value.
    pub fn restart(&mut self, now: f64) {
        self.count = 0;
        self.moments = Moments::NONE;
        (self.summary, self.is_summary_partial) = (Summary::EMPTY, false);
        self.range = self.level.map(|level| (level.value, level.value));
        self.level = self.level.map(|level| Level { since: now, ..level });
    }

    /// Ends a warm-up.
    pub fn reset(&mut self, now: f64) {
        if let Some(level) = &mut self.level {
            level.is_implicit &= level.since == now;
        }
        self.restart(now);
        self.resets += 1;
        self.reset_time = now;
    }

    /// Reading leaves the collector as it is, so that it changes no later result by a rounding.
    fn moments_at(&self, now: f64) -> Moments {
        let mut moments = self.moments;
        if let Some(level) = self.level.filter(|level| now > level.since) {
            moments.add_lasting(level.value, level.since, now);
        }
        moments
    }

    /// Such a level has been constant, and its statistics need no division.
    fn is_untouched(&self) -> bool {
        self.count == 0 && self.resets == 0
    }

    /// An empty tally has none.
    pub fn mean(&self, now: f64) -> Option<Number> {
        let Moments { weight, mean, .. } = self.moments_at(now);
        if weight.to_f64() <= 0.0 || self.is_untouched() {
            return self.level.map(|level| level.value);
        }
        // A value after an infinite one leaves the running mean as NaN.
        let infinite_end =
            |(least, greatest): (Number, Number)| Some(least + greatest).filter(|it| it.to_f64().is_infinite());
        self.range.filter(|_| mean.to_f64().is_nan()).and_then(infinite_end).or(Some(mean))
    }

    /// The sample variance of a tally, or the variance of a level over time.
    pub fn variance(&self, now: f64) -> Option<Number> {
        let Moments { weight, squares, .. } = self.moments_at(now);
        match self.level {
            Some(_) if weight.to_f64() > 0.0 && !self.is_untouched() => Some(squares / weight),
            Some(_) => Some(Number::ZERO),
            None => (weight.to_f64() > 1.0).then(|| squares / (weight - Number::ONE)),
        }
    }

    /// There is none until some value has weight.
    pub(super) fn digest(&self, now: f64) -> Option<Rc<Digest>> {
        let mut copy = self.clone();
        copy.weigh_until(now);
        copy.summary.into_digest(self.level.is_some())
    }

    /// An empty tally has none. A level that has not lasted yet has its present value.
    pub fn distribution(&self, now: f64) -> Option<Distribution> {
        let pieces = match self.digest(now) {
            Some(digest) => digest.weights.pieces(),
            None => {
                let value = self.level?.value.to_f64();
                vec![Piece { low: value, high: value, weight: 1.0 }]
            }
        };
        Distribution::new(pieces, self.range?)
    }

    /// The means of up to 129 batches, in the order of time.
    pub fn course(&self, now: f64) -> Vec<Batch> {
        self.digest(now).map(|digest| digest.batches.course(now)).unwrap_or_default()
    }

    /// How many observations, or how much time, a full batch of the course holds.
    pub fn batch_weight(&self, now: f64) -> Option<f64> {
        self.digest(now).map(|digest| digest.batches.width)
    }

    /// Whether time has passed between its values, and has never gone back.
    pub fn has_times(&self, now: f64) -> bool {
        let course = self.course(now);
        course.iter().all(|batch| batch.start <= batch.end) && course.iter().any(|batch| batch.start < batch.end)
    }
}

#[cfg(test)]
mod tests {
    use super::Number::{Exact, Inexact};
    use super::*;

    #[test]
    fn a_tally_is_exact_until_a_division_is_not() {
        let mut tally = Collector::tally();
        assert_eq!((tally.mean(0.0), tally.variance(0.0), tally.range), (None, None, None));
        [1, 3, 8].into_iter().for_each(|value| tally.add(Exact(value), 0.0));
        assert_eq!((tally.mean(0.0), tally.variance(0.0)), (Some(Exact(4)), Some(Exact(13))));
        tally.add(Exact(2), 0.0);
        assert_eq!((tally.mean(0.0), tally.range), (Some(Inexact(3.5)), Some((Exact(1), Exact(8)))));
    }

    #[test]
    fn a_small_spread_around_a_large_mean_is_kept() {
        let mut tally = Collector::tally();
        [4.0, 7.0, 13.0, 16.0].into_iter().for_each(|value| tally.add(Inexact(1e9 + value), 0.0));
        assert_eq!(tally.variance(0.0), Some(Inexact(30.0)));
    }

    #[test]
    fn a_level_weighs_by_time_and_keeps_its_value_through_a_reset() {
        let mut level = Collector::level(None);
        level.add(Exact(4), 2.0);
        assert_eq!((level.mean(4.0), level.variance(4.0)), (Some(Exact(2)), Some(Exact(4))));
        level.reset(4.0);
        level.add(Exact(8), 5.0);
        assert_eq!((level.mean(8.0), level.range), (Some(Exact(7)), Some((Exact(4), Exact(8)))));
    }

    #[test]
    fn only_an_implicit_zero_that_never_lasted_is_no_minimum() {
        for (initial, time, least) in [(None, 0.0, 5), (None, 1.0, 0), (Some(Exact(0)), 0.0, 0)] {
            let mut level = Collector::level(initial);
            level.add(Exact(5), time);
            assert_eq!(level.range, Some((Exact(least), Exact(5))));
        }
    }
}
