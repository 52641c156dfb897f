//! Finds the best of some combinations by successive elimination (Even-Dar, Mannor and Mansour), on paired
//! replications with Student's t.
//!
//! After each round, the *leader* is the best of those that are known to meet the limits. Every other combination is
//! compared with it on the replications that both have. Those that are not surely worse, nor surely infeasible, get half as
//! many replications again. One that was dropped comes back if it is not surely worse than a new leader.
//!
//! "Surely" is by intervals so wide that, by Bonferroni's inequality, all that matter hold together 95 times in 100. Those
//! are, in every round, the true best against each other combination, and each combination against each limit.
//! An interval of no width proves little while a rare event may yet come, so then it takes many runs.

use std::cmp::Ordering;

use anyhow::Result;

use super::front;
use super::samples::{RUNS_TO_TRUST_A_CONSTANT, Sample, Samples};
use super::standing::{Doubt, Entrant, Feasibility, Side, Standing, Verdict, side, side_of_difference};
use crate::statistics::Estimate;
use crate::study::question::{Choice, Limit, Precision};

const RISK: f64 = 0.05;
/// So many take one replication past the greatest budget.
const MOST_ROUNDS: usize = 35;
/// A mean that is known to be this close to a limit decides by itself.
const NEAR_LIMIT: Precision = Precision::Percent(1.0);
/// The first goal's place among the measures.
pub const GOAL: usize = 0;

struct Race<'a> {
    choice: &'a Choice,
    precision: Precision,
    /// The chance that one statement is wrong.
    risk: f64,
    entrants: Vec<Entrant>,
}

/// The budget must allow `start` replications of each. Returns the best first.
pub fn run(
    samples: &mut Samples,
    combinations: &[usize],
    choice: &Choice,
    precision: Precision,
    start: usize,
) -> Result<Vec<Standing>> {
    let mut race = Race::new(combinations, choice, precision);
    // A wrong name or a broken script shows after one run of each.
    samples.extend(combinations.iter().map(|&combination| (combination, 1)))?;
    let mut racing: Vec<_> = combinations.iter().copied().filter(|&it| !samples.of(it).is_spoiled).collect();
    let mut count = start;
    loop {
        samples.extend(racing.iter().map(|&combination| (combination, count)))?;
        race.judge_limits(samples);
        let standings = race.standings(samples, Feasibility::Met);
        if standings.iter().all(|standing| standing.doubt.is_none()) {
            return Ok(standings);
        }
        let is_racing = |standing: &&Standing| standing.verdict <= Verdict::Tied || standing.doubt.is_some();
        racing = standings.iter().filter(is_racing).map(|standing| standing.combination).collect();

        let made: usize = racing.iter().map(|&combination| samples.of(combination).count).sum();
        let affordable = (made + samples.runs_left()) / racing.len();
        if affordable < count || affordable * racing.len() == made {
            return Ok(race.standings(samples, Feasibility::SeemsMet));
        }
        count = affordable.min(count + count.div_ceil(2));
    }
}

