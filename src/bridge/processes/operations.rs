//! What a process can do in its turn. An operation that gives [`WAITS`] is followed by a pause.

use super::compiler::WAITS;
use super::host::{Body, Process};
use super::object::place_number;
use super::program::PlaceNumber;
use super::turns::Running;
use super::{Amount, Capacity, Handle, ResourceRef, StoreRef, description};
use crate::bridge::model::time;
use crate::bridge::run::current;
use crate::queueing::{Id, Request, Wait};
use crate::scheme::data::{Error, Result, Symbol, Value, fail, heap, printer};
use crate::scheme::vm::Vm;

const MOST_PROCESSES: usize = 4_000_000;
const MOST_HOLDINGS: usize = 1_000_000;
const MOST_HOLDINGS_IN_ALL: usize = 10_000_000;
const MOST_INTERRUPTS: usize = 4_000_000;

#[inline(always)]
fn duration(value: Value, what: &str) -> Result<f64> {
    #[cold]
    fn refusal(value: Value, what: &str) -> Error {
        let fault = if time::from_value(value).is_some_and(|time| time < 0.0) { "is negative:" } else { "is" };
        Error::new(format!("{what} must be a number from 0 up or inf, but {fault} {}", printer::brief(value)))
    }
    time::from_value(value).filter(|&time| time >= 0.0).ok_or_else(|| refusal(value, what))
}

// Processes and time.
impl Running {
    #[inline]
    pub(super) fn add_process(&mut self, key: u64, frame: &[Value]) -> Result<Id> {
        let name = self.program.place(frame.last().copied().map_or(0, place_number)).owner;
        if self.scheduler.count() >= MOST_PROCESSES {
            let hint = "look for processes that start faster than they end";
            fail!("{name} cannot start: a model may have at most {MOST_PROCESSES} processes at once; {hint}");
        }
        Ok(self.scheduler.spawn(Body::new(name, key, frame)))
    }

    #[inline]
    pub fn spawn(&mut self, frame: &[Value]) -> Result<Id> {
        let key = self.body().next_key();
        let id = self.add_process(key, frame)?;
        self.note(|world, _| format!("spawns {}", description::name(world.scheduler.process(id))));
        Ok(id)
    }

    /// Without an `id`, that of the process whose turn it is.
    pub fn handle(&mut self, id: Option<Id>) -> Value {
        let (owner, id) = (self.processes.into(), id.unwrap_or(self.scheduler.running()));
        let Process { number, body, .. } = self.scheduler.process_mut(id);
        if body.handle == Value::FALSE {
            body.handle = Handle::allocate(body.name, *number, Some(id), owner).into();
        }
        body.handle
    }

    #[inline(always)]
    fn check_owner(&self, owner: Value, thing: Value) -> Result<()> {
        #[cold]
        fn foreign(thing: Value) -> Error {
            let remedy = "models share nothing but what passes through their ports";
            Error::new(format!(
                "{} belongs to another model, or to another run of this one; {remedy}",
                printer::brief(thing)
            ))
        }
        if owner == self.processes.into() { Ok(()) } else { Err(foreign(thing)) }
    }

    /// `None` for one that has ended.
    fn id_of(&self, handle: &Handle) -> Result<Option<Id>> {
        handle.id.get().map(|id| self.check_owner(handle.owner_or_value.get(), handle.into()).map(|()| id)).transpose()
    }

    pub fn join(&mut self, other: &Handle) -> Result {
        let Some(id) = self.id_of(other)? else { return Ok(other.owner_or_value.get()) };
        if id == self.scheduler.running() {
            fail!("a process cannot wait for its own end");
        }
        self.scheduler.join(id);
        Ok(WAITS)
    }

