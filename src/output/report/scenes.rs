//! The coupled models that the report draws, each with all the components and couplings that it has had in the run.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

use super::course::{Budget, Course, Passages, Range};
use crate::bridge::model::Model;
use crate::engine::{Coupled, Coupling};
use crate::scheme::data::Symbol;
use crate::scheme::data::heap::Rooted;

const MOST_SCENES: usize = 12;
pub const MOST_PARTS: usize = 100;
const MOST_LINKS: usize = 400;

/// A component. One that takes the name of another that has left takes its box too.
pub struct Part {
    pub model: Model,
    _kept: Rooted,
    /// 1 while it is there, and else 0.
    pub presence: Course<Range>,
}

/// A port of the part with this index, or else of the coupled model itself.
pub type End = (Option<usize>, SmolStr);

#[derive(Default)]
pub struct Link {
    /// Empty in a kernel model, where a link is known only by what passes it.
    pub presence: Course<Range>,
    pub passages: Course<Passages>,
}

pub struct Scene {
    /// The latest that has had its path.
    pub coupled: Coupled<Model>,
    kept: Rooted,
    pub parts: IndexMap<SmolStr, Part, FxBuildHasher>,
    pub links: IndexMap<[End; 2], Link, FxBuildHasher>,
    /// Whether it has ever had too many components or couplings at once.
    pub is_too_large: bool,
    /// Whether it has had too many in the course of time, so that the later ones are missing.
    pub is_partial: bool,
    pub has_changed_its_rule: bool,
}

impl Scene {
    fn new(coupled: Coupled<Model>) -> Scene {
        let (parts, links, is_too_large, is_partial, has_changed_its_rule) = Default::default();
        let kept = Rooted::new(coupled.model());
        Scene { coupled, kept, parts, links, is_too_large, is_partial, has_changed_its_rule }
    }

    /// The index of the coupling's link, if there is room for it.
    fn link(&mut self, Coupling { source, from, dest, to }: Coupling<Model, Symbol>) -> Option<usize> {
        let end = |model: Model, port: Symbol| match model == self.coupled.model() {
            true => Some((None, port.name())),
            false => Some((Some(self.parts.get_index_of(&model.name().name())?), port.name())),
        };
        let ends = [end(source, from)?, end(dest, to)?];
        if self.links.len() >= MOST_LINKS && !self.links.contains_key(&ends) {
            self.is_partial = true;
            return None;
        }
        let entry = self.links.entry(ends);
        let index = entry.index();
        entry.or_default();
        Some(index)
    }

    fn part(&mut self, model: Model) -> Option<usize> {
        let name = model.name().name();
        if self.parts.len() < MOST_PARTS && !self.parts.contains_key(&name) {
            self.parts.insert(name.clone(), Part { model, _kept: Rooted::new(model), presence: Course::default() });
        }
        self.is_partial |= !self.parts.contains_key(&name);
        self.parts.get_index_of(&name)
    }

    /// Notes what it has from this time on, which is nothing unless it is in the run.
    fn look(&mut self, time: f64, is_in_run: bool, budget: &mut Budget) {
        self.is_too_large |= self.coupled.child_count() > MOST_PARTS;
        let is_seen = is_in_run && !self.is_too_large;
        let (children, couplings) =
            if is_seen { (self.coupled.children(), self.coupled.couplings()) } else { Default::default() };
        self.is_too_large |= couplings.len() > MOST_LINKS;
        let parts: FxHashSet<_> = children.into_iter().filter_map(|child| self.part(child)).collect();
        let links: FxHashSet<_> = couplings.into_iter().filter_map(|coupling| self.link(coupling)).collect();
        for (index, part) in self.parts.values_mut().enumerate() {
            part.presence.set(time, parts.contains(&index).into(), budget);
        }
        for (index, link) in self.links.values_mut().enumerate().filter(|_| self.coupled.rule().is_err()) {
            link.presence.set(time, links.contains(&index).into(), budget);
        }
    }
}

#[derive(Default)]
pub struct Scenes {
    pub by_path: IndexMap<String, Scene>,
}

impl Scenes {
    /// Notes the structure as it is from this time on. The outermost coupled models come first.
    pub fn look(&mut self, time: f64, top: Model, budget: &mut Budget) {
        let (mut found, mut seen) = (Vec::from_iter(Coupled::of(top)), FxHashSet::default());
        let mut next = 0;
        while let Some(&coupled) = found.get(next) {
            next += 1;
            let path = coupled.model().path();
            if self.by_path.len() >= MOST_SCENES && !self.by_path.contains_key(&path) {
                continue;
            }
            let entry = self.by_path.entry(path);
            seen.insert(entry.index());
            let scene = entry.or_insert_with(|| Scene::new(coupled));
            if scene.coupled != coupled {
                (scene.coupled, scene.kept) = (coupled, Rooted::new(coupled.model()));
            }
            scene.look(time, true, budget);
            if !scene.is_too_large && coupled.rule().is_err() {
                found.extend(coupled.children().into_iter().filter_map(Coupled::of));
            }
        }
        for (_, scene) in self.by_path.values_mut().enumerate().filter(|(index, _)| !seen.contains(index)) {
            scene.look(time, false, budget);
        }
    }

    /// A model that has moved has had more than one scene.
    pub fn of(&mut self, coupled: Coupled<Model>) -> Option<&mut Scene> {
        let count = self.by_path.values().filter(|scene| scene.coupled == coupled).count();
        let scene = match count {
            0 => None,
            1 => self.by_path.values_mut().find(|scene| scene.coupled == coupled),
            _ => self.by_path.get_mut(&coupled.model().path()),
        };
        scene.filter(|scene| !scene.is_too_large)
    }

    pub fn note_passage(
        &mut self,
        time: f64,
        within: Coupled<Model>,
        coupling: Coupling<Model, Symbol>,
        budget: &mut Budget,
    ) {
        if let Some(scene) = self.of(within)
            && let Some(link) = scene.link(coupling)
        {
            scene.links[link].passages.add(time, Passages, budget);
        }
    }

    pub fn thin(&mut self, budget: &mut Budget) {
        for scene in self.by_path.values_mut() {
            scene.parts.values_mut().for_each(|part| part.presence.thin(budget));
            for link in scene.links.values_mut() {
                link.presence.thin(budget);
                link.passages.thin(budget);
            }
        }
    }
}
