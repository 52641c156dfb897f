//! Every call but the plain one of a compiled closure.

use std::ops::Range;

use smallvec::SmallVec;

use super::Vm;
use super::continuation::Continuation;
use super::stack::{Frame, Place};
use crate::scheme::code::{Closure, Code, Op, Selection};
use crate::scheme::compiler::compile;
use crate::scheme::data::{Arity, Error, Origin, Record, Result, Value, fail, list, printer};
use crate::scheme::limits::{HEAP_BYTES, RECURSION};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CallKind {
    Plain,
    Tail,
    UsersTail,
}

/// What a primitive can ask the VM to do in place of returning.
pub enum Transfer {
    Apply(Value, Vec<Value>),
    /// Calls the procedure with the current continuation.
    Capture(Value),
    Resume(&'static Continuation, Value),
    /// Returns the position of the innermost call in the user's code.
    UsersPosition,
    /// Gives whether the user's innermost call is in the pc-scheme dialect.
    IsCallerInDialect,
}

impl Vm {
    /// The primitive must return what this returns.
    pub fn transfer(&mut self, transfer: Transfer) -> Value {
        self.transfer = Some(transfer);
        Value::UNBOUND
    }

    /// Makes the call in the window, and moves `place` to where execution goes on.
    #[inline(never)]
    pub(super) fn call_slowly(
        &mut self,
        place: &mut Place,
        mut window: usize,
        mut count: usize,
        mut kind: CallKind,
    ) -> Result<()> {
        loop {
            let start = place.base + window;
            self.top = start + 1 + count;
            let result = match self.stack[start].get::<Closure>() {
                Some(&Closure { code, .. }) if code.environment == self.environment => {
                    return self.enter(place, window, code, kind);
                }
                Some(foreign) => self.call_foreign(foreign, start, count)?,
                None => self.call_native(start, count)?,
            };
            let Some(transfer) = self.transfer.take() else {
                self.stack[start] = result;
                return Ok(());
            };
            let (procedure, arguments) = match transfer {
                Transfer::Apply(procedure, arguments) => (procedure, arguments),
                Transfer::Capture(receiver) => {
                    if kind == CallKind::Plain {
                        self.push_frame(place, window);
                    }
                    let continuation = self.capture(place.base);
                    (*place, window, kind) = (self.halted(), 0, CallKind::Tail);
                    (receiver, vec![continuation])
                }
                Transfer::IsCallerInDialect => {
                    self.stack[start] = self.is_caller_in_dialect(*place).into();
                    return Ok(());
                }
                Transfer::UsersPosition => {
                    self.stack[start] = self.users_position(*place).into();
                    return Ok(());
                }
                Transfer::Resume(continuation, value) => {
                    *place = self.resume(continuation, value);
                    return Ok(());
                }
            };
            let start = place.base + window;
            count = arguments.len();
            self.stack.reserve(start + count);
            self.stack[start] = procedure;
            self.stack[start + 1..][..count].copy_from_slice(&arguments);
        }
    }

    /// Calls a procedure that another interpreter made.
    #[cold]
    fn call_foreign(&mut self, closure: &Closure, start: usize, count: usize) -> Result {
        let arguments = self.stack[start + 1..][..count].to_vec();
        self.in_environment(closure.code.environment, |vm| vm.call(closure.into(), &arguments))
    }

    fn call_native(&mut self, start: usize, count: usize) -> Result {
        let callee = self.stack[start];
        // The stack may move while the primitive runs.
        let arguments = SmallVec::<[Value; 8]>::from_slice(&self.stack[start + 1..][..count]);
        match (callee.as_primitive(), callee.as_accessor(), &arguments[..]) {
            (Some(primitive), ..) if primitive.arity.accepts(count) => self.invoke(primitive, &arguments),
            (Some(primitive), ..) => Err(primitive.arity.mismatch(primitive.name, count)),
            (_, Some(accessor), &[record]) => accessor.locate(record).map(|(record, index)| record.field(index).get()),
            (_, Some(accessor), _) => {
                Err(Arity { least: 1, most: 1 }.mismatch(&accessor.names().procedure.name(), count))
            }
            _ => fail!("{} is not a procedure, but is called as one", printer::brief(callee)),
        }
    }

