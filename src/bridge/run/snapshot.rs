//! The states, structure and random streams of a model at one time, which can be put back any number of times.

use std::cell::OnceCell;
use std::ptr;

use rustc_hash::FxHashMap;

use crate::bridge::model::data::Walk;
use crate::bridge::model::{Behaviour, Model, ModelName, State};
use crate::engine::{Coupled, SavedWiring, preorder};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Duplicator, FromValue, Record, Result, Shape, Symbol, Value};
use crate::scheme::runtime::port::{Channel, Port};
use crate::scheme::runtime::random::{self, Stream};
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::Vm;

/// How many models of one name can be found by it.
const MOST_NAMESAKES: usize = 100;

/// Every run keeps one for `reset`, so it is flat and small.
pub struct Snapshot {
    /// Each with the shape of its state, unless that state is just like the one before, as those of copies mostly are.
    atomics: Vec<(Model, Option<&'static Shape>)>,
    /// The phase diagrams that have taken their first hold, and made no transition.
    at_start: Vec<Model>,
    in_transit: Vec<Model>,
    /// The variables of each state that has a shape above.
    values: Vec<Value>,
    /// The behaviour has the select function and the declared ports.
    wirings: Vec<(Coupled<Model>, SavedWiring<Model>, &'static Behaviour)>,
    /// The streams and generations of the models that have any.
    streams: Vec<(Model, Option<Stream>, u64)>,
    shared_streams: Value,
    size: usize,
    /// By the stem of the name. Made when first needed.
    by_name: OnceCell<FxHashMap<Symbol, Vec<SavedState>>>,
}

#[derive(Clone, Copy)]
struct SavedState {
    model: Model,
    shape: &'static Shape,
    /// Where its variables start among the values.
    start: usize,
}

impl Snapshot {
    /// `models` are a model and all within it.
    pub fn take(vm: &Vm, models: &[Model]) -> Snapshot {
        let mut duplicator = Duplicator::default();
        let (mut atomics, mut values) = (Vec::with_capacity(models.len()), Vec::new());
        let (mut wirings, mut streams, mut at_start) = (Vec::new(), Vec::new(), Vec::new());
        let (mut previous, mut variable_count) = (None::<&Record>, 0);
        let mut take = |model: Model| {
            if let Some(State(state)) = model.try_state() {
                let is_like = |other: &Record| ptr::eq(other.shape, state.shape) && other.values().eq(state.values());
                let is_repeated = previous.replace(state).is_some_and(is_like);
                atomics.push((model, (!is_repeated).then_some(state.shape)));
                variable_count += state.shape.fields.len();
                if !is_repeated {
                    values.extend(state.values().map(|value| duplicator.copy(value)));
                }
            }
            if let Some(coupled) = Coupled::of(model) {
                wirings.push((coupled, coupled.save(), model.behaviour()));
            }
            if let Some(extras) = model.existing_extras() {
                streams.push((model, extras.stream.get(), extras.generation.get()));
            }
        };
        let mut has_network = false;
        for &model in models {
            take(model);
            if model.is_at_start() {
                at_start.push(model);
            }
            has_network |= model.is_network();
        }
        let in_transit = if has_network { models_in_transit(models) } else { Vec::new() };
        in_transit.iter().copied().for_each(take);
        values.shrink_to_fit();
        let size = 128 + 4 * (models.len() + duplicator.count()) + variable_count;
        Snapshot {
            atomics,
            at_start,
            in_transit,
            values,
            wirings,
            streams,
            shared_streams: random::save(vm),
            size,
            by_name: OnceCell::new(),
        }
    }

    /// The run that has the models must be initialized again afterwards.
    pub fn restore(&self, vm: &Vm) -> Result<()> {
        for state in self.states() {
            if let Some(&first_variable) = self.variables(state).get(2) {
                state.model.check_copy(first_variable, "go back to an earlier state of")?;
            }
        }
        for (coupled, wiring, behaviour) in &self.wirings {
            coupled.restore(wiring)?;
            coupled.model().restore_behaviour(behaviour);
        }
        let mut duplicator = Duplicator::default();
        for state @ SavedState { model, shape, .. } in self.states() {
            let own = self.variables(state);
            model.set_at_start(false);
            model.state()?.fill(shape, |index| {
                let copy = duplicator.copy(own[index]);
                if duplicator.take_ports().any(is_own_port) {
                    warn_of_port(vm, model, shape.fields[index]);
                }
                copy
            });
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

    /// The atomic models of a name, each with the value that it had in the variable.
    pub(super) fn values_in_models_named(
        &self,
        name: ModelName,
        variable: Symbol,
    ) -> impl Iterator<Item = (Model, Value)> {
        let states = self.by_name.get_or_init(|| self.index_names()).get(&name.stem);
        let namesakes = states.into_iter().flatten().filter(move |state| state.model.lazy_name() == name);
        namesakes.filter_map(move |&state| Some((state.model, self.variables(state)[state.shape.index_of(variable)?])))
    }

    fn states(&self) -> impl Iterator<Item = SavedState> {
        let (mut latest, mut end) = (None, 0);
        self.atomics.iter().map(move |&(model, shape)| {
            if let Some(shape) = shape {
                latest = Some((shape, end));
                end += shape.fields.len();
            }
            let (shape, start) = latest.expect("the first state has its shape");
            SavedState { model, shape, start }
        })
    }

    fn variables(&self, SavedState { shape, start, .. }: SavedState) -> &[Value] {
        &self.values[start..start + shape.fields.len()]
    }

    fn index_names(&self) -> FxHashMap<Symbol, Vec<SavedState>> {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for state in self.states() {
            let namesakes = by_name.entry(state.model.lazy_name().stem).or_default();
            if namesakes.len() < MOST_NAMESAKES {
                namesakes.push(state);
            }
        }
        by_name
    }

    /// About how many values it stands for.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.shared_streams);
        tracer.visit_all(self.values.iter().copied());
        // Each model is the top one, a child in some wiring, or in transit.
        tracer.visit_all(self.in_transit.iter().copied());
        tracer.visit(self.wirings.first().map(|(top, ..)| top.model()).or(self.atomics.first().map(|&(top, _)| top)));
        for (_, wiring, behaviour) in &self.wirings {
            wiring.visit(tracer);
            tracer.visit(*behaviour);
        }
    }
}

/// The models that have left a network and that the states hold, each with all within it.
fn models_in_transit(models: &[Model]) -> Vec<Model> {
    let (mut found, mut walk) = (Vec::new(), Walk::default());
    let states = |models: &[Model]| -> Vec<Value> {
        models.iter().filter_map(|model| Some(model.try_state()?.0.into())).collect()
    };
    walk.pending = states(models);
    while let Some(value) = walk.next() {
        let Some(model) = Model::from_value(value) else {
            walk.enter(value);
            continue;
        };
        if model.node.parent().is_none()
            && model.node.run().is_none()
            && model.note("left").is_some()
            && model != models[0]
        {
            let within = preorder(model).unwrap_or_default();
            walk.pending.extend(states(&within));
            found.extend(within);
        }
    }
    found
}

/// Nobody expects what was printed on the console to be taken back.
fn is_own_port(port: Value) -> bool {
    port.get::<Port>().is_some_and(|port| !matches!(*port.0.borrow(), Channel::Console | Channel::Errors))
}

#[cold]
fn warn_of_port(vm: &Vm, model: Model, variable: Symbol) {
    let message = format!(
        "the variable {variable} of {} holds a port, which cannot be rewound, so it goes on from where it is; keep \
         the data in a list instead, or set the variable to a new port",
        model.brief_path()
    );
    warn_once(vm, "cannot be rewound", model.definition_position(), &message);
}
