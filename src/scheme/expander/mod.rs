//! Turns a form into a tree of core forms: expands macros, hygienically, and resolves every name.

mod body;
pub mod forms;
pub mod macros;
pub mod scope;
mod special_forms;
mod syntax_rules;

use self::macros::{Macro, Place};
use self::scope::{Binding, FreeName, Meaning, Scope, identifier_name, strip};
use crate::scheme::code::{Closure, Code, Environment, Expr, Form, Global, Lambda, Variable};
use crate::scheme::data::{Error, Origin, Position, Result, Symbol, Value, Vector, fail, heap, list, placed, printer};
use crate::scheme::limits::{MACRO_EXPANSIONS, NESTING, with_stack};
use crate::scheme::program::library::Role;

/// A form, with the place of the nearest text that the user wrote, and the scope that it is read in.
#[derive(Clone, Copy)]
pub struct Syntax {
    form: Value,
    position: Position,
    scope: &'static Scope,
}

impl Syntax {
    fn within(self, scope: &'static Scope) -> Syntax {
        Syntax { scope, ..self }
    }

    /// Another form that stands where this one does.
    fn replaced_by(self, form: Value) -> Syntax {
        Syntax { form, ..self }
    }

    fn error(self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.position)
    }

    fn brief(self) -> String {
        printer::brief(strip(self.form).unwrap_or(self.form))
    }

    fn name(self) -> Result<Symbol> {
        identifier_name(self.form).ok_or_else(|| self.error(format!("expected a name, but got {}", self.brief())))
    }
}

