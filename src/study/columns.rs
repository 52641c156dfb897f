//! The headers of a sweep's tables, in which no two columns have one name.
//!
//! Where names clash, a fixed column keeps its name before a parameter, and a parameter before a result. The other gets
//! `parameter_` or `result_` in front, as often as it takes.

use std::collections::HashSet;

use super::plan::Plan;
use crate::output::spreadsheet::inert;

const OF_RUNS: [&str; 2] = ["replication", "seed"];
const OF_SUMMARY: [&str; 6] = ["result", "n", "mean", "sd", "ci_low", "ci_high"];
const OF_BEST: [&str; 6] = ["n", "mean", "difference", "difference_low", "difference_high", "verdict"];

pub fn of_runs(plan: &Plan, results: &[&str]) -> Vec<String> {
    header(plan, &OF_RUNS, results)
}

pub fn of_summary(plan: &Plan) -> Vec<String> {
    header(plan, &OF_SUMMARY, &[])
}

pub fn of_best(plan: &Plan) -> Vec<String> {
    header(plan, &OF_BEST, &[])
}

/// The parameters, then the fixed columns, then the results.
fn header(plan: &Plan, fixed: &[&str], results: &[&str]) -> Vec<String> {
    let parameters: Vec<_> = plan.factors.iter().map(|factor| factor.name.as_str()).collect();
    // Names are compared as they are written, where `=a` is the same as `'=a`.
    let written = |name: &str| inert(name).into_owned();
    let own_names: HashSet<_> = parameters.iter().chain(results).map(|name| written(name)).collect();
    let mut taken: HashSet<_> = fixed.iter().map(|name| written(name)).collect();
    let mut claim = |prefix: &str, own_name: &str| {
        let mut name = own_name.to_owned();
        // A new name must not push another column out of its own.
        while (name != own_name && own_names.contains(&name)) || !taken.insert(written(&name)) {
            name.insert_str(0, prefix);
        }
        name
    };
    let mut header: Vec<_> = parameters.iter().map(|name| claim("parameter_", name)).collect();
    header.extend(fixed.iter().map(|&name| name.to_owned()));
    header.extend(results.iter().map(|name| claim("result_", name)));
    header
}
