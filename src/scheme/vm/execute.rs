//! The instruction loop. Each arm handles the common case, and leaves the rest to a function.

use std::cell::Cell;
use std::hint::cold_path;

use super::Vm;
use super::arithmetic::{Add, Divide, Modulo, Multiply, Operation, Quotient, Subtract, is_ordered, step_slowly};
use super::call::CallKind;
use super::stack::{Cursor, Frame};
use crate::scheme::code::{Closure, Code, Offset, Op};
use crate::scheme::data::{Accessor, Error, Record, Result, Shape, Value, VariableBox, Vector, cons};

impl Vm {
    /// Runs until the level's call returns.
    pub(super) fn execute(&mut self, mut at: Cursor) -> Result {
        // Making the checks at the start here spares each call from Rust a dispatch or two.
        while let Op::ExpectShape { a, shape } = *at.peek()
            && has_shape(at.get(a), shape)
        {
            at.advance();
        }
        loop {
            let error = 'ops: loop {
                macro_rules! attempt {
                    ($result:expr) => {
                        match $result {
                            Ok(value) => value,
                            Err(error) => {
                                cold_path();
                                break 'ops error;
                            }
                        }
                    };
                }
                // For whatever may run Scheme code or collect, and so move the stack.
                macro_rules! outside {
                    (|$place:ident| $result:expr) => {{
                        #[allow(unused_mut)]
                        let mut $place = self.stack.place(at);
                        let result = $result;
                        at = self.stack.cursor($place);
                        attempt!(result)
                    }};
                }
                macro_rules! arithmetic {
                    ($operation:ident, $to:expr, $a:expr, $b:expr) => {{
                        let (a, b) = (at.get($a), $b);
                        match $operation::on_fixnums(a, b) {
                            Some(result) => at.set($to, result),
                            None => {
                                cold_path();
                                at.set($to, attempt!($operation::on_others(a, b)))
                            }
                        }
                    }};
                }
                // The cell of a record's field. The instruction remembers where the last shape had it.
                macro_rules! field {
                    ($record:expr, $index:expr, $shape:expr, $accessor:expr) => {
                        match at.get($record).get::<Record>() {
                            Some(record) if record.shape.id == $shape.get() => at.field($record, $index.get()),
                            _ => attempt!(find_field(at.get($record), $index, $shape, *$accessor)),
                        }
                    };
                }
                macro_rules! step {
                    ($field:expr, $step:expr) => {{
                        let field = $field;
                        match field.get().fixnum_add(Value::small($step.into())) {
                            Some(sum) => field.set(sum),
                            None => field.set(attempt!(step_slowly(field.get(), $step))),
                        }
                    }};
                }
                macro_rules! finish {
                    ($result:expr) => {{
                        let result = $result;
                        if self.frames.len() > self.level.floor {
                            at.leave(self.frames.pop().expect("a caller"), result)
                        } else if self.level.rest.segment.is_some() {
                            cold_path();
                            at.leave(Frame { next: self.halted().next, window: 0 }, result)
                        } else {
                            return Ok(result);
                        }
                    }};
                }
                match *at.advance() {
                    Op::Move { to, from } => at.set(to, at.get(from)),
                    Op::Constant { to, value } => at.set(to, value),
                    Op::Captured { to, index } => at.set(to, running_closure(at).captured[index as usize].get()),
                    Op::Global { to, global } => {
                        let mut value = global.value.get();
                        if value == Value::UNBOUND {
                            cold_path();
                            value = outside!(|place| self.above(place).value_of(global));
                        }
                        at.set(to, value);
                    }
                    Op::SetGlobal { from, global } if global.is_plain.get() => {
                        self.last_assigned = Some(global);
                        global.value.set(at.get(from))
                    }
                    Op::SetGlobal { from, global } => {
                        let value = at.get(from);
                        outside!(|place| self.above(place).assign(global, value));
                    }
                    Op::DefineGlobal { from, global } => self.environment.define(global, at.get(from)),
                    Op::Box { register } => at.set(register, VariableBox::allocate(at.get(register)).into()),
                    Op::Unbox { to, from, name } => match variable_box(at.get(from)).get() {
                        Value::UNBOUND => break Error::new(format!("{name} is used before its definition")),
                        value => at.set(to, value),
                    },
                    Op::SetBox { target, from } => variable_box(at.get(target)).set(at.get(from)),
                    Op::Closure { to, first, count, code } => {
                        at.set(to, Closure::allocate(code, at.slice(first, count)))
                    }

                    Op::Jump { offset } => at.jump(offset),
                    Op::Switch { a, count } => {
                        let number = at.get(a).as_fixnum().map_or(u64::MAX, |number| number as u64);
                        at.jump(number.min(count.into()) as Offset);
                    }
                    Op::Repeat { live, offset } => {
                        if self.needs_attention() {
                            cold_path();
                            outside!(|place| {
                                self.top = place.base + live as usize;
                                self.collect_or_interrupt()
                            });
                        }
                        at.jump(offset);
                    }
                    Op::JumpIfIs { a, value, offset } => at.jump_if(at.get(a) == value, offset),
                    Op::JumpUnlessIs { a, value, offset } => at.jump_if(at.get(a) != value, offset),
                    Op::JumpIfFixnum { a, offset } => at.jump_if(at.get(a).as_fixnum().is_some(), offset),
                    Op::JumpOnEq { when, a, b, offset } => at.jump_if((at.get(a) == at.get(b)) == when, offset),
                    Op::JumpOnPair { when, a, offset } => at.jump_if(at.get(a).as_pair().is_some() == when, offset),
                    Op::JumpOnFalseOrNil { when, a, offset } => at.jump_if(at.get(a).is_false_or_nil() == when, offset),
                    Op::JumpOnPredicate { when, a, primitive, offset } => {
                        at.jump_if(attempt!(self.invoke(primitive, at.slice(a, 1))).is_true() == when, offset)
                    }
                    Op::JumpOnOrder { orders, a, b, offset } => {
                        at.jump_if(attempt!(is_ordered(orders, at.get(a), at.get(b))), offset)
                    }
                    Op::JumpOnOrderToConstant { orders, a, b, offset } => {
                        at.jump_if(attempt!(is_ordered(orders, at.get(a), b)), offset)
                    }

                    Op::Add { to, a, b } => arithmetic!(Add, to, a, at.get(b)),
                    Op::AddConstant { to, a, b } => arithmetic!(Add, to, a, b),
                    Op::Subtract { to, a, b } => arithmetic!(Subtract, to, a, at.get(b)),
                    Op::SubtractConstant { to, a, b } => arithmetic!(Subtract, to, a, b),
                    Op::Multiply { to, a, b } => arithmetic!(Multiply, to, a, at.get(b)),
                    Op::MultiplyConstant { to, a, b } => arithmetic!(Multiply, to, a, b),
                    Op::Divide { to, a, b } => arithmetic!(Divide, to, a, at.get(b)),
                    Op::DivideConstant { to, a, b } => arithmetic!(Divide, to, a, b),
                    Op::Quotient { to, a, b } => arithmetic!(Quotient, to, a, at.get(b)),
                    Op::QuotientConstant { to, a, b } => arithmetic!(Quotient, to, a, b),
                    Op::Modulo { to, a, b } => arithmetic!(Modulo, to, a, at.get(b)),
                    Op::ModuloConstant { to, a, b } => arithmetic!(Modulo, to, a, b),
                    Op::Car { to, a } => match at.get(a).as_pair() {
                        Some(pair) => at.set(to, pair.car.get()),
                        None => break Error::expected("a pair", at.get(a)).in_procedure("car"),
                    },
                    Op::Cdr { to, a } => match at.get(a).as_pair() {
                        Some(pair) => at.set(to, pair.cdr.get()),
                        None => break Error::expected("a pair", at.get(a)).in_procedure("cdr"),
                    },
                    Op::Length { to, a } if at.get(a) == self.level.known_length.0 => {
                        at.set(to, self.level.known_length.1)
                    }
                    Op::Length { to, a } => match at.get(a).list_length() {
                        Some(length) => at.set(to, Value::count(length)),
                        None => break self.refusal_of("length", &[at.get(a)]),
                    },
                    Op::Cons { to, a, b } => at.set(to, new_pair(at.get(a), at.get(b))),
                    Op::VectorRef { to, a, b } => match element(at.get(a), at.get(b)) {
                        Some(value) => at.set(to, value),
                        None => break self.refusal_of("vector-ref", &[at.get(a), at.get(b)]),
                    },
                    Op::CheckList { a } if at.get(a).list_length().is_some() => {}
                    Op::CheckList { a } => break Error::expected("a list", at.get(a)).in_procedure("for-each"),
                    Op::Record { to, first, shape } => {
                        at.set(to, new_record(shape, at.slice(first, shape.fields.len() as u16)))
                    }
                    Op::Field { to, record, ref index, ref shape, ref accessor } => {
                        at.set(to, field!(record, index, shape, accessor).get())
                    }
                    Op::StepField { step, record, ref index, ref shape, ref accessor } => {
                        step!(field!(record, index, shape, accessor), step)
                    }
                    Op::SetField { from, record, ref index, ref shape, ref accessor } => {
                        field!(record, index, shape, accessor).set(at.get(from))
                    }
                    Op::ExpectShape { a, shape } => {
                        if !has_shape(at.get(a), shape) {
                            cold_path();
                            at = at.moved_to(attempt!(self.generalize(running_closure(at).code)));
                        }
                    }
                    Op::KnownField { to, record, index } => at.set(to, at.field(record, index).get()),
                    Op::StepKnownField { step, record, index } => step!(at.field(record, index), step),
                    Op::StepFixnumField { to, step, record, index, offset } => {
                        let field = at.field(record, index);
                        if let Some(sum) = field.get().fixnum_add(Value::small(step.into())) {
                            field.set(sum);
                            at.jump(offset);
                        } else {
                            cold_path();
                        }
                        at.set(to, field.get());
                    }
                    Op::CompareFixnumField { to, record, index, orders, b, offset } => {
                        let a = at.field(record, index).get();
                        at.set(to, a);
                        if let Some(a) = a.as_fixnum() {
                            at.jump(1);
                            at.jump_if(orders.holds_between(a, b.into()), offset);
                        }
                    }
                    Op::SetKnownField { from, record, index } => at.field(record, index).set(at.get(from)),
                    Op::SetKnownFieldToConstant { value, record, index } => at.field(record, index).set(value),
                    Op::JumpIfFieldIs { record, index, value, offset } => {
                        at.jump_if(at.field(record, index).get() == value, offset)
                    }
                    Op::JumpUnlessFieldIs { record, index, value, offset } => {
                        at.jump_if(at.field(record, index).get() != value, offset)
                    }

                    Op::Primitive1 { to, a, primitive } => at.set(to, attempt!(self.invoke(primitive, at.slice(a, 1)))),
                    Op::Primitive2 { to, a, b, primitive } => {
                        at.set(to, attempt!(self.invoke(primitive, &[at.get(a), at.get(b)])))
                    }
                    Op::Primitive { to, first, count, primitive } => {
                        at.set(to, attempt!(self.invoke(primitive, at.slice(first, count))))
                    }
                    Op::Call { window, count } => match self.ready_code(at.get(window), count.into()) {
                        Some(code) if self.frames.len() < self.frame_limit && self.stack.has_room(at, window) => {
                            self.frames.push(at.enter(window, code.entry.get()))
                        }
                        _ => {
                            cold_path();
                            outside!(|place| self.call_slowly(&mut place, window.into(), count.into(), CallKind::Plain))
                        }
                    },
                    Op::TailCall { window, count, is_users } => match self.ready_code(at.get(window), count.into()) {
                        Some(code) if !(is_users && code.keeps_caller.get()) => {
                            at.replace(window, count, code.entry.get())
                        }
                        Some(code) if self.frames.len() < self.frame_limit && self.stack.has_room(at, window) => {
                            self.frames.push(at.enter(window, code.entry.get()))
                        }
                        _ => {
                            cold_path();
                            let kind = if is_users { CallKind::UsersTail } else { CallKind::Tail };
                            outside!(|place| self.call_slowly(&mut place, window.into(), count.into(), kind))
                        }
                    },
                    Op::Return { from } => finish!(at.get(from)),
                    Op::ReturnConstant { value } => finish!(value),
                    Op::ReturnRecord { first, shape } => match self.record_to_reuse(shape) {
                        Some(record) => return Ok(refilled(record, at.get(first), at.get(first + 1))),
                        None => finish!(new_record(shape, at.slice(first, shape.fields.len() as u16))),
                    },
                    Op::ReturnTaggedRecord { tag, from, shape } => match self.record_to_reuse(shape) {
                        Some(record) => return Ok(refilled(record, tag.into(), at.get(from))),
                        None => finish!(new_record(shape, &[tag.into(), at.get(from)])),
                    },
                    Op::ReturnPrimitive { first, count, primitive } => {
                        finish!(attempt!(self.invoke(primitive, at.slice(first, count))))
                    }
                    Op::Halt if self.level.rest.segment.is_none() => return Ok(at.get(0)),
                    Op::Halt => {
                        let place = self.resume_rest();
                        at = self.stack.cursor(place);
                    }

                    Op::Method { window, ref site } => {
                        let receiver = at.get(window + 1);
                        let method = match self.cached_method(receiver, site) {
                            Some(method) => method,
                            None => outside!(|place| self.above(place).method_to_send(receiver, site)),
                        };
                        at.set(window, method);
                    }
                    Op::MethodOrSkip { window, ref site } => {
                        let receiver = at.get(window + 1);
                        match outside!(|place| self.method_at(place, receiver, site)) {
                            Some(method) => at.set(window, method),
                            None => at.jump(2),
                        }
                    }
                    Op::Member { to, receiver, ref site } => {
                        let receiver = at.get(receiver);
                        if let Some(value) = outside!(|place| self.read_member(place, receiver, site)) {
                            at.set(to, value);
                            at.jump(1);
                        }
                    }
                    Op::SetMember { from, receiver, ref site } => {
                        let (receiver, value) = (at.get(receiver), at.get(from));
                        let is_member = outside!(|place| self.write_member(place, receiver, site, value));
                        at.jump_if(is_member, 1);
                    }
                }
            };
            let place = self.signal(self.stack.place(at), error)?;
            at = self.stack.cursor(place);
        }
    }

    /// The record that the caller has given for a result of this shape, if the caller is Rust.
    #[inline(always)]
    fn record_to_reuse(&self, shape: &Shape) -> Option<&'static Record> {
        let returns_to_rust = || self.frames.len() == self.level.floor && self.level.rest.segment.is_none();
        self.level.reused_result.filter(|record| std::ptr::eq(record.shape, shape) && returns_to_rust())
    }

    /// The callee's code, if that is up to date and takes just so many arguments.
    #[inline(always)]
    pub(super) fn compiled_code(&self, callee: Value, count: usize) -> Option<&'static Code> {
        let code = callee.get::<Closure>()?.code;
        (code.entry_key.get() == self.environment.epoch() + count as u64).then_some(code)
    }

    /// The callee's code, if it can be entered at once.
    #[inline(always)]
    fn ready_code(&self, callee: Value, count: usize) -> Option<&'static Code> {
        self.compiled_code(callee, count).filter(|_| !self.needs_attention())
    }

    /// The error that a built-in gives for arguments which its instruction could not take.
    #[cold]
    fn refusal_of(&mut self, name: &str, arguments: &[Value]) -> Error {
        let primitive = self.library_value(name).ok().and_then(Value::as_primitive).expect("a built-in");
        self.invoke(primitive, arguments).err().expect("the arguments are wrong")
    }
}

