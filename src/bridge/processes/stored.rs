//! Processes, resources and stores as plain data, for a file of saved states.
//!
//! Each object is a record with named fields. Only the processes are stored, and lines and timers are made anew. A place
//! is stored by its [`PlaceName`], with the names of its variables, and so depends on nothing but the source.

use std::collections::VecDeque;

use indexmap::IndexSet;

use super::host::{Body, Host, Process};
use super::object::{Processes, World};
use super::program::{Place, PlaceName, PlaceNumber, Program, Slot};
use super::resource::{PastCapacity, ResourceObject, preemption_named, preemption_value, units, units_value};
use super::store::StoreObject;
use super::{Amount, Capacity, Handle, ResourceRef, StoreRef};
use crate::bridge::model::time;
use crate::queueing::{Contents, Holding, Id, Resource, Scheduler, Scope, Standing, Store, Wait};
use crate::scheme::data::{Error, FromValue, Position, Record, Result, Shape, Symbol, Value, fail, from_value, list};
use crate::scheme::vm::Vm;

const STANDINGS: [(&str, Standing); 4] = [
    ("requested", Standing::Requested),
    ("granted", Standing::Granted),
    ("preempted", Standing::Preempted),
    ("released", Standing::Released),
];

/// `record!("family", "name" value, ...)`
macro_rules! record {
    ($family:expr $(, $name:literal $value:expr)* $(,)?) => {
        Value::from(Record::allocate(Shape::new(Symbol::new($family), &[$(Symbol::new($name)),*]), [$(Value::from($value)),*]))
    };
}

#[derive(Clone, Copy)]
struct Fields(&'static Record);

from_value!(Fields, "a record", |value| value.get().map(Fields));

/// A time, a duration or a priority.
struct Real(f64);

from_value!(Real, "a number or inf", |value| time::from_value(value).filter(|real| !real.is_nan()).map(Real));

/// Tickets and other counts stay far from overflowing.
struct Count(u64);

from_value!(Count, "a count", |value| value.as_fixnum()?.try_into().ok().map(Count));

struct Key(u64);

from_value!(Key, "an exact integer from 0 to 2^64", |value| u64::try_from(&*value.as_exact()?).ok().map(Key));

impl From<Real> for Value {
    fn from(real: Real) -> Value {
        time::to_value(real.0)
    }
}

impl Fields {
    fn get<T: FromValue>(self, name: &str) -> Result<T> {
        self.0.named_field(Symbol::new(name))?.get().to().map_err(|error| error.explained(name))
    }

    fn all<T: FromValue>(self, name: &str) -> Result<Vec<T>> {
        self.get::<Value>(name)?.to_list_of().map_err(|error| error.explained(name))
    }

    fn real(self, name: &str) -> Result<f64> {
        self.get(name).map(|Real(real)| real)
    }

    fn count(self, name: &str) -> Result<u64> {
        self.get(name).map(|Count(count)| count)
    }

    fn small<T: TryFrom<u64>>(self, name: &str) -> Result<T> {
        self.count(name)?.try_into().map_err(|_| Error::new(format!("{name} is too large")))
    }
}

/// What a file calls the kind of a value, if that is one of these.
pub fn kind_of(value: Value) -> Option<&'static str> {
    let kinds = [
        (value.is::<Processes>(), "processes"),
        (value.is::<Handle>(), "process"),
        (value.is::<ResourceObject>(), "resource"),
        (value.is::<StoreObject>(), "store"),
    ];
    kinds.into_iter().find(|(is_it, _)| *is_it).map(|(_, kind)| kind)
}

/// `None` for any other value, and for processes of which one was broken off in its turn.
pub fn to_data(value: Value) -> Option<Value> {
    if let Some(processes) = value.get::<Processes>() {
        let world = processes.world();
        return world.turn_time().is_none().then(|| world_data(&world));
    } else if let Some(Handle { name, number, owner_or_value, .. }) = value.get() {
        let has_ended = value.get::<Handle>()?.id.get().is_none();
        let value = if has_ended { owner_or_value.get() } else { Value::FALSE };
        return Some(record!("process", "name" name.get(), "number" number.get(), "value" value));
    }
    value.to().map(resource_data).or_else(|_| value.to().map(store_data)).ok()
}

