//! Cells of CSV files.

use std::borrow::Cow;

/// A spreadsheet would run a cell that starts like a formula, so such text gets an apostrophe in front.
pub fn inert(cell: &str) -> Cow<'_, str> {
    let is_number = || cell.parse::<f64>().is_ok_and(f64::is_finite);
    let is_live = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number();
    if is_live { format!("'{cell}").into() } else { cell.into() }
}

pub fn write_row<W: std::io::Write>(writer: &mut csv::Writer<W>, cells: &[impl AsRef<str>]) -> std::io::Result<()> {
    cells.iter().try_for_each(|cell| writer.write_field(inert(cell.as_ref()).as_bytes()))?;
    Ok(writer.write_record(None::<&[u8]>)?)
}
