//! The picture of a tally or a level: its histogram, and its course over time.

use super::axis::{self, Axis, figure, round_step};
use super::chart::{BLUE, Chart};
use super::svg::{Anchor, LINE_HEIGHT, Point, Svg};
use crate::statistics::{Collector, Distribution, MOST_DOUBT, Number};

const CHART: Point = (490.0, 230.0);
const MARGIN: f64 = 14.0;
const FEWEST_BINS: f64 = 10.0;
const MOST_BINS: f64 = 50.0;
/// A tail with no more than this share is left out, if it would take up most of the histogram.
const TAIL: f64 = 0.005;

struct Bar {
    from: f64,
    to: f64,
    share: f64,
    /// Whether it stands for the least value alone, as a wait of 0.
    is_atom: bool,
}

pub fn draw(title: &str, statistics: &Collector, now: f64) -> String {
    let mut svg = Svg::default();
    svg.text((MARGIN, MARGIN + 6.0), Anchor::Start, title, "font-weight=\"bold\" font-size=\"14\"");
    svg.text((MARGIN, MARGIN + 26.0), Anchor::Start, &figures(statistics, now), "");
    let (mut bottom, mut notes) = (MARGIN + 42.0, Vec::new());
    if let Some(distribution) = statistics.distribution(now) {
        let weight = if statistics.level.is_some() { "the time" } else { "the observations" };
        let charts = [histogram(&distribution, statistics.count, weight, &mut notes), course(statistics, now)];
        for (index, chart) in charts.into_iter().flatten().enumerate() {
            svg.place((MARGIN + CHART.0 * index as f64, bottom), chart.svg);
        }
        bottom += CHART.1 + 4.0;
    }
    if statistics.is_summary_partial {
        notes.push("The charts have only the values since it was resumed.".to_owned());
    }
    svg.lines((MARGIN, bottom), Anchor::Start, &notes, "");
    svg.finish(2.0 * (MARGIN + CHART.0), bottom + LINE_HEIGHT * notes.len() as f64 + MARGIN)
}

fn figures(statistics: &Collector, now: f64) -> String {
    let (Some(mean), Some((least, greatest))) = (statistics.mean(now), statistics.range) else {
        return "No observations.".to_owned();
    };
    let [mean, least, greatest] = [mean, least, greatest].map(|number| figure(number.to_f64(), 6));
    let extent = match statistics.level {
        Some(_) => format!("From time {} to {}", figure(statistics.reset_time, 7), figure(now, 7)),
        None if statistics.count == 1 => "1 observation".to_owned(),
        None => format!("{} observations", statistics.count),
    };
    let is_reset = statistics.level.is_none() && statistics.resets > 0;
    let since = if is_reset { format!(" since time {}", figure(statistics.reset_time, 7)) } else { String::new() };
    format!("{extent}{since}: mean {mean}, least {least}, greatest {greatest}.")
}

fn percent(share: f64) -> String {
    format!("{}%", figure(100.0 * share, 3))
}

/// The values that the histogram covers.
fn bulk(distribution: &Distribution) -> Option<(f64, f64)> {
    let (least, greatest) = distribution.finite_range()?;
    let [low, high] = [TAIL, 1.0 - TAIL].map(|share| distribution.quantile(share).to_f64().clamp(least, greatest));
    let is_far = |distance: f64| high > low && distance > (high - low) / 2.0;
    Some((if is_far(low - least) { low } else { least }, if is_far(greatest - high) { high } else { greatest }))
}

