//! A model as one heap object: a SCOOPS instance, the engine's node, a state and its functions.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Deref;

use super::{Behaviour, Function, ModelName, State};
use crate::bridge::kinds;
use crate::engine::{Coupled, Node};
use crate::scheme::code::Global;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Error, Instance, Object, Result, Symbol, Value, Vector, from_value, typed};
use crate::scheme::runtime::random::Stream;

// In this order, what a transition reads lies together.
#[repr(C)]
pub struct ModelObject {
    /// `None` for a coupled model.
    state: Cell<Option<State>>,
    behaviour: Cell<&'static Behaviour>,
    pub node: Node<Model>,
    name: ModelName,
    extras: OnceCell<Box<Extras>>,
}
typed!(ModelObject, kinds::MODEL, "a model", IS_IN_BLOCK);

/// What most models of a large run never need. A copy starts without it.
#[derive(Default)]
pub struct Extras {
    /// Made at its first draw.
    pub stream: Cell<Option<Stream>>,
    /// Tells its stream from those of earlier models with the same path.
    pub generation: Cell<u64>,
    /// When it joined its run, if it has a generation.
    pub join_time: Cell<f64>,
    pub aliases: Cell<Aliases>,
    /// Whether a model's function made it, so that a later process does not have it.
    pub is_made_in_run: Cell<bool>,
    /// What resuming it from a file has left for its next run.
    pub resumption: Cell<Option<Value>>,
    /// How much of its time advance has passed when its next run starts.
    pub elapsed: Cell<f64>,
    /// Whether Scheme code outside the model holds its state, and so may change it at any time.
    pub is_state_shared: Cell<bool>,
    /// For a copy with a select function: the variables that name parts of the original, and the copy's own parts.
    pub counterparts: RefCell<Vec<(&'static Global, Model)>>,
    /// What a kernel model makes its members from.
    pub(super) init_cell: Cell<Option<InitCell>>,
    /// What its notation has worked out from its state, and could work out again.
    pub cache: Cell<Option<Value>>,
    /// An association list for `lib-scm`.
    pub notes: Cell<Option<Value>>,
}

/// The names that a resumed model, and its members, had in the saved run. Their streams go on to be derived from these.
#[derive(Clone, Copy, Default)]
pub struct Aliases {
    pub name: Option<Symbol>,
    pub stem: Option<Symbol>,
}

/// Copies of a kernel model share an init-cell until one hands it out. Otherwise each level of nesting would double the
/// size of a copy.
#[derive(Clone, Copy)]
pub(super) enum InitCell {
    /// Scheme code may hold it, and change it.
    Own(Model),
    /// It never changes.
    Shared(Model),
}

impl InitCell {
    pub(super) fn model(self) -> Model {
        let (InitCell::Own(model) | InitCell::Shared(model)) = self;
        model
    }
}

#[derive(Clone, Copy)]
pub struct Model(&'static ModelObject);

from_value!(Model, "a model", |value| value.get().map(Model));
from_value!(Coupled<Model>, "a coupled model", |value| Coupled::of(Model(value.get()?)));

fn look_up(associations: Value, key: &str) -> Option<Value> {
    associations.items().filter_map(Value::split).find(|entry| entry.0 == Symbol::new(key).into()).map(|entry| entry.1)
}

impl Model {
    /// A model with no functions yet. An atomic one is passive.
    pub fn new(instance: Instance, name: Symbol, node: Node<Model>, takes_bags: bool) -> Model {
        let behaviour =
            allocate(Behaviour { instance, functions: [Value::FALSE; 6], takes_bags, properties: Value::NIL });
        Model::assemble(name.into(), node.is_atomic().then(State::passive), behaviour, node)
    }

    pub fn is_made_in_run(self) -> bool {
        self.existing_extras().is_some_and(|extras| extras.is_made_in_run.get())
    }

    pub fn is_network(self) -> bool {
        !self.node.is_atomic() && self.is_of_library_class("network-models")
    }

    pub fn is_of_library_class(self, name: &str) -> bool {
        self.behaviour().instance.class.lineage().any(|class| class.library_name == Some(Symbol::new(name)))
    }

    /// One that `lib-scm` has set.
    pub fn property(self, key: &str) -> Option<Value> {
        look_up(self.behaviour().properties, key)
    }

    pub fn note(self, key: &str) -> Option<Value> {
        look_up(self.existing_extras()?.notes.get()?, key)
    }

    /// A model with the class and the functions of this one, and a shallow copy of its slots.
    pub fn sibling(self, name: ModelName, state: Option<State>, node: Node<Model>) -> Model {
        let sibling = Model::assemble(name, state, self.behaviour(), node);
        if let Some(slots) = self.slots() {
            sibling.change_behaviour(|behaviour| behaviour.instance.slots = slots.shallow_copy().and_then(Value::get));
        }
        sibling
    }

    fn assemble(name: ModelName, state: Option<State>, behaviour: &'static Behaviour, node: Node<Model>) -> Model {
        Model(allocate(ModelObject {
            state: state.into(),
            behaviour: behaviour.into(),
            node,
            name,
            extras: OnceCell::new(),
        }))
    }

    /// The instance variables that a user's subclass adds.
    pub fn slots(self) -> Option<&'static Vector> {
        self.behaviour().instance.slots
    }

    pub fn name(self) -> Symbol {
        self.0.name.symbol()
    }

    /// The name, without making a symbol of it.
    pub fn lazy_name(self) -> ModelName {
        self.0.name
    }

    /// This model, its parent, and so on up to the top.
    pub fn ancestry(self) -> impl Iterator<Item = Model> {
        std::iter::successors(Some(self), |model| model.node.parent())
    }

    /// The names from the top model down, joined by dots.
    pub fn path(self) -> String {
        self.path_by(Model::lazy_name)
    }

    pub(super) fn path_by(self, name: impl Fn(Model) -> ModelName) -> String {
        let mut names: Vec<_> = self.ancestry().map(|model| name(model).to_string()).collect();
        names.reverse();
        names.join(".")
    }

    /// The path, with its middle left out if it is too long for a message.
    pub fn brief_path(self) -> String {
        let path = self.path();
        match path.split('.').collect::<Vec<_>>()[..] {
            [top, ref middle @ .., parent, own] if middle.len() > 9 => {
                format!("{top}.({} more).{parent}.{own}", middle.len())
            }
            _ => path,
        }
    }

    #[inline(always)]
    pub fn try_state(self) -> Option<State> {
        self.0.state.get()
    }

    #[inline(always)]
    pub fn state(self) -> Result<State> {
        self.try_state().ok_or_else(|| self.lack_of_state())
    }

    #[cold]
    #[inline(never)]
    fn lack_of_state(self) -> Error {
        Error::new(format!("{} is a coupled model, and has no state of its own", self.brief_path()))
    }

    pub fn replace_state(self, state: State) {
        self.0.state.set(Some(state));
    }

    #[inline(always)]
    pub fn behaviour(self) -> &'static Behaviour {
        self.0.behaviour.get()
    }

