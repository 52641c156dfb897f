//! The processes of one model, as one value in its state.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell, RefMut};

use rustc_hash::FxHashMap;

use super::host::{Body, Host};
use super::program::{Place, PlaceNumber, Program};
use super::{ResourceRef, StoreRef};
use crate::bridge::kinds;
use crate::bridge::model::{Content, Model};
use crate::queueing::{Id, Replacer, Scheduler};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Error, Object, Result, Value, VariableBox, typed};
use crate::scheme::runtime::random::Stream;

/// Where a state holds its [`Processes`].
const VARIABLE: usize = 2;

#[derive(Clone)]
pub struct Processes {
    world: RefCell<World>,
    /// That of the process that has its turn.
    pub(super) stream: Cell<Option<Stream>>,
    pub(super) has_drawn: Cell<bool>,
}
typed!(Processes, kinds::PROCESSES, "the processes of a model");

/// All that a model knows of its processes.
#[derive(Clone)]
pub struct World {
    pub(super) scheduler: Scheduler<Host>,
    /// The places that its frames are numbered by.
    pub(super) program: &'static Program,
    /// The streams of its processes follow from this, and this from the model's stream.
    pub(super) key: u64,
    /// For each body, how many processes the model itself has started with it.
    pub(super) starts: Vec<u64>,
    /// How many resources, stores and stocks have been made.
    pub(super) made: u64,
    pub(super) outbox: Vec<Content>,
    /// When its next transition is to be. `None` asks for one at once, as a variable has been changed from outside.
    pub(super) planned: Option<f64>,
    /// Whether a process has its turn, or was broken off in it by an error.
    pub(super) is_in_turn: bool,
    /// Whether the present transition may go on to the next, as far as the model is concerned.
    pub(super) may_step_again: bool,
    /// Where the process that has its turn last went on.
    pub(super) place: PlaceNumber,
    /// At this instant.
    pub(super) operations: u64,
}

/// A place, and the values of its variables.
pub type Frame<'a> = (PlaceNumber, &'a [Value]);

#[inline(always)]
pub(super) fn place_number(value: Value) -> PlaceNumber {
    value.as_fixnum().unwrap_or_default() as PlaceNumber
}

impl Processes {
    pub(super) fn allocate(program: &'static Program, key: u64, now: f64) -> &'static Processes {
        let (scheduler, planned) = (Scheduler::new(Host::default(), now), Some(now));
        let (starts, made, outbox, is_in_turn, may_step_again, place, operations) = Default::default();
        let world = World {
            scheduler,
            program,
            key,
            starts,
            made,
            outbox,
            planned,
            is_in_turn,
            may_step_again,
            place,
            operations,
        };
        allocate(Processes { world: world.into(), stream: Cell::default(), has_drawn: Cell::default() })
    }

    /// Those of a model that has started.
    #[inline(always)]
    pub fn of(model: Model) -> Option<&'static Processes> {
        model.try_state()?.0.field(VARIABLE).get().get()
    }

    pub(super) fn install(&'static self, model: Model) -> Result<()> {
        model.state()?.0.field(VARIABLE).set(self.into());
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.world().scheduler.count()
    }

    pub fn world(&self) -> Ref<'_, World> {
        self.world.borrow()
    }

    #[inline(always)]
    pub fn world_mut(&self) -> RefMut<'_, World> {
        self.world.borrow_mut()
    }
}

