//! `--report`: one page about the last run of a program, of a bounded size however long that run is.
//!
//! While the run goes on, its `record` takes in the `events`, the `tracks` of the atomic models, the `scenes` of the
//! coupled ones with the `traffic` in them, and the film of its `cells`. What changes with time is a `course`, which
//! thins itself. At the end, the `replay` and the `distributions` are drawn here, and the rest by the scripts in `page`.

mod captions;
mod cells;
mod course;
mod curves;
mod distributions;
mod events;
mod readings;
mod record;
mod replay;
mod scenes;
mod series;
mod thinning;
mod tracks;
mod traffic;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Serialize;

use self::record::RunRecord;
use self::replay::Replay;
use crate::bridge::model::Model;
use crate::bridge::run::current;
use crate::engine::{Change, Status};
use crate::output::event::{Event, Recorder, Recording, Recordings};
use crate::output::markup::{self, escape};
use crate::output::results::Results;
use crate::scheme::data::{Result, Symbol, fail};
use crate::scheme::program::files;
use crate::scheme::vm::Vm;

const MOST_CHARACTERS: usize = 80;

/// Each uses only those before it.
const SCRIPT: &str = concat!(
    include_str!("page/data.js"),
    include_str!("page/canvas.js"),
    include_str!("page/timeline.js"),
    include_str!("page/plots.js"),
    include_str!("page/replay.js"),
    include_str!("page/events.js"),
    include_str!("page/cells.js"),
    include_str!("page/main.js"),
);

/// What the page's script gets.
#[derive(Serialize)]
struct Data<'a> {
    start: f64,
    end: f64,
    /// `None` if the opening is the whole run.
    exact_until: Option<f64>,
    widest_cell: f64,
    is_watching: bool,
    tracks: &'a tracks::Tracks,
    replay: &'a Replay<'a>,
    events: &'a events::Events,
    film: &'a Option<cells::Film>,
}

struct Report {
    /// Where it is written in the end, unless it is only asked for its page.
    path: Option<PathBuf>,
    run: Option<RunRecord>,
    has_stepped: bool,
}

pub fn open(vm: &Vm, path: &Path) -> Result<Rc<Recording>> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("html")) {
        fail!("the report {} must end in .html", path.display());
    } else if path.is_dir() {
        fail!("cannot write the report {}: it is a folder", path.display());
    }
    files::check_writable(path).map_err(|error| files::failure("write the report", path, &error))?;
    Ok(vm.singleton::<Recordings>().start(Report { path: Some(path.into()), run: None, has_stepped: false }))
}

/// One that has no file.
pub fn keep(vm: &Vm) -> Rc<Recording> {
    vm.singleton::<Recordings>().start(Report { path: None, run: None, has_stepped: false })
}

fn short(text: &str) -> String {
    if text.chars().nth(MOST_CHARACTERS).is_some() { format!("{text:.MOST_CHARACTERS$}…") } else { text.to_owned() }
}

impl Report {
    fn current_run(&mut self) -> Option<&mut RunRecord> {
        self.run.as_mut().filter(|run| current::root() == Some(run.root))
    }
}

impl Recorder for Report {
    fn record(&mut self, _: &Vm, event: &Event) -> Result<()> {
        let Some(root) = current::root() else { return Ok(()) };
        let has_stepped = root.counts() != Default::default();
        let is_starting = event.kind == "init" && !has_stepped;
        match &self.run {
            // A run within a transition of the observed one is part of that model's work.
            Some(run) if run.root != root && run.root.status() == Status::Stepping => return Ok(()),
            Some(run) if run.root == root && event.time >= run.end && !(is_starting && self.has_stepped) => {}
            _ => (self.run, self.has_stepped) = (Some(RunRecord::new(root)), false),
        }
        self.has_stepped |= has_stepped;
        self.run.as_mut().expect("set above").add(event);
        Ok(())
    }

    fn edited(&mut self, time: f64, coupled: Model, change: Change<Model, Symbol>) {
        self.current_run().into_iter().for_each(|run| run.edit(time, coupled, change));
    }

    fn injected(&mut self, time: f64, top: Model, port: Symbol) {
        self.current_run().into_iter().for_each(|run| run.inject(time, top, port));
    }

    fn step_ended(&mut self, time: f64) {
        self.current_run().into_iter().for_each(|run| run.end_step(time));
    }

    fn page(&mut self, vm: &mut Vm) -> Result<Option<String>> {
        let page = match self.run.as_mut().and_then(|run| Some((run.root.top()?, run))) {
            Some((top, run)) => {
                run.end_run();
                markup::page(&format!("Run of {}", top.name()), &body(vm, top, run)?)
            }
            None => {
                let apology = "<p>The program made no run, or none with a model that is watched.</p>\n";
                markup::page("Report", &(apology.to_owned() + &results(vm)))
            }
        };
        Ok(Some(page))
    }

    fn finish(&mut self, vm: &mut Vm) -> Result<()> {
        let Some(path) = self.path.clone() else { return Ok(()) };
        files::write_atomically(&path, self.page(vm)?.unwrap_or_default().as_bytes())
    }
}

fn results(vm: &Vm) -> String {
    let results = vm.singleton::<Results>().as_text();
    let rows = results.iter().map(|(name, value)| [short(name), short(value)]);
    let table = markup::table(&["result", "value"].map(String::from), rows);
    if results.is_empty() { String::new() } else { format!("<h2>Results</h2>\n{table}") }
}

fn body(vm: &mut Vm, top: Model, run: &RunRecord) -> Result<String> {
    let replay = Replay::new(vm, top, &run.scenes, &run.tracks);
    let data = Data {
        start: run.start,
        end: run.end,
        exact_until: Some(run.budget.exact_until).filter(|time| time.is_finite()),
        widest_cell: run.budget.widest_cell,
        is_watching: !vm.singleton::<Recordings>().watched.borrow().is_empty(),
        tracks: &run.tracks,
        replay: &replay,
        events: &run.events,
        film: &run.film,
    };
    Ok(format!(
        include_str!("page/body.html"),
        summary = escape(&run.root.summary()),
        results = results(vm),
        pictures = replay.markup,
        distributions = distributions::section(vm, run.root, top, &run.tracks)?,
        // No text of a model's can then end the script element.
        data = serde_json::to_string(&data).expect("it has only text as keys").replace('<', "\\u003c"),
        script = SCRIPT,
    ))
}