    pub fn restore_behaviour(self, behaviour: &'static Behaviour) {
        self.0.behaviour.set(behaviour);
    }

    pub fn change_behaviour(self, change: impl FnOnce(&mut Behaviour)) {
        let mut behaviour = self.behaviour().clone();
        change(&mut behaviour);
        self.0.behaviour.set(allocate(behaviour));
    }

    #[inline(always)]
    pub fn function(self, function: Function) -> Option<Value> {
        self.behaviour().function(function)
    }

    /// As the user gave it, without the check of typed ports that it may run within.
    pub fn given_function(self, function: Function) -> Option<Value> {
        let given = self.property("checked-functions").and_then(|checked| look_up(checked, function.variable()));
        given.or(self.function(function)).filter(|procedure| procedure.is_true())
    }

    pub fn takes_bags(self) -> bool {
        self.behaviour().takes_bags
    }

    pub fn extras(self) -> &'static Extras {
        self.0.extras.get_or_init(Box::default)
    }

    pub fn existing_extras(self) -> Option<&'static Extras> {
        self.0.extras.get().map(Box::as_ref)
    }

    pub fn initial_elapsed(self) -> f64 {
        self.existing_extras().map_or(0.0, |extras| extras.elapsed.get())
    }

    /// Whether a root has taken the first hold of its phase diagram, and it has made no transition since.
    pub fn is_at_start(self) -> bool {
        self.node.mark.get()
    }

    #[inline(always)]
    pub fn set_at_start(self, is_at_start: bool) {
        self.node.mark.set(is_at_start);
    }

    /// Says that its state was changed from outside, so that its run schedules it anew.
    pub fn touch(self) {
        Node::touch(self);
    }
}

impl Deref for Model {
    type Target = ModelObject;

    #[inline(always)]
    fn deref(&self) -> &ModelObject {
        self.0
    }
}

impl PartialEq for Model {
    #[inline(always)]
    fn eq(&self, other: &Model) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Model {}

impl std::hash::Hash for Model {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

impl From<Model> for Value {
    #[inline(always)]
    fn from(model: Model) -> Value {
        model.0.into()
    }
}

impl Object for ModelObject {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.state.get().map(|state| state.0));
        tracer.visit(self.behaviour.get());
        tracer.visit(self.name.stem);
        self.node.visit(tracer);
        if let Some(extras) = self.extras.get() {
            tracer.visit(extras.notes.get());
            tracer.visit(extras.cache.get());
            tracer.visit(extras.resumption.get());
            tracer.visit(extras.init_cell.get().map(InitCell::model));
            for &(variable, part) in extras.counterparts.borrow().iter() {
                tracer.visit(variable);
                tracer.visit(part);
            }
        }
    }

    fn label(&self) -> Cow<'static, str> {
        self.behaviour.get().instance.label()
    }

    fn parts(&self) -> Vec<Value> {
        vec![self.name.symbol().into()]
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.behaviour.get().instance)
    }
}
