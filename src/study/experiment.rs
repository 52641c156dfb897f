//! Has the runs made that a plan or a decision asks for, unless they are stored, and keeps track of which those were.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::crew::Crew;
use super::decision::Runs;
use super::plan::{Factor, RunId};
use super::recorder::{Recorder, Tally};
use super::store::StoredRuns;
use super::summary::{is_number, number};

pub struct Experiment<'a> {
    crew: Box<dyn Crew + 'a>,
    recorder: Recorder<'a>,
    asked: BTreeSet<RunId>,
    is_random: bool,
}

/// The error that ends a decision when the sweep was stopped, or has lost a run. Another attempt may get further.
#[derive(Debug)]
pub struct BrokenOff;

impl fmt::Display for BrokenOff {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the sweep was broken off")
    }
}

impl<'a> Experiment<'a> {
    pub fn new(crew: Box<dyn Crew + 'a>, recorder: Recorder<'a>) -> Experiment<'a> {
        Experiment { crew, recorder, asked: BTreeSet::new(), is_random: false }
    }

    pub fn make_missing(&mut self, runs: &[RunId]) -> Result<()> {
        self.asked.extend(runs);
        let missing: Vec<_> = runs.iter().copied().filter(|run| !self.recorder.stored.contains_key(run)).collect();
        self.recorder.tally.expect(missing.len(), self.asked.len());
        if missing.is_empty() { Ok(()) } else { self.crew.make_runs(&missing, &mut self.recorder) }
    }

    /// The runs that were asked for and have succeeded. Others in the folder are of another call, and do not count.
    pub fn finish(self) -> (StoredRuns, Tally) {
        let Recorder { mut stored, tally, .. } = self.recorder;
        stored.retain(|run, _| self.asked.contains(run));
        (stored, tally)
    }
}

impl Runs for Experiment<'_> {
    fn make(&mut self, runs: &[RunId]) -> Result<()> {
        self.make_missing(runs)?;
        ensure!(!self.recorder.brief.should_stop() && !self.recorder.tally.has_lost_a_run, BrokenOff);
        self.is_random |= runs.iter().filter_map(|run| self.recorder.stored.get(run)).any(|it| it.is_random);
        Ok(())
    }

    fn numeric_names(&self) -> Option<Vec<String>> {
        let mut succeeded = self.asked.iter().filter_map(|run| self.recorder.stored.get(run)).peekable();
        succeeded.peek()?;
        let results = succeeded.flat_map(|findings| &findings.results);
        let mut names: IndexSet<_> = results.filter(|(_, value)| is_number(value)).map(|(name, _)| name).collect();
        let factors = self.recorder.brief.plan.factors.iter();
        let is_numeric = |factor: &&Factor| !factor.values.is_empty() && factor.values.iter().all(|it| is_number(it));
        names.extend(factors.filter(is_numeric).map(|factor| &factor.name));
        Some(names.into_iter().cloned().collect())
    }

    fn value(&self, run: RunId, name: &str) -> Option<f64> {
        let of_parameter = || self.recorder.brief.plan.value_of(name, run.combination);
        let result = self.recorder.stored.get(&run)?.result(name);
        Some(result.map_or_else(|| number(&of_parameter()?), number).unwrap_or(f64::NAN))
    }

    fn is_random(&self) -> bool {
        self.is_random
    }
}
