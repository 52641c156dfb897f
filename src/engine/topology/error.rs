//! What can be wrong with a rule.

use std::fmt;

/// The most members that a kernel model may have.
pub const MAX_MEMBERS: usize = 1 << 24;

/// What is wrong with the rule of a kernel model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RuleError {
    UpsideDown { low: i64, high: i64 },
    NoDimensions,
    WrongDimension { coordinates: Vec<i64>, dimension: usize },
    SharedPosition { position: Vec<i64> },
    ZeroOffset,
    NotANeighbour { offset: Vec<i64> },
    TooManyInfluencees { influencees: usize, dimension: usize },
    TooManyMembers,
    WrongMemberCount { given: usize, needed: usize },
    NoOffsets,
    NotCellular,
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |numbers: &[i64]| numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        match self {
            Self::UpsideDown { low, high } => write!(f, "the box is upside down: {low} is above {high}"),
            Self::NoDimensions => write!(f, "a box or a position needs at least one dimension"),
            Self::WrongDimension { coordinates, dimension } => {
                write!(f, "({}) has dimension {}, but the model has {dimension}", list(coordinates), coordinates.len())
            }
            Self::SharedPosition { position } => write!(f, "two cells cannot both be at ({})", list(position)),
            Self::ZeroOffset => write!(f, "an offset of zeros would make a member influence itself"),
            Self::NotANeighbour { offset } => {
                write!(f, "({}) is no neighbour in a hypercube: it needs one 1, and zeros elsewhere", list(offset))
            }
            Self::TooManyInfluencees { influencees, dimension } => {
                write!(f, "num-infl {influencees} is above the dimension, {dimension}")
            }
            Self::TooManyMembers => write!(f, "too many members: the limit is {MAX_MEMBERS}"),
            Self::WrongMemberCount { given, needed } => write!(f, "the rule needs {needed} members, not {given}"),
            Self::NoOffsets => write!(f, "only hypercube and cellular models have port pairs for one offset"),
            Self::NotCellular => write!(f, "only cellular models have cells"),
        }
    }
}

impl std::error::Error for RuleError {}

pub(super) fn check_dimension(coordinates: &[i64], dimension: usize) -> Result<(), RuleError> {
    if coordinates.len() == dimension {
        Ok(())
    } else {
        Err(RuleError::WrongDimension { coordinates: coordinates.to_vec(), dimension })
    }
}