/// An object of that kind, for [`fill`].
pub fn blank(vm: &Vm, kind: &str) -> Option<Value> {
    Some(match kind {
        "processes" => Processes::allocate(Program::allocate(Vec::new()), 0, 0.0).into(),
        "process" => Handle::allocate(Symbol::VALUE, 0, None, Value::FALSE).into(),
        "resource" => ResourceRef::new(vm, Symbol::VALUE, 0, Capacity(Value::small(0)), &[]).ok()?.into(),
        "store" => StoreRef::store(vm, Symbol::VALUE, time::INFINITY).ok()?.into(),
        _ => return None,
    })
}

/// Each object with its data, which must be whole.
pub fn fill(mut objects: Vec<(Value, Value)>) -> Result<()> {
    // Processes enter the lines of resources that are ready for them.
    objects.sort_by_key(|(object, _)| object.is::<Processes>());
    for (object, data) in objects {
        let fields = data.to()?;
        if let Some(processes) = object.get() {
            fill_world(processes, fields)?;
        } else if let Some(handle) = object.get::<Handle>() {
            handle.name.set(fields.get("name")?);
            handle.number.set(fields.count("number")?);
            handle.owner_or_value.set(fields.get("value")?);
        } else if let Ok(resource) = object.to() {
            fill_resource(resource, fields)?;
        } else {
            fill_store(object.to()?, fields)?;
        }
    }
    Ok(())
}

fn resource_data(resource: ResourceRef) -> Value {
    let (object, state, past) = (resource.0, resource.borrow(), resource.0.past_capacity.get());
    record!("resource", "name" object.name.get(), "number" state.number, "owner" object.owner.get(),
        "capacity" object.capacity.get(), "greatest-capacity" units_value(state.greatest_capacity),
        "room" units_value(state.room), "preempt" preemption_value(state.preemption),
        "capacity-integral" Real(past.integral), "integral-from" Real(past.from), "integral-to" Real(past.to),
        "waits" object.waits.get(), "losses" object.losses.get(), "queue" object.queue.get(), "busy" object.busy.get())
}

fn fill_resource(resource: ResourceRef, fields: Fields) -> Result<()> {
    let units = |name| fields.get(name).and_then(|value| units(value).ok_or_else(|| Error::expected("units", value)));
    let (object, capacity, preempt) = (resource.0, fields.get::<Capacity>("capacity")?, fields.get("preempt")?);
    let preemption = preemption_named(preempt).ok_or_else(|| Error::expected("resume, restart or #f", preempt))?;
    resource.replace(Resource::new(fields.count("number")?, capacity.fixed(), units("room")?, preemption));
    resource.borrow_mut().greatest_capacity = units("greatest-capacity")?;
    object.name.set(fields.get("name")?);
    object.owner.set(fields.get("owner")?);
    object.capacity.set(capacity.0);
    let [integral, from, to] = ["capacity-integral", "integral-from", "integral-to"].map(|name| fields.real(name));
    object.past_capacity.set(PastCapacity { integral: integral?, from: from?, to: to? });
    let names = ["waits", "losses", "queue", "busy"];
    object.collectors().into_iter().zip(names).try_for_each(|(place, name)| fields.get(name).map(|it| place.set(it)))
}

fn store_data(store: StoreRef) -> Value {
    let (object, state) = (store.0, store.borrow());
    let items = state.items.as_ref().map(|items| list(items.iter().copied()));
    record!("store", "name" object.name.get(), "owner" object.owner.get(), "items" items, "amount" Real(state.amount),
        "capacity" Real(state.capacity), "exact" object.is_exact.get(), "level" object.level.get())
}

fn fill_store(store: StoreRef, fields: Fields) -> Result<()> {
    let (object, capacity) = (store.0, fields.real("capacity")?);
    store.replace(match fields.get("items")? {
        Value::FALSE => Store::stock(fields.get::<Amount>("amount")?.1, capacity),
        _ => Store::of_items(VecDeque::from(fields.all("items")?), capacity),
    });
    object.name.set(fields.get("name")?);
    object.owner.set(fields.get("owner")?);
    object.is_exact.set(fields.get("exact")?);
    object.recorded.set(store.borrow().amount);
    fields.get("level").map(|level| object.level.set(level))
}

