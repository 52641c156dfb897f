//! What a keyword can stand for.

use std::borrow::Cow;

use super::forms::CoreForm;
use super::scope::Scope;
use super::syntax_rules::SyntaxRules;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Object, Value, kind, typed};

pub enum Macro {
    Core(&'static CoreForm),
    Rules(SyntaxRules),
    /// Called with the form, the scope of the definition and the scope of the use.
    Procedure(Value, &'static Scope),
    /// Another name for an identifier, be it a variable or a keyword.
    Synonym(Value),
    Place(Place),
}
typed!(Macro, kind::MACRO, "a macro");

/// What looks like a variable, but is read by one form and written by another.
pub struct Place {
    pub reader: Value,
    /// The name by which `writer` knows the new value.
    pub parameter: Value,
    pub writer: Value,
    pub scope: &'static Scope,
}

impl Object for Macro {
    fn visit(&self, tracer: &mut Tracer) {
        match *self {
            Macro::Core(_) => {}
            Macro::Rules(ref rules) => tracer.visit_all([rules.source, rules.scope.into()]),
            Macro::Procedure(procedure, scope) => tracer.visit_all([procedure, scope.into()]),
            Macro::Synonym(identifier) => tracer.visit(identifier),
            Macro::Place(ref it) => tracer.visit_all([it.reader, it.parameter, it.writer, it.scope.into()]),
        }
    }

    fn label(&self) -> Cow<'static, str> {
        "macro".into()
    }
}
