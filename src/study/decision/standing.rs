//! How a combination stands in a race, and what an interval proves about that.

use super::samples::RUNS_TO_TRUST_A_CONSTANT;
use crate::statistics::Estimate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Best,
    Tied,
    Worse,
    Infeasible,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["best", "tied", "worse", "infeasible"][self as usize]
    }
}

/// What was not settled when the budget ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    MeetsLimits,
    IsBetter,
}

pub struct Standing {
    pub combination: usize,
    pub replications: usize,
    /// Of the goal. There is none if the sample is spoiled.
    pub estimate: Option<Estimate>,
    /// Of the second goal, if there are two.
    pub second: Option<Estimate>,
    /// With one goal: that less the best's, on the replications that both have.
    pub difference: Option<Estimate>,
    pub verdict: Verdict,
    pub doubt: Option<Doubt>,
}

/// Ordered so that the greatest among a combination's limits holds for all of them together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feasibility {
    Met,
    SeemsMet,
    SeemsBroken,
    Broken,
}

/// Where a true mean is known to lie, beside 0.
#[derive(PartialEq)]
pub enum Side {
    NotAbove,
    Above,
    /// Within the tolerance, on either side.
    Near,
    Unknown,
}

pub struct Entrant {
    pub combination: usize,
    /// One for each limit: whether it has been found to meet it.
    pub has_met: Vec<bool>,
    pub feasibility: Feasibility,
}

/// Two combinations that have given the same in every run may still differ in a rare event.
pub fn side_of_difference(difference: Estimate, may_be_noisy: bool, tolerance: f64, risk: f64) -> Side {
    let is_untried = difference.is_constant() && difference.mean == 0.0 && difference.count < RUNS_TO_TRUST_A_CONSTANT;
    if may_be_noisy && is_untried { Side::Unknown } else { side(difference, tolerance, risk) }
}

/// For `Near`, the usual 95% interval must be within the tolerance too, since that is the one that users see.
pub fn side(estimate: Estimate, tolerance: f64, risk: f64) -> Side {
    let (Some(spread), mean) = (estimate.spread, estimate.mean) else { return Side::Unknown };
    let margin = estimate.margin(risk);
    if mean - margin > 0.0 {
        Side::Above
    } else if mean.abs() + spread.half_width <= tolerance && margin - mean.abs() <= tolerance {
        Side::Near
    } else if mean + margin <= 0.0 {
        Side::NotAbove
    } else {
        Side::Unknown
    }
}
