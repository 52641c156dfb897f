//! Takes a run forward: flat out, by the wall clock, or with its progress on the terminal.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Root, Runs, current};
use crate::bridge::model::time;
use crate::engine::Outcome;
use crate::scheme::data::{Error, Result, fail};
use crate::scheme::runtime::port;
use crate::scheme::runtime::warnings::note_once;
use crate::scheme::vm::Vm;

/// A run shows its progress once it has taken this long.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
/// How often a run that waits or shows its progress looks at the wall clock.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

const MOST_CALLS_PAST_END: u32 = 10_000;

impl Root {
    /// Paces the run: one unit of time takes so many seconds.
    pub fn set_realtime(self, scale: Option<f64>) {
        self.0.realtime.set(scale);
    }

    /// Takes at most so many steps, none after `until`. If that is finite and is reached, the clock is left there.
    pub fn run(self, vm: &mut Vm, until: f64, steps: u64) -> Result<Outcome> {
        let runs = vm.singleton::<Runs>();
        runs.allow_steps()?;
        let limit = runs.until.get().filter(|&cap| cap < until).unwrap_or(until);
        self.note_call_past_end(vm, until, limit)?;
        let is_outermost = current::root().is_none();
        let scale = self.0.realtime.get().or(runs.realtime.get().filter(|_| is_outermost));
        let shows_progress = steps > 1 && is_outermost && runs.shows_progress.get();
        let outcome = match scale {
            Some(scale) => self.run_in_real_time(vm, limit, steps, scale, until.is_finite())?,
            None if shows_progress => self.run_with_progress(vm, limit, steps)?,
            None => self.with_engine(vm, |vm| self.advance(vm, limit, steps))?,
        };
        self.check_resolution_so_far(vm);
        if outcome == Outcome::Finished && (until.is_finite() || self.next_time().is_finite()) {
            self.with_engine(vm, |vm| self.run_until(vm, limit))?;
        }
        self.note_end_of_warm_up();
        self.unless_interrupted(vm, outcome)
    }

    /// Keeps a loop that waits for a time after `--until` from spinning for ever.
    fn note_call_past_end(self, vm: &Vm, asked: f64, end: f64) -> Result<()> {
        let is_at_end = asked > end && self.clock() >= end && self.next_time() > end;
        let calls = if is_at_end { self.0.calls_past_end.get() + 1 } else { 0 };
        self.0.calls_past_end.set(calls);
        let cause = || format!("--until ends every run at time {}", time::to_string(end));
        if calls >= MOST_CALLS_PAST_END {
            fail!("{}, but the program has asked {MOST_CALLS_PAST_END} times in a row to go past that", cause());
        } else if is_at_end {
            note_once(vm, "until", &format!("{}, so a call that asks to go further returns at once", cause()));
        }
        Ok(())
    }

    /// Whether an event is scheduled at or before the time, and before `--until` ends the run.
    pub fn has_event_by(self, vm: &Vm, time: f64) -> bool {
        let end = vm.singleton::<Runs>().until.get().unwrap_or(f64::INFINITY);
        self.next_time().is_finite() && self.next_time() <= time.min(end)
    }

    pub fn unless_interrupted(self, vm: &Vm, outcome: Outcome) -> Result<Outcome> {
        if outcome != Outcome::Interrupted {
            return Ok(outcome);
        }
        vm.interrupt.store(false, Ordering::Relaxed);
        let clock = time::to_string(self.clock());
        Err(Error::interrupted().note(format!("the run stopped between steps at time {clock}, and can be continued")))
    }

    fn run_in_real_time(
        self,
        vm: &mut Vm,
        limit: f64,
        steps: u64,
        scale: f64,
        waits_for_limit: bool,
    ) -> Result<Outcome> {
        let (started, origin, first_step) = (Instant::now(), self.clock(), self.counts().steps);
        loop {
            self.update_schedule(vm)?;
            let (left, next) = (steps - (self.counts().steps - first_step), self.next_time());
            let is_over = next.is_infinite() && !waits_for_limit;
            let due = if is_over || left == 0 { origin } else { next.min(limit) };
            while let wait @ f64::MIN_POSITIVE.. = (due - origin) * scale - started.elapsed().as_secs_f64() {
                if vm.interrupt.load(Ordering::Relaxed) {
                    return Ok(Outcome::Interrupted);
                }
                port::flush_all(vm)?;
                std::thread::sleep(Duration::from_secs_f64(wait.min(POLL_INTERVAL.as_secs_f64())));
            }
            match self.with_engine(vm, |vm| self.advance(vm, due, left))? {
                Outcome::Finished if !is_over && next <= limit => {}
                outcome => return Ok(outcome),
            }
        }
    }

    fn run_with_progress(self, vm: &mut Vm, limit: f64, mut steps: u64) -> Result<Outcome> {
        let (started, mut batch) = (Instant::now(), 1);
        let outcome = loop {
            let (batch_started, taken) = (Instant::now(), steps.min(batch));
            steps -= taken;
            match self.with_engine(vm, |vm| self.advance(vm, limit, taken)) {
                Ok(Outcome::OutOfSteps) if steps > 0 => {}
                outcome => break outcome,
            }
            batch = if batch_started.elapsed() < POLL_INTERVAL { batch.saturating_mul(2) } else { batch.div_ceil(2) };
            if started.elapsed() > PROGRESS_DELAY {
                let end = if limit.is_finite() { format!(" of {}", time::to_string(limit)) } else { String::new() };
                let (clock, steps, seconds) = (self.clock(), self.counts().steps, started.elapsed().as_secs());
                port::show_status(vm, &format!("time {clock:.1}{end}, {steps} steps in {seconds} s (Ctrl-C stops)"));
            }
        };
        port::show_status(vm, "");
        outcome
    }
}