/// What an identifier refers to, once global keywords are taken into account.
enum Referent {
    Local(Variable),
    Keyword(&'static Macro),
    Place(&'static Place),
    Global(&'static Global, Option<Variable>),
}

/// What runs macros for the expander.
pub trait Evaluator {
    fn environment(&self) -> &'static Environment;
    /// Loads the library file that defines the variable.
    fn autoload(&mut self, global: &'static Global) -> Result<()>;
    fn call(&mut self, procedure: Value, arguments: &[Value]) -> Result;
    /// Fails after Ctrl-C, or when memory has run out.
    fn poll(&mut self) -> Result<()>;
}

pub struct Expander<'a> {
    evaluator: &'a mut dyn Evaluator,
    environment: &'static Environment,
    origin: Origin,
    /// What `%with-keywords` has made of names that are free here.
    keywords: Vec<(Symbol, &'static Macro)>,
    depth: usize,
    expansions: usize,
}

/// Expands a top-level form into a procedure of no arguments.
///
/// A `begin` gives a list of its forms instead, each as `(form . position)`, to be run one by one: a later one may use
/// what an earlier one defines.
pub fn expand_top_level(
    evaluator: &mut dyn Evaluator,
    form: Value,
    position: Position,
    origin: Origin,
    namespace: Option<Symbol>,
) -> Result {
    // The tree under construction is not visible to the collector.
    let _pause = heap::pause();
    let syntax = Syntax { form, position, scope: Scope::top_level(origin == Origin::Library, namespace) };
    let environment = evaluator.environment();
    if origin == Origin::Period {
        environment.prepare_dialect();
    }
    let mut expander = Expander { environment, evaluator, origin, keywords: Vec::new(), depth: 0, expansions: 0 };
    expander.top_level(syntax).map_err(|error| environment.lost_forms.explain(error))
}

impl Expander<'_> {
    fn top_level(&mut self, syntax: Syntax) -> Result {
        let (syntax, core) = self.expand_head(syntax)?;
        let expr = match core.map(|core| core.name) {
            Some("begin") => {
                return Ok(list(self.operands(syntax)?.iter().map(|part| placed(part.form, part.position))));
            }
            Some("define") => self.global_definition(syntax)?,
            Some("define-syntax") => self.global_syntax_definition(syntax)?,
            _ => self.expression(syntax)?,
        };
        if syntax.position == Position::NONE {
            return Ok(self.thunk(expr));
        }
        // Not a tail call, so that an error can name the form that was running.
        let result = Variable::new(Symbol::VALUE);
        let steps = [Form::Bind(result.clone(), Box::new(expr)), Form::Local(result)];
        Ok(self.thunk(Form::Block(steps.map(|step| step.at(syntax.position)).into()).at(syntax.position)))
    }

    fn thunk(&self, body: Expr) -> Value {
        let lambda = Lambda {
            name: None,
            origin: self.origin,
            is_method: false,
            parameters: Vec::new(),
            has_rest: false,
            own_variable: None,
            body,
            source: Value::NIL,
        };
        Closure::allocate(Code::allocate(lambda, self.environment), &[])
    }

    /// The items of a list, and what ends it.
    fn dotted_parts(&self, syntax: Syntax) -> (Vec<Syntax>, Syntax) {
        let mut pairs = syntax.form.pairs();
        let parts = pairs.by_ref().map(|pair| {
            let own =
                pair.car.get().as_pair().map_or(Position::NONE, |list| list.list_position()).or(pair.car_position());
            // A constant list in a library macro has a place too, but not one that helps the user.
            let is_helpful = own != Position::NONE && (self.origin == Origin::Library || own.is_in_user_code());
            Syntax { form: pair.car.get(), position: if is_helpful { own } else { syntax.position }, ..syntax }
        });
        (parts.collect(), syntax.replaced_by(pairs.rest))
    }

    fn parts(&self, syntax: Syntax) -> Result<Vec<Syntax>> {
        match self.dotted_parts(syntax) {
            (parts, tail) if tail.form == Value::NIL => Ok(parts),
            _ => Err(syntax.error(format!("bad syntax: expected a list, but got {}", syntax.brief()))),
        }
    }

    fn operands(&self, syntax: Syntax) -> Result<Vec<Syntax>> {
        Ok(self.parts(syntax)?.split_off(1))
    }

    fn referent(&mut self, syntax: Syntax) -> Result<Option<Referent>> {
        let mut identifier = syntax.form;
        for _ in 0..NESTING {
            let referent = match syntax.scope.resolve(identifier) {
                None => return Ok(None),
                Some(Meaning::Bound(Binding::Variable(variable))) => Referent::Local(variable),
                Some(Meaning::Bound(Binding::Macro(keyword))) => Referent::Keyword(keyword),
                Some(Meaning::Free(free)) => self.free_referent(free)?,
            };
            match referent {
                Referent::Keyword(&Macro::Synonym(other)) => identifier = other,
                Referent::Keyword(Macro::Place(place)) => return Ok(Some(Referent::Place(place))),
                _ => return Ok(Some(referent)),
            }
        }
        Err(syntax.error(format!("{} is an alias of itself", syntax.brief())))
    }

    fn free_referent(&mut self, free: FreeName) -> Result<Referent> {
        let FreeName { name, is_library, namespace, receiver } = free;
        if let Some(receiver) = receiver.as_ref().filter(|receiver| receiver.name == name) {
            return Ok(Referent::Local(receiver.clone()));
        }
        let global = self.global_in(namespace, name, is_library);
        if let Some(&(_, keyword)) = self.keywords.iter().rfind(|&&(special, _)| special == name)
            && !global.is_users_operator()
        {
            return Ok(Referent::Keyword(keyword));
        }
        let provider = self.environment.provider(global);
        if provider.definition.is_some_and(|definition| definition.role == Role::Syntax) {
            self.evaluator.autoload(provider)?;
        }
        if let Some(keyword) = provider.syntax.get().and_then(Value::get) {
            return Ok(Referent::Keyword(keyword));
        }
        // No member of a user's class may capture a library method's use of a library procedure.
        let is_librarys_own = is_library && (global.definition.is_some() || global.is_defined.get());
        Ok(Referent::Global(global, receiver.filter(|_| !is_librarys_own)))
    }

    fn global(&self, name: Symbol, is_library: bool) -> &'static Global {
        let origin = match self.origin {
            _ if is_library => Origin::Library,
            Origin::Library => Origin::User,
            origin => origin,
        };
        self.environment.cell(name, origin)
    }

    fn global_in(&self, namespace: Option<Symbol>, name: Symbol, is_library: bool) -> &'static Global {
        namespace.map_or_else(|| self.global(name, is_library), |namespace| self.environment.cell_in(namespace, name))
    }

    /// The variable that a definition at the top level makes. A name that the macro of an R7RS library has brought in
    /// belongs to that library, where the macro's other mentions of it are looked up.
    fn defined_global(&self, name: Syntax) -> Result<&'static Global> {
        let namespace = match name.scope.resolve(name.form) {
            Some(Meaning::Free(free)) if !free.is_library => free.namespace,
            _ => name.scope.namespace,
        };
        Ok(self.global_in(namespace, name.name()?, self.origin == Origin::Library))
    }

    /// Expands macros until the form is no macro use. Also gives its core form, if it is one.
    fn expand_head(&mut self, mut syntax: Syntax) -> Result<(Syntax, Option<&'static forms::CoreForm>)> {
        while let Some((head, _)) = syntax.form.split() {
            let Some(Referent::Keyword(keyword)) = self.referent(syntax.replaced_by(head))? else { break };
            if let Macro::Core(core) = keyword {
                return Ok((syntax, Some(core)));
            }
            syntax.form = self.apply_macro(keyword, head, syntax).map_err(|error| error.at(syntax.position))?;
            syntax = self.dotted_parts(syntax.replaced_by(list([syntax.form]))).0[0];
        }
        Ok((syntax, None))
    }

    /// Keeps a macro that never ends, or ends in too much, from hanging the program.
    fn count_expansion(&mut self, keyword: Syntax) -> Result<Symbol> {
        let name = keyword.name()?;
        self.expansions += 1;
        if self.expansions > MACRO_EXPANSIONS {
            fail!("the expansion of the macro {name} does not end (stopped after {MACRO_EXPANSIONS} macro uses)");
        }
        self.evaluator.poll().map_err(|error| error.note(format!("while expanding the macro {name}")))?;
        Ok(name)
    }

