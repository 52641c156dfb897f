//! `--report`: one page about the last run of a program, of a bounded size however long that run is.

mod cells;
mod thinning;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use serde::Serialize;

use self::cells::Film;
use self::thinning::Thinned;
use crate::bridge::model::{Model, State};
use crate::bridge::run::{Root, current};
use crate::engine::{Coupled, preorder};
use crate::output::drawing::{self, Format};
use crate::output::event::{Event, PROCESS, Recorder, Recording, Recordings, gauges, plain_text, variables};
use crate::output::markup::{self, escape};
use crate::output::results::Results;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Queue, Result, Value, Vector, fail, printer};
use crate::scheme::program::files;
use crate::scheme::vm::Vm;

const MOST_MODELS: usize = 40;
const MOST_SAMPLES: usize = 600;
const MOST_VARIABLES: usize = 5;
/// Beside those, for the resources, stores and stocks of one model.
const MOST_GAUGES: usize = 60;
const MOST_EVENTS: usize = 8000;
const MOST_PICTURES: usize = 6;
/// A hundred components, and two boxes for the ports.
const MOST_BOXES: usize = 102;
const MOST_CHARACTERS: usize = 80;

#[derive(Serialize)]
struct Track {
    variables: Vec<String>,
    /// The time, the phase, and each variable if it is a number.
    samples: Thinned<(f64, String, Vec<Option<f32>>)>,
}

/// What the page's script gets.
#[derive(Serialize)]
struct Data {
    start: f64,
    end: f64,
    #[serde(with = "indexmap::map::serde_seq")]
    tracks: IndexMap<String, Track>,
    has_more_models: bool,
    events: Thinned<[String; 5]>,
    film: Option<Film>,
}

struct Observed {
    root: Root,
    space: Option<Coupled<Model>>,
    _kept: [Rooted; 2],
    has_stepped: bool,
    data: Data,
}

struct Report {
    path: PathBuf,
    run: Option<Observed>,
}

pub fn open(vm: &Vm, path: &Path) -> Result<Rc<Recording>> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("html")) {
        fail!("the report {} must end in .html", path.display());
    } else if path.is_dir() {
        fail!("cannot write the report {}: it is a folder", path.display());
    }
    files::check_writable(path).map_err(|error| files::failure("write the report", path, &error))?;
    Ok(vm.singleton::<Recordings>().start(Report { path: path.into(), run: None }))
}

fn short(text: &str) -> String {
    if text.chars().nth(MOST_CHARACTERS).is_some() { format!("{text:.MOST_CHARACTERS$}…") } else { text.to_owned() }
}

fn numbers(state: State) -> impl Iterator<Item = (String, Option<f32>)> {
    variables(state).filter_map(|(name, value)| match value.get::<Queue>() {
        Some(queue) => Some((format!("{name} (length)"), Some(queue.0.borrow().len() as f32))),
        None if value.is_number() || value.is_false_or_nil() => {
            Some((name.to_string(), value.as_real().map(|x| x as f32)))
        }
        None => None,
    })
}

/// Those of the resources, stores and stocks that the variables hold, alone or in a list or a vector.
fn gauge_readings(state: State) -> Vec<(String, Option<f32>)> {
    let mut readings = Vec::new();
    let mut read = |name: &dyn Fn() -> String, value: Value| {
        let all = gauges(value).into_iter().flatten();
        readings.extend(all.map(|(gauge, it)| (format!("{} ({gauge})", name()), it.as_real().map(|x| x as f32))));
    };
    for (name, value) in variables(state) {
        read(&|| name.to_string(), value);
        let items = value.items().chain(value.get::<Vector>().into_iter().flat_map(Vector::items));
        items.take(MOST_GAUGES).enumerate().for_each(|(index, item)| read(&|| format!("{name} {index}"), item));
    }
    readings
}

impl Observed {
    fn new(root: Root) -> Observed {
        let models = root.top().and_then(|top| preorder(top).ok()).unwrap_or_default();
        let space = models.into_iter().filter_map(Coupled::of).find(|&space| cells::is_plane(space));
        let mut film = space.map(Film::new);
        film.iter_mut().zip(space).for_each(|(film, space)| film.shoot(space, root.clock()));
        let (start, events) = (root.clock(), Thinned::new(MOST_EVENTS));
        let data = Data { start, end: start, tracks: IndexMap::new(), has_more_models: false, events, film };
        Observed {
            root,
            space,
            _kept: [Rooted::new(root), Rooted::new(space.map(Coupled::model))],
            has_stepped: false,
            data,
        }
    }
}

