//! The course of a system from one discontinuity on, worked out as far as its next event.

use super::crossings::{Found, Gap, Samples, Search, Watch};
use super::flat::{Flat, Numbers, flat};
use super::solver::{Methods, Solver};
use super::step::Step;
use super::{Failure, System, Tolerance};

/// What has not happened by this time never does.
const NEVER: f64 = 1e30;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Event {
    /// Nothing is known beyond this.
    #[default]
    Step,
    Horizon,
    Crossing(usize),
}

impl Flat for Event {
    fn write(&self, numbers: &mut Vec<f64>) {
        match *self {
            Event::Step => 0,
            Event::Horizon => 1,
            Event::Crossing(comparison) => 2 + comparison,
        }
        .write(numbers);
    }

    fn read(numbers: &mut Numbers) -> Option<Event> {
        Some(match usize::read(numbers)? {
            0 => Event::Step,
            1 => Event::Horizon,
            number => Event::Crossing(number - 2),
        })
    }
}

#[derive(Clone, Default)]
pub struct Flight {
    tolerance: Tolerance,
    horizon: f64,
    solver: Solver,
    /// Until the rates have been asked for, it has none.
    step: Step,
    /// Whether the rates are constant, so that the step has no end.
    is_straight: bool,
    /// The time of the latest event.
    reached: f64,
    /// The time of the next event. It may be infinite.
    pub next: f64,
    pub event: Event,
    /// One for each comparison, as at the latest event.
    pub watches: Vec<Watch>,
    /// The same, as at the next event.
    watches_ahead: Vec<Watch>,
    /// The excess of each comparison at the latest event.
    excesses: Vec<f64>,
    window: f64,
}
flat!(Flight {
    tolerance,
    horizon,
    solver,
    step,
    is_straight,
    reached,
    next,
    event,
    watches,
    watches_ahead,
    excesses,
    window
});

/// Room to work in, for one flight.
#[derive(Default)]
pub struct Workspace {
    methods: Methods,
    samples: Samples,
    rates: Vec<f64>,
}

type Outcome<T, S> = Result<T, Failure<<S as System>::Error>>;

impl Flight {
    /// Begins again at time 0. The watches stay as they are, and those that are missing are armed.
    pub fn restart<S: System>(
        &mut self,
        system: &mut S,
        workspace: &mut Workspace,
        values: &[f64],
        tolerance: Tolerance,
        horizon: f64,
    ) -> Outcome<(), S> {
        (self.tolerance, self.horizon, self.reached, self.is_straight) = (tolerance, horizon, 0.0, false);
        (self.step.end.time, self.window) = (0.0, f64::INFINITY);
        values.clone_into(&mut self.step.end.values);
        self.step.end.rates.clear();
        self.step.straighten();
        self.watches.resize(system.comparison_count(), Watch::Armed);
        self.look_ahead(system, workspace)
    }

    /// Whether it is whole, and of so many variables. One that was read from a damaged file may not be.
    pub fn fits(&self, size: usize) -> bool {
        let (Step { polynomials, end, .. }, count) = (&self.step, self.watches.len());
        end.values.len() == size
            && [0, size].contains(&end.rates.len())
            && polynomials.len() == end.rates.len()
            && self.solver.fits(size)
            && self.watches_ahead.len() == count
            && !matches!(self.event, Event::Crossing(comparison) if comparison >= count)
            && (0.0..=self.next).contains(&self.reached)
            && (end.rates.len() == size || self.next == 0.0)
            && self.tolerance.absolute.min(self.tolerance.relative).min(self.window) > 0.0
    }

    /// The nearest time that lies between the latest event and the next.
    fn clamp(&self, time: f64) -> f64 {
        time.clamp(self.reached, self.next)
    }

    pub fn values_at(&self, time: f64, values: &mut Vec<f64>) {
        self.step.values_at(self.clamp(time), values);
    }

