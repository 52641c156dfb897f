//! Writes what a sweep has found: `runs.csv`, `summary.csv` and `report.html`.

use anyhow::Result;

use super::findings::Findings;
use super::plan::{Plan, RunId};
use super::request::Observer;
use super::store::{RUNS_TABLE, Store, StoredRuns};
use super::summary::{Summary, rounded};
use super::{columns, page};
use crate::output::spreadsheet::{numeric, write_row};

/// A longer cell does not widen its column in the printed summary.
const WIDEST_COLUMN: usize = 200;

/// Returns the summary as a table to read.
pub fn write(store: &Store, stored: &StoredRuns, observer: &mut dyn Observer) -> Result<String> {
    let plan = &store.plan;
    let summary = Summary::of(plan, stored);
    if summary.results.is_empty() && !stored.is_empty() {
        observer.remark("warning: no run has reported a result; the script should call (record 'NAME VALUE)");
    }
    for omission in &summary.omissions {
        observer.remark(&format!("warning: {omission}"));
    }
    let constant = summary.constant_results(plan);
    if !constant.is_empty() && stored.values().any(|findings| findings.is_random) {
        observer.remark(&format!(
            "note: {:.200} came out the same in all replications; if chance should matter there, check that the runs do \
             not all use the same random numbers",
            constant.join(", ")
        ));
    }

    let runs = stored.iter().map(|(&run, findings)| cells_of_run(plan, run, findings, &summary.results));
    store.write(RUNS_TABLE, &csv(&columns::of_runs(plan, &summary.results), runs)?)?;

    let header = columns::of_summary(plan);
    store.write("summary.csv", &csv(&header, summary.rows.iter().map(|row| row.cells(plan, in_full)))?)?;
    store.write("report.html", page::html(plan, &header, &summary, &page::Marks::default()).as_bytes())?;

    let mut printed = vec![header];
    printed.extend(summary.rows.iter().map(|row| row.cells(plan, rounded)));
    Ok(aligned(&printed))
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

fn aligned(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows[0].len()];
    for row in rows {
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
