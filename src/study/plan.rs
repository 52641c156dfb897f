//! What a sweep is to run: every combination of the values of its factors, so many times each.
//!
//! A run is known by two numbers, from which its parameters and its seed follow. So the runs are never listed in a file,
//! and it does not matter who makes one, or when.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::decision::Question;
use crate::bridge::run::seed_of_replication;

pub const MOST_RUNS: usize = 1_000_000;
/// For a search, which never lists them.
const MOST_COMBINATIONS: usize = usize::MAX - 1;
/// The parameter that takes the prunings of an entity structure.
pub const CHOICES: &str = "choices";

/// A parameter, and the values that it takes.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The file name of the script.
    pub script: String,
    pub factors: Vec<Factor>,
    /// Of each combination. With a question, those that it starts with.
    pub replications: usize,
    pub seed: u64,
    /// Further options of `devs run`.
    pub options: Vec<String>,
    /// What the sweep is to decide, if it is not just to make all the runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub question: Option<Question>,
}

/// One run. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId {
    pub combination: usize,
    pub replication: usize,
}

impl Plan {
    pub fn check(&self) -> Result<()> {
        let runs = self.combinations().saturating_mul(self.replications);
        ensure!(runs > 0, "a sweep needs at least one run");
        match &self.question {
            Some(question) => question.check(self)?,
            None => ensure!(
                runs <= MOST_RUNS,
                "a sweep may have at most {MOST_RUNS} runs; --minimize or --maximize can search among more"
            ),
        }
        ensure!(self.combinations() <= MOST_COMBINATIONS, "a search may have at most {MOST_COMBINATIONS} combinations");
        let mut names = HashSet::new();
        for Factor { name, .. } in &self.factors {
            ensure!(names.insert(name), "the parameter {name} is set twice");
        }
        Ok(())
    }

    /// Whether the runs of one are runs of the other, which may have more replications or fewer, or another question.
    pub fn is_like(&self, other: &Plan) -> bool {
        Plan { replications: self.replications, question: self.question.clone(), ..other.clone() } == *self
    }

    pub fn combinations(&self) -> usize {
        self.factors.iter().map(|factor| factor.values.len()).fold(1, usize::saturating_mul)
    }

    /// Whether the sweep may come to want this run.
    pub fn has(&self, run: RunId) -> bool {
        let most_replications = if self.question.is_some() { usize::MAX } else { self.replications };
        (1..=self.combinations()).contains(&run.combination) && (1..=most_replications).contains(&run.replication)
    }

    pub fn runs(&self) -> impl Iterator<Item = RunId> {
        let replications = 1..=self.replications;
        (1..=self.combinations()).flat_map(move |combination| {
            replications.clone().map(move |replication| RunId { combination, replication })
        })
    }

    /// One value of each factor.
    pub fn values(&self, combination: usize) -> Vec<String> {
        let mut values: Vec<_> = self.settings(combination).map(|(_, value)| value.to_owned()).collect();
        values.reverse();
        values
    }

    pub fn value_of(&self, parameter: &str, combination: usize) -> Option<&str> {
        self.settings(combination).find(|&(name, _)| name == parameter).map(|(_, value)| value)
    }

    /// Names and values, from the last factor, which changes fastest.
    fn settings(&self, combination: usize) -> impl Iterator<Item = (&str, &str)> {
        self.factors.iter().rev().scan(combination - 1, |rest, Factor { name, values }| {
            let value = &values[*rest % values.len()];
            *rest /= values.len();
            Some((name.as_str(), value.as_str()))
        })
    }

    /// The same in every combination. It has at most 15 digits, which a spreadsheet keeps.
    pub fn seed_of(&self, run: RunId) -> u64 {
        seed_of_replication(self.seed, run.replication)
    }

    /// What follows `devs run SCRIPT`.
    pub fn arguments(&self, run: RunId) -> Vec<String> {
        let mut arguments = Vec::new();
        for (factor, value) in self.factors.iter().zip(self.values(run.combination)) {
            arguments.push(format!("--set={}={value}", factor.name));
        }
        arguments.push(format!("--seed={}", self.seed_of(run)));
        arguments.extend(self.options.iter().cloned());
        arguments
    }
}
