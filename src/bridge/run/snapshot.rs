//! The states, structure and random streams of a model at one time, which can be put back any number of times.

use crate::bridge::model::{Behaviour, Model, State};
use crate::engine::{Coupled, SavedWiring};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Duplicator, Result, Shape, Value};
use crate::scheme::runtime::random::{self, Stream};
use crate::scheme::vm::Vm;

/// Every run keeps one for `reset`, so it is flat and small.
pub struct Snapshot {
    atomics: Vec<(Model, &'static Shape)>,
    /// The phase diagrams that have taken their first hold, and made no transition.
    at_start: Vec<Model>,
    /// The variables of one state after another.
    values: Vec<Value>,
    /// The behaviour has the select function and the declared ports.
    wirings: Vec<(Coupled<Model>, SavedWiring<Model>, &'static Behaviour)>,
    /// The streams and generations of the models that have any.
    streams: Vec<(Model, Option<Stream>, u64)>,
    shared_streams: Value,
    size: usize,
}

impl Snapshot {
    /// `models` are a model and all within it.
    pub fn take(vm: &Vm, models: &[Model]) -> Snapshot {
        let mut duplicator = Duplicator::default();
        let (mut atomics, mut values) = (Vec::with_capacity(models.len()), Vec::new());
        let (mut wirings, mut streams) = (Vec::new(), Vec::new());
        for &model in models {
            if let Some(State(state)) = model.try_state() {
                atomics.push((model, state.shape));
                values.extend(state.values().map(|value| duplicator.copy(value)));
            }
            wirings.extend(Coupled::of(model).map(|coupled| (coupled, coupled.save(), model.behaviour())));
            streams.extend(model.existing_extras().map(|it| (model, it.stream.get(), it.generation.get())));
        }
        values.shrink_to_fit();
        let at_start = models.iter().copied().filter(|model| model.is_at_start()).collect();
        let size = 128 + 4 * (models.len() + duplicator.count()) + values.len();
        Snapshot { atomics, at_start, values, wirings, streams, shared_streams: random::save(vm), size }
    }

    /// The run that has the models must be initialized again afterwards.
    pub fn restore(&self, vm: &Vm) -> Result<()> {
        for (coupled, wiring, behaviour) in &self.wirings {
            coupled.restore(wiring)?;
            coupled.model().restore_behaviour(behaviour);
        }
        let (mut duplicator, mut values) = (Duplicator::default(), &self.values[..]);
        for &(model, shape) in &self.atomics {
            let own = values.split_off(..shape.fields.len()).expect("a value for each variable");
            model.state()?.fill(shape, |index| duplicator.copy(own[index]));
            model.set_at_start(false);
        }
        self.at_start.iter().for_each(|model| model.set_at_start(true));
        let models = self.atomics.iter().map(|&(model, _)| model).chain(self.wirings.iter().map(|(it, ..)| it.model()));
        models.for_each(Model::forget_stream);
        for &(model, stream, generation) in &self.streams {
            model.extras().stream.set(stream);
            model.extras().generation.set(generation);
        }
        random::restore(vm, self.shared_streams)
    }

    /// About how many values it holds.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.shared_streams);
        tracer.visit_all(self.values.iter().copied());
        // Each model is the top one, or a child in some wiring.
        tracer.visit(self.wirings.first().map(|(top, ..)| top.model()).or(self.atomics.first().map(|&(top, _)| top)));
        for (_, wiring, behaviour) in &self.wirings {
            wiring.visit(tracer);
            tracer.visit(*behaviour);
        }
    }
}
