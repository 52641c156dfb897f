//! The course of a model's continuous variables between two of its events, as points that lines may join.

use super::course::Budget;
use super::readings::Quantity;
use super::series::AllSeries;
use crate::bridge::model::Model;
use crate::bridge::model::flow::{FIRST_VARIABLE, Flow};

/// A curve may stray from its lines by this share of the height of its plot.
const STRAY: f64 = 0.0005;
const MOST_LINES: usize = 64;

pub struct Curves {
    flow: Flow,
    since: f64,
    /// The index of each series, and that of its number among the flow's values.
    indices: Vec<(usize, usize)>,
}

impl Curves {
    /// From an event on. It marks their series as smooth.
    pub fn of(model: Model, since: f64, all: &mut AllSeries) -> Option<Curves> {
        let (flow, shape) = (model.flow()?, model.try_state()?.0.shape);
        let (ranges, mut indices) = (flow.ranges().collect::<Vec<_>>(), Vec::new());
        for (index, (&(place, quantity), series)) in all.iter_mut().enumerate() {
            let range = shape.index_of(place.variable).and_then(|field| ranges.get(field.checked_sub(FIRST_VARIABLE)?));
            let value = range.and_then(|range| range.clone().nth(place.item.unwrap_or(0)));
            if let Some(value) = value.filter(|_| quantity == Quantity::Number) {
                series.is_smooth = true;
                indices.push((index, value));
            }
        }
        Some(Curves { flow, since, indices })
    }

    fn time_at(&self, share: f64, until: f64) -> f64 {
        if share == 1.0 { until } else { self.since + share * (until - self.since) }
    }

    fn values_at(&self, time: f64) -> Vec<f64> {
        let mut values = Vec::new();
        self.flow.flight.values_at(self.flow.time_in_flight(time), &mut values);
        values
    }

    /// Adds the points before the next event. Unless that leaves a flow with the same values, the last is right before it.
    pub fn follow(&self, until: f64, next: Option<&Curves>, all: &mut AllSeries, budget: &mut Budget) {
        if until <= self.since {
            return;
        }
        let quarters = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| self.values_at(self.time_at(share, until)));
        let lines_for = |&(index, value): &(usize, usize)| {
            let samples = quarters.each_ref().map(|values| values[value]);
            let (least, greatest) =
                samples.iter().fold(all[index].bounds, |(low, high), &it| (it.min(low), it.max(high)));
            let bend = samples.windows(3).map(|it| (it[0] - 2.0 * it[1] + it[2]).abs()).fold(0.0, f64::max);
            (2.0 * bend / (STRAY * (greatest - least))).sqrt().ceil() as usize
        };
        let lines = self.indices.iter().map(lines_for).max().unwrap_or(0).clamp(1, MOST_LINES);
        let may_jump = next.is_none_or(|next| next.values_at(until) != quarters[4]);
        let times = (1..lines).map(|line| self.time_at(line as f64 / lines as f64, until));
        for time in times.chain(may_jump.then(|| until.next_down())).filter(|&time| time < until) {
            let values = self.values_at(time);
            self.indices.iter().for_each(|&(index, value)| all[index].set(time, Some(values[value]), budget));
        }
    }
}
