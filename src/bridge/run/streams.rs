//! Each model's own random stream, derived from the seed and its path.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::bridge::model::{Model, activation};
use crate::scheme::runtime::random::{self, Positions, Stream};
use crate::scheme::vm::Vm;

/// That of its run, or else of the program.
pub(super) fn seed_of(vm: &Vm, model: Model) -> u64 {
    model.node.run().map_or_else(|| random::seed(vm), |root| root.0.seed.get())
}

/// The stream of the model whose function is running.
pub fn stream_of_running_model(vm: &Vm) -> Option<&'static Cell<Option<Stream>>> {
    let model = activation::try_model()?;
    let extras = model.extras();
    if extras.stream.get().is_none() {
        let seed = seed_of(vm, model);
        extras.stream.set(Some(Stream::derive(seed, &model.stream_path(), extras.generation.get())));
    }
    Some(&extras.stream)
}

/// Does `work`, and then puts back the stream of `model` and those that belong to no model. Also tells whether it drew.
pub fn without_drawing<T>(vm: &mut Vm, model: Model, work: impl FnOnce(&mut Vm) -> T) -> (T, bool) {
    let own = || model.existing_extras().and_then(|extras| extras.stream.get());
    let (own_before, shared_before) = (own(), Positions::of(vm));
    let result = work(vm);
    let has_drawn = own() != own_before || Positions::of(vm) != shared_before;
    if has_drawn {
        model.extras().stream.set(own_before);
        shared_before.restore(vm);
    }
    (result, has_drawn)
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
