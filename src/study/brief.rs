//! What a crew is told of the sweep that it works for.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::plan::{Plan, RunId};
use super::program::Program;
use super::run::command_line;

/// What all the runs have in common.
pub struct Brief<'a> {
    /// The `devs` command.
    pub executable: &'a Path,
    pub program: &'a Program,
    pub plan: &'a Plan,
    /// How many runs go at once on each machine, if the caller has said so.
    pub jobs: Option<NonZeroUsize>,
    /// The seconds that one run may take.
    pub timeout: Option<f64>,
    /// The caller's flag.
    pub stop: &'a AtomicBool,
    pub is_dismissed: AtomicBool,
}

impl Brief<'_> {
    /// What follows `devs` in the command that makes the run here.
    pub fn command_line(&self, run: RunId) -> Vec<String> {
        command_line(&self.program.script, self.program.base.as_deref(), &self.plan.arguments(run))
    }

    /// Ends the runs under way, as when their results cannot be stored, and sends the crew home.
    pub fn dismiss(&self) {
        self.is_dismissed.store(true, Ordering::SeqCst);
    }

    pub fn should_stop(&self) -> bool {
        self.stop.load(Ordering::SeqCst) || self.is_dismissed.load(Ordering::SeqCst)
    }
}
