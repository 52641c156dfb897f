//! The children of a digraph, by their slots. Slots only rise, so an array stays in order.

use super::component::Slot;

#[derive(Clone)]
pub(super) struct Children<T> {
    slots: Vec<Slot>,
    /// A child that is removed leaves a gap, until a fifth are gaps.
    children: Vec<Option<T>>,
    count: usize,
    /// How many gaps there are before the first child.
    leading_gaps: usize,
}

impl<T> Children<T> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), children: Vec::new(), count: 0, leading_gaps: 0 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    fn index_of(&self, slot: Slot) -> Option<usize> {
        // This is right unless gaps have been closed.
        let guess = slot.wrapping_sub(*self.slots.first()?) as usize;
        if self.slots.get(guess) == Some(&slot) { Some(guess) } else { self.slots.binary_search(&slot).ok() }
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&T> {
        self.children[self.index_of(slot)?].as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut T> {
        self.index_of(slot).and_then(|index| self.children[index].as_mut())
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Slot, &T)> {
        let all = self.slots[self.leading_gaps..].iter().zip(&self.children[self.leading_gaps..]);
        all.filter_map(|(&slot, child)| Some((slot, child.as_ref()?)))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.children.iter_mut().flatten()
    }

    /// Gives them the slots from `first` on, which is above all others.
    pub fn append(&mut self, first: Slot, children: impl ExactSizeIterator<Item = T>) {
        self.count += children.len();
        self.slots.extend(first..first + children.len() as Slot);
        self.children.extend(children.map(Some));
    }

    pub fn remove(&mut self, slot: Slot) -> Option<T> {
        let old = self.index_of(slot).and_then(|index| self.children[index].take())?;
        self.count -= 1;
        self.leading_gaps += self.children[self.leading_gaps..].iter().take_while(|child| child.is_none()).count();
        if self.children.len() > self.count + self.count / 4 {
            self.slots = self.iter().map(|(slot, _)| slot).collect();
            self.children.retain(Option::is_some);
            self.leading_gaps = 0;
        }
        Some(old)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn they_behave_as_an_ordered_map_does() {
        let (mut children, mut map, mut random) = (Children::new(), BTreeMap::new(), Pcg64Mcg::seed_from_u64(1));
        for slot in 1..2000 {
            children.append(slot, [slot].into_iter());
            map.insert(slot, slot);
            for _ in 0..random.random_range(0..9) {
                let other = slot.saturating_sub(random.random_range(0..20));
                assert_eq!(children.remove(other), map.remove(&other));
                assert_eq!(
                    children.get_mut(other + 1).map(std::mem::take),
                    map.get_mut(&(other + 1)).map(std::mem::take)
                );
            }
            assert_eq!((children.len(), children.get(slot)), (map.len(), map.get(&slot)));
            assert!(children.iter().eq(map.iter().map(|(&slot, child)| (slot, child))));
        }
    }
}
