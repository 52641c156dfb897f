//! The search for two goals: two-phase Pareto local search (Lust and Teghem).
//!
//! It climbs on a few weighted sums of the goals, which finds the ends and the bends of the front. Then it fills the gaps, by
//! trying the neighbours of each point that no other beats.

use std::collections::HashSet;

use anyhow::Result;

use super::grid::Point;
use super::{LONGEST_REACH, SCATTERING, Search};

/// The weight of the first goal in each climb. The other has the rest.
const WEIGHTS: [f64; 5] = [0.5, 0.98, 0.02, 0.75, 0.25];
/// The share of the search's runs that goes to the climbs.
const CLIMBING: f64 = 0.6;

impl Search<'_, '_> {
    pub(super) fn explore_front(&mut self, runs: usize) -> Result<()> {
        self.last_run = runs;
        self.scatter(runs)?;
        for (index, weight) in WEIGHTS.into_iter().enumerate() {
            let share = SCATTERING + CLIMBING * (index + 1) as f64 / WEIGHTS.len() as f64;
            (self.last_run, self.is_exhausted) = ((share * runs as f64) as usize, false);
            let [first, second] = self.spans();
            self.weights = [weight / first, (1.0 - weight) / second];
            let seen: Vec<_> = self.scores.keys().cloned().collect();
            self.rank(seen)?;
            self.follow_model()?;
            self.climb(self.best(), LONGEST_REACH)?;
        }
        (self.last_run, self.is_exhausted) = (runs, false);
        let mut tried = HashSet::new();
        while !self.is_exhausted {
            let mut untried = self.front_without(&[]);
            untried.retain(|point| !tried.contains(point));
            self.grid.shuffle(&mut untried);
            let Some(point) = untried.pop() else { break };
            let neighbours = self.grid.neighbours(&point, 0.0);
            self.rank(neighbours)?;
            tried.insert(point);
        }
        Ok(())
    }

    /// The front, thinned if it has to be. If there is room, those just behind it follow, as luck may have put them there.
    pub(super) fn front_finalists(&self, room: usize) -> Vec<Point> {
        let mut finalists = Vec::new();
        while finalists.is_empty() || (finalists.len() < room && self.samples.is_random()) {
            let layer = self.front_without(&finalists);
            if layer.is_empty() {
                break;
            }
            finalists.extend(self.thinned(layer, room - finalists.len()));
        }
        if finalists.is_empty() { self.shortlist().into_iter().take(room).collect() } else { finalists }
    }

    /// Drops one point after another: that which alone beats the least area of the two goals. The ends go last.
    fn thinned(&self, mut front: Vec<Point>, room: usize) -> Vec<Point> {
        while front.len() > room {
            let goals: Vec<_> = front.iter().map(|point| self.scores[point].goals).collect();
            let areas = goals.windows(3).map(|three| (three[2][0] - three[1][0]) * (three[0][1] - three[1][1]));
            front.remove(areas.zip(1..).min_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, index)| index));
        }
        front
    }

    /// Of the points that meet the limits, by the first goal.
    fn front_without(&self, left_out: &[Point]) -> Vec<Point> {
        let feasible = self.scores.iter().filter(|(point, score)| score.violation == 0.0 && !left_out.contains(point));
        let mut points: Vec<_> = feasible.map(|(point, score)| (point, score.goals)).collect();
        points.sort_by(|(_, a), (_, b)| a.partial_cmp(b).expect("no score is NaN"));
        let mut least = f64::INFINITY;
        points.retain(|&(_, [_, second])| {
            let is_unbeaten = second < least;
            least = least.min(second);
            is_unbeaten
        });
        points.into_iter().map(|(point, _)| point.clone()).collect()
    }

    /// How far the front reaches in each goal, so that the weights need no units.
    fn spans(&self) -> [f64; 2] {
        let front = self.front_without(&[]);
        [0, 1].map(|goal| {
            let ends = front.first().zip(front.last());
            let span = ends.map(|(first, last)| (self.scores[first].goals[goal] - self.scores[last].goals[goal]).abs());
            span.filter(|span| span.is_normal()).unwrap_or(1.0)
        })
    }
}
