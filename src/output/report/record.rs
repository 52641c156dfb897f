//! All that the report keeps of one run.

use super::cells::{self, Film};
use super::course::Budget;
use super::events::Events;
use super::scenes::Scenes;
use super::tracks::Tracks;
use super::traffic::{Hop, Traffic};
use crate::bridge::model::Model;
use crate::bridge::run::Root;
use crate::engine::{Change, Coupled, preorder};
use crate::output::event::Event;
use crate::scheme::data::Symbol;
use crate::scheme::data::heap::Rooted;

pub struct RunRecord {
    pub root: Root,
    space: Option<Coupled<Model>>,
    _kept: [Rooted; 2],
    pub start: f64,
    pub end: f64,
    pub budget: Budget,
    pub tracks: Tracks,
    pub scenes: Scenes,
    /// The run's count of edits, when the scenes were last looked at.
    edits_seen: Option<u64>,
    traffic: Traffic,
    pub events: Events,
    pub film: Option<Film>,
}

impl RunRecord {
    pub fn new(root: Root) -> RunRecord {
        let models = root.top().and_then(|top| preorder(top).ok()).unwrap_or_default();
        let space = models.into_iter().filter_map(Coupled::of).find(|&space| cells::is_plane(space));
        let mut film = space.map(Film::new);
        film.iter_mut().zip(space).for_each(|(film, space)| film.shoot(space, root.clock()));
        let (start, budget, _kept) =
            (root.clock(), Budget::new(), [Rooted::new(root), Rooted::new(space.map(Coupled::model))]);
        let (tracks, scenes, edits_seen, traffic, events) = Default::default();
        RunRecord { root, space, _kept, start, end: start, budget, tracks, scenes, edits_seen, traffic, events, film }
    }

    /// Catches up with the clock and with the structure.
    fn advance(&mut self, time: f64) {
        self.end = self.end.max(time);
        let edits = Some(self.root.edit_count());
        if let Some(top) = self.root.top().filter(|_| self.edits_seen != edits) {
            self.edits_seen = edits;
            self.scenes.look(self.end, top, &mut self.budget);
        }
        while self.budget.tighten() {
            self.tracks.thin(&mut self.budget);
            self.scenes.thin(&mut self.budget);
        }
    }

    pub fn add(&mut self, event: &Event) {
        let time = event.time;
        self.advance(time);
        self.events.add(event);
        match (event.kind, event.port) {
            ("output", Some(port)) => self.follow(time, Hop::leaving(event.model, port)),
            // New cells start while contents are still being routed.
            ("init" | "structure", _) => {}
            _ => self.traffic.follow_unrouted(time, &mut self.scenes, &mut self.budget),
        }
        if let Some(state) = event.state {
            self.tracks.add(time, event.path, event.model, state, &mut self.budget);
        }
    }

    fn follow(&mut self, time: f64, hop: Option<Hop>) {
        hop.into_iter().for_each(|hop| self.traffic.follow(time, hop, &mut self.scenes, &mut self.budget));
    }

    pub fn edit(&mut self, time: f64, coupled: Model, change: Change<Model, Symbol>) {
        self.advance(time);
        match change {
            Change::Removed(model) => {
                self.tracks.remove(time, &format!("{}.{}", coupled.path(), model.lazy_name()), &mut self.budget);
            }
            Change::Rewired if let Some(scene) = Coupled::of(coupled).and_then(|it| self.scenes.of(it)) => {
                scene.has_changed_its_rule = true;
            }
            _ => {}
        }
    }

    pub fn inject(&mut self, time: f64, top: Model, port: Symbol) {
        self.advance(time);
        self.follow(time, Hop::entering(top, port));
    }

    pub fn end_step(&mut self, time: f64) {
        self.advance(time);
        if let Some((film, space)) = self.film.as_mut().zip(self.space).filter(|_| self.root.next_time() > time) {
            film.shoot(space, time);
        }
    }

    pub fn end_run(&mut self) {
        self.tracks.end(self.end.max(self.root.clock()), &mut self.budget);
        self.advance(self.root.clock());
    }
}