    fn enter(&mut self, place: &mut Place, window: usize, code: &Code, kind: CallKind) -> Result<()> {
        let start = place.base + window;
        let (arity, count) = (code.arity(), self.top - start - 1);
        if !arity.accepts(count) {
            return Err(arity_error(code, count));
        }
        self.poll()?;
        self.bring_up_to_date(code, start + 1..start + 1 + arity.least)?;
        if code.lambda.has_rest {
            let rest = start + 1 + arity.least;
            self.stack[rest] = list(self.stack[rest..self.top].iter().copied());
            self.top = rest + 1;
        }
        if kind == CallKind::Tail || kind == CallKind::UsersTail && !code.keeps_caller.get() {
            self.stack.copy_within(start..self.top, place.base);
        } else if self.frames.len() < self.frame_limit && start < HEAP_BYTES / size_of::<Value>() {
            self.push_frame(place, window);
        } else {
            let name = code.lambda.name.filter(|_| code.lambda.origin != Origin::Library);
            let name = name.map_or_else(String::new, |name| format!(" in {name}"));
            fail!("recursion too deep{name}: past the limit of {RECURSION} calls that wait for a result");
        }
        place.next = code.entry.get();
        Ok(())
    }

    fn push_frame(&mut self, place: &mut Place, window: usize) {
        self.frames.push(Frame { next: place.next, window });
        place.base += window;
        self.stack.reserve(place.base);
    }

    /// `arguments` says where those of the call that needs it are on the stack, if there is one.
    #[inline]
    pub(super) fn bring_up_to_date(&mut self, code: &Code, arguments: Range<usize>) -> Result<()> {
        let is_current = code.versions.borrow().last().is_some_and(|latest| latest.epoch == self.environment.epoch());
        if is_current { Ok(()) } else { self.add_version(code, arguments) }
    }

    #[cold]
    fn add_version(&mut self, code: &Code, arguments: Range<usize>) -> Result<()> {
        let epoch = self.environment.epoch();
        let arguments = if code.takes_any_shape.get() { Vec::new() } else { self.stack[arguments].to_vec() };
        let bytecode = compile(code, &arguments, self, epoch)?;
        code.entry.set(bytecode.ops.as_ptr());
        code.entry_key.set(if code.lambda.has_rest { 0 } else { epoch + code.lambda.parameters.len() as u64 });
        code.selection.replace(match arguments[..] {
            [argument] => argument.get::<Record>().and_then(|record| Selection::of(&bytecode.ops, record.shape)),
            _ => None,
        });
        code.versions.borrow_mut().push(bytecode);
        Ok(())
    }

    /// For a call whose arguments are not of the shapes that its code expects. Gives the start of code that takes any.
    #[cold]
    pub(super) fn generalize(&mut self, code: &Code) -> Result<*const Op> {
        code.takes_any_shape.set(true);
        self.add_version(code, 0..0).map(|()| code.entry.get())
    }

    /// The code that is running at a place, unless the level has halted there.
    pub(super) fn code_at(&self, place: Place) -> Option<&'static Code> {
        self.stack[place.base].get::<Closure>().filter(|_| place.next != self.halted().next).map(|closure| closure.code)
    }

    /// Prepares for Scheme code to run above the whole frame.
    pub(super) fn above(&mut self, place: Place) -> &mut Vm {
        let registers = |code: &Code| code.versions.borrow().iter().map(|version| version.registers).max();
        self.top = place.base + self.code_at(place).and_then(registers).unwrap_or(0);
        self
    }
}

fn arity_error(code: &Code, count: usize) -> Error {
    let receivers = usize::from(code.lambda.is_method);
    let Arity { least, most } = code.arity();
    let arity = Arity { least: least - receivers, most: if code.lambda.has_rest { most } else { most - receivers } };
    let name = code.lambda.name.map_or_else(|| "this procedure".to_owned(), |name| name.to_string());
    let mut error = arity.mismatch(&name, count.saturating_sub(receivers));
    if let Some((formals, _)) = code.lambda.source.split().filter(|(formals, _)| formals.as_pair().is_some()) {
        let formals = crate::scheme::expander::scope::strip(formals).unwrap_or(formals);
        error.message += &format!("; its parameters are {}", printer::brief(formals));
    }
    error
}
