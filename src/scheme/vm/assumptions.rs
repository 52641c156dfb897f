//! What compiled code takes for granted, noted so that a change makes it out of date.

use super::Vm;
use crate::scheme::compiler::borrowing::only_reads_last_argument;
use crate::scheme::compiler::{Assumptions, Known};
use crate::scheme::globals::{Global, Origin, Trust};
use crate::scheme::library;
use crate::scheme::primitive::Primitive;
use crate::scheme::procedure::Closure;
use crate::scheme::record::Shape;
use crate::scheme::symbol::Symbol;
use crate::scheme::tree::{Expr, Form};
use crate::scheme::value::Value;

impl Vm {
    /// Tells the compiler that a primitive makes records of this shape from `'field value ...`.
    pub fn declare_constructor(&mut self, primitive: &'static str, shape: &'static Shape) {
        self.constructors.insert(primitive, shape);
    }

    /// Whether a procedure will keep no part of its last argument, a record or a list of records, once it has returned.
    #[inline(always)]
    pub fn can_lend_to(&mut self, procedure: Value) -> bool {
        let Some(&Closure { code, .. }) = procedure.get() else { return false };
        if code.borrows.get().0 != self.epoch {
            code.borrows.set((self.epoch, only_reads_last_argument(code, self)));
        }
        code.borrows.get().1
    }

    /// Relies on what `recognize` makes of the global that an operator names, if anything.
    fn rely<T>(&mut self, operator: &Expr, recognize: impl FnOnce(&Global) -> Option<T>) -> Option<T> {
        let global = match operator.form {
            Form::Global(global) => global,
            Form::Member { global, .. } if !self.is_member_name(global.name) => global,
            _ => return None,
        };
        (global.trust.get() != Trust::Lost).then_some(())?;
        recognize(self.globals.provider(global)).inspect(|_| global.trust.set(Trust::Relied))
    }
}

impl Assumptions for Vm {
    fn know(&mut self, operator: &Expr) -> Option<Known> {
        if let Form::Constant(value) = operator.form {
            return value.as_accessor().map(Known::Accessor);
        }
        self.rely(operator, |provider| {
            let value = provider.value.get();
            let built_in = value.as_primitive().map(Known::Primitive).or(value.as_accessor().map(Known::Accessor));
            let of_library = provider.definition.filter(|it| it.role == library::Role::Procedure && it.is_public());
            built_in.or(of_library.map(|definition| Known::Library(definition.name)))
        })
    }

    fn users_procedure(&mut self, operator: &Expr) -> Option<Value> {
        self.rely(operator, |provider| (provider.origin != Origin::Library).then(|| provider.value.get()))
    }

    fn is_member_name(&mut self, name: Symbol) -> bool {
        *self.member_names.entry(name).or_insert_with(|| library::methods(&name.name()).next().is_some())
    }

    fn shape_made_by(&self, primitive: &Primitive) -> Option<&'static Shape> {
        self.constructors.get(primitive.name).copied()
    }
}
