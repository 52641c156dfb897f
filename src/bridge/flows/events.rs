//! Takes a flight to an event of its model.

use super::Session;
use super::session::{Solving, Work};
use crate::bridge::model::time;
use crate::continuous::{Event, Failure, Flight, Watch, Workspace};
use crate::scheme::data::{Result, Symbol, Value, fail, printer};
use crate::scheme::runtime::warnings::warn_once;

/// So many crossings in a row, each within this share of the clock after the last, have piled up.
const MOST_IN_PILE: usize = 10_000;
const PILE_WIDTH: f64 = 1e-11;
/// A crossing that takes some time counts as so many. Flights that shrink must be noticed while they can still be found.
const WEIGHT_OF_FLIGHT: usize = 250;

impl Session<'_> {
    /// Goes to the next event. Gives `timeout`, or the number of the comparison that fires, with the model paused for
    /// the edge. Anything else is dealt with here, and gives `#f`.
    pub fn take_event(&mut self) -> Result {
        let flow = &self.work.flow;
        let (time, event, is_timeout) = (flow.due, flow.flight.event, flow.is_timeout_due());
        if flow.time_of_next_event() > time {
            // This is an output step.
            self.undo_skipped_steps();
            return self.schedule(time, false).map(|()| Value::FALSE);
        } else if time.is_infinite() {
            fail!("{} has no next event", self.model.brief_path());
        }
        let is_up_to_date = self.warn_unless_up_to_date()?;
        self.work.flow.earlier = None;
        self.pause_at(time)?;
        // By hand, a model can be taken ahead of its run.
        let is_on_time = self.model.node.run().is_none_or(|root| root.clock() == time);
        match event {
            Event::Horizon if is_timeout => return Ok(Symbol::new("timeout").into()),
            Event::Crossing(number) if is_up_to_date && number < self.equations().comparisons.len() => {
                self.count_crossing(number, time)?;
                self.work.flow.flight.watches[number] = Watch::Spent;
                return self.put_on_bound(number).map(|()| number.into());
            }
            Event::Crossing(_) | Event::Step if is_up_to_date && is_on_time => {
                if let Event::Crossing(number) = event {
                    self.count_crossing(number, time)?;
                    self.publish()?;
                }
                self.solve(time, |Solving { flight, mut system, workspace, .. }| {
                    flight.look_ahead(&mut system, workspace)
                })?;
                self.schedule(time, false)?;
            }
            _ => self.plan(false)?,
        }
        Ok(Value::FALSE)
    }

    /// Pauses the model for an input, which comes so long after its last event.
    pub fn take_input(&mut self, elapsed: f64) -> Result<()> {
        let flow = &self.work.flow;
        let by_hand = if elapsed >= flow.due - flow.last { flow.due } else { flow.last + elapsed };
        self.warn_unless_up_to_date()?;
        self.interrupt(self.model.node.run().map_or(by_hand, |root| root.clock()))
    }

    /// Pauses the model where it stands, for a change from outside.
    pub fn pause(&mut self) -> Result<()> {
        let shown = self.state.clock().get().as_real().unwrap_or(self.work.flow.last);
        self.interrupt(self.model.node.run().map_or(shown, |root| root.clock()))?;
        self.rearm_declined();
        self.pack();
        self.model.touch();
        Ok(())
    }

    /// Ends the flight at a time up to that of the next event.
    fn interrupt(&mut self, time: f64) -> Result<()> {
        if self.undo_skipped_steps() {
            while self.work.flow.flight.event == Event::Step && self.work.flow.time_of_next_event() < time {
                self.pass_step()?;
            }
        }
        self.pause_at(time)
    }

    /// Tells whether the model is one that skips them.
    pub(super) fn undo_skipped_steps(&mut self) -> bool {
        self.work.flow.earlier.take().map(|earlier| self.go_back_to(earlier)).is_some()
    }

    pub(super) fn go_back_to(&mut self, flight: Flight) {
        (self.work.flow.flight, self.work.workspace) = (flight, Workspace::default());
    }

    pub(super) fn pass_step(&mut self) -> Result<()> {
        self.solve(self.work.flow.time_of_next_event(), |Solving { flight, mut system, workspace, .. }| {
            flight.go_to(&mut system, workspace, flight.next).map_err(Failure::System)?;
            flight.look_ahead(&mut system, workspace)
        })
    }

    fn pause_at(&mut self, time: f64) -> Result<()> {
        let Work { flow, values, .. } = &mut *self.work;
        flow.show(self.state, time, values);
        self.state.pause();
        let in_flight = flow.time_in_flight(time);
        let Solving { flight, mut system, workspace, .. } = self.solving()?;
        flight.go_to(&mut system, workspace, in_flight)
    }

    /// If the next event is the timeout, makes the state that of its time, for its guards and outputs.
    pub fn show_timeout(&mut self) -> bool {
        let Work { flow, values, .. } = &mut *self.work;
        let is_due = flow.is_timeout_due() && flow.due.is_finite();
        if is_due {
            flow.show(self.state, flow.due, values);
        }
        is_due
    }

    /// Undoes that for a model in no run.
    pub fn show_last_event(&mut self) {
        let Work { flow, values, .. } = &mut *self.work;
        if let Some(mut earlier) = flow.earlier.take() {
            std::mem::swap(&mut flow.flight, &mut earlier);
            flow.show(self.state, flow.last, values);
            flow.earlier = Some(std::mem::replace(&mut flow.flight, earlier));
        }
    }

    /// No edge has applied to the comparison that fired.
    pub fn decline(&mut self, number: usize) {
        self.work.flow.flight.watches.get_mut(number).into_iter().for_each(|watch| *watch = Watch::Declined);
    }

    /// Whether the rates and the comparisons still give what they gave when the model looked ahead.
    pub fn is_up_to_date(&mut self) -> Result<bool> {
        let Solving { flight, mut system, workspace, .. } = self.solving()?;
        flight.is_up_to_date(&mut system, workspace)
    }

    pub fn warn_unless_up_to_date(&mut self) -> Result<bool> {
        let is_up_to_date = self.is_up_to_date()?;
        if !is_up_to_date {
            let message = format!(
                "a rate or a comparison of {} reads something that has changed since its event at time {}, such as a \
                 global variable, and the model has missed that change; send it the new value as an input",
                self.model.brief_path(),
                time::to_string(self.work.flow.last)
            );
            warn_once(self.vm, "missed change", self.model.definition_position(), &message);
        }
        Ok(is_up_to_date)
    }

    fn count_crossing(&mut self, number: usize, time: f64) -> Result<()> {
        let flow = &mut self.work.flow;
        let gap = (time - std::mem::replace(&mut flow.pile.time, time)).abs();
        let weight = if flow.flight.next > 0.0 { WEIGHT_OF_FLIGHT } else { 1 };
        flow.pile.count = if gap <= PILE_WIDTH * time.abs() { flow.pile.count + weight } else { 0 };
        let is_fading = flow.flight.watches[number] == Watch::BarelyArmed && gap <= 1e-4 * time.abs();
        if flow.pile.count < MOST_IN_PILE && !is_fading {
            return Ok(());
        }
        let (path, time) = (self.model.brief_path(), time::to_string(time));
        match self.equations().comparisons.get(number) {
            Some(comparison) => fail!(
                "events pile up in {path} at time {time}, where {} becomes true again and again; end them with a guard, \
                 or leave a gap between the bounds",
                printer::brief(comparison.text)
            ),
            None => fail!(
                "events pile up in {path} at time {time}, where {} moves by its quantum again and again",
                self.name_of_published(number - self.equations().comparisons.len())
            ),
        }
    }

    /// Each number that is published has two gaps.
    fn name_of_published(&self, gap: usize) -> String {
        let equations = self.equations();
        let mut published = equations.publications.iter().flat_map(|it| equations.ranges[it.variable].0.clone());
        equations.name_of_value(self.model, published.nth(gap / 2).unwrap_or(0))
    }

    /// Where a side of the comparison is a variable, that gets exactly the value of the other side.
    fn put_on_bound(&mut self, number: usize) -> Result<()> {
        let Solving { flight, mut system, values, .. } = self.solving()?;
        let (equations, time) = (system.equations, flight.next);
        let comparison = &equations.comparisons[number];
        let sides @ [greater, lesser] = system.sides(comparison, time, values)?;
        let gap = system.gap(sides, false, 0.0);
        if gap.excess == 0.0 || gap.excess.abs() > gap.tolerance {
            return Ok(());
        }
        for index in comparison.reads.iter().flat_map(|&variable| equations.ranges[variable].0.clone()) {
            let value = values[index];
            if sides.contains(&value) {
                values[index] = if value == greater { lesser } else { greater };
                if system.sides(comparison, time, values).is_ok_and(|[greater, lesser]| greater == lesser) {
                    break;
                }
                values[index] = value;
            }
        }
        self.work.flow.store(self.state, &self.work.values);
        Ok(())
    }
}
