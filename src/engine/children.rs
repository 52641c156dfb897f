//! The children of a digraph, by their slots. Slots only rise, so an array stays in order.

use super::component::Slot;

#[derive(Clone)]
pub(super) struct Children<M> {
    slots: Vec<Slot>,
    /// A child that is removed leaves a gap, until half are gaps.
    models: Vec<Option<M>>,
    count: usize,
    /// How many gaps there are before the first child.
    leading_gaps: usize,
}

impl<M: Copy> Children<M> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), models: Vec::new(), count: 0, leading_gaps: 0 }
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
    pub fn get(&self, slot: Slot) -> Option<M> {
        self.models[self.index_of(slot)?]
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Slot, M)> {
        let all = self.slots[self.leading_gaps..].iter().zip(&self.models[self.leading_gaps..]);
        all.filter_map(|(&slot, &model)| Some((slot, model?)))
    }

    pub fn models_mut(&mut self) -> impl Iterator<Item = &mut M> {
        self.models.iter_mut().flatten()
    }

    /// Gives them the slots from `first` on, which is above all others.
    pub fn append(&mut self, first: Slot, models: &[M]) {
        self.slots.extend(first..first + models.len() as Slot);
        self.models.extend(models.iter().copied().map(Some));
        self.count += models.len();
    }

    /// Returns the child that had the slot. If none had, nothing changes.
    pub fn replace(&mut self, slot: Slot, new: M) -> Option<M> {
        let index = self.index_of(slot)?;
        self.models[index].as_mut().map(|old| std::mem::replace(old, new))
    }

    pub fn remove(&mut self, slot: Slot) -> Option<M> {
        let index = self.index_of(slot)?;
        let old = self.models[index].take()?;
        self.count -= 1;
        self.leading_gaps += self.models[self.leading_gaps..].iter().take_while(|model| model.is_none()).count();
        if self.models.len() > 2 * self.count {
            (self.slots, self.models) = self.iter().map(|(slot, model)| (slot, Some(model))).unzip();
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
            children.append(slot, &[slot]);
            map.insert(slot, slot);
            for _ in 0..random.random_range(0..9) {
                let other = slot.saturating_sub(random.random_range(0..20));
                assert_eq!(children.remove(other), map.remove(&other));
                assert_eq!(children.replace(other + 1, 0), map.get_mut(&(other + 1)).map(std::mem::take));
            }
            assert_eq!((children.len(), children.get(slot)), (map.len(), map.get(&slot).copied()));
            assert!(children.iter().eq(map.iter().map(|(&slot, &model)| (slot, model))));
        }
    }
}
