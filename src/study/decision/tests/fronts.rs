//! Races and searches with two goals.

use super::{Noise, Trial, count_seeds};
use crate::study::decision::Verdict;
use crate::study::question::{Aim, Choice, Goal, Precision};

/// For the least `y` and the greatest `z`.
fn front(trial: &mut Trial, limits: &[&str], budget: usize) -> Vec<Vec<f64>> {
    let goals = [("y", false), ("z", true)].map(|(result, is_maximum)| Goal { result: result.into(), is_maximum });
    let limits = limits.iter().map(|limit| limit.parse().unwrap()).collect();
    let answer = trial.ask(Aim::Choose(Choice { goals: goals.into(), limits }), Precision::Absolute(0.3), budget);
    answer.with(Verdict::Best).map(|best| trial.point(best)).collect()
}

#[test]
fn the_race_keeps_those_that_no_other_beats() {
    let designs = [[1.0, 5.0], [2.0, 4.5], [2.0, 6.0], [3.0, 5.5], [4.0, 6.5], [4.0, 6.0], [5.0, 1.0]];
    let model = |x: &[f64], noise: &Noise| {
        let [y, z] = designs[x[0] as usize];
        [y, z + 3.0 * noise.common + noise.own]
    };
    let right = count_seeds(100, |seed| front(&mut Trial::new(&[7], seed, &model), &[], 7000) == [[0.0], [2.0], [4.0]]);
    assert!(right >= 95, "{right} of 100");
    assert_eq!(front(&mut Trial::new(&[7], 1, &model), &["y>=3"], 7000), [[3.0], [4.0]]);
}

/// What is spent is best spread evenly over the first three parameters. The last one is waste.
#[test]
fn the_search_finds_a_front_from_end_to_end() {
    let gain = |x: &[f64]| x[..3].iter().map(|x| 10.0 * (1.0 + x).ln()).sum::<f64>();
    let model = |x: &[f64], noise: &Noise| [x.iter().sum(), gain(x) + noise.common + 0.05 * noise.own];
    for seed in 0..10 {
        let found = front(&mut Trial::new(&[30; 4], seed, &model), &[], 4000);
        let spent: Vec<f64> = found.iter().map(|x| x.iter().sum()).collect();
        assert!(found.len() >= 30 && spent[0] == 0.0 && spent[found.len() - 1] >= 85.0, "{spent:?}");
        for (x, spent) in found.iter().zip(spent) {
            let even = [0.0, 1.0, 2.0].map(|index| ((spent + index) / 3.0).floor().min(29.0));
            assert!(gain(x) >= 0.97 * gain(&even), "{x:?}");
        }
    }
}

#[test]
fn every_small_budget_gives_a_front() {
    let model = |x: &[f64], noise: &Noise| [x.iter().sum::<f64>() + noise.own, x[0] + noise.common];
    for (budget, sizes) in (10..100).flat_map(|budget| [&[1][..], &[3, 4], &[50; 4]].map(|sizes| (budget, sizes))) {
        assert!(!front(&mut Trial::new(sizes, 1, &model), &[], budget).is_empty());
        assert!(front(&mut Trial::new(sizes, 1, &model), &["y<=-100"], budget).is_empty());
    }
}
