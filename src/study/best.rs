//! The table of a race: each combination's mean, how it differs from the best, and the verdict.

use super::decision::{Aim, Answer, Standing, Verdict};
use super::page::Marks;
use super::plan::Plan;

/// What the report shows of an answer.
pub fn marks(answer: &Answer, plan: &Plan) -> Marks {
    let with = |verdict| answer.standings.iter().filter(move |it| it.verdict == verdict).map(|it| it.combination);
    let mut marks = Marks {
        best: with(Verdict::Best).next(),
        tied: with(Verdict::Tied).collect(),
        infeasible: with(Verdict::Infeasible).collect(),
        conclusion: Some(answer.conclusion.clone()),
        ..Marks::default()
    };
    if let Some(Aim::Choose(choice)) = plan.question.as_ref().map(|question| &question.aim) {
        marks.goal = answer.measures.first().cloned();
        marks.limits = answer.measures.iter().skip(1).cloned().zip(choice.limits.iter().map(|it| it.bound)).collect();
    }
    marks
}

/// One for each column of the table. What is not known is empty.
pub fn cells(standing: &Standing, plan: &Plan, number: fn(f64) -> String) -> Vec<String> {
    let Standing { combination, replications, estimate, difference, verdict, .. } = *standing;
    let interval = difference.filter(|difference| difference.spread.is_some()).map(|difference| difference.interval());
    let (low, high) = interval.unzip();
    let numbers = [estimate.map(|it| it.mean), difference.map(|it| it.mean), low, high];
    let verdict = match verdict {
        Verdict::Best => "best",
        Verdict::Tied => "tied",
        Verdict::Worse => "worse",
        Verdict::Infeasible => "infeasible",
    };
    let mut cells = plan.values(combination);
    cells.push(replications.to_string());
    cells.extend(numbers.map(|known| known.map(number).unwrap_or_default()));
    cells.push(verdict.to_owned());
    cells
}
