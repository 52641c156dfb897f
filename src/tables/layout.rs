//! Finds the header below any titles, and checks that a row fits it.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use super::grid::{Cell, Grid, MOST_CELLS, Row};
use super::numbers::Numeral;
use super::{quoted, times};

/// A spreadsheet runs a cell that starts with one of these.
pub const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
const SAMPLE_ROWS: usize = 60;

pub struct Column {
    /// In the grid.
    pub index: usize,
    pub key: String,
}

pub struct Layout {
    pub columns: Vec<Column>,
    /// The index in the grid of the row below the header.
    pub first_row: usize,
    header_line: usize,
    /// Why another line may be the header, if this one was not given.
    pub doubt: Option<String>,
}

impl Layout {
    /// Up to the last column that has a name.
    #[inline]
    pub fn width(&self) -> usize {
        self.columns.last().map_or(0, |last| last.index + 1)
    }

    /// `fields` is how many cells the row has with the empty ones, if it is a line of text.
    #[inline(always)]
    pub fn check_fit(&self, grid: &Grid, row: Row, fields: Option<usize>) -> Result<()> {
        let is_full = self.columns.len() == self.width() && fields == Some(self.width());
        if is_full { Ok(()) } else { self.check_each_cell(grid, row, fields) }
    }

    fn check_each_cell(&self, grid: &Grid, row: Row, fields: Option<usize>) -> Result<()> {
        let advice = || format!("if {} is not the header, give 'header LINE", grid.place(self.header_line));
        if let Some(fields) = fields.filter(|&fields| fields < self.width()) {
            bail!("line {} has only {fields} of the header's {} cells; {}", row.line, self.width(), advice());
        }
        let mut named = self.columns.iter().map(|column| column.index);
        if let Some(cell) = row.cells().find(|cell| !named.any(|index| index == cell.column)) {
            let (place, column, text) = (grid.place(row.line), grid.column_label(cell.column), quoted(cell.text));
            bail!("{place} has {text} in column {column}, for which the header has no name; {}", advice());
        }
        Ok(())
    }
}

/// The name in lower case, with hyphens for blanks.
pub fn key(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join("-").to_lowercase()
}

/// Drops the apostrophe that keeps a spreadsheet from running a text.
#[inline]
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(FORMULA_STARTS)).unwrap_or(text)
}

pub fn find(grid: &Grid, header_line: Option<usize>) -> Result<Layout> {
    let found = match header_line {
        Some(line) => grid.rows_from(0).enumerate().find(|(_, row)| row.line == line),
        None => Some(likeliest_header(grid)?),
    };
    let Some((index, header)) = found else {
        bail!("{} is empty, so it cannot be the header", grid.place(header_line.unwrap_or(1)));
    };
    let doubt = rival_of(grid, index, header).filter(|_| header_line.is_none()).map(|rival| {
        let (taken, dropped) = (grid.place(header.line), grid.place(rival.line));
        format!("{taken} is taken for the header, and {dropped} for a title, but that may be the header")
    });
    let layout =
        Layout { columns: named_columns(grid, header)?, first_row: index + 1, header_line: header.line, doubt };
    let (count, columns) = (grid.rows_from(layout.first_row).len(), layout.columns.len());
    ensure!(
        count * columns <= MOST_CELLS,
        "{count} rows of {columns} columns are more than the limit of {MOST_CELLS} cells"
    );
    Ok(layout)
}

fn is_number(cell: Cell) -> bool {
    cell.is_number || Numeral::scan(cell.text).is_some()
}

fn is_value(cell: Cell) -> bool {
    is_number(cell) || times::is_time(cell.text)
}

fn has_values(row: &Row) -> bool {
    row.cells().any(is_value)
}

/// Whether the line is near the top, and holds only words.
pub fn may_be_header(grid: &Grid, line: usize) -> bool {
    grid.rows_from(0).take(SAMPLE_ROWS).any(|row| row.line == line && !has_values(&row))
}

