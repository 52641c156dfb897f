//! Looking into procedures, macros and the user's variables, to write them out as source.

use crate::scheme::code::{Closure, Code, Form};
use crate::scheme::data::{Origin, Symbol, Value, cons, list};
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
    "%closure-values" (closure: &Closure) { list(closure.captured.iter().copied()) }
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
