//! Two orders of the models of a run, as labels with gaps: preorder, and the order in which ties are won.
//!
//! Each model owns a range of labels in both orders, of the same width, and a coupled model's range holds those of its
//! children. What is left at its end is its reserve, for children that are added later. Only when a reserve or an
//! inherited range runs out are all labels assigned again. A run with reversed ties fills each range from its end.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Labels {
    pub order: u64,
    pub tie: u64,
    pub width: u64,
}

impl Labels {
    pub fn ties(self) -> Range<u64> {
        self.tie..self.tie + self.width
    }

    /// The part that starts so far into each order.
    pub fn part(self, order: u64, tie: u64, width: u64) -> Self {
        Self { order: self.order + order, tie: self.tie + tie, width }
    }
}
