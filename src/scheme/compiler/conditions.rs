//! Compiles an expression that is only tested into jumps, with no boolean in between.

use super::{Compiler, Jumps, Known};
use crate::scheme::code::{Expr, Form, Op, Orders, Register};
use crate::scheme::data::{Origin, Primitive, Value};
use crate::scheme::program::library::DIALECT_PREFIX;

impl Compiler<'_> {
    /// Emits jumps that are taken when the truth of `test` is `when`. Otherwise control falls through.
    pub(super) fn jump_on(&mut self, when: bool, test: &Expr) -> Jumps {
        self.scoped(test.position, |compiler| match &test.form {
            _ if let Some(value) = compiler.constant_value(test) => {
                Jumps::from_iter((compiler.is_true(value) == when).then(|| compiler.emit(Op::Jump { offset: 0 })))
            }
            Form::Block(steps) => {
                let last = compiler.all_but_last(steps);
                compiler.jump_on(when, last)
            }
            Form::Or(parts) => compiler.jump_on_either(true, when, &parts[0], &parts[1]),
            Form::If(parts) if matches!(parts[2].form, Form::Constant(Value::FALSE)) => {
                compiler.jump_on_either(false, when, &parts[0], &parts[1])
            }
            _ => compiler.jump_on_predicate(when, test).unwrap_or_else(|| compiler.jump_on_value(when, test)),
        })
    }

    fn jump_on_value(&mut self, when: bool, test: &Expr) -> Jumps {
        if self.origin == Origin::Period {
            let register = self.operand(test);
            return self.jump_on_register(when, register);
        }
        let op = self.jump_on_identity(!when, test, Value::FALSE);
        vec![self.emit(op)]
    }

    fn jump_on_identity(&mut self, when: bool, a: &Expr, value: Value) -> Op {
        match self.known_field_read_by(a) {
            Some((record, index)) if when => Op::JumpIfFieldIs { record, index, value, offset: 0 },
            Some((record, index)) => Op::JumpUnlessFieldIs { record, index, value, offset: 0 },
            None => identity_jump(when, self.operand(a), value),
        }
    }

    /// For a test of a variable that any small integer passes, as those of the types of a model's variables are.
    fn jump_on_number_test(&mut self, when: bool, test: &Expr, variable: &Expr) -> Jumps {
        let a = self.operand(variable);
        let passed = self.emit(Op::JumpIfFixnum { a, offset: 0 });
        let mut jumps = self.jump_on_value(when, test);
        if when {
            jumps.push(passed)
        } else {
            self.land(vec![passed])
        }
        jumps
    }

    fn is_true(&self, value: Value) -> bool {
        if self.origin == Origin::Period { !value.is_false_or_nil() } else { value.is_true() }
    }

    /// For `or` (where true decides) and `and` (where false does).
    fn jump_on_either(&mut self, deciding: bool, when: bool, first: &Expr, second: &Expr) -> Jumps {
        let decided = self.jump_on(deciding, first);
        let mut jumps = self.jump_on(when, second);
        if when == deciding {
            jumps.extend(decided)
        } else {
            self.land(decided)
        }
        jumps
    }

    pub(super) fn jump_on_register(&mut self, when: bool, a: Register) -> Jumps {
        match self.origin {
            Origin::Period => vec![self.emit(Op::JumpOnFalseOrNil { when: !when, a, offset: 0 })],
            _ => vec![self.emit(identity_jump(!when, a, Value::FALSE))],
        }
    }

    /// Emits nothing, and gives `None`, unless the test calls a predicate that has an instruction.
    fn jump_on_predicate(&mut self, when: bool, test: &Expr) -> Option<Jumps> {
        let Form::Call(parts) = &test.form else { return None };
        let Known::Primitive(primitive @ &Primitive { name, .. }) = self.assumptions.know(&parts[0])? else {
            return None;
        };
        let identity = |expr: &Expr| match expr.form {
            Form::Constant(value) if name.starts_with(DIALECT_PREFIX) && value.is_false_or_nil() => None,
            Form::Constant(value) if name == "eq?" || !value.is_object() => Some(value),
            _ => None,
        };
        let offset = 0;
        let op = match (name, &parts[1..]) {
            ("not", [a]) if self.origin != Origin::Period => return Some(self.jump_on(!when, a)),
            ("%period-not" | "%period-null?", [a]) if self.origin == Origin::Period => {
                return Some(self.jump_on(!when, a));
            }
            ("integer?" | "number?", [a @ Expr { form: Form::Local(_), .. }]) => {
                return Some(self.jump_on_number_test(when, test, a));
            }
            ("null?", [a]) => self.jump_on_identity(when, a, Value::NIL),
            ("pair?", [a]) => Op::JumpOnPair { when, a: self.operand(a), offset },
            ("eq?" | "eqv?" | "equal?" | "%period-eq?" | "%period-eqv?" | "%period-equal?", [a, b] | [b, a])
                if let Some(value) = identity(b) =>
            {
                self.jump_on_identity(when, a, value)
            }
            ("eq?", [a, b]) => Op::JumpOnEq { when, a: self.operand(a), b: self.operand(b), offset },
            ("zero?", [a]) => self.order_jump("=", when, a, &Form::Constant(Value::small(0)).at(a.position))?,
            (_, [a, b]) => self.order_jump(name, when, a, b)?,
            (_, [a])
                if name.ends_with('?')
                    && primitive.arity.accepts(1)
                    && !primitive.uses_vm
                    && self.origin != Origin::Period =>
            {
                Op::JumpOnPredicate { when, a: self.operand(a), primitive, offset }
            }
            _ => return None,
        };
        Some(vec![self.emit(op)])
    }

    fn order_jump(&mut self, name: &str, when: bool, a: &Expr, b: &Expr) -> Option<Op> {
        let orders = Orders::named(name).map(|orders| if when { orders } else { orders.negated() })?;
        let a = self.operand(a);
        Some(match self.constant_value(b) {
            Some(b) => Op::JumpOnOrderToConstant { orders, a, b, offset: 0 },
            _ => Op::JumpOnOrder { orders, a, b: self.operand(b), offset: 0 },
        })
    }
}

fn identity_jump(when: bool, a: Register, value: Value) -> Op {
    if when { Op::JumpIfIs { a, value, offset: 0 } } else { Op::JumpUnlessIs { a, value, offset: 0 } }
}
