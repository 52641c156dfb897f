//! The checkpoints of a run's latest steps, and stepping back through them.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use super::Checkpoint;
use crate::bridge::model::Model;
use crate::bridge::run::{Attachment, Root, RunState};
use crate::engine::{Outcome, Status};
use crate::scheme::data::heap::{Rooted, Tracer};
use crate::scheme::data::{Result, fail};
use crate::scheme::vm::Vm;

const DEFAULT_STEPS: usize = 1000;
/// The history of a large model is shorter, so that it holds no more values than this.
const MOST_VALUES: usize = 20_000_000;
/// How many values one call may copy for steps that are likely to drop out of the history anyway.
const MOST_WASTED: usize = 200_000_000;

pub struct History {
    /// One from before each of the latest steps.
    checkpoints: RefCell<VecDeque<&'static Checkpoint>>,
    pub most_steps: Cell<usize>,
}

impl Default for History {
    fn default() -> History {
        History { checkpoints: RefCell::default(), most_steps: DEFAULT_STEPS.into() }
    }
}

impl History {
    pub fn clear(&self) {
        self.checkpoints.take();
    }

    fn push(&self, checkpoint: &'static Checkpoint) {
        let mut checkpoints = self.checkpoints.borrow_mut();
        if checkpoints.back().is_some_and(|last| last.steps() + 1 != checkpoint.steps()) {
            checkpoints.clear();
        }
        checkpoints.push_back(checkpoint);
        let excess = checkpoints.len().saturating_sub(self.capacity(checkpoint));
        checkpoints.drain(..excess);
    }

    fn capacity(&self, sample: &Checkpoint) -> usize {
        self.most_steps.get().min(1 + MOST_VALUES / sample.size())
    }

    /// How many steps a run that has taken so many can go back.
    fn undoable_steps(&self, taken: u64) -> usize {
        let mut checkpoints = self.checkpoints.borrow_mut();
        checkpoints.pop_back_if(|last| last.steps() == taken);
        let is_current = checkpoints.back().is_some_and(|last| last.steps() + 1 == taken);
        if is_current { checkpoints.len() } else { 0 }
    }
}

impl Attachment for History {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.checkpoints.borrow().iter().copied());
    }

    fn starting(&self, _: &Vm, _: Root, _: Model, _: &RunState) -> Result<()> {
        self.clear();
        Ok(())
    }
}

/// Like [`Root::run`], but the steps can be undone. `after_step` hears of each.
pub fn run_undoably(
    vm: &mut Vm,
    root: Root,
    until: f64,
    mut steps: u64,
    mut after_step: impl FnMut(&mut Vm) -> Result<()>,
) -> Result<Outcome> {
    let history = root.attachment::<History>();
    let mut values_copied = 0;
    while steps > 0 {
        vm.poll()?;
        let checkpoint = Checkpoint::take(vm, root)?;
        if !root.has_event_by(vm, until) {
            return root.run(vm, until, 1);
        }
        history.push(checkpoint);
        values_copied += checkpoint.size();
        let capacity = history.capacity(checkpoint) as u64;
        let batch = if values_copied > MOST_WASTED { steps.saturating_sub(capacity).max(1) } else { 1 };
        let outcome = root.run(vm, until, batch)?;
        after_step(vm)?;
        if outcome != Outcome::OutOfSteps {
            return Ok(outcome);
        }
        steps -= batch;
    }
    Ok(Outcome::OutOfSteps)
}

pub fn step_back(vm: &mut Vm, root: Root, steps: usize) -> Result<()> {
    let history = root.attachment::<History>();
    // A step that failed was not counted.
    let taken = root.counts().steps + u64::from(root.status() == Status::Broken);
    let kept = history.undoable_steps(taken);
    if steps > kept {
        fail!(
            "cannot go back {steps}: the history holds {kept} steps, and only `step` and the REPL's commands add to it"
        );
    }
    if steps > 0 {
        let checkpoint = history.checkpoints.borrow()[kept - steps];
        // Restoring calls Scheme, which may empty the history.
        let _kept = Rooted::new(checkpoint);
        checkpoint.restore(vm, root)?;
        history.checkpoints.borrow_mut().truncate(kept - steps);
    }
    Ok(())
}
