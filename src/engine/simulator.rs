//! Driving a run: starting it, the event loop, and input from outside.

use super::control::{Counts, Mode, Options, Outcome, Phase, Status, Timing};
use super::error::Error;
use super::events::Transition;
use super::grid::Grid;
use super::model::{Listener, Model, Run};
use super::node::preorder;

/// Breaks a run if a callback's panic unwinds out of a step. Otherwise the run would hold its models as busy for ever.
struct BreakOnPanic<'a, M: Model>(&'a Run<M>);

impl<M: Model> Drop for BreakOnPanic<'_, M> {
    fn drop(&mut self) {
        if self.0.status() == Status::Stepping {
            self.0.mark_broken();
        }
    }
}

impl<M: Model> Run<M> {
    /// Starts a run of `top` from the present states, whatever the run did before. It takes all the models inside
    /// `top`, and supersedes any other run that had one of them. `timing` is asked about each atomic model.
    pub fn initialize(
        run: M::Run,
        host: &mut M::Host,
        top: M,
        options: Options,
        timing: impl FnMut(&mut M::Host, M) -> Timing,
    ) -> Result<(), Error<M>> {
        let models = preorder(top)?;
        Self::initialize_listed(run, host, &models, &models, options, timing)
    }

    /// The same, for a caller that has the [`preorder`] of the top model already. All of those that some run owns must
    /// be among the `used`.
    pub(crate) fn initialize_listed(
        run: M::Run,
        host: &mut M::Host,
        models: &[M],
        used: &[M],
        options: Options,
        mut timing: impl FnMut(&mut M::Host, M) -> Timing,
    ) -> Result<(), Error<M>> {
        if run.status() == Status::Stepping {
            return Err(Error::Reentered);
        }
        if !options.clock.is_finite() {
            return Err(Error::BadTime(options.clock));
        }
        let grid = match options.resolution {
            Some(tick) => Some(Grid::new(tick).ok_or(Error::BadResolution(tick))?),
            None => None,
        };
        let top = models[0];
        run.check_free(used)?;

        run.release();
        Self::claim_and_join(run, models);
        top.node().parent.set(None);
        run.reset(top, options, grid);
        run.label_all();
        run.agenda.borrow_mut().heap.reserve(models.len());
        let _on_panic = BreakOnPanic::<M>(&run);
        run.run_or_break(Phase::Transitions, || {
            for &model in models.iter().filter(|model| model.node().is_atomic()) {
                let timing = timing(host, model);
                run.start(host, model, timing)?;
            }
            run.apply_pending(host)
        })
    }

    fn reset(&self, top: M, options: Options, grid: Option<Grid>) {
        self.top.set(Some(top));
        self.cause.set(None);
        self.clock.set(options.clock);
        self.mode.set(options.mode);
        self.grid.set(grid);
        self.adjusts_times.set(grid.is_some());
        self.is_reversed.set(self.starts_reversed.get());
        let Counts { internal, external, confluent, steps } = options.counts;
        self.transitions[Transition::Internal as usize].set(internal);
        self.transitions[Transition::External as usize].set(external);
        self.transitions[Transition::Confluent as usize].set(confluent);
        self.steps.set(steps);
        self.guard.new_instant();
    }

    /// Handles every event at or before `time`, and then leaves the clock there, if that is finite and not in the past.
    pub fn run_until(&self, host: &mut M::Host, time: f64) -> Result<Outcome, Error<M>> {
        let outcome = self.advance(host, time, u64::MAX)?;
        if outcome == Outcome::Finished && time > self.clock() && time.is_finite() {
            self.clock.set(time);
            self.guard.new_instant();
        }
        Ok(outcome)
    }

    pub fn run_steps(&self, host: &mut M::Host, steps: u64) -> Result<Outcome, Error<M>> {
        self.advance(host, f64::INFINITY, steps)
    }

