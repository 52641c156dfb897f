//! Decides whether a column holds numbers, and with which decimal mark. What the cells leave open is an error.

use anyhow::{Error, Result, anyhow, bail};

use super::grid::{Cell, Grid};
use super::layout::{Column, Layout, may_be_header, unguarded};
use super::numbers::{self, Evidence, Mark, Numeral, ShortNumeral};
use super::{Entry, Options, Poll, quoted};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Numbers(Mark),
}

impl Kind {
    #[inline(always)]
    pub fn entry(self, cell: Cell<'_>) -> Entry<'_> {
        let number = match self {
            Kind::Text => None,
            _ if cell.is_number => cell.text.parse::<f64>().ok().map(Into::into),
            Kind::Numbers(mark) if let Some(short) = ShortNumeral::scan(cell.text) => Some(short.value(mark)),
            Kind::Numbers(mark) => numbers::value(cell.text, mark),
        };
        number.map_or_else(|| Entry::Text(unguarded(cell.text)), Entry::Number)
    }
}

/// The line and the text of the first cell of some sort.
type Example<'a> = Option<(usize, &'a str)>;

/// What the cells of a column look like.
#[derive(Clone, Default)]
pub struct Survey<'a> {
    numbers: usize,
    others: usize,
    other: Example<'a>,
    failed_formula: Example<'a>,
    percent: Example<'a>,
    /// By [`Mark`].
    shows: [Example<'a>; 2],
    two_ways: [Example<'a>; 2],
}

/// Such as `#DIV/0!`, `#N/A` and `#NAME?`, in any language, and the `#####` of what cannot be shown.
#[inline]
fn is_spreadsheet_error(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else { return false };
    let is_shout =
        name.len() > 3 && name.ends_with(['!', '?']) && !name.contains(|it: char| it.is_lowercase() || it == ' ');
    is_shout || matches!(name, "N/A" | "NV" | "GETTING_DATA") || name.starts_with("###")
}

impl<'a> Survey<'a> {
    #[inline(always)]
    pub fn add(&mut self, line: usize, Cell { text, is_number, .. }: Cell<'a>) {
        if is_number {
            self.numbers += 1;
        } else if let Some(numeral) = Numeral::scan(text) {
            self.add_number(line, text.as_bytes(), numeral.evidence);
            if numeral.is_percent {
                self.percent.get_or_insert((line, text));
            }
        } else {
            self.others += 1;
            let example = if is_spreadsheet_error(text) { &mut self.failed_formula } else { &mut self.other };
            example.get_or_insert((line, text));
        }
    }

    #[inline(always)]
    pub fn add_number(&mut self, line: usize, text: &'a [u8], evidence: Evidence) {
        self.numbers += 1;
        let example = match evidence {
            Evidence::None => return,
            Evidence::Shows(mark) => &mut self.shows[mark as usize],
            Evidence::TwoWays(mark) => &mut self.two_ways[mark as usize],
        };
        if example.is_none() {
            std::hint::cold_path();
            *example = str::from_utf8(text).ok().map(|text| (line, text));
        }
    }

    fn is_mostly_numbers(&self) -> bool {
        self.numbers > 0 && self.numbers >= self.others
    }

    fn shown_marks(&self) -> impl Iterator<Item = Mark> {
        [Mark::Point, Mark::Comma].into_iter().filter(|&mark| self.shows[mark as usize].is_some())
    }
}

/// A guess from the surveys of some rows.
pub fn likely_kinds(layout: &Layout, surveys: &[Survey], options: &Options) -> Vec<Kind> {
    let kind = |(column, survey): (&Column, &Survey)| {
        let is_numbers = survey.is_mostly_numbers() && !options.text.contains(&column.key);
        let two_ways = [Mark::Point, Mark::Comma].into_iter().find(|&mark| survey.two_ways[mark as usize].is_some());
        let mark = survey.shown_marks().next().or(two_ways.map(|mark| options.decimal.unwrap_or(mark)));
        if is_numbers { Kind::Numbers(mark.unwrap_or(Mark::Point)) } else { Kind::Text }
    };
    layout.columns.iter().zip(surveys).map(kind).collect()
}

/// There is a survey for each column of the layout.
pub fn kinds(
    grid: &Grid,
    layout: &Layout,
    mut surveys: Vec<Survey>,
    options: &Options,
    poll: Poll,
) -> Result<Vec<Kind>> {
    let keys = || layout.columns.iter().map(|column| column.key.as_str());
    if let Some(unknown) = options.text.iter().find(|&name| !keys().any(|key| key == name)) {
        bail!("'text names {unknown}, but the columns are {:.400}", keys().collect::<Vec<_>>().join(", "));
    }
    for (_, survey) in layout.columns.iter().zip(&mut surveys).filter(|(column, _)| options.text.contains(&column.key))
    {
        *survey = Survey::default();
    }

    let mut marks: Vec<_> = surveys.iter().filter(|it| it.is_mostly_numbers()).flat_map(Survey::shown_marks).collect();
    marks.dedup();
    let file_mark = (marks.len() == 1).then(|| marks[0]);
    let decide = |(column, survey): (&Column, &Survey)| {
        let verdict = Verdict { grid, key: &column.key, survey };
        let kind = verdict.kind(options.decimal, file_mark)?;
        let cells = grid.rows_from(layout.first_row).filter_map(|row| {
            row.cells()
                .find(|cell| cell.column >= column.index)
                .filter(|it| it.column == column.index)
                .zip(Some(row.line))
        });
        poll()?;
        verdict.check_percents(kind, cells).map(|()| kind)
    };
    layout.columns.iter().zip(&surveys).map(decide).collect()
}

struct Verdict<'a> {
    grid: &'a Grid<'a>,
    key: &'a str,
    survey: &'a Survey<'a>,
}

