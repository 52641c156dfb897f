//! Starts a flight from the variables that a transition has left, and schedules the model's next event.

use super::Session;
use super::equations::name_of;
use super::evaluator::is_fatal;
use super::session::{Solving, Work};
use crate::bridge::model::flow::{Flow, Hold};
use crate::bridge::model::{activation, time};
use crate::continuous::{Event, Watch};
use crate::scheme::data::{Result, Symbol, Value, Vector, fail, printer};

/// A model in no run looks ahead by at most so many of the solver's steps.
const MOST_STEPS_AHEAD: usize = 2000;
/// The solver takes about 400 bytes for each.
const MOST_NUMBERS: usize = 1_000_000;

impl Session<'_> {
    /// A sigma that is not pending is a new hold. `is_from_outside` asks for an event at once, by which a trace or a
    /// report learns of a change that no transition has made.
    pub fn plan(&mut self, is_from_outside: bool) -> Result<()> {
        let root = self.model.node.run();
        let own_time = self.state.clock().get().as_real().unwrap_or(0.0);
        let now = root.map_or(own_time, |root| root.clock());
        self.undo_skipped_steps();
        let has_new_hold = self.update_hold(own_time, now)?;
        self.state.clock().set(now.into());
        self.state.pause();
        self.read_variables()?;

        let phase = self.compile()?.phase;
        self.publish()?;
        let comparisons = self.equations().comparisons.len();
        let flow = &mut self.work.flow;
        let is_entered = std::mem::replace(&mut flow.phase, phase) != phase || has_new_hold;
        flow.flight.watches.truncate(if is_entered { 0 } else { comparisons });
        (flow.origin, flow.horizon) = (now, flow.hold.end);
        // No step must pass over a jump, so the flight ends there.
        let Solving { mut system, values, .. } = self.solving()?;
        let horizon = system.next_jump(values)?;
        self.work.flow.horizon = horizon;
        self.solve(now, |Solving { flight, mut system, workspace, values }| {
            let tolerance = system.equations.tolerance;
            flight.restart(&mut system, workspace, values, tolerance, horizon - now)
        })?;
        self.schedule(now, is_from_outside && root.is_some())
    }

    /// Tells whether there is a new one. A model that comes from another run takes what is left of its hold along.
    fn update_hold(&mut self, own_time: f64, now: f64) -> Result<bool> {
        let (root, hold) = (self.model.node.run(), &mut self.work.flow.hold);
        let on_grid = |time: f64| root.map_or(time, |root| root.on_grid(time));
        let (sigma, is_new) = (self.state.sigma().get(), !self.state.is_paused());
        if is_new {
            let Some(length) = time::from_value(sigma).filter(|length| *length >= 0.0) else {
                let (path, sigma) = (self.model.brief_path(), printer::brief(sigma));
                fail!("the hold of {path} must be a number from 0 up, or inf, but is {sigma}");
            };
            let elapsed =
                self.state.hidden_variable(Symbol::HIDDEN_ELAPSED).and_then(|it| it.get().as_real()).unwrap_or(0.0);
            let end = if length > 0.0 { on_grid(now + length).max(now) } else { now };
            *hold = Hold { entered: now - elapsed, end, asked_end: now + length, final_elapsed: elapsed + length };
        } else if now != own_time {
            [&mut hold.entered, &mut hold.end, &mut hold.asked_end]
                .into_iter()
                .for_each(|it| *it = now + (*it - own_time));
        }
        let until = self.state.hidden_variable(Symbol::HIDDEN_UNTIL).and_then(|until| until.get().as_real());
        if let Some(until) = until.filter(|_| root.is_some()) {
            if until.max(on_grid(until)) < now {
                let (path, until, now) = (self.model.brief_path(), time::to_string(until), time::to_string(now));
                fail!("{path} cannot hold until {until}, which has passed: the time is {now}");
            }
            hold.end = on_grid(until).max(now);
            (hold.asked_end, hold.final_elapsed) = (until, hold.end - hold.entered);
        }
        hold.end = hold.end.max(now);
        Ok(is_new)
    }

    /// Gathers their values, and leaves them all inexact.
    fn read_variables(&mut self) -> Result<()> {
        let Work { flow, values, .. } = &mut *self.work;
        let count = self.model.property("continuous").map_or(0, |names| names.items().count());
        flow.lengths.clear();
        values.clear();
        for (index, variable) in self.state.continuous_variables().take(count).enumerate() {
            let (value, first) = (variable.get(), values.len());
            let number = |item: Value| item.as_real().unwrap_or(f64::NAN);
            match value.get::<Vector>() {
                Some(items) => values.extend(items.items().map(number)),
                None => values.push(number(value)),
            }
            if values.len() > MOST_NUMBERS {
                let path = self.model.brief_path();
                fail!("the continuous variables of {path} have more than the limit of {MOST_NUMBERS} numbers");
            } else if !values[first..].iter().all(|value| value.is_finite()) {
                fail!(
                    "the continuous variable {} of {} must be a finite number or a vector of them, but is {}",
                    name_of(self.model, index),
                    self.model.brief_path(),
                    printer::brief(value)
                );
            }
            flow.lengths.push(value.get::<Vector>().map(|items| items.0.len()));
        }
        flow.store(self.state, values);
        Ok(())
    }

    /// Ends an event of the model, whose flight has looked ahead.
    pub(super) fn schedule(&mut self, now: f64, is_due_at_once: bool) -> Result<()> {
        let root = self.model.node.run();
        if root.is_none() {
            self.skip_steps()?;
        }
        let has_outputs = self.state.variable(Symbol::HIDDEN_OUTBOX)?.get() != Value::NIL;
        let flow = &mut self.work.flow;
        (flow.last, flow.due) =
            (now, if has_outputs || is_due_at_once { now } else { flow.time_of_next_event().max(now) });
        let Flow { due, hold, .. } = &*flow;
        self.state.sigma().set(time::to_value(due - now));
        match root {
            Some(root) if flow.is_timeout_due() => {
                let is_fixed =
                    self.state.hidden_variable(Symbol::HIDDEN_UNTIL).is_some_and(|it| it.get() != Value::NIL);
                root.set_rounded_time(self.model, *due, hold.asked_end, is_fixed);
            }
            Some(root) => root.set_exact_time(self.model, *due),
            None => {}
        }
        self.pack();
        // An action may have called `continue`, which has no say here.
        activation::enter(Some(self.model));
        Ok(())
    }

    /// Whoever drives a model by hand, or searches its states, wants its next edge and not the solver's next step.
    fn skip_steps(&mut self) -> Result<()> {
        self.work.flow.earlier = Some(self.work.flow.flight.clone());
        for _ in 0..MOST_STEPS_AHEAD {
            let flow = &self.work.flow;
            if flow.flight.event != Event::Step || flow.flight.next.is_infinite() {
                break;
            }
            let before = flow.flight.clone();
            match self.pass_step() {
                Ok(()) => {}
                Err(error) if is_fatal(&error) => return Err(error),
                // It comes again if the model gets that far.
                Err(_) => {
                    self.go_back_to(before);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Has the comparisons that found no edge be tried again.
    pub fn rearm_declined(&mut self) {
        let declined = self.work.flow.flight.watches.iter_mut().filter(|watch| **watch == Watch::Declined);
        declined.for_each(|watch| *watch = Watch::Armed);
    }
}
