//! An additive metamodel: each option of each choice adds its own effect to each measure.
//!
//! The parts of a family often do about that. Every run then tells something of every option in it, so the effects are known far
//! better than the difference of two designs is. The model only proposes designs, and their runs judge them.

use anyhow::Result;
use indexmap::IndexMap;

use super::grid::Point;
use super::{Score, Search};
use crate::statistics::Estimate;

/// A model that is fitted to fewer misleads.
const LEAST_POINTS_FOR_EACH_OPTION: usize = 4;
/// Of backfitting, which sets the effects on each axis in turn to what the others leave unexplained.
const PASSES: usize = 30;
/// The steps of a walk on the model.
const STEPS_FOR_EACH_AXIS: usize = 300;
/// How much worse its first step may make things, as a share of what a middling point is worse than the best.
const THRESHOLD: f64 = 0.3;
/// So many rounds in a row that find nothing better end the following of the model.
const MOST_IDLE_ROUNDS: usize = 6;

struct Observation<'a> {
    point: &'a Point,
    replication: usize,
    weight: f64,
}

/// Of one measure.
struct Effects {
    /// By axis and place. The last axis is the replication, whose luck all designs share.
    effects: Vec<Vec<f64>>,
    /// What the replications add on average.
    level: f64,
}

impl Effects {
    fn fit(observations: &[Observation], mut residuals: Vec<f64>, lengths: &[usize]) -> Effects {
        let replications = observations.iter().map(|it| it.replication + 1).max().unwrap_or(1);
        let mut effects: Vec<_> = lengths.iter().chain([&replications]).map(|&length| vec![0.0; length]).collect();
        for axis in (0..effects.len()).rev().cycle().take(PASSES * effects.len()) {
            let place = |it: &Observation| it.point.get(axis).copied().unwrap_or(it.replication);
            let mut sums = vec![(0.0, f64::MIN_POSITIVE); effects[axis].len()];
            for (observation, residual) in observations.iter().zip(&residuals) {
                let (sum, weight) = &mut sums[place(observation)];
                (*sum, *weight) = (*sum + observation.weight * residual, *weight + observation.weight);
            }
            let changes: Vec<_> = sums.into_iter().map(|(sum, weight)| sum / weight).collect();
            effects[axis].iter_mut().zip(&changes).for_each(|(effect, change)| *effect += change);
            residuals.iter_mut().zip(observations).for_each(|(residual, it)| *residual -= changes[place(it)]);
        }
        let level = Estimate::mean_of(&effects.pop().expect("it was added"));
        Effects { effects, level }
    }

    fn predict(&self, point: &Point) -> f64 {
        self.level + self.effects.iter().zip(point).map(|(effects, &place)| effects[place]).sum::<f64>()
    }
}

impl Search<'_, '_> {
    /// Runs what the model proposes, and fits it again, for as long as that helps.
    pub(super) fn follow_model(&mut self) -> Result<()> {
        let mut idle_rounds = 0;
        while !self.is_exhausted && idle_rounds < MOST_IDLE_ROUNDS {
            let best = self.best();
            let proposals = self.proposals()?.into_iter().filter(|point| !self.scores.contains_key(point));
            let proposals = proposals.take(2 * self.grid.dimensions()).collect();
            idle_rounds = if self.better_among(proposals, &best)?.is_empty() { idle_rounds + 1 } else { 0 };
        }
        Ok(())
    }

    /// Valid points that the model expects to be good, the best first. It walks there by threshold accepting: a step may make
    /// things a little worse, and ever less so.
    pub(super) fn proposals(&mut self) -> Result<Vec<Point>> {
        let Some((model, scale)) = self.fit() else { return Ok(Vec::new()) };
        let predict = |search: &Search, point: &Point| search.score_of(|measure| model[measure].predict(point));
        let mut point = self.best();
        let mut score = predict(self, &point);
        let mut visited = IndexMap::from([(point.clone(), score)]);
        let steps = STEPS_FOR_EACH_AXIS * self.grid.dimensions();
        for steps_left in (0..steps).rev() {
            let next = self.grid.jostled(&point);
            let next_score = predict(self, &next);
            let threshold = THRESHOLD * scale * (steps_left as f64 / steps as f64).powi(2);
            if (Score { cost: next_score.cost - threshold, ..next_score }) <= score
                && let Some(next) = self.space.admit(&self.grid, next)?
            {
                (score, point) = (predict(self, &next), next);
                visited.insert(point.clone(), score);
            }
        }
        visited.sort_by(|_, a, _, b| a.partial_cmp(b).expect("no score is NaN"));
        Ok(visited.into_keys().collect())
    }

    /// A model of each measure, and how much worse than the best a middling point is. Good points count most.
    fn fit(&self) -> Option<(Vec<Effects>, f64)> {
        let options: usize = self.grid.lengths().iter().sum();
        if !self.space.has_family() || self.seen.len() < LEAST_POINTS_FOR_EACH_OPTION * options {
            return None;
        }
        let points = self.seen.keys();
        let scored: Vec<_> =
            points.map(|point| (point, self.score(point).cost)).filter(|(_, it)| it.is_finite()).collect();
        let mut costs: Vec<_> = scored.iter().map(|&(_, cost)| cost).collect();
        costs.sort_by(f64::total_cmp);
        let least = *costs.first()?;
        let scale = Some(costs[costs.len() / 2] - least).filter(|scale| scale.is_normal())?;
        let mut observations = Vec::new();
        for (point, cost) in scored {
            let weight = 1.0 / (1.0 + ((cost - least) / scale).powi(2));
            observations.extend((0..self.sample(point).count).map(|replication| Observation {
                point,
                replication,
                weight,
            }));
        }
        let fit = |measure| {
            let values = observations.iter().map(|it| self.sample(it.point).of(measure)[it.replication]);
            Effects::fit(&observations, values.collect(), &self.grid.lengths())
        };
        Some(((0..self.samples.names.len()).map(fit).collect(), scale))
    }
}
