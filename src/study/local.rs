//! Makes runs on this machine. Each of a few threads takes the next run, and waits for its process.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};

use super::batch::Batch;
use super::recorder::Recorder;

pub fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

pub fn make_runs(batch: &Batch, recorder: &mut Recorder) -> Result<()> {
    let Batch { launcher, plan, runs, jobs, .. } = batch;
    let threads = jobs.unwrap_or_else(cores).get().min(runs.len());
    let next_index = AtomicUsize::new(0);
    let should_stop = || batch.should_stop();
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
        outcomes.into_iter().try_for_each(record).inspect_err(|_| batch.abandon())
    })
}
