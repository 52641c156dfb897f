//! Notices a run that repeats the one before it, random numbers and all, where replications were probably meant.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Attachment, Root, RunState, Runs, current};
use crate::bridge::model::Model;
use crate::bridge::model::data::Walk;
use crate::engine::preorder;
use crate::scheme::code::Closure;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Position, Result, Text, Value, equal_hash};
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::Vm;

/// How a run stands. The first is cheap to find, and the second is not.
#[derive(Clone, Copy)]
struct Fingerprint {
    progress: u64,
    states: u64,
}

/// The run before this one, as it was left.
#[derive(Default)]
pub struct Predecessor(Cell<Option<Fingerprint>>);

impl Attachment for Predecessor {
    fn visit(&self, _: &mut Tracer) {}

    /// A reset is meant to repeat.
    fn starting(&self, _: &Vm, _: Root, _: Model, _: &RunState) -> Result<()> {
        self.0.set(None);
        Ok(())
    }
}

fn progress(root: Root) -> u64 {
    let RunState { options, reverses_ties, warm_up, .. } = root.state();
    let mut hasher = FxHasher::default();
    let times = [Some(root.start_time()), Some(options.clock), options.resolution, warm_up.map(|warm_up| warm_up.time)];
    (times.map(|time| time.map(f64::to_bits)), options.mode as u8, reverses_ties).hash(&mut hasher);
    (options.counts.internal, options.counts.external, options.counts.confluent).hash(&mut hasher);
    hasher.finish()
}

/// Of the streams, the states and the times of their events, unless no model has drawn a number.
fn states(root: Root) -> Option<u64> {
    let models = preorder(root.top()?).ok()?;
    let drawing = models.iter().filter(|&&model| !(super::notation::hooks().has_unused_stream)(model));
    let streams: Vec<Value> = drawing.filter_map(|model| Some(model.existing_extras()?.stream.get()?.into())).collect();
    if streams.is_empty() {
        return None;
    }
    let (mut hasher, mut walk) = (FxHasher::default(), Walk::default());
    for model in models.iter().filter(|model| model.node.is_atomic()) {
        [model.node.last_time(), model.node.next_time()].map(f64::to_bits).hash(&mut hasher);
    }
    walk.pending = streams;
    walk.pending.extend(models.iter().filter_map(|model| model.try_state()).map(|state| Value::from(state.0)));
    walk.pending.extend(models.iter().filter_map(|model| model.slots()).map(Value::from));
    while let Some(value) = walk.next() {
        if let Some(closure) = value.get::<Closure>() {
            std::ptr::hash(closure.code, &mut hasher);
            walk.pending.extend(closure.captured_values());
        } else if !walk.enter(value)
            && (!value.is_object() || value.is_number() || value.is::<Text>() || value.as_record().is_some())
        {
            equal_hash(value).hash(&mut hasher);
        }
    }
    Some(hasher.finish())
}

impl Root {
    /// Does the work of initializing a run that has no seed of its own, and remembers the run before it.
    pub fn comparing_with_latest(self, vm: &mut Vm, initialize: impl FnOnce(&mut Vm) -> Result<()>) -> Result<()> {
        let latest = vm.singleton::<Runs>().latest.get().filter(|_| current::root().is_none());
        let moved = latest.filter(|latest| latest.counts().steps > 0);
        let before = moved.and_then(|root| Some(Fingerprint { states: states(root)?, progress: progress(root) }));
        initialize(vm)?;
        self.attachment::<Predecessor>().0.set(before);
        Ok(())
    }

    pub fn warn_if_repeated(self, vm: &Vm, position: Position) {
        let before = self.attachment::<Predecessor>().0.get();
        if before.is_some_and(|before| before.progress == progress(self) && Some(before.states) == states(self)) {
            let message = "this run repeats the one before it, since it drew the same random numbers; \
                for a replication, give each run another 'seed, or use devs sweep --replications";
            warn_once(vm, "repeat", position, message);
        }
    }
}
