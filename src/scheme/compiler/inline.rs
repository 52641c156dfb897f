//! Compiles calls of built-ins and field accessors into instructions of their own.

use super::{Compiler, Target};
use crate::scheme::bytecode::{Op, Register};
use crate::scheme::primitive::Primitive;
use crate::scheme::tree::{Expr, Form};
use crate::scheme::value::Value;

type Binary<B> = fn(Register, Register, B) -> Op;

/// The instruction for a procedure of two arguments, and the one for a constant second argument.
fn binary(name: &str) -> Option<(Binary<Register>, Option<Binary<Value>>)> {
    macro_rules! op {
        ($op:ident) => {
            |to, a, b| Op::$op { to, a, b }
        };
    }
    Some(match name {
        "+" => (op!(Add), Some(op!(AddConstant))),
        "-" => (op!(Subtract), Some(op!(SubtractConstant))),
        "*" => (op!(Multiply), Some(op!(MultiplyConstant))),
        "/" => (op!(Divide), None),
        "quotient" => (op!(Quotient), Some(op!(QuotientConstant))),
        "modulo" => (op!(Modulo), Some(op!(ModuloConstant))),
        "cons" => (op!(Cons), None),
        "vector-ref" => (op!(VectorRef), None),
        _ => return None,
    })
}

impl Compiler<'_> {
    /// The built-in or accessor that an operator is known to be.
    pub(super) fn built_in(&mut self, operator: &Expr) -> Option<Value> {
        match operator.form {
            Form::Global(global) => self.assumptions.built_in(global),
            Form::Member { global, .. } if !self.assumptions.is_member_name(global.name) => {
                self.assumptions.built_in(global)
            }
            _ => None,
        }
    }

    /// Emits nothing, and gives false, if this must be an ordinary call.
    pub(super) fn inline(&mut self, operator: &Expr, operands: &[Expr], target: Target) -> bool {
        let Some(procedure) = self.built_in(operator) else { return false };
        if let (Some(accessor), [record]) = (procedure.as_accessor(), operands) {
            let record = self.operand(record);
            self.produce(target, |to| Op::Field { to, record, index: 0.into(), shape: 0.into(), accessor });
            return true;
        }
        let Some(primitive) = procedure.as_primitive().filter(|it| it.arity.accepts(operands.len())) else {
            return false;
        };
        let one = || Form::Constant(Value::small(1)).at(operator.position);
        match (primitive.name, operands) {
            ("%send", [receiver, Expr { form: Form::Constant(selector), .. }, operands @ ..])
                if let Some(selector) = selector.as_symbol() =>
            {
                self.send(receiver, selector, operands, target)
            }
            ("%set-place!", [place, record, value])
                if let Some(accessor) = self.built_in(place).and_then(Value::as_accessor) =>
            {
                let (record, from) = (self.operand(record), self.operand(value));
                self.emit(Op::SetField { from, record, index: 0.into(), shape: 0.into(), accessor });
                self.constant(Value::UNSPECIFIED, target);
            }
            ("car", [a]) => self.unary(a, target, |to, a| Op::Car { to, a }),
            ("cdr", [a]) => self.unary(a, target, |to, a| Op::Cdr { to, a }),
            ("1+" | "add1", [a]) => self.fold("+", a, &[one()], target),
            ("-1+" | "sub1", [a]) => self.fold("-", a, &[one()], target),
            ("+" | "*", [a @ Expr { form: Form::Constant(_), .. }, b]) => {
                self.fold(primitive.name, b, std::slice::from_ref(a), target)
            }
            (name, [first, rest @ ..]) if !rest.is_empty() && binary(name).is_some() => {
                self.fold(name, first, rest, target)
            }
            _ if primitive.uses_vm => return false,
            _ => self.primitive(primitive, operands, target),
        }
        true
    }

    fn unary(&mut self, a: &Expr, target: Target, op: impl FnOnce(Register, Register) -> Op) {
        let a = self.operand(a);
        self.produce(target, |to| op(to, a));
    }

    /// Combines the operands from left to right.
    fn fold(&mut self, name: &str, first: &Expr, rest: &[Expr], target: Target) {
        let (with_register, with_constant) = binary(name).expect("it has an instruction");
        let mut a = self.operand(first);
        let partial = (rest.len() > 1).then(|| self.allocate());
        for (index, b) in rest.iter().enumerate() {
            let target = partial.filter(|_| index + 1 < rest.len()).map_or(target, Target::Register);
            self.scoped(self.position, |compiler| match (&b.form, with_constant) {
                (&Form::Constant(b), Some(op)) => compiler.produce(target, |to| op(to, a, b)),
                _ => {
                    let b = compiler.operand(b);
                    compiler.produce(target, |to| with_register(to, a, b));
                }
            });
            a = partial.unwrap_or(a);
        }
    }

    fn primitive(&mut self, primitive: &'static Primitive, operands: &[Expr], target: Target) {
        match operands {
            [a] => self.unary(a, target, |to, a| Op::Primitive1 { to, a, primitive }),
            [a, b] => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.produce(target, |to| Op::Primitive2 { to, a, b, primitive });
            }
            _ => {
                let first = self.push_all(operands);
                self.produce(target, |to| Op::Primitive { to, first, count: operands.len() as u16, primitive });
            }
        }
    }
}
