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
        self.find(TypeId::of::<T>()).and_then(|known| (known as Rc<dyn Any>).downcast().ok()).unwrap_or_else(|| {
            let made = Rc::new(T::default());
            self.0.borrow_mut().push((TypeId::of::<T>(), made.clone()));
            made
        })
    }

    /// Each use moves one a place toward the front, so those in a hot loop are found at once.
    fn find(&self, id: TypeId) -> Option<Rc<dyn Singleton>> {
        let mut all = self.0.borrow_mut();
        let index = all.iter().position(|known| known.0 == id)?;
        let found = all[index].1.clone();
        if index > 0 {
            all.swap(index - 1, index);
        }
        Some(found)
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