/// Gives the edges of the bars as `Distribution::shares` takes them, and the bars without their shares.
fn bins(distribution: &Distribution, count: u64, (low, high): (f64, f64)) -> (Vec<f64>, Vec<Bar>) {
    let bar = |from, to, is_atom| Bar { from, to, share: 0.0, is_atom };
    if distribution.is_whole() && high.abs().max(low.abs()) < 1e12 {
        // Each bar holds equally many whole numbers, and no edge is one.
        let step = round_step(((high - low) / MOST_BINS).max(1.0));
        let first = (low / step).floor();
        let edges: Vec<_> =
            (0..=((high / step).floor() - first) as usize + 1).map(|i| (first + i as f64) * step - 0.5).collect();
        let bars = edges.windows(2).map(|pair| bar(pair[0], pair[1], false)).collect();
        return (edges, bars);
    }
    let span = Axis::between(low, high, 0.0);
    let wanted = (3.0 * (count as f64).sqrt()).clamp(FEWEST_BINS, MOST_BINS);
    let step = round_step((span.high - span.low) / wanted);
    // A value on an edge counts as below it, also if rounding has put it a little above.
    let [first, last] = [low, high].map(|value| (value.clamp(span.low, span.high) / step - 1e-9).ceil());
    let edges: Vec<_> = (0..=(last - first) as usize + 1).map(|i| (first - 1.0 + i as f64 + 1e-9) * step).collect();
    let starts_on_edge = (low / step - first).abs() < 1e-9 && distribution.quantile(0.0).to_f64() == low;
    let bars = edges.windows(2).enumerate().map(|(index, pair)| bar(pair[0], pair[1], index == 0 && starts_on_edge));
    (edges.clone(), bars.collect())
}

fn histogram(distribution: &Distribution, count: u64, weight: &str, notes: &mut Vec<String>) -> Option<Chart> {
    let (edges, mut bars) = bins(distribution, count, bulk(distribution)?);
    let shares = distribution.shares(&edges);
    bars.iter_mut().zip(&shares[1..]).for_each(|(bar, &share)| bar.share = share);
    let (low, high) = (edges[0], edges[edges.len() - 1]);
    let tallest = bars.iter().filter(|bar| !bar.is_atom).map(|bar| bar.share).fold(0.0, f64::max);
    // It would flatten all the others.
    let is_cut = |bar: &Bar| tallest > 0.0 && bar.share > 3.0 * tallest;
    let mut remarks = Vec::new();
    if let Some(atom) = bars.first().filter(|bar| bar.is_atom) {
        let least = figure(distribution.quantile(0.0).to_f64(), 7);
        let cut = if is_cut(atom) { ", and is cut off" } else { "" };
        remarks.push(format!("The orange bar is the {} at exactly {least}{cut}.", percent(atom.share)));
    }
    for (share, side, edge) in [(shares[0], "below", low), (shares[shares.len() - 1], "above", high)] {
        if share > 1e-12 {
            remarks.push(format!("Not shown: {} {side} {}.", percent(share), figure(edge, 7)));
        }
    }
    if edges.iter().any(|&edge| distribution.doubt_at(edge) > MOST_DOUBT) {
        remarks.push("The bars are rough, as many values lie too close to be told apart.".to_owned());
    }
    notes.extend((!remarks.is_empty()).then(|| remarks.join(" ")));

    let x = Axis::between(low, high, if distribution.is_whole() { 1.0 } else { 0.0 });
    let y =
        Axis::around(bars.iter().map(|bar| 100.0 * if is_cut(bar) { 1.3 * tallest } else { bar.share }).chain([0.0]));
    let mut chart = Chart::new(CHART, &format!("% of {weight}"), y, "value", x);
    for bar in bars.iter().filter(|bar| bar.share > 0.0) {
        let ((left, top), (right, bottom)) = (chart.point(bar.from, 100.0 * bar.share), chart.point(bar.to, 0.0));
        let (fill, height) = (if bar.is_atom { "#e08a1e" } else { BLUE }, (bottom - top).max(1.0));
        let size = ((right - left - 1.0).max(1.0), height);
        chart.svg.rectangle((left + 0.5, bottom - height), size, &format!("class=\"bar\" fill=\"{fill}\""));
        if is_cut(bar) {
            chart.svg.path(
                &format!("M{left:.1} {:.1}L{right:.1} {:.1}", top + 20.0, top + 14.0),
                "stroke=\"#fff\" stroke-width=\"4\"",
            );
            chart.svg.text((right + 4.0, top + 9.0), Anchor::Start, &percent(bar.share), "");
        }
    }
    Some(chart)
}

