//! What happens in a run, in one form for all that write it down.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use glob::Pattern;

use crate::bridge::model::{Content, Model, State};
use crate::bridge::processes::{ResourceRef, StoreRef, description};
use crate::bridge::run::{Observer, Runs};
use crate::engine::{Change, Coupling, Listener, Transition};
use crate::scheme::data::{FromValue, Result, Singleton, Symbol, Value, list, printer};
use crate::scheme::vm::Vm;

/// The kind of an event whose value is a sentence on what a process did.
pub const PROCESS: &str = "process";

pub struct Event<'a> {
    pub time: f64,
    pub model: Model,
    pub path: &'a str,
    pub kind: &'static str,
    pub port: Option<Symbol>,
    /// What was sent, what a process did, or how the structure changed.
    pub value: Option<Value>,
    /// After a transition, and at the start.
    pub state: Option<State>,
}

/// Something that writes events down.
pub trait Recorder: 'static {
    fn record(&mut self, vm: &Vm, event: &Event) -> Result<()>;

    /// The canonical path of the file that it keeps open.
    fn file(&self) -> Option<&Path> {
        None
    }

    /// A coupled model has been edited, whether it is watched or not.
    fn edited(&mut self, _time: f64, _coupled: Model, _change: Change<Model, Symbol>) {}

    /// A content comes from outside to this port of the top model.
    fn injected(&mut self, _time: f64, _top: Model, _port: Symbol) {}

    /// A step is complete.
    fn step_ended(&mut self, _time: f64) {}

    /// The program has control again, and may look at the file.
    fn pause(&mut self) -> Result<()> {
        Ok(())
    }

    /// What it has recorded so far, if it makes a page of that.
    fn page(&mut self, _vm: &mut Vm) -> Result<Option<String>> {
        Ok(None)
    }

    /// Nothing more will be recorded.
    fn finish(&mut self, _vm: &mut Vm) -> Result<()> {
        self.pause()
    }
}

/// What all recordings of an interpreter share.
#[derive(Default)]
pub struct Recordings {
    /// With any, only the models that one matches are recorded.
    pub watched: RefCell<Vec<Pattern>>,
    open: RefCell<Vec<Rc<Recording>>>,
}

impl Singleton for Recordings {}

impl Recordings {
    pub fn start(&self, recorder: impl Recorder) -> Rc<Recording> {
        let recorder = RefCell::new(Some(Box::new(recorder) as Box<dyn Recorder>));
        let recording = Rc::new(Recording { recorder, watched: self.watched.borrow().clone() });
        self.open.borrow_mut().push(recording.clone());
        recording
    }

    /// Ends those that `is_over` picks, and gives the first failure. Whoever still holds one records nothing more.
    pub fn finish(&self, vm: &mut Vm, mut is_over: impl FnMut(&Rc<Recording>) -> bool) -> Result<()> {
        let over: Vec<_> = self.open.borrow_mut().extract_if(.., |open| is_over(open)).collect();
        let outcomes: Vec<_> = over.iter().filter_map(|it| it.recorder.take()).map(|mut it| it.finish(vm)).collect();
        outcomes.into_iter().collect()
    }
}

/// Ends one that all runs have been feeding.
pub fn stop_recording(vm: &mut Vm, recording: &Rc<Recording>) -> Result<()> {
    let is_other = |observer: &Rc<dyn Observer>| !std::ptr::addr_eq(Rc::as_ptr(observer), Rc::as_ptr(recording));
    vm.singleton::<Runs>().observers.borrow_mut().retain(is_other);
    vm.singleton::<Recordings>().finish(vm, |open| Rc::ptr_eq(open, recording))
}

pub struct Recording {
    /// `None` once it is finished.
    recorder: RefCell<Option<Box<dyn Recorder>>>,
    watched: Vec<Pattern>,
}

impl Recording {
    pub fn page(&self, vm: &mut Vm) -> Result<Option<String>> {
        self.recorder.borrow_mut().as_mut().map_or(Ok(None), |recorder| recorder.page(vm))
    }

    /// The path must be canonical.
    pub fn writes_to(&self, file: &Path) -> bool {
        self.recorder.borrow().as_ref().is_some_and(|recorder| recorder.file() == Some(file))
    }

    /// A pattern may match the path or the name of the model, or of one that it lies within.
    fn is_watched(&self, path: &str) -> bool {
        let paths = path.match_indices('.').map(|(dot, _)| &path[..dot]).chain([path]);
        self.watched.is_empty()
            || paths.chain(path.split('.')).any(|text| self.watched.iter().any(|it| it.matches(&text.to_lowercase())))
    }

    fn tell(&self, vm: &Vm, event: Event) -> Result<()> {
        let path = event.model.path();
        match &mut *self.recorder.borrow_mut() {
            Some(recorder) if self.is_watched(&path) => recorder.record(vm, &Event { path: &path, ..event }),
            _ => Ok(()),
        }
    }

