//! An estimate of each result in each combination, and an account of the values that are in no estimate.

use indexmap::IndexSet;

use super::keys::label;
use super::plan::{Plan, RunId};
use super::store::StoredRuns;
use crate::output::drawing::axis::figure;
use crate::statistics::Estimate;

/// An account of values that were left out names no more combinations than these.
const MOST_NAMED: usize = 3;

pub struct Summary<'a> {
    /// The names of the results, in the order of their first recording.
    pub results: Vec<&'a str>,
    pub rows: Vec<Row<'a>>,
    /// A sentence for each result whose means leave out some of its values.
    pub omissions: Vec<String>,
}

/// One result, for one combination of parameters.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub combination: usize,
    pub result: &'a str,
    pub estimate: Estimate,
}

/// What the runs recorded under one name.
#[derive(Default)]
struct Census<'a> {
    recorded: usize,
    /// Whether any value is a number, finite or not. A result that is all text is a label, and has no mean to doubt.
    has_numbers: bool,
    first_left_out: Option<&'a str>,
    /// Combinations, each with the count of its values that are not finite numbers.
    left_out: Vec<(usize, usize)>,
}

impl<'a> Summary<'a> {
    /// Of a combination that has runs from the replication `preferred_from` on, only those count.
    pub fn of(plan: &Plan, stored: &'a StoredRuns, preferred_from: usize) -> Summary<'a> {
        let recorded = stored.values().flat_map(|findings| &findings.results);
        let results: IndexSet<_> = recorded.map(|(name, _)| name.as_str()).collect();
        let mut censuses: Vec<_> = results.iter().map(|_| Census::default()).collect();
        let mut rows = Vec::new();
        for combination in combinations(plan, stored) {
            let from = |replication| RunId { combination, replication }.onwards();
            let runs = from(if stored.range(from(preferred_from)).next().is_some() { preferred_from } else { 1 });
            for (&result, census) in results.iter().zip(&mut censuses) {
                let values = stored.range(runs.clone()).filter_map(|(_, findings)| findings.result(result));
                let sample = census.finite_numbers(combination, values);
                rows.extend(Estimate::of(&sample).map(|estimate| Row { combination, result, estimate }));
            }
        }
        let omissions = results.iter().zip(&censuses).filter_map(|(result, census)| census.omission(plan, result));
        Summary { omissions: omissions.collect(), results: results.into_iter().collect(), rows }
    }
}

impl Summary<'_> {
    /// The results that no replication of any combination has changed.
    pub fn constant_results(&self, plan: &Plan) -> Vec<&str> {
        let mut constant: IndexSet<_> = self.rows.iter().map(|row| row.result).collect();
        for Row { result, estimate, .. } in &self.rows {
            if estimate.count < plan.replications || estimate.spread.is_none_or(|spread| spread.deviation != 0.0) {
                constant.shift_remove(result);
            }
        }
        constant.into_iter().collect()
    }
}

impl<'a> Census<'a> {
    fn finite_numbers(&mut self, combination: usize, values: impl Iterator<Item = &'a str>) -> Vec<f64> {
        let mut sample = Vec::new();
        let mut left_out = 0;
        for value in values {
            self.recorded += 1;
            self.has_numbers |= is_number(value);
            if let Some(number) = number(value).filter(|number| number.is_finite()) {
                sample.push(number);
            } else {
                left_out += 1;
                self.first_left_out.get_or_insert(value);
            }
        }
        if left_out > 0 {
            self.left_out.push((combination, left_out));
        }
        sample
    }

    fn omission(&self, plan: &Plan, result: &str) -> Option<String> {
        let example = self.first_left_out.filter(|_| self.has_numbers)?;
        let total: usize = self.left_out.iter().map(|(_, count)| count).sum();
        let mut sentence = format!(
            "the summary leaves out {total} of {} values of {result} that are not finite numbers, such as {example:.40}",
            self.recorded
        );
        if !plan.factors.is_empty() {
            let place = |&(combination, count): &(usize, usize)| format!("{count} at {}", label(plan, combination));
            let mut places: Vec<_> = self.left_out.iter().take(MOST_NAMED).map(place).collect();
            if self.left_out.len() > MOST_NAMED {
                places.push("and more".to_owned());
            }
            sentence += &format!(": {}", places.join("; "));
        }
        Some(sentence)
    }
}

impl Row<'_> {
    /// One for each fixed column of the summary.
    pub fn cells(&self, number: fn(f64) -> String) -> Vec<String> {
        let Estimate { count, mean, spread } = self.estimate;
        let (low, high) = self.estimate.interval();
        let mut cells = vec![self.result.to_owned(), count.to_string(), number(mean)];
        cells.extend(spread.map(|spread| [spread.deviation, low, high].map(number)).unwrap_or_default());
        cells
    }
}

/// Those that have runs, in the order of the factors' values.
pub fn combinations(plan: &Plan, stored: &StoredRuns) -> Vec<usize> {
    let mut combinations: Vec<_> = stored.keys().map(|run| run.combination).collect();
    combinations.dedup();
    combinations.sort_by_cached_key(|&combination| plan.indexes(combination));
    combinations
}

/// The value of a result or a parameter, if Rust and Scheme spell it alike.
pub fn number(text: &str) -> Option<f64> {
    text.parse().ok()
}

/// Whether it is finite or not.
pub fn is_number(text: &str) -> bool {
    number(text).is_some() || ["+nan.0", "+inf.0", "-inf.0"].contains(&text)
}

/// To five significant digits.
pub fn rounded(x: f64) -> String {
    figure(x, 5)
}
