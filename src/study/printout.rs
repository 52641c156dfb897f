//! What a sweep prints: the summary, the front of its race, and the choices of the designs in them.

use indexmap::IndexSet;

use super::decision::{Answer, Standing, Verdict};
use super::keys::Keys;
use super::summary::{Summary, rounded};
use super::{best, columns};

/// A longer cell does not widen its column.
const WIDEST_COLUMN: usize = 200;
/// So many standings are printed, or else all the best, up to the second number.
const USUAL_STANDINGS: usize = 10;
const MOST_STANDINGS: usize = 40;
const MOST_DESIGNS: usize = 100;
/// The table of designs is cut into parts of this width.
const LINE_WIDTH: usize = 100;

pub fn of(keys: &Keys, summary: &Summary, answer: Option<&Answer>) -> String {
    let standings = answer.map_or(&[][..], |answer| &answer.standings);
    let winners = standings.iter().filter(|standing| standing.verdict == Verdict::Best).count();
    let first = &standings[..standings.len().min(winners.clamp(USUAL_STANDINGS, MOST_STANDINGS))];
    let mut shown: IndexSet<_> = first.iter().map(|standing| standing.combination).collect();
    if shown.is_empty() {
        shown.extend(summary.rows.iter().map(|row| row.combination));
    }

    let rows = summary.rows.iter().filter(|row| shown.contains(&row.combination));
    let rows = rows.map(|row| [keys.cells(row.combination), row.cells(rounded)].concat());
    let mut parts = vec![aligned(columns::of_summary(&keys.names(), &[]), rows)];
    if keys.has_numbered_designs() {
        parts.extend(designs(keys, shown));
    }
    if let Some(answer) = answer {
        parts.extend((!first.is_empty()).then(|| race(keys, answer, first)));
        parts.push(format!("{}\n", answer.conclusion));
    }
    parts.join("\n")
}

fn race(keys: &Keys, answer: &Answer, first: &[Standing]) -> String {
    let rows = first.iter().map(|standing| {
        let cells =
            if answer.goals.len() > 1 { best::cells_of_front(standing) } else { best::cells(standing, rounded) };
        [keys.cells(standing.combination), cells].concat()
    });
    let header = match &answer.goals[..] {
        goals @ [_, _] => [&keys.names(), &["n".to_owned()][..], goals, &["verdict".to_owned()]].concat(),
        _ => columns::of_best(&keys.names(), &[], &[]),
    };
    match answer.standings.len() - first.len() {
        0 => aligned(header, rows),
        rest => format!("{}and {rest} more in {}\n", aligned(header, rows), best::FILE),
    }
}

/// A row for each choice, and a column for each design.
fn designs(keys: &Keys, combinations: IndexSet<usize>) -> Vec<String> {
    let column = |combination| [keys.cells(combination)[..1].to_vec(), keys.options(combination)].concat();
    let columns: IndexSet<_> = combinations.into_iter().map(column).collect();
    if columns.len() > MOST_DESIGNS {
        return vec!["The choices of each design are in summary.csv.\n".to_owned()];
    }
    let names = [&keys.names()[..1], &keys.choices].concat();
    let width = |column: &[String]| 2 + column.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    let widest = columns.iter().map(|column| width(column)).max().unwrap_or(1);
    let part = |columns: &[Vec<String>]| {
        let row = |index: usize| [&names].into_iter().chain(columns).map(|column| column[index].clone()).collect();
        aligned(row(0), (1..names.len()).map(row))
    };
    Vec::from_iter(columns).chunks((LINE_WIDTH.saturating_sub(width(&names)) / widest).max(1)).map(part).collect()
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
