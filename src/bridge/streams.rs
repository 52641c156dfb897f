//! Each model's own random stream, derived from the seed and its path.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::activation;
use super::model::Model;
use super::name::ModelName;
use crate::scheme::data::Symbol;
use crate::scheme::runtime::random::{self, Stream};
use crate::scheme::vm::Vm;

/// The names that a resumed model, and its members, had in the saved run. Their streams go on to be derived from these.
#[derive(Clone, Copy, Default)]
pub struct Aliases {
    pub name: Option<Symbol>,
    pub stem: Option<Symbol>,
}

impl Model {
    fn aliases(self) -> Aliases {
        self.existing_extras().map(|extras| extras.aliases.get()).unwrap_or_default()
    }

    pub(super) fn stream_name(self) -> ModelName {
        let stem = self.node.parent().and_then(|parent| parent.aliases().stem);
        let own = stem.map_or(self.lazy_name(), |stem| self.lazy_name().with_stem(stem));
        self.aliases().name.map_or(own, Into::into)
    }

    pub(super) fn stream_path(self) -> String {
        self.path_by(Model::stream_name)
    }

    /// Whether it joined a run that was under way.
    pub(super) fn has_joined(self) -> bool {
        self.existing_extras().is_some_and(|extras| extras.generation.get() != 0)
    }

    pub(super) fn forget_stream(self) {
        if let Some(extras) = self.existing_extras() {
            extras.stream.set(None);
            extras.generation.set(0);
        }
    }
}

/// The stream of the model whose function is running.
pub fn current(vm: &Vm) -> Option<&'static Cell<Option<Stream>>> {
    let model = activation::try_model()?;
    let extras = model.extras();
    if extras.stream.get().is_none() {
        let seed = model.node.run().map_or_else(|| random::seed(vm), |root| root.seed());
        extras.stream.set(Some(Stream::derive(seed, &model.stream_path(), extras.generation.get())));
    }
    Some(&extras.stream)
}

/// Numbers the models that join a run, so that no two with one path get one stream. The number depends on when a model
/// joins and on its namesakes, and not on other models.
#[derive(Default, Clone)]
pub struct Generations {
    pub instant: f64,
    /// How often `namesakes` has been emptied within this instant, to keep it small.
    pub overflows: u64,
    pub namesakes: FxHashMap<String, u64>,
}

impl Generations {
    const MOST_NAMES: usize = 4096;

    pub fn next(&mut self, model: Model, now: f64) -> u64 {
        if now != self.instant || self.namesakes.len() >= Generations::MOST_NAMES {
            self.overflows = if now == self.instant { self.overflows + 1 } else { 0 };
            self.instant = now;
            self.namesakes.clear();
        }
        let count = self.namesakes.entry(model.stream_name().to_string()).or_default();
        *count += 1;
        now.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (self.overflows << 32 | *count)
    }
}
