//! Copies of models, to any depth.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Function, Model, ModelName, State};
use crate::engine::{Coupled, Node, preorder};
use crate::scheme::code::{Closure, Global};
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{
    Class, Duplicator, Instance, Member, Object, Record, Result, Symbol, Value, VariableBox, fail,
};
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

type Copies = FxHashMap<Model, Model>;

impl State {
    /// One of the variables that only some phase diagrams have.
    pub fn hidden_variable(self, name: Symbol) -> Option<&'static Cell<Value>> {
        self.0.shape.index_of(name).map(|index| self.0.field(index))
    }
}

impl Model {
    /// An isomorphic model with the same present states. Its components keep their names. A phase diagram that is at its
    /// start is copied as it was before, so that the copy takes its own first hold.
    pub fn copy(self, vm: &Vm, name: ModelName) -> Result<Model> {
        if self.node.is_atomic() {
            let copy = self.shallow_copy(name);
            if copy.holds_objects() {
                let mut duplicator = Duplicator::detaching();
                duplicator.substitute(self.into(), copy.into());
                copy.duplicate_data(&mut duplicator);
                self.check_copy(copy.first_variable(), "copy")?;
            }
            return Ok(copy);
        }
        let (originals, mut duplicator) = (preorder(self)?, Duplicator::detaching());
        let copy_of =
            |&original: &Model| original.shallow_copy(if original == self { name } else { original.lazy_name() });
        let copies: Copies = originals.iter().copied().zip(originals.iter().map(copy_of)).collect();
        copies.iter().for_each(|(&original, &copy)| duplicator.substitute(original.into(), copy.into()));
        // From the bottom up, a model is wired before it becomes a child, which spares the search for cycles.
        for original in originals.iter().rev() {
            let copy = copies[original];
            copy.duplicate_data(&mut duplicator);
            original.check_copy(copy.first_variable(), "copy")?;
            if let Some((original, copy)) = Coupled::of(*original).zip(Coupled::of(copy)) {
                let children: Vec<_> = original.children().iter().map(|child| copies[child]).collect();
                copy.copy_wiring(&original.save(), &children)?;
                copy.model().inherit_init_cell(vm, original.model())?;
            }
        }
        adapt_select_functions(vm, &originals, &copies);
        Ok(copies[&self])
    }

    /// Makes the model an instance of a subclass of its class. Its instance variables keep their values.
    pub fn move_to_class(self, class: &'static Class) {
        let old = self.behaviour().instance;
        if old.class.id == class.id {
            return;
        }
        let new = Instance::new(class);
        for (name, member) in &old.class.variables {
            if let (&Member::Slot(from), Some(&Member::Slot(to))) = (member, class.variables.get(name)) {
                new.slot(to).set(old.slot(from).get());
            }
        }
        self.change_behaviour(|behaviour| behaviour.instance = new);
    }

    fn shallow_copy(self, name: ModelName) -> Model {
        let state = self.present_state().map(|State(record)| State(Record::allocate(record.shape, record.values())));
        let node = if self.node.is_atomic() { Node::atomic() } else { Node::digraph() };
        let copy = self.sibling(name, state, node);
        if self.initial_elapsed() != 0.0 {
            copy.extras().elapsed.set(self.initial_elapsed());
        }
        state.inspect(|&state| self.undo_start_in(state, |value| value));
        // What it has planned is for the clock of its run.
        state.filter(|_| self.node.run().is_some()).inspect(|state| state.pause());
        copy
    }

    /// The one after sigma and phase, where a notation keeps any native data.
    fn first_variable(self) -> Value {
        self.try_state().map_or(Value::NIL, |State(record)| record.field(2).get())
    }

    /// Refuses a duplicate of its first variable that is not whole.
    pub fn check_copy(self, duplicate: Value, action: &str) -> Result<()> {
        match duplicate.object().and_then(Object::copy_failure) {
            Some(cause) => fail!("cannot {action} {}: {cause}", self.brief_path()),
            None => Ok(()),
        }
    }

    /// If this model is at its start, makes its state, or a copy of it, what that was before `initially` and the first hold.
    pub fn undo_start_in(self, state: State, mut duplicate: impl FnMut(Value) -> Value) {
        if !self.is_at_start() {
            return;
        }
        let earlier_values = self.note("values-before-start").unwrap_or(Value::NIL);
        for (name, value) in earlier_values.items().filter_map(Value::split) {
            if let Some(variable) = name.as_symbol().and_then(|name| state.variable(name).ok()) {
                variable.set(duplicate(value));
            }
        }
        state.sigma().set(Symbol::PENDING.into());
        state.hidden_variable(Symbol::HIDDEN_UNTIL).inspect(|until| until.set(Value::NIL));
    }

