//! Checkpoints of a run, and stepping back through them.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::model::Model;
use super::root::Root;
use super::snapshot::Snapshot;
use super::streams::Generations;
use crate::engine::{self, Options, Outcome, Status, Timing, preorder};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Result, fail, typed};
use crate::scheme::vm::Vm;

const DEFAULT_STEPS: usize = 1000;
/// The history of a large model is shorter, so that it holds no more values than this.
const MOST_VALUES: usize = 20_000_000;
/// How many values one call may copy for steps that are likely to drop out of the history anyway.
const MOST_WASTED: usize = 200_000_000;

/// All that a run needs to go on from one moment.
pub struct Checkpoint {
    top: Model,
    snapshot: Snapshot,
    timings: FxHashMap<Model, Timing>,
    options: Options,
    seed: u64,
    generations: Generations,
}
typed!(Checkpoint, super::CHECKPOINT, "a snapshot");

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
        if checkpoints.back().is_some_and(|last| last.options.counts.steps + 1 != checkpoint.options.counts.steps) {
            checkpoints.clear();
        }
        checkpoints.push_back(checkpoint);
        let excess = checkpoints.len().saturating_sub(self.capacity(checkpoint));
        checkpoints.drain(..excess);
    }

    fn capacity(&self, sample: &Checkpoint) -> usize {
        self.most_steps.get().min(1 + MOST_VALUES / sample.snapshot.size())
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.checkpoints.borrow().iter().copied());
    }
}

impl Root {
    pub fn checkpoint(self, vm: &mut Vm) -> Result<&'static Checkpoint> {
        // Fails unless the run is between two steps.
        self.drive(vm, |vm| self.advance(vm, f64::INFINITY, 0).and_then(|_| self.settle(vm)))?;
        let top = self.top().expect("the run is ready");
        let models = preorder(top)?;
        let timing = |&model: &Model| (model, model.node.timing());
        Ok(allocate(Checkpoint {
            top,
            snapshot: Snapshot::take(vm, &models),
            timings: models.iter().filter(|model| model.node.is_atomic()).map(timing).collect(),
            options: Options { clock: self.clock(), counts: self.counts(), ..self.options() },
            seed: self.seed(),
            generations: self.generations().borrow().clone(),
        }))
    }

    pub fn restore(self, vm: &mut Vm, checkpoint: &'static Checkpoint) -> Result<()> {
        if self.status() == Status::Stepping {
            return Err(engine::Error::Reentered.into());
        } else if self.top() != Some(checkpoint.top) {
            fail!("this snapshot is of a run of {}, which is not the model of this root", checkpoint.top.name());
        }
        let Checkpoint { top, snapshot, timings, options, seed, generations } = checkpoint;
        snapshot.restore(vm)?;
        self.begin(vm, *top, *options, timings, *seed)?;
        self.generations().replace(generations.clone());
        self.breakpoints().take_bearings(vm)
    }

    /// Like [`Root::go`], but the steps can be undone. `after_step` hears of each.
    pub fn go_undoably(
        self,
        vm: &mut Vm,
        until: f64,
        mut steps: u64,
        mut after_step: impl FnMut(&mut Vm) -> Result<()>,
    ) -> Result<Outcome> {
        let (history, mut copied) = (self.history(), 0);
        while steps > 0 {
            vm.poll()?;
            let checkpoint = self.checkpoint(vm)?;
            if !self.has_event_by(vm, until) {
                return self.go(vm, until, 1);
            }
            history.push(checkpoint);
            copied += checkpoint.snapshot.size();
            let keepable = history.capacity(checkpoint) as u64;
            let batch = if copied > MOST_WASTED { steps.saturating_sub(keepable).max(1) } else { 1 };
            let outcome = self.go(vm, until, batch)?;
            after_step(vm)?;
            if outcome != Outcome::OutOfSteps {
                return Ok(outcome);
            }
            steps -= batch;
        }
        Ok(Outcome::OutOfSteps)
    }

    pub fn step_back(self, vm: &mut Vm, steps: usize) -> Result<()> {
        let checkpoints = &self.history().checkpoints;
        // A step that failed was not counted.
        let taken = self.counts().steps + u64::from(self.status() == Status::Broken);
        checkpoints.borrow_mut().pop_back_if(|last| last.options.counts.steps == taken);
        let is_current = checkpoints.borrow().back().is_some_and(|last| last.options.counts.steps + 1 == taken);
        let kept = if is_current { checkpoints.borrow().len() } else { 0 };
        if steps > kept {
            fail!(
                "cannot go back {steps}: the history holds {kept} steps, and only `step` and the REPL's commands add to it"
            );
        } else if steps > 0 {
            let checkpoint = checkpoints.borrow()[kept - steps];
            self.restore(vm, checkpoint)?;
            checkpoints.borrow_mut().truncate(kept - steps);
        }
        Ok(())
    }
}

impl Object for Checkpoint {
    fn visit(&self, tracer: &mut Tracer) {
        self.snapshot.visit(tracer);
    }

    fn extra_bytes(&self) -> usize {
        16 * self.snapshot.size()
    }

    fn label(&self) -> Cow<'static, str> {
        format!("snapshot of {} at time {}", self.top.name(), super::time::to_string(self.options.clock)).into()
    }
}
