//! Which points of the grid a search may visit, and the combination that each stands for.
//!
//! Over parameters alone that is every point. A family adds an axis for each of its choices, in front. There a point may
//! break a constraint, and points that differ only in choices that they do not come to are one pruning.

use std::collections::HashMap;

use anyhow::Result;

use super::grid::{Grid, Point};
use crate::study::plan::{Factor, Plan};

#[derive(Clone)]
pub struct Pruning {
    /// As they are written.
    pub choices: String,
    /// For each choice point, the index of its option, unless it does not come to that choice.
    pub options: Vec<Option<usize>>,
}

/// The valid prunings of a family.
pub trait Prunings {
    fn choice_points(&mut self) -> Result<Vec<Factor>>;
    /// Each is as likely as another.
    fn draw(&mut self) -> Result<Pruning>;
    /// `None` if the constraints refuse it.
    fn with_options(&mut self, options: &[usize]) -> Result<Option<Pruning>>;
}

pub struct Space<'a> {
    plan: &'a Plan,
    family: Option<&'a mut dyn Prunings>,
    choice_points: usize,
    /// By the options that were asked for.
    known: HashMap<Vec<usize>, Option<Pruning>>,
}

impl<'a> Space<'a> {
    /// The family is that of a plan whose prunings are not listed.
    pub fn new(plan: &'a Plan, mut family: Option<&'a mut dyn Prunings>) -> Result<(Space<'a>, Grid)> {
        let choices = family.as_mut().map_or(Ok(Vec::new()), |family| family.choice_points())?;
        let grid = Grid::new(choices.iter().chain(&plan.factors[usize::from(family.is_some())..]), plan.seed);
        Ok((Space { plan, family, choice_points: choices.len(), known: HashMap::new() }, grid))
    }

    /// Gives the point the choices of a random pruning.
    pub fn draw_choices(&mut self, grid: &Grid, point: &mut Point) -> Result<()> {
        if let Some(family) = &mut self.family {
            place(grid, &family.draw()?, point);
        }
        Ok(())
    }

    pub fn is_valid(&mut self, grid: &Grid, point: &Point) -> Result<bool> {
        let Some(family) = &mut self.family else { return Ok(true) };
        let options = &grid.indexes(point)[..self.choice_points];
        if !self.known.contains_key(options) {
            self.known.insert(options.to_vec(), family.with_options(options)?);
        }
        Ok(self.known[options].is_some())
    }

    /// The one point that stands for the same combination, if it is valid.
    pub fn admit(&mut self, grid: &Grid, mut point: Point) -> Result<Option<Point>> {
        if !self.is_valid(grid, &point)? {
            return Ok(None);
        }
        if let Some(pruning) = self.pruning(grid, &point).cloned() {
            place(grid, &pruning, &mut point);
            self.known.entry(grid.indexes(&point)[..self.choice_points].to_vec()).or_insert(Some(pruning));
        }
        Ok(Some(point))
    }

    /// The point must have been admitted.
    pub fn combination(&self, grid: &Grid, point: &Point) -> usize {
        let settings = &grid.indexes(point)[self.choice_points..];
        match self.pruning(grid, point) {
            Some(pruning) => self.plan.meet(&pruning.choices, settings),
            None => self.plan.combination(settings),
        }
    }

    fn pruning(&self, grid: &Grid, point: &Point) -> Option<&Pruning> {
        self.known.get(&grid.indexes(point)[..self.choice_points])?.as_ref()
    }

    pub fn has_family(&self) -> bool {
        self.family.is_some()
    }
}

fn place(grid: &Grid, pruning: &Pruning, point: &mut Point) {
    for (axis, option) in pruning.options.iter().enumerate() {
        point[axis] = option.map_or(0, |index| grid.place(axis, index));
    }
}