    /// Takes at most so many steps, none after `until`. The clock stays at the last of them.
    pub fn advance(&self, host: &mut M::Host, until: f64, steps: u64) -> Result<Outcome, Error<M>> {
        self.check_ready()?;
        if until.is_nan() {
            return Err(Error::BadTime(until));
        }
        self.stop.set(false);
        let _on_panic = BreakOnPanic(self);
        let outcome = self.take_steps(host, until.min(f64::MAX), steps);
        self.outbox.borrow_mut().clear();
        outcome
    }

    fn take_steps(&self, host: &mut M::Host, until: f64, steps: u64) -> Result<Outcome, Error<M>> {
        let last_step = self.steps.get().saturating_add(steps);
        self.limits.set((until, last_step));
        while self.steps.get() < last_step {
            if self.unsettled.get() {
                std::hint::cold_path();
                self.settle(host)?;
            }
            let time = self.next_time();
            if time > until {
                return Ok(Outcome::Finished);
            }
            if M::interrupted(host) {
                return Ok(Outcome::Interrupted);
            }
            if self.clock.replace(time) != time {
                self.guard.new_instant();
            }
            self.count_at_instant()?;
            if self.has_listeners.get() {
                self.step_with_listeners(host)?;
            } else {
                self.step::<false>(host)?;
            }
            if self.stop.get() {
                return Ok(Outcome::Stopped);
            }
        }
        Ok(Outcome::OutOfSteps)
    }