    fn tell_state(&self, vm: &Vm, time: f64, model: Model, kind: &'static str) -> Result<()> {
        self.tell(vm, Event { time, model, path: "", kind, port: None, value: None, state: model.present_state() })
    }

    fn tell_content(&self, vm: &Vm, time: f64, model: Model, kind: &'static str, (port, value): Content) -> Result<()> {
        self.tell(vm, Event { time, model, path: "", kind, port: Some(port), value: Some(value), state: None })
    }
}

pub fn transition_name(kind: Transition) -> &'static str {
    match kind {
        Transition::Internal => "internal",
        Transition::External => "external",
        Transition::Confluent => "confluent",
    }
}

/// As the message to an executive that makes the change.
pub fn change_value(change: Change<Model, Symbol>) -> Value {
    let link = |verb, Coupling { source, from, dest, to }: Coupling<Model, Symbol>| {
        list([Symbol::new(verb), source.name(), from, dest.name(), to])
    };
    match change {
        Change::Added(model) => list([Symbol::new("add-model"), model.name()]),
        Change::Removed(model) => list([Symbol::new("remove-model"), model.name()]),
        Change::Linked(coupling) => link("link", coupling),
        Change::Unlinked(coupling) => link("unlink", coupling),
        Change::Rewired => list([Symbol::new("rewire")]),
    }
}

/// The variables beside sigma and phase, without the library's own, and without the rules of a forward model.
pub fn variables(State(record): State) -> impl Iterator<Item = (Symbol, Value)> {
    let is_shown = |name: &str| !name.starts_with('%') && !matches!(name, "ext-activities" | "int-activities");
    record.shape.fields.iter().copied().zip(record.values()).skip(2).filter(move |(name, _)| is_shown(&name.name()))
}

/// The numbers that tell how a resource, a store or a stock stands, each with its name.
pub fn gauges(value: Value) -> Option<Vec<(&'static str, Value)>> {
    let of_resource = |resource: ResourceRef| {
        let (busy, queue) = resource.busy_and_queue();
        vec![("busy", busy.into()), ("queue", queue.into())]
    };
    let of_store = |store: StoreRef| vec![("level", store.amount())];
    ResourceRef::from_value(value).map(of_resource).or_else(|| StoreRef::from_value(value).map(of_store))
}

pub fn variables_text(state: State) -> String {
    variables(state).map(|(name, value)| format!("{name}={}", printer::write(value))).collect::<Vec<_>>().join(" ")
}

/// A string or a symbol as its bare text, and anything else as `write` shows it.
pub fn plain_text(value: Value) -> String {
    value.as_string().or_else(|| Some(value.peek_symbol()?.to_string())).unwrap_or_else(|| printer::write(value))
}

impl Listener<Model> for Recording {
    fn init(&self, vm: &mut Vm, time: f64, model: Model) -> Result<()> {
        self.tell_state(vm, time, model, "init")
    }

    fn output(&self, vm: &mut Vm, time: f64, model: Model, &content: &Content) -> Result<()> {
        self.tell_content(vm, time, model, "output", content)
    }

    fn injection(&self, _: &mut Vm, time: f64, top: Model, port: Symbol) -> Result<()> {
        self.recorder.borrow_mut().iter_mut().for_each(|recorder| recorder.injected(time, top, port));
        Ok(())
    }

    fn input(&self, vm: &mut Vm, time: f64, model: Model, &content: &Content) -> Result<()> {
        self.tell_content(vm, time, model, "input", content)
    }

    fn transition(&self, vm: &mut Vm, time: f64, model: Model, kind: Transition) -> Result<()> {
        for action in description::actions(model) {
            let value = Some(action.into());
            self.tell(vm, Event { time, model, path: "", kind: PROCESS, port: None, value, state: None })?;
        }
        self.tell_state(vm, time, model, transition_name(kind))
    }

    fn structure(&self, vm: &mut Vm, time: f64, model: Model, change: Change<Model, Symbol>) -> Result<()> {
        self.recorder.borrow_mut().iter_mut().for_each(|recorder| recorder.edited(time, model, change));
        let value = Some(change_value(change));
        self.tell(vm, Event { time, model, path: "", kind: "structure", port: None, value, state: None })
    }

    fn step_ended(&self, _: &mut Vm, time: f64) -> Result<bool> {
        self.recorder.borrow_mut().iter_mut().for_each(|recorder| recorder.step_ended(time));
        Ok(false)
    }
}

impl Observer for Recording {
    fn pause(&self) -> Result<()> {
        self.recorder.borrow_mut().as_mut().map_or(Ok(()), |recorder| recorder.pause())
    }
}
