//! The cells of a file. Only those that hold something are kept, so a far cell costs no more than a near one.

use anyhow::{Result, ensure};

/// As many as a worksheet has.
pub const MOST_COLUMNS: usize = 16_384;
/// More would not fit in the memory that a program may use.
pub const MOST_CELLS: usize = 30_000_000;
const MOST_TEXT_BYTES: usize = 512 << 20;

#[derive(Default)]
pub struct Grid {
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// What stands between the cells of a text.
    pub separator: Option<u8>,
    text: String,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
}

/// Its text ends where that of the next one starts.
struct StoredCell {
    start: u32,
    column: u16,
    is_number: bool,
}

struct StoredRow {
    line: u32,
    first_cell: u32,
    fields: Option<u32>,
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
    grid: &'a Grid,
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

impl Grid {
    pub fn of_sheet(name: &str) -> Grid {
        Grid { sheet: Some(name.to_owned()), ..Grid::default() }
    }

    pub fn of_text(separator: Option<u8>) -> Grid {
        Grid { separator, ..Grid::default() }
    }

    /// Cells must come in the order of reading.
    #[inline(always)]
    pub fn add(&mut self, line: usize, fields: Option<usize>, cell: Cell) -> Result<()> {
        let text = trimmed(cell.text);
        if text.is_empty() {
            return Ok(());
        }
        ensure!(cell.column < MOST_COLUMNS, "{} has more than the limit of {MOST_COLUMNS} columns", self.place(line));
        ensure!(self.cells.len() < MOST_CELLS, "it has more than the limit of {MOST_CELLS} cells");
        let fits = self.text.len() + text.len() <= MOST_TEXT_BYTES;
        ensure!(fits, "its cells hold more than the limit of {} MiB", MOST_TEXT_BYTES >> 20);
        if self.rows.last().is_none_or(|row| row.line as usize != line) {
            let fields = fields.map(|count| count as u32);
            self.rows.push(StoredRow { line: line as u32, first_cell: self.cells.len() as u32, fields });
        }
        let (start, column) = (self.text.len() as u32, cell.column as u16);
        self.cells.push(StoredCell { start, column, is_number: cell.is_number });
        self.text.push_str(text);
        Ok(())
    }

    pub fn rows_from(&self, first: usize) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        (first..self.rows.len()).map(|index| {
            let StoredRow { line, first_cell, fields } = self.rows[index];
            Row {
                line: line as usize,
                fields: fields.map(|count| count as usize),
                grid: self,
                first_cell: first_cell as usize,
                end_cell: self.rows.get(index + 1).map_or(self.cells.len(), |next| next.first_cell as usize),
            }
        })
    }

    #[inline(always)]
    fn cell(&self, index: usize) -> Cell<'_> {
        let StoredCell { start, column, is_number } = self.cells[index];
        let end = self.cells.get(index + 1).map_or(self.text.len(), |next| next.start as usize);
        Cell { column: column.into(), text: &self.text[start as usize..end], is_number }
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
        columns.map(move |column| {
            let is_there = next < self.end_cell && usize::from(self.grid.cells[next].column) == column;
            next += usize::from(is_there);
            is_there.then(|| self.grid.cell(next - 1))
        })
    }

    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> {
        (self.first_cell..self.end_cell).map(move |index| self.grid.cell(index))
    }
}
