//! The combinations of a plan as points to move among. They are never listed.
//!
//! A factor whose values are all numbers is an axis on which they lie in order. Any other is a set of choices, each as
//! near to the others as any. A move's *reach* is its length as a share of each axis, but at least one value.

use crate::scheme::runtime::random::mix;
use crate::study::plan::Factor;
use crate::study::summary::number;

/// Of a large set of choices, so many are tried at a time.
const MOST_CHOICES_TRIED: usize = 12;

/// A place on each axis.
pub type Point = Vec<usize>;

struct Axis {
    /// For each place, the index of the factor's value.
    values: Vec<usize>,
    is_ordered: bool,
}

pub struct Grid {
    axes: Vec<Axis>,
    /// The state of its random numbers, which follow from the sweep's seed.
    chance: u64,
}

impl Axis {
    fn of(texts: &[String]) -> Axis {
        let numbers: Option<Vec<_>> = texts.iter().map(|text| number(text)).collect();
        let mut values: Vec<_> = (0..texts.len()).collect();
        if let Some(numbers) = &numbers {
            values.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        }
        Axis { values, is_ordered: numbers.is_some() }
    }

    fn step(&self, reach: f64) -> isize {
        if self.is_ordered { ((reach * self.values.len() as f64) as isize).max(1) } else { 1 }
    }

    fn moved(&self, place: usize, distance: isize) -> usize {
        place.saturating_add_signed(distance).min(self.values.len() - 1)
    }
}

impl Grid {
    pub fn new<'a>(factors: impl Iterator<Item = &'a Factor>, seed: u64) -> Grid {
        Grid { axes: factors.map(|factor| Axis::of(&factor.values)).collect(), chance: mix(seed, 3) }
    }

    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    pub fn lengths(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.values.len()).collect()
    }

    /// For each factor, the index of its value.
    pub fn indexes(&self, point: &Point) -> Vec<usize> {
        self.axes.iter().zip(point).map(|(axis, &place)| axis.values[place]).collect()
    }

    pub fn place(&self, axis: usize, index: usize) -> usize {
        self.axes[axis].values.iter().position(|&known| known == index).expect("it is of one of the values")
    }

    fn below(&mut self, end: usize) -> usize {
        self.chance = mix(self.chance, 1);
        (self.chance % end as u64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|index| items.swap(index, self.below(index + 1)));
    }

    /// A Latin hypercube: each stretch of each axis has its share of the points.
    pub fn scatter(&mut self, count: usize) -> Vec<Point> {
        let mut points = vec![Point::new(); count];
        for axis in 0..self.axes.len() {
            let length = self.axes[axis].values.len();
            for (stretch, point) in points.iter_mut().enumerate() {
                point.push((stretch * length + self.below(length)) / count);
            }
            self.shuffle(&mut points);
        }
        points
    }

    /// Whether a shorter reach would make no move shorter.
    pub fn is_finest(&self, reach: f64) -> bool {
        self.axes.iter().all(|axis| axis.step(reach) == 1)
    }

    /// The reach that leads from one to the other, on the axes that have an order.
    pub fn distance(&self, from: &Point, to: &Point) -> f64 {
        let ordered = self.axes.iter().enumerate().filter(|(_, axis)| axis.is_ordered);
        ordered
            .map(|(index, axis)| from[index].abs_diff(to[index]) as f64 / axis.values.len() as f64)
            .fold(0.0, f64::max)
    }

    /// The points that differ in one factor.
    pub fn neighbours(&mut self, point: &Point, reach: f64) -> Vec<Point> {
        let moves = self.moves(point, reach);
        moves.into_iter().map(|single| with_moves(point, &[single])).collect()
    }

    /// Some points that differ in two factors, as it takes to follow a valley or the edge of a limit.
    pub fn diagonals(&mut self, point: &Point, reach: f64, count: usize) -> Vec<Point> {
        let moves = self.moves(point, reach);
        let later = |(index, &first): (usize, &(usize, usize))| {
            moves[index..].iter().filter(move |second| second.0 != first.0).map(move |&second| [first, second])
        };
        let mut pairs: Vec<_> = moves.iter().enumerate().flat_map(later).collect();
        self.shuffle(&mut pairs);
        pairs.iter().take(count).map(|pair| with_moves(point, pair)).collect()
    }

    /// A point up to two steps away, on about three axes.
    pub fn nearby(&mut self, point: &Point, reach: f64) -> Point {
        let mut nearby = point.clone();
        for (index, place) in nearby.iter_mut().enumerate() {
            let furthest = 2 * self.axes[index].step(reach);
            let distance = self.below(2 * furthest as usize + 1) as isize - furthest;
            if self.below(self.axes.len()) < 3 && self.axes[index].is_ordered {
                *place = self.axes[index].moved(*place, distance);
            }
        }
        nearby
    }

    /// A point that is one step away on one, two or three axes.
    pub fn jostled(&mut self, point: &Point) -> Point {
        let mut jostled = point.clone();
        for _ in 0..=self.below(3) {
            let (index, distance) = (self.below(self.axes.len()), [-1, 1][self.below(2)]);
            let any = self.below(self.axes[index].values.len());
            jostled[index] =
                if self.axes[index].is_ordered { self.axes[index].moved(jostled[index], distance) } else { any };
        }
        jostled
    }

    /// As far beyond `to` as that is from `from`.
    pub fn beyond(&self, from: &Point, to: &Point) -> Point {
        let place = |(index, axis): (usize, &Axis)| {
            let distance = if axis.is_ordered { to[index] as isize - from[index] as isize } else { 0 };
            axis.moved(to[index], distance)
        };
        self.axes.iter().enumerate().map(place).collect()
    }

    /// Their mean on the axes that have an order, with the choices of the first.
    pub fn centre(&self, points: &[Point]) -> Point {
        let place = |(index, axis): (usize, &Axis)| {
            let sum: usize = points.iter().map(|point| point[index]).sum();
            if axis.is_ordered { (sum + points.len() / 2) / points.len() } else { points[0][index] }
        };
        self.axes.iter().enumerate().map(place).collect()
    }

    /// Each is an axis, and another place on it.
    fn moves(&mut self, point: &Point, reach: f64) -> Vec<(usize, usize)> {
        let mut moves = Vec::new();
        for (index, &place) in point.iter().enumerate() {
            let axis = &self.axes[index];
            let (length, step) = (axis.values.len(), axis.step(reach));
            let places: Vec<_> = match length {
                _ if axis.is_ordered => vec![axis.moved(place, -step), axis.moved(place, step)],
                ..=MOST_CHOICES_TRIED => (0..length).collect(),
                _ => (0..MOST_CHOICES_TRIED).map(|_| self.below(length)).collect(),
            };
            moves.extend(places.into_iter().filter(|&other| other != place).map(|other| (index, other)));
        }
        moves
    }
}

fn with_moves(point: &Point, moves: &[(usize, usize)]) -> Point {
    let mut moved = point.clone();
    moves.iter().for_each(|&(axis, place)| moved[axis] = place);
    moved
}
