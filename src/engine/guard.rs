//! Noticing that a run will never leave its instant. [`Run::set_instant_limit`] states the limits.

use std::cell::{Cell, RefCell};

use super::{Error, Mode, Model, Run};

/// By default, so many steps at one instant are not looked at.
const QUIET_STEPS: u64 = 2_000;
const STEPS: u64 = 1_000_000;
const WORK: u64 = 20_000_000;
/// Each atomic model adds so much to both of those.
const PER_MODEL: u64 = 100;
/// The models in the loop are collected over so many last steps, and up to this number.
const WATCH: u64 = 100;

pub(super) struct Guard<M> {
    /// Steps taken at the present instant.
    steps: Cell<u64>,
    quiet: Cell<u64>,
    limit: Cell<Option<u64>>,
    budget: Cell<Budget>,
    watching: Cell<bool>,
    pub suspects: RefCell<Vec<M>>,
}

/// Fixed when the quiet steps end, so that a model that grows without end cannot outrun it.
#[derive(Clone, Copy, Default)]
struct Budget {
    steps: u64,
    work: u64,
    /// Work alone stops nothing before so many steps.
    patience: u64,
}

impl<M: Model> Guard<M> {
    pub fn new() -> Self {
        let (steps, limit, budget, watching, suspects) = Default::default();
        Self { steps, quiet: Cell::new(QUIET_STEPS), limit, budget, watching, suspects }
    }

    #[inline(always)]
    pub fn new_instant(&self) {
        self.steps.set(0);
        if self.watching.get() {
            std::hint::cold_path();
            self.watching.set(false);
            self.suspects.take();
        }
    }

    #[inline(always)]
    pub fn note_imminent(&self, model: M) {
        if self.watching.get() {
            self.suspect(model);
        }
    }

    #[cold]
    fn suspect(&self, model: M) {
        let mut suspects = self.suspects.borrow_mut();
        if suspects.len() < WATCH as usize && !suspects.contains(&model) {
            suspects.push(model);
        }
    }
}

impl<M: Model> Run<M> {
    /// Sets how many steps the run may take at one instant. The setting outlasts `initialize`.
    ///
    /// With `None` and n atomic models, that is 1,000,000 + 100 n. Steps that are large get less: after the first 2,000
    /// (in classic mode, at least 2 n), they may make 20,000,000 + 100 n transitions and deliveries.
    pub fn set_instant_limit(&self, steps: Option<u64>) {
        self.guard.limit.set(steps);
        self.guard.quiet.set(if steps.is_some() { 0 } else { QUIET_STEPS });
        self.guard.new_instant();
    }

    /// Counts a step that is about to be taken.
    #[inline(always)]
    pub(super) fn count_at_instant(&self) -> Result<(), Error<M>> {
        let taken = self.guard.steps.replace(self.guard.steps.get() + 1);
        if taken < self.guard.quiet.get() { Ok(()) } else { self.check_instant(taken) }
    }

    #[cold]
    fn check_instant(&self, taken: u64) -> Result<(), Error<M>> {
        let (guard, counts) = (&self.guard, self.counts());
        let work = counts.internal + counts.external + counts.confluent + self.bags.borrow().delivered;
        let mut budget = guard.budget.get();
        if taken == guard.quiet.get() {
            let models = self.atomics.get();
            let patience = if self.mode() == Mode::Classic { 2 * models } else { 0 };
            budget = match guard.limit.get() {
                Some(steps) => Budget { steps, work: u64::MAX, patience },
                None => Budget { steps: STEPS + PER_MODEL * models, work: work + WORK + PER_MODEL * models, patience },
            };
        }
        if work > budget.work && taken > budget.patience {
            budget.steps = budget.steps.min(taken + WATCH);
        }
        guard.budget.set(budget);
        if taken >= budget.steps {
            let mut models = guard.suspects.take();
            models.sort_by_key(|model| model.node().order.get());
            guard.new_instant();
            return Err(Error::EndlessInstant { time: self.clock(), steps: taken, models });
        }
        guard.watching.set(budget.steps - taken <= WATCH.min(budget.steps.div_ceil(2)));
        Ok(())
    }
}
