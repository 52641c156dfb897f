//! The transitions of a model of processes: from one turn to the next, and the frames that are left in between.

use std::cell::{Cell, RefMut};
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering;

use super::host::{Body, Process};
use super::object::{Processes, World, place_number};
use super::program::Program;
use super::{Handle, description};
use crate::bridge::model::{Model, activation, content, time};
use crate::bridge::run::{current, stream_of_running_model};
use crate::queueing::{Scope, Turn, Wait};
use crate::scheme::data::{Error, Result, Symbol, Value, fail, heap, list};
use crate::scheme::runtime::random::{Stream, mix};
use crate::scheme::vm::Vm;

/// Waits, requests, spawns and outputs at one instant.
const MOST_OPERATIONS: u64 = 20_000_000;
const MOST_CALLS: u32 = 1_000_000;
/// By so small a share, the elapsed time may miss the time between two transitions.
const CLOCK_TOLERANCE: f64 = 1e-9;

/// The model of processes whose function is running.
pub struct Running {
    pub(super) processes: &'static Processes,
    world: RefMut<'static, World>,
}

impl Deref for Running {
    type Target = World;

    #[inline(always)]
    fn deref(&self) -> &World {
        &self.world
    }
}

impl DerefMut for Running {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut World {
        &mut self.world
    }
}

#[inline(always)]
fn running(processes: Option<&'static Processes>) -> Result<Running> {
    processes.map(|processes| Running { processes, world: processes.world_mut() }).ok_or_else(outside_process)
}

#[cold]
fn outside_process() -> Error {
    Error::new("only a process can do this; put it into a clause of define-processes, such as (start ...)")
}

/// For its functions, and for the expressions of its resources.
#[inline(always)]
pub fn model() -> Result<Running> {
    running(activation::try_model().and_then(Processes::of))
}

/// For what only a process can do.
#[inline(always)]
pub fn turn() -> Result<Running> {
    running(activation::turn().get())
}

/// The same, for what counts toward the limit of one instant.
#[inline(always)]
pub fn operation() -> Result<Running> {
    #[cold]
    fn endless() -> Error {
        let limit = format!("the processes have waited, spawned or sent {MOST_OPERATIONS} times at this instant");
        Error::new(format!("time does not advance: {limit}; look for a loop in which no wait takes any time"))
    }
    let mut running = turn()?;
    running.operations += 1;
    if running.operations > MOST_OPERATIONS { Err(endless()) } else { Ok(running) }
}

fn key_of_running_model(vm: &Vm) -> u64 {
    stream_of_running_model(vm).and_then(Cell::get).map_or(0, Stream::key)
}

/// Gives the running model its [`Processes`], with none in it yet.
pub fn begin(vm: &Vm, program: &'static Program) -> Result<()> {
    let now = current::root().map_or(0.0, |root| root.clock());
    Processes::allocate(program, key_of_running_model(vm), now).install(activation::model()?)
}

// The transitions.
impl Running {
    /// Prepares for a transition at this time. `former_time` is what that was to be called, if the clock has changed.
    #[inline(always)]
    fn enter_transition(
        &mut self,
        vm: &Vm,
        program: &'static Program,
        now: f64,
        former_time: Option<f64>,
    ) -> Result<()> {
        let has_stream = activation::model()?.existing_extras().is_some_and(|extras| extras.stream.get().is_some());
        if self.is_in_turn || !std::ptr::eq(self.program, program) || !has_stream {
            self.settle_in(vm, program)?;
        }
        let is_heard = current::root().is_some_and(|root| root.has_listeners());
        if is_heard || self.scheduler.host.journal.is_some() {
            self.scheduler.host.journal = is_heard.then(Vec::new);
        }
        if now != self.scheduler.now() {
            self.operations = 0;
        }
        if let Some(former_time) = former_time {
            self.scheduler.change_clock(vm, former_time, now);
        }
        self.scheduler.advance(vm, now);
        Ok(())
    }

    /// The state may be a copy, or from a file, or in a run with another seed.
    #[cold]
    fn settle_in(&mut self, vm: &Vm, program: &'static Program) -> Result<()> {
        if self.is_in_turn {
            fail!("{} was broken off in the middle of a turn, and cannot go on", activation::model()?.brief_path());
        }
        if !std::ptr::eq(self.program, program) {
            self.move_to_program(program)?;
        }
        if activation::model()?.extras().stream.get().is_none() && self.key != key_of_running_model(vm) {
            let key = key_of_running_model(vm);
            self.key = key;
            let ids: Vec<_> = self.scheduler.processes().map(|(id, _)| id).collect();
            ids.into_iter().for_each(|id| self.scheduler.process_mut(id).body.reseed(key));
        }
        Ok(())
    }

