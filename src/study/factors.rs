//! The values of a factor: from a list as it is typed, or from the prunings of an entity structure.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use super::plan::{CHOICES, Factor, MOST_RUNS};
use crate::Interpreter;
use crate::scheme::data::{Symbol, printer};
use crate::scheme::program::Loader;

pub fn of_prunings(structure: &str, base: &Path) -> Result<Factor> {
    let vm = &mut Interpreter::new().vm;
    vm.singleton::<Loader>().base.replace(base.to_owned());
    let arguments = [Symbol::new(&structure.to_lowercase()).into(), MOST_RUNS.into()];
    let prunings = vm.call_library("%prunings-to-sweep", &arguments).map_err(|error| anyhow!("{}", error.message))?;
    Ok(Factor { name: CHOICES.to_owned(), values: prunings.items().map(printer::write).collect() })
}

/// Commas separate the values, and `FROM:TO:STEP` stands for several.
pub fn of_list(name: &str, list: &str) -> Result<Factor> {
    let mut values = Vec::new();
    for item in split_at_commas(list) {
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

/// Commas within parentheses or a string separate nothing.
fn split_at_commas(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let is_separator = move |character| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth -= 1,
            _ => return character == ',' && depth <= 0 && !is_quoted,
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
