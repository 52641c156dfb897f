//! The standings of a race with two goals.
//!
//! One combination *beats* another if, on the replications that both have, its mean is better in one goal and no worse in
//! the other. The *front* is of those that none beats. A combination races on until it is known how it stands to the front.

use super::samples::{Sample, Samples};
use super::standing::{Doubt, Entrant, Feasibility, Side, Standing, Verdict, side_of_difference};
use crate::statistics::Estimate;
use crate::study::question::{Choice, Precision};

pub struct Judge<'a, 'r> {
    pub samples: &'a Samples<'r>,
    pub choice: &'a Choice,
    pub precision: Precision,
    /// The chance that one statement is wrong.
    pub risk: f64,
}

/// How much worse one combination is than another, in each goal.
struct Comparison {
    means: [f64; 2],
    sides: [Side; 2],
}

impl Comparison {
    fn is_beaten(&self) -> bool {
        self.means.iter().all(|&mean| mean >= 0.0) && self.means.iter().any(|&mean| mean > 0.0)
    }

    fn is_known(&self) -> bool {
        !self.sides.contains(&Side::Unknown)
    }

    fn is_surely_worse_in_one(&self) -> bool {
        self.sides.contains(&Side::Above)
    }
}

impl Judge<'_, '_> {
    /// Only those that are this feasible can be on the front.
    pub fn standings(&self, entrants: &[Entrant], needed: Feasibility) -> Vec<Standing> {
        let eligible = entrants.iter().filter(|entrant| entrant.feasibility <= needed);
        let front = self.front(eligible.map(|entrant| entrant.combination).collect());
        entrants.iter().map(|entrant| self.standing(entrant, &front)).collect()
    }

    fn front(&self, mut combinations: Vec<usize>) -> Vec<usize> {
        // Those that have raced longest are likeliest to stay, so the front is small all the way.
        combinations.sort_by_key(|&combination| std::cmp::Reverse(self.samples.of(combination).count));
        let mut front = Vec::new();
        for combination in combinations {
            if !front.iter().any(|&member| self.compare(combination, member).is_beaten()) {
                front.retain(|&member| !self.compare(member, combination).is_beaten());
                front.push(combination);
            }
        }
        front
    }

    fn standing(&self, &Entrant { combination, feasibility, .. }: &Entrant, front: &[usize]) -> Standing {
        let sample = self.samples.of(combination);
        let (verdict, doubt) = match feasibility {
            Feasibility::Broken => (Verdict::Infeasible, None),
            Feasibility::Met if front.contains(&combination) => {
                (Verdict::Best, self.doubt_on_front(combination, front))
            }
            _ if front.contains(&combination) => (Verdict::Best, Some(Doubt::MeetsLimits)),
            _ => match (feasibility, self.verdict_behind(combination, front)) {
                (Feasibility::SeemsBroken, Some(Verdict::Worse)) => (Verdict::Infeasible, None),
                (Feasibility::SeemsBroken, _) => (Verdict::Infeasible, Some(Doubt::MeetsLimits)),
                (_, Some(Verdict::Worse)) => (Verdict::Worse, None),
                (Feasibility::SeemsMet, _) => (Verdict::Tied, Some(Doubt::MeetsLimits)),
                (_, Some(verdict)) => (verdict, None),
                (_, None) => (Verdict::Tied, Some(Doubt::IsBetter)),
            },
        };
        let [estimate, second] = [0, 1].map(|goal| Estimate::of(sample.of(goal)).filter(|_| !sample.is_spoiled));
        Standing { combination, replications: sample.count, estimate, second, difference: None, verdict, doubt }
    }

    fn doubt_on_front(&self, combination: usize, front: &[usize]) -> Option<Doubt> {
        let is_settled = |&other: &usize| {
            let comparison = self.compare(other, combination);
            let has_caught_up = self.samples.of(combination).count >= self.samples.of(other).count;
            has_caught_up && (comparison.is_known() || comparison.is_surely_worse_in_one())
        };
        (!front.iter().filter(|&&other| other != combination).all(is_settled)).then_some(Doubt::IsBetter)
    }

    /// There is none until one of the front is known to beat it.
    fn verdict_behind(&self, combination: usize, front: &[usize]) -> Option<Verdict> {
        let comparisons = front.iter().map(|&member| self.compare(combination, member));
        let defeats = comparisons.filter(|comparison| comparison.is_beaten() && comparison.is_known());
        defeats.map(|defeat| if defeat.is_surely_worse_in_one() { Verdict::Worse } else { Verdict::Tied }).max()
    }

    fn compare(&self, combination: usize, other: usize) -> Comparison {
        let [sample, other]: [&Sample; 2] = [combination, other].map(|it| self.samples.of(it));
        let excesses = [0, 1].map(|goal| {
            let difference = Estimate::of_differences(sample.of(goal), other.of(goal)).expect("both have had a run");
            Estimate { mean: self.choice.goals[goal].cost(difference.mean), ..difference }
        });
        let tolerance = |goal| self.precision.around(Estimate::mean_of(other.of(goal)));
        let sides = [0, 1].map(|goal| {
            side_of_difference(excesses[goal], self.samples.may_be_noisy(goal), tolerance(goal), self.risk)
        });
        Comparison { means: excesses.map(|excess| excess.mean), sides }
    }
}
