//! Adds replications until every interval is narrow enough: the sequential procedure of Chow and Robbins, in rounds.

use anyhow::Result;

use super::samples::{Sample, Samples};
use crate::statistics::Estimate;
use crate::study::plan::Plan;
use crate::study::question::Precision;

/// A result of one combination that has not reached the precision.
pub struct Shortfall {
    pub combination: usize,
    pub measure: usize,
    pub reason: Reason,
}

pub enum Reason {
    FailedRun,
    NoNumber,
    TooWide { replications_needed: usize },
}

pub fn reach(samples: &mut Samples, plan: &Plan, precision: Precision) -> Result<Vec<Shortfall>> {
    let all = || 1..=plan.combinations();
    // A wrong name or a broken script shows after one run of each.
    samples.extend(all().map(|combination| (combination, 1)))?;
    let works = |&combination: &usize| !samples.names.is_empty() && !samples.of(combination).has_failed_run;
    let mut counts: Vec<_> = all().filter(works).map(|combination| (combination, plan.replications)).collect();
    while !counts.is_empty() {
        samples.extend(counts.iter().copied())?;
        let wishes = counts
            .iter()
            .filter_map(|&(combination, _)| Some((combination, further_runs(samples, combination, precision)?)));
        counts = within_budget(samples, wishes.collect());
    }
    Ok(all().flat_map(|combination| shortfalls(samples, combination, precision)).collect())
}

fn shortfalls(samples: &Samples, combination: usize, precision: Precision) -> impl Iterator<Item = Shortfall> {
    (0..samples.names.len()).filter_map(move |measure| {
        Some(Shortfall { combination, measure, reason: reason(samples.of(combination), measure, precision)? })
    })
}

fn reason(sample: &Sample, measure: usize, precision: Precision) -> Option<Reason> {
    if sample.has_failed_run {
        return Some(Reason::FailedRun);
    }
    let numbers: Vec<_> = sample.of(measure).iter().copied().filter(|value| value.is_finite()).collect();
    let Some(Estimate { mean, spread, .. }) = Estimate::of(&numbers) else { return Some(Reason::NoNumber) };
    let half_width = spread.map_or(f64::INFINITY, |spread| spread.half_width);
    let target = precision.around(mean);
    // The width falls with the root of the count.
    let replications_needed = (sample.count as f64 * (half_width / target).powi(2)).ceil() as usize;
    (half_width > target).then_some(Reason::TooWide { replications_needed })
}

/// At most as many again, since a small sample tells badly how many are needed.
fn further_runs(samples: &Samples, combination: usize, precision: Precision) -> Option<usize> {
    let needs = shortfalls(samples, combination, precision).filter_map(|shortfall| match shortfall.reason {
        Reason::TooWide { replications_needed } => Some(replications_needed),
        Reason::FailedRun | Reason::NoNumber => None,
    });
    let count = samples.of(combination).count;
    Some(needs.max()?.saturating_sub(count).clamp(count.div_ceil(20), count))
}

/// The count that each combination gets. If not all wishes can be met, the small ones are, and the others share the rest.
fn within_budget(samples: &Samples, mut wishes: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
    wishes.sort_by_key(|&(_, runs)| runs);
    let mut runs_left = samples.runs_left();
    let mut counts = Vec::new();
    for (index, &(combination, runs)) in wishes.iter().enumerate() {
        let granted = runs.min(runs_left.div_ceil(wishes.len() - index));
        runs_left -= granted;
        if granted > 0 {
            counts.push((combination, samples.of(combination).count + granted));
        }
    }
    counts
}
