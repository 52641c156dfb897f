//! Ports, and the console behind the standard ones.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{BufRead, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use super::error::{Cause, Error, Result, fail};
use super::files;
use super::heap::{self, Tracer, allocate};
use super::object::{Object, typed};
use super::reader::Reader;
use super::reader::tokens::skip_atmosphere;
use super::singleton::Singleton;
use super::value::{Value, kind};
use super::vm::Vm;

pub struct Input {
    text: String,
    offset: usize,
    /// Whether standard input may bring more.
    is_growing: bool,
    folds_case: bool,
    /// The file, for errors.
    name: Option<String>,
}

pub struct OutputFile {
    path: PathBuf,
    writer: RefCell<BufWriter<File>>,
}

pub enum Channel {
    Input(Input),
    Console,
    Errors,
    Text(String),
    File(Rc<OutputFile>),
    Closed { was_input: bool },
}

pub struct Port(pub RefCell<Channel>);
typed!(Port, kind::PORT, "a port");

/// The current ports, and all that must be flushed in the end.
pub struct Ports {
    pub input: Cell<&'static Port>,
    pub output: Cell<&'static Port>,
    pub errors: Cell<&'static Port>,
    standard_input: &'static Port,
    console: RefCell<BufWriter<Stdout>>,
    is_terminal: bool,
    is_at_line_start: Cell<bool>,
    /// How much of standard input has been counted for the REPL, and how many lines that holds.
    counted: Cell<(usize, usize)>,
    pub transcript: RefCell<Option<Rc<OutputFile>>>,
    files: RefCell<Vec<Weak<OutputFile>>>,
}

impl Default for Ports {
    fn default() -> Ports {
        let standard_input =
            Port::allocate(Channel::Input(Input { is_growing: true, ..Input::new(String::new(), None) }));
        Ports {
            input: standard_input.into(),
            output: Port::allocate(Channel::Console).into(),
            errors: Port::allocate(Channel::Errors).into(),
            standard_input,
            console: BufWriter::new(std::io::stdout()).into(),
            is_terminal: std::io::stdout().is_terminal(),
            is_at_line_start: true.into(),
            counted: (0, 0).into(),
            transcript: None.into(),
            files: RefCell::default(),
        }
    }
}

impl Singleton for Ports {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.input.get(), self.output.get(), self.errors.get(), self.standard_input]);
    }
}

fn console_failure(error: std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::BrokenPipe => Error::caused(Cause::Exit(0), "the output was closed"),
        _ => files::failure("write", Path::new("the standard output"), &error),
    }
}

impl Ports {
    pub fn open_file(&self, path: &Path, appends: bool) -> Result<Rc<OutputFile>> {
        let opened = File::options().create(true).write(true).append(appends).truncate(!appends).open(path);
        let writer = BufWriter::new(opened.map_err(|error| files::failure("write", path, &error))?);
        // Files that are never closed run out long before memory does.
        heap::charge(writer.capacity());
        let file = Rc::new(OutputFile { path: path.into(), writer: writer.into() });
        self.files.borrow_mut().retain(|file| file.strong_count() > 0);
        self.files.borrow_mut().push(Rc::downgrade(&file));
        Ok(file)
    }

    pub fn write(&self, port: &Port, text: &str) -> Result<()> {
        match &mut *port.0.borrow_mut() {
            Channel::Console => self.write_console(text),
            Channel::Errors => self.write_errors(text),
            Channel::File(file) => file.write(text),
            Channel::Text(written) => {
                heap::charge(text.len());
                *written += text;
                Ok(())
            }
            Channel::Closed { was_input: false } => fail!("the port is closed"),
            _ => fail!("expected an output port, but got an input port"),
        }
    }

    fn write_console(&self, text: &str) -> Result<()> {
        self.console.borrow_mut().write_all(text.as_bytes()).map_err(console_failure)?;
        self.is_at_line_start.update(|was| text.chars().next_back().map_or(was, |last| last == '\n'));
        self.record(text)?;
        if self.is_terminal { self.flush_console() } else { Ok(()) }
    }

    fn write_errors(&self, text: &str) -> Result<()> {
        // A failure here comes up again at the last flush, and nothing could report one of standard error.
        let _ = (self.flush_console(), std::io::stderr().write_all(text.as_bytes()));
        self.record(text)
    }

    fn record(&self, text: &str) -> Result<()> {
        self.transcript.borrow().as_ref().map_or(Ok(()), |transcript| transcript.write(text))
    }

    fn flush_console(&self) -> Result<()> {
        self.console.borrow_mut().flush().map_err(console_failure)
    }

    pub fn flush(&self, port: &Port) -> Result<()> {
        if let Channel::File(file) = &*port.0.borrow() { file.flush() } else { self.flush_console() }
    }

    pub fn flush_files(&self) -> Result<()> {
        self.files.borrow().iter().filter_map(Weak::upgrade).try_for_each(|file| file.flush())
    }

    pub fn read<T>(&self, port: &Port, read: impl FnOnce(&mut Input) -> Result<T>) -> Result<T> {
        match &mut *port.0.borrow_mut() {
            Channel::Input(input) if input.is_growing => self.flush_console().and_then(|()| read(input)),
            Channel::Input(input) => read(input),
            Channel::Closed { was_input: true } => fail!("the port is closed"),
            _ => fail!("expected an input port, but got an output port"),
        }
    }
}

impl OutputFile {
    pub fn write(&self, text: &str) -> Result<()> {
        self.writer.borrow_mut().write_all(text.as_bytes()).map_err(|error| files::failure("write", &self.path, &error))
    }