impl World {
    /// The innermost first. The process that has its turn has none for the body that it is in.
    pub(super) fn frames<'a>(&self, body: &'a Body) -> impl Iterator<Item = Frame<'a>> + use<'a> {
        let (program, mut stack) = (self.program, &body.stack[..]);
        std::iter::from_fn(move || {
            let place = place_number(*stack.split_off_last()?);
            let values = stack.split_off(stack.len().checked_sub(program.place(place).slots.len())?..)?;
            Some((place, values))
        })
    }

    /// The clock, while a process has its turn.
    pub fn turn_time(&self) -> Option<f64> {
        self.is_in_turn.then(|| self.scheduler.now())
    }

    /// Has its processes stand at the places of the same names in another program, as after they were stored.
    #[cold]
    pub fn move_to_program(&mut self, program: &'static Program) -> Result<()> {
        let numbers: FxHashMap<_, _> = program.places.iter().map(|place| place.name).zip(0..).collect();
        let counterpart = |place: &Place| {
            let names = |place: &Place| place.slots.iter().map(|slot| slot.name).collect::<Vec<_>>();
            numbers.get(&place.name).copied().filter(|&number| names(program.place(number)) == names(place))
        };
        let old = self.program;
        let counterparts: Vec<_> = old.places.iter().map(counterpart).collect();
        let moved = |number: PlaceNumber| {
            counterparts[usize::from(number)].ok_or_else(|| {
                let Place { name, owner, .. } = old.place(number);
                let fault = format!("a process stands at {} number {} of {owner}", name.form, name.ordinal);
                Error::new(format!("{fault}, but this model has no such place with the same variables"))
            })
        };
        let mut scheduler = self.scheduler.clone();
        for id in self.scheduler.processes().map(|(id, _)| id).collect::<Vec<Id>>() {
            let frames: Vec<_> = self.frames(&self.scheduler.process(id).body).collect();
            let process = scheduler.process_mut(id);
            process.body.stack.clear();
            for (place, values) in frames.into_iter().rev() {
                let place = moved(place)?;
                let homes =
                    values.iter().zip(&program.place(place).slots).map(|(&value, slot)| home(value, slot.is_boxed));
                process.body.stack.extend(homes.chain([u32::from(place).into()]));
            }
            let holdings = process.holdings.iter_mut().map(|holding| &mut holding.place);
            for place in holdings.chain(process.scopes.iter_mut().map(|scope| &mut scope.place)) {
                *place = moved(*place)?;
            }
        }
        (self.scheduler, self.program) = (scheduler, program);
        Ok(())
    }

    fn replace(&mut self, replace: &mut dyn FnMut(Value) -> Value) {
        self.outbox.iter_mut().for_each(|(_, value)| *value = replace(*value));
        self.scheduler.replace(&mut ByValue(replace));
    }
}

/// The value of a variable, in a box or not.
pub(super) fn home(value: Value, is_boxed: bool) -> Value {
    match value.get::<VariableBox>() {
        None if is_boxed => VariableBox::allocate(value).into(),
        Some(variable) if !is_boxed => variable.0.get(),
        _ => value,
    }
}

struct ByValue<'a>(&'a mut dyn FnMut(Value) -> Value);

impl Replacer<Host> for ByValue<'_> {
    fn value(&mut self, value: &mut Value) {
        *value = self.0(*value);
    }

    fn body(&mut self, body: &mut Body) {
        body.stack.iter_mut().chain([&mut body.handle]).for_each(|value| self.value(value));
    }

    fn resource(&mut self, resource: &mut ResourceRef) {
        *resource = self.0((*resource).into()).to().unwrap_or(*resource);
    }

    fn store(&mut self, store: &mut StoreRef) {
        *store = self.0((*store).into()).to().unwrap_or(*store);
    }
}

impl Object for Processes {
    fn visit(&self, tracer: &mut Tracer) {
        let mut world = self.world_mut();
        tracer.visit(world.program);
        tracer.visit_all(world.outbox.iter().map(|&(port, _)| port));
        world.replace(&mut |value| {
            tracer.visit(value);
            value
        });
    }

    fn extra_bytes(&self) -> usize {
        self.world().scheduler.bytes()
    }

    fn label(&self) -> Cow<'static, str> {
        "processes".into()
    }

    fn is_container(&self) -> bool {
        true
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(self.clone()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.world_mut().replace(replace);
    }
}
