//! Finds a few good combinations among too many to try: pattern search (Hooke and Jeeves) within retrospective
//! approximation (Chen and Schmeiser).
//!
//! It *explores* with one replication of each point: it scatters some over the grid, and climbs from the best of them.
//! Then it *refines* in stages, each with three times the replications: it looks again at the best points of the stage
//! before, and climbs from the best of those. Within a stage all points have the same replications, so common random
//! numbers take much of the noise out of their comparison. Among the prunings of a family, a `metamodel` proposes points too.

mod front;
mod grid;
mod metamodel;
mod space;

use anyhow::Result;
use indexmap::{IndexMap, IndexSet};

use self::grid::{Grid, Point};
use self::space::Space;
pub use self::space::{Pruning, Prunings};
use super::samples::{Sample, Samples};
use crate::statistics::Estimate;
use crate::study::plan::Plan;
use crate::study::question::Choice;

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
const MOST_FINALISTS_OF_FRONT: usize = 200;
/// A move that a constraint blocks is tried in exchange for so many others, one at a time.
const MOST_TRADES: usize = 3;

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    /// How far its means break the limits.
    violation: f64,
    cost: f64,
    /// Of equal costs, the one with more room under its limits can be improved sooner.
    excess: f64,
    /// Each as something to minimize. The cost is their weighted sum.
    goals: [f64; 2],
}

struct Search<'a, 'r> {
    samples: &'a mut Samples<'r>,
    grid: Grid,
    space: Space<'a>,
    choice: &'a Choice,
    weights: [f64; 2],
    /// What this stage gives each point.
    replications: usize,
    /// The combination of each point that has had runs.
    seen: IndexMap<Point, usize>,
    /// The points that this stage has seen.
    scores: IndexMap<Point, Score>,
    /// The count of all runs at which this stage must end.
    last_run: usize,
    is_exhausted: bool,
}

pub struct Finalists {
    /// There is at least one.
    pub combinations: Vec<usize>,
    /// What each is to start the race with.
    pub replications: usize,
    /// How many points of the front that it has found are not among them.
    pub left_out: usize,
}

/// Leaves enough of the budget to race them, from the plan's replications if it can.
pub fn find_finalists<'a>(
    samples: &mut Samples,
    plan: &'a Plan,
    prunings: Option<&'a mut dyn Prunings>,
    choice: &Choice,
) -> Result<Finalists> {
    let (budget, start) = (samples.runs_left(), plan.replications);
    let runs = budget - start.saturating_mul(3).clamp(budget / 4, budget / 2);
    let (space, grid) = Space::new(plan, prunings.map(|prunings| prunings as _))?;
    let (weights, seen, scores) = ([1.0, 0.0], IndexMap::new(), IndexMap::new());
    let mut search = Search {
        samples,
        grid,
        space,
        choice,
        weights,
        replications: 1,
        seen,
        scores,
        last_run: 0,
        is_exhausted: false,
    };
    let (points, wanted, left_out): (Vec<_>, _, _) = if choice.goals.len() > 1 {
        search.explore_front(runs)?;
        // Without chance, two runs show all that more would.
        let (wanted, share) = if search.samples.is_random() { (start, 2.0 / 3.0) } else { (start.min(2), 1.0) };
        let room =
            ((share * search.samples.runs_left() as f64) as usize / wanted.max(2)).clamp(2, MOST_FINALISTS_OF_FRONT);
        (search.front_finalists(room), wanted, search.front_without(&[]).len().saturating_sub(room))
    } else {
        let peaks = search.explore(runs)?;
        let shortlist = search.refine(peaks, runs)?;
        let proposals = search.proposals()?.into_iter().take(SHORTLIST / 2);
        let points: IndexSet<_> = shortlist[..1].iter().cloned().chain(proposals).chain(shortlist.clone()).collect();
        (points.into_iter().take((search.samples.runs_left() / start).clamp(2, SHORTLIST)).collect(), start, 0)
    };
    let combinations = points.iter().map(|point| search.space.combination(&search.grid, point)).collect();
    Ok(Finalists { combinations, replications: wanted.min(search.samples.runs_left() / points.len()), left_out })
}

impl Search<'_, '_> {
    /// Returns the best first.
    fn scatter(&mut self, runs: usize) -> Result<Vec<Point>> {
        let count = (SCATTERING * runs as f64).ceil() as usize;
        let mut points = self.grid.scatter(count.min(MOST_SCATTERED_FOR_EACH_FACTOR * self.grid.dimensions()).max(2));
        points.iter_mut().try_for_each(|point| self.space.draw_choices(&self.grid, point))?;
        self.rank(points)
    }

