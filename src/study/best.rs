//! The table of a race: each combination's mean, how it differs from the best, and the verdict.

use super::decision::{Standing, Verdict};
use super::plan::Plan;

/// One for each column of the table. What is not known is empty.
pub fn cells(standing: &Standing, plan: &Plan, number: fn(f64) -> String) -> Vec<String> {
    let Standing { combination, replications, estimate, difference, verdict, .. } = *standing;
    let interval = difference.filter(|difference| difference.spread.is_some()).map(|difference| difference.interval());
    let (low, high) = interval.unzip();
    let numbers = [estimate.map(|it| it.mean), difference.map(|it| it.mean), low, high];
    let verdict = match verdict {
        Verdict::Best => "best",
        Verdict::Tied => "tied",
        Verdict::Worse => "worse",
        Verdict::Infeasible => "infeasible",
    };
    let mut cells = plan.values(combination);
    cells.push(replications.to_string());
    cells.extend(numbers.map(|known| known.map(number).unwrap_or_default()));
    cells.push(verdict.to_owned());
    cells
}
