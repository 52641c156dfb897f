//! The film of a two-dimensional cell space.

use indexmap::IndexSet;
use serde::Serialize;

use super::thinning::Thinned;
use crate::bridge::model::Model;
use crate::engine::{Coupled, Topology, preorder};
use crate::output::event::variables;
use crate::scheme::data::printer;

/// A larger space is sampled.
const MOST_SIDE: i64 = 200;
const MOST_VARIABLES: usize = 4;
const MOST_FRAMES: usize = 400;
/// Cells times variables times frames.
const MOST_MARKS: usize = 3_000_000;
/// A variable's further values all look alike.
const MOST_VALUES: usize = 60;

#[derive(Serialize)]
struct Frame {
    time: f64,
    /// The least coordinates, and how many cells are shown along each.
    origin: [i64; 2],
    size: [i64; 2],
    /// One cell in so many is shown along each coordinate.
    stride: i64,
    /// For each variable, a character for each cell: a space where there is none, else `?` plus its value's index.
    marks: Vec<String>,
}

#[derive(Serialize)]
pub struct Film {
    name: String,
    variables: Vec<(String, IndexSet<String>)>,
    frames: Thinned<Frame>,
    #[serde(skip)]
    bounds: Bounds,
}

/// Those of the first `counted` cells.
struct Bounds {
    low: [i64; 2],
    high: [i64; 2],
    counted: usize,
}

pub fn is_plane(space: Coupled<Model>) -> bool {
    let is_cellular = space.rule().is_ok_and(|rule| matches!(rule.topology, Topology::Cellular(_)));
    is_cellular
        && space.member(0).and_then(|cell| space.position_of(cell).ok()?).is_some_and(|position| position.len() == 2)
}

/// The phase and the variables of a cell, or of the first atomic model in it.
fn readings(cell: Model) -> impl Iterator<Item = (String, String)> {
    let state = cell.present_state().or_else(|| preorder(cell).ok()?.into_iter().find_map(Model::present_state));
    let named = state.into_iter().flat_map(|state| {
        [(crate::scheme::data::Symbol::PHASE, state.phase().get())].into_iter().chain(variables(state))
    });
    named.take(MOST_VARIABLES).map(|(name, value)| (name.to_string(), format!("{:.24}", printer::brief(value))))
}

impl Film {
    pub fn new(space: Coupled<Model>) -> Film {
        let variables: Vec<_> =
            space.member(0).into_iter().flat_map(readings).map(|(name, _)| (name, IndexSet::new())).collect();
        // A space that grows may come to fill the largest frame.
        let frames =
            MOST_MARKS / (variables.len().max(1) * (25 * space.child_count()).min((MOST_SIDE * MOST_SIDE) as usize));
        let bounds = Bounds { low: [i64::MAX; 2], high: [i64::MIN; 2], counted: 0 };
        Film { name: space.model().path(), variables, frames: Thinned::new(frames.min(MOST_FRAMES)), bounds }
    }

    pub fn shoot(&mut self, space: Coupled<Model>, time: f64) {
        let Film { variables, frames, bounds, .. } = self;
        frames.offer(|| {
            let new_cells = (bounds.counted..space.child_count())
                .filter_map(|index| space.position_of(space.member(index)?).ok()?);
            for (axis, coordinate) in new_cells.flat_map(|position| position.into_iter().take(2).enumerate()) {
                (bounds.low[axis], bounds.high[axis]) =
                    (bounds.low[axis].min(coordinate), bounds.high[axis].max(coordinate));
            }
            bounds.counted = space.child_count();
            let (origin, spans) = (bounds.low, [0, 1].map(|axis| bounds.high[axis].saturating_sub(bounds.low[axis])));
            let stride = 1 + spans[0].max(spans[1]) / MOST_SIDE;
            let size = spans.map(|span| 1 + span / stride);
            let mut marks = vec![String::new(); variables.len()];
            for (row, column) in (0..size[1]).flat_map(|row| (0..size[0]).map(move |column| (row, column))) {
                let cell = space.cell_at(&[origin[0] + stride * column, origin[1] + stride * row]).ok().flatten();
                let mut values = cell.into_iter().flat_map(readings);
                for (marks, (_, palette)) in marks.iter_mut().zip(variables.iter_mut()) {
                    marks.push(values.next().map_or(' ', |(_, value)| mark(palette, value)));
                }
            }
            Frame { time, origin, size, stride, marks }
        });
    }
}

fn mark(palette: &mut IndexSet<String>, value: String) -> char {
    let value = if palette.len() < MOST_VALUES || palette.contains(&value) { value } else { "other".to_owned() };
    (b'?' + palette.insert_full(value).0 as u8) as char
}
