//! Reads tables as people save them. It knows no Scheme.
//!
//! [`delimited`] or [`workbook`] gives a grid of cells, [`layout`] finds the header in it, and [`columns`] decides what
//! each column holds. Times and dates stay text until [`times`] is asked for them.

mod columns;
mod delimited;
mod grid;
mod layout;
mod numbers;
#[cfg(test)]
mod tests;
pub mod times;
mod workbook;

use anyhow::Result;

use self::columns::Kind;
use self::grid::Grid;
pub use self::layout::{FORMULA_STARTS, key};
pub use self::numbers::{Mark, Number};

#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// Its lines end in `\n`.
    Text(&'a str),
    Workbook(&'a [u8]),
}

#[derive(Default)]
pub struct Options {
    pub sheet: Option<String>,
    /// For the columns that can be read two ways.
    pub decimal: Option<Mark>,
    /// The keys of the columns that stay text.
    pub text: Vec<String>,
    /// The line of the header, counted from 1.
    pub header: Option<usize>,
}

/// Is called again and again during long work, which ends if it fails.
pub type Poll<'a> = &'a mut dyn FnMut() -> Result<()>;
const ROWS_BETWEEN_POLLS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry<'a> {
    Empty,
    Number(Number),
    Text(&'a str),
}

pub struct Table<'a> {
    grid: Grid<'a>,
    layout: layout::Layout,
    kinds: Vec<Kind>,
}

impl<'a> Table<'a> {
    pub fn read(source: Source<'a>, options: &Options, poll: Poll) -> Result<Table<'a>> {
        let grid = match source {
            Source::Text(text) => delimited::read(text, options, poll)?,
            Source::Workbook(bytes) => workbook::read(bytes, options.sheet.as_deref(), poll)?,
        };
        let layout = layout::find(&grid, options.header)?;
        let kinds = columns::kinds(&grid, &layout, options, poll)?;
        Ok(Table { grid, layout, kinds })
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.layout.columns.iter().map(|column| column.key.as_str())
    }

    /// Each has an entry for each key.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Entry<'_>>> {
        self.grid.rows_from(self.layout.first_row).map(|row| {
            let cells = row.cells_in(self.layout.columns.iter().map(|column| column.index));
            cells.zip(&self.kinds).map(
                #[inline(always)]
                |(cell, kind)| match cell {
                    Some(cell) => kind.entry(cell),
                    None => Entry::Empty,
                },
            )
        })
    }

    /// Where the last row is, if its label says that it sums up the others.
    pub fn row_of_totals(&self) -> Option<String> {
        const LABELS: [&str; 8] = ["total", "totals", "grand-total", "sum", "summe", "gesamt", "totale", "totaal"];
        let last = self.grid.rows_from(self.layout.first_row + 1).next_back()?;
        let label = key(last.cells().next()?.text.trim_end_matches(':'));
        LABELS.contains(&label.as_str()).then(|| self.grid.place(last.line))
    }
}

/// A cell in quotes, short enough for a message.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