    pub fn interrupt(&mut self, other: &Handle, cause: Value) -> Result<()> {
        if let Some(id) = self.id_of(other)? {
            if self.scheduler.interrupts_waiting() >= MOST_INTERRUPTS {
                let hint = "look for a process that is interrupted, but never waits in an interruptible";
                fail!("a model may have at most {MOST_INTERRUPTS} interrupts that are not taken yet; {hint}");
            }
            self.note(|world, _| format!("interrupts {}", description::name(world.scheduler.process(id))));
            self.scheduler.interrupt(id, cause);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn wait(&mut self, time: Value) -> Result<&mut Running> {
        self.scheduler.wait(duration(time, "the time of a wait")?);
        Ok(self)
    }

    pub fn wait_until(&mut self, time: Value) -> Result<&mut Running> {
        let time = time::from_value(time)
            .filter(|time| !time.is_nan())
            .ok_or_else(|| Error::expected("a time or inf", time))?;
        // A resolution may have rounded the clock past a time that is still to come.
        let (now, rounded) = (self.scheduler.now(), current::root().map_or(time, |root| root.on_grid(time)));
        if time.max(rounded) < now {
            fail!(
                "cannot wait until {}, which has passed: the time is {}",
                time::to_string(time),
                time::to_string(now)
            );
        }
        self.scheduler.wait_until(rounded);
        Ok(self)
    }

    pub fn wait_for(&mut self, holds: bool) -> Result {
        let is_first_try = !matches!(self.scheduler.running_mut().wait, Wait::Test);
        self.operations -= u64::from(!holds && !is_first_try);
        self.scheduler.wait_for(holds);
        self.scheduler.running_mut().value = Value::FALSE;
        if is_first_try && !holds {
            self.note(description::wait);
        }
        Ok(if holds { Value::TRUE } else { WAITS })
    }

    /// Without a time, the scope takes interrupts.
    pub fn enter_scope(&mut self, place: PlaceNumber, time: Option<Value>) -> Result<()> {
        let (duration, depth) = (time.map(|time| duration(time, "the time of within")).transpose()?, self.body().depth);
        self.scheduler.enter_scope(duration, depth, place);
        Ok(())
    }

    pub fn leave_scope(&mut self) {
        self.scheduler.leave_scope();
    }

    pub fn output(&mut self, port: Symbol, value: Value) {
        self.note(|_, _| format!("outputs {} on {port}", printer::brief(value)));
        self.outbox.push((port, value));
    }
}

// Resources, stores and stocks.
impl Running {
    /// One that has no name is known by its kind and a number.
    fn name_new(&mut self, name: Option<Symbol>, kind: &str) -> Symbol {
        self.made += 1;
        name.unwrap_or_else(|| Symbol::transient(&format!("{kind}-{}", self.made)))
    }

    pub fn make_resource(&mut self, vm: &Vm, name: Option<Symbol>, capacity: Capacity, options: &[Value]) -> Result {
        let name = self.name_new(name, "resource");
        let resource =
            ResourceRef::new(vm, name, self.made, capacity, options).map_err(|it| it.explained(&name.name()))?;
        resource.0.owner.set(self.processes.into());
        Ok(resource.into())
    }

    /// With an amount, a stock.
    pub fn make_store(
        &mut self,
        vm: &Vm,
        name: Option<Symbol>,
        amount: Option<Amount>,
        capacity: Option<Value>,
    ) -> Result {
        let capacity = capacity.unwrap_or(time::INFINITY);
        let store = match amount {
            Some(amount) => StoreRef::stock(vm, self.name_new(name, "stock"), amount, capacity)?,
            None => StoreRef::store(vm, self.name_new(name, "store"), capacity)?,
        };
        store.0.owner.set(self.processes.into());
        Ok(store.into())
    }

    #[inline]
    pub fn request(
        &mut self,
        vm: &Vm,
        place: PlaceNumber,
        resource: ResourceRef,
        options: &[Value],
        is_scoped: bool,
    ) -> Result {
        self.check_owner(resource.0.owner.get(), resource.into())?;
        if self.scheduler.running_mut().holdings.spilled() {
            self.allow_further_holding()?;
        }
        let mut request = Request { resource, amount: 1, priority: 0.0, patience: f64::INFINITY, is_scoped, place };
        for option in options.chunks(2) {
            match (option[0].peek_symbol(), option.get(1).copied()) {
                (Some(Symbol::PATIENCE), Some(value)) => request.patience = duration(value, "the patience")?,
                (Some(Symbol::PRIORITY), Some(value)) => {
                    let priority = time::from_value(value).filter(|priority| !priority.is_nan());
                    request.priority = priority.ok_or_else(|| Error::expected("a number as the priority", value))?;
                }
                (Some(Symbol::AMOUNT), Some(value)) => {
                    let amount = super::resource::units(value).and_then(|units| units.try_into().ok());
                    request.amount =
                        amount.ok_or_else(|| Error::expected("a whole number of units, from 0 to 2^32 - 1", value))?;
                }
                _ => return Err(Error::expected("'amount, 'priority or 'patience, followed by a value", option[0])),
            }
        }
        Ok(if self.scheduler.request(vm, request) { Value::TRUE } else { WAITS })
    }

    /// Only the first holding lies in the process itself.
    #[cold]
    fn allow_further_holding(&mut self) -> Result<()> {
        let hint = "look for a seize that is never released";
        if self.scheduler.holding_count() >= MOST_HOLDINGS_IN_ALL {
            fail!(
                "the processes of a model may hold the units of at most {MOST_HOLDINGS_IN_ALL} requests in all; {hint}"
            );
        }
        let Process { holdings, body, .. } = self.scheduler.running_mut();
        if holdings.len() >= MOST_HOLDINGS {
            fail!("{} may hold the units of at most {MOST_HOLDINGS} requests at once; {hint}", body.name);
        } else if holdings.len() == holdings.capacity() {
            heap::charge(size_of_val(&holdings[..]));
        }
        Ok(())
    }

    pub fn release(&mut self, vm: &Vm, resource: ResourceRef) -> Result<()> {
        if !self.scheduler.release(vm, resource) {
            fail!("the process {} cannot release {}, which it does not hold", self.body().name, resource.name());
        }
        Ok(())
    }

    #[inline]
    pub fn release_scoped(&mut self, vm: &Vm) {
        self.scheduler.release_scoped(vm);
    }

    pub fn set_capacity(&mut self, vm: &Vm, resource: ResourceRef, capacity: Capacity) -> Result<()> {
        self.check_owner(resource.0.owner.get(), resource.into())?;
        resource.replace_capacity(capacity);
        self.note(|_, _| format!("sets the capacity of {} to {}", resource.name(), printer::brief(capacity.0)));
        self.scheduler.set_capacity(vm, resource, capacity.fixed());
        Ok(())
    }

    #[inline(always)]
    pub fn put(&mut self, vm: &Vm, store: StoreRef, value: Value) -> Result {
        self.check_owner(store.0.owner.get(), store.into())?;
        let amount = if store.is_stock() { store.checked_amount(value)? } else { 1.0 };
        Ok(if self.scheduler.put(vm, store, amount, value) { Value::TRUE } else { WAITS })
    }

    #[inline(always)]
    pub fn get(&mut self, vm: &Vm, store: StoreRef, given: Option<Value>) -> Result {
        self.check_owner(store.0.owner.get(), store.into())?;
        let amount = match (given, store.is_stock()) {
            (None, false) => 1.0,
            (Some(given), true) => store.checked_amount(given)?,
            (None, true) => fail!("{0} is a stock, so say how much: (get {0} AMOUNT)", store.name()),
            (Some(_), false) => fail!("{0} is a store, which gives one item at a time: (get {0})", store.name()),
        };
        Ok(self.scheduler.get(vm, store, amount, given.into()).unwrap_or(WAITS))
    }
}
