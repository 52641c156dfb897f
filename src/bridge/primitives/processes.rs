//! What `define-processes` expands to, and the procedures on resources, stores and stocks.

use crate::bridge::model::{Model, activation};
use crate::bridge::processes::turns::{self, model, operation, turn};
use crate::bridge::processes::{
    Amount, Capacity, Handle, Processes, Program, ResourceRef, StoreRef, compiler, description, warn_of_endless_waits,
};
use crate::bridge::run::Root;
use crate::engine::preorder;
use crate::scheme::code::Closure;
use crate::scheme::data::{List, Symbol, Value, VariableBox, cons, from_value, list, vector};
use crate::scheme::vm::primitives;

struct Place(u16);

from_value!(Place, "a place", |value| value.as_fixnum().map(|number| Place(number as u16)));

primitives! {
    /// In a process: a new resource. The capacity is a whole number, `inf` or a schedule. The options are `'room n`, and
    /// `'preempt` with `'resume` or `'restart`.
    "make-resource" [&vm] (capacity: Capacity, options: &[Value]) { model()?.make_resource(vm, None, capacity, options)? }

    /// In a process: a new store of items, first in, first out.
    "make-store" [&vm] (capacity: Option<Value>) { model()?.make_store(vm, None, None, capacity)? }

    /// In a process: a new stock with this amount.
    "make-stock" [&vm] (amount: Amount, capacity: Option<Value>) { model()?.make_store(vm, None, Some(amount), capacity)? }

    /// In a process: gives a resource another capacity, or a schedule, in place of what it had.
    "set-capacity!" [&vm] (resource: ResourceRef, capacity: Capacity) { turn()?.set_capacity(vm, resource, capacity)? }

    /// How many units a resource has now, in use or not.
    "resource-capacity" (resource: ResourceRef) { resource.present_capacity() }

    /// A tally of the times from a request to its first grant.
    "resource-waits" (resource: ResourceRef) { resource.0.waits.get() }

    /// A tally with 0 for each request that was met, and 1 for each that gave up or was broken off.
    "resource-losses" (resource: ResourceRef) { resource.0.losses.get() }

    /// A level: the requests in a resource's line, with the victims of preemption.
    "resource-queue" (resource: ResourceRef) { resource.0.queue.get() }

    /// A level: the units in use.
    "resource-busy" (resource: ResourceRef) { resource.0.busy.get() }

    /// The mean of the units in use, divided by the mean capacity.
    "resource-utilization" (resource: ResourceRef) { resource.utilization() }

    /// A level: the items in a store, or the amount in a stock.
    "store-level" (store: StoreRef) { store.0.level.get() }

    // Gives `(program . internal-function)`.
    "%compile-processes" (bundle: &'static Closure, others: &[Value]) {
        compiler::compile(bundle, others).map(|(program, function)| cons(program.into(), function))?
    }

    // The model's functions. A frame is the values of its variables, and then its place.
    "%running-state" () { activation::model()?.state()?.0 }
    "%note-functions!" (program: &Program, model: Model) { program.functions.set(model.behaviour().functions) }
    "%begin-processes!" [&vm] (program: &'static Program) { turns::begin(vm, program)? }
    "%named-resource" [&vm] (name: Symbol, capacity: Capacity, options: &[Value]) {
        model()?.make_resource(vm, Some(name), capacity, options)?
    }
    "%named-store" [&vm] (name: Symbol, capacity: Option<Value>) { model()?.make_store(vm, Some(name), None, capacity)? }
    "%named-stock" [&vm] (name: Symbol, amount: Amount, capacity: Option<Value>) {
        model()?.make_store(vm, Some(name), Some(amount), capacity)?
    }
    "%take-input!" [&vm] (program: &'static Program, elapsed: f64) { model()?.take_input(vm, program, elapsed)? }
    "%start-process!" (frame: &[Value]) { model()?.start(frame)? }
    "%plan-transition!" () { model()?.plan()? }
    "%process-outputs" () { model()?.contents() }

    // What the compiler puts in. Those with a `!` give the place to go to.
    "%first-turn!" [&vm] (program: &'static Program) { model()?.first_turn(vm, program)? }
    "%pause!" [&vm] (frame: &[Value]) { turn()?.pause(vm, frame)? }
    "%enter!" (frame: &[Value]) { operation()?.enter(frame, true)? }
    "%call!" (frames: &[Value]) { turn()?.enter(frames, false)? }
    "%return!" [&vm] (value: Value) { turn()?.give_value(vm, value)? }
    "%pop-variable!" () { turn()?.pop()? }
    "%resumed-value" () { turn()?.resumed_value() }
    "%empty-box" () { VariableBox::allocate(Value::UNBOUND) }
    "%items-for-each" (items: Value) { items.to::<List>().map_err(|error| error.explained("for-each"))?.0 }
    "%as-arguments" (items: List, count: usize, has_rest: bool) {
        let (items, least) = (items.0.items().collect::<Vec<_>>(), count - usize::from(has_rest));
        let arity = Arity { least, most: if has_rest { usize::MAX } else { least } };
        if !arity.accepts(items.len()) {
            return Err(arity.mismatch("this procedure", items.len()));
        }
        vector(items[..least].iter().copied().chain([list(items[least..].iter().copied())]))
    }

    // What the special forms expand to.
    "%wait!" [&vm] (time: Value, frame: &[Value]) { operation()?.wait(time)?.pause(vm, frame)? }
    "%wait-until!" [&vm] (time: Value, frame: &[Value]) { operation()?.wait_until(time)?.pause(vm, frame)? }
    "%wait-for!" (holds: bool) { operation()?.wait_for(holds)? }
    "%seize!" [&vm] (place: Place, resource: ResourceRef, options: &[Value]) {
        operation()?.request(vm, place.0, resource, options, false)?
    }
    "%use!" [&vm] (place: Place, resource: ResourceRef, options: &[Value]) {
        operation()?.request(vm, place.0, resource, options, true)?
    }
    "%release!" [&vm] (resource: ResourceRef) { turn()?.release(vm, resource)? }
    "%end-use!" [&vm] () { turn()?.release_scoped(vm) }
    "%put!" [&vm] (store: StoreRef, value: Value) { operation()?.put(vm, store, value)? }
    "%get!" [&vm] (store: StoreRef, amount: Option<Value>) { operation()?.get(vm, store, amount)? }
    "%spawn!" (frame: &[Value]) {
        let mut running = operation()?;
        running.spawn(frame).map(|id| running.handle(Some(id)))?
    }
    "%spawn-unseen!" (frame: &[Value]) { operation()?.spawn(frame).map(drop)? }
    "%this-process" () { turn()?.handle(None) }
    "%join!" (process: &Handle) { operation()?.join(process)? }
    "%interrupt!" (process: &Handle, cause: Option<Value>) { operation()?.interrupt(process, cause.unwrap_or(Value::NIL))? }
    "%within!" (place: Place, time: Value) { operation()?.enter_scope(place.0, Some(time)).map(|()| true)? }
    "%interruptible!" (place: Place) { operation()?.enter_scope(place.0, None).map(|()| true)? }
    "%leave-scope!" () { turn()?.leave_scope() }
    "%output!" (port: Symbol, value: Value) { operation()?.output(port, value) }

    // Whether a process of the model waits for a test. If so, the next internal transition may come at any time.
    "%ask-for-tests!" (model: Model) { Processes::of(model).is_some_and(|it| it.world_mut().ask_for_tests()) }
    "%link-processes!" (model: Model, program: &'static Program) {
        Processes::of(model).map_or(Ok(()), |processes| processes.world_mut().move_to_program(program))?
    }
    "%warn-of-endless-waits" [&vm] (root: Root) {
        let models = root.top().map(preorder).transpose()?.unwrap_or_default();
        models.into_iter().for_each(|model| warn_of_endless_waits(vm, root, model))
    }
    // `(count line ...)`, with a line for each of the oldest.
    "%process-lines" (model: Model, most: usize) {
        let (lines, count) = description::lines(model, most);
        cons(count.into(), list(lines))
    }
}
