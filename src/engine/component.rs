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

/// Where the next content for a model goes in a parallel step: an index, two flags, and how much room is left. One word
/// makes posting a load and a store.
#[derive(Clone, Copy, Default)]
pub(super) struct BagCursor(pub u32);

impl BagCursor {
    /// The most room that a bag is given in advance.
    pub const MOST_ROOM: usize = (1 << 6) - 1;
    const IS_OPEN: u32 = 1 << 6;
    const IS_IMMINENT: u32 = 1 << 7;
    const INDEX_SHIFT: u32 = 8;
    /// Every index is below this.
    pub const REACH: usize = (u32::MAX >> Self::INDEX_SHIFT) as usize;

    #[inline(always)]
    pub fn new(index: u32, room: u8, is_imminent: bool) -> Self {
        Self(
            index << Self::INDEX_SHIFT | Self::IS_OPEN | (u32::from(is_imminent) * Self::IS_IMMINENT) | u32::from(room),
        )
    }

    /// Whether the model has a bag.
    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.0 & Self::IS_OPEN != 0
    }

    #[inline(always)]
    pub fn is_imminent(self) -> bool {
        self.0 & Self::IS_IMMINENT != 0
    }

    #[inline(always)]
    pub fn room_left(self) -> u32 {
        self.0 & Self::MOST_ROOM as u32
    }

    /// The index for a content, and the cursor after it, if there is room.
    #[inline(always)]
    pub fn advance(self) -> Option<(usize, Self)> {
        (self.room_left() > 0)
            .then(|| ((self.0 >> Self::INDEX_SHIFT) as usize, Self(self.0 + (1 << Self::INDEX_SHIFT) - 1)))
    }
}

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

    fn bag_cursor(&self) -> &Cell<BagCursor>;

    fn bag_room(&self) -> &Cell<u8>;
}
