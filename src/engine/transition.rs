//! One atomic model's part in a step: its functions, and its schedule.

use super::control::Timing;
use super::error::Error;
use super::events::Transition;
use super::model::{Content, Listener, Model, Run};
use super::node::Flag;
use super::rounding::{ExactTime, HeldTime, Rounding};

// `NOTIFY` says whether the run has listeners, so that a run without them has a step without them.
impl<M: Model> Run<M> {
    pub(super) fn start(&self, host: &mut M::Host, model: M, timing: Timing) -> Result<(), Error<M>> {
        let now = self.clock();
        if self.has_resolution() {
            self.held_times.borrow_mut().insert(model.node().address(), HeldTime::starting_at(now));
        }
        if let Timing::Elapsed(_) = timing {
            model.starting(host).map_err(Error::of(model))?;
        }
        let (last, advance, next) = match timing {
            Timing::Elapsed(elapsed) => match self.check_advance(model, model.time_advance(host))? {
                advance if let Some(exact) = self.take_exact_time(model, advance) => {
                    (now, advance, self.hold_to(model, exact))
                }
                advance if (0.0..=advance).contains(&elapsed) && elapsed.is_finite() => {
                    (now - elapsed, advance, self.event_time(model, now, advance - elapsed))
                }
                advance => return Err(Error::BadElapsed { model, elapsed, advance }),
            },
            Timing::Saved { last, advance, next } if last <= now && now <= next => (last, advance, next),
            Timing::Saved { last, next, .. } => return Err(Error::BadSavedTimes { model, last, next }),
        };
        self.schedule(model, last, advance, next);
        if self.has_listeners() {
            self.notify(model, |listener, time| listener.init(host, time, model))
        } else {
            Ok(())
        }
    }

    /// Schedules a touched model from its last event.
    pub(super) fn reschedule(&self, host: &mut M::Host, model: M) -> Result<(), Error<M>> {
        let advance = self.check_advance(model, model.time_advance(host))?;
        let last = model.node().last.get();
        if let Some(exact) = self.take_exact_time(model, advance) {
            self.end_hold(model);
            self.schedule(model, self.clock(), advance, self.hold_to(model, exact));
        } else if advance != model.node().advance.get() {
            // Adding the same time advance again could move a continued event by a rounding error.
            self.schedule(model, last, advance, self.event_time(model, last, advance));
        }
        Ok(())
    }

    /// Puts the next event of an atomic model at just this time, which the clock plus a time advance may miss by a
    /// rounding error. It holds when the model is next scheduled, if its time advance is then `time` minus the clock.
    /// No resolution applies to it, and no elapsed time.
    pub fn set_exact_time(&self, model: M, time: f64) {
        self.set_exact_time_with(model, time - self.clock(), time);
    }

    /// Like [`Self::set_exact_time`], but it holds if the time advance is this one.
    pub fn set_exact_time_with(&self, model: M, advance: f64, time: f64) {
        self.ask_for(model, ExactTime { advance, time, rounding: Rounding::default() });
    }

    /// Like [`Self::set_exact_time`], for a `time` to which the resolution has moved the one that was `asked`. That
    /// counts in the model's [held time](Self::held_time). `is_fixed` says that `asked` was not counted from the clock.
    pub fn set_rounded_time(&self, model: M, time: f64, asked: f64, is_fixed: bool) {
        let rounding = Rounding::new(asked.max(self.clock()), time, is_fixed);
        self.ask_for(model, ExactTime { advance: time - self.clock(), time, rounding });
    }

    fn ask_for(&self, model: M, exact: ExactTime) {
        self.exact_times.borrow_mut().insert(model.node().address(), exact);
        self.adjusts_times.set(true);
    }

    /// For a hold that is to wait for a step of no duration. Gives where the next event would be, if the transition that
    /// the model is making ended with this time advance.
    pub fn suspend_hold(&self, model: M, advance: f64, has_continued: bool) -> f64 {
        let (time, rounding) = self.plan(model, advance, has_continued);
        self.update_held_time(model, |held| held.suspended = rounding);
        time
    }