    /// Returns where its climbs have ended, the best first.
    fn explore(&mut self, runs: usize) -> Result<Vec<Point>> {
        let share = |share: f64| (share * runs as f64).ceil() as usize;
        self.last_run = share(EXPLORING);
        let mut peaks: Vec<Point> = Vec::new();
        let mut idle_climbs = 0;
        let mut starts = self.scatter(runs)?;
        self.follow_model()?;
        starts.insert(0, self.best());
        starts.dedup();
        for start in starts {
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
        self.follow_model()?;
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
            rivals.splice(..0, self.proposals()?.into_iter().take(SHORTLIST));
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
        let sample = self.sample(point);
        self.choice.limits().all(|(limit, measure)| {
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
        let mut better = self.better_among(neighbours.clone(), point)?;
        if !better.is_empty() {
            better.push(with_all_changes(point, &better));
            return Ok(self.better_among(better, point)?.into_iter().next());
        }
        if let Some(better) = self.better_by_trade(point, neighbours)? {
            return Ok(Some(better));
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

    /// Where a constraint blocks a move, tries that move together with the moves that do least harm.
    fn better_by_trade(&mut self, point: &Point, neighbours: Vec<Point>) -> Result<Option<Point>> {
        let concessions = self.rank(neighbours.clone())?;
        let mut rounds = vec![Vec::new(); MOST_TRADES];
        for wish in neighbours {
            if !self.space.is_valid(&self.grid, &wish)? {
                let trades = self.trades(point, &wish, &concessions)?;
                rounds.iter_mut().zip(trades).for_each(|(round, trade)| round.push(trade));
            }
        }
        for round in rounds {
            if let Some(better) = self.better_among(round, point)?.into_iter().next() {
                return Ok(Some(better));
            }
        }
        Ok(None)
    }

    /// The wish with each concession that makes it valid. If no single one does, with as many of the first as it takes.
    fn trades(&mut self, point: &Point, wish: &Point, concessions: &[Point]) -> Result<Vec<Point>> {
        let mut trades = Vec::new();
        for concession in concessions {
            let trade = with_all_changes(point, &[wish.clone(), concession.clone()]);
            if trades.len() < MOST_TRADES && self.space.is_valid(&self.grid, &trade)? {
                trades.push(trade);
            }
        }
        let mut trade = wish.clone();
        for concession in concessions {
            trade = with_all_changes(point, &[trade, concession.clone()]);
            if trades.is_empty() && self.space.is_valid(&self.grid, &trade)? {
                trades.push(trade.clone());
            }
        }
        Ok(trades)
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

    /// Makes the runs of as many of the valid points as it can afford, and returns those, the best first.
    fn rank(&mut self, points: impl IntoIterator<Item = Point>) -> Result<Vec<Point>> {
        let admitted = points.into_iter().filter_map(|point| self.space.admit(&self.grid, point).transpose());
        let mut points = admitted.collect::<Result<IndexSet<_>>>()?;
        let mut runs_left = self.last_run.saturating_sub(self.samples.runs_made);
        let mut counts = Vec::new();
        points.retain(|point| {
            let combination = self.space.combination(&self.grid, point);
            let sample = self.samples.of(combination);
            let runs = if sample.is_spoiled { 0 } else { self.replications.saturating_sub(sample.count) };
            let is_affordable = runs <= runs_left;
            if is_affordable && runs > 0 {
                runs_left -= runs;
                counts.push((combination, self.replications));
                self.seen.insert(point.clone(), combination);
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

    /// Of this stage.
    fn best(&self) -> Point {
        self.ordered(self.scores.keys().cloned()).swap_remove(0)
    }

    fn ordered(&self, points: impl IntoIterator<Item = Point>) -> Vec<Point> {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| self.scores[a].partial_cmp(&self.scores[b]).expect("no score is NaN"));
        points
    }

    fn sample(&self, point: &Point) -> &Sample {
        self.samples.of(self.seen[point])
    }

    fn score(&self, point: &Point) -> Score {
        let sample = self.sample(point);
        if sample.is_spoiled {
            let worst = f64::INFINITY;
            return Score { violation: worst, cost: worst, excess: worst, goals: [worst; 2] };
        }
        self.score_of(|measure| Estimate::mean_of(sample.of(measure)))
    }

    fn score_of(&self, mean: impl Fn(usize) -> f64 + Copy) -> Score {
        let excesses = self.choice.limits().map(|(limit, measure)| {
            limit.excess(mean(measure)) / if limit.bound == 0.0 { 1.0 } else { limit.bound.abs() }
        });
        let goals = [0, 1].map(|index| self.choice.goals.get(index).map_or(0.0, |goal| goal.cost(mean(index))));
        // Of means that overflow, the sum may be no number.
        let cost = (self.weights[0] * goals[0] + self.weights[1] * goals[1]).min(f64::INFINITY);
        Score {
            goals,
            violation: excesses.clone().map(|excess| excess.max(0.0)).sum(),
            cost,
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
