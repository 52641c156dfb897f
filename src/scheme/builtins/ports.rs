//! Input and output.

use std::cell::Cell;

use super::format::format;
use super::pretty::pretty;
use super::vectors::checked_range;
use crate::scheme::data::{Error, Result, Text, Value, fail, from_value, printer};
use crate::scheme::program::{Loader, files};
use crate::scheme::runtime::port::{self, Channel, Input, Port, Ports, StringOutput};
use crate::scheme::vm::{Vm, primitives};

/// A port, or the symbol `console`, which is how PC Scheme names the standard input and output.
#[derive(Clone, Copy)]
enum Target {
    Port(&'static Port),
    Console,
}

from_value!(Target, "a port", |value| match value.get() {
    Some(port) => Some(Target::Port(port)),
    None => value.peek_symbol().filter(|name| name.name() == "console").map(|_| Target::Console),
});

fn output_port(ports: &Ports, target: Option<Target>) -> &'static Port {
    match target {
        Some(Target::Port(port)) => port,
        Some(Target::Console) => ports.standard_output,
        None => ports.output.get(),
    }
}

fn put(vm: &Vm, port: Option<Target>, text: &str) -> Result<()> {
    let ports = vm.singleton::<Ports>();
    ports.write(output_port(&ports, port), text)
}

fn get<T: Into<Value>>(vm: &Vm, port: Option<Target>, read: impl FnOnce(&mut Input) -> Result<Option<T>>) -> Result {
    let port = port.map(|target| match target {
        Target::Port(port) => port,
        Target::Console => vm.singleton::<Ports>().standard_input,
    });
    Ok(port::read(vm, port, read)?.map_or(Value::EOF, Into::into))
}

/// The current port, after making it the given one.
fn current(current: &Cell<&'static Port>, new: Option<&'static Port>) -> Result<&'static Port> {
    match new {
        Some(new) if new.is_input() != current.get().is_input() => fail!("this port goes the wrong way"),
        Some(new) => current.set(new),
        None => {}
    }
    Ok(current.get())
}

fn open_output(vm: &Vm, name: &str, appends: bool) -> Result<&'static Port> {
    Ok(Port::allocate(Channel::File(vm.singleton::<Ports>().open_file(&files::destination(name)?, appends)?)))
}

