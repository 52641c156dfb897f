//! Compiles calls of built-ins and field accessors into instructions of their own.

use super::{Compiler, Known, Target};
use crate::scheme::code::{Expr, Form, Op, Register, Variable};
use crate::scheme::data::{Origin, Primitive, Shape, Value};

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
        "/" => (op!(Divide), Some(op!(DivideConstant))),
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
            (Some(Known::Accessor(accessor)), [record]) => self.read_field(accessor, record, target),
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
        if let (Target::Return, 2, &[(0, first), (1, second)]) = (target, shape.fields.len(), &given[..])
            && let Some(tag) = self.constant_value(first).and_then(Value::peek_symbol)
        {
            let from = self.operand(second);
            self.emit(Op::ReturnTaggedRecord { tag, from, shape });
            return Some(());
        }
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
                self.write_field(accessor, record, value);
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
            self.scoped(self.position, |compiler| match (compiler.constant_value(b), with_constant) {
                (Some(b), Some(op)) => compiler.produce(target, |to| op(to, a, b)),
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
            [a] if target == Target::Return => {
                let first = self.operand(a);
                self.emit(Op::ReturnPrimitive { first, count: 1, primitive });
            }
            _ if target == Target::Return => {
                let first = self.push_all(operands);
                self.emit(Op::ReturnPrimitive { first, count: operands.len() as u16, primitive });
            }
            [a] => self.unary(a, target, |to, a| Op::Primitive1 { to, a, primitive }),
            [a, b] => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.produce(target, |to| match b.checked_sub(a) {
                    Some(1) => Op::Primitive { to, first: a, count: 2, primitive },
                    _ => Op::Primitive2 { to, a, b, primitive },
                });
            }
            _ => {
                let first = self.push_all(operands);
                self.produce(target, |to| Op::Primitive { to, first, count: operands.len() as u16, primitive });
            }
        }
    }
}
