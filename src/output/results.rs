//! The results that a program reports with `record`.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;

use super::event::plain_text;
use crate::scheme::data::{Error, Singleton, Value};
use crate::scheme::vm::primitives;

/// Each as text, in the order of their first recording.
#[derive(Default)]
pub struct Results(pub RefCell<IndexMap<String, String>>);

impl Singleton for Results {}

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
            vm.singleton::<Results>().0.borrow_mut().insert(plain_text(name), plain_text(value));
        }
    }
    // Returns whether they were muted before.
    "%mute-results!" [&vm] (is_muted: bool) { vm.singleton::<Muted>().0.replace(is_muted) }
}
