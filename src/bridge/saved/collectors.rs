//! Collectors in a file, where they have the form of records. The first format has no fields after `run`, and the second
//! none after `companions`. The third goes on with `partial`, and then with the numbers of the summary.

use std::rc::Rc;

use super::forms::Time;
use crate::bridge::collectors::record::{FAMILY, FIELDS, to_record};
use crate::bridge::collectors::{CollectorObject, Timeline};
use crate::bridge::model::time;
use crate::scheme::data::{Error, List, Result, Symbol, Value};
use crate::statistics::{Collector, Level, Moments, Number, Summary};

const FIRST_FORMAT_FIELDS: usize = FIELDS.len() + 1;
const SECOND_FORMAT_FIELDS: usize = FIELDS.len() + 5;
const FURTHER_FIELDS: [&str; 6] = ["run", "implicit", "resets", "reset-time", "companions", "partial"];

pub fn fields(collector: &CollectorObject) -> Vec<(Symbol, Value)> {
    let statistics = collector.read(|statistics, _| statistics.clone());
    let further = [
        collector.follows_a_run().into(),
        statistics.level.is_some_and(|level| level.is_implicit).into(),
        statistics.resets.into(),
        time::to_value(statistics.reset_time),
        collector.companions.get(),
        statistics.is_summary_partial.into(),
    ];
    let names = FIELDS.into_iter().chain(FURTHER_FIELDS).map(Symbol::new);
    let summary = statistics.summary.to_numbers().into_iter().map(|(name, it)| (Symbol::new(name), time::to_value(it)));
    names.zip(to_record(&statistics).values().chain(further)).chain(summary).collect()
}

/// Whether a record is a collector, and no user's record of the same name.
pub fn is_collector(family: Symbol, names: &[Symbol]) -> bool {
    let own = FIELDS.into_iter().chain(FURTHER_FIELDS).map(Symbol::new);
    let has_length = names.len() == FIRST_FORMAT_FIELDS || names.len() >= SECOND_FORMAT_FIELDS;
    family == Symbol::new(FAMILY) && has_length && own.zip(names).all(|(own, &name)| own == name)
}

/// `values` are those of a record that [`is_collector`], and `run` is the timeline of the file's run.
pub fn restore(collector: &CollectorObject, values: &[Value], run: Option<Rc<Timeline>>) -> Result<()> {
    let number = |index: usize| values[index].to::<Number>();
    let moments = Moments { weight: number(1)?, mean: number(2)?, squares: number(3)? };
    let mut statistics = Collector { count: values[0].to::<usize>()? as u64, moments, ..Collector::tally() };
    if values[4].is_true() {
        statistics.range = Some((number(4)?, number(5)?));
    }
    // A level of the first format was 0 from the start of its run, until it was given a value.
    let (mut follows_run, mut is_implicit) = (true, statistics.count == 0 && values[6] == Value::small(0));
    if let &[follows, implicit, resets, reset_time, companions, ..] = &values[FIELDS.len()..] {
        (follows_run, is_implicit) = (follows.is_true(), implicit.is_true());
        statistics.resets = resets.to::<usize>()? as u64;
        statistics.reset_time = reset_time.to::<Time>()?.0;
        collector.companions.set(companions.to::<List>()?.0);
    }
    if values[6].is_true() {
        statistics.level = Some(Level { value: number(6)?, since: values[7].to::<Time>()?.0, is_implicit });
    }
    match values.get(SECOND_FORMAT_FIELDS..) {
        Some([is_partial, numbers @ ..]) => {
            let numbers = numbers.iter().map(|number| number.to()).collect::<Result<Vec<f64>>>()?;
            let summary = Summary::from_numbers(&numbers, statistics.level.is_some());
            statistics.summary = summary.ok_or_else(|| Error::new("the summary of a collector is damaged"))?;
            statistics.is_summary_partial = is_partial.is_true();
        }
        _ => statistics.is_summary_partial = moments.weight.to_f64() > 0.0,
    }
    collector.restore(statistics, run.filter(|_| follows_run));
    Ok(())
}
