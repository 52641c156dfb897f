//! What a user is told who makes a variable of a special form, as in `(define lambda 0.8)`, or uses a form that
//! does not exist.

use super::forms::MISPLACED;
use super::scope::{Meaning, identifier_name};
use super::{Expander, Referent, Syntax};
use crate::scheme::code::{Expr, Form};
use crate::scheme::data::{Error, Origin, Position, Symbol, Value, suggestion};
use crate::scheme::limits::NESTING;

/// Those of R5RS. `delay` is left out, since it is a common name in a model, and promises are rare.
const SPECIAL_FORMS: &[&str] = &[
    "and",
    "begin",
    "case",
    "cond",
    "define",
    "define-syntax",
    "do",
    "if",
    "lambda",
    "let",
    "let*",
    "let-syntax",
    "letrec",
    "letrec-syntax",
    "or",
    "quasiquote",
    "quote",
    "set!",
    "syntax-rules",
];

fn is_special_form(name: Symbol) -> bool {
    SPECIAL_FORMS.contains(&&*name.name())
}

/// Where the last item of a list starts, or the last item of that, and so on.
fn last_position(mut form: Value) -> Position {
    let mut position = Position::NONE;
    for _ in 0..NESTING {
        let Some(last) = form.pairs().last() else { break };
        (form, position) = (last.car.get(), last.car_position().or(position));
    }
    position
}

impl Expander<'_> {
    /// For the definition of a keyword as a global variable: the code that warns of it, if it is a special form.
    pub(super) fn redefinition_warning(&self, name: Symbol, position: Position) -> Option<Expr> {
        if !is_special_form(name) {
            return None;
        }
        self.environment.lost_forms.note_definition(name, position);
        let topic = format!("special form {name}");
        let message = format!(
            "{name} is a special form, and from here on ({name} ...) calls this variable instead; give it another name"
        );
        let operands = [topic.into(), position.into(), message.into()].map(|it| Form::Constant(it).at(position));
        Some(self.library_call("%warn-once", operands.into(), position).at(position))
    }

    /// A definition among the operands of an unknown operator is not at fault: the operator was meant as a keyword.
    pub(super) fn blame_unknown_form(&mut self, operator: Syntax, error: Error) -> Error {
        if !error.message.ends_with(MISPLACED) {
            return error;
        }
        let Ok(Some(Referent::Global(global, _))) = self.referent(operator) else { return error };
        let provider = self.environment.provider(global);
        if provider.is_defined.get() || provider.definition.is_some() {
            return error;
        }
        let name = global.written_name();
        let hint = suggestion(name, self.environment.visible_names());
        operator.error(format!("{name} holds a definition, but there is no form of that name{hint}"))
    }

    /// If a call looks like a special form, sees to it that an error within it will say why it is none.
    pub(super) fn note_lost_form(&self, call: Syntax) {
        if self.origin == Origin::Library || call.position == Position::NONE {
            return;
        }
        let Some((head, _)) = call.form.split() else { return };
        let Some(name) = identifier_name(head).filter(|&name| is_special_form(name)) else { return };
        let is_local = matches!(call.scope.resolve(head), Some(Meaning::Bound(_)));
        self.environment.lost_forms.note_use(name, is_local, call.position..=last_position(call.form));
    }
}
