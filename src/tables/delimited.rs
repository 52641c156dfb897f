//! Splits a text at commas, semicolons or tabs.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use csv::{Reader, ReaderBuilder, StringRecord, Terminator};
use memchr::{memchr, memchr_iter, memchr2};

use super::grid::{Cell, Grid, MOST_COLUMNS, MOST_TEXT_BYTES, NO_SEPARATOR, trimmed};
use super::numbers::Numeral;
use super::{Options, Poll};

/// Of two that split as many lines, the later wins, since it is less likely to be part of a cell.
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
const SAMPLE_RECORDS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

pub fn read<'a>(text: &'a str, options: &Options, poll: Poll) -> Result<Grid<'a>> {
    ensure!(options.sheet.is_none(), "it is text, which has no sheets; leave out 'sheet");
    let is_plain = memchr2(0, b'"', text.as_bytes()).is_none();
    if !is_plain && let Some(offset) = memchr(0, text.as_bytes()) {
        bail!("line {} has a zero byte, so it is neither text nor an .xlsx workbook", line_at(text, offset));
    }
    let declared = declared_separator(text);
    let lines_before = options.header.map_or(usize::from(declared.is_some()), |line| line - 1);
    let body = text.splitn(lines_before + 1, '\n').nth(lines_before).unwrap_or_default();
    let separator = declared.or_else(|| likeliest_separator(body));
    if body.len() <= MOST_TEXT_BYTES && (is_plain || memchr(b'"', body.as_bytes()).is_none()) {
        split_into_lines(body, separator, lines_before, poll)
    } else {
        split_with_quotes(body, separator, lines_before, poll)
    }
}

/// A text with no quotes needs no parser, and its cells no copy.
fn split_into_lines<'a>(body: &'a str, separator: Option<u8>, lines_before: usize, poll: Poll) -> Result<Grid<'a>> {
    const LINES_BETWEEN_POLLS: usize = 16;
    let (mut grid, mut start) = (Grid::of_plain_text(separator, body), 0);
    for (index, end) in memchr_iter(b'\n', body.as_bytes()).chain([body.len()]).enumerate() {
        if index.is_multiple_of(LINES_BETWEEN_POLLS) {
            poll()?;
        }
        let line = lines_before + index + 1;
        check_width(&body.as_bytes()[start..end], separator.unwrap_or(NO_SEPARATOR), line)?;
        grid.add_line(line, start..end)?;
        start = end + 1;
    }
    Ok(grid)
}

fn split_with_quotes(body: &str, separator: Option<u8>, lines_before: usize, poll: Poll) -> Result<Grid<'static>> {
    let mut grid = Grid::of_text(separator);
    let separator = separator.unwrap_or(NO_SEPARATOR);
    let body = with_plain_quotes(body, separator, lines_before)?;
    let (mut reader, mut record) = (reader(&body, separator), StringRecord::new());
    loop {
        poll()?;
        // The reader stands before the empty lines that it is going to skip.
        let rest = &body.as_bytes()[reader.position().byte() as usize..];
        let empty_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
        let line = lines_before + reader.position().line() as usize + empty_lines;
        check_width(&rest[empty_lines..], separator, line)?;
        if !reader.read_record(&mut record)? {
            return Ok(grid);
        }
        for (column, text) in record.iter().enumerate() {
            grid.add(line, Some(record.len()), Cell { column, text, is_number: false })?;
        }
    }
}

/// The reader takes eight bytes for each cell of a line, even an empty one.
#[inline]
fn check_width(rest: &[u8], separator: u8, line: usize) -> Result<()> {
    let is_long = rest.get(..MOST_COLUMNS).is_some_and(|start| !start.contains(&b'\n'));
    if is_long {
        let separators = rest.iter().take_while(|&&byte| byte != b'\n').filter(|&&byte| byte == separator).count();
        ensure!(separators < 64 * MOST_COLUMNS, "line {line} has more than the limit of {MOST_COLUMNS} columns");
    }
    Ok(())
}

fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).terminator(Terminator::Any(b'\n'));
    builder.from_reader(text.as_bytes())
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text[..offset].matches('\n').count()
}

/// Excel's first line, such as `sep=;`.
fn declared_separator(text: &str) -> Option<u8> {
    let (word, rest) = text.lines().next()?.trim_matches('"').split_once('=')?;
    let &separator = rest.as_bytes().first().filter(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric())?;
    let is_alone = rest.bytes().all(|byte| byte == separator || byte == b' ');
    (word.eq_ignore_ascii_case("sep") && is_alone).then_some(separator)
}

/// The one that splits the most lines in a row.
fn likeliest_separator(text: &str) -> Option<u8> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let scores = SEPARATORS.map(|separator| (lines_split(sample, separator), separator));
    scores.into_iter().filter(|&(lines, _)| lines > 0).max_by_key(|&(lines, _)| lines).map(|(_, separator)| separator)
}

fn lines_split(sample: &str, separator: u8) -> usize {
    let sample = with_plain_quotes(sample, separator, 0).unwrap_or(sample.into());
    let records = reader(&sample, separator).into_records().map_while(Result::ok);
    let filled = records.filter(|record| record.iter().any(|cell| !trimmed(cell).is_empty()));
    let records: Vec<_> = filled.take(SAMPLE_RECORDS).collect();
    let is_split = |record: &StringRecord| record.len() > 1;
    // A single column has no separator, and so its decimal commas need no quotes.
    let is_one_number = |record: &StringRecord| Numeral::scan(trimmed(&Vec::from_iter(record).join(","))).is_some();
    let first_split = records.iter().position(is_split);
    if separator == b',' && first_split.is_some_and(|index| index > 0 && is_one_number(&records[index])) {
        return 0;
    }
    records.split(|record| !is_split(record)).map(<[_]>::len).max().unwrap_or(0)
}

/// The `csv` crate sees no quote after a blank, and lets one that is never closed swallow the lines after it. This drops
/// such blanks, and refuses such quotes.
fn with_plain_quotes(text: &str, separator: u8, lines_before: usize) -> Result<Cow<'_, str>> {
    let is_padding = |character: char| character != separator as char && matches!(character, ' ' | '\t' | '\u{a0}');
    let is_boundary = |next: Option<char>| next.is_none_or(|it| it == '\n' || it == separator as char);
    let (mut kept, mut copied, mut position) = (String::new(), 0, 0);
    while let Some(offset) = text[position..].find('"') {
        let opening = position + offset;
        position = opening + 1;
        let before = text[..opening].trim_end_matches(is_padding);
        if !is_boundary(before.chars().next_back()) {
            continue;
        }
        let ends_cell = |end: usize| is_boundary(text[end..].trim_start_matches(is_padding).chars().next());
        let end = end_of_quotes(text, position).filter(|&end| ends_cell(end) || !text[opening..end].contains('\n'));
        let Some(end) = end else {
            bail!("line {} opens a quote that is not closed", lines_before + line_at(text, opening));
        };
        position = end;
        if before.len() < opening {
            kept.push_str(&text[copied..before.len()]);
            copied = opening;
        }
    }
    Ok(if copied == 0 { text.into() } else { (kept + &text[copied..]).into() })
}

/// The offset after the next quote that is not doubled.
fn end_of_quotes(text: &str, mut position: usize) -> Option<usize> {
    loop {
        position += text[position..].find('"')? + 1;
        if !text[position..].starts_with('"') {
            return Some(position);
        }
        position += 1;
    }
}
