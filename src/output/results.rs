//! The results of a program: what it reports with `record`, and what the `results` clauses of its models give.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::event::plain_text;
use super::json::to_json;
use crate::bridge::collectors::CollectorObject;
use crate::bridge::model::{Model, activation};
use crate::bridge::run::{Attachment, Root, RunState, SavedAttachments, current};
use crate::engine::preorder;
use crate::scheme::data::heap::{Rooted, Tracer};
use crate::scheme::data::{Error, Result, Singleton, Symbol, Value, cons, fail, list};
use crate::scheme::vm::{Vm, primitives};

/// Results lie outside the heap, so they have a limit of their own.
const MOST_BYTES: usize = 256 << 20;
/// About what a result takes beside its text.
const ENTRY_BYTES: usize = 128;

struct Recorded {
    text: String,
    json: Json,
    is_text: bool,
}

/// In the order of their first recording.
#[derive(Default)]
pub struct Results {
    all: RefCell<IndexMap<String, Recorded>>,
    bytes: Cell<usize>,
    /// Whether `record` does nothing, as while a model's states are searched.
    is_muted: Cell<bool>,
    /// Until a model has a `results` clause, no run needs to look for one.
    has_clauses: Cell<bool>,
}

impl Singleton for Results {}

impl Results {
    fn insert(&self, name: String, value: Value) -> Result<()> {
        if self.is_muted.get() {
            return Ok(());
        }
        let (mut all, text) = (self.all.borrow_mut(), plain_text(value));
        let bytes_with = |text: &str| ENTRY_BYTES + name.len() + text.len();
        let bytes = self.bytes.get() + bytes_with(&text) - all.get(&name).map_or(0, |old| bytes_with(&old.text));
        if bytes > MOST_BYTES {
            fail!("the results may take at most {} MiB", MOST_BYTES >> 20);
        }
        self.bytes.set(bytes);
        let json = if value.as_float().is_some_and(f64::is_nan) { Json::Null } else { to_json(value) };
        let is_text = value.as_string().is_some() || value.peek_symbol().is_some() && text != "inf";
        all.insert(name, Recorded { text, json, is_text });
        Ok(())
    }

    pub fn is_muted(&self) -> bool {
        self.is_muted.get()
    }

    /// The names and the values.
    pub fn as_text(&self) -> Vec<(String, String)> {
        self.all.borrow().iter().map(|(name, recorded)| (name.clone(), recorded.text.clone())).collect()
    }

    /// The names of the strings and symbols, which a file could not tell from numbers. The symbol `inf` is a number.
    pub fn names_of_texts(&self) -> Vec<String> {
        self.all.borrow().iter().filter(|(_, recorded)| recorded.is_text).map(|(name, _)| name.clone()).collect()
    }

    pub fn as_json(&self) -> String {
        let all = self.all.borrow();
        let object: IndexMap<_, _> = all.iter().map(|(name, recorded)| (name, &recorded.json)).collect();
        serde_json::to_string_pretty(&object).expect("it has only text as keys") + "\n"
    }
}

/// The values that the models of one run have given one name, by their paths.
#[derive(Clone, Default)]
struct Contributions {
    by_path: IndexMap<String, Value>,
    /// For each path, the generation of the latest model that had it, and how many have had it.
    holders: FxHashMap<String, (u64, usize)>,
    last: Value,
}

impl Contributions {
    /// The models of a network may have one path in turn. The second is then `PATH#2`.
    fn unique_path(&mut self, model: Model) -> String {
        let (path, generation) = (model.path(), model.existing_extras().map_or(0, |extras| extras.generation.get()));
        let (latest, count) = self.holders.entry(path.clone()).or_insert((generation, 1));
        if *latest != generation {
            (*latest, *count) = (generation, *count + 1);
        }
        if *count == 1 { path } else { format!("{path}#{count}") }
    }
}

#[derive(Clone, Default)]
struct RunResults(RefCell<IndexMap<String, Contributions>>);

