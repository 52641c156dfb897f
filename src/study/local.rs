//! Makes runs on this machine. Each of a few threads takes the next run, and waits for its process.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};

use super::plan::{Plan, RunId};
use super::recorder::Recorder;
use super::run::Launcher;

pub fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

pub fn make_runs(
    launcher: &Launcher,
    plan: &Plan,
    runs: &[RunId],
    jobs: Option<NonZeroUsize>,
    recorder: &mut Recorder,
    stop: &AtomicBool,
) -> Result<()> {
    let threads = jobs.unwrap_or_else(cores).get().min(runs.len());
    let next_index = AtomicUsize::new(0);
    let has_failed = AtomicBool::new(false);
    let should_stop = || stop.load(Ordering::SeqCst) || has_failed.load(Ordering::SeqCst);
    let work = |outcomes: mpsc::Sender<_>| {
        while !should_stop()
            && let Some(&run) = runs.get(next_index.fetch_add(1, Ordering::SeqCst))
        {
            // Nobody listens once the sweep has failed.
            let _ = outcomes.send((run, launcher.run(&plan.arguments(run), &should_stop)));
        }
    };
    thread::scope(|scope| {
        let (sender, outcomes) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads) {
            scope.spawn(|| work(sender));
        }
        let record = |(run, outcome): (_, Result<_>)| recorder.record(run, outcome.context("cannot start a run")?);
        outcomes.into_iter().try_for_each(record).inspect_err(|_| has_failed.store(true, Ordering::SeqCst))
    })
}
