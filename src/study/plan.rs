//! What a sweep is to run: every combination of the values of its factors, so many times each.
//!
//! A run is known by two numbers, from which its parameters and its seed follow. So the runs are never listed in a file,
//! and it does not matter who makes one, or when.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::question::{Aim, Choice, Precision, Question};
use crate::bridge::run::seed_of_replication;
use crate::scheme::runtime::random::mix;

pub const MOST_RUNS: usize = 1_000_000;
/// For a search, which never lists them.
const MOST_COMBINATIONS: usize = usize::MAX - 1;
const DEFAULT_PRECISION: Precision = Precision::Percent(1.0);
const DEFAULT_RUNS_FOR_EACH_COMBINATION: usize = 1000;
const LEAST_BUDGET_OF_SEARCH: usize = 10;
/// The parameter that takes the prunings of an entity structure.
pub const CHOICES: &str = "choices";
pub const TOTALS_OPTION: &str = "--set=totals=";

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlisted: Option<Unlisted>,
}

/// Prunings that are searched. The first factor then has no values, and a combination's number is a hash of what it is.
#[derive(Clone, Serialize, Deserialize)]
pub struct Unlisted {
    structure: String,
    /// In decimal digits.
    count: String,
    #[serde(skip)]
    met: Arc<Mutex<Met>>,
}

/// What the search has come to so far. One that goes on comes to the same again.
#[derive(Default)]
struct Met {
    prunings: IndexSet<String>,
    /// The index of each factor's value.
    combinations: HashMap<usize, Vec<usize>>,
}

impl Unlisted {
    pub fn new(structure: String, count: String) -> Unlisted {
        Unlisted { structure, count, met: Arc::default() }
    }

    fn met(&self) -> MutexGuard<'_, Met> {
        self.met.lock().expect("no thread has panicked")
    }
}

impl PartialEq for Unlisted {
    fn eq(&self, other: &Unlisted) -> bool {
        self.structure == other.structure
    }
}

/// One run. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId {
    pub combination: usize,
    pub replication: usize,
}

impl RunId {
    /// It, and the later replications of its combination.
    pub fn onwards(self) -> RangeInclusive<RunId> {
        self..=RunId { replication: usize::MAX, ..self }
    }
}

impl Plan {
    pub fn check(&self) -> Result<()> {
        let runs = self.combinations().saturating_mul(self.replications);
        ensure!(runs > 0, "a sweep needs at least one run");
        match &self.question {
            Some(question) => self.check_question(question)?,
            None => ensure!(
                runs <= MOST_RUNS,
                "a sweep may have at most {MOST_RUNS} runs; --minimize or --maximize can search among more"
            ),
        }
        ensure!(
            self.unlisted.is_some() || self.combinations() <= MOST_COMBINATIONS,
            "a search may have at most {MOST_COMBINATIONS} combinations"
        );
        let mut names = HashSet::new();
        for Factor { name, .. } in &self.factors {
            ensure!(names.insert(name), "the parameter {name} is set twice");
        }
        Ok(())
    }

    /// With the defaults for what is not given.
    pub fn question_for(&self, aim: Aim, precision: Option<Precision>, budget: Option<NonZeroUsize>) -> Question {
        let for_each = DEFAULT_RUNS_FOR_EACH_COMBINATION.max(self.replications);
        let default_budget = self.combinations().saturating_mul(for_each).min(MOST_RUNS);
        let budget = budget.map_or(default_budget, NonZeroUsize::get);
        Question { aim, precision: precision.unwrap_or(DEFAULT_PRECISION), budget }
    }

    pub fn needs_search(&self, question: &Question) -> bool {
        self.combinations().saturating_mul(self.replications) > question.budget
    }

    fn check_question(&self, question: &Question) -> Result<()> {
        let (budget, combinations, replications) = (question.budget, self.combinations(), self.replications);
        ensure!(budget <= MOST_RUNS, "a sweep may have at most {MOST_RUNS} runs");
        if let Aim::Choose(Choice { goals, .. }) = &question.aim {
            ensure!(
                (1..=2).contains(&goals.len()),
                "a sweep takes one goal or two; --subject-to can limit other results"
            );
        }
        if self.needs_search(question) {
            ensure!(
                matches!(question.aim, Aim::Choose(_)),
                "the budget of {budget} runs is too small to start each of {combinations} combinations with \
                 {replications} replications; only --minimize and --maximize can search"
            );
            ensure!(
                budget >= LEAST_BUDGET_OF_SEARCH,
                "the budget of {budget} runs is too small: a search needs at least {LEAST_BUDGET_OF_SEARCH}"
            );
        }
        Ok(())
    }

