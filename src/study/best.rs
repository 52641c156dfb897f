//! The table of a race: each combination's mean, how it differs from the best, and the verdict.

use super::decision::{Answer, Standing, Verdict};
use super::page::Marks;
use super::plan::Plan;
use super::question::Aim;
use super::summary::rounded;
use crate::statistics::Estimate;

pub const FILE: &str = "best.csv";

/// What the report shows of an answer.
pub fn marks(answer: &Answer, plan: &Plan) -> Marks {
    let mut marks = Marks {
        best: answer.with(Verdict::Best).collect(),
        tied: answer.with(Verdict::Tied).collect(),
        infeasible: answer.with(Verdict::Infeasible).collect(),
        goals: answer.goals.clone(),
        limits: Vec::new(),
        conclusion: Some(answer.conclusion.clone()),
    };
    if let Some(Aim::Choose(choice)) = plan.question.as_ref().map(|question| &question.aim) {
        marks.limits =
            choice.limits().map(|(limit, measure)| (answer.measures[measure].clone(), limit.bound)).collect();
    }
    marks
}

/// One for each fixed column of the table. What is not known is empty.
pub fn cells(standing: &Standing, number: fn(f64) -> String) -> Vec<String> {
    let Standing { replications, estimate, difference, verdict, .. } = *standing;
    let interval = difference.filter(|difference| difference.spread.is_some()).map(|difference| difference.interval());
    let (low, high) = interval.unzip();
    let numbers = [estimate.map(|it| it.mean), difference.map(|it| it.mean), low, high];
    let mut cells = vec![replications.to_string()];
    cells.extend(numbers.map(|known| known.map(number).unwrap_or_default()));
    cells.push(verdict.name().to_owned());
    cells
}

/// The mean of each of two goals.
pub fn means(standing: &Standing, number: fn(f64) -> String) -> Vec<String> {
    [standing.estimate, standing.second].map(|estimate| estimate.map(|it| number(it.mean)).unwrap_or_default()).into()
}

/// For a reader: the replications, each of two goals with the half-width of its interval, and the verdict.
pub fn cells_of_front(standing: &Standing) -> Vec<String> {
    let text = |estimate: Estimate| match estimate.spread.filter(|spread| spread.deviation > 0.0) {
        Some(spread) => format!("{} ± {}", rounded(estimate.mean), rounded(spread.half_width)),
        None => rounded(estimate.mean),
    };
    let [first, second] = [standing.estimate, standing.second].map(|it| it.map(text).unwrap_or_default());
    vec![standing.replications.to_string(), first, second, standing.verdict.name().to_owned()]
}