    pub fn flush(&self) -> Result<()> {
        self.writer.borrow_mut().flush().map_err(|error| files::failure("write", &self.path, &error))
    }
}

impl Input {
    pub fn new(text: String, name: Option<String>) -> Input {
        Input { text, offset: 0, is_growing: false, folds_case: true, name }
    }

    /// Takes another line from standard input, if this is that and there is one.
    fn grow(&mut self) -> bool {
        let mut line = Vec::new();
        self.is_growing =
            self.is_growing && std::io::stdin().lock().read_until(b'\n', &mut line).is_ok_and(|length| length > 0);
        self.text += &files::decode(&line);
        self.is_growing
    }

    pub fn is_ready(&self) -> bool {
        self.offset < self.text.len() || !self.is_growing
    }

    pub fn peek(&mut self) -> Option<char> {
        while self.offset == self.text.len() && self.grow() {}
        self.text[self.offset..].chars().next()
    }

    pub fn character(&mut self) -> Option<char> {
        self.peek().inspect(|character| self.offset += character.len_utf8())
    }

    pub fn line(&mut self) -> Option<String> {
        self.peek()?;
        Some(std::iter::from_fn(|| self.character()).take_while(|&character| character != '\n').collect())
    }

    /// After an error, the rest of the line is dropped.
    pub fn datum(&mut self) -> Result<Option<Value>> {
        loop {
            let mut reader = Reader::new(&self.text, self.offset);
            reader.folds_case = self.folds_case;
            let (outcome, end, folds_case) = (reader.datum(), reader.offset(), reader.folds_case);
            if outcome.as_ref().map_or_else(|fault| fault.is_unfinished, Option::is_none) && self.grow_to_closing_line()
            {
                continue;
            }
            (self.offset, self.folds_case) = (end, folds_case);
            return outcome.map(|datum| datum.map(|(datum, _)| datum)).map_err(|fault| {
                self.offset += self.text[end..].find('\n').unwrap_or(self.text.len() - end);
                let mut error = fault.locate_in(&self.text);
                error.message += &self.name.as_ref().map_or_else(String::new, |name| format!(" of {name}"));
                error
            });
        }
    }

    /// Reading starts again after each growth, so lines that cannot end an open list are taken together.
    fn grow_to_closing_line(&mut self) -> bool {
        let (start, is_in_list) = (self.text.len(), skip_atmosphere(&self.text[self.offset..]).starts_with('('));
        let mut seen = start;
        while self.grow() && is_in_list && !self.text[seen..].contains([')', ']']) {
            seen = self.text.len();
        }
        self.text.len() > start
    }
}

impl Port {
    pub fn allocate(channel: Channel) -> &'static Port {
        allocate(Port(channel.into()))
    }

    pub fn is_input(&self) -> bool {
        matches!(*self.0.borrow(), Channel::Input(_) | Channel::Closed { was_input: true })
    }

    /// The console stays open, and a string port keeps its text.
    pub fn close(&self) -> Result<()> {
        let was_input = self.is_input();
        let mut channel = self.0.borrow_mut();
        if matches!(*channel, Channel::Input(Input { is_growing: false, .. }) | Channel::File(_))
            && let Channel::File(file) = std::mem::replace(&mut *channel, Channel::Closed { was_input })
        {
            file.flush()?;
        }
        Ok(())
    }
}

impl Object for Port {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        if let Channel::Input(Input { text, .. }) | Channel::Text(text) = &*self.0.borrow() { text.len() } else { 0 }
    }

    fn label(&self) -> Cow<'static, str> {
        if self.is_input() { "input-port" } else { "output-port" }.into()
    }
}

/// Writes to the current output port.
pub fn print(vm: &Vm, text: &str) -> Result<()> {
    let ports = vm.singleton::<Ports>();
    ports.write(ports.output.get(), text)
}

/// Ends the console's line, unless it is empty.
pub fn fresh_line(vm: &Vm) -> Result<()> {
    let ports = vm.singleton::<Ports>();
    if ports.is_at_line_start.get() { Ok(()) } else { ports.write_console("\n") }
}

/// Writes a line to standard error, after all that was printed before it.
pub fn warn(vm: &Vm, line: &str) {
    // A transcript that cannot be written fails again at the last flush.
    let _ = vm.singleton::<Ports>().write_errors(&format!("{line}\n"));
}

/// Adds what the user typed to the transcript.
pub fn echo(vm: &Vm, text: &str) -> Result<()> {
    vm.singleton::<Ports>().record(text)
}

pub fn flush_all(vm: &Vm) -> Result<()> {
    let ports = vm.singleton::<Ports>();
    let files = ports.flush_files();
    files.and(ports.flush_console())
}

/// The text of the next form on standard input, right or wrong, and the number of its first line.
pub fn read_form_text(vm: &Vm) -> Result<Option<(String, usize)>> {
    let ports = vm.singleton::<Ports>();
    ports.read(ports.standard_input, |input| {
        let (after_last, folds_case) = (input.offset, input.folds_case);
        if matches!(input.datum(), Ok(None)) {
            return Ok(None);
        }
        let start = input.text.len() - skip_atmosphere(&input.text[after_last..]).len();
        let (counted, lines) = ports.counted.get();
        let lines = lines + input.text[counted..start].matches('\n').count();
        ports.counted.set((start, lines));
        let text = &input.text[start..input.offset];
        ports.record(&format!("{text}\n"))?;
        Ok(Some((format!("{}{text}", if folds_case { "" } else { "#!no-fold-case " }), lines + 1)))
    })
}
