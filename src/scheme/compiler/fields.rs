//! Compiles the reading and writing of fields.
//!
//! A procedure mostly gets records of one shape, as a model's function gets its state. So it is compiled for the shapes
//! of its first call, and checks them once on entry, rather than at each field.

use super::{Compiler, Known, Location, Target};
use crate::scheme::code::{Expr, Form, Lambda, Op, Register, Variable};
use crate::scheme::data::{Accessor, Record, Value};

/// With fewer uses of its fields, the check of a parameter costs more than it saves.
const LEAST_USES: usize = 2;

impl Compiler<'_> {
    /// Must come first, since a failed check starts the call again.
    pub(super) fn expect_shapes(&mut self, lambda: &Lambda, arguments: &[Value]) {
        for (a, (parameter, argument)) in (1..).zip(lambda.parameters.iter().zip(arguments)) {
            if let Some(&Record { shape, .. }) = argument.get()
                && self.is_used_as_record(parameter, &lambda.body)
            {
                self.shapes.push((a, shape));
                self.emit(Op::ExpectShape { a, shape });
            }
        }
    }

    /// Whether the parameter keeps its value, and its fields are used often enough.
    fn is_used_as_record(&mut self, parameter: &Variable, body: &Expr) -> bool {
        let is_it = |expr: &Expr| matches!(&expr.form, Form::Local(variable) if variable == parameter);
        let (mut uses, mut keeps_value) = (0, !parameter.is_boxed());
        body.walk(&mut |expr| match &expr.form {
            Form::Call(parts) if let [accessor, record] | [_, accessor, record, _] = &parts[..] => {
                uses +=
                    usize::from(is_it(record) && matches!(self.assumptions.know(accessor), Some(Known::Accessor(_))));
            }
            Form::Entry(entry) => keeps_value &= entry.homes.iter().all(|(variable, _)| variable != parameter),
            _ => {}
        });
        keeps_value && uses >= LEAST_USES
    }

    /// The register of the record and the index of the field, if the record's shape has been checked.
    fn known_field(&self, accessor: Accessor, record: &Expr) -> Option<(Register, u8)> {
        let Form::Local(variable) = &record.form else { return None };
        let Location::Register(register) = self.locations[variable] else { return None };
        let (_, shape) = self.shapes.iter().find(|&&(checked, _)| checked == register)?;
        Some((register, accessor.index_in(shape)?.try_into().ok()?))
    }

    /// The same, for an expression that reads a field.
    pub(super) fn known_field_read_by(&mut self, expr: &Expr) -> Option<(Register, u8)> {
        let Form::Call(parts) = &expr.form else { return None };
        let [operator, record] = &parts[..] else { return None };
        let Known::Accessor(accessor) = self.assumptions.know(operator)? else { return None };
        self.known_field(accessor, record)
    }

    pub(super) fn read_field(&mut self, accessor: Accessor, record: &Expr, target: Target) {
        if let Some((record, index)) = self.known_field(accessor, record) {
            return self.produce(target, |to| Op::KnownField { to, record, index });
        }
        let record = self.operand(record);
        self.produce(target, |to| Op::Field { to, record, index: 0.into(), shape: 0.into(), accessor });
    }

    pub(super) fn write_field(&mut self, accessor: Accessor, record: &Expr, value: &Expr) {
        let op = match (self.known_field(accessor, record), self.step_of(accessor, record, value)) {
            (Some((record, index)), Some(step)) => Op::StepKnownField { step, record, index },
            (Some((record, index)), None) => match self.constant_value(value) {
                Some(value) => Op::SetKnownFieldToConstant { value, record, index },
                None => Op::SetKnownField { from: self.operand(value), record, index },
            },
            (None, step) => {
                let (record, index, shape) = (self.operand(record), 0.into(), 0.into());
                match step {
                    Some(step) => Op::StepField { step, record, index, shape, accessor },
                    None => Op::SetField { from: self.operand(value), record, index, shape, accessor },
                }
            }
        };
        self.emit(op);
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
}
