//! State that a group of primitives keeps once per interpreter, such as the current ports.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use super::heap::Tracer;
use super::{Object, kind, typed};

pub trait Singleton: Any {
    /// Reports every value held.
    fn visit(&self, _tracer: &mut Tracer) {}
}

#[derive(Default)]
pub struct Singletons(RefCell<Vec<(TypeId, Rc<dyn Singleton>)>>);
typed!(Singletons, kind::SINGLETONS, "an interpreter's state");

impl Singletons {
    /// The one `T`, made on first use.
    pub fn get<T: Singleton + Default>(&self) -> Rc<T> {
        let known = self.0.borrow().iter().find(|known| known.0 == TypeId::of::<T>()).map(|known| known.1.clone());
        known.and_then(|known| (known as Rc<dyn Any>).downcast().ok()).unwrap_or_else(|| {
            let made = Rc::new(T::default());
            self.0.borrow_mut().push((TypeId::of::<T>(), made.clone()));
            made
        })
    }

    pub fn replace<T: Singleton>(&self, singleton: Rc<T>) {
        self.0.borrow_mut().retain(|known| known.0 != TypeId::of::<T>());
        self.0.borrow_mut().push((TypeId::of::<T>(), singleton));
    }
}

impl Object for Singletons {
    fn visit(&self, tracer: &mut Tracer) {
        self.0.borrow().iter().for_each(|(_, singleton)| singleton.visit(tracer));
    }

    fn label(&self) -> Cow<'static, str> {
        "interpreter".into()
    }
}