    fn apply_macro(&mut self, keyword: &Macro, head: Value, syntax: Syntax) -> Result {
        let name = self.count_expansion(syntax.replaced_by(head))?;
        match keyword {
            Macro::Rules(rules) => rules.expand(syntax.form, syntax.scope)?.ok_or_else(|| self.misuse(syntax)),
            &Macro::Procedure(procedure, scope) => {
                let expansion = self.evaluator.call(procedure, &[syntax.form, scope.into(), syntax.scope.into()]);
                expansion.map_err(|error| {
                    let is_users = error.context.calls.iter().any(|call| call.position != Position::NONE);
                    let note = syntax
                        .position
                        .place()
                        .filter(|_| is_users)
                        .map(|place| format!("while expanding {name}, at {place}"));
                    note.into_iter().fold(error, Error::note)
                })
            }
            Macro::Core(_) | Macro::Synonym(_) | Macro::Place(_) => unreachable!("resolved by the caller"),
        }
    }

    /// The error for a form that its keyword does not accept.
    fn misuse(&self, syntax: Syntax) -> Error {
        let name = syntax.form.split().and_then(|(head, _)| identifier_name(head));
        let provider = name.map(|name| self.environment.provider(self.global(name, false)));
        let usage = provider.filter(|it| it.origin == Origin::Library).and_then(|provider| {
            let of_core =
                || forms::CORE_FORMS.iter().find(|core| *core.name == *provider.name.name()).map(|it| it.usage);
            provider.definition.map(|definition| definition.usage).or_else(of_core)
        });
        match usage {
            Some(usage) => syntax.error(format!("bad syntax: expected {}", usage.replace('\n', " or "))),
            None => syntax.error(format!("bad syntax: no rule of the macro matches {}", syntax.brief())),
        }
    }

    fn expression(&mut self, syntax: Syntax) -> Result<Expr> {
        self.named_expression(syntax, &forms::Naming::default())
    }

    /// Expands a form whose value, if it is a lambda, is to bear a name.
    fn named_expression(&mut self, syntax: Syntax, naming: &forms::Naming) -> Result<Expr> {
        self.deeper(syntax, |expander| match expander.expand_head(syntax)? {
            (syntax, Some(core)) => {
                let operands = expander.operands(syntax)?;
                let form = (core.expand)(expander, &forms::Use { syntax, operands: &operands, naming })?;
                Ok(form.ok_or_else(|| expander.misuse(syntax))?.at(syntax.position))
            }
            (syntax, None) => Ok(expander.call_or_atom(syntax)?.at(syntax.position)),
        })
    }

    fn deeper<T>(&mut self, syntax: Syntax, expand: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= NESTING {
            return Err(syntax.error(format!("forms are nested more than {NESTING} deep, after macro expansion")));
        }
        self.depth += 1;
        let expanded = with_stack(|| expand(self));
        self.depth -= 1;
        expanded
    }

    fn expressions(&mut self, forms: &[Syntax]) -> Result<Vec<Expr>> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    fn call_or_atom(&mut self, syntax: Syntax) -> Result<Form> {
        if syntax.form.as_pair().is_some() {
            self.note_lost_form(syntax);
            let parts = self.parts(syntax)?;
            return self.expressions(&parts).map(Form::Call).map_err(|error| self.blame_unknown_form(parts[0], error));
        }
        let mentioned = |variable: Variable| {
            variable.references.set(variable.references.get() + 1);
            variable
        };
        Ok(match self.referent(syntax)? {
            None if syntax.form.is::<Vector>() => Form::Constant(strip(syntax.form)?),
            None => Form::Constant(syntax.form),
            Some(Referent::Local(variable)) => Form::Local(mentioned(variable)),
            Some(Referent::Place(place)) => {
                Form::Block(vec![self.expression(syntax.replaced_by(place.reader).within(place.scope))?])
            }
            Some(Referent::Global(global, None)) => Form::Global(global),
            Some(Referent::Global(global, Some(receiver))) => Form::Member { receiver: mentioned(receiver), global },
            // By the time that this runs, a model or a variable of the receiver may bear the keyword's name.
            Some(Referent::Keyword(_)) => match syntax.scope.resolve(syntax.form) {
                Some(Meaning::Free(FreeName { name, is_library, namespace, receiver })) => {
                    let global = self.global_in(namespace, name, is_library);
                    receiver.map_or(Form::Global(global), |it| Form::Member { receiver: mentioned(it), global })
                }
                _ => return Err(syntax.error(format!("{} is a macro, not a variable", syntax.brief()))),
            },
        })
    }

    /// A call of a library procedure.
    fn library_call(&self, name: &str, operands: Vec<Expr>, position: Position) -> Form {
        let operator = Form::Global(self.global(Symbol::new(name), true)).at(position);
        Form::Call([operator].into_iter().chain(operands).collect())
    }
}
