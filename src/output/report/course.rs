//! The course of one thing through a run of any length, in bounded space.
//!
//! The opening of a run is kept instant by instant. When a course has too many instants after that, those in one cell
//! of a grid of times join into a stretch. The width of a cell is a power of two, and doubles as needed. So the grids of
//! all courses fit into the widest, and at its lines every course knows its value exactly.

use serde::{Serialize, Serializer};

/// The opening ends when all the courses together have this size.
const OPENING_SIZE: usize = 15_000;
const MOST_SIZE: usize = 65_000;
/// At least half of these are left after thinning, which is one for each pixel of a plot.
const MOST_STRETCHES: usize = 1600;
const FEWEST_STRETCHES: usize = 4;

/// What a stretch knows of the changes in it.
pub trait Summary: Serialize {
    /// `later` starts after `gap`.
    fn join(&mut self, gap: f64, later: Self);

    fn size(&self) -> usize {
        1
    }
}

/// What the courses of a run share.
pub struct Budget {
    /// The last instant of the opening.
    pub exact_until: f64,
    /// For each course, after the opening.
    stretches: usize,
    size: usize,
    /// The widest cell so far, or 0 while nothing is thinned.
    pub widest_cell: f64,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { exact_until: f64::INFINITY, stretches: MOST_STRETCHES, size: 0, widest_cell: 0.0 }
    }

    /// Allows each course fewer stretches, if all together are too large. They must then be thinned.
    pub fn tighten(&mut self) -> bool {
        let is_tightened = self.size > MOST_SIZE && self.stretches > FEWEST_STRETCHES;
        if is_tightened {
            self.stretches = (self.stretches / 2).max(FEWEST_STRETCHES);
        }
        is_tightened
    }
}

/// From the time of its first change to that of its last.
struct Stretch<S> {
    from: f64,
    to: f64,
    summary: S,
}

impl<S: Summary> Stretch<S> {
    fn join(&mut self, later: Stretch<S>, budget: &mut Budget) {
        budget.size -= self.summary.size() + later.summary.size();
        self.summary.join(later.from - self.to, later.summary);
        self.to = later.to;
        budget.size += self.summary.size();
    }
}

impl<S: Summary> Serialize for Stretch<S> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        match self.from == self.to {
            true => (self.from, &self.summary).serialize(writer),
            false => (self.from, &self.summary, self.to).serialize(writer),
        }
    }
}

#[derive(Serialize)]
#[serde(transparent)]
pub struct Course<S: Summary> {
    stretches: Vec<Stretch<S>>,
    /// How many of them lie in the opening.
    #[serde(skip)]
    opening: usize,
    #[serde(skip)]
    cell: f64,
}

impl<S: Summary> Default for Course<S> {
    fn default() -> Self {
        Course { stretches: Vec::new(), opening: 0, cell: 0.0 }
    }
}

impl<S: Summary> Course<S> {
    pub fn last(&self) -> Option<&S> {
        self.stretches.last().map(|stretch| &stretch.summary)
    }

    /// The times must not fall.
    pub fn add(&mut self, time: f64, summary: S, budget: &mut Budget) {
        budget.size += summary.size();
        self.append(Stretch { from: time, to: time, summary }, budget);
        if time <= budget.exact_until {
            self.opening = self.stretches.len();
            if budget.size >= OPENING_SIZE && budget.exact_until == f64::INFINITY {
                budget.exact_until = time;
            }
        }
        self.thin(budget);
    }

    fn append(&mut self, stretch: Stretch<S>, budget: &mut Budget) {
        let (cell, may_join) = (self.cell, self.cell > 0.0 && self.stretches.len() > self.opening);
        let are_together = |a: f64, b: f64| a == b || may_join && (a / cell).ceil() == (b / cell).ceil();
        match self.stretches.last_mut() {
            Some(last) if are_together(last.to, stretch.from) => last.join(stretch, budget),
            _ => self.stretches.push(stretch),
        }
    }

    pub fn thin(&mut self, budget: &mut Budget) {
        while self.stretches.len() - self.opening > budget.stretches {
            let later = self.stretches.split_off(self.opening);
            let least_gap = later.windows(2).map(|pair| pair[1].from - pair[0].to).fold(f64::MAX, f64::min);
            // No time may have a cell whose number is too large for a float to tell.
            let finest = later[0].from.abs().max(later[later.len() - 1].to.abs()) * f64::EPSILON;
            self.cell = (2.0 * self.cell).max(least_gap.max(finest).log2().floor().exp2());
            budget.widest_cell = budget.widest_cell.max(self.cell);
            self.stretches.shrink_to(self.opening + budget.stretches + 1);
            later.into_iter().for_each(|stretch| self.append(stretch, budget));
        }
    }
}

/// Of a number, which is NaN while there is none.
pub struct Range {
    pub last: f64,
    least: f64,
    greatest: f64,
}

impl Range {
    pub fn of(number: f64) -> Range {
        Range { last: number, least: number, greatest: number }
    }
}

