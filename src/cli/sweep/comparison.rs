//! Estimates with confidence intervals, and a page that compares them.

use indexmap::IndexMap;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::output::drawing::svg::{Anchor, Svg, text_width};
use crate::output::markup::{self, escape};

pub const COLUMNS: [&str; 6] = ["result", "n", "mean", "sd", "ci_low", "ci_high"];
const CONFIDENCE: f64 = 0.95;
const MOST_PLOTTED: usize = 200;
const MOST_LISTED: usize = 10_000;

pub struct Estimate {
    count: usize,
    mean: f64,
    /// The sample deviation, and half the width of the interval. One value has neither.
    spread: Option<(f64, f64)>,
}

/// One result, for one combination of parameters.
pub struct Row {
    pub values: Vec<String>,
    pub result: String,
    pub estimate: Estimate,
}

impl Estimate {
    pub fn of(sample: &[f64]) -> Option<Estimate> {
        // Summing differences keeps the mean of equal values exact.
        let (first, count) = (sample.first()?, sample.len() as f64);
        let mean = first + sample.iter().map(|x| x - first).sum::<f64>() / count;
        let deviation = (sample.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        let quantile = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|t| t.inverse_cdf(0.5 + CONFIDENCE / 2.0));
        Some(Estimate {
            count: sample.len(),
            mean,
            spread: quantile.map(|t| (deviation, t * deviation / count.sqrt())),
        })
    }

    fn interval(&self) -> (f64, f64) {
        let margin = self.spread.map_or(0.0, |(_, margin)| margin);
        (self.mean - margin, self.mean + margin)
    }
}

impl Row {
    pub fn cells(&self, number: fn(f64) -> String) -> Vec<String> {
        let Estimate { count, mean, spread } = self.estimate;
        let (low, high) = self.estimate.interval();
        let spread = spread.map_or_else(Default::default, |(deviation, _)| [deviation, low, high].map(number));
        self.values
            .iter()
            .cloned()
            .chain([self.result.clone(), count.to_string(), number(mean)])
            .chain(spread)
            .collect()
    }
}

/// To five significant digits.
pub fn rounded(x: f64) -> String {
    let x = format!("{x:.4e}").parse::<f64>().unwrap_or(x);
    if x == 0.0 || (1e-4..1e9).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

/// `columns` are the parameters, and then [`COLUMNS`].
pub fn page(script: &str, columns: &[String], rows: &[Row]) -> String {
    let mut by_result: IndexMap<_, Vec<_>> = IndexMap::new();
    rows.iter().for_each(|row| by_result.entry(&row.result).or_default().push(row));
    let mut body = String::from(
        "<p class=\"note\">Means over the replications, from the least up, with 95% confidence intervals (Student's t).</p>\n",
    );
    for (result, mut ranked) in by_result {
        ranked.sort_by(|a, b| a.estimate.mean.total_cmp(&b.estimate.mean));
        body += &format!("<h2>{}</h2>\n", escape(result));
        if ranked.len() > MOST_PLOTTED {
            body += &format!(
                "<p class=\"note\">Thinned to the least and the greatest {} of {}.</p>\n",
                MOST_PLOTTED / 2,
                ranked.len()
            );
            ranked.drain(MOST_PLOTTED / 2..ranked.len() - MOST_PLOTTED / 2);
        }
        body += &format!("<div class=\"figure\">{}</div>\n", plot(columns, &ranked));
    }
    let note = if rows.len() > MOST_LISTED { "<p class=\"note\">The rest is in summary.csv.</p>\n" } else { "" };
    let table = markup::table(columns, rows.iter().take(MOST_LISTED).map(|row| row.cells(rounded)));
    markup::page(&format!("Sweep of {script}"), &format!("{body}<h2>Summary</h2>\n{table}{note}"))
}

/// Round numbers that enclose a range.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let span = if high > low { high - low } else { low.abs().max(1.0) };
    let power = 10f64.powf((span / 5.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| span / step <= 7.0)
        .unwrap_or(10.0 * power);
    let first = (low / step).floor();
    (0..=((high / step).ceil() - first).clamp(1.0, 10.0) as usize).map(|index| (first + index as f64) * step).collect()
}

fn plot(parameters: &[String], rows: &[&Row]) -> String {
    const ROW_HEIGHT: f64 = 22.0;
    const WIDTH: f64 = 440.0;
    let label = |row: &&Row| {
        let settings = parameters
            .iter()
            .zip(&row.values)
            .map(|(name, value)| if name == "choices" { value.clone() } else { format!("{name} = {value}") });
        format!("{:.160}", settings.collect::<Vec<_>>().join(", "))
    };
    let labels: Vec<_> = rows.iter().map(label).collect();
    let left = labels.iter().map(|label| text_width(label)).fold(20.0, f64::max) + 16.0;
    let (low, high) = rows
        .iter()
        .map(|row| row.estimate.interval())
        .fold((f64::MAX, f64::MIN), |(a, b), (c, d)| (a.min(c), b.max(d)));
    let (ticks, bottom) = (ticks(low, high), ROW_HEIGHT * rows.len() as f64);
    let x = |value: f64| left + WIDTH * (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
    let mut svg = Svg::default();
    for &tick in &ticks {
        svg.path(&format!("M{:.1} 0V{bottom}", x(tick)), "stroke=\"#d5dae1\"");
        svg.text((x(tick), bottom + 12.0), Anchor::Middle, &rounded(tick), "");
    }
    for (index, (row, label)) in rows.iter().zip(&labels).enumerate() {
        let (y, (low, high), mean) = (ROW_HEIGHT * (index as f64 + 0.5), row.estimate.interval(), row.estimate.mean);
        svg.text((left - 12.0, y), Anchor::End, label, "");
        svg.path(
            &format!("M{0:.1} {y}H{1:.1}m0 -4v8M{0:.1} {y}m0 -4v8", x(low), x(high)),
            "stroke=\"#2762a8\" stroke-width=\"1.5\"",
        );
        svg.dot((x(mean), y), 3.5, "#2762a8");
        svg.text((left + WIDTH + 14.0, y), Anchor::Start, &rounded(mean), "");
    }
    svg.finish(left + WIDTH + 100.0, bottom + 26.0)
}
