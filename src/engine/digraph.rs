//! Children and couplings that are stored one by one.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::children::Children;
use super::component::{BOUNDARY, Component, Slot};
use super::outgoing::Outgoing;

/// Source slot and port, destination slot and port.
pub(super) type Link<P> = (Slot, P, Slot, P);

fn reversed<P>((source, from, dest, to): Link<P>) -> Link<P> {
    (dest, to, source, from)
}

/// Sorts just before every link from this port, since no child has slot 0.
fn before<P: Copy>(slot: Slot, port: P) -> Link<P> {
    (slot, port, 0, port)
}

#[derive(Clone)]
struct Child<M: Component> {
    model: M,
    links: Outgoing<M::Port>,
}

#[derive(Clone)]
pub(super) struct Digraph<M: Component> {
    children: Children<Child<M>>,
    /// Built on first need.
    names: OnceCell<FxHashMap<M::Name, Slot>>,
    input_links: Outgoing<M::Port>,
    /// The links reversed. Most digraphs never lose a child, so this is built on first need.
    incoming: OnceCell<BTreeSet<Link<M::Port>>>,
    next_slot: Slot,
    next_link: u32,
}

impl<M: Component> Digraph<M> {
    pub fn new() -> Self {
        Self {
            children: Children::new(),
            names: OnceCell::new(),
            input_links: Outgoing::NONE,
            incoming: OnceCell::new(),
            next_slot: 1,
            next_link: 0,
        }
    }

    pub fn child_count(&self) -> usize {
        self.children.len()
    }

    #[inline]
    pub fn child(&self, slot: Slot) -> Option<M> {
        self.children.get(slot).map(|child| child.model)
    }