/// The first row that is as full as the data, unless what is around it shows otherwise.
fn likeliest_header<'a>(grid: &'a Grid) -> Result<(usize, Row<'a>)> {
    let rows: Vec<_> = grid.rows_from(0).take(SAMPLE_ROWS).collect();
    ensure!(!rows.is_empty(), "it is empty");
    let filled = |row: &Row| row.cells().count();
    let mut lower_half: Vec<_> = rows[rows.len() / 2..].iter().map(filled).collect();
    lower_half.sort_unstable();
    // A row of one cell among wider ones is a title, however sparse the data are.
    let has_wide_names = rows.iter().any(|row| filled(row) > 1 && !has_values(row));
    let usual = lower_half[(lower_half.len() - 1) / 2].max(1 + usize::from(has_wide_names));
    let mut index = rows.iter().position(|row| filled(row) >= usual).unwrap_or(0);

    let follows_gap = |index: usize| index > 0 && rows[index].line > rows[index - 1].line + 1;
    let heads_values = |index: usize| !has_values(&rows[index]) && rows.get(index + 1).is_some_and(has_values);
    let first_with_number = (index + 1..rows.len()).find(|&later| rows[later].cells().any(is_number)).unwrap_or(0);
    let is_below_titles = |&later: &usize| {
        let is_fuller = rows[..later].iter().all(|above| filled(above) < filled(&rows[later]));
        heads_values(later) && filled(&rows[later]) >= usual && (follows_gap(later) || is_fuller)
    };
    if let Some(later) = (index + 1..first_with_number).find(is_below_titles) {
        index = later;
    } else if index > 0 && !follows_gap(index) {
        // The row above may be a header that lacks a name, and this one the first of the data.
        let is_title_above = filled(&rows[index - 1]) == 1 && (!has_values(&rows[index]) || filled(&rows[index]) > 2);
        index -= usize::from(!is_title_above && !heads_values(index));
    }

    let header = rows[index];
    if header.cells().all(is_value) {
        let (place, line) = (grid.place(header.line), header.line);
        bail!("{place} has values where the names of the columns should be; add a header, or give 'header {line}");
    }
    Ok((index, header))
}

/// Such as `-`, `1O` or `n/a`.
fn is_unlike_a_name(cell: Cell) -> bool {
    !cell.text.starts_with(char::is_alphabetic) || ["n/a", "na", "none", "null"].contains(&key(cell.text).as_str())
}

/// A row above the header that may be the true one. Either it is as full, and the header looks like data with a stray
/// cell; or it is one word just above nothing but texts, which may be a single column with separators in its cells.
fn rival_of<'a>(grid: &'a Grid, index: usize, header: Row) -> Option<Row<'a>> {
    let above = || grid.rows_from(0).take(index);
    let is_repeated =
        |cell: Cell| above().flat_map(Row::cells).any(|it| (it.column, it.text) == (cell.column, cell.text));
    let has_stray = header.cells().any(|cell| is_unlike_a_name(cell) || is_repeated(cell));
    let is_as_full = |row: &Row| has_stray && row.cells().count() >= header.cells().count() && !has_values(row);
    let heads_one_column = |row: &Row| {
        let is_one_word = row.cells().fields() == Some(1) && row.cells().all(|cell| !cell.text.contains(' '));
        is_one_word && row.line + 1 == header.line && !grid.rows_from(index).take(SAMPLE_ROWS).any(|it| has_values(&it))
    };
    above().find(is_as_full).or_else(|| above().next_back().filter(heads_one_column))
}

fn named_columns(grid: &Grid, header: Row) -> Result<Vec<Column>> {
    let columns: Vec<_> =
        header.cells().map(|cell| Column { index: cell.column, key: key(unguarded(cell.text)) }).collect();
    let mut seen = HashMap::new();
    for Column { index, key } in &columns {
        if let Some(first) = seen.insert(key, *index) {
            let (place, first, second) = (grid.place(header.line), grid.column_label(first), grid.column_label(*index));
            bail!("{place}: the columns {first} and {second} are both called {key:.60}; rename one of them");
        }
    }
    Ok(columns)
}
