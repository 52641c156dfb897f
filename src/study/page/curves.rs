//! Plots of a result against a numeric parameter: lines with bands, or scattered points.

use std::collections::{BTreeMap, HashSet};

use super::marks::{LIMIT, paint_mean};
use super::parameters::{Grid, MOST_LINES, Parameter, Point};
use crate::output::drawing::axis::Axis;
use crate::output::drawing::chart::{BLUE, Chart};
use crate::output::drawing::svg;
use crate::output::markup::{escape, note};

const COLOURS: [&str; MOST_LINES] = [BLUE, "#e08a1e", "#3a9a5c", "#7d5bb0", "#35a7b8", "#8a6642", "#d070ad", "#5a6575"];
pub const ALONE: svg::Point = (760.0, 360.0);
const ONE_OF_SEVERAL: svg::Point = (520.0, 290.0);
/// A longer line has dots only for verdicts.
const MOST_DOTS: usize = 60;
/// More scattered points have no bars.
const MOST_BARS: usize = 300;
/// Of scattered points that are alike and lie within so many pixels, one is drawn.
pub const OVERLAP: f64 = 3.0;

/// All the panels of a result have this one, so that they can be compared.
fn result_axis(points: &[Point], limits: &[f64], has_intervals: bool) -> Axis {
    let ends = |point: &Point| if has_intervals { point.estimate.interval().into() } else { [point.estimate.mean; 2] };
    let means = points.iter().map(|point| point.estimate.mean);
    Axis::around(points.iter().flat_map(ends).chain(means).chain(limits.iter().copied()))
}

fn panel(size: svg::Point, y: &Axis, across: &Parameter, limits: &[f64]) -> Chart {
    let (x_title, x) = across.axis();
    let mut chart = Chart::new(size, "", y.clone(), &x_title, x);
    limits.iter().for_each(|&limit| chart.rule(limit, LIMIT));
    chart
}

/// The caption is no part of the picture, so that a long one can wrap.
pub fn figure(chart: Chart, (width, height): svg::Point, caption: &str) -> String {
    let (caption, svg) = (escape(caption), chart.svg.finish(width, height));
    format!("<figure class=\"figure\" style=\"width: {width}px\"><figcaption>{caption}</figcaption>{svg}</figure>\n")
}

fn paint_bar(chart: &mut Chart, x: f64, point: &Point, colour: &str) {
    let (low, high) = point.estimate.interval();
    if point.estimate.spread.is_some() {
        chart.line([(x, low), (x, high)], &format!("stroke=\"{colour}\" stroke-opacity=\"0.45\" stroke-width=\"1.5\""));
    }
}

pub fn lines(grid: &Grid, points: &[Point], limits: &[f64]) -> String {
    let line_of = |point: &Point| grid.lines.map_or(0, |parameter| parameter.rank(point));
    let mut by_panel: BTreeMap<Vec<usize>, Vec<&Point>> = BTreeMap::new();
    for point in points {
        by_panel.entry(grid.panels.iter().map(|parameter| parameter.rank(point)).collect()).or_default().push(point);
    }
    let (size, y) = (if by_panel.len() > 1 { ONE_OF_SEVERAL } else { ALONE }, result_axis(points, limits, true));
    let mut markup = grid.lines.map(legend).unwrap_or_default();
    for (ranks, mut points) in by_panel {
        let settings: Vec<_> = grid.panels.iter().zip(ranks).map(|(parameter, rank)| parameter.setting(rank)).collect();
        let mut chart = panel(size, &y, grid.across, limits);
        points.sort_by_key(|point| (line_of(point), grid.across.rank(point)));
        // A line breaks where a combination has no mean.
        let are_neighbours =
            |a: &&Point, b: &&Point| line_of(a) == line_of(b) && grid.across.rank(b) <= grid.across.rank(a) + 1;
        for line in points.chunk_by(are_neighbours) {
            paint_line(&mut chart, grid.across, line, COLOURS[line_of(line[0])]);
        }
        points.retain(|point| point.verdict.is_some());
        points.sort_by_key(|point| point.verdict);
        for point in points {
            let place = chart.point(grid.across.number(point), point.estimate.mean);
            paint_mean(&mut chart.svg, place, COLOURS[line_of(point)], point.verdict);
        }
        markup += &figure(chart, size, &settings.join(", "));
    }
    markup
}

/// With its band, and the dots that have no verdict.
fn paint_line(chart: &mut Chart, across: &Parameter, line: &[&Point], colour: &str) {
    for part in line.chunk_by(|a, b| a.estimate.spread.is_some() && b.estimate.spread.is_some()) {
        if let [point] = part {
            paint_bar(chart, across.number(point), point, colour);
        } else {
            let below = part.iter().map(|point| (across.number(point), point.estimate.interval().0));
            let above = part.iter().rev().map(|point| (across.number(point), point.estimate.interval().1));
            let outline = chart.through(below.chain(above));
            chart.svg.area(&outline, &format!("class=\"band\" fill=\"{colour}\" fill-opacity=\"0.18\""));
        }
    }
    let mean = |point: &&Point| (across.number(point), point.estimate.mean);
    chart.line(line.iter().map(mean), &format!("class=\"line\" stroke=\"{colour}\" stroke-width=\"1.5\""));
    for (x, y) in line.iter().filter(|point| point.verdict.is_none() && line.len() <= MOST_DOTS).map(mean) {
        let place = chart.point(x, y);
        paint_mean(&mut chart.svg, place, colour, None);
    }
}

fn legend(parameter: &Parameter) -> String {
    let entry = |(rank, colour)| {
        let setting = escape(&parameter.setting(rank));
        format!("<span><span class=\"swatch\" style=\"background: {colour}\"></span>{setting}</span> ")
    };
    format!("<p class=\"legend\">{}</p>\n", (0..parameter.count()).zip(COLOURS).map(entry).collect::<String>())
}

/// A panel for each numeric parameter, with all the points.
pub fn scattered(parameters: &[Parameter], points: &[Point], limits: &[f64]) -> String {
    let has_bars = points.len() <= MOST_BARS;
    let y = result_axis(points, limits, has_bars);
    let mut points: Vec<_> = points.iter().collect();
    points.sort_by_key(|point| point.verdict);
    let mut panels = String::new();
    for across in parameters.iter().filter(|parameter| parameter.is_numeric()) {
        let (mut chart, mut taken) = (panel(ONE_OF_SEVERAL, &y, across, limits), HashSet::new());
        for point in points.iter().filter(|_| has_bars) {
            paint_bar(&mut chart, across.number(point), point, BLUE);
        }
        for point in &points {
            let (x, y) = chart.point(across.number(point), point.estimate.mean);
            if taken.insert(((x / OVERLAP) as u32, (y / OVERLAP) as u32, point.verdict)) {
                paint_mean(&mut chart.svg, (x, y), BLUE, point.verdict);
            }
        }
        panels += &figure(chart, ONE_OF_SEVERAL, "");
    }
    let others = if parameters.len() > 1 { " The other parameters differ from point to point." } else { "" };
    let bars = if has_bars { "" } else { " The intervals are left out." };
    note(&format!("Each plot has all {} combinations that have a mean.{others}{bars}", points.len())) + &panels
}
