//! Which parameters vary among the points of a result, and which of them becomes the axis, the lines and the panels.

use indexmap::IndexMap;

use super::marks::Verdict;
use crate::output::drawing::axis::{self, Axis};
use crate::statistics::Estimate;
use crate::study::keys::Keys;
use crate::study::summary::Row;

pub const MOST_LINES: usize = 8;
const MOST_PANELS: usize = 12;
const MOST_POINTS_ON_LINES: usize = 5000;

/// One result of one combination.
pub struct Point {
    pub combination: usize,
    values: Vec<String>,
    pub estimate: Estimate,
    pub verdict: Option<Verdict>,
}

impl Point {
    pub fn new(keys: &Keys, &Row { combination, estimate, .. }: &Row, verdict: Option<Verdict>) -> Point {
        Point { combination, values: keys.cells(combination), estimate, verdict }
    }
}

pub struct Parameter<'a> {
    pub name: &'a str,
    /// Among the values of a point.
    index: usize,
    /// Those that some point has, each with its number. They rise if all are numbers, and else are as they come.
    values: IndexMap<&'a str, Option<f64>>,
}

/// A decimal or a fraction.
fn number(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).filter(|number| number.is_finite())
}

impl<'a> Parameter<'a> {
    pub fn all_that_vary(names: &'a [String], points: &'a [Point]) -> Vec<Parameter<'a>> {
        let mut parameters = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let values = points.iter().map(|point| point.values[index].as_str());
            let mut parameter = Parameter { name, index, values: values.map(|it| (it, number(it))).collect() };
            if parameter.is_numeric() {
                parameter.values.sort_by(|_, a, _, b| a.partial_cmp(b).expect("they are finite"));
            }
            parameters.extend((parameter.count() > 1).then_some(parameter));
        }
        parameters
    }

    pub fn is_numeric(&self) -> bool {
        self.values.values().all(Option::is_some)
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// Which of its values the point has.
    pub fn rank(&self, point: &Point) -> usize {
        self.values.get_index_of(&*point.values[self.index]).expect("its values are those of the points")
    }

    pub fn number(&self, point: &Point) -> f64 {
        self.values[self.rank(point)].expect("only a numeric parameter is an axis")
    }

    /// Such as `servers = 2`.
    pub fn setting(&self, rank: usize) -> String {
        match self.values.keys()[rank] {
            "" => format!("no {}", self.name),
            value => format!("{} = {value}", self.name),
        }
    }

    /// With a title. It is logarithmic if most values would else be crowded at one end.
    pub fn axis(&self) -> (String, Axis) {
        let numbers: Vec<_> = self.values.values().flatten().copied().collect();
        let (low, high) = axis::range(numbers.iter().copied()).unwrap_or_default();
        if numbers.len() > 2 && low > 0.0 && high >= 100.0 * low && numbers[(numbers.len() - 1) / 2] < high / 8.0 {
            return (format!("{} (logarithmic)", self.name), Axis::logarithmic(low, high));
        }
        let (margin, is_whole) = (high / 30.0 - low / 30.0, numbers.iter().all(|number| number.fract() == 0.0));
        (self.name.to_owned(), Axis::between(low - margin, high + margin, if is_whole { 1.0 } else { 0.0 }))
    }
}

/// The points of one line differ only in `across`.
pub struct Grid<'a> {
    pub across: &'a Parameter<'a>,
    pub lines: Option<&'a Parameter<'a>>,
    /// There is a panel for each combination of their values.
    pub panels: Vec<&'a Parameter<'a>>,
}

impl<'a> Grid<'a> {
    /// There is none without a numeric parameter, or if the points are too scattered or too many for lines.
    pub fn of(parameters: &'a [Parameter<'a>], points: usize) -> Option<Grid<'a>> {
        let combinations = |them: &[&Parameter]| them.iter().map(|it| it.count()).fold(1, usize::saturating_mul);
        let mut panels: Vec<_> = parameters.iter().collect();
        let is_dense = panels.len() == 1 || combinations(&panels) <= 2 * points;
        let numeric = (0..panels.len()).rev().filter(|&index| panels[index].is_numeric());
        let across = panels.remove(numeric.max_by_key(|&index| panels[index].count())?);
        let few = (0..panels.len()).rev().filter(|&index| panels[index].count() <= MOST_LINES);
        let lines = few.max_by_key(|&index| panels[index].count()).map(|index| panels.remove(index));
        let fits = is_dense && combinations(&panels) <= MOST_PANELS && points <= MOST_POINTS_ON_LINES;
        fits.then_some(Grid { across, lines, panels })
    }
}
