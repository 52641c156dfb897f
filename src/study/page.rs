//! The report of a sweep: for each result a plot that ranks the combinations, and then the summary as a table.

use indexmap::IndexMap;

use super::plan::Plan;
use super::summary::{Row, Summary, label, rounded};
use crate::output::drawing::svg::{Anchor, Svg, text_width};
use crate::output::markup::{self, escape};

const MOST_PLOTTED: usize = 200;
const MOST_LISTED: usize = 10_000;
const ROW_HEIGHT: f64 = 22.0;
const AXIS_WIDTH: f64 = 440.0;

pub fn html(plan: &Plan, header: &[String], summary: &Summary) -> String {
    let mut body = note("Means over the replications, from the least up, with 95% confidence intervals (Student's t).");
    for omission in &summary.omissions {
        body += &note(&format!("Warning: {}.", escape(omission)));
    }

    let mut by_result: IndexMap<_, Vec<_>> = IndexMap::new();
    for row in &summary.rows {
        by_result.entry(row.result).or_default().push(row);
    }
    for (result, rows) in by_result {
        body += &format!("<h2>{}</h2>\n", escape(result));
        body += &ranking(plan, rows);
    }

    body += "<h2>Summary</h2>\n";
    body += &markup::table(header, summary.rows.iter().take(MOST_LISTED).map(|row| row.cells(plan, rounded)));
    if summary.rows.len() > MOST_LISTED {
        body += &note("The rest is in summary.csv.");
    }
    markup::page(&format!("Sweep of {}", plan.script), &body)
}

fn note(markup: &str) -> String {
    format!("<p class=\"note\">{markup}</p>\n")
}

fn ranking(plan: &Plan, mut rows: Vec<&Row>) -> String {
    rows.sort_by(|a, b| a.estimate.mean.total_cmp(&b.estimate.mean));
    let mut thinning = String::new();
    if rows.len() > MOST_PLOTTED {
        let (kept, all) = (MOST_PLOTTED / 2, rows.len());
        thinning = note(&format!("Thinned to the least and the greatest {kept} of {all}."));
        rows.drain(kept..all - kept);
    }
    format!("{thinning}<div class=\"figure\">{}</div>\n", plot(plan, &rows))
}

/// Round numbers that enclose the intervals.
fn ticks(rows: &[&Row]) -> Vec<f64> {
    let intervals = || rows.iter().map(|row| row.estimate.interval());
    let low = intervals().map(|(low, _)| low).fold(f64::MAX, f64::min);
    let high = intervals().map(|(_, high)| high).fold(f64::MIN, f64::max);
    let span = if high > low { high - low } else { low.abs().max(1.0) };

    let power = 10f64.powf((span / 5.0).log10().floor());
    let round_steps = [power, 2.0 * power, 5.0 * power];
    let step = round_steps.into_iter().find(|step| span / step <= 7.0).unwrap_or(10.0 * power);

    let first = (low / step).floor();
    let steps = ((high / step).ceil() - first).clamp(1.0, 10.0) as usize;
    (0..=steps).map(|index| (first + index as f64) * step).collect()
}

/// A line for each row: its label, its interval as a bar with the mean on it, and the mean in figures.
fn plot(plan: &Plan, rows: &[&Row]) -> String {
    let labels: Vec<_> = rows.iter().map(|row| label(plan, row.combination)).collect();
    let left = labels.iter().map(|label| text_width(label)).fold(20.0, f64::max) + 16.0;
    let bottom = ROW_HEIGHT * rows.len() as f64;
    let ticks = ticks(rows);
    let (least, greatest) = (ticks[0], ticks[ticks.len() - 1]);
    let x = |value: f64| left + AXIS_WIDTH * (value - least) / (greatest - least);

    let mut svg = Svg::default();
    for &tick in &ticks {
        svg.path(&format!("M{:.1} 0V{bottom}", x(tick)), "stroke=\"#d5dae1\"");
        svg.text((x(tick), bottom + 12.0), Anchor::Middle, &rounded(tick), "");
    }
    for (index, (row, label)) in rows.iter().zip(&labels).enumerate() {
        let y = ROW_HEIGHT * (index as f64 + 0.5);
        let (low, high) = row.estimate.interval();
        let bar = format!("M{0:.1} {y}H{1:.1}m0 -4v8M{0:.1} {y}m0 -4v8", x(low), x(high));
        svg.text((left - 12.0, y), Anchor::End, label, "");
        svg.path(&bar, "stroke=\"#2762a8\" stroke-width=\"1.5\"");
        svg.dot((x(row.estimate.mean), y), 3.5, "#2762a8");
        svg.text((left + AXIS_WIDTH + 14.0, y), Anchor::Start, &rounded(row.estimate.mean), "");
    }
    svg.finish(left + AXIS_WIDTH + 100.0, bottom + 26.0)
}