fn course(statistics: &Collector, now: f64) -> Option<Chart> {
    let (mut batches, width) = (statistics.course(now), statistics.batch_weight(now)?);
    let has_times = statistics.has_times(now);
    if !has_times {
        for (index, batch) in batches.iter_mut().enumerate() {
            (batch.start, batch.end) =
                (index as f64 * width, ((index + 1) as f64 * width).min(statistics.count as f64));
        }
    }
    batches.retain(|batch| batch.mean.is_finite());
    let (start, end) = axis::range(batches.iter().flat_map(|batch| [batch.start, batch.end]))?;

    // On a scale of their own, the slight ripples in the means of a periodic signal would look like beats.
    let (mean, (least, greatest)) = (statistics.mean(now)?.to_f64(), statistics.range?);
    let deviation = statistics.variance(now).map_or(0.0, Number::to_f64).sqrt();
    let usual = [(mean - deviation).max(least.to_f64()), (mean + deviation).min(greatest.to_f64())];
    let y = Axis::around(batches.iter().map(|batch| batch.mean).chain(usual));

    let is_each_shown = statistics.level.is_none() && width == 1.0;
    let title = match statistics.level {
        Some(_) => format!("mean over each {} units of time (dashed: over all)", figure(width, 7)),
        None if is_each_shown => "each observation (dashed: the mean)".to_owned(),
        None => format!("mean of each {width} observations (dashed: of all)"),
    };
    let (x_title, least_step) = if has_times { ("time", 0.0) } else { ("number of the observation", 1.0) };
    let mut chart = Chart::new(CHART, &title, y, x_title, Axis::between(start, end, least_step));
    if is_each_shown {
        batches.iter().for_each(|batch| chart.svg.dot(chart.point(batch.end, batch.mean), 2.5, BLUE));
    } else {
        let steps = batches.iter().flat_map(|batch| [(batch.start, batch.mean), (batch.end, batch.mean)]);
        chart.line(steps, &format!("stroke=\"{BLUE}\" stroke-width=\"1.5\""));
    }
    if mean.is_finite() {
        chart.rule(mean, "stroke=\"#5a6575\" stroke-dasharray=\"5 3\"");
    }
    Some(chart)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where each bar that is not empty ends, and its share.
    fn bars_of(values: impl IntoIterator<Item = f64>) -> Vec<String> {
        let mut tally = Collector::tally();
        values.into_iter().for_each(|value| tally.add(Number::Inexact(value), 0.0));
        let distribution = tally.distribution(0.0).unwrap();
        let (edges, bars) = bins(&distribution, tally.count, bulk(&distribution).unwrap());
        let filled = bars.iter().zip(distribution.shares(&edges).into_iter().skip(1)).filter(|(_, share)| *share > 0.0);
        filled.map(|(bar, share)| format!("{:.2}: {}", bar.to, percent(share))).collect()
    }

    #[test]
    fn whole_numbers_have_a_bar_each() {
        assert_eq!(bars_of([0.0, 1.0, 1.0, 3.0]), ["0.50: 25%", "1.50: 50%", "3.50: 25%"]);
    }

    #[test]
    fn evenly_spread_values_give_even_bars() {
        for bars in [bars_of((0..200).map(f64::from)), bars_of((1..=200).map(|tenths| f64::from(tenths) * 0.1))] {
            assert!(bars.len() == 40 && bars.iter().all(|bar| bar.ends_with(": 2.5%")), "{bars:?}");
        }
    }

    #[test]
    fn an_outlier_does_not_squeeze_the_rest_into_one_bar() {
        assert_eq!(bars_of((0..999).map(|index| f64::from(index % 3)).chain([1e6])).len(), 3);
    }
}
