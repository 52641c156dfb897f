//! The results that a program reports with `record`.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;

use super::event::plain_text;
use crate::scheme::data::{Error, Result, Singleton, Value, fail};
use crate::scheme::vm::{Vm, primitives};

/// Results lie outside the heap, so they have a limit of their own.
const MOST_BYTES: usize = 256 << 20;
/// About what a result takes beside its text.
const ENTRY_BYTES: usize = 128;

/// Each as text, in the order of their first recording.
#[derive(Default)]
pub struct Results(pub RefCell<IndexMap<String, String>>);

impl Singleton for Results {}

/// How many bytes the results take.
#[derive(Default)]
struct Size(Cell<usize>);

impl Singleton for Size {}

fn record(vm: &Vm, name: String, value: String) -> Result<()> {
    let (results, size) = (vm.singleton::<Results>(), vm.singleton::<Size>());
    let mut results = results.0.borrow_mut();
    let bytes_with = |value: &String| ENTRY_BYTES + name.len() + value.len();
    let bytes = size.0.get() + bytes_with(&value) - results.get(&name).map_or(0, bytes_with);
    if bytes > MOST_BYTES {
        fail!("the results may take at most {} MiB", MOST_BYTES >> 20);
    }
    size.0.set(bytes);
    results.insert(name, value);
    Ok(())
}

/// Whether `record` does nothing, as while a model's states are searched.
#[derive(Default)]
struct Muted(Cell<bool>);

impl Singleton for Muted {}

primitives! {
    /// Reports a result of this program, for its summary, its report and `devs sweep`. A later value replaces an earlier.
    "record" [&vm] (name: Value, value: Value) {
        if name.peek_symbol().is_none() && name.as_string().is_none() {
            return Err(Error::expected("a symbol as the name of the result", name));
        }
        if !vm.singleton::<Muted>().0.get() {
            record(vm, plain_text(name), plain_text(value))?;
        }
    }
    // Returns whether they were muted before.
    "%mute-results!" [&vm] (is_muted: bool) { vm.singleton::<Muted>().0.replace(is_muted) }
}
