//! How a later process can get a model that joined a network: from a named model or a class with its very functions.
//!
//! Copies share their functions with their original, so an origin is looked for only when it is needed.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::bridge::isomorphism::{Comparison, Type};
use crate::bridge::model::{Function, Model, registry};
use crate::scheme::builtins::symbols::with_gensym_counter;
use crate::scheme::data::Origin::User;
use crate::scheme::data::{Class, Result, Symbol, Value};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

#[derive(Clone, Copy)]
pub enum Origin {
    Model(Symbol),
    Class(Symbol),
}

/// The class, and the functions of an atomic model.
pub type Likeness = (u32, Vec<Option<Value>>);

pub fn likeness(model: Model) -> Likeness {
    let functions = Function::all().filter(|_| model.node.is_atomic());
    (model.behaviour().instance.class.id, functions.map(|function| model.given_function(function)).collect())
}

/// What a copy shares with its original, and with no other model.
fn lineage(model: Model) -> Value {
    if model.slots().is_some() { model.behaviour().properties } else { model.behaviour().into() }
}

pub fn variable_value(vm: &Vm, name: Symbol) -> Option<Value> {
    let global = vm.environment.existing(name, User).filter(|global| global.is_defined.get())?;
    Some(global.value.get()).filter(|&value| value != Value::UNBOUND)
}

pub fn model_named(vm: &Vm, name: Symbol) -> Option<Model> {
    variable_value(vm, name).and_then(|it| it.to().ok()).or_else(|| registry::get(vm, name)?.to().ok())
}

/// A variable of the user's for each object that one holds: that of a model's own name, or else the first by name.
pub fn variables_by_value(vm: &Vm) -> FxHashMap<Value, Symbol> {
    let globals = vm.environment.user_definitions().into_iter();
    let mut held: Vec<_> = globals.map(|it| (it.value.get(), it.name)).filter(|(value, _)| value.is_object()).collect();
    held.sort_by_cached_key(|&(value, name)| (value.to().map(Model::name).ok() != Some(name), name.name()));
    held.into_iter().rev().collect()
}

pub fn class_named(vm: &mut Vm, name: Symbol) -> Result<&'static Class> {
    vm.call_library("name->class", &[name.into()])?.to()
}

/// What the initial values of its variables draw is put back, so that the program goes on as it would have.
pub fn instance_of(vm: &mut Vm, class: &'static Class, name: Symbol) -> Result<Model> {
    let (streams, gensyms) = (random::save(vm), with_gensym_counter(vm, Cell::get));
    let instance = vm.call_library("make-instance", &[class.into(), Symbol::new("name").into(), name.into()]);
    with_gensym_counter(vm, |counter| counter.set(gensyms));
    random::restore(vm, streams)?;
    instance?.to()
}

pub struct Origins {
    /// The named models that no function has made, those first that a later process most surely has.
    candidates: FxHashMap<Likeness, Vec<(Symbol, Model)>>,
    known: FxHashMap<(Likeness, Type, Value), Option<Origin>>,
}

impl Origins {
    pub fn new(vm: &Vm, variables: &FxHashMap<Value, Symbol>) -> Origins {
        let names = variables.values().copied().chain(registry::names(vm));
        let named = names.filter_map(|name| Some((name, model_named(vm, name)?)));
        let mut named: Vec<_> = named.filter(|(_, model)| !model.is_made_in_run()).collect();
        named.sort_by_cached_key(|&(name, model)| {
            let has_variable = variables.contains_key(&model.into());
            (model.has_joined(), !has_variable, model.node.parent().is_some(), model.name() != name, name.name())
        });
        let mut candidates = FxHashMap::<_, Vec<_>>::default();
        named.into_iter().for_each(|entry| candidates.entry(likeness(entry.1)).or_default().push(entry));
        Origins { candidates, known: FxHashMap::default() }
    }

    pub fn find(&mut self, comparison: &mut Comparison, model: Model) -> Result<Option<Origin>> {
        let key = (likeness(model), comparison.type_of(model)?, lineage(model));
        if let Some(&origin) = self.known.get(&key) {
            return Ok(origin);
        }
        let alike = self.candidates.get(&key.0).map_or(&[][..], Vec::as_slice);
        let kin = alike.iter().filter(|&&(_, other)| lineage(other) == key.2 && !other.has_joined());
        let mut found = None;
        for &(name, other) in kin.chain(alike) {
            if comparison.are_isomorphic(model, other)? {
                found = Some((name, other));
                break;
            }
        }
        let mut origin = found.map(|(name, _)| Origin::Model(name));
        let class = model.behaviour().instance.class;
        if class.library_name.is_none() && found.is_none_or(|(_, other)| other.has_joined()) {
            let instance = instance_of(comparison.vm, class, model.name())?;
            if likeness(instance) == key.0 && comparison.are_isomorphic(model, instance)? {
                origin = Some(Origin::Class(class.name.get()));
            }
        }
        self.known.insert(key, origin);
        Ok(origin)
    }
}
