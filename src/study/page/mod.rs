//! The report of a sweep: plots of each result, and then the summary as a table.
//!
//! It goes by the rows of the summary alone, as a search runs only a few of its plan's combinations.

mod curves;
mod front;
mod marks;
mod parameters;
mod ranking;

use indexmap::{IndexMap, IndexSet};

pub use self::marks::Marks;
use self::marks::Verdicts;
use self::parameters::{Grid, Parameter, Point};
use super::columns;
use super::keys::{Keys, label};
use super::summary::{Row, Summary, number, rounded};
use crate::output::markup::{self, escape, note};
use crate::statistics::Estimate;

const MOST_LISTED: usize = 10_000;
const MOST_RANKED: usize = 200;
/// Below plots of scattered points.
const MOST_RANKED_BESIDE_PLOTS: usize = 20;

pub fn html(keys: &Keys, summary: &Summary, marks: &Marks) -> String {
    let verdicts = Verdicts::of(marks);
    let mut body: String = marks.conclusion.iter().map(|it| format!("<p><b>{}</b></p>\n", escape(it))).collect();
    body += &note("Means over the replications, with 95% confidence intervals (Student's t) as bars or bands.");
    if summary.rows.iter().any(|row| row.estimate.spread.is_none()) {
        body += &note("A mean of one replication has no interval.");
    }
    for omission in &summary.omissions {
        body += &note(&format!("Warning: {omission}."));
    }
    body += &verdicts.legend();

    if let [across, up] = &marks.goals[..] {
        body += &front::draw([across, up], &with_parameters(keys, &marks.goals, &summary.rows), &verdicts);
    }
    if keys.has_numbered_designs() {
        body += &designs(keys, summary, marks, &verdicts);
    }

    let mut by_result: IndexMap<_, Vec<_>> = IndexMap::new();
    for row in &summary.rows {
        by_result.entry(row.result).or_default().push(row);
    }
    by_result.sort_by_key(|&result, _| !marks.goals.iter().any(|goal| goal == result));
    for (result, rows) in by_result {
        let limits: Vec<_> = marks.limits.iter().filter(|(name, _)| name == result).map(|&(_, bound)| bound).collect();
        body += &format!("<h2>{}</h2>\n", escape(result));
        body += &plots(keys, &rows, &verdicts, &limits);
    }

    body += "<h2>Summary</h2>\n";
    body += &table(keys, &summary.rows, &verdicts);
    markup::page(&format!("Sweep of {}", keys.plan.script), &body)
}

/// The rows of the goals. A goal may be a parameter, which has none in the summary.
fn with_parameters<'a>(keys: &Keys, goals: &'a [String], rows: &[Row<'a>]) -> Vec<Row<'a>> {
    let combinations: IndexSet<_> = rows.iter().map(|row| row.combination).collect();
    let mut all = Vec::new();
    for result in goals {
        let recorded: Vec<_> = rows.iter().filter(|row| row.result == result).copied().collect();
        let of_parameter = |&combination: &usize| {
            let estimate = Estimate::of(&[number(&keys.plan.value_of(result, combination)?)?])?;
            Some(Row { combination, result, estimate })
        };
        all.extend(if recorded.is_empty() { combinations.iter().filter_map(of_parameter).collect() } else { recorded });
    }
    all
}

/// The choices of the best designs and those tied with them, or else of the first few.
fn designs(keys: &Keys, summary: &Summary, marks: &Marks, verdicts: &Verdicts) -> String {
    let mut combinations: IndexSet<_> = marks.best.iter().chain(&marks.tied).copied().collect();
    if combinations.is_empty() {
        combinations.extend(summary.rows.iter().map(|row| row.combination));
    }
    let row = |combination| {
        let made = keys.choices.iter().zip(keys.options(combination)).filter(|(_, option)| !option.is_empty());
        let made: Vec<_> = made.map(|(name, option)| format!("{name}={option}")).collect();
        let verdict = verdicts.on(combination).map_or(String::new(), |verdict| format!(" ({})", verdict.name()));
        [(label(keys.plan, combination) + &verdict).replace(' ', "\u{a0}"), made.join(", ")]
    };
    let header = ["design", "choices"].map(String::from);
    let table = markup::table(&header, combinations.into_iter().take(MOST_RANKED).map(row));
    format!("<h2>Designs</h2>\n{}{table}", note("The choices of every design are in summary.csv."))
}

/// The rows are those of one result.
fn plots(keys: &Keys, rows: &[&Row], verdicts: &Verdicts, limits: &[f64]) -> String {
    let points: Vec<_> = rows.iter().map(|&row| Point::new(keys, row, verdicts.on(row.combination))).collect();
    // The number of a design is no quantity, and so no axis.
    let (plan, names) = (keys.plan, if keys.has_numbered_designs() { Vec::new() } else { keys.names() });
    let parameters = Parameter::all_that_vary(&names, &points);
    if let Some(grid) = Grid::of(&parameters, points.len()) {
        curves::lines(&grid, &points, limits)
    } else if parameters.iter().any(Parameter::is_numeric) {
        curves::scattered(&parameters, &points, limits)
            + &ranking::draw(plan, &points, limits, MOST_RANKED_BESIDE_PLOTS)
    } else {
        ranking::draw(
            plan,
            &points,
            limits,
            if plan.unlisted.is_some() { MOST_RANKED_BESIDE_PLOTS } else { MOST_RANKED },
        )
    }
}

fn table(keys: &Keys, rows: &[Row], verdicts: &Verdicts) -> String {
    let mut header = columns::of_summary(&keys.names(), &[]);
    header.extend((!verdicts.is_empty()).then(|| "verdict".to_owned()));
    let cells = |row: &Row| {
        let mut cells = [keys.cells(row.combination), row.cells(rounded)].concat();
        cells.extend(verdicts.on(row.combination).map(|verdict| verdict.name().to_owned()));
        cells
    };
    let rest = if rows.len() > MOST_LISTED { note("The rest is in summary.csv.") } else { String::new() };
    markup::table(&header, rows.iter().take(MOST_LISTED).map(cells)) + &rest
}

#[cfg(test)]
mod tests;
