//! `start-log` and `stop-log`: a readable trace of every run.

use std::cell::RefCell;
use std::fs::File;
use std::io::{LineWriter, Write};
use std::rc::Rc;

use crate::bridge::content::Content;
use crate::bridge::model::Model;
use crate::bridge::root::{Observer, Runs};
use crate::bridge::time;
use crate::engine::{Listener, Transition};
use crate::scheme::error::{Error, Result};
use crate::scheme::primitive::primitives;
use crate::scheme::singleton::Singleton;
use crate::scheme::vm::Vm;
use crate::scheme::{port, printer};

#[derive(Default)]
enum Destination {
    #[default]
    Nowhere,
    Console,
    File(String, LineWriter<File>),
}

#[derive(Default)]
struct Log(RefCell<Destination>);

impl Singleton for Log {}
impl Observer for Log {}

fn unwritable(path: &str, error: std::io::Error) -> Error {
    Error::new(format!("cannot write the log {path}: {error}"))
}

impl Log {
    fn line(&self, vm: &Vm, time: f64, model: Model, event: &str, detail: &str) -> Result<()> {
        let line = format!("{:>8}  {} {event} {detail}\n", time::to_string(time), model.path());
        match &mut *self.0.borrow_mut() {
            Destination::Nowhere => Ok(()),
            Destination::Console => port::print(vm, &line),
            Destination::File(path, file) => file.write_all(line.as_bytes()).map_err(|error| unwritable(path, error)),
        }
    }

    fn state(&self, vm: &Vm, time: f64, model: Model, event: &str) -> Result<()> {
        self.line(vm, time, model, event, &printer::write(model.state()?.0.into()))
    }

    fn redirect(vm: &Vm, destination: Destination) {
        let (log, runs) = (vm.singleton::<Log>(), vm.singleton::<Runs>());
        let mut observers = runs.observers.borrow_mut();
        observers.retain(|observer| !std::ptr::addr_eq(Rc::as_ptr(observer), Rc::as_ptr(&log)));
        if !matches!(destination, Destination::Nowhere) {
            observers.push(log.clone());
        }
        log.0.replace(destination);
    }
}

impl Listener<Model> for Log {
    fn init(&self, vm: &mut Vm, time: f64, model: Model) -> Result<()> {
        self.state(vm, time, model, "init")
    }

    fn output(&self, vm: &mut Vm, time: f64, model: Model, &(port, value): &Content) -> Result<()> {
        self.line(vm, time, model, "output", &format!("{port} {}", printer::write(value)))
    }

    fn input(&self, vm: &mut Vm, time: f64, model: Model, &(port, value): &Content) -> Result<()> {
        self.line(vm, time, model, "input", &format!("{port} {}", printer::write(value)))
    }

    fn transition(&self, vm: &mut Vm, time: f64, model: Model, kind: Transition) -> Result<()> {
        self.state(vm, time, model, &format!("{kind:?}").to_lowercase())
    }
}

primitives! {
    /// From now on, writes each event of every run to the file, or else to the current output port.
    "start-log" [vm] (file: Option<String>) {
        let open = |path: String| match File::create(&path) {
            Ok(file) => Ok(Destination::File(path, LineWriter::new(file))),
            Err(error) => Err(unwritable(&path, error)),
        };
        Log::redirect(vm, file.map_or(Ok(Destination::Console), open)?)
    }

    /// Ends the log that `start-log` began.
    "stop-log" [vm] () { Log::redirect(vm, Destination::Nowhere) }
}
