//! Sweeps that decide which runs to make: until a `precision` is reached, or until a `race` has found the best
//! combination, or the `front` of two goals. Where they are too many to race, a `search` picks the few that do.
//!
//! Each asks for runs in rounds, and what it asks for follows from the results of earlier rounds alone. So it does not
//! matter who makes the runs, and a sweep that was killed goes on by starting again, with the stored runs as its answers.

mod conclusion;
mod front;
mod precision;
mod race;
mod samples;
mod search;
mod standing;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub use self::samples::Runs;
use self::samples::Samples;
pub use self::search::{Pruning, Prunings};
pub use self::standing::{Standing, Verdict};
use super::plan::Plan;
use super::question::{Aim, Question};

pub struct Answer {
    /// Those of the question, spelled as the runs have recorded them.
    pub measures: Vec<String>,
    /// The first of the measures, if the question is a choice.
    pub goals: Vec<String>,
    /// The best first. Only a choice has any.
    pub standings: Vec<Standing>,
    /// After a search: the replication with which the standings begin.
    pub first_fresh_replication: Option<usize>,
    pub warnings: Vec<String>,
    pub conclusion: String,
}

impl Answer {
    /// The combinations that have this verdict.
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = usize> {
        self.standings.iter().filter(move |standing| standing.verdict == verdict).map(|standing| standing.combination)
    }
}

/// The prunings are those that the plan does not list.
pub fn answer<'a>(
    question: &Question,
    plan: &'a Plan,
    prunings: Option<&'a mut dyn Prunings>,
    runs: &mut dyn Runs,
) -> Result<Answer> {
    let samples = &mut Samples::new(runs, question.measures(), question.budget);
    match &question.aim {
        Aim::Estimate(_) => {
            let shortfalls = precision::reach(samples, plan, question.precision)?;
            Ok(conclusion::of_estimates(question, plan, samples, &shortfalls))
        }
        Aim::Choose(choice) if plan.needs_search(question) => {
            let finalists = search::find_finalists(samples, plan, prunings, choice)?;
            let first_fresh_replication = Some(samples.start_afresh());
            let standings =
                race::run(samples, &finalists.combinations, choice, question.precision, finalists.replications)?;
            let mut answer = conclusion::of_race(question, choice, plan, samples, standings);
            answer.warnings.extend(conclusion::warning_of_thinning(finalists.left_out));
            Ok(Answer { first_fresh_replication, ..answer })
        }
        Aim::Choose(choice) => {
            let all: Vec<_> = (1..=plan.combinations()).collect();
            let standings = race::run(samples, &all, choice, question.precision, plan.replications)?;
            Ok(conclusion::of_race(question, choice, plan, samples, standings))
        }
    }
}
