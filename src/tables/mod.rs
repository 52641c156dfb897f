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

use self::columns::{Kind, Survey};
use self::grid::{ByColumn, Cell, Cells, Grid};
use self::layout::Column;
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry<'a> {
    Empty,
    Number(Number),
    Text(&'a str),
}

/// Takes the rows of a table.
pub trait Rows {
    type Value;

    fn value_of(entry: Entry) -> Self::Value;
    /// There is a value for each key, and all must be taken.
    fn add(&mut self, values: impl Iterator<Item = Self::Value>);
    /// Forgets the rows so far.
    fn clear(&mut self);
    /// As a [`Poll`].
    fn poll(&mut self) -> Result<()>;
}

/// So many rows give a first idea of what the columns hold.
const SAMPLE_ROWS: usize = 100;

pub struct Table<'a> {
    grid: Grid<'a>,
    layout: layout::Layout,
}

impl<'a> Table<'a> {
    pub fn read(source: Source<'a>, options: &Options, poll: Poll) -> Result<Table<'a>> {
        let grid = match source {
            Source::Text(text) => delimited::read(text, options, poll)?,
            Source::Workbook(bytes) => workbook::read(bytes, options.sheet.as_deref(), poll)?,
        };
        let layout = layout::find(&grid, options.header)?;
        Ok(Table { grid, layout })
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.layout.columns.iter().map(|column| column.key.as_str())
    }

    /// Only all its cells tell what a column holds, but the first few mostly do. So the rows are given as these suggest,
    /// while all are surveyed, and given again if that shows otherwise.
    pub fn give_rows(&self, options: &Options, rows: &mut impl Rows) -> Result<()> {
        let as_texts = vec![Kind::Text; self.layout.columns.len()];
        let sample = self.survey_and_give(SAMPLE_ROWS, &as_texts, rows)?;
        let guess = columns::likely_kinds(&self.layout, &sample, options);
        let surveys = self.survey_and_give(usize::MAX, &guess, rows)?;
        let kinds = columns::kinds(&self.grid, &self.layout, surveys, options, &mut || rows.poll())?;
        if kinds != guess {
            self.survey_and_give(usize::MAX, &kinds, rows)?;
        }
        Ok(())
    }

    /// Replaces the rows by the first so many. It also checks that they fit the header.
    #[inline(never)]
    fn survey_and_give(&self, count: usize, kinds: &[Kind], rows: &mut impl Rows) -> Result<Vec<Survey<'_>>> {
        let Table { grid, layout } = self;
        let reading = |(column, &kind): (&Column, _)| Reading { column: column.index, kind, survey: Survey::default() };
        let mut readings: Vec<_> = layout.columns.iter().zip(kinds).map(reading).collect();
        rows.clear();
        for row in grid.rows_from(layout.first_row).take(count) {
            rows.poll()?;
            let fields = match row.cells() {
                Cells::Plain(cells) => give_row(row.line, cells, &mut readings, rows),
                Cells::Stored(cells) => give_row(row.line, cells, &mut readings, rows),
            };
            layout.check_fit(grid, row, fields)?;
        }
        Ok(readings.into_iter().map(|reading| reading.survey).collect())
    }

    /// Why the header may be another line than it was taken to be.
    pub fn doubt_about_header(&self) -> Option<&str> {
        self.layout.doubt.as_deref()
    }

    /// Where the last row is, if its label says that it sums up the others.
    pub fn row_of_totals(&self) -> Option<String> {
        const LABELS: [&str; 8] = ["total", "totals", "grand-total", "sum", "summe", "gesamt", "totale", "totaal"];
        let last = self.grid.rows_from(self.layout.first_row + 1).next_back()?;
        let label = key(last.cells().next()?.text.trim_end_matches(':'));
        LABELS.contains(&label.as_str()).then(|| self.grid.place(last.line))
    }
}

/// How a column is being read, and what has been seen of it.
struct Reading<'a> {
    column: usize,
    kind: Kind,
    survey: Survey<'a>,
}

impl<'a> Reading<'a> {
    /// Each sort of entry becomes a value where it is found, which spares looking at its sort again.
    #[inline(always)]
    fn take_value<R: Rows>(&mut self, line: usize, cells: &mut impl ByColumn<'a>) -> R::Value {
        if let Kind::Numbers(mark) = self.kind
            && let Some((short, text)) = cells.take_short_numeral(self.column)
        {
            self.survey.add_number(line, text, short.evidence());
            return match short.plain_whole() {
                Some(whole) => R::value_of(Entry::Number(Number::Whole(whole.into()))),
                None => R::value_of(Entry::Number(short.value(mark))),
            };
        }
        self.value_of_other::<R>(line, cells.take_column(self.column))
    }

    #[inline(never)]
    fn value_of_other<R: Rows>(&mut self, line: usize, cell: Option<Cell<'a>>) -> R::Value {
        let Some(cell) = cell else { return R::value_of(Entry::Empty) };
        self.survey.add(line, cell);
        R::value_of(self.kind.entry(cell))
    }
}

/// Returns the row's [`ByColumn::fields`].
#[inline(always)]
fn give_row<'a, R: Rows>(
    line: usize,
    mut cells: impl ByColumn<'a>,
    readings: &mut [Reading<'a>],
    rows: &mut R,
) -> Option<usize> {
    rows.add(readings.iter_mut().map(
        #[inline(always)]
        |reading| reading.take_value::<R>(line, &mut cells),
    ));
    cells.fields()
}

/// A cell in quotes, short enough for a message.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
