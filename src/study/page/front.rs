//! The plot of one goal against the other, with the front.

use std::collections::{HashMap, HashSet};

use super::curves::{ALONE, OVERLAP, figure};
use super::marks::{Verdict, Verdicts, paint_mean};
use crate::output::drawing::axis::Axis;
use crate::output::drawing::chart::{BLUE, Chart};
use crate::output::markup::{escape, note};
use crate::statistics::Estimate;
use crate::study::summary::Row;

const GREY: &str = "#aab2bf";

struct Point {
    across: Estimate,
    up: Estimate,
    verdict: Option<Verdict>,
}

pub fn draw([across, up]: [&str; 2], rows: &[Row], verdicts: &Verdicts) -> String {
    let of = |goal| rows.iter().filter(move |row| row.result == goal);
    let heights: HashMap<_, _> = of(up).map(|row| (row.combination, row.estimate)).collect();
    let point = |row: &Row| {
        Some(Point { across: row.estimate, up: *heights.get(&row.combination)?, verdict: verdicts.on(row.combination) })
    };
    let mut points: Vec<_> = of(across).filter_map(point).collect();
    points.sort_by(|a, b| a.verdict.cmp(&b.verdict).then(a.across.mean.total_cmp(&b.across.mean)));
    let front: Vec<_> = points.iter().filter(|point| point.verdict == Some(Verdict::Best)).collect();
    if front.is_empty() {
        return String::new();
    }

    let x = axis(front.iter().map(|point| point.across), points.iter().map(|point| point.across.mean));
    let y = axis(front.iter().map(|point| point.up), points.iter().map(|point| point.up.mean));
    let mut chart = Chart::new(ALONE, up, y, across, x);
    let (mut taken, mut outside) = (HashSet::new(), 0);
    for point in points.iter().filter(|point| point.verdict != Some(Verdict::Best)) {
        let is_within = |axis: &Axis, estimate: Estimate| (axis.low..=axis.high).contains(&estimate.mean);
        let (x, y) = chart.point(point.across.mean, point.up.mean);
        if !is_within(&chart.x, point.across) || !is_within(&chart.y, point.up) {
            outside += 1;
        } else if taken.insert(((x / OVERLAP) as u32, (y / OVERLAP) as u32, point.verdict)) {
            paint_mean(&mut chart.svg, (x, y), GREY, point.verdict);
        }
    }
    let means = front.iter().map(|point| (point.across.mean, point.up.mean));
    chart.line(means, &format!("class=\"front\" stroke=\"{BLUE}\" stroke-width=\"1.5\""));
    for Point { across, up, verdict } in front {
        let ((left, right), (low, high), bar) = (across.interval(), up.interval(), format!("stroke=\"{BLUE}\""));
        chart.line([(left, up.mean), (right, up.mean)], &bar);
        chart.line([(across.mean, low), (across.mean, high)], &bar);
        let place = chart.point(across.mean, up.mean);
        paint_mean(&mut chart.svg, place, BLUE, *verdict);
    }
    let rest =
        if outside > 0 { format!(" {outside} that are far behind it lie outside the plot.") } else { String::new() };
    let is_searched = points.iter().any(|point| point.up.count.max(point.across.count) == 1);
    let luck = if is_searched { " Most of those had a single run, which may put one beyond the line." } else { "" };
    format!("<h2>{} against {}</h2>\n", escape(up), escape(across))
        + &note(&format!("The line joins those that no other beats in both. The others are grey.{luck}{rest}"))
        + &figure(chart, ALONE, "")
}

/// It has the intervals of the front, and the other means unless they would squeeze it into a corner.
fn axis(front: impl Iterator<Item = Estimate>, means: impl Iterator<Item = f64>) -> Axis {
    let ends: Vec<_> = front.flat_map(|estimate| <[f64; 2]>::from(estimate.interval())).collect();
    let Axis { low, high, .. } = Axis::around(ends.iter().copied());
    let near = low - (high - low)..=high + (high - low);
    Axis::around(means.filter(|mean| near.contains(mean)).chain(ends))
}
