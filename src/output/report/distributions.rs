//! The pictures of the tallies and levels of a run, as they are at its end.

use indexmap::IndexMap;

use super::readings::each_place;
use super::short;
use super::tracks::Tracks;
use crate::bridge::collectors::CollectorObject;
use crate::bridge::model::Model;
use crate::bridge::processes::ResourceRef;
use crate::bridge::run::Root;
use crate::engine::preorder;
use crate::output::drawing::collector;
use crate::output::markup::note;
use crate::scheme::data::{FromValue, Result, Value};
use crate::scheme::vm::Vm;

const MOST_PICTURES: usize = 40;

/// Each with its name: those in the recorded models, the waits at their resources, and those in global variables.
fn collectors(vm: &Vm, root: Root, top: Model, tracks: &Tracks) -> Result<IndexMap<Value, String>> {
    let mut found = IndexMap::new();
    for model in preorder(top)? {
        let Some(state) = model.try_state() else { continue };
        each_place(state, |place, value| {
            let waits = ResourceRef::from_value(value).map(|resource| (resource.0.waits.get().into(), " (waits)"));
            if let Some((collector, remark)) = waits.or(value.is::<CollectorObject>().then_some((value, "")))
                && tracks.by_path.contains_key(&model.path())
            {
                found.entry(collector).or_insert_with(|| format!("{}: {place}{remark}", short(&model.path())));
            }
        });
    }
    let mut globals = vm.environment.user_definitions();
    globals.retain(|global| global.value.get().get::<CollectorObject>().is_some_and(|it| it.follows(root)));
    globals.sort_by_key(|global| global.name.name());
    for global in globals {
        found.entry(global.value.get()).or_insert_with(|| short(&global.name.name()));
    }
    Ok(found)
}

pub fn section(vm: &Vm, root: Root, top: Model, tracks: &Tracks) -> Result<String> {
    let found = collectors(vm, root, top, tracks)?;
    let mut all: Vec<_> =
        found.iter().filter_map(|(value, name)| Some((value.get::<CollectorObject>()?, name))).collect();
    // The levels have been plotted already.
    all.sort_by_key(|(subject, _)| subject.is_level());
    let mut section = String::from(if all.is_empty() { "" } else { "<h2>Tallies and levels</h2>\n" });
    for (subject, name) in all.iter().take(MOST_PICTURES) {
        let svg = subject.read(|statistics, now| collector::draw(name, statistics, now));
        section += &format!("<div class=\"figure\">{svg}</div>\n");
    }
    if all.len() > MOST_PICTURES {
        section += &note(&format!("These are the first {MOST_PICTURES} of {}; --watch chooses others.", all.len()));
    }
    Ok(section)
}
