//! The edits that only digraphs have: of children and couplings, one by one.

use rustc_hash::FxHashSet;

use super::component::{BOUNDARY, Slot};
use super::coupled::Coupled;
use super::digraph::{Digraph, Link};
use super::error::Error;
use super::events::{Change, Coupling};
use super::model::Model;
use super::wiring::{Layout, Ties};

impl<M: Model> Coupled<M> {
    /// Adds children to a digraph, last in child order.
    pub fn add_children(self, children: &[M]) -> Result<(), Error<M>> {
        self.check_names(children, |_| false)?;
        self.swap_children(&[], children, || self.edit_digraph(|digraph| digraph.append(children)))?;
        if self.is_last_first() {
            self.request_relabel();
        }
        Ok(())
    }

    /// Gives a digraph these children and no others. Those that it had already keep their couplings and priority.
    pub fn set_children(self, children: &[M]) -> Result<(), Error<M>> {
        self.check_names(children, |_| true)?;
        self.swap_children(&self.children(), children, || {
            let (first, moved) = self.edit_digraph(|digraph| digraph.refill(children));
            self.edit(|wiring| {
                if let Ties::Priority(slots) = &mut wiring.ties {
                    *slots = slots.iter().filter_map(|slot| moved.get(slot).copied()).collect();
                }
            });
            first
        })?;
        self.request_relabel();
        Ok(())
    }

    /// `new` takes the couplings of `old`, its place in child order and its priority.
    pub fn replace_child(self, old: M, new: M) -> Result<(), Error<M>> {
        let slot = self.slot(old)?;
        self.check_names(&[new], |holder| holder == slot)?;
        self.swap_children(&[old], &[new], || {
            self.edit_digraph(|digraph| digraph.replace(slot, new));
            slot
        })
    }

    /// Removes a child of a digraph, with its couplings.
    pub fn remove_child(self, child: M) -> Result<(), Error<M>> {
        self.digraph()?;
        let slot = self.slot(child)?;
        self.swap_children(&[child], &[], || {
            self.edit_digraph(|digraph| digraph.remove(slot));
            slot
        })
    }

    /// Declaring a coupling again changes nothing.
    pub fn link(self, source: M, from: M::Port, dest: M, to: M::Port) -> Result<(), Error<M>> {
        let coupled = self.0;
        if !self.digraph()?.has_room(0) {
            return Err(Error::Exhausted { coupled });
        }
        let link = (self.end(source)?, from, self.end(dest)?, to);
        if source == dest {
            return Err(match link.0 {
                BOUNDARY => Error::Feedthrough { coupled },
                _ => Error::SelfCoupling { coupled, model: source },
            });
        }
        if self.edit_digraph(|digraph| digraph.link(link)) {
            self.record_change(Change::Linked(Coupling { source, from, dest, to }));
        }
        Ok(())
    }

    /// Returns whether there was such a coupling.
    pub fn unlink(self, source: M, from: M::Port, dest: M, to: M::Port) -> Result<bool, Error<M>> {
        let link = (self.end(source)?, from, self.end(dest)?, to);
        let found = self.digraph()?.has_link(link);
        if found {
            self.remove_link(link);
        }
        Ok(found)
    }

    /// Removes the couplings that start or end at a port, and returns how many there were.
    pub fn unlink_port(self, model: M, port: M::Port) -> Result<usize, Error<M>> {
        let links = self.digraph()?.links_at_port(self.end(model)?, port);
        links.iter().for_each(|&link| self.remove_link(link));
        Ok(links.len())
    }

    fn remove_link(self, link: Link<M::Port>) {
        self.edit_digraph(|digraph| digraph.unlink(link));
        self.record_change(Change::Unlinked(self.coupling(link)));
    }

    /// Refuses children whose names clash with each other, or with a child whose slot is not about to be `vacated`.
    fn check_names(self, children: &[M], vacated: impl Fn(Slot) -> bool) -> Result<(), Error<M>> {
        let digraph = self.digraph()?;
        if !digraph.has_room(children.len()) {
            return Err(Error::Exhausted { coupled: self.0 });
        }
        let mut names = FxHashSet::with_capacity_and_hasher(children.len(), Default::default());
        for &model in children {
            let name = model.name();
            let is_repeated = !names.insert(name);
            if is_repeated || digraph.child_count() > 0 && digraph.named(name).is_some_and(|slot| !vacated(slot)) {
                return Err(Error::DuplicateName { coupled: self.0, model });
            }
        }
        Ok(())
    }

    fn edit_digraph<T>(self, edit: impl FnOnce(&mut Digraph<M>) -> T) -> T {
        self.edit(|wiring| match &mut wiring.layout {
            Layout::Digraph(digraph) => edit(digraph),
            Layout::Kernel { .. } => unreachable!("edits are checked first"),
        })
    }
}
