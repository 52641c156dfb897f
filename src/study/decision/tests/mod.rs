//! The promises of the decisions, on functions whose true means are known.

mod families;
mod fronts;

use rand::SeedableRng;
use rand_distr::{Distribution, Exp1, StandardNormal};
use rand_pcg::Pcg64Mcg;

use super::{Answer, Prunings, Runs, Verdict, answer};
use crate::scheme::runtime::random::mix;
use crate::statistics::Estimate;
use crate::study::plan::{Factor, Plan, RunId};
use crate::study::question::{Aim, Choice, Goal, Precision, Question};

/// The chance in one run.
struct Noise {
    /// The same in every combination.
    common: f64,
    own: f64,
    /// As skewed as a waiting time, with a mean of 0.
    skewed: f64,
}

/// Gives the results `y` and `z`, from the values of the parameters.
type Model<'a> = &'a dyn Fn(&[f64], &Noise) -> [f64; 2];

struct Trial<'a> {
    plan: Plan,
    model: Model<'a>,
    made: Vec<RunId>,
    prunings: Option<Box<dyn Prunings>>,
}

impl Runs for Trial<'_> {
    fn make(&mut self, runs: &[RunId]) -> anyhow::Result<()> {
        self.made.extend(runs);
        Ok(())
    }

    fn numeric_names(&self) -> Option<Vec<String>> {
        Some(vec!["y".into(), "z".into()])
    }

    fn value(&self, run: RunId, name: &str) -> Option<f64> {
        let seed = self.plan.seed_of(run);
        let [mut common, mut own] = [0, run.combination as u64].map(|key| Pcg64Mcg::seed_from_u64(mix(seed, key)));
        let skewed: f64 = Exp1.sample(&mut own);
        let noise = Noise {
            common: StandardNormal.sample(&mut common),
            own: StandardNormal.sample(&mut own),
            skewed: skewed - 1.0,
        };
        Some((self.model)(&self.point(run.combination), &noise)[usize::from(name == "z")])
    }

    fn is_random(&self) -> bool {
        true
    }
}

