//! Takes the outcome of each run: stores it if it succeeded, and tells the observer if it did not.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use super::brief::Brief;
use super::plan::RunId;
use super::process::quote;
use super::request::Observer;
use super::run::RunOutcome;
use super::store::{Store, StoredRuns};

/// Failures beyond these are listed without their messages.
const MOST_FAILURES_SHOWN: usize = 10;

pub struct Recorder<'a> {
    pub store: &'a Store,
    pub brief: &'a Brief<'a>,
    pub observer: &'a mut dyn Observer,
    /// What the store holds.
    pub stored: StoredRuns,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Tally {
    /// The runs that were asked for so far, and how many of them the store lacked.
    asked: usize,
    pub wanted: usize,
    budget: Option<usize>,
    succeeded: usize,
    failed: usize,
    pub has_lost_a_run: bool,
    warnings: BTreeSet<String>,
}

impl Tally {
    pub fn with_budget(budget: Option<usize>) -> Tally {
        Tally { budget, ..Tally::default() }
    }

    pub fn expect(&mut self, more_runs: usize, asked: usize) {
        self.wanted += more_runs;
        self.asked = asked;
    }

    /// For runs of which no outcome will come, and whose loss has been reported.
    pub fn lose(&mut self, runs: usize) {
        self.failed += runs;
        self.has_lost_a_run |= runs > 0;
    }

    pub fn missing(&self) -> usize {
        self.wanted - self.succeeded
    }

    fn progress(&self) -> String {
        let to_go = self.missing() - self.failed;
        match self.budget {
            Some(budget) => format!("{} runs of at most {budget}", self.asked - to_go),
            None => format!("{to_go} runs to go"),
        }
    }
}

impl Recorder<'_> {
    pub fn record(&mut self, run: RunId, outcome: RunOutcome) -> Result<()> {
        match outcome {
            RunOutcome::Succeeded { mut findings, warnings } => {
                findings.rename_files(|path| self.brief.program.portable_name(path));
                self.store.keep(run, &findings)?;
                self.stored.insert(run, findings);
                self.tally.succeeded += 1;
                warnings.into_iter().for_each(|warning| self.warn_once(warning));
            }
            // To be stopped with the sweep is no failure of the run.
            RunOutcome::Lost(_) if self.brief.should_stop() => return Ok(()),
            RunOutcome::Lost(why) => {
                self.tally.has_lost_a_run = true;
                self.report_failure(run, &why);
            }
            RunOutcome::Failed(why) => self.report_failure(run, &why),
        }
        self.observer.progress(&self.tally.progress());
        Ok(())
    }

    pub fn show_progress(&mut self, detail: &str) {
        self.observer.progress(&format!("{}; {detail}", self.tally.progress()));
    }

    pub fn warn_once(&mut self, warning: String) {
        if !self.tally.warnings.contains(&warning) {
            self.observer.remark(&warning);
            self.tally.warnings.insert(warning);
        }
    }

    fn report_failure(&mut self, run: RunId, why: &str) {
        self.tally.failed += 1;
        let words: Vec<_> = self.brief.command_line(run).iter().map(|word| quote(word)).collect();
        let mut report = format!("failed: devs {}", words.join(" "));
        if self.tally.failed <= MOST_FAILURES_SHOWN {
            let advice = missing_file(why)
                .filter(|name| Path::new(name).is_file() || self.brief.program.script_folder.join(name).is_file())
                .map(|name| format!("{name} is on this machine, but is not among the files that are sent to hosts"));
            for line in why.lines().chain(advice.as_deref()) {
                report += &format!("\n  {line}");
            }
        }
        self.observer.remark(&report);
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
