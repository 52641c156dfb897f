//! The phases and the numbers of the atomic models, through the run.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};

use super::course::{Budget, Course, Phases};
use super::curves::Curves;
use super::readings::each_reading;
use super::series::{AllSeries, Series};
use super::short;
use crate::bridge::model::{Model, State};
use crate::bridge::processes::Processes;
use crate::scheme::data::{Value, printer};

const MOST_MODELS: usize = 100;
const MOST_SERIES: usize = 80;
/// Further phases all look alike.
const MOST_PHASES: usize = 60;

#[derive(Serialize)]
pub struct Track {
    pub phases: Course<Phases>,
    #[serde(serialize_with = "values")]
    pub series: AllSeries,
    /// Its phase then tells only that it is in the run.
    pub is_of_processes: bool,
    /// A bit for each phase that it has been in.
    #[serde(skip)]
    pub phases_seen: u64,
    /// Where its continuous variables are going.
    #[serde(skip)]
    curves: Option<Curves>,
}

impl Track {
    fn follow_curves(&mut self, time: f64, next: Option<Curves>, budget: &mut Budget) {
        self.curves.iter().for_each(|curves| curves.follow(time, next.as_ref(), &mut self.series, budget));
        self.curves = next;
    }
}

fn values<K, V: Serialize, H, W: Serializer>(map: &IndexMap<K, V, H>, writer: W) -> Result<W::Ok, W::Error> {
    writer.collect_seq(map.values())
}

/// A model that takes the path of one that has left goes on in its track.
#[derive(Default, Serialize)]
pub struct Tracks {
    #[serde(with = "indexmap::map::serde_seq")]
    pub by_path: IndexMap<String, Track, FxBuildHasher>,
    pub phase_names: IndexSet<String, FxBuildHasher>,
    has_more_models: bool,
    has_more_series: bool,
    /// For each series of the model that is being read.
    #[serde(skip)]
    readings: Vec<Option<Value>>,
}

impl Tracks {
    pub fn add(&mut self, time: f64, path: &str, model: Model, state: State, budget: &mut Budget) {
        if self.by_path.len() < MOST_MODELS && !self.by_path.contains_key(path) {
            let (phases, series, is_of_processes) = (Course::default(), IndexMap::default(), false);
            self.by_path
                .insert(path.to_owned(), Track { phases, series, is_of_processes, phases_seen: 0, curves: None });
        }
        let Some(track) = self.by_path.get_mut(path) else { return self.has_more_models = true };

        let name = short(&printer::display(state.phase().get()));
        let has_room = self.phase_names.len() < MOST_PHASES || self.phase_names.contains(&name);
        let phase = self.phase_names.insert_full(if has_room { name } else { "(another phase)".to_owned() }).0;
        track.phases.set(time, Some(phase), budget);
        track.phases_seen |= 1 << phase;
        track.is_of_processes = Processes::of(model).is_some();

        self.readings.clear();
        self.readings.resize(track.series.len(), None);
        each_reading(model, state, |place, quantity, value| match track.series.get_index_of(&(place, quantity)) {
            Some(index) => self.readings[index] = Some(value),
            None if track.series.len() < MOST_SERIES => {
                track.series.insert((place, quantity), Series::new(place, quantity));
                self.readings.push(Some(value));
            }
            None => self.has_more_series = true,
        });
        let curves = Curves::of(model, time, &mut track.series);
        track.follow_curves(time, curves, budget);
        for (series, &reading) in track.series.values_mut().zip(&self.readings) {
            series.update(time, reading, budget);
        }
    }

    /// Ends the tracks of the model with this path, and of those within it.
    pub fn remove(&mut self, time: f64, removed: &str, budget: &mut Budget) {
        for (path, track) in &mut self.by_path {
            if path.strip_prefix(removed).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')) {
                track.follow_curves(time, None, budget);
                track.phases.set(time, None, budget);
                track.series.values_mut().for_each(|series| series.update(time, None, budget));
            }
        }
    }

    pub fn end(&mut self, time: f64, budget: &mut Budget) {
        self.by_path.values_mut().for_each(|track| track.follow_curves(time, None, budget));
        let series = self.by_path.values_mut().flat_map(|track| track.series.values_mut());
        series.for_each(|series| series.follow_schedule(time, budget));
    }

    pub fn thin(&mut self, budget: &mut Budget) {
        for track in self.by_path.values_mut() {
            track.phases.thin(budget);
            track.series.values_mut().for_each(|series| series.course.thin(budget));
        }
    }
}
