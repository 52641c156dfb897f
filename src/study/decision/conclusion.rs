//! Says in plain words what a sweep has decided, and what it could not.

use indexmap::IndexSet;

use super::Answer;
use super::precision::{Reason, Shortfall};
use super::race::GOAL;
use super::samples::{RUNS_TO_TRUST_A_CONSTANT, Samples};
use super::standing::{Doubt, Standing, Verdict};
use crate::statistics::{Estimate, is_skewed};
use crate::study::keys::label;
use crate::study::plan::Plan;
use crate::study::question::{Choice, Precision, Question};
use crate::study::summary::rounded;

/// A list names no more combinations than these.
const MOST_NAMED: usize = 3;

pub fn of_estimates(question: &Question, plan: &Plan, samples: &Samples, shortfalls: &[Shortfall]) -> Answer {
    let Question { precision, budget, .. } = question;
    let places = |is_of_kind: fn(&Reason) -> bool| {
        let place = |it: &Shortfall| place(plan, &samples.names[it.measure], it.combination);
        listed(shortfalls.iter().filter(|it| is_of_kind(&it.reason)).map(place))
    };
    let mut sentences = Vec::new();
    if let Some(open) = places(|reason| matches!(reason, Reason::TooWide { .. })) {
        let hint = match precision {
            Precision::Percent(_) => " For a mean near 0, give the precision as a number, not in percent.",
            Precision::Absolute(_) => "",
        };
        let is_near_zero = |it: &Shortfall| estimate(samples, it.combination, it.measure).is_some_and(spans_zero);
        sentences.push(format!(
            "The budget of {budget} runs ended the sweep before the precision of {precision} was reached. \
             Still open: {open}.{}",
            if shortfalls.iter().any(is_near_zero) { hint } else { "" }
        ));
    }
    let failed = places(|reason| matches!(reason, Reason::FailedRun));
    sentences.extend(failed.map(|it| format!("A failed run kept these from reaching the precision: {it}.")));
    let empty = places(|reason| matches!(reason, Reason::NoNumber));
    sentences.extend(empty.map(|it| format!("No run gave a finite number for {it}.")));
    if samples.names.is_empty() {
        sentences.push("No run has recorded a number.".to_owned());
    } else if sentences.is_empty() {
        let results = if question.measures().is_empty() { "result".to_owned() } else { samples.names.join(" and ") };
        let runs = samples.runs_made;
        sentences.push(format!(
            "After {runs} runs, every mean {results} is known to within {precision}, with 95% confidence."
        ));
    }
    let measures = 0..question.measures().len();
    let warnings = measures.filter_map(|measure| warning_of_constants(plan, samples, measure, 1..=plan.combinations()));
    let warnings =
        warnings.chain((0..samples.names.len()).filter_map(|measure| warning_of_skew(plan, samples, measure)));
    let conclusion = sentences.join(" ");
    Answer {
        measures: samples.names.clone(),
        goals: Vec::new(),
        standings: Vec::new(),
        first_fresh_replication: None,
        warnings: warnings.collect(),
        conclusion,
    }
}

pub fn of_race(
    question: &Question,
    choice: &Choice,
    plan: &Plan,
    samples: &Samples,
    standings: Vec<Standing>,
) -> Answer {
    let named = |is_of_kind: &dyn Fn(&Standing) -> bool| {
        listed(standings.iter().filter(|it| is_of_kind(it)).map(|it| name(plan, it.combination)))
    };
    let is_search = plan.needs_search(question);
    let is_open = standings.iter().any(|standing| standing.doubt.is_some());
    let best = standings.iter().filter(|standing| standing.verdict == Verdict::Best);
    let best: Vec<_> = best.map(|standing| standing.combination).collect();
    let limits = choice.limits.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ");
    let goals = samples.names[..choice.goals.len()].to_vec();

    let mut sentences = Vec::new();
    let spoiled = named(&|standing| standing.estimate.is_none());
    sentences.extend(spoiled.map(|it| format!("Left out, since a run failed or gave no finite number: {it}.")));
    if is_open {
        let mut doubts = Vec::new();
        let unsure = named(&|standing| standing.doubt == Some(Doubt::MeetsLimits));
        doubts.extend(unsure.map(|it| format!("whether {limits} holds for {it}")));
        let rivals = named(&|standing| standing.doubt == Some(Doubt::IsBetter));
        doubts.extend(rivals.map(|it| format!("how the best compares with {it}")));
        let budget = question.budget;
        sentences.push(format!(
            "The budget of {budget} runs ended the sweep, and it is still open {}.",
            doubts.join(", and ")
        ));
    }
    let tied = named(&|standing| standing.verdict == Verdict::Tied && standing.doubt.is_none());
    sentences.extend(tied.map(|it| format!("Tied with the best, to within {}: {it}.", question.precision)));
    if is_search {
        let (runs, combinations) = (samples.runs_made, plan.count());
        sentences.push(format!(
            "This was a search of {combinations} combinations in {runs} runs, so it gives the best found, not a proven best."
        ));
    }
    let which = match (is_search, is_open) {
        (true, _) => "best found",
        (false, true) => "best so far",
        (false, false) => "best",
    };
    let which = if limits.is_empty() { which.to_owned() } else { format!("{which} with {limits}") };
    let in_words = |combination| with_means(plan, samples, combination);
    sentences.push(match best[..] {
        [only] => format!("The {which} is {}.", in_words(only)),
        [first, .., last] => format!(
            "The {which} are the {} that no other beats in both {}. They go from {}, to {}.",
            best.len(),
            goals.join(" and "),
            in_words(first),
            in_words(last)
        ),
        [] if standings.iter().all(|it| it.estimate.is_none()) => "No combination could be judged.".to_owned(),
        [] if is_search || is_open => format!("No combination was found with {limits}."),
        [] => format!("No combination has {limits}."),
    });

    let front: Vec<_> = standings.iter().filter(|it| it.verdict <= Verdict::Tied).map(|it| it.combination).collect();
    let warnings = warning_of_constants(plan, samples, GOAL, front).into_iter().collect();
    Answer {
        measures: samples.names.clone(),
        goals,
        standings,
        first_fresh_replication: None,
        warnings,
        conclusion: sentences.join(" "),
    }
}

