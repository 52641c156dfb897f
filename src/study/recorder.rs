//! Takes the outcome of each run: stores it if it succeeded, and tells the observer if it did not.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::plan::RunId;
use super::process::quote;
use super::program::Program;
use super::request::Observer;
use super::run::{Launcher, RunOutcome};
use super::store::Store;

/// Failures beyond these are listed without their messages.
const MOST_FAILURES_SHOWN: usize = 10;

pub struct Recorder<'a> {
    pub store: &'a Store,
    pub program: &'a Program,
    /// For the command that repeats a failed run.
    pub launcher: &'a Launcher<'a>,
    pub observer: &'a mut dyn Observer,
    pub stop: &'a AtomicBool,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Tally {
    wanted: usize,
    succeeded: usize,
    failed: usize,
    warnings: BTreeSet<String>,
}

impl Tally {
    pub fn of(wanted: usize) -> Tally {
        Tally { wanted, ..Tally::default() }
    }

    pub fn missing(&self) -> usize {
        self.wanted - self.succeeded
    }
}

impl Recorder<'_> {
    pub fn record(&mut self, run: RunId, outcome: RunOutcome) -> Result<()> {
        match outcome {
            RunOutcome::Succeeded { mut findings, warnings } => {
                findings.rename_files(|path| self.program.portable_name(path));
                self.store.keep(run, &findings)?;
                self.tally.succeeded += 1;
                warnings.into_iter().for_each(|warning| self.warn_once(warning));
            }
            // To be stopped with the sweep is no failure of the run.
            RunOutcome::Lost(_) if self.stop.load(Ordering::SeqCst) => return Ok(()),
            RunOutcome::Failed(why) | RunOutcome::Lost(why) => self.report_failure(run, &why),
        }
        self.observer.progress(self.tally.missing() - self.tally.failed);
        Ok(())
    }

    pub fn warn_once(&mut self, warning: String) {
        if !self.tally.warnings.contains(&warning) {
            self.observer.remark(&warning);
            self.tally.warnings.insert(warning);
        }
    }

    fn report_failure(&mut self, run: RunId, why: &str) {
        self.tally.failed += 1;
        let words = self.launcher.command_line(&self.store.plan.arguments(run));
        let words: Vec<_> = words.iter().map(|word| quote(word)).collect();
        let mut report = format!("failed: devs {}", words.join(" "));
        if self.tally.failed <= MOST_FAILURES_SHOWN {
            let advice = missing_file(why).and_then(|name| self.advice_on(name));
            for line in why.lines().chain(advice.as_deref()) {
                report += &format!("\n  {line}");
            }
        }
        self.observer.remark(&report);
    }

    /// Why a run did not find a file that the user can see.
    fn advice_on(&self, name: &str) -> Option<String> {
        if Path::new(name).is_file() {
            Some(format!("{name} is on this machine, but is not among the files that are sent to hosts"))
        } else if self.program.script_folder.join(name).is_file() {
            let folder = self.program.script_folder.display();
            Some(format!("{name} is beside the script, but runs work where the sweep is started; start it in {folder}"))
        } else {
            None
        }
    }
}

/// The file that an error message says does not exist.
fn missing_file(message: &str) -> Option<&str> {
    if let Some((_, rest)) = message.split_once("cannot find the file \"") {
        return Some(rest.split_once('"')?.0);
    }
    let (before, _) = message.split_once(": No such file")?;
    let (_, name) = before.rsplit_once("cannot read ")?;
    Some(name)
}