impl Summary for Range {
    fn join(&mut self, _: f64, later: Range) {
        *self = Range { least: self.least.min(later.least), greatest: self.greatest.max(later.greatest), ..later };
    }
}

impl Serialize for Range {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        match self.least == self.last && self.greatest == self.last {
            true => self.last.serialize(writer),
            false => [self.last, self.least, self.greatest].serialize(writer),
        }
    }
}

impl Course<Range> {
    /// Adds the number, if it is a change.
    pub fn set(&mut self, time: f64, number: f64, budget: &mut Budget) {
        let last = self.last().map_or(f64::NAN, |range| range.last);
        if last != number && !(last.is_nan() && number.is_nan()) {
            self.add(time, Range::of(number), budget);
        }
    }
}

/// The last phase, and how long each lasted before that began. A model that is not in the run has none.
#[derive(Serialize)]
pub struct Phases(Option<usize>, Vec<(Option<usize>, f64)>);

impl Summary for Phases {
    fn join(&mut self, gap: f64, Phases(last, durations): Phases) {
        for (phase, duration) in [(self.0, gap)].into_iter().chain(durations).filter(|&(_, duration)| duration > 0.0) {
            match self.1.iter_mut().find(|(known, _)| *known == phase) {
                Some((_, total)) => *total += duration,
                None => self.1.push((phase, duration)),
            }
        }
        self.0 = last;
    }

    fn size(&self) -> usize {
        1 + self.1.len() / 2
    }
}

impl Course<Phases> {
    /// Adds the phase, if it is a change.
    pub fn set(&mut self, time: f64, phase: Option<usize>, budget: &mut Budget) {
        if self.last().and_then(|phases| phases.0) != phase {
            self.add(time, Phases(phase, Vec::new()), budget);
        }
    }
}

/// Contents have passed a coupling.
#[derive(Serialize)]
pub struct Passages;

impl Summary for Passages {
    fn join(&mut self, _: f64, _: Passages) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sawtooth(step: u32) -> f64 {
        f64::from(step % 16)
    }

    #[test]
    fn every_stretch_of_a_periodic_signal_has_its_whole_range() {
        let (mut course, mut budget) = (Course::<Range>::default(), Budget::new());
        (0..1_000_000).for_each(|step| course.set(f64::from(step) * 0.25, sawtooth(step), &mut budget));
        let (opening, later) = course.stretches.split_at(course.opening);
        assert!(opening.len() == OPENING_SIZE && opening.iter().all(|stretch| stretch.from == stretch.to));
        assert!((MOST_STRETCHES / 2..=MOST_STRETCHES).contains(&later.len()) && budget.size == course.stretches.len());
        for Stretch { to, summary, .. } in &later[1..later.len() - 1] {
            assert_eq!((summary.least, summary.greatest, summary.last), (0.0, 15.0, sawtooth((to * 4.0) as u32)));
            assert_eq!(to % budget.widest_cell, 0.0);
        }
    }

    #[test]
    fn one_spike_in_a_million_is_kept() {
        let (mut course, mut budget) = (Course::<Range>::default(), Budget::new());
        for step in 0..1_000_000 {
            course.set(f64::from(step), if step == 654_321 { -9.0 } else { sawtooth(step) }, &mut budget);
        }
        let spikes: Vec<_> = course.stretches.iter().filter(|stretch| stretch.summary.least == -9.0).collect();
        assert!(spikes.len() == 1 && (spikes[0].from..=spikes[0].to).contains(&654_321.0));
    }

    #[test]
    fn phases_keep_their_durations_and_one_of_no_duration_has_none() {
        let (mut course, mut budget) = (Course::<Phases>::default(), Budget::new());
        for cycle in 0..100_000 {
            for (phase, offset) in [(0, 0.0), (1, 3.0), (2, 3.0)] {
                course.set(f64::from(cycle) * 4.0 + offset, Some(phase), &mut budget);
            }
        }
        let mut totals = [0.0; 3];
        for pair in course.stretches.windows(2) {
            let Phases(last, durations) = &pair[0].summary;
            for (phase, duration) in durations.iter().chain(&[(*last, pair[1].from - pair[0].to)]) {
                totals[phase.unwrap()] += duration;
            }
        }
        assert_eq!((totals[1], (totals[0] / totals[2] * 100.0).round()), (0.0, 300.0));
    }

    #[test]
    fn many_courses_share_the_budget() {
        let mut budget = Budget::new();
        let mut courses: Vec<Course<Range>> = (0..500).map(|_| Course::default()).collect();
        for step in 0..3000 {
            courses.iter_mut().for_each(|course| course.set(f64::from(step), sawtooth(step), &mut budget));
            while budget.tighten() {
                courses.iter_mut().for_each(|course| course.thin(&mut budget));
            }
        }
        assert!(courses.iter().map(|course| course.stretches.len()).sum::<usize>() <= MOST_SIZE);
    }
}
