//! What a sweep is to run: every combination of the values of its factors, so many times each.
//!
//! A run is known by two numbers, from which its parameters and its seed follow. So the runs are never listed in a file,
//! and it does not matter who makes one, or when.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::bridge::run::seed_of_replication;

pub const MOST_RUNS: usize = 1_000_000;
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
    pub replications: usize,
    pub seed: u64,
    /// Further options of `devs run`.
    pub options: Vec<String>,
}

/// One run. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId {
    pub combination: usize,
    pub replication: usize,
}

impl Plan {
    pub fn check(&self) -> Result<()> {
        let mut sizes = self.factors.iter().map(|factor| factor.values.len());
        let runs = sizes.try_fold(self.replications, usize::checked_mul);
        ensure!(runs.is_some_and(|runs| runs <= MOST_RUNS), "a sweep may have at most {MOST_RUNS} runs");
        let mut names = HashSet::new();
        for Factor { name, .. } in &self.factors {
            ensure!(names.insert(name), "the parameter {name} is set twice");
        }
        Ok(())
    }

    /// Whether the runs of one are runs of the other, which may have more replications or fewer.
    pub fn is_like(&self, other: &Plan) -> bool {
        Plan { replications: self.replications, ..other.clone() } == *self
    }

    pub fn combinations(&self) -> usize {
        self.factors.iter().map(|factor| factor.values.len()).product()
    }

    pub fn runs(&self) -> impl Iterator<Item = RunId> {
        let replications = 1..=self.replications;
        (1..=self.combinations()).flat_map(move |combination| {
            replications.clone().map(move |replication| RunId { combination, replication })
        })
    }

    /// One value of each factor. The last factor changes fastest.
    pub fn values(&self, combination: usize) -> Vec<String> {
        let mut rest = combination - 1;
        let mut values = Vec::new();
        for factor in self.factors.iter().rev() {
            values.push(factor.values[rest % factor.values.len()].clone());
            rest /= factor.values.len();
        }
        values.reverse();
        values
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
