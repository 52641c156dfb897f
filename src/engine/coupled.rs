//! The handle to a coupled model, and what can be asked of it.

use std::cell::Ref;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::component::{BOUNDARY, Slot};
use super::digraph::{Digraph, Link};
use super::error::Error;
use super::events::Coupling;
use super::interior::Interior;
use super::model::Model;
use super::topology::Reach;
use super::wiring::{Layout, Ties, Wiring};

/// A handle to a coupled model.
///
/// Queries see an edit at once. A run that owns the model sees it when the present step ends, or else before the next.
/// An edit costs time in proportion to what it touches, except that the wiring is copied first if it is shared with a
/// [`SavedWiring`](super::SavedWiring), or if the step is still routing (in a select or an output function).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coupled<M>(pub(super) M);

impl<M: Model> Coupled<M> {
    /// `None` for an atomic model.
    pub fn of(model: M) -> Option<Self> {
        (!model.node().is_atomic()).then_some(Self(model))
    }

    pub fn model(self) -> M {
        self.0
    }

    pub fn child_count(self) -> usize {
        self.wiring().len()
    }

    /// In child order.
    pub fn children(self) -> Vec<M> {
        self.wiring().children()
    }

    pub fn first_child(self) -> Option<M> {
        match &self.wiring().layout {
            Layout::Digraph(digraph) => digraph.children().next().map(|(_, child)| child),
            Layout::Kernel { members, .. } => members.first().copied(),
        }
    }

    pub fn has_child(self, model: M) -> bool {
        self.wiring().slot_of(model).is_some()
    }

    /// The members of a kernel model are not found by name: see [`Self::member`].
    pub fn child_named(self, name: M::Name) -> Option<M> {
        let digraph = self.digraph().ok()?;
        digraph.child(digraph.named(name)?)
    }

    /// The children that the model's input reaches, in the order of their first coupling.
    pub fn receivers(self) -> Vec<M> {
        self.reached_from(BOUNDARY)
    }

    /// The children that `source` is coupled to, each once, in the order of their first coupling or of the rule.
    /// [`Self::make_influencees`] makes those that a variable cell space lacks.
    pub fn influencees(self, source: M) -> Result<Vec<M>, Error<M>> {
        Ok(self.reached_from(self.end(source)?))
    }