    #[inline]
    pub fn children(&self) -> impl Iterator<Item = (Slot, M)> {
        self.children.iter().map(|(slot, child)| (slot, child.model))
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut M> {
        self.children.iter_mut().map(|child| &mut child.model)
    }

    pub fn named(&self, name: M::Name) -> Option<Slot> {
        let names = self.names.get_or_init(|| self.children().map(|(slot, child)| (child.name(), slot)).collect());
        names.get(&name).copied()
    }

    /// Whether there are numbers left for so many more children and for a link.
    pub fn has_room(&self, children: usize) -> bool {
        children < (BOUNDARY - self.next_slot) as usize && self.next_link < u32::MAX
    }

    /// Gives the children consecutive slots, and returns the first.
    pub fn append(&mut self, children: &[M]) -> Slot {
        let first = self.next_slot;
        if let Some(names) = self.names.get_mut() {
            names.extend(children.iter().map(|child| child.name()).zip(first..));
        }
        self.children.append(first, children.iter().map(|&model| Child { model, links: Outgoing::NONE }));
        self.next_slot += children.len() as Slot;
        first
    }

    /// Replaces all children. Returns the first slot, and the new slots of the children that stay and keep their links.
    pub fn refill(&mut self, children: &[M]) -> (Slot, FxHashMap<Slot, Slot>) {
        let old = std::mem::replace(self, Self { next_slot: self.next_slot, next_link: self.next_link, ..Self::new() });
        let first = self.append(children);
        let stays = |(slot, child): (Slot, M)| {
            self.named(child.name()).filter(|&new| self.child(new) == Some(child)).map(|new| (slot, new))
        };
        let moved: FxHashMap<_, _> = old.children().filter_map(stays).chain([(BOUNDARY, BOUNDARY)]).collect();
        for ((source, from, dest, to), number) in old.numbered_links() {
            if let Some((&source, &dest)) = moved.get(&source).zip(moved.get(&dest)) {
                self.outgoing_mut(source).insert((from, dest, to, number));
            }
        }
        (first, moved)
    }

    pub fn replace(&mut self, slot: Slot, new: M) {
        let old = self.children.get_mut(slot).map(|child| std::mem::replace(&mut child.model, new));
        if let Some((old, names)) = old.zip(self.names.get_mut()) {
            names.remove(&old.name());
            names.insert(new.name(), slot);
        }
    }

    pub fn remove(&mut self, slot: Slot) {
        for link in self.links_at(slot) {
            self.unlink(link);
        }
        if let Some((old, names)) = self.children.remove(slot).zip(self.names.get_mut()) {
            names.remove(&old.model.name());
        }
    }

    #[inline]
    fn outgoing(&self, source: Slot) -> Option<&Outgoing<M::Port>> {
        if source == BOUNDARY { Some(&self.input_links) } else { self.children.get(source).map(|child| &child.links) }
    }

    fn outgoing_mut(&mut self, source: Slot) -> &mut Outgoing<M::Port> {
        match source {
            BOUNDARY => &mut self.input_links,
            _ => &mut self.children.get_mut(source).expect("a link starts at a child").links,
        }
    }

    fn sources(&self) -> impl Iterator<Item = (Slot, &Outgoing<M::Port>)> {
        self.children.iter().map(|(slot, child)| (slot, &child.links)).chain([(BOUNDARY, &self.input_links)])
    }

    /// Each with the number of its declaration.
    fn numbered_links(&self) -> impl Iterator<Item = (Link<M::Port>, u32)> {
        self.sources().flat_map(|(source, links)| {
            links.iter().map(move |(from, dest, to, number)| ((source, from, dest, to), number))
        })
    }

    fn number_of(&self, (source, from, dest, to): Link<M::Port>) -> Option<u32> {
        self.outgoing(source)?.number_of(from, dest, to)
    }

    /// Every port of a link, at least once.
    pub fn each_port(&self, mut visit: impl FnMut(M::Port)) {
        let mut last = None;
        self.sources().for_each(|(_, links)| {
            links.each(|&(from, _, to, _)| {
                if last.replace((from, to)) != Some((from, to)) {
                    visit(from);
                    visit(to);
                }
            });
        });
    }

    pub fn has_link(&self, link: Link<M::Port>) -> bool {
        self.number_of(link).is_some()
    }

    /// Returns whether the link is new.
    pub fn link(&mut self, link @ (source, from, dest, to): Link<M::Port>) -> bool {
        let number = self.next_link;
        if !self.outgoing_mut(source).insert((from, dest, to, number)) {
            return false;
        }
        self.next_link += 1;
        if let Some(incoming) = self.incoming.get_mut() {
            incoming.insert(reversed(link));
        }
        true
    }

    pub fn unlink(&mut self, link @ (source, from, dest, to): Link<M::Port>) {
        self.outgoing_mut(source).remove(from, dest, to);
        if let Some(incoming) = self.incoming.get_mut() {
            incoming.remove(&reversed(link));
        }
    }

    /// The destinations of one port, in the order of declaration.
    #[inline]
    pub fn each_destination(&self, source: Slot, port: M::Port, mut visit: impl FnMut(Slot, M::Port)) {
        let Some(links) = self.outgoing(source) else { return };
        let mut found = links.at_port(port);
        if !found.is_sorted_by_key(|&(.., number)| number) {
            found.to_mut().sort_unstable_by_key(|&(.., number)| number);
        }
        found.iter().for_each(|&(_, dest, to, _)| visit(dest, to));
    }

    /// The links that start at `slot`, in the order of declaration.
    pub fn links_from(&self, slot: Slot) -> Vec<Link<M::Port>> {
        let branches = self.outgoing(slot).into_iter().flat_map(Outgoing::iter);
        self.declared(branches.map(|(from, dest, to, _)| (slot, from, dest, to)).collect())
    }

    /// The links that start or end at `slot`.
    pub fn links_at(&self, slot: Slot) -> Vec<Link<M::Port>> {
        let (mut links, incoming) = (self.links_from(slot), self.incoming());
        // Ports have no least value, so this starts from any port and looks both ways.
        if let Some(key) = incoming.first().map(|link| before(slot, link.1)) {
            let at_slot = |link: &&Link<M::Port>| link.0 == slot;
            let (below, above) =
                (incoming.range(..key).rev().take_while(at_slot), incoming.range(key..).take_while(at_slot));
            links.extend(below.chain(above).copied().map(reversed));
        }
        links
    }

    /// The links that start or end at one port.
    pub fn links_at_port(&self, slot: Slot, port: M::Port) -> Vec<Link<M::Port>> {
        let branches = self.outgoing(slot).map(|links| links.at_port(port)).unwrap_or_default();
        let from = branches.iter().map(|&(from, dest, to, _)| (slot, from, dest, to));
        let at_port = |link: &Link<M::Port>| (link.0, link.1) == (slot, port);
        let to = self.incoming().range(before(slot, port)..).copied().take_while(at_port).map(reversed);
        self.declared(from.chain(to).collect())
    }

    fn incoming(&self) -> &BTreeSet<Link<M::Port>> {
        self.incoming.get_or_init(|| self.numbered_links().map(|(link, _)| reversed(link)).collect())
    }

    /// All links, in the order of declaration.
    pub fn links(&self) -> Vec<Link<M::Port>> {
        self.declared(self.numbered_links().map(|(link, _)| link).collect())
    }

    fn declared(&self, mut links: Vec<Link<M::Port>>) -> Vec<Link<M::Port>> {
        links.sort_by_cached_key(|&link| self.number_of(link));
        links
    }
}
