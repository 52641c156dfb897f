//! Searches among the prunings of a family.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Noise, Trial, count_seeds};
use crate::study::decision::{Pruning, Prunings};
use crate::study::plan::{CHOICES, Factor, Unlisted};

/// Of each station in a line: the mean time of a job, of which one comes in a unit of time, and the price of a server.
const STATIONS: [(f64, usize); 10] =
    [(0.9, 3), (1.8, 2), (2.6, 1), (0.7, 5), (3.7, 2), (1.5, 4), (2.9, 3), (0.5, 1), (1.9, 6), (4.5, 1)];
/// A station has up to so many more servers than it needs.
const MOST_SPARE: usize = 4;
const BUDGET: usize = 32;

struct Line(Pcg64Mcg);

impl Prunings for Line {
    fn choice_points(&mut self) -> anyhow::Result<Vec<Factor>> {
        let values = (0..=MOST_SPARE).map(|spare| spare.to_string()).collect();
        Ok(vec![Factor { name: String::new(), values }; STATIONS.len()])
    }

    fn draw(&mut self) -> anyhow::Result<Pruning> {
        loop {
            let options = STATIONS.map(|_| self.0.random_range(0..=MOST_SPARE));
            if let Some(pruning) = self.with_options(&options)? {
                return Ok(pruning);
            }
        }
    }

    fn with_options(&mut self, options: &[usize]) -> anyhow::Result<Option<Pruning>> {
        let choices = options.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
        let pruning = Pruning { choices, options: options.iter().copied().map(Some).collect() };
        Ok((price(options.iter().copied()) <= BUDGET).then_some(pruning))
    }
}

fn price(spares: impl Iterator<Item = usize>) -> usize {
    spares.zip(STATIONS).map(|(spare, (_, price))| spare * price).sum()
}

/// The mean wait at an M/M/c station, by Erlang's formulas.
fn wait(load: f64, spare: usize) -> f64 {
    let servers = load.ceil() + spare as f64;
    let blocking = (1..=servers as usize).fold(1.0, |blocking, k| load * blocking / (k as f64 + load * blocking));
    let waiting = blocking / (1.0 - load / servers * (1.0 - blocking));
    waiting * load / (servers - load)
}

fn total_wait(spares: &[f64]) -> f64 {
    spares.iter().zip(STATIONS).map(|(&spare, (load, _))| wait(load, spare as usize)).sum()
}

/// By dynamic programming.
fn least_wait() -> f64 {
    let with_station = |least: Vec<f64>, (load, price): (f64, usize)| {
        let options =
            |money: usize| (0..=MOST_SPARE.min(money / price)).map(move |spare| (spare, money - spare * price));
        let best = |money| options(money).map(|(spare, rest)| wait(load, spare) + least[rest]).fold(f64::MAX, f64::min);
        (0..=BUDGET).map(best).collect()
    };
    STATIONS.into_iter().fold(vec![0.0; BUDGET + 1], with_station)[BUDGET]
}

#[test]
fn the_search_staffs_a_line_to_within_3_percent_and_visits_only_valid_designs() {
    let model = |x: &[f64], noise: &Noise| {
        assert!(price(x.iter().map(|&spare| spare as usize)) <= BUDGET);
        [total_wait(x) * (1.0 + 0.05 * noise.common + 0.03 * noise.own), 0.0]
    };
    let good = count_seeds(10, |seed| {
        let mut trial = Trial::new(&[], seed, &model);
        trial.plan.factors = vec![Factor { name: CHOICES.to_owned(), values: Vec::new() }];
        trial.plan.unlisted = Some(Unlisted::new("line".to_owned(), "1000000".to_owned()));
        trial.prunings = Some(Box::new(Line(Pcg64Mcg::seed_from_u64(seed))));
        let answer = trial.minimize(&[], 0.03, 4000);
        total_wait(&trial.winner(&answer)) <= 1.03 * least_wait()
    });
    assert_eq!(good, 10);
}
