//! Finds the first moment within a step at which a comparison becomes true.
//!
//! The step is cut into *windows*. In each, a quartic is laid through five samples of each gap, and checked against two
//! more. Its Bernstein coefficients enclose it. If they show that the gap keeps its sign, or moves one way only, then the
//! ends of the window tell all. Otherwise the window is halved.

use super::System;
use super::flat::{Flat, Numbers};
use super::step::Step;

/// Shares of a window. The last two are irrational, so that no oscillation can keep in step with them all.
const SAMPLES: [f64; 7] = [0.0, 0.25, 0.5, 0.75, 1.0, 0.112_701_665_379_258, 0.854_101_966_249_685];
const LAST: usize = 4;
/// A search pauses after trying so many windows.
const MOST_WINDOWS: usize = 200;

/// How a comparison stands.
#[derive(Clone, Copy, Default)]
pub struct Gap {
    /// By how much it holds. Below 0 it is false.
    pub excess: f64,
    /// Whether it is false at 0 too.
    pub is_strict: bool,
    /// Within this, it stands on its bound.
    pub tolerance: f64,
    /// How far rounding may have moved the excess.
    pub rounding: f64,
}

impl Gap {
    fn holds(self) -> bool {
        self.excess > 0.0 || self.excess == 0.0 && !self.is_strict
    }

    /// What rounding may do to a polynomial through several samples.
    fn noise(self) -> f64 {
        16.0 * self.rounding
    }
}

/// Whether a comparison may fire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Watch {
    Armed,
    /// It has fired, and has not been false since.
    Spent,
    /// The same, but no edge was taken.
    Declined,
    /// It has been false since it fired, but by so little that the next time may be lost in rounding.
    BarelyArmed,
}

impl Watch {
    pub fn is_armed(self) -> bool {
        matches!(self, Watch::Armed | Watch::BarelyArmed)
    }

    pub fn see(&mut self, gap: Gap) {
        if gap.excess < -1e3 * gap.noise() {
            *self = Watch::Armed;
        } else if gap.excess < -gap.noise() && !self.is_armed() {
            *self = Watch::BarelyArmed;
        }
    }
}

impl Flat for Watch {
    fn write(&self, numbers: &mut Vec<f64>) {
        (*self as usize).write(numbers);
    }

    fn read(numbers: &mut Numbers) -> Option<Watch> {
        [Watch::Armed, Watch::Spent, Watch::Declined, Watch::BarelyArmed].get(usize::read(numbers)?).copied()
    }
}

/// How far a search got, and the comparison that becomes true there, if any.
pub struct Found {
    pub time: f64,
    pub comparison: Option<usize>,
}

#[derive(Default)]
pub struct Samples {
    /// At each of the [`SAMPLES`], a gap for each comparison.
    gaps: [Vec<Gap>; 7],
    probed: Vec<Gap>,
    values: Vec<f64>,
    rates: Vec<f64>,
}

pub struct Search<'a, S> {
    pub system: &'a mut S,
    pub step: &'a Step,
    /// Whether the step is the exact solution.
    pub is_exact: bool,
    pub samples: &'a mut Samples,
}

