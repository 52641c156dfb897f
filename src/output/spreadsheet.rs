//! Cells of CSV files.

use std::borrow::Cow;

use super::event::plain_text;
use crate::scheme::data::Value;
use crate::tables::FORMULA_STARTS;

/// A spreadsheet would run a cell that starts like a formula, so such text gets an apostrophe in front.
pub fn inert(cell: &str) -> Cow<'_, str> {
    let is_number = || cell.parse::<f64>().is_ok_and(f64::is_finite);
    let is_live = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(FORMULA_STARTS) && !is_number();
    if is_live { format!("'{cell}").into() } else { cell.into() }
}

/// Spells Scheme's numbers that are not finite so that pandas reads their column as numbers. Other cells stay as they are.
///
/// Minus infinity is left empty: a spreadsheet runs `-inf` as a formula, and pandas 2 takes `-1e999` for text.
pub fn numeric(cell: &str) -> &str {
    let is = |spelling: &str| cell.eq_ignore_ascii_case(spelling);
    if is("+nan.0") || is("-nan.0") {
        "NaN"
    } else if is("+inf.0") {
        "inf"
    } else if is("-inf.0") {
        ""
    } else {
        cell
    }
}

/// A string that only looks like a number that is not finite stays as it is.
pub fn cell_text(value: Value) -> String {
    let text = plain_text(value);
    if value.as_float().is_some_and(|x| !x.is_finite()) { numeric(&text).to_owned() } else { text }
}

pub fn write_row<W: std::io::Write>(writer: &mut csv::Writer<W>, cells: &[impl AsRef<str>]) -> std::io::Result<()> {
    cells.iter().try_for_each(|cell| writer.write_field(inert(cell.as_ref()).as_bytes()))?;
    Ok(writer.write_record(None::<&[u8]>)?)
}