impl<'a> Trial<'a> {
    /// Each parameter takes the values from 0 to below its size.
    fn new(sizes: &[usize], seed: u64, model: Model<'a>) -> Trial<'a> {
        let factor = |(index, &size): (usize, &usize)| Factor {
            name: format!("x{index}"),
            values: (0..size).map(|value| value.to_string()).collect(),
        };
        let factors = sizes.iter().enumerate().map(factor).collect();
        let plan = Plan {
            script: String::new(),
            factors,
            replications: 10,
            seed,
            options: Vec::new(),
            question: None,
            unlisted: None,
        };
        Trial { plan, model, made: Vec::new(), prunings: None }
    }

    fn point(&self, combination: usize) -> Vec<f64> {
        self.plan
            .values(combination)
            .iter()
            .flat_map(|value| value.split(' '))
            .map(|value| value.trim_start_matches('c').parse().unwrap())
            .collect()
    }

    fn ask(&mut self, aim: Aim, precision: Precision, budget: usize) -> Answer {
        let (plan, mut prunings) = (self.plan.clone(), self.prunings.take());
        let prunings = prunings.as_mut().map(|prunings| prunings.as_mut() as &mut dyn Prunings);
        let answer = answer(&Question { aim, precision, budget }, &plan, prunings, self).unwrap();
        let mut distinct = self.made.clone();
        distinct.sort();
        distinct.dedup();
        assert!(distinct.len() == self.made.len() && self.made.len() <= budget, "{} runs", self.made.len());
        answer
    }

    fn minimize(&mut self, limits: &[&str], precision: f64, budget: usize) -> Answer {
        let limits = limits.iter().map(|limit| limit.parse().unwrap()).collect();
        self.ask(
            Aim::Choose(Choice { goals: vec![Goal { result: "y".into(), is_maximum: false }], limits }),
            Precision::Absolute(precision),
            budget,
        )
    }

    fn winner(&self, answer: &Answer) -> Vec<f64> {
        assert_eq!(answer.standings[0].verdict, Verdict::Best, "{}", answer.conclusion);
        self.point(answer.standings[0].combination)
    }
}

fn count_seeds(seeds: u64, succeeds: impl Fn(u64) -> bool) -> usize {
    (0..seeds).filter(|&seed| succeeds(seed)).count()
}

/// All the others are only just outside the precision, which is the hardest case.
#[test]
fn the_race_picks_within_the_precision_95_times_in_100() {
    let noises: [fn(&Noise) -> f64; 3] = [|it| it.own, |it| 5.0 * it.common + it.own, |it| it.skewed];
    for (noise, size) in noises.into_iter().flat_map(|noise| [(noise, 2), (noise, 10)]) {
        let model = |x: &[f64], chance: &Noise| [noise(chance) + if x[0] == 1.0 { 0.0 } else { 0.501 }, 0.0];
        let right = count_seeds(200, |seed| {
            let mut trial = Trial::new(&[size], seed, &model);
            let answer = trial.minimize(&[], 0.5, 1000 * size);
            assert!(!answer.conclusion.contains("budget"), "{}", answer.conclusion);
            trial.winner(&answer) == [1.0]
        });
        assert!(right >= 190, "{right} of 200 among {size}");
    }
}

#[test]
fn the_race_drops_the_bad_early_and_calls_equals_tied() {
    let model = |x: &[f64], noise: &Noise| [10.0 * (x[0] - 1.0).max(0.0) + 100.0 * noise.common + noise.own, 0.0];
    let answer = Trial::new(&[5], 1, &model).minimize(&[], 0.5, 5000);
    let verdicts: Vec<_> = answer.standings.iter().map(|standing| standing.verdict).collect();
    assert_eq!(verdicts, [Verdict::Best, Verdict::Tied, Verdict::Worse, Verdict::Worse, Verdict::Worse]);
    assert!(answer.standings[2..].iter().all(|standing| standing.replications == 10));
    let (low, high) = answer.standings[1].difference.unwrap().interval();
    assert!(-0.5 <= low && high <= 0.5 && answer.standings[1].replications > 30);
}

/// The cheaper neighbour misses the limit by just over 1%.
#[test]
fn only_what_meets_the_limit_wins() {
    let model = |x: &[f64], noise: &Noise| [x[0], 0.8 + 0.03 * (x[0] - 3.0) + 0.0219 + 0.04 * noise.own];
    let right = count_seeds(200, |seed| {
        let mut trial = Trial::new(&[6], seed, &model);
        let answer = trial.minimize(&["z>=80%"], 0.5, 6000);
        trial.winner(&answer) == [3.0] && answer.standings[3..].iter().all(|it| it.verdict == Verdict::Infeasible)
    });
    assert!(right >= 190, "{right} of 200");

    let answer = Trial::new(&[3], 1, &model).minimize(&["z>=0.9", "y<=5"], 0.5, 3000);
    assert_eq!(answer.conclusion, "No combination has z >= 0.9 and y <= 5.");
}

/// The event has a chance of 10% in the first combination and of 1% in the second, and ten runs often miss it in both.
#[test]
fn a_rare_event_is_not_taken_to_be_impossible() {
    let has_event = |x: &[f64], noise: &Noise| f64::from(noise.common > [1.2816, 2.3263][x[0] as usize]);
    let as_limit = |x: &[f64], noise: &Noise| [x[0] + 5.0, has_event(x, noise)];
    let as_goal = |x: &[f64], noise: &Noise| [has_event(x, noise), 0.0];
    for (model, limits) in [(&as_limit as Model, &["z<=5%"][..]), (&as_goal, &[])] {
        let right = count_seeds(200, |seed| {
            let mut trial = Trial::new(&[2], seed, model);
            let answer = trial.minimize(limits, 0.01, 2000);
            trial.winner(&answer) == [1.0]
        });
        assert!(right >= 190, "{right} of 200");
    }
}

#[test]
fn a_budget_that_ends_the_race_is_used_up_and_named() {
    let model = |_: &[f64], noise: &Noise| [noise.own, 0.0];
    let mut trial = Trial::new(&[2], 1, &model);
    let conclusion = trial.minimize(&[], 0.001, 101).conclusion;
    assert!(
        conclusion.starts_with("The budget of 101 runs ended the sweep, and it is still open how the best compares")
    );
    assert!(conclusion.contains("The best so far is x0 = "), "{conclusion}");
    assert_eq!(trial.made.len(), 100);
}

#[test]
fn intervals_that_were_run_to_a_precision_reach_it_and_cover_the_mean() {
    let model = |x: &[f64], noise: &Noise| [10.0 + (1.0 + x[0]) * noise.own, 0.0];
    let covered = count_seeds(400, |seed| {
        let mut trial = Trial::new(&[2], seed, &model);
        trial.ask(Aim::Estimate(vec!["Y".into()]), Precision::Percent(2.0), 2000);
        let runs = trial.made.iter().filter(|run| run.combination == 2);
        let estimate = Estimate::of(&runs.map(|&run| trial.value(run, "y").unwrap()).collect::<Vec<_>>()).unwrap();
        // It takes about (1.96 * 2 / 0.2)^2 = 384.
        assert!(estimate.spread.unwrap().half_width <= 0.02 * estimate.mean && estimate.count < 600, "{estimate:?}");
        let (low, high) = estimate.interval();
        (low..high).contains(&10.0)
    });
    assert!((368..=392).contains(&covered), "{covered} of 400");
}

#[test]
fn a_precision_that_few_runs_of_a_skewed_result_have_reached_gets_a_warning() {
    let warned = |model: Model, precision| {
        count_seeds(100, |seed| {
            let answer = Trial::new(&[1], seed, model).ask(Aim::Estimate(vec!["y".into()]), precision, 2000);
            answer.warnings.iter().any(|warning| warning.starts_with("y is skewed"))
        })
    };
    let (exponential, normal): (Model, Model) = (&|_, noise| [noise.skewed, 0.0], &|_, noise| [noise.own, 0.0]);
    let (few, many) = (Precision::Absolute(0.25), Precision::Absolute(0.1));
    let counts = [warned(exponential, few), warned(exponential, many), warned(normal, few)];
    assert!(counts[0] >= 70 && counts[1] <= 2 && counts[2] <= 2, "{counts:?}");
}

#[test]
fn a_result_with_two_limits_is_told_once() {
    let model = |x: &[f64], noise: &Noise| [x[0] + 0.01 * noise.own, 3.0 + 0.01 * noise.own];
    let conclusion = Trial::new(&[2], 1, &model).minimize(&["z>=1", "z<=5"], 0.5, 100).conclusion;
    assert_eq!(conclusion.matches("the mean z").count(), 1, "{conclusion}");
}

fn bowl(x: &[f64], bottom: &[f64]) -> f64 {
    x.iter().zip(bottom).map(|(x, bottom)| (x - bottom).powi(2)).sum()
}

/// How often in 40 searches of 3,000 runs the winner is good.
fn good_searches(sizes: &[usize], limits: &[&str], model: Model, is_good: impl Fn(&[f64]) -> bool) -> usize {
    count_seeds(40, |seed| {
        let mut trial = Trial::new(sizes, seed, model);
        let answer = trial.minimize(limits, 0.2, 3000);
        assert!(answer.conclusion.contains("not a proven best"));
        is_good(&trial.winner(&answer))
    })
}

#[test]
fn the_search_finds_the_bottom_of_a_noisy_bowl_among_a_million_points() {
    let bottom = [37.0, 81.0, 12.0];
    let model = |x: &[f64], noise: &Noise| [bowl(x, &bottom) + 20.0 * noise.common + noise.own, 0.0];
    assert!(good_searches(&[100; 3], &[], &model, |x| x == bottom) >= 38);

    let bottom = [3.0, 9.0, 0.0, 5.0, 7.0, 2.0];
    let model = |x: &[f64], noise: &Noise| [bowl(x, &bottom) + noise.own, 0.0];
    assert!(good_searches(&[10; 6], &[], &model, |x| x == bottom) >= 38);

    // Here the noise hides the slope for 30 steps around.
    let model = |x: &[f64], noise: &Noise| [bowl(x, &[620.0, 210.0]) / 900.0 + noise.own, 0.0];
    assert!(good_searches(&[1000; 2], &[], &model, |x| bowl(x, &[620.0, 210.0]) / 900.0 < 0.3) >= 38);
}

#[test]
fn the_search_follows_a_slanting_valley_and_leaves_a_lesser_one() {
    let valley = |x: &[f64]| 10.0 * (x[0] - 2.0 * x[1] + 300.0).powi(2) + (x[0] + x[1] - 1200.0).powi(2) / 10.0;
    let model = |x: &[f64], noise: &Noise| [valley(x) + noise.common, 0.0];
    assert!(good_searches(&[1000; 2], &[], &model, |x| valley(x) < 2.0) >= 38);

    let (wide, narrow) = ([25.0, 30.0, 40.0], [85.0, 80.0, 15.0]);
    let model = |x: &[f64], noise: &Noise| [(50.0 + bowl(x, &wide) / 4.0).min(bowl(x, &narrow)) + noise.common, 0.0];
    assert!(good_searches(&[100; 3], &[], &model, |x| x == narrow) >= 38);
}

/// The least sum that keeps `z` down is at 20, 40 and 60, and no single parameter leads there along the limit.
#[test]
fn the_search_follows_the_edge_of_a_limit() {
    let load = |x: &[f64]| 400.0 / (x[0] + 1e-3) + 1600.0 / (x[1] + 1e-3) + 3600.0 / (x[2] + 1e-3);
    let model = |x: &[f64], noise: &Noise| [x.iter().sum(), load(x) + noise.common + 0.2 * noise.own];
    let is_good = |x: &[f64]| x.iter().sum::<f64>() <= 121.0 && load(x) <= 120.5 * 1.01;
    assert!(good_searches(&[100; 3], &["z<=120.5"], &model, is_good) >= 38);
}

#[test]
fn the_search_tries_choices_and_passes_over_what_fails() {
    let model = |x: &[f64], noise: &Noise| {
        let cost = (x[0] * 7.0 + 3.0) % 10.0 + bowl(&x[1..], &[250.0, 40.0]) + noise.common;
        [if x[2] > x[1] { f64::NAN } else { cost }, 0.0]
    };
    let found = count_seeds(20, |seed| {
        let mut trial = Trial::new(&[10, 300, 300], seed, &model);
        trial.plan.factors[0].values.iter_mut().for_each(|value| value.insert(0, 'c'));
        let answer = trial.minimize(&[], 0.2, 3000);
        trial.winner(&answer) == [1.0, 250.0, 40.0]
    });
    assert_eq!(found, 20);
}

/// On level ground, the least of a thousand means would be some three standard errors too low.
#[test]
fn the_winner_of_a_search_is_judged_on_fresh_replications() {
    let model = |_: &[f64], noise: &Noise| [noise.own, 0.0];
    let mut trial = Trial::new(&[100; 3], 1, &model);
    let answer = trial.minimize(&[], 0.2, 3000);
    let (first, best) = (answer.first_fresh_replication.unwrap(), &answer.standings[0]);
    let fresh: Vec<_> = trial.made.iter().filter(|run| run.replication >= first).collect();
    assert!(fresh.iter().all(|run| answer.standings.iter().any(|it| it.combination == run.combination)));
    assert_eq!(fresh.iter().filter(|run| run.combination == best.combination).count(), best.replications);
    assert!(best.estimate.unwrap().mean.abs() < 0.3);
}

#[test]
fn every_small_budget_gives_an_answer() {
    let model = |x: &[f64], noise: &Noise| [x.iter().sum::<f64>() + noise.own, noise.common];
    for (budget, sizes) in (10..150).flat_map(|budget| [&[][..], &[1], &[3, 4], &[50; 4]].map(|sizes| (budget, sizes)))
    {
        let mut trial = Trial::new(sizes, 1, &model);
        trial.plan.replications = [1, 10, 200][budget % 3];
        assert!(!trial.minimize(&["z<=5"], 0.2, budget).standings.is_empty());
    }
}
