//! The primitives that the waiting forms expand to, and the code that is put around each.

use super::{Lowering, Use, bind, block, conditional, constant, local};
use crate::scheme::code::{Expr, Form, Variable};
use crate::scheme::data::{Origin, Position, Result, Symbol, Value};

/// What a primitive gives in place of a value when the process must wait. No program can have this value.
pub const WAITS: Value = Value::UNBOUND;

#[derive(Clone, Copy, PartialEq)]
enum Waiting {
    /// The primitive also gets the frame, and gives the place to go to.
    Always,
    /// Only if the primitive gives [`WAITS`].
    Perhaps,
    /// The same, and the primitive is told the place first.
    Request,
    /// The last two operands are a body, and what to do if that is broken off. The primitive is told the place of that.
    Scope,
}

#[derive(Clone, Copy)]
pub struct Mark {
    primitive: &'static str,
    pub keyword: &'static str,
    waiting: Waiting,
}

pub const ALL: [Mark; 10] = {
    const fn mark(keyword: &'static str, primitive: &'static str, waiting: Waiting) -> Mark {
        Mark { primitive, keyword, waiting }
    }
    [
        mark("wait", "%wait!", Waiting::Always),
        mark("wait-until", "%wait-until!", Waiting::Always),
        mark("wait-for", "%wait-for!", Waiting::Perhaps),
        mark("put", "%put!", Waiting::Perhaps),
        mark("get", "%get!", Waiting::Perhaps),
        mark("join", "%join!", Waiting::Perhaps),
        mark("seize", "%seize!", Waiting::Request),
        mark("using", "%use!", Waiting::Request),
        mark("within", "%within!", Waiting::Scope),
        mark("interruptible", "%interruptible!", Waiting::Scope),
    ]
};

/// The mark that an operator is.
pub fn of(operator: &Expr) -> Option<Mark> {
    let Form::Global(global) = operator.form else { return None };
    let primitive = global.value.get().as_primitive().filter(|_| global.origin == Origin::Library)?;
    ALL.into_iter().find(|mark| mark.primitive == primitive.name)
}

impl Lowering {
    pub(super) fn lower_mark(&mut self, mark: Mark, operands: &[Expr], usage: Use, position: Position) -> Result<Expr> {
        if mark.keyword == "wait-for" {
            self.check_test(&operands[0])?;
        }
        let count = operands.len() - if mark.waiting == Waiting::Scope { 2 } else { 0 };
        let (mut steps, mut arguments) = self.lower_operands(&operands[..count])?;
        let place = self.new_place(mark.keyword, position)?;
        if matches!(mark.waiting, Waiting::Request | Waiting::Scope) {
            arguments.insert(0, constant(u32::from(place), position));
        }
        if mark.waiting == Waiting::Always {
            arguments.extend(self.frame(place, position));
        }
        let call = self.library_call(mark.primitive, arguments, position);
        let value = match mark.waiting {
            Waiting::Always => {
                steps.push(self.go_to(call));
                block(self.resumption(place, position), constant(true, position))
            }
            Waiting::Perhaps | Waiting::Request => {
                let result = Variable::new(Symbol::VALUE);
                steps.push(bind(&result, call));
                let waits =
                    self.library_call("eq?", vec![local(&result, position), constant(WAITS, position)], position);
                let resumed = block(self.resumption(place, position), self.resumed_value(usage, position));
                conditional(waits, block(vec![self.pause(place, position)], resumed), local(&result, position))
            }
            // The primitive gives true. Only a jump leads to the alternative.
            Waiting::Scope => {
                let body = self.lower(&operands[count], usage)?;
                let handler = block(self.resumption(place, position), self.lower(&operands[count + 1], usage)?);
                return Ok(block(steps, conditional(call, body, handler)));
            }
        };
        Ok(block(steps, self.yield_value(value, usage)))
    }

    fn pause(&self, place: u16, position: Position) -> Expr {
        self.go_to(self.library_call("%pause!", self.frame(place, position), position))
    }

    pub(super) fn resumed_value(&self, usage: Use, position: Position) -> Expr {
        match usage {
            Use::Effect => constant((), position),
            _ => self.library_call("%resumed-value", Vec::new(), position),
        }
    }
}
