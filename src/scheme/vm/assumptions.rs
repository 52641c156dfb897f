//! What compiled code takes for granted, noted so that a change makes it out of date.

use super::Vm;
use crate::scheme::code::{ArgumentUses, Closure, Expr, Form, Global, Trust};
use crate::scheme::compiler::{Assumptions, Known, escape};
use crate::scheme::data::{Origin, Primitive, Shape, Symbol, Value};
use crate::scheme::program::library;

impl Vm {
    /// Tells the compiler that a primitive makes records of this shape from `'field value ...`.
    pub fn declare_constructor(&mut self, primitive: &'static str, shape: &'static Shape) {
        self.constructors.insert(primitive, shape);
    }

    #[inline(always)]
    pub fn argument_uses(&mut self, procedure: Value) -> ArgumentUses {
        match procedure.get::<Closure>().map(|closure| closure.code.argument_uses.get()) {
            Some((epoch, uses)) if epoch == self.environment.epoch() => uses,
            _ => self.find_argument_uses(procedure),
        }
    }

    #[cold]
    fn find_argument_uses(&mut self, procedure: Value) -> ArgumentUses {
        let Some(&Closure { code, .. }) = procedure.get().filter(|_| !self.is_foreign(procedure)) else {
            return ArgumentUses::default();
        };
        let uses = escape::argument_uses(code, self);
        code.argument_uses.set((self.environment.epoch(), uses));
        uses
    }

    /// Whether this is a procedure of another interpreter, whose changes this one would not hear of.
    fn is_foreign(&self, procedure: Value) -> bool {
        procedure.get::<Closure>().is_some_and(|closure| closure.code.environment != self.environment)
    }

    /// Relies on what `recognize` makes of the global that an operator names, if anything.
    fn rely<T>(&mut self, operator: &Expr, recognize: impl FnOnce(&Global) -> Option<T>) -> Option<T> {
        let global = match operator.form {
            Form::Global(global) => global,
            Form::Member { global, .. } if !self.is_member_name(global.name) => global,
            _ => return None,
        };
        (global.trust.get() != Trust::Lost).then_some(())?;
        recognize(self.environment.provider(global)).inspect(|_| global.trust.set(Trust::Relied))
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
        let value = self.rely(operator, |provider| (provider.origin != Origin::Library).then(|| provider.value.get()));
        value.filter(|&procedure| !self.is_foreign(procedure))
    }

    fn is_member_name(&mut self, name: Symbol) -> bool {
        self.environment.is_member_name(name)
    }

    fn shape_made_by(&self, primitive: &Primitive) -> Option<&'static Shape> {
        self.constructors.get(primitive.name).copied()
    }
}
