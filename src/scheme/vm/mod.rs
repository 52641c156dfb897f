//! The virtual machine.
use super::singleton::{Singleton, Singletons};
use super::value::Value;

#[derive(Default)]
pub struct Vm(Singletons);

impl Vm {
    pub fn singleton<T: Singleton + Default>(&self) -> std::rc::Rc<T> {
        self.0.get()
    }
}

impl Value {
    pub fn is_procedure(self) -> bool {
        self.as_primitive().is_some()
    }
}
