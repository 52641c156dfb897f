//! Finds a few good combinations among too many to try: pattern search (Hooke and Jeeves, 1961) within retrospective
//! approximation (Chen and Schmeiser, 2001).
//!
//! It *explores* with one replication of each point: it scatters some over the grid, and climbs from the best of them.
//! Then it *refines* in stages, each with three times the replications: it looks again at the best points of the stage
//! before, and climbs from the best of those. Within a stage all points have the same replications, so common random
//! numbers take much of the noise out of their comparison.

use anyhow::Result;
use indexmap::{IndexMap, IndexSet};

use super::grid::{Grid, Point};
use super::question::Choice;
use super::race::GOAL;
use super::samples::Samples;
use crate::statistics::Estimate;

/// The shares of the search's runs after which the scattering ends, no new climb starts, and exploring ends.
const SCATTERING: f64 = 0.12;
const NEW_CLIMBS: f64 = 0.35;
const EXPLORING: f64 = 0.6;
const MOST_SCATTERED_FOR_EACH_FACTOR: usize = 200;
/// So many climbs in a row that find nothing better end the exploring.
const MOST_IDLE_CLIMBS: usize = 8;
/// So many stages in a row that leave the best point as it was end the refining.
const MOST_IDLE_STAGES: usize = 3;
const LONGEST_REACH: f64 = 0.25;
/// So many points go on to the next stage, or to the race.
const SHORTLIST: usize = 8;

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    /// How far its means break the limits.
    violation: f64,
    cost: f64,
    /// Of equal costs, the one with more room under its limits can be improved sooner.
    excess: f64,
}

struct Search<'a, 'r> {
    samples: &'a mut Samples<'r>,
    grid: Grid,
    choice: &'a Choice,
    /// What this stage gives each point.
    replications: usize,
    /// The points that this stage has seen.
    scores: IndexMap<Point, Score>,
    /// The count of all runs at which this stage must end.
    last_run: usize,
    is_exhausted: bool,
}

/// Leaves enough of the budget to race them, from `start` replications if it can. There is at least one.
pub fn find_finalists(samples: &mut Samples, grid: Grid, choice: &Choice, start: usize) -> Result<Vec<usize>> {
    let budget = samples.runs_left();
    let runs = budget - start.saturating_mul(3).clamp(budget / 4, budget / 2);
    let scores = IndexMap::new();
    let mut search = Search { samples, grid, choice, replications: 1, scores, last_run: 0, is_exhausted: false };
    let peaks = search.explore(runs)?;
    let mut finalists = search.refine(peaks, runs)?;
    finalists.truncate((search.samples.runs_left() / start).max(2));
    Ok(finalists.iter().map(|point| search.grid.combination(point)).collect())
}

impl Search<'_, '_> {
    /// Returns where its climbs have ended, the best first.
    fn explore(&mut self, runs: usize) -> Result<Vec<Point>> {
        let share = |share: f64| (share * runs as f64).ceil() as usize;
        self.last_run = share(EXPLORING);
        let count = share(SCATTERING).min(MOST_SCATTERED_FOR_EACH_FACTOR * self.grid.dimensions());
        let scattered = self.grid.scatter(count.max(2));
        let mut peaks: Vec<Point> = Vec::new();
        let mut idle_climbs = 0;
        for start in self.rank(scattered)? {
            let is_on_known_hill =
                |peak| (f64::MIN_POSITIVE..LONGEST_REACH).contains(&self.grid.distance(&start, peak));
            if peaks.iter().any(is_on_known_hill) {
                continue;
            }
            let peak = self.climb(start, LONGEST_REACH)?;
            let is_best = peaks.iter().all(|other| self.scores[&peak] < self.scores[other]);
            idle_climbs = if is_best { 0 } else { idle_climbs + 1 };
            peaks.push(peak);
            if idle_climbs == MOST_IDLE_CLIMBS || self.samples.runs_made >= share(NEW_CLIMBS) {
                break;
            }
        }
        self.rank(peaks)
    }

    /// Returns the shortlist of its last stage.
    fn refine(&mut self, peaks: Vec<Point>, runs: usize) -> Result<Vec<Point>> {
        (self.last_run, self.is_exhausted) = (runs, false);
        let mut shortlist = self.shortlist();
        let mut rivals = peaks;
        let mut idle_stages = 0;
        while idle_stages < MOST_IDLE_STAGES && self.samples.is_random() && !self.is_exhausted {
            self.replications *= 3;
            if self.samples.runs_made + shortlist.len() * self.replications > runs {
                break;
            }
            self.scores.clear();
            let former_best = shortlist[0].clone();
            let centre = self.grid.centre(&shortlist);
            let ranked = self.rank(shortlist.into_iter().chain([centre]).chain(rivals.drain(..).take(SHORTLIST)))?;
            // The more noise there is, the further apart the best points lie, and the longer the moves must be.
            let spread = ranked.iter().take(3).map(|point| self.grid.distance(&ranked[0], point)).fold(0.0, f64::max);
            let best = self.climb(ranked[0].clone(), spread.min(LONGEST_REACH))?;
            idle_stages = if best == former_best { idle_stages + 1 } else { 0 };
            shortlist = self.shortlist();
        }
        Ok(shortlist)
    }

