//! Traces: every event of a run, streamed to a file as text, CSV, JSON Lines or VCD.

mod waveform;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Serialize;
use serde_json::Value as Json;

use self::waveform::Waveform;
use crate::bridge::model::time;
use crate::bridge::run::{Root, Runs};
use crate::engine::{Listener, preorder};
use crate::output::event::{
    Event, PROCESS, Recorder, Recording, Recordings, plain_text, stop_recording, variables, variables_text,
};
use crate::output::json::to_json;
use crate::output::spreadsheet::{cell_text, write_row};
use crate::scheme::data::{Result, Singleton, fail, heap, printer};
use crate::scheme::program::{files, inputs};
use crate::scheme::runtime::port;
use crate::scheme::vm::{Vm, primitives};

/// What a trace counts as on the heap, since open files run out long before memory does.
const OPEN_FILE_BYTES: usize = 256 << 10;
const COLUMNS: [&str; 8] = ["time", "model", "event", "port", "value", "phase", "sigma", "state"];

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Csv,
    JsonLines,
    Vcd,
}

impl Format {
    pub fn of(path: &Path) -> Result<Format> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("txt") => Format::Text,
            Some("csv") => Format::Csv,
            Some("jsonl") => Format::JsonLines,
            Some("vcd") => Format::Vcd,
            _ => fail!("the trace {} must end in .txt, .csv, .jsonl or .vcd", path.display()),
        })
    }
}

enum Sink {
    Text(BufWriter<File>),
    Csv(Box<csv::Writer<File>>),
    JsonLines(BufWriter<File>),
    Vcd(Waveform),
}

struct Trace {
    path: PathBuf,
    canonical_path: Option<PathBuf>,
    sink: Sink,
}

/// Ends an earlier trace to the same file, and those whose runs have been collected.
pub fn open(vm: &mut Vm, path: &Path, format: Format) -> Result<Rc<Recording>> {
    let (recordings, present) = (vm.singleton::<Recordings>(), path.canonicalize());
    let is_over =
        |old: &Rc<Recording>| Rc::strong_count(old) == 1 || present.as_ref().is_ok_and(|it| old.writes_to(it));
    recordings.finish(vm, is_over)?;
    heap::charge(OPEN_FILE_BYTES);
    let create = || {
        let file = File::create(path)?;
        inputs::note_written(path);
        Ok(match format {
            Format::Text => Sink::Text(BufWriter::new(file)),
            Format::JsonLines => Sink::JsonLines(BufWriter::new(file)),
            Format::Vcd => Sink::Vcd(Waveform::new(file, path)?),
            Format::Csv => {
                let mut writer = csv::Writer::from_writer(file);
                write_row(&mut writer, &COLUMNS)?;
                Sink::Csv(Box::new(writer))
            }
        })
    };
    let sink = create().map_err(|error| files::failure("write the trace", path, &error))?;
    Ok(recordings.start(Trace { path: path.into(), canonical_path: path.canonicalize().ok(), sink }))
}

fn text_line(event: &Event) -> String {
    let detail = event.port.map(Into::into).into_iter().chain(event.value);
    let detail = detail.map(if event.kind == PROCESS { plain_text } else { printer::write });
    let state = event.state.map(|state| {
        format!(
            "{} for {}  {}",
            printer::write(state.phase().get()),
            printer::write(state.sigma().get()),
            variables_text(state)
        )
    });
    let detail = detail.chain(state).collect::<Vec<_>>().join(" ");
    format!("{:>8}  {}  {} {}\n", time::to_string(event.time), event.path.escape_debug(), event.kind, detail.trim_end())
}

fn csv_row(event: &Event) -> [String; 8] {
    let text = |value: Option<_>| value.map(cell_text).unwrap_or_default();
    [
        cell_text(time::to_value(event.time)),
        event.path.to_owned(),
        event.kind.to_owned(),
        text(event.port.map(Into::into)),
        text(event.value),
        text(event.state.map(|state| state.phase().get())),
        text(event.state.map(|state| state.sigma().get())),
        event.state.map(variables_text).unwrap_or_default(),
    ]
}

