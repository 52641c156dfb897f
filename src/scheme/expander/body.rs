//! Bodies: forms among which definitions may stand anywhere, and are visible throughout.

use super::forms::{Naming, declare};
use super::scope::{Binding, Scope};
use super::{Expander, Syntax};
use crate::scheme::code::{Expr, Form, Variable};
use crate::scheme::data::{Result, Value};

enum Item {
    Definition(Variable, Syntax),
    /// A second definition of one name assigns it.
    Redefinition(Variable, Syntax),
    Expression(Syntax),
}

impl Expander<'_> {
    /// `forms` must not be empty.
    pub(super) fn body(&mut self, forms: &[Syntax], outer: &'static Scope) -> Result<Expr> {
        let position = forms[0].position;
        let items = self.scan(forms, outer.inner(None))?;
        let (mut declarations, mut steps) = (Vec::new(), Vec::new());
        let ends_in_expression = matches!(items.last(), Some(Item::Expression(_)));
        let mut defined = Vec::new();
        for item in items {
            steps.push(match item {
                Item::Expression(syntax) => self.expression(syntax)?,
                Item::Redefinition(variable, syntax) => {
                    variable.is_assigned.set(true);
                    let parts = [Form::Local(variable).at(syntax.position), self.expression(syntax)?];
                    Form::Assign(Box::new(parts)).at(syntax.position)
                }
                Item::Definition(variable, syntax) => {
                    let earlier_mentions = variable.references.get();
                    let naming = Naming { name: Some(variable.name), own_variable: Some(variable.clone()) };
                    let value = self.named_expression(syntax, &naming)?;
                    let own_mentions = variable.references.get() - earlier_mentions;
                    let is_lambda = matches!(value.form, Form::Lambda(_));
                    variable.is_used_early.set(earlier_mentions > 0 || own_mentions > 0 && !is_lambda);
                    defined.push((variable.clone(), own_mentions > 0));
                    Form::Bind(variable, Box::new(value)).at(syntax.position)
                }
            });
        }
        for (variable, mentions_itself) in defined {
            // A lambda finds itself in its own frame, unless the variable can come to hold something else.
            if variable.is_used_early.get() || mentions_itself && variable.is_assigned.get() {
                variable.is_used_early.set(true);
                declarations.push(Form::Declare(variable).at(position));
            }
        }
        if !ends_in_expression {
            steps.push(Form::Constant(Value::UNSPECIFIED).at(position));
        }
        declarations.append(&mut steps);
        Ok(if declarations.len() == 1 { declarations.remove(0) } else { Form::Block(declarations).at(position) })
    }

    /// Finds the definitions, and binds their names before any value is expanded.
    fn scan(&mut self, forms: &[Syntax], scope: &'static Scope) -> Result<Vec<Item>> {
        let mut pending: Vec<_> = forms.iter().rev().map(|form| form.within(scope)).collect();
        let mut items = Vec::new();
        while let Some(syntax) = pending.pop() {
            let (syntax, core) = self.expand_head(syntax)?;
            match core.map(|core| core.name) {
                Some("begin") => {
                    self.count_expansion(syntax.replaced_by(syntax.form.items().next().expect("the keyword")))?;
                    pending.extend(self.operands(syntax)?.into_iter().rev());
                }
                Some("define") => {
                    let (name, value) = self.definition_parts(syntax)?;
                    items.push(match scope.own_binding(name.form) {
                        Some(Binding::Variable(variable)) => Item::Redefinition(variable, value),
                        _ => Item::Definition(declare(name, scope)?, value),
                    });
                }
                Some("define-syntax") => {
                    let (name, transformer) = self.syntax_definition(syntax)?;
                    scope.bind(name.form, Binding::Macro(transformer));
                }
                _ => items.push(Item::Expression(syntax)),
            }
        }
        Ok(items)
    }
}
