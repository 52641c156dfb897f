//! The line of a file that says where its run stood.

use super::forms::{Fields, Natural, Time, exactly, field, written};
use super::resumption::SavedRun;
use crate::bridge::model::{Model, time};
use crate::bridge::run::{Generations, GivenSeeds, RunState, WarmUp, mode_name};
use crate::engine::{self, Counts, Options};
use crate::scheme::data::{Result, Value};
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

pub fn write_run(text: &mut String, run: &SavedRun) {
    let SavedRun {
        state: RunState { options, reverses_ties, warm_up, seed, given_seeds, generations },
        shared_streams,
        gensyms,
    } = run;
    let Counts { internal, external, confluent, steps } = options.counts;
    text.push_str("(run");
    field(text, "clock", [time::to_string(options.clock)]);
    field(text, "mode", [mode_name(options.mode)]);
    options.resolution.inspect(|&resolution| field(text, "resolution", [time::to_string(resolution)]));
    field(text, "counts", [internal, external, confluent, steps]);
    field(text, "seed", [seed]);
    if let Some(GivenSeeds { command, script }) = *given_seeds {
        field(text, "given-seeds", [command].into_iter().chain(script));
    }
    if let Some(WarmUp { time, has_ended }) = *warm_up {
        field(text, if has_ended { "warm-up-ended" } else { "warm-up" }, [time::to_string(time)]);
    }
    if *reverses_ties {
        field(text, "ties", ["reversed"]);
    }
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

pub fn read_run(vm: &Vm, fields: Fields) -> Result<SavedRun> {
    let natural = |value: Value| value.to().map(|Natural(number)| number);
    let [internal, external, confluent, steps] = fields.exactly("counts")?.map(|count| count.to::<usize>());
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
    let [instant, overflows] = fields.exactly("joined")?;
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
    let seed = natural(fields.one("seed")?)?;
    let given_seeds = match fields.list("given-seeds")?[..] {
        // The first format tells only of a run that had no seed.
        [] => (seed == 0).then(GivenSeeds::default),
        [Natural(command)] => Some(GivenSeeds { command, script: None }),
        [Natural(command), Natural(script), ..] => Some(GivenSeeds { command, script: Some(script) }),
    };
    let ended = fields.optional("warm-up-ended")?.map(|Time(time)| WarmUp { time, has_ended: true });
    let warm_up = fields.optional("warm-up")?.map(|Time(time)| WarmUp { time, has_ended: false }).or(ended);
    let reverses_ties = fields.get("ties").is_some();
    Ok(SavedRun {
        state: RunState { options, reverses_ties, warm_up, seed, given_seeds, generations },
        shared_streams,
        gensyms: fields.one::<usize>("gensyms")? as u64,
    })
}
