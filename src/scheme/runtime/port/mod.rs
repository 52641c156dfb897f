//! Ports, and the console behind the standard ones.

mod input;
mod string;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};
use std::sync::atomic::Ordering;

pub use self::input::Input;
pub use self::string::StringOutput;
use crate::scheme::data::heap::{self, Tracer, allocate};
use crate::scheme::data::{Cause, Error, Object, Result, Singleton, fail, kind, typed};
use crate::scheme::program::files;
use crate::scheme::vm::Vm;

pub struct OutputFile {
    path: PathBuf,
    writer: RefCell<BufWriter<File>>,
    is_at_line_start: Cell<bool>,
}

pub enum Channel {
    Input(Input),
    Console,
    Errors,
    Text(StringOutput),
    /// Takes any output, and keeps none.
    Discard,
    File(Rc<OutputFile>),
    Closed {
        was_input: bool,
    },
}

pub struct Port(pub RefCell<Channel>);
typed!(Port, kind::PORT, "a port");

/// Takes the place of standard output and standard error, for a program that has no standard input either.
pub trait Diversion {
    fn print(&self, text: &str) -> Result<()>;
    fn remark(&self, text: &str) -> Result<()>;
}

/// The current ports, and all that must be flushed in the end.
pub struct Ports {
    pub input: Cell<&'static Port>,
    pub output: Cell<&'static Port>,
    pub errors: Cell<&'static Port>,
    pub standard_input: &'static Port,
    pub standard_output: &'static Port,
    console: RefCell<BufWriter<Stdout>>,
    pub diversion: RefCell<Option<Rc<dyn Diversion>>>,
    is_terminal: bool,
    is_at_line_start: Cell<bool>,
    /// Whether the terminal's last line is one that the next output must erase.
    shows_status: Cell<bool>,
    pub transcript: RefCell<Option<Rc<OutputFile>>>,
    files: RefCell<Vec<Weak<OutputFile>>>,
}

impl Default for Ports {
    fn default() -> Ports {
        let standard_input = Port::allocate(Channel::Input(Input::standard()));
        let standard_output = Port::allocate(Channel::Console);
        Ports {
            input: standard_input.into(),
            output: standard_output.into(),
            errors: Port::allocate(Channel::Errors).into(),
            standard_input,
            standard_output,
            console: BufWriter::new(std::io::stdout()).into(),
            diversion: None.into(),
            is_terminal: std::io::stdout().is_terminal(),
            is_at_line_start: true.into(),
            shows_status: false.into(),
            transcript: None.into(),
            files: RefCell::default(),
        }
    }
}

impl Singleton for Ports {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([
            self.input.get(),
            self.output.get(),
            self.errors.get(),
            self.standard_input,
            self.standard_output,
        ]);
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
        crate::scheme::program::inputs::note_written(path);
        let writer = BufWriter::new(opened.map_err(|error| files::failure("write", path, &error))?);
        // Files that are never closed run out long before memory does.
        heap::charge(writer.capacity());
        let file = Rc::new(OutputFile { path: path.into(), writer: writer.into(), is_at_line_start: true.into() });
        self.files.borrow_mut().retain(|file| file.strong_count() > 0);
        self.files.borrow_mut().push(Rc::downgrade(&file));
        Ok(file)
    }

    pub fn write(&self, port: &Port, text: &str) -> Result<()> {
        match &mut *port.0.borrow_mut() {
            Channel::Console => self.write_console(text),
            Channel::Errors => self.write_errors(text),
            Channel::File(file) => file.write(text),
            Channel::Text(output) if !output.is_closed => output.write(text),
            Channel::Discard => Ok(()),
            Channel::Closed { was_input: false } | Channel::Text(_) => fail!("the port is closed"),
            _ => fail!("expected an output port, but got an input port"),
        }
    }

    pub fn is_line_empty(&self, port: &Port) -> bool {
        match &*port.0.borrow() {
            Channel::Console => self.is_at_line_start.get(),
            Channel::File(file) => file.is_at_line_start.get(),
            Channel::Text(output) => output.text().chars().next_back().is_none_or(|last| last == '\n'),
            _ => false,
        }
    }

    fn erase_status(&self) {
        if self.shows_status.take() {
            remark(ERASE_LINE);
        }
    }

    fn write_console(&self, text: &str) -> Result<()> {
        self.erase_status();
        match &*self.diversion.borrow() {
            Some(diversion) => diversion.print(text)?,
            None => self.console.borrow_mut().write_all(text.as_bytes()).map_err(console_failure)?,
        }
        self.is_at_line_start.update(|was| text.chars().next_back().map_or(was, |last| last == '\n'));
        self.record(text)?;
        if self.is_terminal { self.flush_console() } else { Ok(()) }
    }

    fn write_errors(&self, text: &str) -> Result<()> {
        self.erase_status();
        match &*self.diversion.borrow() {
            Some(diversion) => diversion.remark(text)?,
            // A failure here comes up again at the last flush, and nothing could report one of standard error.
            None => _ = (self.flush_console(), std::io::stderr().write_all(text.as_bytes())),
        }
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

    fn read<T>(&self, port: &Port, read: impl FnOnce(&mut Input) -> Result<T>) -> Result<T> {
        match &mut *port.0.borrow_mut() {
            Channel::Input(input) if input.is_standard() && self.diversion.borrow().is_some() => {
                fail!("there is no standard input to read, as another program drives this one; read a file or a string")
            }
            Channel::Input(input) if input.is_standard() => {
                self.flush_console()?;
                let outcome = read(input);
                input.fault.take().map_or(outcome, Err)
            }
            Channel::Input(input) => read(input),
            Channel::Closed { was_input: true } => fail!("the port is closed"),
            _ => fail!("expected an input port, but got an output port"),
        }
    }
}