    /// Like [`Self::set_exact_time_with`], for the time that [`Self::suspend_hold`] gave.
    pub fn resume_hold(&self, model: M, advance: f64, time: f64) {
        let rounding = self.held_time(model).unwrap_or_default().suspended;
        self.ask_for(model, ExactTime { advance, time, rounding });
    }

    fn plan(&self, model: M, advance: f64, has_continued: bool) -> (f64, Rounding) {
        let (node, now) = (model.node(), self.clock());
        match self.exact_times.borrow().get(&node.address()) {
            Some(exact) if exact.advance == advance => (exact.time, exact.rounding),
            // An earlier input of the same step may have changed the schedule that this one continues.
            _ if has_continued && advance == node.advance.get() - self.elapsed(model) => {
                (node.next.get(), self.held_time(model).unwrap_or_default().present)
            }
            _ if advance > 0.0 => {
                let time = self.on_grid(now + advance).max(now);
                (time, Rounding::new(now + advance, time, false))
            }
            _ => (now, Rounding::default()),
        }
    }

    #[inline(always)]
    fn take_exact_time(&self, model: M, advance: f64) -> Option<ExactTime> {
        if self.exact_times.borrow().is_empty() { None } else { self.remove_exact_time(model, advance) }
    }

    fn remove_exact_time(&self, model: M, advance: f64) -> Option<ExactTime> {
        let mut times = self.exact_times.borrow_mut();
        let exact = times.remove(&model.node().address());
        self.adjusts_times.set(self.grid.get().is_some() || !times.is_empty());
        exact.filter(|exact| exact.advance == advance && exact.time >= self.clock())
    }

    /// Notes what rounding has done to the hold that begins, and gives its end.
    fn hold_to(&self, model: M, exact: ExactTime) -> f64 {
        self.update_held_time(model, |held| held.present = exact.rounding);
        exact.time
    }

    pub(super) fn top_output(&self, host: &mut M::Host, content: &Content<M>) -> Result<(), Error<M>> {
        let Some(top) = self.top() else { return Ok(()) };
        top.top_output(host, content).map_err(Error::of(top))
    }

