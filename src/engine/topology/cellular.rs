//! Members at the points of a lattice of any dimension.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::error::{MAX_MEMBERS, RuleError, check_dimension};
use super::reach::Reach;

type Position = SmallVec<[i64; 3]>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cellular {
    pub cells: Cells,
    /// A cell influences those at its own position plus each of these.
    pub offsets: Vec<Vec<i64>>,
    /// A missing cell is made when a content is routed to it.
    pub variable: bool,
    /// Opposite edges of the box are joined, unless the space is variable.
    pub wrap: bool,
}

/// The positions that have a cell, in member order: all of a box, last coordinate fastest, and then those added later.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells {
    axes: Vec<Axis>,
    in_box: usize,
    outside: IndexSet<Position, FxBuildHasher>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Axis {
    low: i64,
    len: u32,
}

impl Axis {
    /// How far `x` lies from the low edge, if it is within the box.
    #[inline]
    fn depth(self, x: i64) -> Option<usize> {
        let depth = x.wrapping_sub(self.low) as u64;
        (depth < u64::from(self.len)).then_some(depth as usize)
    }

    #[inline]
    fn wrapped(self, x: i64, offset: i64) -> i64 {
        let len = i64::from(self.len);
        let inside = x.checked_add(offset).filter(|&sum| self.depth(sum).is_some());
        inside.unwrap_or_else(|| self.low + (x - self.low + offset.rem_euclid(len)) % len)
    }
}

impl Cells {
    /// A box, from the least and the greatest coordinate on each axis.
    pub fn in_box(bounds: &[(i64, i64)]) -> Result<Self, RuleError> {
        if bounds.is_empty() {
            return Err(RuleError::NoDimensions);
        }
        let mut cells = Self { in_box: 1, ..Self::default() };
        for &(low, high) in bounds {
            if low > high {
                return Err(RuleError::UpsideDown { low, high });
            }
            let len = usize::try_from(high.abs_diff(low)).unwrap_or(usize::MAX).saturating_add(1);
            cells.in_box = cells.in_box.saturating_mul(len);
            cells.axes.push(Axis { low, len: len as u32 });
        }
        if cells.in_box > MAX_MEMBERS { Err(RuleError::TooManyMembers) } else { Ok(cells) }
    }

    /// Cells at these positions, and no box.
    pub fn at(positions: &[Vec<i64>]) -> Result<Self, RuleError> {
        Self::default().with(positions)
    }

    /// With more cells, at positions that have none.
    pub fn with(mut self, positions: &[Vec<i64>]) -> Result<Self, RuleError> {
        for position in positions {
            check_dimension(position, self.dimension().unwrap_or(position.len()))?;
            if position.is_empty() {
                return Err(RuleError::NoDimensions);
            } else if self.index(position).is_some() {
                return Err(RuleError::SharedPosition { position: position.clone() });
            }
            self.push(position);
        }
        Ok(self)
    }

    /// The positions that are not in the box, in member order.
    pub fn outside_box(&self) -> impl Iterator<Item = &[i64]> {
        self.outside.iter().map(Position::as_slice)
    }

    /// The box, as it was given.
    pub fn bounds(&self) -> Vec<(i64, i64)> {
        self.axes.iter().map(|axis| (axis.low, axis.low + i64::from(axis.len - 1))).collect()
    }

    pub fn len(&self) -> usize {
        self.in_box + self.outside.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The positions, in member order.
    pub fn positions(&self) -> impl Iterator<Item = Vec<i64>> {
        (0..self.len()).map(|member| self.position(member).to_vec())
    }

    fn dimension(&self) -> Option<usize> {
        if self.in_box > 0 { Some(self.axes.len()) } else { self.outside.first().map(Position::len) }
    }

    #[inline]
    pub(super) fn position(&self, member: usize) -> Position {
        if member >= self.in_box {
            return self.outside[member - self.in_box].clone();
        }
        let mut position: Position = smallvec![0; self.axes.len()];
        let mut rest = member as u32;
        for (x, axis) in position.iter_mut().zip(&self.axes).rev() {
            *x = axis.low + i64::from(rest % axis.len);
            rest /= axis.len;
        }
        position
    }

    #[inline]
    pub(super) fn index(&self, position: &[i64]) -> Option<usize> {
        let mut axes = self.axes.iter().zip(position);
        let in_box = axes.try_fold(0, |index, (axis, &x)| Some(index * axis.len as usize + axis.depth(x)?));
        in_box.filter(|_| self.in_box > 0).or_else(|| Some(self.in_box + self.outside.get_index_of(position)?))
    }

    /// Adds a position that has no cell yet.
    pub(in crate::engine) fn push(&mut self, position: &[i64]) {
        self.outside.insert(Position::from_slice(position));
    }
}

impl Cellular {
    pub(super) fn dimension(&self) -> Option<usize> {
        self.cells.dimension().or(self.offsets.first().map(Vec::len))
    }

    pub(super) fn check<'a>(&'a self, paired: impl Iterator<Item = &'a [i64]>) -> Result<(), RuleError> {
        for offset in self.offsets.iter().map(Vec::as_slice).chain(paired) {
            self.check_position(offset)?;
            if offset.iter().all(|&x| x == 0) {
                return Err(RuleError::ZeroOffset);
            }
        }
        Ok(())
    }

    pub(super) fn check_position(&self, position: &[i64]) -> Result<(), RuleError> {
        match self.dimension() {
            Some(dimension) if dimension > 0 => check_dimension(position, dimension),
            _ if position.is_empty() => Err(RuleError::NoDimensions),
            _ => Ok(()),
        }
    }

    pub(super) fn origin(&self, visit: impl FnOnce(Reach<'_>)) {
        if let Some(dimension) = self.dimension()
            && let Some(reach) = self.reach(&vec![0; dimension])
        {
            visit(reach);
        }
    }

    /// Each influencee of a cell, with the offset that leads to it.
    #[inline]
    pub(super) fn each_neighbour(&self, member: usize, mut visit: impl FnMut(Reach<'_>, &[i64])) {
        let home = self.cells.position(member);
        let mut there = home.clone();
        let (home, there) = (home.as_slice(), there.as_mut_slice());
        let wraps = self.wrap && !self.variable && member < self.cells.in_box;
        'offsets: for offset in &self.offsets {
            for (axis, (x, (&from, &by))) in there.iter_mut().zip(home.iter().zip(offset)).enumerate() {
                let moved = if wraps { Some(self.cells.axes[axis].wrapped(from, by)) } else { from.checked_add(by) };
                let Some(moved) = moved else { continue 'offsets };
                *x = moved;
            }
            match self.reach(there) {
                Some(Reach::Member(other)) if other == member => {}
                Some(reach) => visit(reach, offset),
                None => {}
            }
        }
    }

    #[inline]
    fn reach<'a>(&self, position: &'a [i64]) -> Option<Reach<'a>> {
        self.cells.index(position).map(Reach::Member).or(self.variable.then_some(Reach::Missing(position)))
    }
}