    fn search<'a, S>(&'a self, system: &'a mut S, samples: &'a mut Samples) -> Search<'a, S> {
        Search { system, step: &self.step, is_exact: self.is_straight, samples }
    }

    /// Whether the system still gives what it gave when the flight looked ahead.
    pub fn is_up_to_date<S: System>(&self, system: &mut S, workspace: &mut Workspace) -> Result<bool, S::Error> {
        let (end, rates) = (&self.step.end, &mut workspace.rates);
        rates.resize(end.rates.len(), 0.0);
        if !rates.is_empty() {
            system.rates(end.time, &end.values, rates)?;
        }
        if *rates != end.rates || self.excesses.is_empty() {
            return Ok(*rates == end.rates);
        }
        let mut search = self.search(system, &mut workspace.samples);
        Ok(search.gaps_at(self.reached)?.iter().map(|gap| gap.excess).eq(self.excesses.iter().copied()))
    }

    /// Goes to the next event, or to a time before it. It must then look ahead, or restart.
    pub fn go_to<S: System>(&mut self, system: &mut S, workspace: &mut Workspace, time: f64) -> Result<(), S::Error> {
        self.reached = self.clamp(time);
        if self.reached == self.next {
            self.watches.clone_from(&self.watches_ahead);
        }
        self.excesses.clear();
        match self.watches.iter().all(|&watch| watch == Watch::Armed) {
            true => Ok(()),
            false => self.see_gaps(system, workspace).map(drop),
        }
    }

    /// Gives the first comparison that holds by more than the tolerance, and may fire.
    fn see_gaps<S: System>(&mut self, system: &mut S, workspace: &mut Workspace) -> Result<Option<usize>, S::Error> {
        let mut search = Search { system, step: &self.step, is_exact: false, samples: &mut workspace.samples };
        let gaps = if self.watches.is_empty() { &[] } else { search.gaps_at(self.reached)? };
        self.watches.iter_mut().zip(gaps).for_each(|(watch, &gap)| watch.see(gap));
        self.excesses.clear();
        self.excesses.extend(gaps.iter().map(|gap| gap.excess));
        Ok(first_armed(&self.watches, gaps, |gap| gap.excess > gap.tolerance))
    }

    /// Finds the next event.
    pub fn look_ahead<S: System>(&mut self, system: &mut S, workspace: &mut Workspace) -> Outcome<(), S> {
        let holding = self.see_gaps(system, workspace).map_err(Failure::System)?;
        self.watches_ahead.clone_from(&self.watches);
        let found = match holding.filter(|_| self.step.end.rates.is_empty()) {
            None if self.reached < self.horizon => {
                self.go_ahead(system, workspace).or_else(|failure| self.stop_at_bound(system, workspace, failure))?
            }
            comparison => Found { time: self.reached, comparison },
        };
        (self.next, self.event) = match found.comparison {
            _ if found.time >= self.horizon => (self.horizon, Event::Horizon),
            Some(comparison) => (found.time.max(self.reached), Event::Crossing(comparison)),
            None => (found.time, Event::Step),
        };
        Ok(())
    }

    fn go_ahead<S: System>(&mut self, system: &mut S, workspace: &mut Workspace) -> Outcome<Found, S> {
        if !self.is_straight && self.reached >= self.step.end.time {
            self.take_step(system, workspace)?;
        }
        let end = if self.is_straight { self.horizon } else { self.step.end.time };
        if self.watches.is_empty() {
            return Ok(Found { time: end, comparison: None });
        }
        let mut search =
            Search { system, step: &self.step, is_exact: self.is_straight, samples: &mut workspace.samples };
        let found = search.run(self.reached, end.min(NEVER), &mut self.window, &mut self.watches_ahead);
        found
            .map(|found| if found.time < NEVER { found } else { Found { time: end, comparison: None } })
            .map_err(Failure::System)
    }

    fn take_step<S: System>(&mut self, system: &mut S, workspace: &mut Workspace) -> Outcome<(), S> {
        let (is_first, from) = (self.step.end.rates.is_empty(), &mut self.step.end);
        if is_first {
            workspace.rates.resize(from.values.len(), 0.0);
            system.rates(0.0, &from.values, &mut workspace.rates).map_err(Failure::System)?;
            from.rates.clone_from(&workspace.rates);
            self.solver.restart(self.tolerance, from);
        } else if from.time >= NEVER {
            from.rates.fill(0.0);
        }
        // If no rate reads what moves, then none will ever change.
        let moves_a_rate = |(variable, &rate): (usize, &f64)| rate != 0.0 && system.is_read(variable);
        let is_steady = is_first && !system.has_read_time() && !from.rates.iter().enumerate().any(moves_a_rate);
        self.is_straight = is_steady || from.time >= NEVER;
        if is_first || self.is_straight {
            self.step.straighten();
        }
        if self.is_straight {
            self.window = 1.0;
            return Ok(());
        }
        self.solver.advance(system, &mut workspace.methods, self.tolerance, self.horizon, &mut self.step)
    }

    /// The equations may end at a bound, as a square root does at 0. A comparison that stands there has been reached.
    fn stop_at_bound<S: System>(
        &mut self,
        system: &mut S,
        workspace: &mut Workspace,
        failure: Failure<S::Error>,
    ) -> Outcome<Found, S> {
        if self.reached == 0.0 || matches!(&failure, Failure::System(error) if S::is_fatal(error)) {
            return Err(failure);
        }
        let mut search = self.search(system, &mut workspace.samples);
        let gaps = search.gaps_at(self.reached).map_err(Failure::System)?;
        let comparison = first_armed(&self.watches, gaps, |gap| gap.excess.abs() <= gap.tolerance);
        if comparison.is_some() { Ok(Found { time: self.reached, comparison }) } else { Err(failure) }
    }

    #[cfg(test)]
    pub fn is_stiff(&self) -> bool {
        self.solver.is_stiff()
    }
}

fn first_armed(watches: &[Watch], gaps: &[Gap], is_wanted: impl Fn(Gap) -> bool) -> Option<usize> {
    watches.iter().zip(gaps).position(|(watch, &gap)| watch.is_armed() && is_wanted(gap))
}
