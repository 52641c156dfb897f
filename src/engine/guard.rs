//! Noticing that a run will never leave its instant. `Run::set_instant_limit` states the limits.

use std::cell::{Cell, RefCell};

use super::control::Mode;

/// By default, so many steps at one instant are not looked at.
const UNCHECKED_STEPS: u64 = 2_000;
const STEPS: u64 = 1_000_000;
const WORK: u64 = 20_000_000;
/// Each atomic model adds so much to both of those.
const PER_MODEL: u64 = 100;
/// The models in the loop are collected over so many last steps, and up to this number.
const RECORDED: u64 = 100;

pub(super) struct Guard<M> {
    /// Steps taken at the present instant.
    steps: Cell<u64>,
    unchecked_steps: Cell<u64>,
    limit: Cell<Option<u64>>,
    budget: Cell<Budget>,
    recording: Cell<bool>,
    /// The models that were imminent while it was `recording`.
    pub looping: RefCell<Vec<M>>,
}

/// Fixed when the unchecked steps end, so that a model that grows without end cannot outrun it.
#[derive(Clone, Copy, Default)]
struct Budget {
    steps: u64,
    work: u64,
    /// Work alone stops nothing before so many steps.
    min_steps: u64,
}

impl<M: Copy + Eq> Guard<M> {
    pub fn new() -> Self {
        Self {
            steps: Cell::new(0),
            unchecked_steps: Cell::new(UNCHECKED_STEPS),
            limit: Cell::new(None),
            budget: Cell::default(),
            recording: Cell::new(false),
            looping: RefCell::default(),
        }
    }

    pub fn limit(&self) -> Option<u64> {
        self.limit.get()
    }

    pub fn set_limit(&self, steps: Option<u64>) {
        self.limit.set(steps);
        self.unchecked_steps.set(if steps.is_some() { 0 } else { UNCHECKED_STEPS });
        self.new_instant();
    }

    /// Counts a step that is about to be taken. If it needs a [`Self::check`], returns how many came before it.
    #[inline(always)]
    pub fn count_step(&self) -> Option<u64> {
        let taken = self.steps.replace(self.steps.get() + 1);
        if taken < self.unchecked_steps.get() { None } else { Some(taken) }
    }

    /// Allows a step after `taken` others at this instant, or fails with the models that are in the loop. `work` is the
    /// run's count of transitions and deliveries.
    pub fn check(&self, taken: u64, work: u64, atomics: u64, mode: Mode) -> Result<(), Vec<M>> {
        let mut budget = self.budget.get();
        if taken == self.unchecked_steps.get() {
            budget = self.new_budget(work, atomics, mode);
        }
        if work > budget.work && taken > budget.min_steps {
            budget.steps = budget.steps.min(taken + RECORDED);
        }
        self.budget.set(budget);
        if taken >= budget.steps {
            let looping = self.looping.take();
            self.new_instant();
            return Err(looping);
        }
        let steps_left = budget.steps - taken;
        self.recording.set(steps_left <= RECORDED.min(budget.steps.div_ceil(2)));
        Ok(())
    }

    fn new_budget(&self, work: u64, atomics: u64, mode: Mode) -> Budget {
        let min_steps = if mode == Mode::Classic { 2 * atomics } else { 0 };
        let allowance = PER_MODEL * atomics;
        match self.limit.get() {
            Some(steps) => Budget { steps, work: u64::MAX, min_steps },
            None => Budget { steps: STEPS + allowance, work: work + WORK + allowance, min_steps },
        }
    }

    #[inline(always)]
    pub fn new_instant(&self) {
        self.steps.set(0);
        if self.recording.get() {
            std::hint::cold_path();
            self.recording.set(false);
            self.looping.take();
        }
    }

    #[inline(always)]
    pub fn note_imminent(&self, model: M) {
        if self.recording.get() {
            self.record_imminent(model);
        }
    }

    #[cold]
    fn record_imminent(&self, model: M) {
        let mut looping = self.looping.borrow_mut();
        if looping.len() < RECORDED as usize && !looping.contains(&model) {
            looping.push(model);
        }
    }
}
