//! The tables and the report of a sweep.

use std::collections::BTreeMap;

use anyhow::Result;
use indexmap::IndexSet;

use super::comparison::{self, Estimate, Row};
use super::plan::{Plan, RunId};
use super::store::Store;
use crate::cli::findings::Findings;
use crate::cli::write_file;
use crate::output::spreadsheet::write_row;
use crate::scheme::runtime::port::remark;

type AllFindings = BTreeMap<RunId, Findings>;

fn csv(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    [header].into_iter().chain(rows).try_for_each(|row| write_row(&mut writer, &row))?;
    Ok(writer.into_inner()?)
}

fn result<'a>(findings: &'a Findings, name: &str) -> Option<&'a str> {
    findings.results.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
}

fn header<'a>(plan: &'a Plan, more: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    plan.factors.iter().map(|factor| factor.name.as_str()).chain(more).map(str::to_owned).collect()
}

/// Only results that are finite numbers are summarized.
fn summarize(plan: &Plan, all: &AllFindings, names: &IndexSet<&str>) -> Vec<Row> {
    let row = |(combination, name): (usize, &str)| {
        let runs =
            all.range(RunId { combination, replication: 0 }..RunId { combination: combination + 1, replication: 0 });
        let numbers =
            runs.filter_map(|(_, findings)| result(findings, name)?.parse().ok().filter(|x: &f64| x.is_finite()));
        Some(Row {
            values: plan.values(combination),
            result: name.to_owned(),
            estimate: Estimate::of(&numbers.collect::<Vec<_>>())?,
        })
    };
    (1..=plan.combinations())
        .flat_map(|combination| names.iter().map(move |&name| (combination, name)))
        .filter_map(row)
        .collect()
}

/// Writes `runs.csv`, `summary.csv` and `report.html`, and returns the summary as text.
pub fn write(Store { folder, plan }: &Store, all: &AllFindings) -> Result<String> {
    let names: IndexSet<_> =
        all.values().flat_map(|findings| &findings.results).map(|(name, _)| name.as_str()).collect();
    if names.is_empty() && !all.is_empty() {
        remark("warning: no run has reported a result; the script should call (record 'NAME VALUE)\n");
    }
    let runs = all.iter().map(|(&run, findings)| {
        let results = names.iter().map(|name| result(findings, name).unwrap_or_default().to_owned());
        let identity = [run.replication.to_string(), plan.seed_of(run).to_string()];
        plan.values(run.combination).into_iter().chain(identity).chain(results).collect()
    });
    write_file(
        &folder.join("runs.csv"),
        &csv(header(plan, ["replication", "seed"].into_iter().chain(names.iter().copied())), runs)?,
    )?;
    let rows = summarize(plan, all, &names);
    let columns = header(plan, comparison::COLUMNS);
    write_file(
        &folder.join("summary.csv"),
        &csv(columns.clone(), rows.iter().map(|row| row.cells(|x| x.to_string())))?,
    )?;
    write_file(&folder.join("report.html"), comparison::page(&plan.script, &columns, &rows).as_bytes())?;
    Ok(aligned([columns].into_iter().chain(rows.iter().map(|row| row.cells(comparison::rounded))).collect()))
}

fn aligned(rows: Vec<Vec<String>>) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect::<String>()
    };
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}