    #[inline(always)]
    fn step<const NOTIFY: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.run_or_break(
            Phase::Routing,
            #[inline(always)]
            || {
                match self.mode() {
                    Mode::Classic => self.classic_step::<NOTIFY>(host)?,
                    Mode::Parallel => self.parallel_step::<NOTIFY>(host)?,
                }
                self.steps.update(|steps| steps + 1);
                if self.unsettled.get() { self.apply_pending(host) } else { Ok(()) }
            },
        )
    }

    /// A short cut for a model at the end of its internal transition, whose next event is at this later time and has no
    /// output. If that event would be the run's next step, and nobody could tell the difference, this ends the present
    /// step and begins that one. Returns whether it has: the model then makes its next transition before it returns.
    #[inline]
    pub fn step_again(&self, model: M, time: f64) -> bool {
        let (until, last_step) = self.limits.get();
        let is_plain = self.mode() == Mode::Classic
            && !(self.has_listeners.get() | self.unsettled.get() | self.stop.get() | self.adjusts_times.get());
        let is_next = is_plain
            && time <= until
            && self.steps.get() + 1 < last_step
            && self.agenda.borrow_mut().postpone_sole_imminent(model, time);
        if is_next {
            let (node, last) = (model.node(), self.clock.replace(time));
            node.last.set(last);
            node.advance.set(time - last);
            node.next.set(time);
            self.steps.update(|steps| steps + 1);
            self.transitions[Transition::Internal as usize].update(|count| count + 1);
            self.guard.new_instant();
        }
        is_next
    }

    #[cold]
    fn step_with_listeners(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.step::<true>(host)?;
        self.notify_step_ended(host)
    }

    /// Handles what is due at the present clock, and then delivers an input to the top model. A request to stop does
    /// not keep the input back, but an interruption does.
    pub fn inject(&self, host: &mut M::Host, port: M::Port, value: M::Value) -> Result<Outcome, Error<M>> {
        let top = self.check_ready()?;
        self.injected.replace(Some(value.clone()));
        let _on_panic = BreakOnPanic(self);
        let outcome = self.deliver_input(host, top, port, &value);
        self.injected.take();
        outcome
    }

    fn deliver_input(&self, host: &mut M::Host, top: M, port: M::Port, value: &M::Value) -> Result<Outcome, Error<M>> {
        let mut stopped = false;
        loop {
            match self.run_until(host, self.clock())? {
                Outcome::Finished => break,
                Outcome::Interrupted => return Ok(Outcome::Interrupted),
                Outcome::Stopped | Outcome::OutOfSteps => stopped = true,
            }
        }
        self.guard.new_instant();
        self.run_or_break(Phase::Routing, || {
            let arrivals = self.route_input(host, top, port)?;
            self.notify(top, |listener, time| listener.injection(host, time, top, port))?;
            self.phase.set(Phase::Transitions);
            match self.mode() {
                Mode::Classic => arrivals.iter().try_for_each(|&arrival| self.deliver::<true>(host, arrival, value))?,
                Mode::Parallel => self.parallel_input(host, &arrivals, value)?,
            }
            self.apply_pending(host)
        })?;
        self.notify_step_ended(host)?;
        Ok(if stopped || self.stop.get() { Outcome::Stopped } else { Outcome::Finished })
    }

    /// Applies the edits and touches made since the last step. Stepping does this itself: call it before asking about
    /// the schedule. It does nothing unless the run is ready, and can be tried again after a failure.
    pub fn settle(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        if self.unsettled.get() && self.status() == Status::Ready {
            self.between_steps(|| self.apply_pending(host))
        } else {
            Ok(())
        }
    }

    /// Sets how many steps the run may take at one instant. The setting outlasts `initialize`.
    ///
    /// With `None` and n atomic models, that is 1,000,000 + 100 n. Steps that are large get less: after the first 2,000
    /// (in classic mode, at least 2 n), they may make 20,000,000 + 100 n transitions and deliveries.
    pub fn set_instant_limit(&self, steps: Option<u64>) {
        self.guard.set_limit(steps);
    }

    /// Counts a step that is about to be taken.
    #[inline(always)]
    fn count_at_instant(&self) -> Result<(), Error<M>> {
        match self.guard.count_step() {
            None => Ok(()),
            Some(taken) => self.check_instant(taken),
        }
    }

    #[cold]
    fn check_instant(&self, taken: u64) -> Result<(), Error<M>> {
        let counts = self.counts();
        let work = counts.internal + counts.external + counts.confluent + self.bags.borrow().delivered;
        let Err(mut models) = self.guard.check(taken, work, self.atomics.get(), self.mode()) else { return Ok(()) };
        models.sort_by_key(|model| model.node().order.get());
        Err(Error::EndlessInstant { time: self.clock(), steps: taken, models })
    }

    /// Returns the top model.
    fn check_ready(&self) -> Result<M, Error<M>> {
        match (self.status(), self.cause.get().or(self.top())) {
            (Status::New, _) | (_, None) => Err(Error::NotInitialized),
            (Status::Ready, Some(top)) => Ok(top),
            (Status::Stepping, _) => Err(Error::Reentered),
            (Status::Broken, _) => Err(Error::Broken),
            (Status::Superseded, Some(model)) => Err(Error::Superseded { model }),
        }
    }

    /// Does something that breaks the run unless it is done whole.
    #[inline(always)]
    fn run_or_break(&self, phase: Phase, work: impl FnOnce() -> Result<(), Error<M>>) -> Result<(), Error<M>> {
        self.phase.set(phase);
        match work() {
            Ok(()) => {
                self.phase.set(Phase::Ready);
                Ok(())
            }
            Err(error) => {
                self.mark_broken();
                Err(error)
            }
        }
    }

    #[cold]
    fn mark_broken(&self) {
        self.phase.set(Phase::Broken);
        self.bags.borrow_mut().clear();
        self.detach_removed();
    }

    /// Makes callbacks between steps.
    fn between_steps(&self, work: impl FnOnce() -> Result<(), Error<M>>) -> Result<(), Error<M>> {
        let _on_panic = BreakOnPanic(self);
        self.phase.set(Phase::Transitions);
        let result = work();
        self.phase.set(Phase::Ready);
        self.detach_removed();
        result
    }

    fn notify_step_ended(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let top = self.check_ready()?;
        self.between_steps(|| {
            self.notify(top, |listener, time| {
                let stop = listener.step_ended(host, time)?;
                self.stop.update(|requested| requested || stop);
                Ok(())
            })
        })
    }
}
