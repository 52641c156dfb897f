//! The core forms. Every other form is a macro in `lib-scm`.

use super::macros::{Macro, Place};
use super::scope::{Binding, Scope, identifier_name, strip};
use super::syntax_rules::SyntaxRules;
use super::{Expander, Referent, Syntax};
use crate::scheme::code::{Closure, Code, Expr, Form, Lambda, Loop, Procedure, Trust, Variable};
use crate::scheme::data::heap::allocate;
use crate::scheme::data::{Origin, Result, Symbol, Value, cons, list, list_onto};
use crate::scheme::program::library::Role;

pub struct CoreForm {
    pub name: &'static str,
    pub usage: &'static str,
    pub doc: &'static str,
    /// Gives `None` for a use that does not fit the usage.
    pub(super) expand: fn(&mut Expander, &Use) -> Result<Option<Form>>,
}

pub(super) struct Use<'a> {
    pub syntax: Syntax,
    pub operands: &'a [Syntax],
    pub naming: &'a Naming,
}

/// What a lambda is being bound to.
#[derive(Default)]
pub(super) struct Naming {
    pub name: Option<Symbol>,
    pub own_variable: Option<Variable>,
}

macro_rules! core_forms {
    ($(#[doc = $doc:literal] $name:literal $usage:literal => $expand:expr;)*) => {
        pub static CORE_FORMS: &[CoreForm] = &[$(CoreForm { name: $name, usage: $usage, doc: $doc, expand: $expand }),*];
    };
}

core_forms! {
    /// The datum itself, not evaluated. `'x` is short for `(quote x)`.
    "quote" "(quote datum)" => quote;
    /// Evaluates the consequent if the test is true, else the alternative.
    "if" "(if test consequent [alternative])" => conditional;
    /// The first value that is true, or else the last.
    "or" "(or expression ...)" => or;
    /// Defines a variable or a procedure, at the top level or anywhere in a body.
    "define" "(define name value)\n(define (name parameter ...) body ...)" => misplaced;
    /// Changes a variable, or the field that an accessor reads.
    "set!" "(set! name value)\n(set! (accessor object) value)" => assignment;
    /// A procedure. A parameter after a dot takes a list of the remaining arguments.
    "lambda" "(lambda (parameter ...) body ...)" => lambda;
    /// A procedure that can call itself by its name.
    "named-lambda" "(named-lambda (name parameter ...) body ...)" => named_lambda;
    /// Evaluates the forms in order, and gives the value of the last.
    "begin" "(begin form ...)" => begin;
    /// Binds variables for the body. With a name, the body can run again by calling that name.
    "let" "(let ((variable value) ...) body ...)\n(let name ((variable value) ...) body ...)" => binding;
    /// Defines a macro.
    "define-syntax" "(define-syntax name transformer)" => misplaced;
    /// Binds macros for the body.
    "let-syntax" "(let-syntax ((name transformer) ...) body ...)" => |expander, form| local_macros(expander, form, false);
    /// Binds macros, which may use one another, for the body.
    "letrec-syntax" "(letrec-syntax ((name transformer) ...) body ...)" => |expander, form| local_macros(expander, form, true);
    /// A hygienic transformer that rewrites a form by the first pattern that matches it.
    "syntax-rules" "(syntax-rules (literal ...) (pattern template) ...)" => misplaced;
    /// Whether the name has no value.
    "unbound?" "(unbound? name)" => |expander, form| ask_about_name(expander, form, "%unbound?", false);
    /// Whether the name is a local variable, or a global one that the user defined.
    "%defined?" "(%defined? name)" => |expander, form| ask_about_name(expander, form, "%defined-by-user?", true);
    /// A transformer that calls a procedure with the form, the macro's scope and the scope of the use.
    "%transformer" "(%transformer procedure)" => misplaced;
    /// A transformer that makes its name stand for another.
    "%synonym" "(%synonym name)" => misplaced;
    /// A transformer that makes its name act as a variable: `reader` gives its value, and `writer` does its `set!`.
    "%place" "(%place reader new-value writer)" => misplaced;
    /// Within the expression, even where a macro brings them in, the names are keywords unless the user has bound them.
    "%with-keywords" "(%with-keywords (name ...) transformer expression)" => contextual_keywords;
    /// A procedure whose first argument is `self`, and in which free names may be members of that.
    "%method" "(%method name (parameter ...) body ...)" => method;
    /// Whose text this is: `library`, `user` or `period`.
    "%origin" "(%origin)" => |expander, _| Ok(Some(Form::Constant(expander.origin.into())));
}

fn quote(_: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let [datum] = form.operands else { return Ok(None) };
    Ok(Some(Form::Constant(strip(datum.form).map_err(|error| error.at(datum.position))?)))
}

pub(super) const MISPLACED: &str = "cannot stand where a value is needed";

fn misplaced(_: &mut Expander, form: &Use) -> Result<Option<Form>> {
    Err(form.syntax.error(format!("{} {MISPLACED}", form.syntax.brief())))
}

fn conditional(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let mut parts = expander.expressions(form.operands)?;
    if parts.len() == 2 {
        let nothing = if expander.origin == Origin::Period { Value::NIL } else { Value::UNSPECIFIED };
        parts.push(Form::Constant(nothing).at(form.syntax.position));
    }
    Ok(parts.try_into().ok().map(Form::If))
}

fn or(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let position = form.syntax.position;
    let parts = expander.expressions(form.operands)?.into_iter().rev();
    let chain = parts.reduce(|rest, first| Form::Or(Box::new([first, rest])).at(position));
    Ok(Some(chain.map_or(Form::Constant(Value::FALSE), |chain| Form::Block(vec![chain]))))
}

fn begin(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    if form.operands.is_empty() {
        return Ok(Some(Form::Constant(Value::UNSPECIFIED)));
    }
    Ok(Some(Form::Block(vec![expander.body(form.operands, form.syntax.scope)?])))
}

fn assignment(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let &[place, value] = form.operands else { return Ok(None) };
    if place.form.as_pair().is_some() {
        let (place, _) = expander.expand_head(place)?;
        let mut operands = expander.expressions(&expander.parts(place)?)?;
        operands.push(expander.expression(value)?);
        return Ok(Some(expander.library_call("%set-place!", operands, form.syntax.position)));
    }
    place.name()?;
    if let Some(Referent::Place(place)) = expander.referent(place)? {
        let (value, scope) = (expander.expression(value)?, place.scope.inner(None));
        let parameter = declare(form.syntax.replaced_by(place.parameter), scope)?;
        let writer = expander.expression(form.syntax.replaced_by(place.writer).within(scope))?;
        return Ok(Some(Form::Block(vec![Form::Bind(parameter, Box::new(value)).at(form.syntax.position), writer])));
    }
    let parts = [expander.expression(place)?, expander.expression(value)?];
    match &parts[0].form {
        Form::Local(variable) => variable.is_assigned.set(true),
        &Form::Global(global) | &Form::Member { global, .. } if global.trust.get() != Trust::Lost => {
            expander.environment.distrust(global);
        }
        _ => {}
    }
    Ok(Some(Form::Assign(Box::new(parts))))
}

fn lambda(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let [formals, body @ ..] = form.operands else { return Ok(None) };
    expander.procedure(form.naming, *formals, body, None)
}

fn method(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let [name, formals, body @ ..] = form.operands else { return Ok(None) };
    let naming = Naming { name: Some(name.name()?), own_variable: None };
    expander.procedure(&naming, *formals, body, Some(Variable::new(Symbol::new("self"))))
}

fn named_lambda(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let [header, body @ ..] = form.operands else { return Ok(None) };
    let Some((name, formals)) = header.form.split() else { return Ok(None) };
    let scope = header.scope.inner(None);
    let own = declare(header.replaced_by(name), scope)?;
    let naming = Naming { name: Some(own.name), own_variable: Some(own.clone()) };
    let procedure = expander.procedure(&naming, header.replaced_by(formals).within(scope), body, None)?;
    Ok(procedure.map(|procedure| self_binding(own, procedure.at(form.syntax.position))))
}

/// Binds a variable to a lambda that may mention it, and gives that lambda.
fn self_binding(own: Variable, procedure: Expr) -> Form {
    let position = procedure.position;
    own.is_used_early.set(own.is_assigned.get());
    let declaration = own.is_used_early.get().then(|| Form::Declare(own.clone()));
    let steps = declaration.into_iter().chain([Form::Bind(own.clone(), Box::new(procedure)), Form::Local(own)]);
    Form::Block(steps.map(|step| step.at(position)).collect())
}

/// Makes a variable in a scope that must not have it yet.
pub(super) fn declare(name: Syntax, scope: &'static Scope) -> Result<Variable> {
    let variable = Variable::new(name.name()?);
    if scope.own_binding(name.form).is_some() {
        return Err(name.error(format!("the variable {} is bound twice", variable.name)));
    }
    scope.bind(name.form, Binding::Variable(variable.clone()));
    Ok(variable)
}

fn binding(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let position = form.syntax.position;
    let label = form.operands.first().filter(|first| identifier_name(first.form).is_some());
    let [bindings, body @ ..] = &form.operands[usize::from(label.is_some())..] else { return Ok(None) };
    let Some(bindings) = expander.pairs_of(*bindings)?.filter(|_| !body.is_empty()) else { return Ok(None) };
    let mut values = Vec::new();
    for (name, value) in &bindings {
        values.push(expander.named_expression(*value, &Naming { name: Some(name.name()?), own_variable: None })?);
    }
    let outer = if label.is_some() { form.syntax.scope.inner(None) } else { form.syntax.scope };
    let label = label.map(|label| declare(*label, outer)).transpose()?;
    let scope = outer.inner(None);
    let variables = bindings.iter().map(|(name, _)| declare(*name, scope)).collect::<Result<Vec<_>>>()?;
    let expanded = expander.body(body, scope)?;
    let Some(label) = label else {
        let binds = variables.into_iter().zip(values).map(|(it, value)| Form::Bind(it, Box::new(value)).at(position));
        return Ok(Some(Form::Block(binds.chain([expanded]).collect())));
    };
    if expanded.tail_calls(&label, variables.len()) == label.references.get() {
        return Ok(Some(Form::Loop(Box::new(Loop { label, variables, initial_values: values, body: expanded }))));
    }
    let code = Code::allocate(
        Lambda {
            name: Some(label.name),
            origin: expander.origin,
            is_method: false,
            parameters: variables,
            has_rest: false,
            own_variable: Some(label.clone()),
            body: expanded,
            source: cons(list(bindings.iter().map(|(name, _)| name.form)), list(body.iter().map(|it| it.form))),
        },
        expander.environment,
    );
    values.insert(0, self_binding(label, Form::Lambda(code).at(position)).at(position));
    Ok(Some(Form::Call(values)))
}

fn local_macros(expander: &mut Expander, form: &Use, is_recursive: bool) -> Result<Option<Form>> {
    let [bindings, body @ ..] = form.operands else { return Ok(None) };
    let Some(bindings) = expander.pairs_of(*bindings)? else { return Ok(None) };
    let scope = form.syntax.scope.inner(None);
    for (name, transformer) in bindings {
        name.name()?;
        let transformer = if is_recursive { transformer.within(scope) } else { transformer };
        scope.bind(name.form, Binding::Macro(expander.transformer(transformer)?));
    }
    if body.is_empty() {
        Ok(Some(Form::Constant(Value::UNSPECIFIED)))
    } else {
        Ok(Some(Form::Block(vec![expander.body(body, scope)?])))
    }
}

fn contextual_keywords(expander: &mut Expander, form: &Use) -> Result<Option<Form>> {
    let &[names, transformer, expression] = form.operands else { return Ok(None) };
    let (outer, keyword) = (expander.keywords.len(), expander.transformer(transformer)?);
    for name in expander.parts(names)? {
        expander.keywords.push((name.name()?, keyword));
    }
    let expanded = expander.expression(expression);
    expander.keywords.truncate(outer);
    Ok(Some(Form::Block(vec![expanded?])))
}

fn ask_about_name(expander: &mut Expander, form: &Use, question: &str, if_local: bool) -> Result<Option<Form>> {
    let [name] = form.operands else { return Ok(None) };
    Ok(expander.referent(*name)?.map(|referent| match referent {
        Referent::Global(global, _) => {
            expander.library_call(question, vec![Form::Constant(global.into()).at(name.position)], name.position)
        }
        Referent::Keyword(_) => Form::Constant(Value::FALSE),
        Referent::Local(_) | Referent::Place(_) => Form::Constant(if_local.into()),
    }))
}

impl Expander<'_> {
    /// The parts of `((name value) ...)`.
    fn pairs_of(&self, bindings: Syntax) -> Result<Option<Vec<(Syntax, Syntax)>>> {
        let pair = |binding: Syntax| match self.parts(binding).as_deref() {
            Ok(&[name, value]) => Ok((name, value)),
            _ => Err(binding.error(format!("bad syntax: expected (name value), but got {}", binding.brief()))),
        };
        self.parts(bindings).ok().map(|bindings| bindings.into_iter().map(pair).collect()).transpose()
    }

    fn procedure(
        &mut self,
        naming: &Naming,
        formals: Syntax,
        body: &[Syntax],
        receiver: Option<Variable>,
    ) -> Result<Option<Form>> {
        if body.is_empty() {
            return Ok(None);
        }
        let scope = formals.scope.inner(receiver.clone());
        let (mut names, rest) = self.dotted_parts(formals);
        let has_rest = rest.form != Value::NIL;
        names.extend(has_rest.then_some(rest));
        let is_method = receiver.is_some();
        let parameters = receiver.map(Ok).into_iter().chain(names.iter().map(|&name| declare(name, scope)));
        Ok(Some(Form::Lambda(Code::allocate(
            Lambda {
                name: naming.name,
                origin: self.origin,
                is_method,
                parameters: parameters.collect::<Result<_>>()?,
                has_rest,
                own_variable: naming.own_variable.clone(),
                body: self.body(body, scope)?,
                source: cons(formals.form, list(body.iter().map(|it| it.form))),
            },
            self.environment,
        ))))
    }

    /// The name and the value of a `define`, with a procedure's header turned into a lambda.
    pub(super) fn definition_parts(&self, syntax: Syntax) -> Result<(Syntax, Syntax)> {
        let operands = self.operands(syntax)?;
        let (mut name, mut body) = match operands[..] {
            [name] if name.form.as_pair().is_none() => (name, list([Value::UNSPECIFIED])),
            [name, value] if name.form.as_pair().is_none() => return name.name().map(|_| (name, value)),
            [header, _, ..] if header.form.as_pair().is_some() => {
                (header, syntax.form.pairs().nth(1).expect("it has operands").cdr.get())
            }
            _ => return Err(self.misuse(syntax)),
        };
        let lambda = Scope::top_level(true, None).rename(Symbol::new("lambda").into());
        for _ in 0..crate::scheme::limits::NESTING {
            let Some((inner, formals)) = name.form.split() else { break };
            (name.form, body) = (inner, list([list_onto([lambda, formals], body)]));
        }
        name.name().map(|_| (name, syntax.replaced_by(body.items().next().expect("one form"))))
    }

    pub(super) fn global_definition(&mut self, syntax: Syntax) -> Result<Expr> {
        let (name, value) = self.definition_parts(syntax)?;
        let global = self.defined_global(name)?;
        let provider = self.environment.provider(global);
        let mut warning = None;
        if provider.definition.is_some_and(|it| it.role == Role::Syntax) || provider.syntax.get().is_some() {
            // The value may call itself by this name, which from here on is no keyword.
            self.environment.define(global, Value::UNBOUND);
            warning = self.redefinition_warning(global.name, syntax.position);
        }
        let value = self.named_expression(value, &Naming { name: Some(global.written_name()), own_variable: None })?;
        let definition = Form::Define(global, Box::new(value)).at(syntax.position);
        Ok(match warning {
            Some(warning) => Form::Block(vec![warning, definition]).at(syntax.position),
            None => definition,
        })
    }

    pub(super) fn syntax_definition(&mut self, syntax: Syntax) -> Result<(Syntax, &'static Macro)> {
        let [name, transformer] = self.operands(syntax)?[..] else { return Err(self.misuse(syntax)) };
        name.name()?;
        Ok((name, self.transformer(transformer)?))
    }

    pub(super) fn global_syntax_definition(&mut self, syntax: Syntax) -> Result<Expr> {
        let (name, transformer) = self.syntax_definition(syntax)?;
        self.environment.define_syntax(self.defined_global(name)?, transformer.into());
        Ok(Form::Constant(Value::UNSPECIFIED).at(syntax.position))
    }

    fn transformer(&mut self, syntax: Syntax) -> Result<&'static Macro> {
        if let Some(Referent::Keyword(keyword)) = self.referent(syntax)? {
            return Ok(keyword);
        }
        let (syntax, core) = self.expand_head(syntax)?;
        let transformer = match (core.map(|core| core.name), &self.dotted_parts(syntax).0[..]) {
            (Some("syntax-rules"), _) => SyntaxRules::parse(syntax.form, syntax.scope).map(Macro::Rules),
            (Some("%synonym"), [_, other]) => other.name().map(|_| Macro::Synonym(syntax.scope.rename(other.form))),
            (Some("%place"), [_, reader, parameter, writer]) => {
                let (reader, parameter, writer) = (reader.form, parameter.form, writer.form);
                Ok(Macro::Place(Place { reader, parameter, writer, scope: syntax.scope }))
            }
            (Some("%transformer"), &[_, procedure]) => {
                self.evaluate(procedure).and_then(Value::to).map(|Procedure(it)| Macro::Procedure(it, syntax.scope))
            }
            _ => Err(syntax.error(format!("expected (syntax-rules ...), but got {}", syntax.brief()))),
        };
        transformer.map(allocate).map_err(|error| error.at(syntax.position))
    }

    /// Evaluates a form while the program around it is still being expanded.
    fn evaluate(&mut self, syntax: Syntax) -> Result {
        let expr = self.expression(syntax)?;
        let thunk = self.thunk(expr);
        if let Some(variable) = thunk.to::<&Closure>()?.code.free_variables().first() {
            return Err(syntax
                .error(format!("a macro cannot use {}, which has no value until the program runs", variable.name)));
        }
        self.evaluator.call(thunk, &[])
    }
}