impl<'a> Race<'a> {
    fn new(combinations: &[usize], choice: &'a Choice, precision: Precision) -> Race<'a> {
        let statements = (combinations.len() - 1) * choice.goals.len() + combinations.len() * choice.limits.len();
        let statements = statements.max(1) * MOST_ROUNDS;
        let has_met = vec![false; choice.limits.len()];
        let entrant = |&combination| Entrant { combination, has_met: has_met.clone(), feasibility: Feasibility::Met };
        Race { choice, precision, risk: RISK / statements as f64, entrants: combinations.iter().map(entrant).collect() }
    }

    fn judge_limits(&mut self, samples: &Samples) {
        for Entrant { combination, has_met, feasibility } in &mut self.entrants {
            let sample = samples.of(*combination);
            if sample.is_spoiled {
                *feasibility = Feasibility::Broken;
                continue;
            }
            let limits = self.choice.limits().zip(has_met);
            let each =
                limits.map(|((limit, measure), has_met)| judge(limit, samples, sample, measure, self.risk, has_met));
            *feasibility = each.max().unwrap_or(Feasibility::Met);
        }
    }

    /// The best of those that are this feasible. Means are compared only where they are of the same replications.
    fn leader(&self, samples: &Samples, needed: Feasibility) -> Option<usize> {
        let eligible = self.entrants.iter().filter(|entrant| entrant.feasibility <= needed);
        let eligible = eligible.map(|entrant| (entrant.combination, samples.of(entrant.combination)));
        let cost = |sample: &Sample| self.choice.goals[GOAL].cost(Estimate::mean_of(sample.of(GOAL)));
        let order = |a: &Sample, b: &Sample| b.count.cmp(&a.count).then_with(|| cost(a).total_cmp(&cost(b)));
        eligible.min_by(|(_, a), (_, b)| order(a, b)).map(|(combination, _)| combination)
    }

    /// Only those that are this feasible can be the best.
    fn standings(&self, samples: &Samples, needed: Feasibility) -> Vec<Standing> {
        let Race { choice, precision, risk, .. } = *self;
        let mut standings = match choice.goals.len() {
            1 => self.standings_behind(samples, self.leader(samples, needed)),
            _ => front::Judge { samples, choice, precision, risk }.standings(&self.entrants, needed),
        };
        standings.sort_by(|a, b| self.order(a, b));
        standings
    }

    fn standings_behind(&self, samples: &Samples, leader: Option<usize>) -> Vec<Standing> {
        let leader = leader.map(|leader| (leader, samples.of(leader).of(GOAL)));
        let tolerance = leader.map_or(0.0, |(_, values)| self.precision.around(Estimate::mean_of(values)));
        let standing = |&Entrant { combination, feasibility, .. }: &Entrant| {
            let sample = samples.of(combination);
            let values = if sample.is_spoiled { &[] } else { sample.of(GOAL) };
            let difference = leader.and_then(|(_, best)| Estimate::of_differences(values, best));
            let side = difference.map_or(Side::Unknown, |difference| {
                let excess = Estimate { mean: self.choice.goals[GOAL].cost(difference.mean), ..difference };
                side_of_difference(excess, samples.may_be_noisy(GOAL), tolerance, self.risk)
            });
            let is_leader = leader.is_some_and(|(leader, _)| leader == combination);
            let has_caught_up = leader.is_some_and(|(_, best)| values.len() >= best.len());
            let (verdict, doubt) = match feasibility {
                Feasibility::Broken => (Verdict::Infeasible, None),
                Feasibility::SeemsBroken if side == Side::Above => (Verdict::Infeasible, None),
                Feasibility::SeemsBroken => (Verdict::Infeasible, Some(Doubt::MeetsLimits)),
                Feasibility::Met if is_leader => (Verdict::Best, None),
                Feasibility::SeemsMet if is_leader => (Verdict::Best, Some(Doubt::MeetsLimits)),
                _ if side == Side::Above => (Verdict::Worse, None),
                Feasibility::SeemsMet => (Verdict::Tied, Some(Doubt::MeetsLimits)),
                Feasibility::Met if side == Side::Near && has_caught_up => (Verdict::Tied, None),
                Feasibility::Met => (Verdict::Tied, Some(Doubt::IsBetter)),
            };
            let estimate = Estimate::of(values);
            Standing { combination, replications: sample.count, estimate, second: None, difference, verdict, doubt }
        };
        self.entrants.iter().map(standing).collect()
    }

    fn order(&self, a: &Standing, b: &Standing) -> Ordering {
        let cost = |it: &Standing| {
            it.difference.or(it.estimate).map_or(f64::INFINITY, |it| self.choice.goals[GOAL].cost(it.mean))
        };
        a.verdict.cmp(&b.verdict).then_with(|| cost(a).total_cmp(&cost(b)))
    }
}

/// A limit that has been found to be met stays so for as long as the mean meets it.
fn judge(
    limit: &Limit,
    samples: &Samples,
    sample: &Sample,
    measure: usize,
    risk: f64,
    has_met: &mut bool,
) -> Feasibility {
    let estimate = Estimate::of(sample.of(measure)).expect("every entrant has had a run");
    let excess = Estimate { mean: limit.excess(estimate.mean), ..estimate };
    // By the rule of three, an event that has not come in n runs has a chance below 3 / n.
    let is_chance = samples.is_yes_or_no(measure) && excess.mean != 0.0;
    let runs_needed = RUNS_TO_TRUST_A_CONSTANT.max(if is_chance { (3.0 / excess.mean.abs()) as usize } else { 0 });
    let is_untried = estimate.is_constant() && samples.may_be_noisy(measure) && estimate.count < runs_needed;
    let is_known = !is_untried && side(excess, NEAR_LIMIT.around(limit.bound), risk) != Side::Unknown;
    *has_met &= !is_untried;
    *has_met = excess.mean <= 0.0 && (is_known || *has_met);
    match (excess.mean <= 0.0, is_known || *has_met) {
        (true, true) => Feasibility::Met,
        (true, false) => Feasibility::SeemsMet,
        (false, false) => Feasibility::SeemsBroken,
        (false, true) => Feasibility::Broken,
    }
}
