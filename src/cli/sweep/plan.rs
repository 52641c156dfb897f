//! What a sweep is to run.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::scheme::runtime::random::mix;

pub const MOST_RUNS: usize = 1_000_000;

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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId {
    pub combination: usize,
    pub replication: usize,
}

impl Factor {
    /// Commas separate the values, and `FROM:TO:STEP` stands for several.
    pub fn parse(name: &str, list: &str) -> Result<Factor> {
        let mut values = Vec::new();
        for item in split_at_commas(list) {
            ensure!(!item.is_empty(), "a value is missing");
            match item
                .split(':')
                .map(|part| Some((part, part.parse::<f64>().ok()?)))
                .collect::<Option<Vec<_>>>()
                .as_deref()
            {
                Some(&[from, to, step]) => values.extend(range(from, to.1, step)?),
                Some([_, _, ..]) => bail!("expected FROM:TO:STEP, but got {item}"),
                _ => values.push(item.to_owned()),
            }
        }
        Ok(Factor { name: name.to_lowercase(), values })
    }
}

/// Commas within parentheses or a string separate nothing.
fn split_at_commas(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let is_separator = move |character| {
        match character {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth -= 1,
            _ => return character == ',' && depth <= 0 && !is_quoted,
        }
        false
    };
    list.split(is_separator).map(str::trim)
}

/// The values have no more decimals than the start and the step, so that 0.1 + 0.2 is 0.3.
fn range((from_text, from): (&str, f64), to: f64, (step_text, step): (&str, f64)) -> Result<Vec<String>> {
    let decimals =
        |text: &str, x: f64| x.to_string().split('.').nth(1).map_or(usize::from(text.contains('.')), str::len);
    let decimals = decimals(from_text, from).max(decimals(step_text, step));
    let steps = ((to - from) / step + 1e-9).floor();
    ensure!(steps.is_finite() && steps >= 0.0, "steps of {step} never get from {from} to {to}");
    ensure!(steps < MOST_RUNS as f64, "a sweep may have at most {MOST_RUNS} runs");
    let text = |index| {
        let rounded = format!("{:.decimals$}", from + index as f64 * step).parse::<f64>().unwrap_or_default() + 0.0;
        if decimals > 0 && rounded.fract() == 0.0 { format!("{rounded}.0") } else { rounded.to_string() }
    };
    Ok((0..=steps as usize).map(text).collect())
}

impl Plan {
    pub fn check(&self) -> Result<()> {
        let runs =
            self.factors.iter().try_fold(self.replications, |runs, factor| runs.checked_mul(factor.values.len()));
        ensure!(runs.is_some_and(|runs| runs <= MOST_RUNS), "a sweep may have at most {MOST_RUNS} runs");
        for (index, Factor { name, .. }) in self.factors.iter().enumerate() {
            ensure!(
                self.factors[..index].iter().all(|earlier| earlier.name != *name),
                "the parameter {name} is set twice"
            );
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
        let digit = |rest: &mut usize, Factor { values, .. }: &Factor| {
            let value = values[*rest % values.len()].clone();
            *rest /= values.len();
            Some(value)
        };
        let mut values: Vec<_> = self.factors.iter().rev().scan(combination - 1, digit).collect();
        values.reverse();
        values
    }

    /// The same in every combination. It has at most 15 digits, which a spreadsheet keeps.
    pub fn seed_of(&self, run: RunId) -> u64 {
        mix(mix(self.seed, 2), run.replication as u64) >> 16
    }

    /// What follows `devs run SCRIPT`.
    pub fn arguments(&self, run: RunId) -> Vec<String> {
        let settings = self.factors.iter().zip(self.values(run.combination));
        let settings = settings.map(|(factor, value)| format!("--set={}={value}", factor.name));
        settings.chain([format!("--seed={}", self.seed_of(run))]).chain(self.options.iter().cloned()).collect()
    }
}
