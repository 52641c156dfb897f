//! A plot that ranks the combinations by the mean of a result.

use super::marks::{LIMIT, Verdict, paint_mean};
use super::parameters::Point;
use crate::output::drawing::axis::Axis;
use crate::output::drawing::chart::{BLUE, GRID};
use crate::output::drawing::svg::{Anchor, Svg, text_width};
use crate::output::markup::note;
use crate::study::keys::label;
use crate::study::plan::Plan;
use crate::study::summary::rounded;

const ROW_HEIGHT: f64 = 22.0;
const AXIS_WIDTH: f64 = 440.0;

/// Of more than `most` points, it shows those at both ends, the best, and up to `most` that are tied with it.
pub fn draw(plan: &Plan, points: &[Point], limits: &[f64], most: usize) -> String {
    let mut ranked: Vec<_> = points.iter().collect();
    ranked.sort_by(|a, b| a.estimate.mean.total_cmp(&b.estimate.mean));
    let (at_each_end, all, mut tied) = (most / 2, ranked.len(), 0);
    let mut is_kept = |rank: usize, point: &Point| {
        tied += usize::from(point.verdict == Some(Verdict::Tied));
        let is_marked = point.verdict == Some(Verdict::Best) || point.verdict == Some(Verdict::Tied) && tied <= most;
        is_marked || rank < at_each_end || rank + at_each_end >= all
    };
    let kept: Vec<_> = ranked.into_iter().enumerate().filter(|&(rank, point)| is_kept(rank, point)).collect();
    let marked = if kept.len() > most { ", and marked ones between them" } else { "" };
    let order = match kept.len() < all {
        true => format!("From the least up, thinned to the least and the greatest {at_each_end} of {all}{marked}."),
        false => "From the least up.".to_owned(),
    };
    format!("{}<div class=\"figure\">{}</div>\n", note(&order), plot(plan, &kept, limits))
}

/// A line for each point: its label, its interval as a bar with the mean on it, and the mean in figures.
fn plot(plan: &Plan, ranked: &[(usize, &Point)], limits: &[f64]) -> String {
    let labels: Vec<_> = ranked.iter().map(|(_, point)| label(plan, point.combination)).collect();
    let left = labels.iter().map(|label| text_width(label)).fold(20.0, f64::max) + 20.0;
    let bottom = ROW_HEIGHT * ranked.len() as f64;
    let estimates = ranked.iter().map(|(_, point)| point.estimate);
    let values = estimates.flat_map(|estimate| [estimate.interval().0, estimate.mean, estimate.interval().1]);
    let axis = Axis::around(values.chain(limits.iter().copied()));
    let x = |value: f64| left + AXIS_WIDTH * axis.share(value);

    let mut svg = Svg::default();
    for (tick, label) in axis.labelled_ticks() {
        svg.path(&format!("M{:.1} 0V{bottom}", x(tick)), GRID);
        svg.text((x(tick), bottom + 12.0), Anchor::Middle, &label, "");
    }
    limits.iter().for_each(|&limit| svg.path(&format!("M{:.1} 0V{bottom}", x(limit)), LIMIT));
    for (index, (&(rank, point), label)) in ranked.iter().zip(&labels).enumerate() {
        let y = ROW_HEIGHT * (index as f64 + 0.5);
        if index > 0 && ranked[index - 1].0 + 1 < rank {
            let gap = format!("M0 {}H{:.1}", y - ROW_HEIGHT / 2.0, left + AXIS_WIDTH);
            svg.path(&gap, "stroke=\"#5a6575\" stroke-dasharray=\"1 3\"");
        }
        let (low, high) = point.estimate.interval();
        let bar = format!("M{0:.1} {y}H{1:.1}m0 -4v8M{0:.1} {y}m0 -4v8", x(low), x(high));
        svg.text((left - 16.0, y), Anchor::End, label, "");
        svg.path(&bar, &format!("stroke=\"{BLUE}\" stroke-width=\"1.5\""));
        paint_mean(&mut svg, (x(point.estimate.mean), y), BLUE, point.verdict);
        svg.text((left + AXIS_WIDTH + 16.0, y), Anchor::Start, &rounded(point.estimate.mean), "");
    }
    svg.finish(left + AXIS_WIDTH + 100.0, bottom + 26.0)
}
