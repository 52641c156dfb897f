//! The whole product as one value, for the command and for other Rust programs.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::scheme;
use crate::scheme::data::heap::{self, Rooted, Tenant};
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
    ("output", "in a phase diagram, (output ...) stands among the actions of an edge, a procedure or initially"),
    ("wait", IN_PROCESS),
    ("wait-until", IN_PROCESS),
    ("wait-for", IN_PROCESS),
    ("using", IN_PROCESS),
    ("seize", IN_PROCESS),
    ("release", IN_PROCESS),
    ("spawn", IN_PROCESS),
    ("this-process", IN_PROCESS),
    ("interrupt", IN_PROCESS),
    ("given", "in a phase diagram, a guard stands first in its clause"),
    ("phase", "use (in-phase? 'NAME), or (state-phase s) in a function of the state"),
];
const IN_PROCESS: &str = "it is a form of define-processes, and has a meaning only within the clauses of that";

/// A Scheme with the DEVS classes. It belongs to the thread that made it.
///
/// A thread may have any number of them. They share its heap, and nothing else.
pub struct Interpreter {
    pub(crate) vm: Vm,
    /// After the VM, so that it is dropped when the VM's roots have gone.
    _tenant: Tenant,
}

/// A Scheme value. It displays as `write` shows it.
///
/// It may outlive its interpreter, and be given to any other of its thread. A procedure keeps the global variables of
/// the interpreter that made it; a continuation is refused by any other.
///
/// The heap ends with its thread. A datum that the destructor of a thread-local value reads after that is unspecified,
/// unless it is a boolean, a character or an ordinary number.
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
        on_heap(|| {
            let mut vm = Vm::new(tables().chain(more.iter().copied()).map(|(_, table)| table));
            bridge::install(&mut vm);
            vm.hints = HINTS;
            Interpreter { vm, _tenant: Tenant::new() }
        })
    }

    /// Evaluates the forms of a text, and returns the value of the last.
    pub fn eval(&mut self, text: &str) -> std::result::Result<Datum, Error> {
        self.run(|interpreter| interpreter.evaluate_text("eval", text))
    }

    /// Evaluates the forms of a file.
    pub fn load(&mut self, path: impl AsRef<Path>) -> std::result::Result<(), Error> {
        let path = path.as_ref();
        self.run(|interpreter| interpreter.load_file(path)).map(drop)
    }

    /// Defines a global variable. As in Scheme source, the name is folded to lower case.
    pub fn define(&mut self, name: &str, value: impl Into<Datum>) {
        if heap::has_ended() {
            return;
        }
        let value = value.into();
        on_heap(|| {
            self.vm.wake();
            self.vm.environment.define_for_user(Symbol::new(&name.to_lowercase()), value.0.get());
        });
    }

    /// Calls a procedure that an evaluation returned.
    pub fn call(&mut self, procedure: &Datum, arguments: &[Datum]) -> std::result::Result<Datum, Error> {
        let arguments: Vec<_> = arguments.iter().map(|argument| argument.0.get()).collect();
        self.run(|interpreter| interpreter.vm.call(procedure.0.get(), &arguments))
    }

    /// Setting this flag, from any thread, stops the evaluation as Ctrl-C does.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.vm.interrupt.clone()
    }

    pub(crate) fn evaluate_text(&mut self, name: &str, text: &str) -> Result {
        let (origin, forms) = self.vm.singleton::<Loader>().read_text(name, text.to_owned(), 1)?;
        self.vm.evaluate_all(forms, origin, |_, _| Ok(()))
    }

    pub(crate) fn load_file(&mut self, path: &Path) -> Result {
        self.vm.call_library("%load-file", &[path.display().to_string().into()])
    }

    /// Gives the VM control, and hands the host what comes of that.
    fn run(&mut self, work: impl FnOnce(&mut Interpreter) -> Result) -> std::result::Result<Datum, Error> {
        if heap::has_ended() {
            let message = "the interpreter has ended with its thread";
            return Err(Error { message: message.into(), report: format!("error: {message}") });
        }
        on_heap(|| {
            self.vm.wake();
            let result = work(self);
            let flushed = port::flush_all(&self.vm);
            match result.and_then(|value| flushed.map(|()| value)) {
                Ok(value) => Ok(Datum(Rooted::new(value))),
                Err(error) => Err(Error { message: error.message.clone(), report: error.to_string() }),
            }
        })
    }
}

/// Does work for the host that may allocate. No VM is running before it, so garbage can be collected there.
fn on_heap<T>(work: impl FnOnce() -> T) -> T {
    let _entered = heap::enter();
    if heap::is_collection_due() {
        heap::collect(Vec::new);
    }
    work()
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter::new()
    }
}

impl Datum {
    fn new(make: impl FnOnce() -> Value) -> Datum {
        on_heap(|| Datum(Rooted::new(make())))
    }

    pub fn symbol(name: &str) -> Datum {
        Datum::new(|| Symbol::transient(name).into())
    }

    pub fn list(items: impl IntoIterator<Item = Datum>) -> Datum {
        let items: Vec<_> = items.into_iter().collect();
        Datum::new(|| data::list(items.iter().map(|item| item.0.get())))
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
        Some(self.0.get().to_vec()?.into_iter().map(Rooted::new).map(Datum).collect())
    }
}

macro_rules! datum_from {
    ($($type:ty)*) => {$(
        impl From<$type> for Datum {
            fn from(value: $type) -> Datum {
                Datum::new(|| value.into())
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
