//! The virtual machine. It is re-entrant: a primitive may call back into Scheme.

mod arithmetic;
mod assumptions;
mod call;
pub mod continuation;
mod execute;
mod linking;
pub mod members;
pub mod primitive;
pub mod raise;
mod stack;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use self::call::CallKind;
pub use self::call::Transfer;
use self::continuation::Rest;
pub(crate) use self::primitive::primitives;
use self::stack::{Frame, Place, Stack};
use crate::scheme::code::{Code, Environment, Global, Op};
use crate::scheme::data::heap::{self, Rooted};
use crate::scheme::data::{Error, Primitive, Record, Result, Shape, Singleton, Singletons, Symbol, Value, fail};
use crate::scheme::limits::{HEAP_BYTES, NESTED_RUNS, RECURSION, with_stack};

/// How long a nested call may go on after Ctrl-C, so that its caller can stop at a clean point instead.
const GRACE: Duration = Duration::from_millis(300);

pub struct Vm {
    /// Tells it from the others that its thread has had.
    id: u64,
    stack: Stack,
    frames: Vec<Frame>,
    /// How many frames there may be, beside those that continuations hold.
    frame_limit: usize,
    /// The first free slot of the stack. Only kept up to date outside the instruction loop.
    top: usize,
    level: Level,
    outer_levels: Vec<Level>,
    /// How many calls from Rust have been given a number.
    numbered_calls: u64,
    /// How many continuations have been captured.
    pub captures: u64,
    /// The global variable of the latest `set!`, for whoever clears this before a call.
    pub last_assigned: Option<&'static Global>,
    halt: Box<Op>,
    transfer: Option<Transfer>,
    constructors: FxHashMap<&'static str, &'static Shape>,
    /// While library files are prepared: the code of each top-level form.
    evaluated_code: Option<Vec<&'static Code>>,
    /// The interpreter's own, except while a procedure of another one runs.
    pub environment: &'static Environment,
    /// Gives a user's variable that nobody has defined a value. It is asked at each use.
    pub undefined_variable: fn(&mut Vm, Symbol) -> Result<Option<Value>>,
    /// What to tell a user who takes one of these words for a variable.
    pub hints: &'static [(&'static str, &'static str)],
    singletons: &'static Singletons,
    /// Its own environment, and its singletons.
    roots: [Rooted; 2],
    /// The heap's number of its last collection, when the host last gave this VM control.
    collection_seen: u32,
    /// Set, from any thread, to stop the program.
    pub interrupt: Arc<AtomicBool>,
}

/// The dynamic state of one call from Rust. Handlers and continuations do not reach across its edge.
#[derive(Clone, Copy)]
struct Level {
    /// The number of the running call, or 0 until it needs one.
    call: u64,
    /// Where its registers and its frames start.
    bottom: usize,
    floor: usize,
    handlers: Value,
    winders: Value,
    rest: Rest,
    reused_result: Option<&'static Record>,
    /// A list, and its length.
    known_length: (Value, Value),
    interrupted_since: Option<(u64, Instant)>,
}

impl Level {
    fn new(bottom: usize, floor: usize) -> Level {
        let (handlers, winders) = (Value::NIL, Value::NIL);
        Level {
            call: 0,
            bottom,
            floor,
            handlers,
            winders,
            rest: Rest::default(),
            reused_result: None,
            known_length: (Value::NIL, Value::small(0)),
            interrupted_since: None,
        }
    }
}

impl Vm {
    pub fn new(primitives: impl IntoIterator<Item = &'static [Primitive]>) -> Vm {
        let (environment, singletons) = (Environment::allocate(), heap::allocate(Singletons::default()));
        let mut vm = Vm {
            id: environment.epoch(),
            stack: Stack::new(),
            frames: Vec::new(),
            frame_limit: RECURSION,
            top: 0,
            level: Level::new(0, 0),
            outer_levels: Vec::new(),
            numbered_calls: 0,
            captures: 0,
            last_assigned: None,
            halt: Box::new(Op::Halt),
            transfer: None,
            constructors: FxHashMap::default(),
            evaluated_code: None,
            environment,
            undefined_variable: |_, _| Ok(None),
            hints: &[],
            singletons,
            roots: [Rooted::new(environment), Rooted::new(singletons)],
            collection_seen: heap::collection_number(),
            interrupt: Arc::default(),
        };
        vm.install(primitives.into_iter().flatten());
        vm
    }

    /// Must come first whenever the host gives this VM control, since others may have used the heap meanwhile.
    pub fn wake(&mut self) {
        // The host may have caught a panic that left a call unfinished.
        self.frames.clear();
        self.outer_levels.clear();
        (self.top, self.level, self.frame_limit, self.transfer) = (0, Level::new(0, 0), RECURSION, None);
        self.environment = self.roots[0].get().get().expect("the heap has not ended");
        // Registers that are not in use may hold what another VM's collection has freed.
        if self.collection_seen != heap::collection_number() {
            self.collection_seen = heap::collection_number();
            self.stack.live_values(0);
        }
    }

    pub fn singleton<T: Singleton + Default>(&self) -> Rc<T> {
        self.singletons.get()
    }

    pub fn replace_singleton<T: Singleton>(&self, singleton: Rc<T>) {
        self.singletons.replace(singleton);
    }

    /// Calls a Scheme procedure. Any object that is not reachable may be freed meanwhile.
    pub fn call(&mut self, procedure: Value, arguments: &[Value]) -> Result {
        self.nested(|vm| {
            let base = vm.level.bottom;
            vm.stack.reserve(base + arguments.len());
            vm.stack[base] = procedure;
            vm.stack[base + 1..][..arguments.len()].copy_from_slice(arguments);
            vm.call_from_bottom(arguments.len())
        })
    }

