//! The values of a factor, from a list as it is typed.

use anyhow::{Result, bail, ensure};

use super::plan::{Factor, MOST_RUNS};

/// Commas separate the values, and `FROM:TO:STEP` stands for several.
pub fn of_list(name: &str, list: &str) -> Result<Factor> {
    let mut values = Vec::new();
    for item in split_at(',', list) {
        ensure!(!item.is_empty(), "a value is missing");
        let numbers: Option<Vec<_>> = item.split(':').map(Decimal::parse).collect();
        match numbers.as_deref() {
            Some([from, to, step]) => values.extend(range(from, to, step)?),
            Some([_, _, ..]) => bail!("expected FROM:TO:STEP, but got {item}"),
            _ => values.push(item.to_owned()),
        }
    }
    Ok(Factor { name: name.to_lowercase(), values })
}

/// A separator within parentheses or a string separates nothing.
pub fn split_at(separator: char, list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let is_separator = move |character| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth -= 1,
            _ => return character == separator && depth <= 0 && !is_quoted,
        }
        false
    };
    list.split(is_separator).map(str::trim)
}

struct Decimal {
    value: f64,
    /// Digits after the point. `2.0` has one, so that a range from it gives inexact numbers.
    places: usize,
}

impl Decimal {
    fn parse(text: &str) -> Option<Decimal> {
        let value: f64 = text.parse().ok()?;
        let places = match value.to_string().split_once('.') {
            Some((_, fraction)) => fraction.len(),
            None => usize::from(text.contains('.')),
        };
        Some(Decimal { value, places })
    }
}

/// The values have no more decimals than the start and the step, so that 0.1 + 0.2 is 0.3.
fn range(from: &Decimal, to: &Decimal, step: &Decimal) -> Result<Vec<String>> {
    let places = from.places.max(step.places);
    let (from, to, step) = (from.value, to.value, step.value);
    let steps = ((to - from) / step + 1e-9).floor();
    ensure!(steps.is_finite() && steps >= 0.0, "steps of {step} never get from {from} to {to}");
    ensure!(steps < MOST_RUNS as f64, "a sweep may have at most {MOST_RUNS} runs");
    Ok((0..=steps as usize).map(|index| with_places(from + index as f64 * step, places)).collect())
}

fn with_places(value: f64, places: usize) -> String {
    let rounded: f64 = format!("{value:.places$}").parse().unwrap_or_default();
    // Adding zero turns -0 into 0.
    let rounded = rounded + 0.0;
    if places > 0 && rounded.fract() == 0.0 { format!("{rounded}.0") } else { rounded.to_string() }
}