    /// Begins the internal transition, and gives what [`Self::next_turn`] does.
    #[inline]
    pub fn first_turn(&mut self, vm: &Vm, program: &'static Program) -> Result {
        let (last, planned) = (self.scheduler.now(), self.planned.filter(|planned| planned.is_finite()));
        let now = current::root().map_or(planned.unwrap_or(last), |root| root.clock());
        let former_time = match planned {
            Some(planned) => Some(planned).filter(|&planned| planned != now),
            None => Some(last).filter(|&last| now < last),
        };
        self.enter_transition(vm, program, now, former_time)?;
        self.outbox.clear();
        self.may_step_again = activation::model()?.behaviour().functions == program.functions.get();
        (self.planned, self.is_in_turn) = (Some(now), true);
        activation::set_turn(self.processes.into());
        self.next_turn(vm)
    }

    /// Begins an external transition.
    pub fn take_input(&mut self, vm: &Vm, program: &'static Program, elapsed: f64) -> Result<()> {
        let last = self.scheduler.now();
        let expected = (last + elapsed).min(self.planned.unwrap_or(f64::INFINITY));
        let now = current::root().map_or(expected, |root| root.clock());
        let has_changed = now < last || (now - expected).abs() > CLOCK_TOLERANCE * now;
        self.enter_transition(vm, program, now, has_changed.then_some(expected))
    }

    /// Starts a process for a clause of the model. `frame` is the first of its body.
    pub fn start(&mut self, frame: &[Value]) -> Result<()> {
        let body = usize::from(frame.last().copied().map_or(0, place_number));
        let length = self.starts.len().max(body + 1);
        self.starts.resize(length, 0);
        self.starts[body] += 1;
        self.add_process(mix(mix(self.key, body as u64), self.starts[body]), frame).map(drop)
    }

    /// Ends a transition.
    #[inline(always)]
    pub fn plan(&mut self) -> Result<()> {
        let now = self.scheduler.now();
        let next = if self.outbox.is_empty() && self.planned.is_some() { self.scheduler.next_time() } else { now };
        self.planned = Some(next);
        let (sigma, phase) = (next - now, if next.is_finite() { Symbol::ACTIVE } else { Symbol::PASSIVE });
        let model = activation::model()?;
        model.state()?.hold_in(phase.into(), time::to_value(sigma));
        if now + sigma != next {
            model.node.run().inspect(|root| root.set_exact_time_with(model, sigma, next));
        }
        Ok(())
    }

    pub fn contents(&self) -> Value {
        list(self.outbox.iter().map(|&(port, value)| content::allocate(port.into(), value)))
    }

    /// The place at which the next process goes on, or `#f` when the transition is over.
    #[inline(never)]
    fn next_turn(&mut self, vm: &Vm) -> Result {
        let Running { processes, world } = self;
        let world = &mut **world;
        loop {
            if let Some(turn) = world.scheduler.next_turn(vm) {
                let body = &mut world.scheduler.running_mut().body;
                processes.stream.set(Some(body.stream));
                let Turn::BrokenOff(scope) = turn else {
                    return body.stack.pop().inspect(|&place| world.place = place_number(place)).ok_or_else(damaged);
                };
                return self.unwind(scope);
            }
            let next = world.scheduler.next_time();
            if !(world.may_step_again && world.outbox.is_empty() && step_again(vm, next)) {
                return self.end_turns();
            }
            world.operations = 0;
            world.scheduler.advance(vm, next);
        }
    }

    #[inline(never)]
    fn end_turns(&mut self) -> Result {
        self.is_in_turn = false;
        activation::set_turn(Value::FALSE);
        self.plan().map(|()| Value::FALSE)
    }

    /// Drops the frames down to that of a scope, and gives the place of its handler. The variables there are the first
    /// of those at any place within the scope.
    #[cold]
    fn unwind(&mut self, scope: Scope) -> Result {
        let (program, body) = (self.program, &self.scheduler.process(self.scheduler.running()).body);
        let frames: Vec<_> = self.frames(body).take((body.depth + 1).saturating_sub(scope.depth) as usize).collect();
        let handler = &program.place(scope.place).slots;
        frames.last().filter(|(place, _)| program.place(*place).slots.starts_with(handler)).ok_or_else(damaged)?;
        let length =
            body.stack.len() - frames.iter().map(|(_, values)| values.len() + 1).sum::<usize>() + handler.len();
        self.body().stack.truncate(length);
        (self.body().depth, self.place) = (scope.depth, scope.place);
        Ok(u32::from(scope.place).into())
    }
}

