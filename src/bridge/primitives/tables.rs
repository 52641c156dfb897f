//! Reading a table, and picking cells and columns from its rows.

use std::cell::Cell;
use std::path::Path;

use num_bigint::BigInt;

use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{
    Error, List, Position, Result, Symbol, Value, cons, fail, from_value, list, printer, suggestion,
};
use crate::scheme::program::{files, inputs};
use crate::scheme::runtime::port::Ports;
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::{Vm, primitives};
use crate::tables::{self, Entry, Mark, Number, Options, Poll, Rows, Source, Table, times};

/// A symbol or a string.
struct Name(String);

from_value!(Name, "a symbol or a string as a name", |value| {
    value.peek_symbol().map(|symbol| symbol.to_string()).or_else(|| value.as_string()).map(Name)
});

from_value!(Mark, "#\\. or #\\, as the decimal mark", |value| {
    [Mark::Point, Mark::Comma].into_iter().find(|mark| value.as_char() == Some(mark.character()))
});

struct Line(usize);

from_value!(Line, "a line number from 1 up", |value| value.to().ok().filter(|&line| line > 0).map(Line));

struct Unit(f64);

from_value!(Unit, "seconds, minutes, hours or days as the unit", |value| {
    let name = value.peek_symbol()?.name();
    times::UNITS.iter().find(|(unit, _)| *unit == name).map(|&(_, seconds)| Unit(seconds))
});

#[inline(always)]
fn number_value(number: Number) -> Value {
    match number {
        Number::Whole(whole) => i64::try_from(whole).map_or_else(|_| BigInt::from(whole).into(), Value::from),
        Number::Real(real) => real.into(),
    }
}

/// Takes the name of the next option, which must be a known one.
fn take_option(options: &mut &[Value], known: &[&'static str]) -> Result<Option<&'static str>> {
    let Some(&name) = options.split_off_first() else { return Ok(None) };
    let option = known.iter().find(|&&option| name == Symbol::new(option).into());
    option.map(|&it| Some(it)).ok_or_else(|| Error::expected(&format!("one of the options {}", known.join(", ")), name))
}

fn take_value(options: &mut &[Value], option: &str) -> Result {
    options.split_off_first().copied().ok_or_else(|| Error::new(format!("the option {option} has no value")))
}

fn reading_options(mut given: &[Value]) -> Result<Options> {
    let mut options = Options::default();
    while let Some(option) = take_option(&mut given, &["sheet", "decimal", "text", "header"])? {
        let value = take_value(&mut given, option)?;
        match option {
            "sheet" => options.sheet = Some(value.to::<Name>()?.0),
            "decimal" => options.decimal = Some(value.to()?),
            "header" => options.header = Some(value.to::<Line>()?.0),
            _ => options.text.extend(value.to_list_of::<Name>()?.iter().map(|name| tables::key(&name.0))),
        }
    }
    Ok(options)
}

/// An error of Scheme cannot pass through the code of tables, so it waits here.
#[cold]
fn keep_as_cause(stop: &mut Option<Error>, error: Error) -> anyhow::Error {
    *stop = Some(error);
    anyhow::anyhow!("stopped")
}

/// Lets Ctrl-C stop the work. The subject goes in front of any other error.
fn polled<T>(vm: &mut Vm, subject: &str, work: impl FnOnce(Poll) -> anyhow::Result<T>) -> Result<T> {
    let mut stop = None;
    let outcome = work(&mut || vm.poll().map_err(|error| keep_as_cause(&mut stop, error)));
    outcome.map_err(|error| stop.unwrap_or_else(|| Error::new(format!("{subject}: {error}"))))
}

fn read_table(vm: &mut Vm, path: &Path, options: Value) -> Result {
    /// How `.xls` files start, and workbooks that have a password.
    const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
    let options = reading_options(&options.items().collect::<Vec<_>>())?;
    vm.singleton::<Ports>().flush_files()?;
    let (bytes, subject) = (files::read_bytes(path)?, path.display().to_string());
    if bytes.starts_with(COMPOUND_FILE) {
        fail!("{subject}: it is an old .xls workbook, or has a password; save it as a plain .xlsx, or as CSV");
    }
    inputs::note_read(path, &bytes);
    let is_workbook = inputs::is_archive(&bytes) || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("xlsx"));
    let text = (!is_workbook).then(|| files::decode_checked(&bytes, path)).transpose()?;
    let source = text.as_deref().map_or(Source::Workbook(&bytes), Source::Text);
    let table = polled(vm, &subject, |poll| Table::read(source, &options, poll))?;
    let mut rows = AssociationLists::new(vm, &table);
    let given = table.give_rows(&options, &mut rows);
    let AssociationLists { head, stop, .. } = rows;
    given.map_err(|error| stop.unwrap_or_else(|| Error::new(format!("{subject}: {error}"))))?;
    let warn = |fact: &str, remedy: &str| {
        let fact = format!("{subject}: {fact}");
        warn_once(vm, &fact, Position::NONE, &format!("{fact}; {remedy}"));
    };
    if let Some(doubt) = table.doubt_about_header() {
        warn(doubt, "give 'header LINE to say which is");
    }
    if let Some(place) = table.row_of_totals() {
        warn(&format!("{place} seems to hold totals"), "it is read as a row like the others, so leave it out of sums");
    }
    Ok(cdr(head.get()).get())
}

struct AssociationLists<'a> {
    vm: &'a mut Vm,
    keys: Vec<Value>,
    /// The rows follow a first pair, which keeps them and the keys while garbage is collected.
    head: Rooted,
    last: Value,
    /// Why polling has failed.
    stop: Option<Error>,
}