fn world_data(world: &World) -> Value {
    let Contents { now, started, tickets, processes, interrupts } = world.scheduler.contents();
    let mut places = IndexSet::new();
    let processes = list(processes.iter().map(|it| process_data(world, it, &mut places)).collect::<Vec<_>>());
    let place = |&number: &PlaceNumber| {
        let Place { name, owner, slots, .. } = world.program.place(number);
        record!("place", "in" *owner, "body" name.body, "form" name.form, "ordinal" name.ordinal,
            "variables" list(slots.iter().map(|slot| slot.name)))
    };
    let interrupts = interrupts
        .into_iter()
        .map(|(id, ticket, cause)| record!("interrupt", "process" id, "ticket" ticket, "cause" cause));
    let outputs = world.outbox.iter().map(|&(port, value)| record!("output", "port" port, "value" value));
    let Host { asked_time, rounded_time, .. } = world.scheduler.host;
    record!("processes", "now" Real(now), "planned" world.planned.map(Real), "started" started, "tickets" tickets,
        "made" world.made, "key" world.key, "starts" list(world.starts.iter().copied()),
        "asked-time" Real(asked_time), "rounded-time" Real(rounded_time), "outputs" list(outputs),
        "places" list(places.iter().map(place)), "processes" processes, "interrupts" list(interrupts))
}

/// It refers to a place by its index in `places`.
fn process_data(world: &World, process: &Process, places: &mut IndexSet<PlaceNumber>) -> Value {
    let mut index = |place| places.insert_full(place).0;
    let Process { number, wait, ticket, value, holdings, scopes, body, .. } = process;
    let frame =
        |(place, values): (_, &[Value])| record!("frame", "place" index(place), "values" list(values.iter().copied()));
    let frames: Vec<_> = world.frames(body).map(frame).collect();
    let holding = |it: &Holding<ResourceRef>| {
        let standing = STANDINGS.iter().find(|(_, standing)| *standing == it.standing).map(|it| Symbol::new(it.0));
        record!("holding", "resource" it.resource, "amount" it.amount, "priority" Real(it.priority), "ticket" it.ticket,
            "grant-ticket" it.grant_ticket, "standing" standing, "scoped" it.is_scoped, "place" index(it.place))
    };
    let holdings: Vec<_> = holdings.iter().map(holding).collect();
    let scope = |it: &Scope| {
        record!("scope", "ticket" it.ticket, "end" Real(it.end), "interruptible" it.takes_interrupts, "depth" it.depth,
            "place" index(it.place))
    };
    let scopes: Vec<_> = scopes.iter().map(scope).collect();
    record!("process", "name" body.name, "number" *number, "wait" wait_data(*wait), "ticket" *ticket, "value" *value,
        "frames" list(frames), "holdings" list(holdings), "scopes" list(scopes), "stream" body.stream, "key" body.key,
        "handle" body.handle)
}

fn wait_data(wait: Wait<StoreRef>) -> Value {
    match wait {
        Wait::None | Wait::Ready => record!("ready"),
        Wait::Delay { end, whole } => record!("delay", "end" Real(end), "whole" Real(whole)),
        Wait::Suspended { rest, whole } => record!("suspended", "rest" Real(rest), "whole" Real(whole)),
        Wait::Until { end } => record!("until", "end" Real(end)),
        Wait::Request { since, patience_end } => record!("request", "since" Real(since), "end" Real(patience_end)),
        Wait::Put { store, amount } => record!("put", "store" store, "amount" Real(amount)),
        Wait::Get { store, amount } => record!("get", "store" store, "amount" Real(amount)),
        Wait::Join(other) => record!("join", "process" other),
        Wait::Test => record!("test"),
    }
}

fn read_wait(fields: Fields, owner: Value) -> Result<Wait<StoreRef>> {
    let store = || fields.get("store").and_then(|store: StoreRef| owned(store, store.0.owner.get(), owner));
    Ok(match &*fields.0.shape.family.name() {
        "ready" => Wait::Ready,
        "delay" => Wait::Delay { end: fields.real("end")?, whole: fields.real("whole")? },
        "suspended" => Wait::Suspended { rest: fields.real("rest")?, whole: fields.real("whole")? },
        "until" => Wait::Until { end: fields.real("end")? },
        "request" => Wait::Request { since: fields.real("since")?, patience_end: fields.real("end")? },
        "put" => Wait::Put { store: store()?, amount: fields.real("amount")? },
        "get" => Wait::Get { store: store()?, amount: fields.real("amount")? },
        "join" => Wait::Join(fields.small("process")?),
        "test" => Wait::Test,
        other => fail!("no process waits by {other}"),
    })
}

fn owned<T>(thing: T, owner: Value, expected: Value) -> Result<T> {
    if owner == expected { Ok(thing) } else { Err(Error::new("a process uses what belongs to another model")) }
}

