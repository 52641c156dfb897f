//! The line of a file that says where its run stood.

use super::forms::{Fields, Natural, Time, exactly, field, written};
use super::resumption::SavedRun;
use crate::bridge::model::{Model, time};
use crate::bridge::run::{Generations, RunState, mode_name};
use crate::engine::{self, Counts, Options};
use crate::scheme::data::{Result, Value};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

pub fn write_run(text: &mut String, run: &SavedRun) {
    let SavedRun { state: RunState { options, seed, generations }, shared_streams, gensyms } = run;
    let Counts { internal, external, confluent, steps } = options.counts;
    text.push_str("(run");
    field(text, "clock", [time::to_string(options.clock)]);
    field(text, "mode", [mode_name(options.mode)]);
    options.resolution.inspect(|&resolution| field(text, "resolution", [time::to_string(resolution)]));
    field(text, "counts", [internal, external, confluent, steps]);
    field(text, "seed", [seed]);
    field(text, "gensyms", [gensyms]);
    field(text, "joined", [time::to_string(generations.instant), generations.overflows.to_string()]);
    let mut namesakes: Vec<_> = generations.namesakes.iter().collect();
    namesakes.sort();
    field(
        text,
        "namesakes",
        namesakes.into_iter().map(|(name, count)| format!("({} {count})", written(name.as_str()))),
    );
    field(text, "streams", [written(*shared_streams)]);
    text.push_str(")\n");
}

pub fn read_run(vm: &Vm, fields: Fields, _version: usize) -> Result<SavedRun> {
    let natural = |value: Value| value.to().map(|Natural(number)| number);
    let [internal, external, confluent, steps] = exactly(fields.all("counts")?)?.map(|count| count.to::<usize>());
    let counts = Counts {
        internal: internal? as u64,
        external: external? as u64,
        confluent: confluent? as u64,
        steps: steps? as u64,
    };
    let (Time(clock), resolution) = (fields.one("clock")?, fields.optional::<f64>("resolution")?);
    if !clock.is_finite() {
        return Err(engine::Error::<Model>::BadTime(clock).into());
    } else if let Some(bad) = resolution.filter(|&tick| !(tick > 0.0 && tick.is_finite())) {
        return Err(engine::Error::<Model>::BadResolution(bad).into());
    }
    let [instant, overflows] = exactly(fields.all("joined")?)?;
    let namesake = |form| exactly(form).and_then(|[name, count]| Ok((name.to()?, count.to::<usize>()? as u64)));
    let generations = Generations {
        instant: instant.to::<Time>()?.0,
        overflows: overflows.to::<usize>()? as u64,
        namesakes: fields.list("namesakes")?.into_iter().map(namesake).collect::<Result<_>>()?,
    };
    let (shared_streams, present) = (fields.one("streams")?, random::save(vm));
    random::restore(vm, shared_streams)?;
    random::restore(vm, present)?;
    let options = Options { mode: fields.one("mode")?, resolution, clock, counts };
    Ok(SavedRun {
        state: RunState { options, seed: natural(fields.one("seed")?)?, generations },
        shared_streams,
        gensyms: fields.one::<usize>("gensyms")? as u64,
    })
}