impl Verdict<'_> {
    fn subject(&self, (line, text): (usize, &str)) -> String {
        format!("{}, column {:.60}: {}", self.grid.place(line), self.key, quoted(text))
    }

    fn keep_strings(&self) -> String {
        let is_plain = self.key.chars().all(|character| character.is_alphanumeric() || "-_".contains(character));
        let name = if is_plain { self.key.to_owned() } else { format!("{:?}", self.key) };
        format!("give 'text '({name}) to keep the column as strings")
    }

    fn conflict(&self, cell: (usize, &str), fault: &str, (line, text): (usize, &str)) -> Error {
        let (subject, place) = (self.subject(cell), self.grid.place(line));
        anyhow!("{subject} {fault} {} in {place}; write them alike, or {}", quoted(text), self.keep_strings())
    }

    /// `file_mark` is the one that all other columns agree on.
    fn kind(&self, given: Option<Mark>, file_mark: Option<Mark>) -> Result<Kind> {
        let survey = self.survey;
        if let Some(cell) = survey.failed_formula {
            bail!("{} is an error of the spreadsheet; correct it, or {}", self.subject(cell), self.keep_strings());
        }
        if !survey.is_mostly_numbers() {
            return Ok(Kind::Text);
        }
        if let Some(cell @ (line, _)) = survey.other {
            let hint = may_be_header(self.grid, line).then(|| format!("; if the header is there, give 'header {line}"));
            let (subject, remedy) = (self.subject(cell), self.keep_strings() + &hint.unwrap_or_default());
            bail!("{subject} is not a number, though other cells are; correct it, or {remedy}");
        }
        if let [Some(point), Some(comma)] = survey.shows {
            return Err(self.conflict(point.max(comma), "has another decimal mark than", point.min(comma)));
        }
        let shown = survey.shown_marks().next();
        let Some(cell) = survey.two_ways.into_iter().flatten().min() else {
            return Ok(Kind::Numbers(shown.unwrap_or(Mark::Point)));
        };
        if let Some((given, shown)) = given.zip(shown)
            && let Some(cell) = survey.shows[shown as usize].filter(|_| given != shown)
        {
            bail!("{} shows a decimal {}, but 'decimal gives a {}", self.subject(cell), shown.name(), given.name());
        }
        let Some(mark) = shown.or(given).or_else(|| self.mark_from_outside(file_mark)) else {
            bail!(
                "{} may have a decimal mark or a thousands separator; give 'decimal #\\. or 'decimal #\\, to say what \
                 the decimal mark is, or {}",
                self.subject(cell),
                self.keep_strings()
            );
        };
        Ok(Kind::Numbers(mark))
    }

    /// What the rest of the file tells of a column that can be read two ways.
    fn mark_from_outside(&self, file_mark: Option<Mark>) -> Option<Mark> {
        let has_only = |mark: Mark| self.survey.two_ways[mark.other() as usize].is_none();
        match (self.grid.separator, file_mark) {
            // Commas separate cells where the mark is a point, and semicolons mostly where it is a comma.
            (Some(b','), None) => has_only(Mark::Point).then_some(Mark::Point),
            (Some(b','), Some(mark @ Mark::Comma)) | (Some(b';'), Some(mark @ Mark::Point)) => {
                has_only(mark).then_some(mark)
            }
            _ => file_mark,
        }
    }

    /// Beside `5%`, `0.07` is a share too, but `7` has probably lost its sign.
    fn check_percents<'a>(&self, kind: Kind, mut cells: impl Iterator<Item = (Cell<'a>, usize)>) -> Result<()> {
        let is_beyond_one = |cell| matches!(kind.entry(cell), Entry::Number(number) if number.real().abs() > 1.0);
        if let Some(percent) = self.survey.percent
            && let Some((cell, line)) = cells.find(|&(cell, _)| !cell.text.ends_with('%') && is_beyond_one(cell))
        {
            return Err(self.conflict((line, cell.text), "has no percent sign, unlike", percent));
        }
        Ok(())
    }
}