    fn reached_from(self, source: Slot) -> Vec<M> {
        let wiring = self.wiring();
        let mut slots = Vec::new();
        let mut note = |reach: Reach<'_>| {
            if let Reach::Member(member) = reach {
                slots.push(member as Slot);
            }
        };
        match &wiring.layout {
            Layout::Digraph(digraph) => slots.extend(digraph.links_from(source).iter().map(|link| link.2)),
            Layout::Kernel { members, rule } if source == BOUNDARY => rule.each_receiver(members.len(), &mut note),
            Layout::Kernel { members, rule } => rule.each_influencee(members.len(), source as usize, &mut note),
        }
        let mut seen = FxHashSet::default();
        slots.into_iter().filter(|&slot| seen.insert(slot)).filter_map(|slot| wiring.child(slot)).collect()
    }

    /// The first port of `dest` that `port` of `source` is coupled to.
    pub fn translate(self, source: M, dest: M, port: M::Port) -> Result<Option<M::Port>, Error<M>> {
        let (source, dest) = (self.end(source)?, self.end(dest)?);
        let mut first = None;
        match &self.wiring().layout {
            Layout::Digraph(digraph) => {
                digraph.each_destination(source, port, |slot, to| first = first.or((slot == dest).then_some(to)));
            }
            Layout::Kernel { rule, .. } if source == BOUNDARY || dest == BOUNDARY => {
                first = (source != dest && rule.is_receiver(source.min(dest) as usize)).then_some(port);
            }
            Layout::Kernel { members, rule } => {
                first = rule.first_port(members.len(), source as usize, dest as usize, port);
            }
        }
        Ok(first)
    }

    /// Where the run takes a content from `port` of `source`, within this model. It is `None` until routing has asked
    /// the host for the links of a custom topology, or has made the cells that are missing.
    pub fn destinations(self, source: M, port: M::Port) -> Option<Vec<(M, M::Port)>> {
        let wiring = self.interior().running();
        let slot = if source == self.0 { BOUNDARY } else { wiring.slot_of(source)? };
        let (mut found, mut lacks_cells) = (Vec::new(), false);
        match &wiring.layout {
            Layout::Digraph(digraph) => digraph.each_destination(slot, port, |dest, to| found.push((dest, to))),
            Layout::Kernel { rule, .. } if rule.asks_host() => {
                found.extend_from_slice(self.interior().custom_links.borrow().get(&(slot, port))?);
            }
            Layout::Kernel { members, rule } => {
                let mut note = |reach: Reach<'_>, to| match reach {
                    Reach::Member(member) => found.push((member as Slot, to)),
                    Reach::Missing(_) => lacks_cells = true,
                };
                if slot == BOUNDARY {
                    rule.each_receiver(members.len(), |receiver| note(receiver, port));
                } else {
                    rule.each_destination(members.len(), slot as usize, port, note);
                    found.extend(rule.is_receiver(slot as usize).then_some((BOUNDARY, port)));
                }
            }
        }
        (!lacks_cells).then(|| found.into_iter().map(|(dest, to)| (wiring.child(dest).unwrap_or(self.0), to)).collect())
    }

    /// The couplings of a digraph, in the order of declaration. A kernel model stores none.
    pub fn couplings(self) -> Vec<Coupling<M, M::Port>> {
        let links = self.digraph().map(|digraph| digraph.links()).unwrap_or_default();
        links.into_iter().map(|link| self.coupling(link)).collect()
    }

    /// The couplings of a digraph that start or end at a child, or at the model's own ports.
    pub fn couplings_at(self, model: M) -> Result<Vec<Coupling<M, M::Port>>, Error<M>> {
        let end = self.end(model)?;
        let links = self.digraph()?.links_at(end);
        Ok(links.into_iter().map(|link| self.coupling(link)).collect())
    }

    /// The couplings of a digraph that start or end at one port.
    pub fn couplings_at_port(self, model: M, port: M::Port) -> Result<Vec<Coupling<M, M::Port>>, Error<M>> {
        let links = self.digraph()?.links_at_port(self.end(model)?, port);
        Ok(links.into_iter().map(|link| self.coupling(link)).collect())
    }

    /// The children that were given a priority, if that is how ties are settled.
    pub fn priority(self) -> Option<Vec<M>> {
        let wiring = self.wiring();
        let Ties::Priority(slots) = &wiring.ties else { return None };
        Some(slots.iter().filter_map(|&slot| wiring.child(slot)).collect())
    }

    /// See [`Self::list_last_first`].
    pub fn is_last_first(self) -> bool {
        self.wiring().is_last_first
    }

    /// Whether [`Model::select`] settles ties.
    pub fn selects(self) -> bool {
        self.wiring().ties == Ties::Select
    }

    #[inline]
    pub(super) fn interior(&self) -> &Interior<M> {
        self.0.node().interior.as_deref().expect("a coupled model has an interior")
    }

    pub(super) fn wiring(&self) -> Ref<'_, Wiring<M>> {
        Ref::map(self.interior().wiring.borrow(), Rc::as_ref)
    }

    pub(super) fn digraph(&self) -> Result<Ref<'_, Digraph<M>>, Error<M>> {
        let digraph = Ref::filter_map(self.wiring(), |wiring| match &wiring.layout {
            Layout::Digraph(digraph) => Some(digraph),
            Layout::Kernel { .. } => None,
        });
        digraph.map_err(|_| Error::NotADigraph { coupled: self.0 })
    }

    pub(super) fn slot(self, model: M) -> Result<Slot, Error<M>> {
        self.wiring().slot_of(model).ok_or(Error::NotAChild { coupled: self.0, model })
    }

    /// The slot of one end of a coupling.
    pub(super) fn end(self, model: M) -> Result<Slot, Error<M>> {
        if model == self.0 { Ok(BOUNDARY) } else { self.slot(model) }
    }

    pub(super) fn coupling(self, (source, from, dest, to): Link<M::Port>) -> Coupling<M, M::Port> {
        let model = |slot| self.wiring().child(slot).unwrap_or(self.0);
        Coupling { source: model(source), from, dest: model(dest), to }
    }
}
