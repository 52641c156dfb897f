//! Runs that are to be made together, here or on hosts.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use super::plan::{Plan, RunId};
use super::run::Launcher;

pub struct Batch<'a> {
    pub launcher: &'a Launcher<'a>,
    pub plan: &'a Plan,
    pub runs: &'a [RunId],
    /// How many runs go at once on each machine, if the caller has said so.
    pub jobs: Option<NonZeroUsize>,
    /// The caller's flag.
    pub stop: &'a AtomicBool,
    pub is_abandoned: AtomicBool,
}

impl Batch<'_> {
    /// Ends the runs under way, as when their results cannot be stored.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::SeqCst);
    }

    pub fn should_stop(&self) -> bool {
        self.stop.load(Ordering::SeqCst) || self.is_abandoned.load(Ordering::SeqCst)
    }
}
