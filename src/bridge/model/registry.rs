//! The latest entity of each name. For a ready model that is not built yet, it is a procedure that gives the entity.

use std::cell::RefCell;

use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Singleton, Symbol, Value};
use crate::scheme::vm::Vm;

/// By the index of the symbol, with `#f` for none. A large model has a name for each part, and this costs one word each.
#[derive(Default)]
struct Registry(RefCell<Vec<Value>>);

fn entries(entities: &[Value]) -> impl Iterator<Item = (Symbol, Value)> {
    (0..).map(Symbol::from_index).zip(entities.iter().copied()).filter(|&(_, entity)| entity != Value::FALSE)
}

impl Singleton for Registry {
    fn visit(&self, tracer: &mut Tracer) {
        entries(&self.0.borrow()).for_each(|(name, entity)| tracer.visit_all([name.into(), entity]));
    }
}

pub fn get(vm: &Vm, name: Symbol) -> Option<Value> {
    vm.singleton::<Registry>().0.borrow().get(name.index() as usize).copied().filter(|&entity| entity != Value::FALSE)
}

pub fn insert(vm: &Vm, name: Symbol, entity: Value) {
    if vm.environment.is_sealed.get() {
        return;
    }
    let registry = vm.singleton::<Registry>();
    let (mut entities, index) = (registry.0.borrow_mut(), name.index() as usize);
    if index >= entities.len() {
        entities.resize(index + 1, Value::FALSE);
    }
    entities[index] = entity;
}

pub fn remove(vm: &Vm, name: Symbol) {
    insert(vm, name, Value::FALSE);
}

/// In no particular order.
pub fn names(vm: &Vm) -> Vec<Symbol> {
    entries(&vm.singleton::<Registry>().0.borrow()).map(|(name, _)| name).collect()
}