impl OutputFile {
    pub fn write(&self, text: &str) -> Result<()> {
        self.is_at_line_start.update(|was| text.chars().next_back().map_or(was, |last| last == '\n'));
        self.writer.borrow_mut().write_all(text.as_bytes()).map_err(|error| files::failure("write", &self.path, &error))
    }

    pub fn flush(&self) -> Result<()> {
        self.writer.borrow_mut().flush().map_err(|error| files::failure("write", &self.path, &error))
    }
}

impl Port {
    pub fn allocate(channel: Channel) -> &'static Port {
        allocate(Port(channel.into()))
    }

    pub fn is_input(&self) -> bool {
        matches!(*self.0.borrow(), Channel::Input(_) | Channel::Closed { was_input: true })
    }

    pub fn is_open(&self) -> bool {
        !matches!(*self.0.borrow(), Channel::Closed { .. } | Channel::Text(StringOutput { is_closed: true, .. }))
    }

    /// The console stays open, and a string port keeps its text.
    pub fn close(&self) -> Result<()> {
        let was_input = self.is_input();
        let mut channel = self.0.borrow_mut();
        match &mut *channel {
            Channel::Console | Channel::Errors | Channel::Discard => {}
            Channel::Input(input) if input.is_standard() => {}
            Channel::Text(output) => output.is_closed = true,
            _ => {
                if let Channel::File(file) = std::mem::replace(&mut *channel, Channel::Closed { was_input }) {
                    file.flush()?;
                }
            }
        }
        Ok(())
    }
}

impl Object for Port {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        match &*self.0.borrow() {
            Channel::Input(input) => input.text.capacity(),
            Channel::Text(output) => output.capacity(),
            _ => 0,
        }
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

/// Reads from the port, or else from the current input port.
pub fn read<T>(vm: &Vm, port: Option<&Port>, read: impl FnOnce(&mut Input) -> Result<T>) -> Result<T> {
    let ports = vm.singleton::<Ports>();
    ports.read(port.unwrap_or(ports.input.get()), |input| {
        let outcome = read(input);
        // A signal ends a wait by ending the input, which the program must not take for the end of its data.
        if input.has_standard_input_ended() && vm.interrupt.swap(false, Ordering::Relaxed) {
            return Err(Error::interrupted());
        }
        outcome
    })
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

/// Takes back what the terminal shows on the cursor's line.
pub const ERASE_LINE: &str = "\r\x1b[K";

/// Writes to standard error, outside any transcript. If nobody is listening, the work goes on.
pub fn remark(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Shows a line at the terminal until the next output, or until this is called with none.
pub fn show_status(vm: &Vm, line: &str) {
    let ports = vm.singleton::<Ports>();
    ports.erase_status();
    if !line.is_empty() && (ports.is_at_line_start.get() || !ports.is_terminal) {
        remark(line);
        ports.shows_status.set(true);
    }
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

/// The text of the next form or command on standard input, right or wrong, and the number of its first line.
pub fn read_form_text(vm: &Vm) -> Result<Option<(String, usize)>> {
    let ports = vm.singleton::<Ports>();
    ports.read(ports.standard_input, |input| {
        let form = input.form_text();
        form.as_ref().map_or(Ok(()), |(text, _)| ports.record(&format!("{text}\n")))?;
        Ok(form)
    })
}
