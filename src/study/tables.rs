//! Writes what a sweep has found: `runs.csv`, `summary.csv`, `texts.json`, `best.csv` and `report.html`.

use std::collections::BTreeSet;
use std::fs;

use anyhow::Result;

use super::decision::Answer;
use super::keys::Keys;
use super::plan::{Plan, RunId};
use super::request::Observer;
use super::store::{RUNS_TABLE, Store, StoredRuns};
use super::summary::{Summary, combinations};
use super::{best, columns, page, printout};
use crate::output::spreadsheet::{inert, numeric, write_row};

const TEXTS: &str = "texts.json";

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
    for name in answer.iter().flat_map(|answer| &answer.measures).filter(|name| !plan.is_total(name)) {
        if let Some(other) = summary.results.iter().find(|other| other.ends_with(&format!(".{name}"))) {
            observer.remark(&format!(
                "warning: several models record {name}, as in {other}, and the sweep has gone by the last of them alone; \
                 have one model record what they come to together"
            ));
        }
    }

    let keys = &Keys::of(plan);
    let parameters: Vec<_> = plan.factors.iter().map(|factor| factor.name.clone()).collect();
    let results: Vec<_> = summary.results.iter().map(|&name| name.to_owned()).collect();
    let choices = keys.last_names();

    let runs = combinations(plan, stored).into_iter().map(|combination| RunId { combination, replication: 1 });
    let runs = runs.flat_map(|first| stored.range(first.onwards())).map(|(&run, findings)| {
        let mut cells = vec![run.replication.to_string(), plan.seed_of(run).to_string()];
        cells.extend(results.iter().map(|name| findings.result(name).unwrap_or_default().to_owned()));
        (run.combination, cells)
    });
    let header = columns::of_runs(&parameters, &results, &choices);
    store.write(RUNS_TABLE, &csv(keys, &header, runs)?)?;
    let result_columns = &header[header.len() - choices.len() - results.len()..];
    name_text_columns(store, stored, results.iter().zip(result_columns))?;

    let rows = summary.rows.iter().map(|row| (row.combination, row.cells(in_full)));
    store.write("summary.csv", &csv(keys, &columns::of_summary(&parameters, &choices), rows)?)?;

    let marks = answer.map(|answer| best::marks(answer, plan)).unwrap_or_default();
    store.write("report.html", page::html(keys, &summary, &marks).as_bytes())?;

    if let Some(Answer { goals, standings, .. }) = answer.filter(|answer| !answer.standings.is_empty()) {
        let goals = if goals.len() > 1 { &goals[..] } else { &[] };
        let rows = standings.iter().map(|standing| {
            let means = &best::means(standing, in_full)[..goals.len()];
            (standing.combination, [&best::cells(standing, in_full), means].concat())
        });
        store.write(best::FILE, &csv(keys, &columns::of_best(&parameters, goals, &choices), rows)?)?;
    } else {
        // One that an earlier call has left would not agree with the other tables.
        let _ = fs::remove_file(store.folder.join(best::FILE));
    }
    Ok(printout::of(keys, &summary, answer))
}

/// A CSV file cannot tell the text `007` from a number. Each of `columns` is a result, with its name in the header.
fn name_text_columns<'a>(
    store: &Store,
    stored: &StoredRuns,
    columns: impl Iterator<Item = (&'a String, &'a String)>,
) -> Result<()> {
    let texts: BTreeSet<_> = stored.values().flat_map(|findings| &findings.texts).collect();
    let names: Vec<_> = columns.filter(|(result, _)| texts.contains(result)).map(|(_, name)| inert(name)).collect();
    if names.is_empty() {
        let _ = fs::remove_file(store.folder.join(TEXTS));
        return Ok(());
    }
    store.write(TEXTS, (serde_json::to_string(&names)? + "\n").as_bytes())
}

fn remark_on(summary: &Summary, plan: &Plan, stored: &StoredRuns, observer: &mut dyn Observer) {
    if summary.results.is_empty() && !stored.is_empty() {
        let remedy = match plan.is_of_structure() {
            true => "give a model a results clause, or name an attribute with --total",
            false => "the script should call (record 'NAME VALUE)",
        };
        observer.remark(&format!("warning: no run has reported a result; {remedy}"));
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
    constant.retain(|result| !plan.is_total(result));
    if !constant.is_empty() && stored.values().any(|findings| findings.is_random) {
        observer.remark(&format!(
            "note: {:.200} came out the same in all replications; if chance should matter there, check that the runs do \
             not all use the same random numbers",
            constant.join(", ")
        ));
    }
}

/// The lower end of an interval may overflow, and is then spelled as a result would be.
fn in_full(x: f64) -> String {
    if x == f64::NEG_INFINITY { "-inf.0".to_owned() } else { x.to_string() }
}

/// Each row is a combination, with the cells that stand between its parameters and its choices.
fn csv(keys: &Keys, header: &[String], rows: impl Iterator<Item = (usize, Vec<String>)>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    write_row(&mut writer, header)?;
    for (combination, middle) in rows {
        let row = [keys.plan.values(combination), middle, keys.last_cells(combination)].concat();
        let cells: Vec<_> = row.iter().map(|cell| numeric(cell)).collect();
        write_row(&mut writer, &cells)?;
    }
    Ok(writer.into_inner()?)
}