primitives! {
    /// Prints the value for people: strings and characters as their bare text.
    "display" [&vm] (value: Value, port: Option<Target>) { put(vm, port, &printer::display(value))? }
    /// Prints the value so that `read` gets it back.
    "write" [&vm] (value: Value, port: Option<Target>) { put(vm, port, &printer::write(value))? }
    /// Displays each value, and then ends the line.
    "writeln" [&vm] (values: &[Value]) {
        values.iter().try_for_each(|&value| port::print(vm, &printer::display(value)))?;
        port::print(vm, "\n")?
    }
    /// Like `write`, with a label for each pair or vector that appears twice.
    "write-shared" [&vm] (value: Value, port: Option<Target>) { put(vm, port, &printer::write_shared(value))? }
    /// Writes the value, with long lists broken into indented lines, and then ends the line.
    "pp" [&vm] (value: Value, port: Option<Target>) { put(vm, port, &(pretty(value) + "\n"))? }
    /// Ends the line.
    "newline" [&vm] (port: Option<Target>) { put(vm, port, "\n")? }
    /// Ends the line, unless it is empty.
    "fresh-line" [&vm] (port: Option<Target>) {
        let ports = vm.singleton::<Ports>();
        if !ports.is_line_empty(output_port(&ports, port)) {
            put(vm, port, "\n")?;
        }
    }
    /// Prints a string, or a part of it.
    "write-string" [&vm] (string: &Text, port: Option<Target>, start: Option<usize>, end: Option<usize>) {
        string.with_part(checked_range(start, end, string.length())?, |part| put(vm, port, part))?
    }
    /// Prints a character.
    "write-char" [&vm] (character: char, port: Option<Target>) { put(vm, port, character.encode_utf8(&mut [0; 4]))? }
    /// Fills in a template, for the current port (`#t`), a port, or as a string (`#f`). `~a` displays, `~s` writes, `~%`
    /// ends the line, `~~` is a tilde, and `~,2f` has two decimals. A width pads: `~8a` on the right, `~8,2f` on the left.
    "format" [&vm] (destination: Value, template_and_values: &[Value]) {
        let text = match (destination.as_string(), template_and_values) {
            (Some(template), values) => return format(&template, values).map(Value::from),
            (None, [template, values @ ..]) => format(&template.to::<String>()?, values)?,
            (None, []) => fail!("a template must follow the destination"),
        };
        match destination {
            Value::FALSE | Value::NIL => Value::from(text),
            Value::TRUE => port::print(vm, &text)?.into(),
            port => put(vm, Some(port.to()?), &text)?.into(),
        }
    }
    /// Hands on what is waiting to be written.
    "flush-output" [&vm] (port: Option<Target>) {
        let ports = vm.singleton::<Ports>();
        ports.flush(output_port(&ports, port))?
    }

    /// The next datum, or the end-of-file object.
    "read" [&vm] (port: Option<Target>) { get(vm, port, Input::datum)? }
    /// The next character, or the end-of-file object.
    "read-char" [&vm] (port: Option<Target>) { get(vm, port, |input| Ok(input.character()))? }
    /// Like `read-char`, but the character stays to be read.
    "peek-char" [&vm] (port: Option<Target>) { get(vm, port, |input| Ok(input.peek()))? }
    /// The rest of the line, or the end-of-file object.
    "read-line" [&vm] (port: Option<Target>) { get(vm, port, |input| Ok(input.line()))? }
    /// So many characters, or as many as are left, or the end-of-file object.
    "read-string" [&vm] (count: usize, port: Option<Target>) { get(vm, port, |input| Ok(input.characters(count)))? }
    /// Whether `read-char` would not have to wait for someone to type.
    "char-ready?" [&vm] (port: Option<Target>) { get(vm, port, |input| Ok(Some(input.is_ready())))? }
    /// The end-of-file object.
    "eof-object" () { Value::EOF }
    /// Whether the value is the end-of-file object.
    "eof-object?" (value: Value) { value == Value::EOF }

    /// Whether the value is a port.
    "port?" (value: Value) { value.is::<Port>() }
    /// Whether the value is an input port.
    "input-port?" (value: Value) { value.get().is_some_and(Port::is_input) }
    /// Whether the value is an output port.
    "output-port?" (value: Value) { value.get::<Port>().is_some_and(|port| !port.is_input()) }
    /// Whether the port is an input port that has not been closed.
    "input-port-open?" (port: &Port) { port.is_input() && port.is_open() }
    /// Whether the port is an output port that has not been closed.
    "output-port-open?" (port: &Port) { !port.is_input() && port.is_open() }
    /// Where input comes from by default. Given a port, makes it that.
    "current-input-port" [&vm] (port: Option<&'static Port>) { current(&vm.singleton::<Ports>().input, port)? }
    /// Where output goes by default. Given a port, makes it that.
    "current-output-port" [&vm] (port: Option<&'static Port>) { current(&vm.singleton::<Ports>().output, port)? }
    /// The port of standard error. Given a port, makes it that.
    "current-error-port" [&vm] (port: Option<&'static Port>) { current(&vm.singleton::<Ports>().errors, port)? }

    /// A port that reads a text file.
    "open-input-file" [&vm] (name: String) {
        vm.singleton::<Ports>().flush_files()?;
        Port::allocate(Channel::Input(Input::new(files::read_text(&vm.singleton::<Loader>().find_data(&name)?)?, Some(name))))
    }
    /// A port that writes a file, from its start.
    "open-output-file" [&vm] (name: String) { open_output(vm, &name, false)? }
    /// A port that adds to the end of a file.
    "open-extend-file" [&vm] (name: String) { open_output(vm, &name, true)? }
    /// A port that reads a string.
    "open-input-string" (string: String) { Port::allocate(Channel::Input(Input::new(string, None))) }
    /// A port that collects what is written, for `get-output-string`.
    "open-output-string" () { Port::allocate(Channel::Text(StringOutput::default())) }
    /// What has been written to a string port.
    "get-output-string" (port: &'static Port) {
        let text = if let Channel::Text(output) = &*port.0.borrow() { Some(Value::from(output.text())) } else { None };
        text.ok_or_else(|| Error::expected("a port from open-output-string", port.into()))?
    }
    /// Closes a port.
    "close-port" (port: &Port) { port.close()? }
    /// Closes a port.
    "close-input-port" (port: &Port) { port.close()? }
    /// Closes a port.
    "close-output-port" (port: &Port) { port.close()? }
    /// Whether there is a file of this name, in any letter case.
    "file-exists?" [&vm] (name: String) { vm.singleton::<Loader>().find_data(&name)?.exists() }
    /// Deletes a file.
    "delete-file" (name: String) {
        let path = files::destination(&name)?;
        std::fs::remove_file(&path).map_err(|error| files::failure("delete", &path, &error))?
    }

    /// From now on, copies all that is typed at the REPL and printed at the console to a file.
    "transcript-on" [&vm] (name: String) {
        let ports = vm.singleton::<Ports>();
        ports.transcript.replace(Some(ports.open_file(&files::destination(&name)?, false)?));
    }
    /// Ends the transcript.
    "transcript-off" [&vm] () { vm.singleton::<Ports>().transcript.take().map_or(Ok(()), |file| file.flush())? }
}