fn json_row(event: &Event) -> impl Serialize {
    #[derive(Serialize)]
    struct Row<'a> {
        time: Json,
        model: &'a str,
        event: &'a str,
        port: Option<String>,
        value: Option<Json>,
        phase: Option<Json>,
        sigma: Option<Json>,
        state: Option<Json>,
    }
    Row {
        time: to_json(time::to_value(event.time)),
        model: event.path,
        event: event.kind,
        port: event.port.map(|port| port.to_string()),
        value: event.value.map(to_json),
        phase: event.state.map(|state| to_json(state.phase().get())),
        sigma: event.state.map(|state| to_json(state.sigma().get())),
        state: event
            .state
            .map(|state| variables(state).map(|(name, value)| (name.to_string(), to_json(value))).collect()),
    }
}

impl Trace {
    fn attempt(&mut self, write: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        write(&mut self.sink).map_err(|error| files::failure("write the trace", &self.path, &error))
    }
}

impl Recorder for Trace {
    fn file(&self) -> Option<&Path> {
        self.canonical_path.as_deref()
    }

    fn record(&mut self, _: &Vm, event: &Event) -> Result<()> {
        self.attempt(|sink| match sink {
            Sink::Text(file) => file.write_all(text_line(event).as_bytes()),
            Sink::Csv(writer) => write_row(writer, &csv_row(event)),
            Sink::JsonLines(file) => serde_json::to_writer(&mut *file, &json_row(event))
                .map_err(io::Error::from)
                .and_then(|()| writeln!(file)),
            Sink::Vcd(waveform) => waveform.record(event),
        })
    }

    fn pause(&mut self) -> Result<()> {
        self.attempt(|sink| match sink {
            Sink::Text(file) | Sink::JsonLines(file) => file.flush(),
            Sink::Csv(writer) => writer.flush(),
            Sink::Vcd(waveform) => waveform.write_if_cheap(),
        })
    }

    fn finish(&mut self, _: &mut Vm) -> Result<()> {
        if let Sink::Vcd(waveform) = &mut self.sink {
            return waveform.write().map_err(|error| files::failure("write the trace", &self.path, &error));
        }
        self.pause()
    }
}

/// The text trace, on the current output port.
struct Console;

impl Recorder for Console {
    fn record(&mut self, vm: &Vm, event: &Event) -> Result<()> {
        port::print(vm, &text_line(event))
    }
}

/// What `start-log` began.
#[derive(Default)]
struct Log(RefCell<Option<Rc<Recording>>>);

impl Singleton for Log {}

fn stop_log(vm: &mut Vm) -> Result<()> {
    vm.singleton::<Log>().0.take().map_or(Ok(()), |log| stop_recording(vm, &log))
}

primitives! {
    /// From now on, writes each event of every run as text to the file, or else to the current output port.
    "start-log" [vm] (file: Option<String>) {
        stop_log(vm)?;
        let log = match file {
            Some(file) => open(vm, file.as_ref(), Format::Text)?,
            None => vm.singleton::<Recordings>().start(Console),
        };
        vm.singleton::<Runs>().observers.borrow_mut().push(log.clone());
        vm.singleton::<Log>().0.replace(Some(log));
    }

    /// Ends the log that `start-log` began.
    "stop-log" [vm] () { stop_log(vm)? }

    "%trace!" [vm] (root: Root, file: String) {
        let trace = open(vm, file.as_ref(), Format::of(file.as_ref())?)?;
        let models = root.top().map(preorder).transpose()?.unwrap_or_default();
        models.into_iter().filter(|model| model.node.is_atomic()).try_for_each(|model| trace.init(vm, root.clock(), model))?;
        root.observers().borrow_mut().push(trace);
    }
}
