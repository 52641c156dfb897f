//! The whole product as one value, for the command and for other Rust programs.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::scheme;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{self, Primitive, Result, Symbol, Value, printer};
use crate::scheme::program::Loader;
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;
use crate::{bridge, output};

/// Every table of primitives, with its heading in the reference.
pub(crate) fn tables() -> impl Iterator<Item = (&'static str, &'static [Primitive])> {
    [scheme::builtins::TABLES, bridge::primitives::TABLES, output::TABLES].into_iter().flatten().copied()
}

const HINTS: &[(&str, &str)] = &[
    ("help", "at the REPL, ,help lists the commands"),
    ("quit", "(exit) ends a program, and ,quit leaves the REPL"),
    ("unquote", "a comma belongs in a quasiquote, or before a command at the REPL"),
    ("output", "in a phase diagram, (output ...) stands directly in a timeout, and guards choose among timeouts"),
    ("given", "in a phase diagram, a guard stands first in its clause"),
    ("phase", "use (in-phase? 'NAME), or (state-phase s) in a function of the state"),
];

/// A Scheme with the DEVS classes. It belongs to the thread that made it.
pub struct Interpreter {
    pub(crate) vm: Vm,
}

/// A Scheme value. It displays as `write` shows it.
#[derive(Clone)]
pub struct Datum(Rooted);

/// An error in a Scheme program. It displays as the `devs` command reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
    report: String,
}

impl Interpreter {
    pub fn new() -> Interpreter {
        Interpreter::with_primitives(&[])
    }

    pub(crate) fn with_primitives(more: &[(&'static str, &'static [Primitive])]) -> Interpreter {
        let mut vm = Vm::new(tables().chain(more.iter().copied()).map(|(_, table)| table));
        bridge::install(&mut vm);
        vm.hints = HINTS;
        Interpreter { vm }
    }

    /// Evaluates the forms of a text, and returns the value of the last.
    pub fn eval(&mut self, text: &str) -> std::result::Result<Datum, Error> {
        let result = self.evaluate_text("eval", text);
        self.finish(result)
    }

    /// Evaluates the forms of a file.
    pub fn load(&mut self, path: impl AsRef<Path>) -> std::result::Result<(), Error> {
        let result = self.load_file(path.as_ref());
        self.finish(result).map(drop)
    }

    /// Defines a global variable. As in Scheme source, the name is folded to lower case.
    pub fn define(&mut self, name: &str, value: impl Into<Datum>) {
        self.vm.environment.define_for_user(Symbol::new(&name.to_lowercase()), value.into().0.get());
    }

    /// Calls a procedure that an evaluation returned.
    pub fn call(&mut self, procedure: &Datum, arguments: &[Datum]) -> std::result::Result<Datum, Error> {
        let arguments: Vec<_> = arguments.iter().map(|argument| argument.0.get()).collect();
        let result = self.vm.call(procedure.0.get(), &arguments);
        self.finish(result)
    }

    /// Setting this flag, from any thread, stops the evaluation as Ctrl-C does.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.vm.interrupt.clone()
    }

    pub(crate) fn evaluate_text(&mut self, name: &str, text: &str) -> Result {
        let (origin, forms) = self.vm.singleton::<Loader>().read_text(name, text.to_owned(), 1)?;
        let _kept = Rooted::new(data::list(forms.iter().map(|&(form, _)| form)));
        forms.into_iter().try_fold(Value::UNSPECIFIED, |_, (form, position)| self.vm.evaluate(form, position, origin))
    }

    pub(crate) fn load_file(&mut self, path: &Path) -> Result {
        self.vm.call_library("%load-file", &[path.display().to_string().into()])
    }

    fn finish(&mut self, result: Result) -> std::result::Result<Datum, Error> {
        let flushed = port::flush_all(&self.vm);
        let value = result.and_then(|value| flushed.map(|()| value));
        value.map(Datum::new).map_err(|error| Error { message: error.message.clone(), report: error.to_string() })
    }
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter::new()
    }
}

impl Datum {
    fn new(value: impl Into<Value>) -> Datum {
        Datum(Rooted::new(value))
    }

    pub fn symbol(name: &str) -> Datum {
        Datum::new(Symbol::transient(name))
    }

    pub fn list(items: impl IntoIterator<Item = Datum>) -> Datum {
        let items: Vec<_> = items.into_iter().collect();
        Datum::new(data::list(items.iter().map(|item| item.0.get())))
    }

    /// Anything but `#f` is true.
    pub fn is_true(&self) -> bool {
        self.0.get().is_true()
    }

    /// An exact integer, if it fits in 63 bits.
    pub fn as_integer(&self) -> Option<i64> {
        self.0.get().as_fixnum()
    }

    /// Any number, or `inf`.
    pub fn as_number(&self) -> Option<f64> {
        self.0.get().as_real()
    }

    /// The text of a string or a symbol.
    pub fn as_text(&self) -> Option<String> {
        self.0.get().as_string().or_else(|| Some(self.0.get().peek_symbol()?.to_string()))
    }

    pub fn as_list(&self) -> Option<Vec<Datum>> {
        Some(self.0.get().to_vec()?.into_iter().map(Datum::new).collect())
    }
}

macro_rules! datum_from {
    ($($type:ty)*) => {$(
        impl From<$type> for Datum {
            fn from(value: $type) -> Datum {
                Datum::new(value)
            }
        }
    )*};
}
datum_from!(bool i32 i64 f64 &str String);

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&printer::write(self.0.get()))
    }
}

impl fmt::Debug for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Error {
    /// The cause alone, without the place and the calls.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.report)
    }
}

impl std::error::Error for Error {}
