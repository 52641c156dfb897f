//! The cells of a file. Only those that hold something are kept, so a far cell costs no more than a near one.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::Range;

use anyhow::{Result, ensure};

/// As many as a worksheet has.
pub const MOST_COLUMNS: usize = 16_384;
/// More would not fit in the memory that a program may use.
pub const MOST_CELLS: usize = 30_000_000;
pub const MOST_TEXT_BYTES: usize = 512 << 20;

#[derive(Default)]
pub struct Grid<'a> {
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// What stands between the cells of a text.
    pub separator: Option<u8>,
    /// The file itself, or else the cells one after another.
    text: Cow<'a, str>,
    cells: Vec<StoredCell>,
    /// By the index of the cell.
    long_lengths: BTreeMap<usize, usize>,
    rows: Vec<StoredRow>,
}

/// It is small, since providing memory takes much of the time of reading.
#[derive(Clone, Copy)]
struct StoredCell {
    /// With [`IS_NUMBER`] added for a number.
    start: u32,
    /// For a text of [`LONG`] bytes or more it is that.
    length: u16,
    column: u16,
}

const IS_NUMBER: u32 = 1 << 31;
const LONG: u16 = u16::MAX;

struct StoredRow {
    line: u32,
    first_cell: u32,
    fields: Option<NonZeroU32>,
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// Counted from 0.
    pub column: usize,
    pub text: &'a str,
    /// Whether a workbook has it as a number. The text is then as Rust writes a double.
    pub is_number: bool,
}

/// One that has a cell.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// Counted from 1.
    pub line: usize,
    /// How many cells a line of text has, with the empty ones.
    pub fields: Option<usize>,
    grid: &'a Grid<'a>,
    first_cell: usize,
    end_cell: usize,
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

#[inline(always)]
pub fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [only] if only.is_ascii_graphic() => text,
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(is_blank),
    }
}

impl<'a> Grid<'a> {
    pub fn of_sheet(name: &str) -> Grid<'a> {
        Grid { sheet: Some(name.to_owned()), ..Grid::default() }
    }

    /// `text` is for [`Grid::add_part`], and is at most [`MOST_TEXT_BYTES`] long.
    pub fn of_text(separator: Option<u8>, text: &'a str) -> Grid<'a> {
        Grid { separator, text: text.into(), ..Grid::default() }
    }

    /// Cells must come in the order of reading.
    pub fn add(&mut self, line: usize, cell: Cell) -> Result<()> {
        let (start, text) = (self.text.len(), trimmed(cell.text));
        let fits = start + text.len() <= MOST_TEXT_BYTES;
        ensure!(fits, "its cells hold more than the limit of {} MiB", MOST_TEXT_BYTES >> 20);
        self.text.to_mut().push_str(text);
        self.store(line, cell.column, start..start + text.len(), cell.is_number)
    }

    /// The same for a cell that is a part of the grid's text.
    #[inline(always)]
    pub fn add_part(&mut self, line: usize, column: usize, mut part: Range<usize>) -> Result<()> {
        let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let bytes = &self.text.as_bytes()[part.clone()];
        if !(is_bare(bytes.first()) && is_bare(bytes.last())) {
            let rest = self.text[part.clone()].trim_start_matches(is_blank);
            part.start = part.end - rest.len();
            part.end = part.start + rest.trim_end_matches(is_blank).len();
        }
        self.store(line, column, part, false)
    }

    #[inline(always)]
    fn store(&mut self, line: usize, column: usize, part: Range<usize>, is_number: bool) -> Result<()> {
        if part.is_empty() {
            return Ok(());
        }
        ensure!(column < MOST_COLUMNS, "{} has more than the limit of {MOST_COLUMNS} columns", self.place(line));
        ensure!(self.cells.len() < MOST_CELLS, "it has more than the limit of {MOST_CELLS} cells");
        if self.rows.last().is_none_or(|row| row.line as usize != line) {
            self.rows.push(StoredRow { line: line as u32, first_cell: self.cells.len() as u32, fields: None });
        }
        let length = part.len().min(LONG.into()) as u16;
        if length == LONG {
            self.long_lengths.insert(self.cells.len(), part.len());
        }
        let start = part.start as u32 + if is_number { IS_NUMBER } else { 0 };
        self.cells.push(StoredCell { start, length, column: column as u16 });
        Ok(())
    }

    /// Notes how many cells a line of text has had, with the empty ones.
    #[inline(always)]
    pub fn end_line(&mut self, line: usize, fields: usize) {
        if let Some(row) = self.rows.last_mut().filter(|row| row.line as usize == line) {
            row.fields = NonZeroU32::new(fields as u32);
        }
    }

    pub fn rows_from(&self, first: usize) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        (first..self.rows.len()).map(|index| {
            let StoredRow { line, first_cell, fields } = self.rows[index];
            Row {
                line: line as usize,
                fields: fields.map(|count| count.get() as usize),
                grid: self,
                first_cell: first_cell as usize,
                end_cell: self.rows.get(index + 1).map_or(self.cells.len(), |next| next.first_cell as usize),
            }
        })
    }

    #[inline(always)]
    fn cell(&self, index: usize) -> Cell<'_> {
        let StoredCell { start, length, column } = self.cells[index];
        let (is_number, start) = (start >= IS_NUMBER, (start % IS_NUMBER) as usize);
        let length = if length == LONG { self.long_length(index) } else { length.into() };
        Cell { column: column.into(), text: &self.text[start..start + length], is_number }
    }

    #[cold]
    fn long_length(&self, index: usize) -> usize {
        self.long_lengths[&index]
    }

    /// A line, as its author would call it.
    pub fn place(&self, line: usize) -> String {
        match &self.sheet {
            Some(sheet) => format!("row {line} of the sheet {sheet:?}"),
            None => format!("line {line}"),
        }
    }

    /// A workbook has letters for its columns.
    pub fn column_label(&self, column: usize) -> String {
        fn letters(column: usize) -> String {
            let before = (column / 26).checked_sub(1).map(letters).unwrap_or_default();
            format!("{before}{}", char::from(b'A' + (column % 26) as u8))
        }
        if self.sheet.is_some() { letters(column) } else { (column + 1).to_string() }
    }
}

impl<'a> Row<'a> {
    /// The columns of its cells.
    pub fn columns(self) -> impl Iterator<Item = usize> {
        self.grid.cells[self.first_cell..self.end_cell].iter().map(|cell| cell.column.into())
    }

    /// Its cell in each of these columns, which must rise and include all of its own.
    #[inline(always)]
    pub fn cells_in(self, columns: impl Iterator<Item = usize>) -> impl Iterator<Item = Option<Cell<'a>>> {
        let mut next = self.first_cell;
        columns.map(
            #[inline(always)]
            move |column| {
                let is_there = next < self.end_cell && usize::from(self.grid.cells[next].column) == column;
                next += usize::from(is_there);
                is_there.then(|| self.grid.cell(next - 1))
            },
        )
    }

    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> {
        (self.first_cell..self.end_cell).map(
            #[inline(always)]
            move |index| self.grid.cell(index),
        )
    }
}
