//! The headers of a sweep's tables, in which no two columns have one name.
//!
//! Where names clash, a fixed column keeps its name before a parameter, that before a result, and that before a choice. The
//! other gets `parameter_`, `result_` or `choice_` in front, as often as it takes.

use std::collections::HashSet;

use crate::output::spreadsheet::inert;

const OF_RUNS: [&str; 2] = ["replication", "seed"];
const OF_SUMMARY: [&str; 6] = ["result", "n", "mean", "sd", "ci_low", "ci_high"];
const OF_BEST: [&str; 6] = ["n", "mean", "difference", "difference_low", "difference_high", "verdict"];

pub fn of_runs(parameters: &[String], results: &[String], choices: &[String]) -> Vec<String> {
    header(parameters, &OF_RUNS, results, choices)
}

pub fn of_summary(parameters: &[String], choices: &[String]) -> Vec<String> {
    header(parameters, &OF_SUMMARY, &[], choices)
}

/// Goals have columns of their own if there are two.
pub fn of_best(parameters: &[String], goals: &[String], choices: &[String]) -> Vec<String> {
    header(parameters, &OF_BEST, goals, choices)
}

fn header(parameters: &[String], fixed: &[&str], results: &[String], choices: &[String]) -> Vec<String> {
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
    header.extend(choices.iter().map(|name| claim("choice_", name)));
    header
}
