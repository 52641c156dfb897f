//! The cells of a file. Only those that hold something are kept, so a far cell costs no more than a near one.
//!
//! Providing memory takes much of the time of reading. So of a *plain* text, which has no quotes, only the places of the
//! lines are kept, and a line is split whenever its cells are needed.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::numbers::ShortNumeral;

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
pub enum Cells<'a> {
    Plain(PlainCells<'a>),
    Stored(StoredCells<'a>),
}

pub struct PlainCells<'a> {
    text: &'a str,
    /// Where the next cell starts, or [`ENDED`].
    start: usize,
    separator: u8,
    taken: usize,
}

/// After the last cell of a line.
const ENDED: usize = usize::MAX;

pub struct StoredCells<'a> {
    grid: &'a Grid<'a>,
    indices: Range<usize>,
    fields: usize,
}

/// The quick way through a row, which is compiled for each kind of [`Cells`].
pub trait ByColumn<'a> {
    /// The columns must rise. A cell in a column that is passed over may hide those after it.
    fn take_column(&mut self, column: usize) -> Option<Cell<'a>>;

    /// The same if that cell is easily seen to be a short numeral, which comes with its text. Else nothing is taken.
    fn take_short_numeral(&mut self, column: usize) -> Option<(ShortNumeral, &'a [u8])>;

    /// How many cells a line of text has, with the empty ones.
    fn fields(self) -> Option<usize>;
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
        let StoredRow { start, fields, .. } = grid.rows[index];
        if let Some(text) = grid.plain_text {
            let separator = grid.separator.unwrap_or(NO_SEPARATOR);
            return Cells::Plain(PlainCells { text, start: start as usize, separator, taken: 0 });
        }
        let end = grid.rows.get(index + 1).map_or(grid.cells.len(), |next| next.start as usize);
        Cells::Stored(StoredCells { grid, indices: start as usize..end, fields: fields as usize })
    }
}

impl<'a> PlainCells<'a> {
    /// The next one, even if it is empty.
    #[inline(always)]
    fn take_text(&mut self) -> Option<&'a str> {
        let (start, rest) = (self.start, self.text.as_bytes().get(self.start..)?);
        let length = cell_length(rest, self.separator);
        self.start = if rest.get(length) == Some(&self.separator) { start + length + 1 } else { ENDED };
        self.taken += 1;
        Some(&self.text[start..start + length])
    }
}

impl<'a> ByColumn<'a> for PlainCells<'a> {
    #[inline(always)]
    fn take_column(&mut self, column: usize) -> Option<Cell<'a>> {
        let mut text = self.take_text()?;
        while self.taken <= column {
            std::hint::cold_path();
            text = self.take_text()?;
        }
        let text = trimmed(text);
        (!text.is_empty()).then_some(Cell { column, text, is_number: false })
    }

    /// Reading the digits finds the end of the cell too.
    #[inline(always)]
    fn take_short_numeral(&mut self, column: usize) -> Option<(ShortNumeral, &'a [u8])> {
        // A file may declare a separator that could be part of a number.
        let is_usual = self.taken == column && self.separator != b'.' && self.separator != b'-';
        let rest = self.text.as_bytes().get(self.start..).filter(|_| is_usual)?;
        let (short, length) = ShortNumeral::scan_start(rest, self.separator != b',')?;
        self.start = match *rest.get(length)? {
            end if end == self.separator => self.start + length + 1,
            b'\n' => ENDED,
            _ => return None,
        };
        self.taken += 1;
        Some((short, &rest[..length]))
    }

    #[inline(always)]
    fn fields(mut self) -> Option<usize> {
        while self.take_text().is_some() {}
        Some(self.taken)
    }
}

impl<'a> StoredCells<'a> {
    #[inline(always)]
    fn next_in(&self, column: usize) -> Option<Cell<'a>> {
        self.indices.clone().next().map(|index| self.grid.cell(index)).filter(|cell| cell.column == column)
    }
}

impl<'a> ByColumn<'a> for StoredCells<'a> {
    #[inline(always)]
    fn take_column(&mut self, column: usize) -> Option<Cell<'a>> {
        self.next_in(column).inspect(|_| self.indices.start += 1)
    }

    #[inline(always)]
    fn take_short_numeral(&mut self, column: usize) -> Option<(ShortNumeral, &'a [u8])> {
        let cell = self.next_in(column).filter(|cell| !cell.is_number)?;
        ShortNumeral::scan(cell.text).inspect(|_| self.indices.start += 1).zip(Some(cell.text.as_bytes()))
    }

    fn fields(self) -> Option<usize> {
        (self.fields > 0).then_some(self.fields)
    }
}

impl Cells<'_> {
    pub fn fields(self) -> Option<usize> {
        match self {
            Cells::Plain(cells) => cells.fields(),
            Cells::Stored(cells) => cells.fields(),
        }
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        match self {
            Cells::Stored(StoredCells { grid, indices, .. }) => Some(grid.cell(indices.next()?)),
            Cells::Plain(cells) => {
                let mut texts = std::iter::from_fn(|| Some((cells.taken, trimmed(cells.take_text()?))));
                texts.find(|(_, text)| !text.is_empty()).map(|(column, text)| Cell { column, text, is_number: false })
            }
        }
    }
}
