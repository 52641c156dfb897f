//! Turns a column of times of day or of dates into the time since the midnight of its earliest day.

mod spelling;

use anyhow::{Result, anyhow, bail};

use self::spelling::Stamp;
use super::{Number, Poll, quoted};

const DAY_SECONDS: f64 = 86_400.0;
/// Each with its seconds.
pub const UNITS: [(&str, f64); 4] = [("seconds", 1.0), ("minutes", 60.0), ("hours", 3600.0), ("days", DAY_SECONDS)];
const ASK_FOR_ORDER: &str = "give 'day-first #t or 'day-first #f";

pub fn is_time(text: &str) -> bool {
    Stamp::parse(text).is_some()
}

/// A cell that is not empty.
struct Reading<'a> {
    /// Counted from 1.
    row: usize,
    text: &'a str,
    stamp: Stamp,
}

impl Reading<'_> {
    fn subject(&self) -> String {
        format!("{} in row {}", quoted(self.text), self.row)
    }
}

/// Empty cells stay empty. The unit is given in seconds.
pub fn elapsed(
    cells: &[Option<String>],
    unit: f64,
    day_first: Option<bool>,
    poll: Poll,
) -> Result<Vec<Option<Number>>> {
    let mut readings = Vec::new();
    for (row, text) in (1..).zip(cells).filter_map(|(row, cell)| Some((row, cell.as_deref()?))) {
        poll()?;
        let stamp = Stamp::parse(text).ok_or_else(|| anyhow!("{} in row {row} is no time or date", quoted(text)))?;
        readings.push(Reading { row, text, stamp });
    }
    check_alike(&readings, "a date", |stamp| stamp.date.is_some())?;
    check_alike(&readings, "a time zone", |stamp| stamp.offset.is_some())?;
    let seconds = match day_first {
        Some(day_first) => since_midnight(&readings, day_first)?,
        None => in_the_only_order(&readings)?,
    };
    let mut times = seconds.into_iter().map(|seconds| Number::from(seconds / unit));
    Ok(cells.iter().map(|cell| cell.as_ref().and_then(|_| times.next())).collect())
}

fn check_alike(readings: &[Reading], part: &str, has_part: fn(&Stamp) -> bool) -> Result<()> {
    let first = |has| readings.iter().find(|reading| has_part(&reading.stamp) == has);
    if let Some((with, without)) = first(true).zip(first(false)) {
        bail!("{} has {part}, but {} has none", with.subject(), without.subject());
    }
    Ok(())
}

fn in_the_only_order(readings: &[Reading]) -> Result<Vec<f64>> {
    let first_that = |test: fn(spelling::Date) -> bool| readings.iter().find(|it| it.stamp.date.is_some_and(test));
    if let Some(reading) = first_that(|date| date.may_start_with_year).or_else(|| as_likely_year_first(readings)) {
        bail!(
            "{} may start with its year; write the year in full, or if it is last, {ASK_FOR_ORDER}",
            reading.subject()
        );
    }
    let Some(open) = first_that(|date| date.day_number(true) != date.day_number(false)) else {
        return since_midnight(readings, true);
    };
    match (since_midnight(readings, true), since_midnight(readings, false)) {
        (Ok(one), Ok(other)) if one != other => {
            bail!("day and month cannot be told apart, as in {}; {ASK_FOR_ORDER}", open.subject())
        }
        (Ok(seconds), _) | (_, Ok(seconds)) => Ok(seconds),
        (Err(one), Err(other)) if one.to_string() == other.to_string() => Err(one),
        (Err(one), Err(other)) => bail!("with the day first, {one}; with the month first, {other}"),
    }
}

/// The first reading, if all are dates with the year first too, and that gives other days which lie about as close
/// together. Days that are taken for years lie hundreds of times as far apart.
fn as_likely_year_first<'a, 'b>(readings: &'a [Reading<'b>]) -> Option<&'a Reading<'b>> {
    let days_by = |number: fn(spelling::Date) -> Option<i32>| {
        let days = readings.iter().map(|reading| number(reading.stamp.date?)).collect::<Option<Vec<_>>>()?;
        let first = *days.iter().min()?;
        Some(days.iter().map(|day| day - first).collect::<Vec<_>>())
    };
    let year_first = days_by(spelling::Date::day_number_with_year_first)?;
    let year_last = days_by(|date| date.day_number(true))?;
    let is_as_close = *year_first.iter().max()? <= 2 * year_last.iter().max()?;
    readings.first().filter(|_| is_as_close && year_first != year_last)
}

fn since_midnight(readings: &[Reading], day_first: bool) -> Result<Vec<f64>> {
    // Days and seconds stay apart, so that a fraction of a second is not lost beside the years.
    let mut instants = Vec::with_capacity(readings.len());
    for reading in readings {
        let day = reading.stamp.date.map_or(Some(0), |date| date.day_number(day_first));
        let day = day.ok_or_else(|| anyhow!("{} is no day of the calendar", reading.subject()))?;
        instants.push((f64::from(day), reading.stamp.seconds, reading.stamp.offset.unwrap_or(0.0)));
    }
    let universal = |&(day, seconds, offset): &(f64, f64, f64)| day * DAY_SECONDS + seconds - offset;
    let earliest = instants.iter().min_by(|a, b| universal(a).total_cmp(&universal(b)));
    let first_day = instants.iter().map(|&(day, ..)| day).fold(f64::INFINITY, f64::min);
    let first_offset = earliest.map_or(0.0, |&(.., offset)| offset);
    let since =
        |&(day, seconds, offset): &(f64, f64, f64)| (day - first_day) * DAY_SECONDS + (first_offset - offset) + seconds;
    Ok(instants.iter().map(since).collect())
}