fn read_place(fields: Fields) -> Result<Place> {
    let name = PlaceName { body: fields.get("body")?, form: fields.get("form")?, ordinal: fields.get("ordinal")? };
    let slots = fields.all("variables")?.into_iter().map(|name| Slot { name, is_boxed: false }).collect();
    Ok(Place { name, owner: fields.get("in")?, position: Position::NONE, slots })
}

fn read_process(fields: Fields, program: &Program, owner: Value) -> Result<Process> {
    let place = |fields: Fields| match fields.small::<PlaceNumber>("place")? {
        place if usize::from(place) < program.places.len() => Ok(place),
        place => fail!("there is no place {place}"),
    };
    let mut body = Body::new(fields.get("name")?, fields.get::<Key>("key")?.0, &[]);
    let frames = fields.all::<Fields>("frames")?;
    let depth = frames.len().checked_sub(1).ok_or_else(|| Error::new("a process has no frame"))?;
    (body.stream, body.handle, body.depth) = (fields.get("stream")?, fields.get("handle")?, depth as u32);
    for frame in frames.into_iter().rev() {
        let (place, values) = (place(frame)?, frame.all::<Value>("values")?);
        if values.len() != program.place(place).slots.len() {
            fail!("a frame has other variables than its place");
        }
        body.stack.extend(values.into_iter().chain([u32::from(place).into()]));
    }
    let mut process = Process::new(fields.count("number")?, body);
    process.wait = read_wait(fields.get("wait")?, owner)?;
    (process.ticket, process.value) = (fields.count("ticket")?, fields.get("value")?);
    for it in fields.all::<Fields>("holdings")? {
        let (resource, standing): (ResourceRef, Symbol) = (it.get("resource")?, it.get("standing")?);
        let known = STANDINGS.iter().find(|(name, _)| **name == *standing.name());
        process.holdings.push(Holding {
            resource: owned(resource, resource.0.owner.get(), owner)?,
            amount: it.small("amount")?,
            priority: it.real("priority")?,
            ticket: it.count("ticket")?,
            grant_ticket: it.count("grant-ticket")?,
            standing: known.ok_or_else(|| Error::new(format!("no holding is {standing}")))?.1,
            is_scoped: it.get("scoped")?,
            place: place(it)?,
        });
    }
    for it in fields.all::<Fields>("scopes")? {
        let (ticket, end, takes_interrupts) = (it.count("ticket")?, it.real("end")?, it.get("interruptible")?);
        process.scopes.push(Scope { ticket, end, takes_interrupts, depth: it.small("depth")?, place: place(it)? });
    }
    Ok(process)
}

fn fill_world(object: &'static Processes, fields: Fields) -> Result<()> {
    let program = Program::allocate(fields.all("places")?.into_iter().map(read_place).collect::<Result<_>>()?);
    let processes = fields.all("processes")?.into_iter().map(|it| read_process(it, program, object.into()));
    let interrupt = |it: Fields| Ok((it.small::<Id>("process")?, it.count("ticket")?, it.get("cause")?));
    let contents = Contents {
        now: fields.real("now")?,
        started: fields.count("started")?,
        tickets: fields.count("tickets")?,
        processes: processes.collect::<Result<_>>()?,
        interrupts: fields.all("interrupts")?.into_iter().map(interrupt).collect::<Result<_>>()?,
    };
    let host =
        Host { journal: None, asked_time: fields.real("asked-time")?, rounded_time: fields.real("rounded-time")? };
    let scheduler =
        Scheduler::from_contents(host, contents).ok_or_else(|| Error::new("the processes contradict each other"))?;
    for (id, process) in scheduler.processes() {
        if let Some(handle) = process.body.handle.get::<Handle>() {
            handle.id.set(Some(id));
            handle.owner_or_value.set(object.into());
        }
        process.holdings.iter().for_each(|holding| holding.resource.assume_levels_recorded());
    }
    let output = |it: Fields| Ok((it.get("port")?, it.get("value")?));
    *object.world_mut() = World {
        scheduler,
        program,
        key: fields.get::<Key>("key")?.0,
        starts: fields.all("starts")?.into_iter().map(|Count(count)| count).collect(),
        made: fields.count("made")?,
        outbox: fields.all("outputs")?.into_iter().map(output).collect::<Result<_>>()?,
        planned: fields.get::<bool>("planned")?.then(|| fields.real("planned")).transpose()?,
        models_stream: None,
        place: 0,
        operations: 0,
    };
    Ok(())
}
