//! Saving the wiring of a coupled model, and putting it back.

use std::rc::Rc;

use super::control::Status;
use super::coupled::Coupled;
use super::error::Error;
use super::model::Model;
use super::wiring::{Layout, Wiring};

/// The wiring of one coupled model at one moment. It shares its data with the model until that is next edited.
#[derive(Clone)]
pub struct SavedWiring<M: Model>(pub(super) Rc<Wiring<M>>);

impl<M: Model> SavedWiring<M> {
    pub fn children(&self) -> Vec<M> {
        self.0.children()
    }
}

impl<M: Model> Coupled<M> {
    /// Takes constant time.
    pub fn save(self) -> SavedWiring<M> {
        SavedWiring(self.interior().wiring.borrow().clone())
    }

    /// Whether there has been no edit since `saved` was made or put back. Takes constant time.
    pub fn is_as_saved(self, saved: &SavedWiring<M>) -> bool {
        Rc::ptr_eq(&self.interior().wiring.borrow(), &saved.0)
    }

    /// Puts a wiring back. If that changes anything, a run that owns the model must be initialized again.
    pub fn restore(self, saved: &SavedWiring<M>) -> Result<(), Error<M>> {
        if self.is_as_saved(saved) {
            return Ok(());
        }
        if let Some(run) = self.0.node().run() {
            if run.status() == Status::Stepping {
                return Err(Error::Busy { model: self.0 });
            }
            run.supersede(self.0);
        }
        let old = self.interior().wiring.replace(saved.0.clone());
        self.interior().custom_links.take();
        old.each_child(|_, child| self.unset_parent(child));
        saved.0.each_child(|slot, child| self.set_parent(slot, child));
        Ok(())
    }

    /// Wires a new model like `original`. The `copies` stand for the original's children: they come in the same order,
    /// and in a digraph they have the same names.
    pub fn copy_wiring(self, original: &SavedWiring<M>, copies: &[M]) -> Result<(), Error<M>> {
        assert_eq!(copies.len(), original.0.len(), "each child needs one copy");
        let mut wiring = Wiring::clone(&original.0);
        match &mut wiring.layout {
            Layout::Digraph(digraph) => {
                for (child, &copy) in digraph.children_mut().zip(copies) {
                    *child = copy;
                }
            }
            Layout::Kernel { members, .. } => members.copy_from_slice(copies),
        }
        self.check_acyclic(copies)?;
        self.restore(&SavedWiring(Rc::new(wiring)))
    }
}
