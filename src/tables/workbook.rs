//! Reads a sheet of an `.xlsx` workbook, a cell at a time.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use anyhow::{Error, Result, anyhow, bail, ensure};
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use chrono::NaiveTime;
use zip::ZipArchive;

use super::Poll;
use super::grid::{Cell, Grid};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

const MOST_UNPACKED_BYTES: u64 = 1 << 30;
/// `calamine` keeps these parts in memory, at many times their size.
const MOST_BYTES_OF_PART: [(&str, u64); 4] =
    [("sharedstrings.xml", 256 << 20), ("styles.xml", 16 << 20), ("workbook.xml", 16 << 20), (".rels", 16 << 20)];

pub fn read(bytes: &[u8], sheet: Option<&str>, poll: Poll) -> Result<Grid<'static>> {
    check_archive(bytes, poll)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    if sheets.is_empty() {
        return Err(damaged("it has no sheets"));
    }
    let names = sheets.iter().map(|sheet| format!("{:?}", sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = sheet {
        let plain = |name: &str| name.trim().to_lowercase();
        let exact = sheets.iter().find(|sheet| sheet.name == wanted);
        let Some(sheet) = exact.or_else(|| sheets.iter().find(|sheet| plain(&sheet.name) == plain(wanted))) else {
            bail!("it has no sheet {wanted:?}, but only {names:.400}");
        };
        return read_sheet(&mut workbook, &sheet.name, poll);
    }

    let visible = sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let grids = visible.map(|sheet| read_sheet(&mut workbook, &sheet.name, poll));
    let mut filled = grids.filter(|grid| !grid.as_ref().is_ok_and(|grid| grid.rows_from(0).len() == 0));
    let first = filled.next().unwrap_or_else(|| Ok(Grid::default()))?;
    let may_be_notes = first.rows_from(0).all(|row| row.cells().count() == 1 && !row.cells().any(|it| it.is_number));
    if may_be_notes && filled.next().transpose()?.is_some() {
        bail!("its first sheet holds only lines of text; choose among {names:.400} with 'sheet NAME");
    }
    Ok(first)
}

fn damaged(cause: impl Display) -> Error {
    anyhow!("it is damaged, or no .xlsx workbook ({:.200})", cause.to_string())
}

/// Unpacks everything once, since an archive may understate its sizes, and `calamine` stops before the checksums.
fn check_archive(bytes: &[u8], poll: Poll) -> Result<()> {
    const STEP_BYTES: u64 = 1 << 20;
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let limit = MOST_BYTES_OF_PART.iter().find(|(end, _)| name.ends_with(end)).map(|&(_, limit)| limit);
        let mut size = 0;
        loop {
            poll()?;
            let step = io::copy(&mut part.by_ref().take(STEP_BYTES), &mut io::sink());
            let step = step.map_err(|error| damaged(format!("{name}: {error}")))?;
            (size, total) = (size + step, total + step);
            ensure!(
                total <= MOST_UNPACKED_BYTES,
                "it unpacks to more than the limit of {} MiB",
                MOST_UNPACKED_BYTES >> 20
            );
            if let Some(limit) = limit {
                ensure!(size <= limit, "its part {name} unpacks to more than the limit of {} MiB", limit >> 20);
            }
            if step < STEP_BYTES {
                break;
            }
        }
    }
    Ok(())
}

fn read_sheet(workbook: &mut Workbook, name: &str, poll: Poll) -> Result<Grid<'static>> {
    let mut grid = Grid::of_sheet(name);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut previous = None;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        poll()?;
        let (line, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
        if previous.replace(cell.pos) >= Some(cell.pos) {
            return Err(damaged(format!("the cells of {} are out of order", grid.place(line))));
        }
        let is_number = matches!(cell.value, DataRef::Int(_) | DataRef::Float(_));
        let text = match cell.value {
            DataRef::Empty if cell.formula.is_some() => bail!(
                "{}, column {}: the formula has no saved value; open the workbook in a spreadsheet, and save it",
                grid.place(line),
                grid.column_label(column)
            ),
            DataRef::Empty => continue,
            DataRef::Int(number) => number.to_string(),
            DataRef::Float(number) => number.to_string(),
            DataRef::Bool(truth) => truth.to_string().to_uppercase(),
            DataRef::DateTime(time) => time_text(time),
            DataRef::Error(error) => error.to_string(),
            DataRef::SharedString(text) => text.to_owned(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        };
        grid.add(line, None, Cell { column, text: &text, is_number })?;
    }
    Ok(grid)
}

/// As ISO 8601 has it, so that a workbook gives the same text as a CSV file.
fn time_text(time: ExcelDateTime) -> String {
    /// A time such as 24:00 is stored as a date in the calendar's first days.
    const FIRST_REAL_DATE: f64 = 61.0;
    const LAST_DATE: f64 = 2_958_465.0;
    const DAY_MILLISECONDS: f64 = 86_400_000.0;
    let days = time.as_f64();
    if !(0.0..=LAST_DATE).contains(&days) {
        // What a spreadsheet shows for it.
        return "#####".to_owned();
    }
    match time.as_datetime().filter(|_| time.is_datetime() && days >= FIRST_REAL_DATE) {
        Some(stamp) if stamp.time() == NaiveTime::MIN => stamp.date().to_string(),
        Some(stamp) => format!("{} {}", stamp.date(), clock_text((stamp.time() - NaiveTime::MIN).num_milliseconds())),
        None => clock_text((days * DAY_MILLISECONDS).round() as i64),
    }
}

fn clock_text(milliseconds: i64) -> String {
    let (minutes, seconds, fraction) = (milliseconds / 60_000, milliseconds / 1000 % 60, milliseconds % 1000);
    let clock = format!("{:02}:{:02}", minutes / 60, minutes % 60);
    match (seconds, fraction) {
        (0, 0) => clock,
        (_, 0) => format!("{clock}:{seconds:02}"),
        _ => format!("{clock}:{seconds:02}.{fraction:03}"),
    }
}