impl RunResults {
    /// Also gives the program's results, if any are given, each name that gets a value by this.
    fn add(&self, model: Model, name: &str, value: Value, results: Option<&Results>) -> Result<()> {
        let mut all = self.0.borrow_mut();
        let contributions = all.entry(name.to_owned()).or_default();
        let path = contributions.unique_path(model);
        let Contributions { by_path, last, .. } = contributions;
        let (index, replaced) = by_path.insert_full(path, value);
        *last = value;
        let Some(results) = results else { return Ok(()) };
        results.insert(name.to_owned(), value)?;
        if by_path.len() > 1 {
            // The first model is named only now that there is a second.
            let first = if replaced.is_none() && index == 1 { 0 } else { index };
            for (path, &value) in &by_path[first..=index] {
                results.insert(format!("{path}.{name}"), value)?;
            }
        }
        Ok(())
    }

    fn association_list(&self) -> Value {
        let mut entries = Vec::new();
        for (name, Contributions { by_path, last, .. }) in self.0.borrow().iter() {
            entries.push((name.clone(), *last));
            if by_path.len() > 1 {
                entries.extend(by_path.iter().map(|(path, &value)| (format!("{path}.{name}"), value)));
            }
        }
        list(entries.into_iter().map(|(name, value)| cons(Symbol::transient(&name).into(), value)))
    }
}

impl Attachment for RunResults {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.0.borrow().values().flat_map(|contributions| contributions.by_path.values().copied()));
    }

    fn starting(&self, _: &Vm, _: Root, _: Model, _: &RunState) -> Result<()> {
        self.0.take();
        Ok(())
    }

    fn save(&self) -> Option<Rc<dyn Attachment>> {
        Some(Rc::new(self.clone()))
    }

    fn restored(&self, _: Root, saved: &SavedAttachments) -> Result<()> {
        self.0.replace(saved.get::<RunResults>().map(|saved| saved.0.borrow().clone()).unwrap_or_default());
        Ok(())
    }
}

/// A collector stands for its mean.
fn result_value(value: Value) -> Value {
    value.get::<CollectorObject>().map_or(value, CollectorObject::mean)
}

/// Evaluates the `results` clauses of the run's models.
fn evaluate_clauses(vm: &mut Vm, root: Root, results: Option<&Results>) -> Result<()> {
    let Some(top) = root.top().filter(|_| vm.singleton::<Results>().has_clauses.get()) else { return Ok(()) };
    let (run_results, models) = (root.attachment::<RunResults>(), preorder(top)?);
    let with_clauses: Vec<_> = models.into_iter().filter(|model| model.property("results").is_some()).collect();
    let _kept = Rooted::new(list(with_clauses.iter().copied()));
    current::within(vm, Some(root), |vm| {
        for model in with_clauses {
            activation::enter(Some(model));
            model.catch_up();
            let named = vm.call_within(model.property("results").into(), [model.state()?.0.into()]);
            let named = named.map_err(|error| error.note(format!("in the results of {}", model.brief_path())))?;
            for (name, value) in named.items().filter_map(Value::split) {
                run_results.add(model, &plain_text(name), result_value(value), results)?;
            }
        }
        Ok(())
    })
}

primitives! {
    /// Reports a result of this program, for its summary, its report and `devs sweep`. A later value replaces an earlier,
    /// and a collector stands for its mean.
    "record" [&vm] (name: Value, value: Value) {
        if name.peek_symbol().is_none() && name.as_string().is_none() {
            return Err(Error::expected("a symbol as the name of the result", name));
        }
        let (results, name, value) = (vm.singleton::<Results>(), plain_text(name), result_value(value));
        match current::root().zip(activation::try_model()) {
            _ if results.is_muted.get() => {}
            Some((root, model)) => root.attachment::<RunResults>().add(model, &name, value, Some(&results))?,
            None => results.insert(name, value)?,
        }
    }
    // Returns whether they were muted before.
    "%mute-results!" [&vm] (is_muted: bool) { vm.singleton::<Results>().is_muted.replace(is_muted) }

    "%expect-results!" [&vm] () { vm.singleton::<Results>().has_clauses.set(true) }
    "%record-results!" [vm] (root: Root) {
        let results = vm.singleton::<Results>();
        evaluate_clauses(vm, root, Some(&results))?
    }
    "%results" [vm] (root: Root) {
        evaluate_clauses(vm, root, None)?;
        root.attachment::<RunResults>().association_list()
    }
}