impl Data {
    fn add(&mut self, event: &Event) {
        self.events.offer(|| {
            let state = event.state.map(|State(record)| printer::brief(record.into()));
            let state = state.map(|state| state.trim_start_matches("#<state ").trim_end_matches('>').to_owned());
            let show = if event.kind == PROCESS { plain_text } else { printer::brief };
            let (port, value) = (event.port.map(|port| port.to_string()), event.value.map(show).or(state));
            [
                &crate::bridge::model::time::to_string(event.time),
                event.path,
                event.kind,
                &port.unwrap_or_default(),
                &value.unwrap_or_default(),
            ]
            .map(short)
        });
        let Some(state) = event.state else { return };
        if !self.tracks.contains_key(event.path) && self.tracks.len() < MOST_MODELS {
            let variables = numbers(state).map(|(name, _)| name).take(MOST_VARIABLES).collect();
            self.tracks.insert(event.path.to_owned(), Track { variables, samples: Thinned::new(MOST_SAMPLES) });
        }
        let Some(Track { variables, samples }) = self.tracks.get_mut(event.path) else {
            return self.has_more_models = true;
        };
        samples.offer(|| {
            let gauges = gauge_readings(state);
            for (name, _) in &gauges {
                if variables.len() < MOST_VARIABLES + MOST_GAUGES && !variables.contains(name) {
                    variables.push(name.clone());
                }
            }
            let readings: Vec<_> = numbers(state).chain(gauges).collect();
            let value = |wanted: &String| readings.iter().find(|(name, _)| name == wanted)?.1;
            (
                event.time,
                format!("{:.24}", printer::display(state.phase().get())),
                variables.iter().map(value).collect(),
            )
        });
    }
}

impl Recorder for Report {
    fn record(&mut self, _: &Vm, event: &Event) -> Result<()> {
        let Some(root) = current::root() else { return Ok(()) };
        let is_starting = event.kind == "init" && root.counts() == Default::default();
        match &self.run {
            // A run within a transition of the observed one is part of that model's work.
            Some(run) if run.root != root && run.root.status() == crate::engine::Status::Stepping => return Ok(()),
            Some(run) if run.root == root && event.time >= run.data.end && !(is_starting && run.has_stepped) => {}
            _ => self.run = Some(Observed::new(root)),
        }
        let run = self.run.as_mut().expect("set above");
        run.has_stepped |= !is_starting;
        run.data.end = event.time;
        run.data.add(event);
        Ok(())
    }

    fn step_ended(&mut self, time: f64) {
        if let Some(Observed { root, space: Some(space), data: Data { film: Some(film), .. }, .. }) = &mut self.run
            && current::root() == Some(*root)
            && root.next_time() > time
        {
            film.shoot(*space, time);
        }
    }

    fn finish(&mut self, vm: &mut Vm) -> Result<()> {
        let results = vm
            .singleton::<Results>()
            .as_text()
            .iter()
            .map(|(name, value)| [short(name), short(value)])
            .collect::<Vec<_>>();
        let results = if results.is_empty() {
            String::new()
        } else {
            format!("<h2>Results</h2>\n{}", markup::table(&["result", "value"].map(String::from), results))
        };
        let page = match self.run.as_mut().and_then(|run| Some((run.root.top()?, run))) {
            None => markup::page(
                "Report",
                &format!("<p>The program made no run, or none with a model that is watched.</p>\n{results}"),
            ),
            Some((top, run)) => {
                run.data.end = run.data.end.max(run.root.clock());
                // No text of a model's can then end the script element.
                let data = serde_json::to_string(&run.data).expect("it has only text as keys").replace('<', "\\u003c");
                let body = format!(
                    "<p>{}</p>\n{results}<h2>Structure</h2>\n{}{}<script type=\"application/json\" id=\"data\">{data}</script>\n<script>\n{}</script>\n",
                    escape(&run.root.summary()),
                    pictures(vm, top)?,
                    include_str!("body.html"),
                    include_str!("page.js")
                );
                markup::page(&format!("Run of {}", top.name()), &body)
            }
        };
        files::write_atomically(&self.path, page.as_bytes())
    }
}

/// Of the top model, and of the first coupled models within it.
fn pictures(vm: &mut Vm, top: Model) -> Result<String> {
    let is_drawn = |model: &Model| {
        *model == top
            || !model.node.is_atomic() && model.node.parent().and_then(Coupled::of).is_some_and(|it| it.rule().is_err())
    };
    let mut picture = |model: Model| {
        let is_small =
            Coupled::of(model).is_none_or(|coupled| coupled.rule().is_ok() || coupled.child_count() <= MOST_BOXES - 2);
        let svg = is_small.then(|| {
            vm.call_library("%picture", &[model.into()])
                .and_then(|it| drawing::render(it, Format::Svg, MOST_BOXES))
                .ok()
        });
        let svg = svg.flatten().filter(|svg| svg.len() < 200_000);
        svg.map_or_else(
            || format!("<p class=\"note\">{} is too large to draw.</p>\n", escape(&model.brief_path())),
            |svg| format!("<div class=\"figure\">{svg}</div>\n"),
        )
    };
    Ok(preorder(top)?.into_iter().filter(is_drawn).take(MOST_PICTURES).map(&mut picture).collect())
}
