//! The latest entity of each name.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::scheme::heap::Tracer;
use crate::scheme::singleton::Singleton;
use crate::scheme::symbol::Symbol;
use crate::scheme::value::Value;
use crate::scheme::vm::Vm;

#[derive(Default)]
struct Registry(RefCell<FxHashMap<Symbol, Value>>);

impl Singleton for Registry {
    fn visit(&self, tracer: &mut Tracer) {
        self.0.borrow().iter().for_each(|(&name, &entity)| tracer.visit_all([name.into(), entity]));
    }
}

pub fn get(vm: &Vm, name: Symbol) -> Option<Value> {
    vm.singleton::<Registry>().0.borrow().get(&name).copied()
}

pub fn insert(vm: &Vm, name: Symbol, entity: Value) {
    vm.singleton::<Registry>().0.borrow_mut().insert(name, entity);
}

pub fn remove(vm: &Vm, name: Symbol) {
    vm.singleton::<Registry>().0.borrow_mut().remove(&name);
}

/// In no particular order.
pub fn names(vm: &Vm) -> Vec<Symbol> {
    vm.singleton::<Registry>().0.borrow().keys().copied().collect()
}
