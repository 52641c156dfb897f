//! Writes what a sweep has found: `runs.csv`, `summary.csv`, `best.csv` and `report.html`.

use std::collections::{BTreeSet, HashSet};
use std::fs;

use anyhow::Result;

use super::decision::{Answer, Standing};
use super::findings::Findings;
use super::plan::{Plan, RunId};
use super::request::Observer;
use super::store::{RUNS_TABLE, Store, StoredRuns};
use super::summary::{Summary, rounded};
use super::{best, columns, page};
use crate::output::spreadsheet::{numeric, write_row};

/// A longer cell does not widen its column in the printed summary.
const WIDEST_COLUMN: usize = 200;
const BEST_TABLE: &str = "best.csv";
/// Of a race, no more combinations than these are printed.
const MOST_STANDINGS_PRINTED: usize = 10;

/// Returns the summary, and the answer if there is one, as text to read.
pub fn write(
    store: &Store,
    stored: &StoredRuns,
    answer: Option<&Answer>,
    observer: &mut dyn Observer,
) -> Result<String> {
    let plan = &store.plan;
    let summary = Summary::of(plan, stored, answer.and_then(|answer| answer.first_fresh_replication).unwrap_or(1));
    remark_on(&summary, plan, stored, observer);
    for warning in answer.iter().flat_map(|answer| &answer.warnings) {
        observer.remark(&format!("warning: {warning}"));
    }

    let runs = stored.iter().map(|(&run, findings)| cells_of_run(plan, run, findings, &summary.results));
    store.write(RUNS_TABLE, &csv(&columns::of_runs(plan, &summary.results), runs)?)?;

    let header = columns::of_summary(plan);
    store.write("summary.csv", &csv(&header, summary.rows.iter().map(|row| row.cells(plan, in_full)))?)?;
    store.write(
        "report.html",
        page::html(plan, &header, &summary, &answer.map(|answer| best::marks(answer, plan)).unwrap_or_default())
            .as_bytes(),
    )?;

    let standings = answer.map_or(&[][..], |answer| &answer.standings);
    if standings.is_empty() {
        // One that an earlier call has left would not agree with the other tables.
        let _ = fs::remove_file(store.folder.join(BEST_TABLE));
    } else {
        store.write(
            BEST_TABLE,
            &csv(&columns::of_best(plan), standings.iter().map(|it| best::cells(it, plan, in_full)))?,
        )?;
    }
    let conclusion = answer.map(|answer| format!("\n{}\n", answer.conclusion));
    Ok(printout(plan, &summary, standings) + &conclusion.unwrap_or_default())
}

fn remark_on(summary: &Summary, plan: &Plan, stored: &StoredRuns, observer: &mut dyn Observer) {
    if summary.results.is_empty() && !stored.is_empty() {
        observer.remark("warning: no run has reported a result; the script should call (record 'NAME VALUE)");
    }
    for omission in &summary.omissions {
        observer.remark(&format!("warning: {omission}"));
    }
    let versions: BTreeSet<_> = stored.values().map(|findings| findings.devs.as_str()).collect();
    if versions.len() > 1 {
        let versions = Vec::from_iter(versions).join(" and ");
        observer.remark(&format!("note: these runs were made by different versions of devs: {versions:.200}"));
    }
    let mut constant = summary.constant_results(plan);
    // A goal such as the cost of a design is often known without chance.
    constant.retain(|result| !plan.question.as_ref().is_some_and(|question| question.has_goal(result)));
    if !constant.is_empty() && stored.values().any(|findings| findings.is_random) {
        observer.remark(&format!(
            "note: {:.200} came out the same in all replications; if chance should matter there, check that the runs do \
             not all use the same random numbers",
            constant.join(", ")
        ));
    }
}

/// After a race, it is about the combinations at the front.
fn printout(plan: &Plan, summary: &Summary, standings: &[Standing]) -> String {
    let front = &standings[..standings.len().min(MOST_STANDINGS_PRINTED)];
    let shown: HashSet<_> = front.iter().map(|standing| standing.combination).collect();
    let rows = summary.rows.iter().filter(|row| shown.is_empty() || shown.contains(&row.combination));
    let mut text = aligned(columns::of_summary(plan), rows.map(|row| row.cells(plan, rounded)));
    if !front.is_empty() {
        text += "\n";
        text += &aligned(columns::of_best(plan), front.iter().map(|standing| best::cells(standing, plan, rounded)));
    }
    if front.len() < standings.len() {
        text += &format!("and {} more in {BEST_TABLE}\n", standings.len() - front.len());
    }
    text
}

fn cells_of_run(plan: &Plan, run: RunId, findings: &Findings, results: &[&str]) -> Vec<String> {
    let mut cells = plan.values(run.combination);
    cells.extend([run.replication.to_string(), plan.seed_of(run).to_string()]);
    cells.extend(results.iter().map(|name| findings.result(name).unwrap_or_default().to_owned()));
    cells
}

/// The lower end of an interval may overflow, and is then spelled as a result would be.
fn in_full(x: f64) -> String {
    if x == f64::NEG_INFINITY { "-inf.0".to_owned() } else { x.to_string() }
}

fn csv(header: &[String], rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    write_row(&mut writer, header)?;
    for row in rows {
        let cells: Vec<_> = row.iter().map(|cell| numeric(cell)).collect();
        write_row(&mut writer, &cells)?;
    }
    Ok(writer.into_inner()?)
}

fn aligned(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut widths = vec![0; header.len()];
    let rows: Vec<_> = [header].into_iter().chain(rows).collect();
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().clamp(*width, WIDEST_COLUMN);
        }
    }
    let mut text = String::new();
    for row in rows {
        let line: String = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect();
        text += line.trim_end();
        text.push('\n');
    }
    text
}