impl<S: System> Search<'_, S> {
    pub fn gaps_at(&mut self, time: f64) -> Result<&[Gap], S::Error> {
        let Samples { values, probed, .. } = self.samples;
        self.step.values_at(time, values);
        probed.clear();
        self.system.gaps(time, values, probed)?;
        Ok(probed)
    }

    fn sample(&mut self, index: usize, time: f64) -> Result<(), S::Error> {
        self.gaps_at(time)?;
        std::mem::swap(&mut self.samples.gaps[index], &mut self.samples.probed);
        Ok(())
    }

    /// Brings the watches up to the time that it finds, and leaves in `window` a width for the next search.
    pub fn run(&mut self, from: f64, to: f64, window: &mut f64, watches: &mut [Watch]) -> Result<Found, S::Error> {
        let (mut start, mut growth) = (from, 8.0);
        let scale = 1e-100 * window.min(to - from);
        self.sample(0, start)?;
        for tried in 0.. {
            if start >= to || tried >= MOST_WINDOWS && start > from {
                break;
            }
            let narrowest = (16.0 * f64::EPSILON * start.max(scale)).max(f64::MIN_POSITIVE);
            let end = (start + window.max(narrowest)).min(to);
            let can_halve = *window > narrowest && end - start > narrowest;
            let time_at = |index| if index == LAST { end } else { start + SAMPLES[index] * (end - start) };
            let is_settled = match (1..SAMPLES.len()).try_for_each(|index| self.sample(index, time_at(index))) {
                Ok(()) => (0..watches.len()).all(|comparison| is_settled(self.course(comparison))),
                Err(error) if S::is_fatal(&error) || !can_halve && start == from => return Err(error),
                Err(_) if !can_halve => break,
                Err(_) => false,
            };
            if !is_settled && can_halve {
                (*window, growth) = (window.min(end - start) / 2.0, 1.0);
                continue;
            }
            let found = self.first_crossing(start, end, watches)?;
            if found.comparison.is_some() {
                if watches.iter().any(|&watch| watch != Watch::Armed) {
                    watches.iter_mut().zip(self.gaps_at(found.time)?).for_each(|(watch, &gap)| watch.see(gap));
                }
                return Ok(found);
            }
            for (comparison, watch) in watches.iter_mut().enumerate().filter(|(_, watch)| **watch != Watch::Armed) {
                self.course(comparison).into_iter().for_each(|gap| watch.see(gap));
            }
            self.samples.gaps.swap(0, LAST);
            *window = window.max(growth * (end - start));
            (start, growth) = (end, (2.0 * growth).min(8.0));
        }
        Ok(Found { time: start, comparison: None })
    }

    fn course(&self, comparison: usize) -> [Gap; 7] {
        self.samples.gaps.each_ref().map(|gaps| gaps[comparison])
    }

    /// Within a window that is settled.
    fn first_crossing(&mut self, start: f64, end: f64, watches: &[Watch]) -> Result<Found, S::Error> {
        let mut found = Found { time: end, comparison: None };
        for comparison in (0..watches.len()).filter(|&comparison| watches[comparison].is_armed()) {
            let [first, last] = [0, LAST].map(|index| self.samples.gaps[index][comparison]);
            if !has_moved_in(first, last) {
                continue;
            }
            let time = match first.excess < 0.0 {
                true => self.root(comparison, (start, first.excess), (end, last.excess))?,
                false => start,
            };
            let is_real = !self.leads_back(comparison, start, end, last)?
                || self.leads_in(comparison, time, end - start, last)?;
            if is_real && (found.comparison.is_none() || time < found.time) {
                found = Found { time, comparison: Some(comparison) };
            }
        }
        Ok(found)
    }

    /// A solution that only approaches a bound may pass it by its error. The rates then lead back.
    fn leads_back(&mut self, comparison: usize, start: f64, end: f64, gap: Gap) -> Result<bool, S::Error> {
        if self.is_exact || gap.excess > 10.0 * gap.tolerance {
            return Ok(false);
        }
        // A long reach might pass over a peak, so it is tried only if a short one is lost in rounding.
        for reach in [1e-3 * (end - start), end - start] {
            match self.excess_along_rates(comparison, end, reach) {
                Ok(excess) if (excess - gap.excess).abs() <= gap.rounding && reach < end - start => {}
                Ok(excess) => return Ok(excess < gap.excess),
                Err(error) if S::is_fatal(&error) => return Err(error),
                Err(_) => break,
            }
        }
        Ok(false)
    }

    /// They also lead back just after a real peak. But then they carry it well in from the bound, within one window.
    fn leads_in(&mut self, comparison: usize, time: f64, window: f64, gap: Gap) -> Result<bool, S::Error> {
        const SHARE: f64 = 1e-3;
        match self.excess_along_rates(comparison, time, SHARE * window) {
            Ok(excess) => Ok(excess - self.gaps_at(time)?[comparison].excess > SHARE * 10.0 * gap.tolerance),
            Err(error) if S::is_fatal(&error) => Err(error),
            Err(_) => Ok(false),
        }
    }

    /// After going straight on from a time, as the rates there point.
    fn excess_along_rates(&mut self, comparison: usize, time: f64, reach: f64) -> Result<f64, S::Error> {
        let Samples { values, rates, probed, .. } = self.samples;
        self.step.values_at(time, values);
        rates.resize(values.len(), 0.0);
        self.system.rates(time, values, rates)?;
        values.iter_mut().zip(&*rates).for_each(|(value, rate)| *value += reach * rate);
        probed.clear();
        self.system.gaps(time + reach, values, probed)?;
        Ok(probed[comparison].excess)
    }

    /// By the Illinois method, between a time at which the excess is below 0 and a later one at which it is not.
    fn root(&mut self, comparison: usize, mut low: (f64, f64), mut high: (f64, f64)) -> Result<f64, S::Error> {
        const SECANT_ROUNDS: usize = 20;
        let mut was_below = None;
        for round in 0.. {
            if high.1 == 0.0 || low.0.next_up() >= high.0 {
                break;
            }
            let share = if round < SECANT_ROUNDS { low.1 / (low.1 - high.1) } else { 0.5 };
            let time = (low.0 + share * (high.0 - low.0)).max(low.0.next_up()).min(high.0.next_down());
            let excess = self.gaps_at(time)?[comparison].excess;
            let (moved, kept) = if excess < 0.0 { (&mut low, &mut high) } else { (&mut high, &mut low) };
            *moved = (time, excess);
            if was_below.replace(excess < 0.0) == Some(excess < 0.0) {
                kept.1 /= 2.0;
            }
        }
        if self.is_exact { self.roundest(comparison, high.0) } else { Ok(high.0) }
    }

    /// A tank that gains 0.1 an hour holds 0.3 after 3 hours, and not a rounding error sooner.
    fn roundest(&mut self, comparison: usize, time: f64) -> Result<f64, S::Error> {
        let scale = 10f64.powi(12 - time.log10().floor().clamp(-10.0, 12.0) as i32);
        let rounded = (time * scale).round() / scale;
        if rounded == time || (rounded - time).abs() > 16.0 * f64::EPSILON * time.max(1.0) {
            return Ok(time);
        }
        match self.gaps_at(rounded) {
            Ok(gaps) if gaps[comparison].excess.abs() <= gaps[comparison].rounding => Ok(rounded),
            Err(error) if S::is_fatal(&error) => Err(error),
            _ => Ok(time),
        }
    }
}