    /// Does the work in the environment that some code or class belongs to, which may be another interpreter's.
    fn in_environment<T>(&mut self, environment: &'static Environment, work: impl FnOnce(&mut Vm) -> T) -> T {
        let outer = std::mem::replace(&mut self.environment, environment);
        let result = work(self);
        self.environment = outer;
        result
    }

    /// Sets up a level, in which `work` can make any number of calls with [`Vm::call_within`].
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        if self.outer_levels.len() >= NESTED_RUNS as usize {
            fail!("simulations, macros or model functions are running more than {NESTED_RUNS} deep inside one another");
        }
        let (top, frame_limit) = (self.top, self.frame_limit);
        self.stack.reserve(top);
        self.outer_levels.push(std::mem::replace(&mut self.level, Level::new(top, self.frames.len())));
        let result = with_stack(|| work(self));
        self.level = self.outer_levels.pop().expect("pushed above");
        (self.top, self.frame_limit) = (top, frame_limit);
        result
    }

    /// A cheaper [`Vm::call`], for use directly within [`Vm::nested`].
    #[inline(always)]
    pub fn call_within<const COUNT: usize>(&mut self, procedure: Value, arguments: [Value; COUNT]) -> Result {
        debug_assert!(self.frames.len() == self.level.floor, "Scheme code of this level is still running");
        self.level.call = 0;
        let at = self.stack.cursor(self.halted());
        at.set(0, procedure);
        (1..).zip(arguments).for_each(|(register, argument)| at.set(register, argument));
        // The caller watches for Ctrl-C between its calls.
        let result = match self.compiled_code(procedure, COUNT) {
            Some(code) if !heap::is_collection_due() => self.execute(at.moved_to(code.entry.get())),
            _ => self.call_from_bottom(COUNT),
        };
        self.top = self.level.bottom;
        result
    }

    /// The two fields of what a procedure would return for a record, if that is known to be a new record of this shape,
    /// and the call to do nothing else.
    #[inline(always)]
    pub fn foreseen_result(&self, procedure: Value, argument: &Record, shape: &Shape) -> Option<(Symbol, Value)> {
        self.compiled_code(procedure, 1)?.selection.borrow().as_ref()?.pick(argument, shape)
    }

    /// Makes the call whose window is at the bottom of the level.
    #[cold]
    fn call_from_bottom(&mut self, count: usize) -> Result {
        let mut place = self.halted();
        if let Err(error) = self.call_slowly(&mut place, 0, count, CallKind::Tail) {
            place = self.signal(place, error)?;
        }
        let at = self.stack.cursor(place);
        self.execute(at)
    }

    /// Tells the running call from Rust from all others.
    fn call_number(&mut self) -> u64 {
        if self.level.call == 0 {
            self.numbered_calls += 1;
            self.level.call = self.numbered_calls;
        }
        self.level.call
    }

    /// Until this level ends, a call from Rust may return this record of two fields, filled anew, in place of a fresh one of its shape.
    /// The caller keeps it alive.
    pub fn reuse_for_results(&mut self, record: &'static Record) {
        self.level.reused_result = Some(record);
    }

    /// Spares `length` the walk along a list, which the caller keeps alive and unchanged until this level ends.
    #[inline(always)]
    pub fn declare_length(&mut self, list: Value, length: usize) {
        self.level.known_length = (list, Value::count(length));
    }

    fn halted(&self) -> Place {
        Place { next: &*self.halt, base: self.level.bottom }
    }

    #[inline(always)]
    fn needs_attention(&self) -> bool {
        heap::is_collection_due() || self.interrupt.load(Ordering::Relaxed)
    }

    /// Collects garbage if that is due, and notices Ctrl-C. For a primitive that works for long, at a point where it
    /// could call Scheme.
    #[inline]
    pub fn poll(&mut self) -> Result<()> {
        if self.needs_attention() { self.collect_or_interrupt() } else { Ok(()) }
    }

    /// Like [`Vm::poll`], for work that keeps all that it makes, which early collections would only mark again and again.
    #[inline]
    pub fn poll_without_garbage(&mut self) -> Result<()> {
        if heap::is_collection_long_overdue() || self.interrupt.load(Ordering::Relaxed) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn collect_or_interrupt(&mut self) -> Result<()> {
        if heap::is_collection_due() && heap::collect(|| self.values_in_use()) > HEAP_BYTES {
            fail!("out of memory: the program holds more than {} MiB of data", HEAP_BYTES >> 20);
        }
        if self.interrupt.load(Ordering::Relaxed) && self.is_grace_over() {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(Error::interrupted());
        }
        Ok(())
    }

    fn is_grace_over(&mut self) -> bool {
        match self.level.interrupted_since {
            _ if self.is_outermost() => true,
            Some((call, since)) if call == self.level.call => since.elapsed() > GRACE,
            _ => {
                self.level.interrupted_since = Some((self.call_number(), Instant::now()));
                false
            }
        }
    }

    fn is_outermost(&self) -> bool {
        self.outer_levels.len() <= 1
    }

    fn values_in_use(&mut self) -> Vec<Value> {
        let levels = self.outer_levels.iter().chain([&self.level]);
        let dynamic = levels.flat_map(|level| [level.handlers, level.winders, level.rest.segment.into()]);
        dynamic.chain(self.stack.live_values(self.top).iter().copied()).collect()
    }

    /// The exception handlers in force, innermost first.
    pub fn handlers(&mut self) -> &mut Value {
        &mut self.level.handlers
    }

    /// The `(before . after)` of each `dynamic-wind` in force, innermost first.
    pub fn winders(&mut self) -> &mut Value {
        &mut self.level.winders
    }
}
