//! Where in time each model stands. A million of them take half the room of a hash table.

use crate::bridge::model::Model;
use crate::engine::Timing;

/// A model that is not here is at the beginning of its time advance.
#[derive(Default)]
pub struct Timings(Vec<(Model, Timing)>);

/// What the timings are sorted by.
fn address(model: &Model) -> usize {
    std::ptr::from_ref(&**model).addr()
}

fn find(sorted: &[(Model, Timing)], model: &Model) -> Option<usize> {
    sorted.binary_search_by_key(&address(model), |(model, _)| address(model)).ok()
}

impl Timings {
    pub fn get(&self, model: &Model) -> Option<&Timing> {
        find(&self.0, model).map(|index| &self.0[index].1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Model, Timing)> {
        self.0.iter().copied()
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = &Model> {
        self.0.iter().map(|(model, _)| model)
    }

    /// Replaces the timings that these models had. None may come twice.
    pub fn extend(&mut self, timings: impl IntoIterator<Item = (Model, Timing)>) {
        let sorted = self.0.len();
        for (model, timing) in timings {
            match find(&self.0[..sorted], &model) {
                Some(index) => self.0[index].1 = timing,
                None => self.0.push((model, timing)),
            }
        }
        *self = std::mem::take(&mut self.0).into();
    }
}

impl From<Vec<(Model, Timing)>> for Timings {
    fn from(mut timings: Vec<(Model, Timing)>) -> Timings {
        timings.sort_unstable_by_key(|(model, _)| address(model));
        Timings(timings)
    }
}

impl FromIterator<(Model, Timing)> for Timings {
    fn from_iter<I: IntoIterator<Item = (Model, Timing)>>(timings: I) -> Timings {
        Vec::from_iter(timings).into()
    }
}