/// What is within rounding is no movement, and neither is the last bit of an endless approach.
fn has_moved_in(first: Gap, last: Gap) -> bool {
    let least = if last.excess == 0.0 { last.rounding.max(1e-3 * last.tolerance) } else { last.rounding };
    last.excess > last.tolerance || last.holds() && last.excess - first.excess > least
}

/// Whether the comparison changes at most once between the ends of a window.
fn is_settled(gaps: [Gap; 7]) -> bool {
    let [p0, p1, p2, p3, p4, ..] = gaps.map(|gap| gap.excess - gaps[0].excess);
    let coefficients = [
        p0,
        (48.0 * p1 - 36.0 * p2 + 16.0 * p3 - 3.0 * p4) / 12.0,
        (-64.0 * p1 + 120.0 * p2 - 64.0 * p3 + 13.0 * p4) / 18.0,
        (16.0 * p1 - 36.0 * p2 + 48.0 * p3 - 13.0 * p4) / 12.0,
        p4,
    ];
    let misfit_at =
        |index: usize| (bernstein(coefficients, SAMPLES[index]) + gaps[0].excess - gaps[index].excess).abs();
    let (noise, tolerance) = (gaps[0].noise().max(gaps[LAST].noise()), gaps[0].tolerance.max(gaps[LAST].tolerance));
    let misfit = (misfit_at(5).max(misfit_at(6)) - noise).max(0.0);
    let (least, greatest) = bounds(coefficients.into_iter());
    let (range, margin) = (greatest - least, 10.0 * misfit);
    if range + misfit <= noise || range <= margin && misfit <= tolerance {
        return true;
    }
    let (least_rise, greatest_rise) = bounds(coefficients.windows(2).map(|pair| pair[1] - pair[0]));
    let keeps_sign = gaps[0].excess + greatest < -margin || gaps[0].excess + least > margin;
    let is_monotone = least_rise >= margin - noise || greatest_rise <= noise - margin;
    // A kink close to an end hardly shows in the slope, and may yet hide a crossing.
    let are_ends_clear = margin <= tolerance || gaps[0].excess.abs().min(gaps[LAST].excess.abs()) > margin;
    misfit <= 0.01 * range + tolerance && (keeps_sign || is_monotone && are_ends_clear)
}

fn bernstein([b0, b1, b2, b3, b4]: [f64; 5], x: f64) -> f64 {
    let y = 1.0 - x;
    y * y * (b0 * y * y + 4.0 * b1 * x * y) + x * x * (6.0 * b2 * y * y + 4.0 * b3 * x * y + b4 * x * x)
}

fn bounds(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, greatest), it| (least.min(it), greatest.max(it)))
}
