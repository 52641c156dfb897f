//! Makes runs on this machine. Each of a few threads takes the next run, and waits for its launcher to make it.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};

use super::brief::Brief;
use super::crew::Crew;
use super::launcher::Launcher;
use super::plan::RunId;
use super::recorder::Recorder;
use super::run::Order;

pub fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

pub struct LocalCrew<'a> {
    brief: &'a Brief<'a>,
    jobs: usize,
    launchers: Vec<Launcher<'a>>,
}

impl<'a> LocalCrew<'a> {
    pub fn new(brief: &'a Brief) -> LocalCrew<'a> {
        LocalCrew { brief, jobs: brief.jobs.unwrap_or_else(cores).get(), launchers: Vec::new() }
    }
}

impl Crew for LocalCrew<'_> {
    fn make_runs(&mut self, runs: &[RunId], recorder: &mut Recorder) -> Result<()> {
        let brief = self.brief;
        let threads = self.jobs.min(runs.len());
        self.launchers.resize_with(threads.max(self.launchers.len()), || Launcher::new(brief.executable));
        let next_index = AtomicUsize::new(0);
        let work = |launcher: &mut Launcher, outcomes: mpsc::Sender<_>| {
            while !brief.should_stop()
                && let Some(&run) = runs.get(next_index.fetch_add(1, Ordering::SeqCst))
            {
                let order = Order { words: brief.command_line(run), working_folder: None, timeout: brief.timeout };
                // Nobody listens once the sweep has failed.
                let _ = outcomes.send((run, launcher.run(&order, &|| brief.should_stop())));
            }
        };
        thread::scope(|scope| {
            let (sender, outcomes) = mpsc::channel();
            for (launcher, sender) in self.launchers.iter_mut().zip(std::iter::repeat_n(sender, threads)) {
                scope.spawn(|| work(launcher, sender));
            }
            let record = |(run, outcome): (_, Result<_>)| recorder.record(run, outcome.context("cannot start a run")?);
            outcomes.into_iter().try_for_each(record).inspect_err(|_| brief.dismiss())
        })
    }
}