/// Has the run go on to the model's next event at once, if nothing else comes between.
#[inline(always)]
fn step_again(vm: &Vm, time: f64) -> bool {
    let running = current::root().zip(activation::try_model());
    !vm.interrupt.load(Ordering::Relaxed) && running.is_some_and(|(root, model)| root.step_again(model, time))
}

#[cold]
fn damaged() -> Error {
    Error::new("a process has lost its place, as it may if a continuation leads into it or out of it")
}

// Frames.
impl Running {
    #[inline(always)]
    pub(super) fn body(&mut self) -> &mut Body {
        &mut self.scheduler.running_mut().body
    }

    #[inline(always)]
    pub(super) fn note(&mut self, text: impl FnOnce(&World, &Process) -> String) {
        if self.scheduler.host.journal.is_some() {
            std::hint::cold_path();
            let process = self.scheduler.process(self.scheduler.running());
            let action = format!("{} {}", description::name(process), text(self, process));
            self.scheduler.host.journal.get_or_insert_default().push(action);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result {
        self.body().stack.pop().ok_or_else(damaged)
    }

    #[inline(always)]
    fn pop_place(&mut self) -> Result {
        self.pop().inspect(|&place| self.place = place_number(place))
    }

    #[inline(always)]
    pub fn resumed_value(&mut self) -> Value {
        self.scheduler.running_mut().value
    }

    #[inline(always)]
    pub fn pause(&mut self, vm: &Vm, frame: &[Value]) -> Result {
        let (stream, body) = (self.processes.stream.get(), self.body());
        frame.iter().for_each(|&value| body.stack.push(value));
        body.stream = stream.unwrap_or(body.stream);
        if self.scheduler.host.journal.is_some() && !matches!(self.scheduler.running_mut().wait, Wait::Test) {
            self.note(description::wait);
        }
        self.next_turn(vm)
    }

    /// Goes to the last of the frames, and leaves the one before it, if any, waiting for its value.
    #[inline]
    pub fn enter(&mut self, frames: &[Value], is_tail_call: bool) -> Result {
        if !is_tail_call {
            heap::charge(size_of_val(frames));
            self.body().depth += 1;
            if self.body().depth > MOST_CALLS {
                fail!("recursion too deep: past the limit of {MOST_CALLS} calls that wait for a result in one process");
            }
        }
        self.body().stack.extend_from_slice(frames);
        self.pop_place()
    }

    #[inline]
    pub fn give_value(&mut self, vm: &Vm, value: Value) -> Result {
        if self.body().stack.is_empty() {
            return self.end(vm, value);
        }
        let process = self.scheduler.running_mut();
        (process.value, process.body.depth) = (value, process.body.depth.saturating_sub(1));
        self.pop_place()
    }

    #[inline]
    fn end(&mut self, vm: &Vm, value: Value) -> Result {
        self.note(|_, _| "ends".to_owned());
        if let Err(holding) = self.scheduler.end(value) {
            return Err(description::leak(self, &holding));
        }
        if let Some(handle) = self.body().handle.get::<Handle>() {
            handle.id.set(None);
            handle.owner_or_value.set(value);
        }
        self.next_turn(vm)
    }
}

impl World {
    /// A variable has been changed from outside, which a waiting test may depend on. Returns whether one is waiting.
    pub fn ask_for_tests(&mut self) -> bool {
        let is_needed = !self.is_in_turn && self.scheduler.has_testers();
        self.planned = self.planned.filter(|_| !is_needed);
        is_needed
    }
}

/// What `(now)` gives. A model of processes keeps its own time, even when it is driven by hand.
#[inline]
pub fn now(vm: &Vm) -> f64 {
    activation::turn().get::<Processes>().map_or_else(|| current::now(vm), |it| it.world().scheduler.now())
}

/// The stream of the process that has its turn, or else of the running model.
pub fn stream(vm: &Vm) -> Option<&'static Cell<Option<Stream>>> {
    let Some(processes) = activation::turn().get::<Processes>() else { return stream_of_running_model(vm) };
    processes.has_drawn.set(true);
    Some(&processes.stream)
}

/// Whether a model has a stream only to derive those of its processes from, and none of them has drawn.
pub fn has_unused_stream(model: Model) -> bool {
    Processes::of(model).is_some_and(|processes| !processes.has_drawn.get())
}
