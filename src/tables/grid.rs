//! The cells of a file. Only those that hold something are kept, so a far cell costs no more than a near one.
//!
//! Providing memory takes much of the time of reading. So of a *plain* text, which has no quotes, only the places of the
//! lines are kept, and a line is split whenever its cells are needed.

use std::ops::Range;

use anyhow::{Result, ensure};

/// As many as a worksheet has.
pub const MOST_COLUMNS: usize = 16_384;
/// More would not fit in the memory that a program may use.
pub const MOST_CELLS: usize = 30_000_000;
pub const MOST_TEXT_BYTES: usize = 512 << 20;
/// Stands for the separator of a single column. No text has it.
pub const NO_SEPARATOR: u8 = 0;

#[derive(Default)]
pub struct Grid<'a> {
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// What stands between the cells of a text.
    pub separator: Option<u8>,
    plain_text: Option<&'a str>,
    /// That of the stored cells.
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
    /// The index of its first cell, or its offset in a plain text.
    start: u32,
    /// How many cells a stored line has, with the empty ones. Else 0.
    fields: u32,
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
    grid: &'a Grid<'a>,
    index: usize,
}

/// Those of a row that hold something.
pub struct Cells<'a> {
    grid: &'a Grid<'a>,
    stored: Range<usize>,
    /// A plain text from the next cell on, until the line has ended.
    rest: Option<&'a str>,
    fields: usize,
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

/// Looks at eight bytes at once. Most cells are too short for `memchr` to pay.
#[inline(always)]
fn cell_length(text: &[u8], separator: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // The lowest bit that is set is in the first byte that matches.
    let matches = |word: u64, byte: u8| {
        let differences = word ^ (ONES * u64::from(byte));
        differences.wrapping_sub(ONES) & !differences & (ONES << 7)
    };
    let (words, rest) = text.as_chunks();
    for (index, word) in words.iter().map(|&bytes| u64::from_le_bytes(bytes)).enumerate() {
        if let ends @ 1.. = matches(word, separator) | matches(word, b'\n') {
            return 8 * index + ends.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|&&byte| byte != separator && byte != b'\n').count()
}

impl<'a> Grid<'a> {
    pub fn of_sheet(name: &str) -> Grid<'a> {
        Grid { sheet: Some(name.to_owned()), ..Grid::default() }
    }

    pub fn of_text(separator: Option<u8>) -> Grid<'a> {
        Grid { separator, ..Grid::default() }
    }

    /// The text is at most [`MOST_TEXT_BYTES`] long. The grid takes [`Grid::add_line`], and not [`Grid::add`].
    pub fn of_plain_text(separator: Option<u8>, text: &'a str) -> Grid<'a> {
        Grid { separator, plain_text: Some(text), ..Grid::default() }
    }

    /// Lines must come in order.
    #[inline(always)]
    pub fn add_line(&mut self, line: usize, part: Range<usize>) -> Result<()> {
        let first_byte = self.plain_text.and_then(|text| text.as_bytes()[part.clone()].first());
        let is_usual = first_byte.is_some_and(u8::is_ascii_alphanumeric) && part.len() < MOST_COLUMNS;
        self.rows.push(StoredRow { line: line as u32, start: part.start as u32, fields: 0 });
        if !is_usual {
            match self.row(self.rows.len() - 1).cells().last() {
                Some(cell) => self.check_column(line, cell.column)?,
                None => drop(self.rows.pop()),
            }
        }
        ensure!(self.rows.len() <= MOST_CELLS, "it has more than the limit of {MOST_CELLS} cells");
        Ok(())
    }

    #[inline(always)]
    fn check_column(&self, line: usize, column: usize) -> Result<()> {
        ensure!(column < MOST_COLUMNS, "{} has more than the limit of {MOST_COLUMNS} columns", self.place(line));
        Ok(())
    }

    /// Cells must come in the order of reading.
    #[inline(always)]
    pub fn add(&mut self, line: usize, fields: Option<usize>, cell: Cell) -> Result<()> {
        let text = trimmed(cell.text);
        if text.is_empty() {
            return Ok(());
        }
        self.check_column(line, cell.column)?;
        ensure!(self.cells.len() < MOST_CELLS, "it has more than the limit of {MOST_CELLS} cells");
        let fits = self.text.len() + text.len() <= MOST_TEXT_BYTES;
        ensure!(fits, "its cells hold more than the limit of {} MiB", MOST_TEXT_BYTES >> 20);
        if self.rows.last().is_none_or(|row| row.line as usize != line) {
            let fields = fields.unwrap_or(0) as u32;
            self.rows.push(StoredRow { line: line as u32, start: self.cells.len() as u32, fields });
        }
        let (start, column) = (self.text.len() as u32, cell.column as u16);
        self.cells.push(StoredCell { start, column, is_number: cell.is_number });
        self.text.push_str(text);
        Ok(())
    }

    pub fn rows_from(&self, first: usize) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        (first..self.rows.len()).map(|index| self.row(index))
    }

    #[inline(always)]
    fn row(&self, index: usize) -> Row<'_> {
        Row { line: self.rows[index].line as usize, grid: self, index }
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
    #[inline(always)]
    pub fn cells(self) -> Cells<'a> {
        let Row { grid, index, .. } = self;
        let (start, fields) = (grid.rows[index].start as usize, grid.rows[index].fields as usize);
        let end = || grid.rows.get(index + 1).map_or(grid.cells.len(), |next| next.start as usize);
        let rest = grid.plain_text.map(|text| &text[start..]);
        Cells { grid, stored: if rest.is_some() { 0..0 } else { start..end() }, rest, fields }
    }
}

impl<'a> Cells<'a> {
    /// The one in each of these columns, which must rise. A cell in another column hides those after it.
    #[inline(always)]
    pub fn in_columns(&mut self, columns: impl Iterator<Item = usize>) -> impl Iterator<Item = Option<Cell<'a>>> {
        let mut waiting = None::<Cell>;
        columns.map(
            #[inline(always)]
            move |column| {
                let cell = match waiting.take() {
                    None => self.next()?,
                    Some(cell) => cell,
                };
                if cell.column != column {
                    waiting = Some(cell);
                    return None;
                }
                Some(cell)
            },
        )
    }

    /// How many cells a line of text has, with the empty ones. It is quick once they have all been taken.
    #[inline(always)]
    pub fn fields(mut self) -> Option<usize> {
        if self.rest.is_some() {
            self.by_ref().for_each(drop);
        }
        (self.fields > 0).then_some(self.fields)
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell<'a>> {
        let separator = self.grid.separator.unwrap_or(NO_SEPARATOR);
        while let Some(rest) = self.rest {
            let (text, after) = rest.split_at(cell_length(rest.as_bytes(), separator));
            self.rest = after.get(1..).filter(|_| after.as_bytes()[0] == separator);
            self.fields += 1;
            let text = trimmed(text);
            if !text.is_empty() {
                return Some(Cell { column: self.fields - 1, text, is_number: false });
            }
        }
        Some(self.grid.cell(self.stored.next()?))
    }
}
