//! `devs serve`: an interpreter for another program to drive. Each line of JSON that comes in gets one reply.
//!
//! The `line` to that program is private, so nothing that a Scheme program reads or prints can get in between. What it
//! prints goes to the `console`. Arguments come by `values`, and a `notebook` has pictures and reports.

mod console;
mod line;
mod notebook;
mod values;

use std::fs::File;
use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use self::console::Console;
use self::line::{Received, Replies, Requests};
use self::notebook::Notebook;
use super::{commands, completion, repl, signals};
use crate::Interpreter;
use crate::bridge::run::Runs;
use crate::output::json::{to_exact_json, to_json};
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Cause, Error, Origin, Position, Result, Symbol, Value, Values, fail, list, printer};
use crate::scheme::program::Loader;
use crate::scheme::reader;
use crate::scheme::runtime::port::{self, Input, Ports};
use crate::scheme::vm::Vm;

type Reply = Map<String, Json>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Request {
    eval: Option<String>,
    call: Option<String>,
    load: Option<String>,
    define: Option<String>,
    complete: Option<String>,
    doc: Option<String>,
    is_complete: Option<String>,
    #[serde(default)]
    arguments: Vec<Json>,
    #[serde(default)]
    value: Json,
    #[serde(default)]
    stream: bool,
    #[serde(default)]
    exact: bool,
    #[serde(default)]
    show: bool,
}

struct Server<'a> {
    interpreter: &'a mut Interpreter,
    console: Rc<Console>,
    notebook: Notebook,
}

/// Returns at the end of the input.
pub fn serve(interpreter: &mut Interpreter) -> Result<()> {
    let (input, output) = line::take().map_err(|error| Error::new(format!("cannot serve: {error}")))?;
    serve_between(interpreter, input, output)
}

/// Apart from [`serve`], so that a fuzzer can give it files.
pub fn serve_between(interpreter: &mut Interpreter, input: File, output: File) -> Result<()> {
    let (mut requests, replies) = (Requests::new(input), Replies::new(output));
    let (console, ports) = (Rc::new(Console::new(replies.clone())), interpreter.vm.singleton::<Ports>());
    interpreter.vm.singleton::<Runs>().shows_progress.set(false);
    ports.diversion.replace(Some(console.clone()));
    let outcome = Server { interpreter, console, notebook: Notebook::default() }.run(&mut requests, &replies);
    ports.diversion.take();
    outcome
}

