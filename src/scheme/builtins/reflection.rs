//! Looking into procedures, macros and the user's variables, to write them out as source.

use crate::scheme::code::{Closure, Code, Form};
use crate::scheme::data::{Origin, Position, Symbol, Value, cons, list};
use crate::scheme::expander::macros::Macro;
use crate::scheme::expander::scope::strip;
use crate::scheme::vm::primitives;

/// The global variables that the code uses, within its lambdas too.
fn globals_used(code: &'static Code) -> Vec<Symbol> {
    let (mut pending, mut names) = (vec![code], Vec::new());
    while let Some(code) = pending.pop() {
        code.lambda.body.walk(&mut |expr| match expr.form {
            Form::Global(global) if global.origin != Origin::Library => names.push(global.name),
            Form::Lambda(inner) => pending.push(inner),
            _ => {}
        });
    }
    names
}

/// Where the user's code first reads a local variable `name` that was bound to the local variable `original`.
fn first_use_of_alias(code: &'static Code, name: Symbol, original: Symbol) -> Option<Position> {
    let (mut pending, mut aliases, mut first) = (vec![code], Vec::new(), None);
    while let Some(code) = pending.pop().filter(|code| first.is_none() && code.lambda.origin != Origin::Library) {
        code.lambda.body.walk(&mut |expr| match &expr.form {
            Form::Bind(variable, value)
                if variable.name == name && matches!(&value.form, Form::Local(source) if source.name == original) =>
            {
                aliases.push(variable.clone())
            }
            Form::Local(variable) if aliases.contains(variable) => first = first.or(Some(expr.position)),
            &Form::Lambda(inner) => pending.push(inner),
            _ => {}
        });
    }
    first
}

primitives! {
    "%user-variables" [vm] () {
        list(vm.environment.user_definitions().into_iter().map(|global| global.name))
    }
    // `(name origin (formals . body) captured-names global-names)`, or `#f` for a procedure that is not in Scheme.
    "%closure-parts" (procedure: Value) {
        match procedure.get::<Closure>() {
            Some(&Closure { code, .. }) => list([
                code.lambda.name.into(),
                code.lambda.origin.into(),
                strip(code.lambda.source)?,
                list(code.free_variables().iter().map(|variable| variable.name)),
                list(globals_used(code)),
            ]),
            None => Value::FALSE,
        }
    }
    "%first-use-of-alias" (closure: &Closure, name: Symbol, original: Symbol) {
        first_use_of_alias(closure.code, name, original)
    }
    "%closure-values" (closure: &Closure) { list(closure.captured_values()) }
    // `(family . field)`, or `#f` for anything but an accessor.
    "%accessor-parts" (value: Value) {
        value.as_accessor().map(|accessor| cons(accessor.names().family.into(), accessor.names().field.into()))
    }
    // For a macro of the user's: its `syntax-rules` form, or `#t` if it has none. For any other name `#f`.
    "%user-macro" [vm] (name: Symbol) {
        let global = vm.environment.existing(name, Origin::User).filter(|global| global.is_defined.get());
        match global.and_then(|global| global.syntax.get()?.get::<Macro>()) {
            Some(Macro::Rules(rules)) => strip(rules.source)?,
            other => other.is_some().into(),
        }
    }
}
