//! Compiles calls of built-ins and field accessors into instructions of their own.

use super::{Compiler, Known, Target};
use crate::scheme::code::{Expr, Form, Op, Register, Variable};
use crate::scheme::data::{Accessor, Origin, Primitive, Shape, Value};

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
    /// Emits nothing, and gives false, if this must be an ordinary call.
    pub(super) fn inline(&mut self, operator: &Expr, operands: &[Expr], target: Target) -> bool {
        match (self.assumptions.know(operator), operands) {
            (Some(Known::Primitive(primitive)), _) if primitive.arity.accepts(operands.len()) => {
                return self.inline_primitive(primitive, operands, target);
            }
            (Some(Known::Accessor(accessor)), [record]) => {
                let record = self.operand(record);
                self.produce(target, |to| Op::Field { to, record, index: 0.into(), shape: 0.into(), accessor });
            }
            (Some(Known::Library("for-each")), [Expr { form: Form::Lambda(code), .. }, items])
                // The dialect may give #f for the list.
                if self.origin != Origin::Period && let ([item], false, None) =
                    (&code.lambda.parameters[..], code.lambda.has_rest, &code.lambda.own_variable) =>
            {
                self.for_each(item, &code.lambda.body, items, target)
            }
            _ => return false,
        }
        true
    }

    fn for_each(&mut self, item: &Variable, body: &Expr, items: &Expr, target: Target) {
        let rest = self.push(items);
        self.emit(Op::CheckList { a: rest });
        let start = self.emit(Op::JumpOnPair { when: false, a: rest, offset: 0 });
        let to = self.allocate();
        self.emit(Op::Car { to, a: rest });
        self.settle(item, to);
        self.expression(body, Target::Discard);
        self.emit(Op::Cdr { to: rest, a: rest });
        self.jump_back(start, to);
        self.land(vec![start]);
        self.constant(Value::UNSPECIFIED, target);
    }

    /// Emits nothing, and gives `None`, unless the operands are the fields' quoted names, each with a value.
    fn record(&mut self, shape: &'static Shape, operands: &[Expr], target: Target) -> Option<()> {
        let given = operands.chunks(2).map(|pair| match pair {
            [Expr { form: Form::Constant(name), .. }, value] => Some((shape.index_of(name.peek_symbol()?)?, value)),
            _ => None,
        });
        let given = given.collect::<Option<Vec<_>>>()?;
        let registers: Vec<_> = shape.fields.iter().map(|_| self.allocate()).collect();
        for (index, &register) in registers.iter().enumerate() {
            if given.iter().all(|&(field, _)| field != index) {
                self.constant(Value::NIL, Target::Register(register));
            }
        }
        given.into_iter().for_each(|(index, value)| self.expression(value, Target::Register(registers[index])));
        let first = registers[0];
        if target == Target::Return {
            self.emit(Op::ReturnRecord { first, shape });
        } else {
            self.produce(target, |to| Op::Record { to, first, shape });
        }
        Some(())
    }

    fn inline_primitive(&mut self, primitive: &'static Primitive, operands: &[Expr], target: Target) -> bool {
        if self.assumptions.shape_made_by(primitive).and_then(|shape| self.record(shape, operands, target)).is_some() {
            return true;
        }
        let one = Form::Constant(Value::small(1)).at(self.position);
        match (primitive.name, operands) {
            ("%send", [receiver, Expr { form: Form::Constant(selector), .. }, operands @ ..])
                if let Some(selector) = selector.as_symbol() =>
            {
                self.send(receiver, selector, operands, target)
            }
            ("%set-place!", [place, record, value])
                if let Some(Known::Accessor(accessor)) = self.assumptions.know(place) =>
            {
                let (step, record) = (self.step_of(accessor, record, value), self.operand(record));
                let (index, shape) = (0.into(), 0.into());
                let op = match step {
                    Some(step) => Op::StepField { step, record, index, shape, accessor },
                    None => Op::SetField { from: self.operand(value), record, index, shape, accessor },
                };
                self.emit(op);
                self.constant(Value::UNSPECIFIED, target);
            }
            ("car", [a]) => self.unary(a, target, |to, a| Op::Car { to, a }),
            ("cdr", [a]) => self.unary(a, target, |to, a| Op::Cdr { to, a }),
            ("length", [a]) => self.unary(a, target, |to, a| Op::Length { to, a }),
            ("1+" | "add1", [a]) => self.fold("+", a, &[one], target),
            ("-1+" | "sub1", [a]) => self.fold("-", a, &[one], target),
            ("+" | "*", [a @ Expr { form: Form::Constant(_), .. }, b]) => {
                self.fold(primitive.name, b, std::slice::from_ref(a), target)
            }
            (name, [first, rest @ ..]) if !rest.is_empty() && binary(name).is_some() => {
                self.fold(name, first, rest, target)
            }
            // These call Scheme only when a third argument gives the comparison.
            ("member" | "assoc" | "delete" | "delete!" | "%period-member" | "%period-assoc", [_, _]) => {
                self.primitive(primitive, operands, target)
            }
            _ if primitive.uses_vm => return false,
            _ => self.primitive(primitive, operands, target),
        }
        true
    }

    /// The constant by which `value` differs from this field of this record, if that is all that it does.
    fn step_of(&mut self, accessor: Accessor, record: &Expr, value: &Expr) -> Option<i16> {
        let (Form::Call(sum), Form::Local(record)) = (&value.form, &record.form) else { return None };
        let Known::Primitive(operation) = self.assumptions.know(&sum[0])? else { return None };
        let (old, step) = match (operation.name, &sum[1..]) {
            ("+", [old, Expr { form: Form::Constant(step), .. }]) => (old, step.as_fixnum()?),
            ("-", [old, Expr { form: Form::Constant(step), .. }]) => (old, -step.as_fixnum()?),
            ("1+" | "add1", [old]) => (old, 1),
            ("-1+" | "sub1", [old]) => (old, -1),
            _ => return None,
        };
        let Form::Call(read) = &old.form else { return None };
        let is_same_record = matches!(&read[1..], [Expr { form: Form::Local(same), .. }] if same == record);
        let is_same_field = matches!(self.assumptions.know(&read[0]), Some(Known::Accessor(same)) if same == accessor);
        step.try_into().ok().filter(|_| is_same_record && is_same_field)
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
            _ if target == Target::Return => {
                let first = self.push_all(operands);
                self.emit(Op::ReturnPrimitive { first, count: operands.len() as u16, primitive });
            }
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
