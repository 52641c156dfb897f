//! The CSV files that a program writes itself: whole, or a row at a time.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use csv::QuoteStyle;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::event::plain_text;
use super::results::Results;
use super::spreadsheet::{cell_text, inert, write_row};
use crate::scheme::data::{Error, List, Result, Singleton, Value, fail};
use crate::scheme::limits::FILE_BYTES;
use crate::scheme::program::{files, inputs};
use crate::scheme::vm::{Vm, primitives};

/// The names of the columns as they are written, where `=a` is the same as `'=a`.
type Header = IndexSet<String>;

fn column_name(name: Value) -> Result<String> {
    let is_name = name.peek_symbol().is_some() || name.as_string().is_some();
    let text = is_name.then(|| plain_text(name)).filter(|text| !text.trim().is_empty());
    text.map(|text| inert(&text).into_owned()).ok_or_else(|| Error::expected("the name of a column", name))
}

fn entries(row: Value) -> Result<Vec<(Value, Value)>> {
    let entries = row.to_vec().and_then(|items| items.into_iter().map(Value::split).collect());
    entries.ok_or_else(|| Error::expected("a row, which is an association list", row))
}

/// In the order of the header. What the row lacks is empty, as `#f` is.
fn cells(header: &Header, entries: &[(Value, Value)]) -> Result<Vec<String>> {
    let mut cells = vec![None; header.len()];
    for &(name, value) in entries {
        let name = column_name(name)?;
        let Some(index) = header.get_index_of(&name) else {
            let names: Vec<_> = header.iter().map(String::as_str).collect();
            fail!("the file has no column {name}, since its first row had only {:.400}", names.join(", "));
        };
        if cells[index].replace(if value == Value::FALSE { String::new() } else { cell_text(value) }).is_some() {
            fail!("a row has two columns called {name}");
        }
    }
    Ok(cells.into_iter().map(Option::unwrap_or_default).collect())
}

/// The text of a file, or of a part of it.
struct Lines {
    writer: csv::Writer<Vec<u8>>,
    separator: u8,
}

fn writer(bytes: Vec<u8>, separator: u8, style: QuoteStyle) -> csv::Writer<Vec<u8>> {
    csv::WriterBuilder::new().delimiter(separator).quote_style(style).buffer_capacity(1024).from_writer(bytes)
}

impl Lines {
    fn for_file(path: &Path) -> Result<Lines> {
        let separator = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "xlsx" | "xls" | "ods" => {
                fail!("{} would hold CSV, and not a workbook; end its name in .csv", path.display())
            }
            "tsv" => b'\t',
            _ => b',',
        };
        Ok(Lines { writer: writer(Vec::new(), separator, QuoteStyle::Necessary), separator })
    }

    fn set_quoting(&mut self, style: QuoteStyle) {
        let earlier = std::mem::replace(&mut self.writer, csv::Writer::from_writer(Vec::new()));
        self.writer = writer(earlier.into_inner().expect("the rows go to memory"), self.separator, style);
    }

    fn add(&mut self, cells: &[impl AsRef<str>]) -> Result<()> {
        // A single column shows no separator, so a reader would take any for it.
        let may_be_split = matches!(cells, [only] if only.as_ref().contains([',', ';', '\t']));
        if may_be_split {
            self.set_quoting(QuoteStyle::Always);
        }
        write_row(&mut self.writer, cells).expect("the rows are equally long, and go to memory");
        if may_be_split {
            self.set_quoting(QuoteStyle::Necessary);
        }
        if self.writer.get_ref().len() as u64 > FILE_BYTES {
            fail!("the table is longer than the limit of {} MiB; write it with log-row", FILE_BYTES >> 20);
        }
        Ok(())
    }

    fn into_bytes(self) -> Vec<u8> {
        self.writer.into_inner().expect("the rows go to memory")
    }
}

fn write_table(vm: &mut Vm, path: &Path, rows: List) -> Result<()> {
    let (mut lines, mut header) = (Lines::for_file(path)?, Header::new());
    for row in rows.0.items() {
        vm.poll()?;
        for (name, _) in entries(row)? {
            header.insert(column_name(name)?);
        }
    }
    if !header.is_empty() {
        lines.add(&Vec::from_iter(&header))?;
        for row in rows.0.items() {
            vm.poll()?;
            lines.add(&cells(&header, &entries(row)?)?)?;
        }
    }
    files::write_atomically(path, &lines.into_bytes())?;
    vm.singleton::<Logs>().0.borrow_mut().remove(&identity(path));
    Ok(())
}

/// The header of each file that `log-row` has begun.
#[derive(Default)]
struct Logs(RefCell<FxHashMap<PathBuf, Header>>);

impl Singleton for Logs {}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The file is opened for each row, so that a killed program has lost none, and any number of files can be written.
fn log_row(vm: &Vm, path: &Path, entries: &[(Value, Value)]) -> Result<()> {
    let (logs, mut lines) = (vm.singleton::<Logs>(), Lines::for_file(path)?);
    let mut logs = logs.0.borrow_mut();
    let failure = |error: io::Error| files::failure("write", path, &error);
    if let Some(header) = path.canonicalize().ok().and_then(|identity| logs.get(&identity)) {
        lines.add(&cells(header, entries)?)?;
        let file = File::options().append(true).open(path);
        return file.and_then(|file| append_whole(file, &lines.into_bytes())).map_err(failure);
    }
    let header = entries.iter().map(|&(name, _)| column_name(name)).collect::<Result<Header>>()?;
    lines.add(&Vec::from_iter(&header))?;
    lines.add(&cells(&header, entries)?)?;
    File::create(path).and_then(|file| append_whole(file, &lines.into_bytes())).map_err(failure)?;
    inputs::note_written(path);
    logs.insert(identity(path), header);
    Ok(())
}

/// A full disk leaves no part of a row, which could be taken for other numbers.
fn append_whole(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(bytes).inspect_err(|_| _ = file.set_len(length))
}

primitives! {
    /// Writes rows, which are association lists, as a CSV file. It is never seen half written. `#f` is an empty cell.
    "write-table" [vm] (file: String, rows: List) { write_table(vm, &files::destination(&file)?, rows)? }

    /// Adds a row, given as `'name value ...`, to a CSV file. A program's first row starts the file anew, with the header.
    "log-row" [&vm] (file: String, names_and_values: &[Value]) {
        let (entries, rest) = names_and_values.as_chunks();
        if entries.is_empty() || !rest.is_empty() {
            fail!("expected names, each with a value after it");
        }
        if !vm.singleton::<Results>().is_muted() {
            let entries: Vec<_> = entries.iter().map(|&[name, value]| (name, value)).collect();
            log_row(vm, &files::destination(&file)?, &entries)?;
        }
    }
}