    /// The best points of this stage. As those may meet the limits by luck, the best that do so safely come in between.
    fn shortlist(&self) -> Vec<Point> {
        let ranked = self.ordered(self.scores.keys().cloned());
        let mut safe = ranked.iter().filter(|point| self.is_safe(point));
        let mixed = ranked.iter().flat_map(|point| [Some(point), safe.next()]).flatten();
        let distinct: IndexSet<_> = mixed.take(2 * SHORTLIST).collect();
        distinct.into_iter().take(SHORTLIST).cloned().collect()
    }

    fn is_safe(&self, point: &Point) -> bool {
        let sample = self.samples.of(self.grid.combination(point));
        self.choice.limits.iter().zip(GOAL + 1..).all(|(limit, measure)| {
            let Some(estimate) = Estimate::of(sample.of(measure)).filter(|_| !sample.is_spoiled) else { return false };
            let (low, high) = estimate.interval();
            limit.excess(low).max(limit.excess(high)) <= 0.0
        })
    }

    /// Moves to better points, by ever shorter steps, until there is none or the runs are used up.
    fn climb(&mut self, mut point: Point, mut reach: f64) -> Result<Point> {
        while !self.is_exhausted {
            match self.better_near(&point, reach)? {
                Some(better) => point = self.go_on(&point, better)?,
                None if self.grid.is_finest(reach) => break,
                None => reach /= 2.0,
            }
        }
        Ok(point)
    }

    fn better_near(&mut self, point: &Point, reach: f64) -> Result<Option<Point>> {
        let neighbours = self.grid.neighbours(point, reach);
        let mut better = self.better_among(neighbours, point)?;
        if !better.is_empty() {
            better.push(with_all_changes(point, &better));
            return Ok(self.better_among(better, point)?.into_iter().next());
        }
        // Only at the end of a climb is it worth looking hard.
        let group = 2 * self.grid.dimensions().max(1);
        let groups = if self.grid.is_finest(reach) { 4 } else { 1 };
        let mut others = self.grid.diagonals(point, reach, groups * group);
        others.extend((0..groups * group / 2).map(|_| self.grid.nearby(point, reach)));
        for group in others.chunks(group) {
            if let Some(better) = self.better_among(group.to_vec(), point)?.into_iter().next() {
                return Ok(Some(better));
            }
        }
        Ok(None)
    }

    /// Doubles a move for as long as that helps.
    fn go_on(&mut self, from: &Point, mut to: Point) -> Result<Point> {
        while let Some(further) = self.better_among(vec![self.grid.beyond(from, &to)], &to)?.pop() {
            to = further;
        }
        Ok(to)
    }

    /// The best first.
    fn better_among(&mut self, points: Vec<Point>, than: &Point) -> Result<Vec<Point>> {
        let mut ranked = self.rank(points)?;
        ranked.retain(|point| self.scores[point] < self.scores[than]);
        Ok(ranked)
    }

    /// Makes the runs of as many of the points as it can afford, and returns those, the best first.
    fn rank(&mut self, points: impl IntoIterator<Item = Point>) -> Result<Vec<Point>> {
        let mut points: IndexSet<_> = points.into_iter().collect();
        let mut runs_left = self.last_run.saturating_sub(self.samples.runs_made);
        let mut counts = Vec::new();
        points.retain(|point| {
            let combination = self.grid.combination(point);
            let sample = self.samples.of(combination);
            let runs = if sample.is_spoiled { 0 } else { self.replications.saturating_sub(sample.count) };
            let is_affordable = runs <= runs_left;
            if is_affordable && runs > 0 {
                runs_left -= runs;
                counts.push((combination, self.replications));
            }
            self.is_exhausted |= !is_affordable;
            is_affordable
        });
        self.samples.extend(counts)?;
        for point in &points {
            self.scores.insert(point.clone(), self.score(point));
        }
        Ok(self.ordered(points))
    }

    fn ordered(&self, points: impl IntoIterator<Item = Point>) -> Vec<Point> {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| self.scores[a].partial_cmp(&self.scores[b]).expect("no score is NaN"));
        points
    }

    fn score(&self, point: &Point) -> Score {
        let sample = self.samples.of(self.grid.combination(point));
        if sample.is_spoiled {
            return Score { violation: f64::INFINITY, cost: f64::INFINITY, excess: f64::INFINITY };
        }
        let mean = |measure| Estimate::mean_of(sample.of(measure));
        let excesses = self.choice.limits.iter().zip(GOAL + 1..).map(|(limit, measure)| {
            limit.excess(mean(measure)) / if limit.bound == 0.0 { 1.0 } else { limit.bound.abs() }
        });
        Score {
            violation: excesses.clone().map(|excess| excess.max(0.0)).sum(),
            cost: self.choice.cost(mean(GOAL)),
            excess: excesses.fold(f64::NEG_INFINITY, f64::max),
        }
    }
}

/// Takes each factor from the first of the others that has changed it.
fn with_all_changes(point: &Point, others: &[Point]) -> Point {
    let changed = |(axis, &place): (usize, &usize)| {
        others.iter().map(|other| other[axis]).find(|&it| it != place).unwrap_or(place)
    };
    point.iter().enumerate().map(changed).collect()
}
