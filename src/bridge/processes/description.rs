//! Processes in words: for traces, the debugger and errors.

use super::host::{Host, Process};
use super::object::{Processes, World, home};
use super::{ResourceRef, StoreRef};
use crate::bridge::model::{Model, time};
use crate::queueing::{Event, Holding, Standing, Wait};
use crate::scheme::data::{Error, Position, Symbol, Value, printer};

pub(super) fn name(process: &Process) -> String {
    format!("{} {}", process.body.name, process.number)
}

pub(super) fn units(resource: ResourceRef, amount: u32) -> String {
    if amount == 1 { resource.name().to_string() } else { format!("{amount} of {}", resource.name()) }
}

fn transfer(verb: &str, value: Value, preposition: &str, store: StoreRef) -> String {
    format!("{verb} {} {preposition} {}", printer::brief(value), store.name())
}

#[cold]
pub(super) fn event(process: &Process, event: Event<Host>) -> String {
    let action = match event {
        Event::Granted { resource, amount, .. } => format!("seizes {}", units(resource, amount)),
        Event::Preempted { resource, amount } => format!("is preempted from {}", units(resource, amount)),
        Event::Regained { resource, amount } => format!("regains {}", units(resource, amount)),
        Event::Released { resource, amount } => format!("releases {}", units(resource, amount)),
        Event::GaveUp { resource } => format!("gives up on {}", resource.name()),
        Event::Put { store, value } => transfer("puts", value, "into", store),
        Event::Got { store, value } => transfer("gets", value, "from", store),
        Event::OutOfTime => "runs out of time, and gives up".to_owned(),
        Event::Interrupted { cause: Value::NIL } => "is interrupted".to_owned(),
        Event::Interrupted { cause } => format!("is interrupted by {}", printer::brief(cause)),
    };
    format!("{} {action}", name(process))
}

/// What it waits for.
pub(super) fn wait(world: &World, process: &Process) -> String {
    let awaited = || process.awaited_holding().map(|it| units(it.resource, it.amount)).unwrap_or_default();
    match process.wait {
        Wait::None => "has its turn".to_owned(),
        Wait::Ready => "waits for its turn".to_owned(),
        Wait::Delay { end, .. } | Wait::Until { end } => format!("waits until {}", time::to_string(end)),
        Wait::Suspended { rest, .. } => format!("waits to regain {}, and then {}", awaited(), time::to_string(rest)),
        Wait::Request { patience_end: f64::INFINITY, .. } => format!("waits for {}", awaited()),
        Wait::Request { patience_end, .. } => {
            format!("waits for {}, at most until {}", awaited(), time::to_string(patience_end))
        }
        Wait::Put { store, .. } => transfer("waits to put", process.value, "into", store),
        Wait::Get { store, .. } if store.is_stock() => transfer("waits to get", process.value, "from", store),
        Wait::Get { store, .. } => format!("waits for an item from {}", store.name()),
        Wait::Join(other) => format!("waits for the end of {}", name(world.scheduler.process(other))),
        Wait::Test => "waits for its test".to_owned(),
    }
}

pub(super) fn position(world: &World, process: &Process) -> Position {
    world.frames(&process.body).next().map_or(Position::NONE, |(place, _)| world.program.place(place).position)
}

/// Who it is, where it stands, what it waits for, what it holds, and its variables.
fn line(world: &World, process: &Process) -> String {
    if matches!(process.wait, Wait::None) {
        return format!("{} was broken off in its turn", name(process));
    }
    let place = position(world, process).place().filter(|place| !place.source.is_library);
    let place = place.map(|place| format!(", at {}:{},", place.source.name, place.line)).unwrap_or_default();
    let mut text = format!("{}{place} {}", name(process), wait(world, process));
    let held = process.holdings.iter().filter(|holding| holding.standing == Standing::Granted);
    let held: Vec<_> = held.map(|holding| units(holding.resource, holding.amount)).collect();
    if !held.is_empty() {
        text += &format!("; holds {}", held.join(", "));
    }
    let mut separator = ";";
    for (place, values) in world.frames(&process.body).take(1) {
        for (slot, &value) in world.program.place(place).slots.iter().zip(values) {
            if !slot.name.name().starts_with('%') && home(value, false) != Value::UNBOUND {
                text +=
                    &format!("{} {}={}", std::mem::take(&mut separator), slot.name, printer::brief(home(value, false)));
            }
        }
    }
    text
}

/// A line for each of the oldest processes of a model, and how many there are in all.
pub fn lines(model: Model, most: usize) -> (Vec<String>, usize) {
    let Some(world) = Processes::of(model).map(Processes::world) else { return Default::default() };
    let mut processes: Vec<_> = world.scheduler.processes().map(|(_, process)| process).collect();
    processes.sort_by_key(|process| process.number);
    (processes.iter().take(most).map(|process| line(&world, process)).collect(), processes.len())
}

/// What the processes did in the model's latest transition, if anybody was listening to the run.
pub fn actions(model: Model) -> Vec<String> {
    Processes::of(model).and_then(|processes| processes.world().scheduler.host.journal.clone()).unwrap_or_default()
}

/// For an error: the process that has its turn, or the start of the model.
pub fn activity(model: Model) -> Option<String> {
    let world = Processes::of(model)?.world();
    if world.turn_time().is_none() {
        return (model.try_state()?.sigma().get() == Symbol::new("pending").into()).then(|| "start".to_owned());
    }
    let (process, callee) =
        (world.scheduler.process(world.scheduler.running()), world.program.place(world.place).owner);
    let call = if callee == process.body.name { String::new() } else { format!("call of {callee} by the ") };
    Some(format!("{call}process {}", name(process)))
}

/// The error of the process that has its turn, which ends with this holding.
#[cold]
pub(super) fn leak(world: &World, holding: &Holding<ResourceRef>) -> Error {
    let (process, place) =
        (world.scheduler.process(world.scheduler.running()).body.name, world.program.place(holding.place));
    let fault = format!("the process {process} ends while it holds {}", units(holding.resource, holding.amount));
    Error::new(format!("{fault}, which {} seized here; release it, or hold it by using", place.owner))
        .at(place.position)
}