    /// After `copy_states_from`, has each model whose counterpart is at its start take its own first hold.
    pub fn undo_starts_of(self, source: Model) -> Result<()> {
        let mut duplicator = Duplicator::default();
        for (model, source) in preorder(self)?.into_iter().zip(preorder(source)?) {
            model.try_state().inspect(|&state| source.undo_start_in(state, |value| duplicator.copy(value)));
        }
        Ok(())
    }

    fn holds_objects(self) -> bool {
        self.slots().is_some() || self.try_state().is_some_and(|state| state.0.values().any(Value::is_object))
    }

    fn duplicate_data(self, duplicator: &mut Duplicator) {
        let mut duplicate = |value| duplicator.copy(value);
        self.try_state().inspect(|state| state.0.replace_values(&mut duplicate));
        self.slots().inspect(|slots| slots.replace_values(&mut duplicate));
    }

    /// Gives each atomic model within this one a duplicate of the state of its counterpart, by preorder, in `source`.
    pub fn copy_states_from(self, source: Model) -> Result<()> {
        let (models, sources) = (preorder(self)?, preorder(source)?);
        let mut duplicator = Duplicator::detaching();
        if models.len() != sources.len() {
            fail!("{} and {} differ in their number of components", self.brief_path(), source.brief_path());
        }
        for (&model, &source) in models.iter().zip(&sources) {
            let shape = |model: Model| model.try_state().map(|state| state.0.shape.id);
            let variables =
                |model: Model| model.try_state().map(|state| state.0.shape.fields.iter().collect::<FxHashSet<_>>());
            if shape(model) != shape(source) && variables(model) != variables(source) {
                fail!("{} and {} differ in their state variables", model.brief_path(), source.brief_path());
            }
            duplicator.substitute(source.into(), model.into());
        }
        for source in &sources {
            source.catch_up();
            source.check_copy(duplicator.copy(source.first_variable()), "copy the state of")?;
        }
        for (model, source) in models.into_iter().zip(sources).filter(|(model, _)| model.node.is_atomic()) {
            let State(from) = source.state()?;
            model.state()?.fill(from.shape, |index| duplicator.copy(from.field(index).get()));
            if model.node.run().or(source.node.run()).is_some() {
                model.state()?.pause();
            }
            model.set_at_start(false);
            model.touch();
        }
        Ok(())
    }

    /// Runs `select` while the variables that name the original's components hold those of this copy.
    pub fn with_counterparts(self, select: impl FnOnce() -> Result) -> Result {
        let counterparts =
            self.existing_extras().map(|extras| extras.counterparts.borrow().clone()).unwrap_or_default();
        let exchange = |&(global, part): &(&Global, Model)| Rooted::new(global.value.replace(part.into()));
        let originals: Vec<_> = counterparts.iter().map(exchange).collect();
        let chosen = select();
        counterparts.iter().zip(originals).for_each(|((global, _), original)| global.value.set(original.get()));
        chosen
    }
}

fn adapt_select_functions(vm: &Vm, originals: &[Model], copies: &Copies) {
    let copy_in = |value: Value| copies.get(&value.to().ok()?).copied();
    let mut named = None;
    for (original, select) in originals.iter().filter_map(|&model| Some((model, model.function(Function::Select)?))) {
        let inherited =
            original.existing_extras().map(|extras| extras.counterparts.borrow().clone()).unwrap_or_default();
        let counterparts = if inherited.is_empty() {
            if let Some(held) = captured_models(select).find(|model| copies.contains_key(model)) {
                let (original, held) = (original.brief_path(), held.name());
                port::warn(
                    vm,
                    &format!(
                        "warning: the select function of {original} holds {held} in a local variable, so in a copy it still means the original; compare names instead"
                    ),
                );
            }
            let with_copy = |global: &'static Global| Some((global, copy_in(global.value.get())?));
            named
                .get_or_insert_with(|| {
                    let names = vm.environment.user_definitions().into_iter().map(|global| global.name);
                    names.flat_map(|name| vm.environment.users_cells(name)).filter_map(with_copy).collect::<Vec<_>>()
                })
                .clone()
        } else {
            inherited.into_iter().map(|(global, part)| (global, copies.get(&part).copied().unwrap_or(part))).collect()
        };
        copies[&original].extras().counterparts.replace(counterparts);
    }
}

/// The models that a procedure holds, through its local variables and their lists and procedures.
fn captured_models(procedure: Value) -> impl Iterator<Item = Model> {
    let (mut pending, mut seen) = (vec![procedure], FxHashSet::default());
    let reached = std::iter::from_fn(move || {
        let value = pending.pop()?;
        if value.is_object() && seen.insert(value) {
            pending.extend(value.get::<Closure>().iter().flat_map(|closure| closure.captured_values()));
            pending.extend(value.get::<VariableBox>().map(|variable| variable.0.get()));
            pending.extend(value.split().into_iter().flat_map(<[Value; 2]>::from));
        }
        Some(value)
    });
    reached.filter_map(|value| value.to().ok())
}
