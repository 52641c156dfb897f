//! The numbers that a decision has seen so far, and what is left of its budget.

use std::collections::HashMap;

use anyhow::{Result, bail};

use crate::study::plan::RunId;

/// An error about an unknown name lists no more names than these.
const MOST_LISTED: usize = 20;
/// What has not happened in so many runs has, with 95% confidence, a chance below 3%.
pub const RUNS_TO_TRUST_A_CONSTANT: usize = 100;

/// What makes the runs that a decision asks for.
pub trait Runs {
    fn make(&mut self, runs: &[RunId]) -> Result<()>;
    /// The results that have been numbers so far, and the parameters that are. `None` if no run has succeeded.
    fn numeric_names(&self) -> Option<Vec<String>>;
    /// `None` if the run failed, and NaN if it has no such number.
    fn value(&self, run: RunId, name: &str) -> Option<f64>;
    /// Whether any run has drawn a random number.
    fn is_random(&self) -> bool;
    /// What to add to the error about a name that is none of the numeric ones.
    fn advice(&self, _name: &str) -> String {
        String::new()
    }
}

/// What the values of one measure have been like, in all combinations.
#[derive(Clone, Copy, Default)]
struct Nature {
    has_varied: bool,
    is_more_than_yes_or_no: bool,
}

/// The replications of one combination, in order.
#[derive(Default)]
pub struct Sample {
    /// For each measure, a value from each replication.
    measures: Vec<Vec<f64>>,
    pub count: usize,
    pub has_failed_run: bool,
    /// Whether a run has failed, or has given something other than a finite number.
    pub is_spoiled: bool,
}

impl Sample {
    pub fn of(&self, measure: usize) -> &[f64] {
        self.measures.get(measure).map_or(&[], Vec::as_slice)
    }
}

pub struct Samples<'a> {
    runs: &'a mut dyn Runs,
    /// Of the measures. They are as the user typed them until a run has succeeded.
    pub names: Vec<String>,
    has_checked_names: bool,
    by_combination: HashMap<usize, Sample>,
    natures: Vec<Nature>,
    first_replication: usize,
    budget: usize,
    pub runs_made: usize,
}

impl<'a> Samples<'a> {
    pub fn new(runs: &'a mut dyn Runs, names: Vec<String>, budget: usize) -> Samples<'a> {
        let (by_combination, natures) = (HashMap::new(), Vec::new());
        Samples {
            runs,
            names,
            has_checked_names: false,
            by_combination,
            natures,
            first_replication: 1,
            budget,
            runs_made: 0,
        }
    }

    pub fn of(&self, combination: usize) -> &Sample {
        static NONE: Sample = Sample { measures: Vec::new(), count: 0, has_failed_run: false, is_spoiled: false };
        self.by_combination.get(&combination).unwrap_or(&NONE)
    }

    pub fn runs_left(&self) -> usize {
        self.budget - self.runs_made
    }

    pub fn is_random(&self) -> bool {
        self.runs.is_random()
    }

    /// Whether chance may have a part in the measure, even where it has been the same in every run. It may count a rare event.
    pub fn may_be_noisy(&self, measure: usize) -> bool {
        self.is_random() && (self.natures[measure].has_varied || self.is_yes_or_no(measure))
    }

    pub fn is_yes_or_no(&self, measure: usize) -> bool {
        !self.natures[measure].is_more_than_yes_or_no
    }

    /// One round: brings each of these different combinations up to its count. The caller minds the budget.
    pub fn extend(&mut self, counts: impl IntoIterator<Item = (usize, usize)>) -> Result<()> {
        let mut wanted = Vec::new();
        for (combination, count) in counts {
            let indexes = self.of(combination).count..count;
            wanted.extend(indexes.map(|index| RunId { combination, replication: self.first_replication + index }));
        }
        self.runs.make(&wanted)?;
        self.runs_made += wanted.len();
        self.check_names()?;
        self.natures.resize(self.names.len(), Nature::default());
        for run in wanted {
            let sample = self.by_combination.entry(run.combination).or_default();
            sample.count += 1;
            sample.measures.resize(self.names.len(), Vec::new());
            for ((values, name), nature) in sample.measures.iter_mut().zip(&self.names).zip(&mut self.natures) {
                let value = self.runs.value(run, name);
                if let Some(value) = value.filter(|value| value.is_finite()) {
                    nature.has_varied |= values.first().is_some_and(|&first| first.is_finite() && first != value);
                    nature.is_more_than_yes_or_no |= value != 0.0 && value != 1.0;
                }
                values.push(value.unwrap_or(f64::NAN));
                sample.has_failed_run |= value.is_none();
                sample.is_spoiled |= !value.is_some_and(f64::is_finite);
            }
        }
        Ok(())
    }

    /// Forgets what was seen, and goes on with replications that no combination has had. Returns the first of those.
    pub fn start_afresh(&mut self) -> usize {
        self.first_replication += self.by_combination.drain().map(|(_, sample)| sample.count).max().unwrap_or(0);
        self.first_replication
    }

    fn check_names(&mut self) -> Result<()> {
        if self.has_checked_names {
            return Ok(());
        }
        let Some(known) = self.runs.numeric_names() else { return Ok(()) };
        self.has_checked_names = true;
        if self.names.is_empty() {
            self.names.clone_from(&known);
        }
        for name in self.names.iter_mut().filter(|name| !known.contains(name)) {
            let advice = self.runs.advice(name);
            match known.iter().find(|other| other.to_lowercase() == name.to_lowercase()) {
                Some(spelling) => name.clone_from(spelling),
                None if known.is_empty() => {
                    bail!("no run has recorded a number named {name}, or any other number{advice}")
                }
                None => {
                    let mut nearest = known.clone();
                    nearest.sort_by_key(|other| strsim::damerau_levenshtein(name, other));
                    nearest.truncate(MOST_LISTED);
                    bail!("no run has recorded a number named {name}; there are: {}{advice}", nearest.join(", "))
                }
            }
        }
        Ok(())
    }
}
