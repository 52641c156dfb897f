//! The links that start at one child of a digraph, or at its own inputs.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::slice;

use super::component::Slot;

/// The source's port, the destination's slot and port, and the number of the declaration.
pub(super) type Branch<P> = (P, Slot, P, u32);

/// An insertion into a sorted array moves at most so many.
const MOST_IN_ARRAY: usize = 1024;

/// They are sorted. Most children have one or none, which need no allocation.
#[derive(Clone)]
pub(super) enum Outgoing<P> {
    One(Branch<P>),
    Few(Vec<Branch<P>>),
    #[allow(clippy::box_collection, reason = "it keeps the other two small")]
    Many(Box<BTreeSet<Branch<P>>>),
}

impl<P: Copy + Ord> Outgoing<P> {
    pub const NONE: Self = Self::Few(Vec::new());

    #[inline]
    fn parts(&self) -> (&[Branch<P>], Option<&BTreeSet<Branch<P>>>) {
        match self {
            Self::One(branch) => (slice::from_ref(branch), None),
            Self::Few(branches) => (branches, None),
            Self::Many(branches) => (&[], Some(branches)),
        }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Branch<P>> {
        let (array, tree) = self.parts();
        array.iter().chain(tree.into_iter().flatten()).copied()
    }

    #[inline]
    fn starting_at(&self, least: Branch<P>) -> impl Iterator<Item = Branch<P>> {
        let (array, tree) = self.parts();
        let later = &array[array.partition_point(|branch| *branch < least)..];
        later.iter().chain(tree.into_iter().flat_map(move |tree| tree.range(least..))).copied()
    }

    #[cold]
    fn gathered_at_port(&self, port: P) -> Vec<Branch<P>> {
        // No child has slot 0.
        self.starting_at((port, 0, port, 0)).take_while(|branch| branch.0 == port).collect()
    }

    #[inline(always)]
    pub fn at_port(&self, port: P) -> Cow<'_, [Branch<P>]> {
        let (array, None) = self.parts() else { return self.gathered_at_port(port).into() };
        let later = &array[array.partition_point(|branch| branch.0 < port)..];
        later[..later.partition_point(|branch| branch.0 == port)].into()
    }

    /// As [`Self::iter`], but quicker.
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(&Branch<P>)) {
        let (array, tree) = self.parts();
        array.iter().for_each(&mut visit);
        tree.inspect(|tree| tree.iter().for_each(visit));
    }

    /// The number of the link's declaration, if there is such a link.
    pub fn number_of(&self, from: P, dest: Slot, to: P) -> Option<u32> {
        let next = self.starting_at((from, dest, to, 0)).next()?;
        ((next.0, next.1, next.2) == (from, dest, to)).then_some(next.3)
    }

    /// Changes nothing if there is such a link, with any number. Returns whether it is new.
    pub fn insert(&mut self, new @ (from, dest, to, _): Branch<P>) -> bool {
        let is_last = self.parts().0.last().is_some_and(|last| (last.0, last.1, last.2) < (from, dest, to));
        if !is_last && self.number_of(from, dest, to).is_some() {
            return false;
        }
        match self {
            Self::One(only) => *self = Self::Few(vec![new.min(*only), new.max(*only)]),
            Self::Few(branches) if branches.is_empty() => *self = Self::One(new),
            Self::Few(branches) if branches.len() == MOST_IN_ARRAY => {
                *self = Self::Many(Box::new(branches.iter().copied().chain([new]).collect()));
            }
            Self::Few(branches) if is_last => branches.push(new),
            Self::Few(branches) => branches.insert(branches.partition_point(|branch| *branch < new), new),
            Self::Many(branches) => drop(branches.insert(new)),
        }
        true
    }

    pub fn remove(&mut self, from: P, dest: Slot, to: P) {
        let Some(number) = self.number_of(from, dest, to) else { return };
        let old = (from, dest, to, number);
        match self {
            Self::One(_) => *self = Self::NONE,
            Self::Few(branches) => drop(branches.remove(branches.partition_point(|branch| *branch < old))),
            Self::Many(branches) => drop(branches.remove(&old)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn they_behave_as_an_ordered_map_does_at_any_size() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        for (ports, slots) in [(1, 2), (2, 5), (3, 600)] {
            let (mut outgoing, mut map) = (Outgoing::NONE, BTreeMap::new());
            for number in 0..4000 {
                let mut draw = |bound: u32| random.random_range(0..bound);
                let key @ (from, dest, to) = (draw(ports), 1 + draw(slots), draw(ports));
                if draw(3) == 0 {
                    outgoing.remove(from, dest, to);
                    map.remove(&key);
                } else {
                    assert_eq!(outgoing.insert((from, dest, to, number)), *map.entry(key).or_insert(number) == number);
                }
                assert_eq!(outgoing.number_of(from, dest, to), map.get(&key).copied());
            }
            let expected = map.iter().map(|(&(from, dest, to), &number)| (from, dest, to, number));
            assert!(outgoing.iter().eq(expected.clone()));
            assert!(outgoing.at_port(ports - 1).iter().copied().eq(expected.filter(|branch| branch.0 == ports - 1)));
            assert_eq!(matches!(outgoing, Outgoing::Many(_)), slots == 600);
        }
    }
}