pub fn warning_of_thinning(left_out: usize) -> Option<String> {
    (left_out > 0).then(|| {
        format!(
            "the front is thinned: the search met {left_out} more combinations that no other beat, but had no room to \
             race them; they are in summary.csv, and a greater --budget keeps more"
        )
    })
}

/// Its name, and then those of its means that the name does not give.
fn with_means(plan: &Plan, samples: &Samples, combination: usize) -> String {
    let mean = |(measure, result): (usize, &String)| {
        let estimate = estimate(samples, combination, measure)?;
        let is_parameter = plan.factors.iter().any(|factor| factor.name == *result) && estimate.is_constant();
        (!is_parameter).then(|| mean_text(result, estimate))
    };
    // A result may have two limits, or be a goal too.
    let means = Vec::from_iter(samples.names.iter().enumerate().filter_map(mean).collect::<IndexSet<_>>());
    let means = if means.is_empty() { String::new() } else { format!(", where {}", means.join(", and ")) };
    name(plan, combination) + &means
}

/// A count of rare events that has been 0 in a few runs has an interval of no width, which meets any precision.
fn warning_of_constants(
    plan: &Plan,
    samples: &Samples,
    measure: usize,
    combinations: impl IntoIterator<Item = usize>,
) -> Option<String> {
    let is_doubtful = |&combination: &usize| {
        let is_few = samples.of(combination).count < RUNS_TO_TRUST_A_CONSTANT;
        is_few
            && estimate(samples, combination, measure)
                .is_some_and(|it| it.is_constant() && [0.0, 1.0].contains(&it.mean))
    };
    let result = &samples.names[measure];
    let is_parameter = plan.factors.iter().any(|factor| factor.name == *result);
    let doubtful = combinations.into_iter().filter(is_doubtful).map(|combination| place(plan, result, combination));
    let doubtful = listed(doubtful).filter(|_| samples.is_random() && !is_parameter)?;
    Some(format!(
        "no run has differed from the others in {doubtful}; if that is about a rare event, start with \
         --replications {RUNS_TO_TRUST_A_CONSTANT} or more"
    ))
}

/// Few runs of a skewed result may miss its tail. Their interval is then both off and narrow, and so ends the sweep.
fn warning_of_skew(plan: &Plan, samples: &Samples, measure: usize) -> Option<String> {
    const ENOUGH_RUNS: usize = 100;
    let short = (1..=plan.combinations()).filter(|&combination| samples.of(combination).count < ENOUGH_RUNS);
    is_skewed(short.map(|combination| finite_values(samples, combination, measure))).then(|| {
        format!(
            "{} is skewed, so its intervals from few runs hold the true mean less often than 95 times in 100; start \
             with --replications {ENOUGH_RUNS} or more",
            samples.names[measure]
        )
    })
}

fn finite_values(samples: &Samples, combination: usize, measure: usize) -> Vec<f64> {
    samples.of(combination).of(measure).iter().copied().filter(|value| value.is_finite()).collect()
}

fn estimate(samples: &Samples, combination: usize, measure: usize) -> Option<Estimate> {
    Estimate::of(&finite_values(samples, combination, measure))
}

fn spans_zero(estimate: Estimate) -> bool {
    let (low, high) = estimate.interval();
    low < 0.0 && 0.0 < high
}

fn mean_text(result: &str, estimate: Estimate) -> String {
    let (low, high) = estimate.interval();
    if estimate.is_constant() {
        return format!("{result} is {}", rounded(estimate.mean));
    }
    format!("the mean {result} is {} (95% interval {} to {})", rounded(estimate.mean), rounded(low), rounded(high))
}

fn name(plan: &Plan, combination: usize) -> String {
    if plan.factors.is_empty() { "the only combination".to_owned() } else { label(plan, combination) }
}

fn place(plan: &Plan, result: &str, combination: usize) -> String {
    if plan.factors.is_empty() { result.to_owned() } else { format!("{result} at {}", label(plan, combination)) }
}

fn listed(mut items: impl Iterator<Item = String>) -> Option<String> {
    let mut named: Vec<_> = items.by_ref().take(MOST_NAMED).collect();
    let others = items.count();
    if others > 0 {
        named.push(format!("and {others} more"));
    }
    (!named.is_empty()).then(|| named.join("; "))
}
