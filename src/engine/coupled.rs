//! Asking about a coupled model, and editing it.

use std::cell::Ref;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::digraph::{Digraph, Link};
use super::node::{Flag, Interior};
use super::topology::Reach;
use super::wiring::{BOUNDARY, Layout, Slot, Ties, Wiring};
use super::{Change, Error, Model, SavedWiring, Status};

/// From port `from` of `source` to port `to` of `dest`. A coupled model stands for its own external ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coupling<M, P> {
    pub source: M,
    pub from: P,
    pub dest: M,
    pub to: P,
}

/// A handle to a coupled model.
///
/// Queries see an edit at once. A run that owns the model sees it when the present step ends, or else before the next.
/// An edit costs time in proportion to what it touches, except that the wiring is copied first if it is shared with a
/// [`SavedWiring`], or if the step is still routing (in a select or an output function).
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
        self.member(0).or_else(|| self.digraph().ok()?.children.values().next().copied())
    }

    pub fn has_child(self, model: M) -> bool {
        self.wiring().slot_of(model).is_some()
    }

    /// The members of a kernel model are not found by name: see [`Self::member`].
    pub fn child_named(self, name: M::Name) -> Option<M> {
        let digraph = self.digraph().ok()?;
        digraph.named(name).map(|slot| digraph.children[&slot])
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

    /// Whether [`Model::select`] settles ties.
    pub fn selects(self) -> bool {
        self.wiring().ties == Ties::Select
    }

    /// The earliest wins a tie. Children that are left out follow in child order.
    pub fn set_priority(self, children: &[M]) -> Result<(), Error<M>> {
        let mut slots = children.iter().map(|&child| self.slot(child)).collect::<Result<Vec<_>, _>>()?;
        let mut seen = FxHashSet::default();
        slots.retain(|&slot| seen.insert(slot));
        self.set_ties(if slots.is_empty() { Ties::ChildOrder } else { Ties::Priority(slots) });
        Ok(())
    }

    /// Leaves ties to [`Model::select`], until the next [`Self::set_priority`].
    pub fn set_select(self) {
        self.set_ties(Ties::Select);
    }

    fn set_ties(self, ties: Ties) {
        if self.wiring().ties != ties {
            self.edit(|wiring| wiring.ties = ties);
            self.reorder();
            self.announce(Change::Rewired);
        }
    }

    /// Adds children to a digraph, last in child order.
    pub fn add_children(self, children: &[M]) -> Result<(), Error<M>> {
        self.check_names(children, |_| false)?;
        self.exchange(&[], children, || self.edit_digraph(|digraph| digraph.append(children)))
    }

    /// Gives a digraph these children and no others. Those that it had already keep their couplings and priority.
    pub fn set_children(self, children: &[M]) -> Result<(), Error<M>> {
        self.check_names(children, |_| true)?;
        self.exchange(&self.children(), children, || {
            let (first, moved) = self.edit_digraph(|digraph| digraph.refill(children));
            self.edit(|wiring| {
                if let Ties::Priority(slots) = &mut wiring.ties {
                    *slots = slots.iter().filter_map(|slot| moved.get(slot).copied()).collect();
                }
            });
            first
        })?;
        self.reorder();
        Ok(())
    }

    /// `new` takes the couplings of `old`, its place in child order and its priority.
    pub fn replace_child(self, old: M, new: M) -> Result<(), Error<M>> {
        let slot = self.slot(old)?;
        self.check_names(&[new], |holder| holder == slot)?;
        self.exchange(&[old], &[new], || {
            self.edit_digraph(|digraph| digraph.replace(slot, new));
            slot
        })
    }

    /// Removes a child of a digraph, with its couplings.
    pub fn remove_child(self, child: M) -> Result<(), Error<M>> {
        self.digraph()?;
        let slot = self.slot(child)?;
        self.exchange(&[child], &[], || {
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
            self.announce(Change::Linked(Coupling { source, from, dest, to }));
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
        self.announce(Change::Unlinked(self.coupling(link)));
    }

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
        self.interior().answers.take();
        old.each_child(|_, child| self.disown(child));
        saved.0.each_child(|slot, child| self.adopt(slot, child));
        Ok(())
    }

    /// Wires a new model like `original`. The `copies` stand for the original's children: they come in the same order,
    /// and in a digraph they have the same names.
    pub fn copy_wiring(self, original: &SavedWiring<M>, copies: &[M]) -> Result<(), Error<M>> {
        assert_eq!(copies.len(), original.0.len(), "each child needs one copy");
        let mut wiring = Wiring::clone(&original.0);
        match &mut wiring.layout {
            Layout::Digraph(digraph) => digraph.children.values_mut().zip(copies).for_each(|(old, new)| *old = *new),
            Layout::Kernel { members, .. } => members.copy_from_slice(copies),
        }
        self.check_acyclic(copies)?;
        self.restore(&SavedWiring(Rc::new(wiring)))
    }

    /// Refuses children whose names clash with each other, or with a child whose slot is not about to be `vacated`.
    fn check_names(self, children: &[M], vacated: impl Fn(Slot) -> bool) -> Result<(), Error<M>> {
        let digraph = self.digraph()?;
        if !digraph.has_room(children.len()) {
            return Err(Error::Exhausted { coupled: self.0 });
        }
        let mut names = FxHashSet::with_capacity_and_hasher(children.len(), Default::default());
        let mut clashes = |name| !names.insert(name) || digraph.named(name).is_some_and(|slot| !vacated(slot));
        match children.iter().find(|child| clashes(child.name())) {
            Some(&model) => Err(Error::DuplicateName { coupled: self.0, model }),
            None => Ok(()),
        }
    }

    pub(super) fn check_acyclic(self, children: &[M]) -> Result<(), Error<M>> {
        // What never was a child is inside nothing, which keeps building from the bottom up linear.
        let may_be_inside = self.0.node().is(Flag::Adopted);
        let mut seen = FxHashSet::default();
        let mut stack = Vec::new();
        for &model in children {
            stack.extend(Self::of(model));
            while let Some(inner) = stack.pop() {
                if inner == self {
                    return Err(Error::InsideItself { coupled: self.0, model });
                }
                if may_be_inside && seen.insert(inner.0.node().address()) {
                    inner.wiring().each_child(|_, child| stack.extend(Self::of(child)));
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn interior(&self) -> &Interior<M> {
        self.0.node().interior.as_deref().expect("a coupled model has an interior")
    }

    pub(super) fn wiring(&self) -> Ref<'_, Wiring<M>> {
        Ref::map(self.interior().wiring.borrow(), Rc::as_ref)
    }

    fn digraph(&self) -> Result<Ref<'_, Digraph<M>>, Error<M>> {
        let digraph = Ref::filter_map(self.wiring(), |wiring| match &wiring.layout {
            Layout::Digraph(digraph) => Some(digraph),
            Layout::Kernel { .. } => None,
        });
        digraph.map_err(|_| Error::NotADigraph { coupled: self.0 })
    }

    fn edit_digraph<T>(self, edit: impl FnOnce(&mut Digraph<M>) -> T) -> T {
        self.edit(|wiring| match &mut wiring.layout {
            Layout::Digraph(digraph) => edit(digraph),
            Layout::Kernel { .. } => unreachable!("edits are checked first"),
        })
    }

    pub(super) fn slot(self, model: M) -> Result<Slot, Error<M>> {
        self.wiring().slot_of(model).ok_or(Error::NotAChild { coupled: self.0, model })
    }

    /// The slot of one end of a coupling.
    fn end(self, model: M) -> Result<Slot, Error<M>> {
        if model == self.0 { Ok(BOUNDARY) } else { self.slot(model) }
    }

    fn coupling(self, (source, from, dest, to): Link<M::Port>) -> Coupling<M, M::Port> {
        let model = |slot| self.wiring().child(slot).unwrap_or(self.0);
        Coupling { source: model(source), from, dest: model(dest), to }
    }
}
