//! The report of a sweep: plots of each result, and then the summary as a table.
//!
//! It goes by the rows of the summary alone, as a search runs only a few of its plan's combinations.

mod curves;
mod marks;
mod parameters;
mod ranking;

use indexmap::IndexMap;

pub use self::marks::Marks;
use self::marks::Verdicts;
use self::parameters::{Grid, Parameter, Point};
use super::plan::Plan;
use super::summary::{Row, Summary, rounded};
use crate::output::markup::{self, escape, note};

const MOST_LISTED: usize = 10_000;
const MOST_RANKED: usize = 200;
/// Below plots of scattered points.
const MOST_RANKED_BESIDE_PLOTS: usize = 20;

pub fn html(plan: &Plan, header: &[String], summary: &Summary, marks: &Marks) -> String {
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

    let mut by_result: IndexMap<_, Vec<_>> = IndexMap::new();
    for row in &summary.rows {
        by_result.entry(row.result).or_default().push(row);
    }
    by_result.sort_by_key(|&result, _| marks.goal.as_deref() != Some(result));
    for (result, rows) in by_result {
        let limits: Vec<_> = marks.limits.iter().filter(|(name, _)| name == result).map(|&(_, bound)| bound).collect();
        body += &format!("<h2>{}</h2>\n", escape(result));
        body += &plots(plan, &rows, &verdicts, &limits);
    }

    body += "<h2>Summary</h2>\n";
    body += &table(plan, header, &summary.rows, &verdicts);
    markup::page(&format!("Sweep of {}", plan.script), &body)
}

/// The rows are those of one result.
fn plots(plan: &Plan, rows: &[&Row], verdicts: &Verdicts, limits: &[f64]) -> String {
    let points: Vec<_> = rows.iter().map(|&row| Point::new(plan, row, verdicts.on(row.combination))).collect();
    let parameters = Parameter::all_that_vary(plan, &points);
    if let Some(grid) = Grid::of(&parameters, points.len()) {
        curves::lines(&grid, &points, limits)
    } else if parameters.iter().any(Parameter::is_numeric) {
        curves::scattered(&parameters, &points, limits)
            + &ranking::draw(plan, &points, limits, MOST_RANKED_BESIDE_PLOTS)
    } else {
        ranking::draw(plan, &points, limits, MOST_RANKED)
    }
}

fn table(plan: &Plan, header: &[String], rows: &[Row], verdicts: &Verdicts) -> String {
    let mut header = header.to_vec();
    header.extend((!verdicts.is_empty()).then(|| "verdict".to_owned()));
    let cells = |row: &Row| {
        let mut cells = row.cells(plan, rounded);
        cells.extend(verdicts.on(row.combination).map(|verdict| verdict.name().to_owned()));
        cells
    };
    let rest = if rows.len() > MOST_LISTED { note("The rest is in summary.csv.") } else { String::new() };
    markup::table(&header, rows.iter().take(MOST_LISTED).map(cells)) + &rest
}

#[cfg(test)]
mod tests;
