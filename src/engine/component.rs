//! What the engine's containers need of a model.
//!
//! A node or a run holds the containers, and `Model` names both. So the containers ask for this trait instead, which
//! every `Model` has.

use std::cell::Cell;
use std::hash::Hash;

/// A child's number within its parent. Child order is the order of slots.
pub(super) type Slot = u32;

/// The slot of the coupled model itself, as an end of a coupling.
pub(super) const BOUNDARY: Slot = Slot::MAX;

/// A handle to a model, with the fields of its node that the containers read and keep up.
pub(super) trait Component: Copy + Eq {
    type Name: Copy + Eq + Hash;
    type Port: Copy + Ord + Hash;
    type Value: Clone;

    fn name(self) -> Self::Name;

    /// Its slot in the parent that its node names.
    fn slot(&self) -> Slot;

    /// Its first label in preorder.
    fn order_label(&self) -> u64;

    /// Its first label in the order of ties.
    fn tie_label(&self) -> u64;

    fn agenda_place(&self) -> &Cell<u32>;

    fn bag_index(&self) -> &Cell<u32>;

    fn bag_room(&self) -> &Cell<u8>;
}