#[inline(always)]
fn cdr(pair: Value) -> &'static Cell<Value> {
    &pair.as_pair().expect("made as a pair").cdr
}

impl<'a> AssociationLists<'a> {
    fn new(vm: &'a mut Vm, table: &Table) -> Self {
        let keys: Vec<Value> = table.keys().map(|key| Symbol::transient(key).into()).collect();
        let head = Rooted::new(cons(list(keys.iter().copied()), Value::NIL));
        AssociationLists { vm, keys, last: head.get(), head, stop: None }
    }
}

impl Rows for AssociationLists<'_> {
    type Value = Value;

    #[inline(always)]
    fn value_of(entry: Entry) -> Value {
        match entry {
            Entry::Empty => Value::FALSE,
            Entry::Number(number) => number_value(number),
            Entry::Text(text) => text.into(),
        }
    }

    #[inline(always)]
    fn add(&mut self, values: impl Iterator<Item = Value>) {
        let cells = self.keys.iter().zip(values).map(
            #[inline(always)]
            |(&key, value)| cons(key, value),
        );
        let next = cons(list(cells), Value::NIL);
        cdr(std::mem::replace(&mut self.last, next)).set(next);
    }

    fn clear(&mut self) {
        self.last = self.head.get();
        cdr(self.last).set(Value::NIL);
    }

    #[inline(always)]
    fn poll(&mut self) -> anyhow::Result<()> {
        self.vm.poll_without_garbage().map_err(|error| keep_as_cause(&mut self.stop, error))
    }
}

/// A string may be the name as the file has it.
fn key_of(name: Value) -> Result<Symbol> {
    name.peek_symbol().map_or_else(|| Ok(Symbol::transient(&tables::key(&name.to::<Name>()?.0))), Ok)
}

fn cell(row: Value, key: Symbol) -> Result {
    let entries = || row.items().map_while(Value::split);
    if let Some((_, value)) = entries().find(|&(name, _)| name == key.into()) {
        return Ok(value);
    }
    let keys: Vec<_> = entries().map_while(|(name, _)| name.peek_symbol()).collect();
    if keys.is_empty() || row.list_length() != Some(keys.len()) {
        return Err(Error::expected("a row, which is an association list from symbols to values", row));
    }
    let hint = suggestion(key, keys.iter().copied());
    let all =
        || format!("; the columns are {:.400}", keys.iter().map(Symbol::to_string).collect::<Vec<_>>().join(", "));
    fail!("there is no column {key}{}", if hint.is_empty() { all() } else { hint })
}

fn column(vm: &mut Vm, rows: List, key: Symbol, mut options: &[Value]) -> Result {
    let (mut unit, mut day_first) = (None, None);
    while let Some(option) = take_option(&mut options, &["as", "day-first"])? {
        let is_bare = options.first().is_none_or(|next| next.peek_symbol().is_some());
        match option {
            "as" => unit = Some(take_value(&mut options, option)?.to::<Unit>()?),
            _ => day_first = Some(is_bare || take_value(&mut options, option)?.is_true()),
        }
    }
    let cells = rows.0.items().map(|row| cell(row, key)).collect::<Result<Vec<_>>>()?;
    let Some(Unit(seconds)) = unit else {
        if day_first.is_some() {
            fail!("'day-first is for dates, so it needs 'as and a unit");
        }
        return Ok(list(cells));
    };
    let subject = key.to_string();
    let text_of = |(row, &cell): (usize, &Value)| match cell.as_string() {
        None if cell != Value::FALSE => fail!("{subject}: {} in row {row} is no time or date", printer::brief(cell)),
        text => Ok(text),
    };
    let texts = (1..).zip(&cells).map(text_of).collect::<Result<Vec<_>>>()?;
    let times = polled(vm, &subject, |poll| times::elapsed(&texts, seconds, day_first, poll))?;
    Ok(list(times.into_iter().map(|time| time.map(number_value))))
}

primitives! {
    "%read-table" [vm] (path: String, options: List) {
        read_table(vm, path.as_ref(), options.0).map_err(|error| error.in_procedure("read-table"))?
    }

    /// The value of a row in the column of that name, which is a symbol, or a string as the header has it.
    "cell" (row: Value, name: Value) { cell(row, key_of(name)?)? }

    /// The values of the rows in the column of that name. With `'as UNIT`, times of day and dates become `seconds`,
    /// `minutes`, `hours` or `days` since the midnight of the earliest day. `'day-first #t` or `#f` says how to read `01/02/2024`.
    "column" [vm] (rows: List, name: Value, options: &[Value]) { column(vm, rows, key_of(name)?, options)? }
}
