//! Children and couplings that are stored one by one.

use std::cell::OnceCell;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::children::Children;
use super::component::{BOUNDARY, Component, Slot};

/// Source slot and port, destination slot and port.
pub(super) type Link<P> = (Slot, P, Slot, P);

fn reversed<P>((source, from, dest, to): Link<P>) -> Link<P> {
    (dest, to, source, from)
}

/// Sorts just before every link from this port, since no child has slot 0.
fn before<P: Copy>(slot: Slot, port: P) -> Link<P> {
    (slot, port, 0, port)
}

/// The links at `slot`, given those of an ordered collection on either side of some key with that slot.
fn around<'a, P: Copy + 'a>(
    slot: Slot,
    below: impl DoubleEndedIterator<Item = &'a Link<P>>,
    above: impl Iterator<Item = &'a Link<P>>,
) -> impl Iterator<Item = Link<P>> {
    let at_slot = move |link: &&Link<P>| link.0 == slot;
    below.rev().take_while(at_slot).chain(above.take_while(at_slot)).copied()
}

#[derive(Clone)]
pub(super) struct Digraph<M: Component> {
    pub children: Children<M>,
    names: FxHashMap<M::Name, Slot>,
    /// Each link has the number of its declaration.
    links: BTreeMap<Link<M::Port>, u32>,
    /// The links reversed. Most digraphs never lose a child, so this is built on first need.
    incoming: OnceCell<BTreeSet<Link<M::Port>>>,
    next_slot: Slot,
    next_link: u32,
}

impl<M: Component> Digraph<M> {
    /// Every port of a link, at least once.
    pub fn each_port(&self, mut visit: impl FnMut(M::Port)) {
        let mut last = None;
        for &(_, from, _, to) in self.links.keys() {
            if last.replace((from, to)) != Some((from, to)) {
                visit(from);
                visit(to);
            }
        }
    }

    pub fn new() -> Self {
        let (names, links) = Default::default();
        Self { children: Children::new(), names, links, incoming: OnceCell::new(), next_slot: 1, next_link: 0 }
    }

    pub fn named(&self, name: M::Name) -> Option<Slot> {
        self.names.get(&name).copied()
    }

    /// Whether there are numbers left for so many more children and for a link.
    pub fn has_room(&self, children: usize) -> bool {
        children < (BOUNDARY - self.next_slot) as usize && self.next_link < u32::MAX
    }

    /// Gives the children consecutive slots, and returns the first.
    pub fn append(&mut self, children: &[M]) -> Slot {
        let first = self.next_slot;
        self.names.extend(children.iter().map(|child| child.name()).zip(first..));
        self.children.append(first, children);
        self.next_slot += children.len() as Slot;
        first
    }

    /// Replaces all children. Returns the first slot, and the new slots of the children that stay and keep their links.
    pub fn refill(&mut self, children: &[M]) -> (Slot, FxHashMap<Slot, Slot>) {
        let old = std::mem::replace(self, Self { next_slot: self.next_slot, next_link: self.next_link, ..Self::new() });
        let first = self.append(children);
        let stays = |(slot, child): (Slot, M)| {
            self.named(child.name()).filter(|&new| self.children.get(new) == Some(child)).map(|new| (slot, new))
        };
        let moved: FxHashMap<_, _> = old.children.iter().filter_map(stays).chain([(BOUNDARY, BOUNDARY)]).collect();
        let kept = |((source, from, dest, to), number): (Link<M::Port>, u32)| {
            Some(((*moved.get(&source)?, from, *moved.get(&dest)?, to), number))
        };
        self.links = old.links.into_iter().filter_map(kept).collect();
        (first, moved)
    }

    pub fn replace(&mut self, slot: Slot, new: M) {
        if let Some(old) = self.children.replace(slot, new) {
            self.names.remove(&old.name());
        }
        self.names.insert(new.name(), slot);
    }

    pub fn remove(&mut self, slot: Slot) {
        for link in self.links_at(slot) {
            self.unlink(link);
        }
        if let Some(old) = self.children.remove(slot) {
            self.names.remove(&old.name());
        }
    }

    pub fn has_link(&self, link: Link<M::Port>) -> bool {
        self.links.contains_key(&link)
    }

    /// Returns whether the link is new.
    pub fn link(&mut self, link: Link<M::Port>) -> bool {
        let Entry::Vacant(entry) = self.links.entry(link) else { return false };
        entry.insert(self.next_link);
        self.next_link += 1;
        if let Some(incoming) = self.incoming.get_mut() {
            incoming.insert(reversed(link));
        }
        true
    }

    pub fn unlink(&mut self, link: Link<M::Port>) {
        self.links.remove(&link);
        if let Some(incoming) = self.incoming.get_mut() {
            incoming.remove(&reversed(link));
        }
    }

    /// The destinations of one port, in the order of declaration.
    pub fn each_destination(&self, source: Slot, port: M::Port, mut visit: impl FnMut(Slot, M::Port)) {
        let links = self.links.range(before(source, port)..);
        let mut found: SmallVec<[_; 8]> = links
            .take_while(|(link, _)| (link.0, link.1) == (source, port))
            .map(|(&(_, _, dest, to), &number)| (number, dest, to))
            .collect();
        found.sort_unstable_by_key(|&(number, ..)| number);
        found.into_iter().for_each(|(_, dest, to)| visit(dest, to));
    }

    /// The links that start at `slot`, in the order of declaration.
    pub fn links_from(&self, slot: Slot) -> Vec<Link<M::Port>> {
        let Some(key) = self.some_key(slot) else { return Vec::new() };
        let (below, above) = (self.links.range(..key), self.links.range(key..));
        self.declared(around(slot, below.map(|(link, _)| link), above.map(|(link, _)| link)).collect())
    }

    /// The links that start or end at `slot`.
    pub fn links_at(&self, slot: Slot) -> Vec<Link<M::Port>> {
        let Some(key) = self.some_key(slot) else { return Vec::new() };
        let mut links = self.links_from(slot);
        let incoming = self.incoming();
        links.extend(around(slot, incoming.range(..key), incoming.range(key..)).map(reversed));
        links
    }

    /// The links that start or end at one port.
    pub fn links_at_port(&self, slot: Slot, port: M::Port) -> Vec<Link<M::Port>> {
        let at_port = |link: &Link<M::Port>| (link.0, link.1) == (slot, port);
        let from = self.links.range(before(slot, port)..).map(|(&link, _)| link).take_while(at_port);
        let to = self.incoming().range(before(slot, port)..).copied().take_while(at_port).map(reversed);
        self.declared(from.chain(to).collect())
    }

    fn incoming(&self) -> &BTreeSet<Link<M::Port>> {
        self.incoming.get_or_init(|| self.links.keys().copied().map(reversed).collect())
    }

    /// All links, in the order of declaration.
    pub fn links(&self) -> Vec<Link<M::Port>> {
        self.declared(self.links.keys().copied().collect())
    }

    fn declared(&self, mut links: Vec<Link<M::Port>>) -> Vec<Link<M::Port>> {
        links.sort_by_cached_key(|link| self.links[link]);
        links
    }

    /// Ports have no least value, so a search by slot starts from any port and looks both ways.
    fn some_key(&self, slot: Slot) -> Option<Link<M::Port>> {
        self.links.keys().next().map(|link| before(slot, link.1))
    }
}