    /// Runs the output function, and leaves its contents in the outbox.
    #[inline(always)]
    pub(super) fn output<const NOTIFY: bool>(&self, host: &mut M::Host, model: M) -> Result<(), Error<M>> {
        self.guard.note_imminent(model);
        let mut contents = self.outbox.borrow_mut();
        contents.clear();
        match model.foreseen_output(host) {
            Some(content) => contents.push(content),
            None => model.output(host, &mut contents).map_err(Error::of(model))?,
        }
        drop(contents);
        if NOTIFY {
            for content in self.outbox.borrow().iter() {
                self.notify(model, |listener, time| listener.output(host, time, model, content))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn internal<const NOTIFY: bool>(&self, host: &mut M::Host, model: M) -> Result<(), Error<M>> {
        let advance = self.check_advance(model, model.internal(host))?;
        self.schedule_anew(model, advance);
        self.record_transition::<NOTIFY>(host, model, Transition::Internal)
    }

    #[inline(always)]
    pub(super) fn external<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        model: M,
        bag: &[Content<M>],
    ) -> Result<(), Error<M>> {
        self.notify_inputs::<NOTIFY>(host, model, bag)?;
        let (node, elapsed) = (model.node(), self.elapsed(model));
        let outcome = model.external(host, elapsed, bag).map_err(Error::of(model))?;
        let advance = self.check_advance(model, Ok(outcome.time))?;
        // If its time advance was changed from outside in this step, the old schedule is not the one to keep.
        if outcome.continued && !(node.is(Flag::Touched) && advance != node.advance.get() - elapsed) {
            node.last.set(self.clock());
            node.advance.set(advance);
        } else {
            self.schedule_anew(model, advance);
        }
        self.record_transition::<NOTIFY>(host, model, Transition::External)
    }

    #[inline(always)]
    pub(super) fn confluent<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        model: M,
        bag: &[Content<M>],
    ) -> Result<(), Error<M>> {
        self.notify_inputs::<NOTIFY>(host, model, bag)?;
        let advance = self.check_advance(model, model.confluent(host, model.node().advance.get(), bag))?;
        self.schedule_anew(model, advance);
        self.record_transition::<NOTIFY>(host, model, Transition::Confluent)
    }

    /// The time since the last event of an atomic model: at most its time advance, and just that when it is due.
    #[inline(always)]
    pub fn elapsed(&self, model: M) -> f64 {
        let (node, now) = (model.node(), self.clock());
        let elapsed = self.on_grid(now - node.last.get());
        if node.next.get() == now || elapsed > node.advance.get() { node.advance.get() } else { elapsed }
    }

    /// The time, rounded to the resolution if there is one.
    #[inline(always)]
    pub fn on_grid(&self, time: f64) -> f64 {
        self.grid.get().map_or(time, |grid| grid.round(time))
    }

    #[inline(always)]
    fn check_advance(&self, model: M, advance: Result<f64, M::Error>) -> Result<f64, Error<M>> {
        match advance {
            Ok(advance) if advance >= 0.0 => Ok(advance),
            Ok(advance) => Err(Error::BadTimeAdvance { model, advance, time: self.clock() }),
            Err(error) => Err(Error::Host { model, error }),
        }
    }

    /// When a hold that began at `time` ends: on the grid, and not before the clock.
    #[inline]
    fn event_time(&self, model: M, time: f64, advance: f64) -> f64 {
        let asked = (time + advance).max(self.clock());
        let Some(grid) = self.grid.get() else { return asked };
        let rounded = if advance > 0.0 { grid.round(time + advance).max(self.clock()) } else { asked };
        self.update_held_time(model, |held| held.present = Rounding::new(asked, rounded, false));
        rounded
    }

    fn end_hold(&self, model: M) {
        self.update_held_time(model, |held| held.end_hold(self.clock(), model.node().next.get()));
    }

    #[inline]
    fn update_held_time(&self, model: M, update: impl FnOnce(&mut HeldTime)) {
        if let Some(held) = self.held_times.borrow_mut().get_mut(&model.node().address()) {
            update(held);
        }
    }

    #[inline(always)]
    fn schedule_anew(&self, model: M, advance: f64) {
        let now = self.clock();
        let next = if self.adjusts_times.get() { self.adjusted_time(model, advance) } else { now + advance };
        self.schedule(model, now, advance, next);
    }

    #[cold]
    #[inline(never)]
    fn adjusted_time(&self, model: M, advance: f64) -> f64 {
        self.end_hold(model);
        match self.take_exact_time(model, advance) {
            Some(exact) => self.hold_to(model, exact),
            None => self.event_time(model, self.clock(), advance),
        }
    }

    #[inline(always)]
    fn schedule(&self, model: M, last: f64, advance: f64, next: f64) {
        let node = model.node();
        node.last.set(last);
        node.advance.set(advance);
        node.next.set(next);
        let mut agenda = self.agenda.borrow_mut();
        agenda.schedule(model, next, self.clock());
        if let Some(risen) = agenda.heap.take_risen() {
            std::hint::cold_path();
            self.prefetch(risen);
        }
    }

    /// A step of a large run follows a chain of pointers, each far from the last: sender, state, receiver, state. This
    /// fetches one more link each time that a model rises a level toward the top of the heap.
    #[inline(never)]
    fn prefetch(&self, [soon, later, latest]: [M; 3]) {
        latest.prefetch();
        later.prefetch_state();
        self.cached_receiver(later).inspect(|receiver| receiver.prefetch());
        self.cached_receiver(soon).inspect(|receiver| receiver.prefetch_state());
    }

    #[inline(always)]
    fn notify_inputs<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        model: M,
        bag: &[Content<M>],
    ) -> Result<(), Error<M>> {
        if NOTIFY {
            for content in bag {
                self.notify(model, |listener, time| listener.input(host, time, model, content))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn record_transition<const NOTIFY: bool>(
        &self,
        host: &mut M::Host,
        model: M,
        kind: Transition,
    ) -> Result<(), Error<M>> {
        self.transitions[kind as usize].update(|count| count + 1);
        if NOTIFY { self.notify(model, |listener, time| listener.transition(host, time, model, kind)) } else { Ok(()) }
    }
}
