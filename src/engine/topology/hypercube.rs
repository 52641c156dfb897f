//! Members at the corners of a cube. A member's index, in binary, is its position.

use super::error::{MAX_MEMBERS, RuleError, check_dimension};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hypercube {
    /// Unknown until there are members.
    pub dimension: Option<usize>,
    /// A member influences its neighbours along so many axes, from the first. The default is all of them.
    pub influencees: Option<usize>,
}

impl Hypercube {
    pub(super) fn places(&self) -> usize {
        self.dimension.map_or(0, |dimension| 1 << dimension.min(usize::BITS as usize - 1))
    }

    pub(super) fn check<'a>(&self, offsets: impl Iterator<Item = &'a [i64]>) -> Result<(), RuleError> {
        if self.places() > MAX_MEMBERS {
            return Err(RuleError::TooManyMembers);
        }
        if let (Some(dimension), Some(influencees)) = (self.dimension, self.influencees)
            && influencees > dimension
        {
            return Err(RuleError::TooManyInfluencees { influencees, dimension });
        }
        for offset in offsets {
            check_dimension(offset, self.dimension.unwrap_or(offset.len()))?;
            match offset.iter().filter(|&&x| x != 0).collect::<Vec<_>>()[..] {
                [1] => {}
                [] => return Err(RuleError::ZeroOffset),
                _ => return Err(RuleError::NotANeighbour { offset: offset.to_vec() }),
            }
        }
        Ok(())
    }

    pub(super) fn position(&self, member: usize) -> Vec<i64> {
        (0..self.dimension.unwrap_or(0)).rev().map(|bit| (member >> bit & 1) as i64).collect()
    }

    pub(super) fn member_at(&self, position: &[i64]) -> Result<Option<usize>, RuleError> {
        let Some(dimension) = self.dimension else { return Ok(None) };
        check_dimension(position, dimension)?;
        Ok(position.iter().try_fold(0, |index, &x| matches!(x, 0 | 1).then(|| 2 * index + x as usize)))
    }

    /// Each axis of influence, with the neighbour along it.
    #[inline]
    pub(super) fn neighbours(&self, member: usize) -> impl Iterator<Item = (usize, usize)> {
        let dimension = self.dimension.unwrap_or(0);
        (0..self.influencees.unwrap_or(dimension)).map(move |axis| (axis, member ^ (1 << (dimension - 1 - axis))))
    }
}