// Allocating within the loop would make each call from Rust prepare for it.
#[inline(never)]
fn new_pair(car: Value, cdr: Value) -> Value {
    cons(car, cdr)
}

#[inline(never)]
fn new_record(shape: &'static Shape, values: &[Value]) -> Value {
    Record::allocate(shape, values.iter().copied()).into()
}

#[inline(always)]
fn refilled(record: &Record, first: Value, second: Value) -> Value {
    record.field(0).set(first);
    record.field(1).set(second);
    record.into()
}

#[inline(always)]
fn has_shape(value: Value, shape: &Shape) -> bool {
    value.get::<Record>().is_some_and(|record| std::ptr::eq(record.shape, shape))
}

#[inline(always)]
fn running_closure(at: Cursor) -> &'static Closure {
    at.get(0).get().expect("register 0 holds the closure")
}

#[inline(always)]
fn variable_box(value: Value) -> &'static Cell<Value> {
    &value.get::<VariableBox>().expect("the compiler boxed this variable").0
}

#[inline(always)]
fn element(vector: Value, index: Value) -> Option<Value> {
    vector.get::<Vector>()?.0.get(index.as_fixnum()? as usize).map(Cell::get)
}

#[cold]
fn find_field(value: Value, index: &Cell<u16>, shape: &Cell<u32>, accessor: Accessor) -> Result<&'static Cell<Value>> {
    let (record, found) = accessor.locate(value)?;
    if let Ok(found) = found.try_into() {
        index.set(found);
        shape.set(record.shape.id);
    }
    Ok(record.field(found))
}