impl Server<'_> {
    fn run(&mut self, requests: &mut Requests, replies: &Replies) -> Result<()> {
        while let Some(received) = requests.next()? {
            // A SIGINT that came between two requests was for neither.
            self.interpreter.vm.interrupt.store(false, Ordering::Relaxed);
            let (id, request) = parse(received);
            self.console.begin(request.as_ref().is_ok_and(|request| request.stream).then(|| id.clone()));
            self.notebook.begin();
            let outcome = request.and_then(|request| self.answer(request));
            self.notebook.conclude(&self.interpreter.vm);
            let flushed = port::flush_all(&self.interpreter.vm);
            signals::check()?;
            let mut reply = outcome.and_then(|reply| flushed.map(|()| reply)).unwrap_or_else(failure);
            reply.insert("id".to_owned(), id);
            self.console.conclude(&mut reply);
            replies.send(&reply.into())?;
        }
        Ok(())
    }

    fn answer(&mut self, request: Request) -> Result<Reply> {
        let Request { eval, call, load, define, complete, doc, is_complete, .. } = &request;
        if [eval, call, load, define, complete, doc, is_complete].iter().filter(|verb| verb.is_some()).count() != 1 {
            fail!("a request has one of eval, call, load, define, complete, doc and is-complete");
        }
        let vm = &mut self.interpreter.vm;
        let value = if let Some(text) = eval {
            self.evaluate(text)?
        } else if let Some(name) = call {
            let procedure = Rooted::new(vm.evaluate(variable(name).into(), Position::NONE, Origin::User)?);
            let arguments = request.arguments.iter().map(values::from_json).collect::<Result<Vec<_>>>()?;
            let _kept = Rooted::new(list(arguments.iter().copied()));
            vm.call(procedure.get(), &arguments)?
        } else if let Some(file) = load {
            self.interpreter.load_file(Path::new(file))?
        } else if let Some(name) = define {
            vm.environment.define_for_user(variable(name), values::from_json(&request.value)?);
            Value::UNSPECIFIED
        } else {
            return assist(vm, &request);
        };
        self.describe(value, &request)
    }

    /// The text may have the REPL's commands among its forms.
    fn evaluate(&mut self, text: &str) -> Result {
        let mut input = Input::new(text.to_owned(), None);
        let has_commas = text.lines().any(|line| line.trim_start().starts_with(','));
        let parts: Vec<_> = std::iter::from_fn(|| has_commas.then(|| input.form_text())?).collect();
        if !parts.iter().any(|(part, _)| part.starts_with(',')) {
            return self.interpreter.evaluate_text("input", text);
        }
        let (vm, mut value) = (&mut self.interpreter.vm, Value::UNSPECIFIED);
        for (part, first_line) in parts {
            value = match part.strip_prefix(',') {
                Some(command) => self.notebook.obey(vm, command).map(|()| Value::UNSPECIFIED)?,
                None => {
                    let (origin, forms) = vm.singleton::<Loader>().read_text("input", part, first_line)?;
                    vm.evaluate_all(forms, origin, |_, _| Ok(()))?
                }
            };
        }
        Ok(value)
    }

    fn describe(&mut self, value: Value, request: &Request) -> Result<Reply> {
        let text = repl::values_of(value).into_iter().map(printer::write).collect::<Vec<_>>().join("\n");
        let value = Rooted::new(value.get::<Values>().map_or(value, |values| list(values.0.iter().copied())));
        let json = if request.exact { to_exact_json(value.get()) } else { Some(to_json(value.get())) };
        let Some(json) = json else { fail!("the value cannot be sent, as it is circular, very deep or huge") };
        let mut reply = Reply::from_iter([("value".to_owned(), json), ("text".to_owned(), text.into())]);
        if request.show {
            reply.insert("display".to_owned(), self.notebook.display(&mut self.interpreter.vm, value.get())?.into());
        }
        Ok(reply)
    }
}

/// As in Scheme source, the name is folded to lower case.
fn variable(name: &str) -> Symbol {
    Symbol::new(&name.to_lowercase())
}

/// The id is null unless the line has one.
fn parse(received: Received) -> (Json, Result<Request>) {
    let refusal = |error: serde_json::Error| Error::new(format!("the line is no request: {error}"));
    let mut fields =
        match received.and_then(check_size).and_then(|line| serde_json::from_slice::<Reply>(&line).map_err(refusal)) {
            Ok(fields) => fields,
            Err(error) => return (Json::Null, Err(error)),
        };
    (fields.remove("id").unwrap_or_default(), serde_json::from_value(fields.into()).map_err(refusal))
}

/// The parser takes up to a hundred times the room of their text for small arrays and objects.
fn check_size(line: Vec<u8>) -> Result<Vec<u8>> {
    const MOST_CONTAINERS: usize = 2_000_000;
    let (mut bytes, mut is_in_string, mut containers) = (line.iter(), false, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_in_string = !is_in_string,
            b'[' | b'{' if !is_in_string => containers += 1,
            _ => {}
        }
    }
    if containers > MOST_CONTAINERS {
        fail!("a request may have at most {MOST_CONTAINERS} arrays and objects");
    }
    Ok(line)
}

/// The requests that help with typing.
fn assist(vm: &Vm, request: &Request) -> Result<Reply> {
    let value = match request {
        Request { complete: Some(text), .. } => {
            let (start, matches) = completion::at_end_of(text, vm.environment);
            json!({"start": text[..start].chars().count(), "matches": matches})
        }
        Request { doc: Some(name), .. } => commands::doc(&name.to_lowercase())?.into(),
        Request { is_complete, .. } => is_complete.as_deref().is_some_and(reader::is_complete).into(),
    };
    Ok(Reply::from_iter([("value".to_owned(), value)]))
}

fn failure(error: Error) -> Reply {
    let error = match error.cause {
        Cause::Exit(status) => Error::new(format!("the program called (exit {status}), but the session goes on")),
        _ => error,
    };
    Reply::from_iter([("error".to_owned(), json!({"message": error.message, "text": error.to_string()}))])
}