    /// Whether the runs of one are runs of the other, which may have more replications or fewer, or another question.
    pub fn is_like(&self, other: &Plan) -> bool {
        Plan { replications: self.replications, question: self.question.clone(), ..other.clone() } == *self
    }

    /// It stops at the greatest `usize`.
    pub fn combinations(&self) -> usize {
        self.count().try_into().unwrap_or(usize::MAX)
    }

    /// Of the combinations.
    pub fn count(&self) -> BigUint {
        let prunings = self.unlisted.as_ref().map(|unlisted| unlisted.count.parse::<BigUint>().unwrap_or_default());
        let listed = self.factors.iter().skip(usize::from(prunings.is_some()));
        listed.map(|factor| BigUint::from(factor.values.len())).chain(prunings).product()
    }

    /// Whether the sweep may come to want this run.
    pub fn has(&self, run: RunId) -> bool {
        let most_replications = if self.question.is_some() { usize::MAX } else { self.replications };
        let last_combination = if self.unlisted.is_some() { usize::MAX } else { self.combinations() };
        (1..=last_combination).contains(&run.combination) && (1..=most_replications).contains(&run.replication)
    }

    pub fn runs(&self) -> impl Iterator<Item = RunId> {
        let replications = 1..=self.replications;
        (1..=self.combinations()).flat_map(move |combination| {
            replications.clone().map(move |replication| RunId { combination, replication })
        })
    }

    /// From the index of each factor's value. The last factor changes fastest.
    pub fn combination(&self, indexes: &[usize]) -> usize {
        1 + self.factors.iter().zip(indexes).fold(0, |sum, (factor, index)| sum * factor.values.len() + index)
    }

    /// The combination of an unlisted pruning with these values of the other factors.
    pub fn meet(&self, choices: &str, indexes: &[usize]) -> usize {
        let mut met = self.unlisted.as_ref().expect("the prunings are not listed").met();
        let parts = choices.bytes().map(u64::from).chain(indexes.iter().map(|&index| index as u64));
        let combination = (parts.fold(0, mix) as usize).max(1);
        let (pruning, _) = met.prunings.insert_full(choices.to_owned());
        met.combinations.insert(combination, [&[pruning], indexes].concat());
        combination
    }

    /// For each factor, the index of its value. For unlisted prunings, that is the order in which they were met.
    pub fn indexes(&self, combination: usize) -> Vec<usize> {
        if let Some(unlisted) = &self.unlisted {
            return unlisted.met().combinations[&combination].clone();
        }
        let (mut indexes, mut rest) = (vec![0; self.factors.len()], combination - 1);
        for (index, factor) in indexes.iter_mut().zip(&self.factors).rev() {
            (*index, rest) = (rest % factor.values.len(), rest / factor.values.len());
        }
        indexes
    }

    fn value(&self, factor: usize, index: usize) -> Option<String> {
        match &self.unlisted {
            Some(unlisted) if factor == 0 => unlisted.met().prunings.get_index(index).cloned(),
            _ => self.factors[factor].values.get(index).cloned(),
        }
    }

    /// One value of each factor.
    pub fn values(&self, combination: usize) -> Vec<String> {
        let indexes = self.indexes(combination).into_iter().enumerate();
        indexes.filter_map(|(factor, index)| self.value(factor, index)).collect()
    }

    pub fn value_of(&self, parameter: &str, combination: usize) -> Option<String> {
        let factor = self.factors.iter().position(|factor| factor.name == parameter)?;
        self.value(factor, self.indexes(combination)[factor])
    }

    /// The choices of each, if the sweep is over prunings.
    pub fn prunings(&self) -> impl Iterator<Item = String> {
        let has_prunings = self.factors.first().is_some_and(|factor| factor.name == CHOICES);
        (0..).map_while(move |index| has_prunings.then(|| self.value(0, index))?)
    }

    /// Whether it is one of `devs ses sweep`, for which the user has written no script.
    pub fn is_of_structure(&self) -> bool {
        self.options.iter().any(|option| option.starts_with(TOTALS_OPTION))
    }

    /// Whether the result is the total of an attribute, in such a sweep.
    pub fn is_total(&self, result: &str) -> bool {
        let totals = self.options.iter().filter_map(|option| option.strip_prefix(TOTALS_OPTION));
        let mut names = totals.flat_map(|list| list.split([' ', '(', ')']));
        names.any(|name| result == name)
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
