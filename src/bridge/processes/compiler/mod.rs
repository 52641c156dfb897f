//! Turns the bodies of a model's processes into one procedure, its internal transition function.
//!
//! That procedure is a loop which asks whose turn it is, and jumps to the place where that process stands. At a wait it
//! hands the variables in scope to the process, as a *frame*, and goes round again. A call of another process leaves a
//! frame too. So all that a waiting process is, is a stack of frames: places, and the values of variables.
//!
//! The bodies arrive as trees, so every macro has been expanded, and each wait is a call of one of the [`marks`].

mod calls;
mod checks;
mod frames;
mod marks;

use rustc_hash::FxHashMap;

use self::calls::Callee;
use self::checks::Checker;
use self::frames::InScope;
pub(super) use self::marks::WAITS;
use super::program::{Place, Program};
use crate::scheme::code::{Closure, Code, Environment, Expr, Form, Lambda, Loop, Variable};
use crate::scheme::data::{Accessor, AccessorNames, Error, Origin, Position, Result, Symbol, Value};
use crate::scheme::limits::with_stack;

/// The name in a frame of a value that no variable of the user's holds.
pub const TEMPORARY: &str = "%";

/// What becomes of the value of an expression.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It is that of the process, or of its call.
    Tail,
    Value,
    Effect,
}

struct Lowering {
    environment: &'static Environment,
    checker: Checker,
    /// The parameter of the transition function, and the label of its loop.
    state: Variable,
    next_turn: Variable,
    /// The processes, and the named `let`s that are called as they are.
    callees: FxHashMap<Variable, Callee>,
    /// The number and the name of the body that is being lowered.
    body: (usize, Symbol),
    scope: Vec<InScope>,
    places: Vec<Place>,
    form_counts: FxHashMap<(usize, Symbol), usize>,
    /// Each is entered by a jump, and left by one.
    routines: Vec<Expr>,
}

/// `bundle` is `(lambda (name ...) (lambda (parameter ...) body ...) ...)`, with a name for each body. That of a body
/// which nobody can call starts with `%`. `others` are the model's other procedures, which must not wait.
pub fn compile(bundle: &'static Closure, others: &[Value]) -> Result<(&'static Program, Value)> {
    let Lambda { parameters: names, origin, body, source, .. } = &bundle.code.lambda;
    let mut bodies = Vec::new();
    body.walk(&mut |expr| {
        if let Form::Lambda(code) = expr.form {
            bodies.push((code, expr.position));
        }
    });
    let mut lowering = Lowering {
        environment: bundle.code.environment,
        checker: Checker::new(bundle),
        state: Variable::new(Symbol::STATE),
        next_turn: Variable::new(Symbol::new("next-turn")),
        callees: FxHashMap::default(),
        body: (0, Symbol::STATE),
        scope: Vec::new(),
        places: Vec::new(),
        form_counts: FxHashMap::default(),
        routines: Vec::new(),
    };
    others.iter().try_for_each(|&other| lowering.checker.refuse_waits_in_procedure(other))?;
    for (number, (name, &(code, position))) in names.iter().zip(&bodies).enumerate() {
        lowering.body = (number, shown_name(name));
        lowering.declare_callee(name, code, "start", position)?;
    }
    for (number, (name, &(code, _))) in names.iter().zip(&bodies).enumerate() {
        lowering.body = (number, shown_name(name));
        lowering.routine(name, code)?;
    }
    let (program, function) = lowering.finish(*origin, *source, body.position);
    let captured: FxHashMap<_, _> = bundle.code.free_variables().iter().zip(bundle.captured_values()).collect();
    let captured: Vec<_> = function.free_variables().iter().map(|variable| captured[variable]).collect();
    Ok((program, Closure::allocate(function, &captured)))
}

fn shown_name(name: &Variable) -> Symbol {
    Symbol::new(name.name.name().trim_start_matches('%'))
}

fn constant(value: impl Into<Value>, position: Position) -> Expr {
    Form::Constant(value.into()).at(position)
}

fn local(variable: &Variable, position: Position) -> Expr {
    Form::Local(variable.clone()).at(position)
}

fn bind(variable: &Variable, value: Expr) -> Expr {
    let position = value.position;
    Form::Bind(variable.clone(), Box::new(value)).at(position)
}

/// The steps, and then the value.
fn block(mut steps: Vec<Expr>, value: Expr) -> Expr {
    let Some(position) = steps.first().map(|first| first.position) else { return value };
    steps.push(value);
    Form::Block(steps).at(position)
}

fn conditional(test: Expr, consequent: Expr, alternative: Expr) -> Expr {
    let position = test.position;
    Form::If(Box::new([test, consequent, alternative])).at(position)
}

impl Lowering {
    fn finish(mut self, origin: Origin, source: Value, position: Position) -> (&'static Program, &'static Code) {
        let (place, count) = (Variable::new(Symbol::new("place")), self.places.len() as u16);
        let (program, nothing) = (Program::allocate(std::mem::take(&mut self.places)), || constant((), position));
        let first_turn = self.library_call("%first-turn!", vec![constant(program, position)], position);
        // Only the switch leads into the routines.
        let turn = conditional(constant(true, position), nothing(), block(self.routines, nothing()));
        let body = block(vec![Form::Switch(place.clone(), count).at(position)], turn);
        let turns = Loop { label: self.next_turn, variables: vec![place], initial_values: vec![first_turn], body };
        // This keeps the processes alive, even if one of them replaces the state.
        let field = Symbol::new("%processes");
        let accessor = Accessor::new(AccessorNames { procedure: field, family: Symbol::STATE, field });
        let processes = Form::Call(vec![constant(accessor, position), local(&self.state, position)]).at(position);
        let body = block(vec![bind(&Variable::new(field), processes)], Form::Loop(Box::new(turns)).at(position));
        let lambda = Lambda {
            name: None,
            origin,
            is_method: false,
            parameters: vec![self.state],
            has_rest: false,
            own_variable: None,
            body,
            source,
        };
        (program, Code::allocate(lambda, self.environment))
    }

    fn library_call(&self, name: &str, operands: Vec<Expr>, position: Position) -> Expr {
        let operator = Form::Global(self.environment.cell(Symbol::new(name), Origin::Library)).at(position);
        Form::Call([operator].into_iter().chain(operands).collect()).at(position)
    }

    /// Whether a process may leave its frame within the expression. If that would be in a lambda, lowering refuses it.
    fn may_wait(&self, expr: &Expr) -> bool {
        let mut may_wait = false;
        checks::walk_with_lambdas(expr, &mut |part| {
            may_wait |=
                marks::of(part).is_some() || matches!(&part.form, Form::Local(it) if self.callees.contains_key(it));
        });
        may_wait
    }

    /// What the expression binds goes out of scope with it.
    fn lower(&mut self, expr: &Expr, usage: Use) -> Result<Expr> {
        let depth = self.scope.len();
        let lowered = with_stack(|| self.lower_form(expr, usage));
        self.scope.truncate(depth);
        lowered
    }

    fn lower_form(&mut self, expr: &Expr, usage: Use) -> Result<Expr> {
        let position = expr.position;
        let form = match &expr.form {
            Form::Block(steps) => return self.lower_block(steps, usage),
            Form::Call(parts) => return self.lower_call(&parts[0], &parts[1..], usage, position),
            Form::Loop(inner) => return self.lower_loop(inner, usage, position),
            Form::If(parts) => {
                let test = self.lower(&parts[0], Use::Value)?;
                return Ok(conditional(test, self.lower(&parts[1], usage)?, self.lower(&parts[2], usage)?));
            }
            Form::Or(parts) => {
                let first = Variable::new(Symbol::VALUE);
                let binding = bind(&first, self.lower(&parts[0], Use::Value)?);
                let (consequent, alternative) =
                    (self.yield_value(local(&first, position), usage), self.lower(&parts[1], usage)?);
                return Ok(block(vec![binding], conditional(local(&first, position), consequent, alternative)));
            }
            Form::Assign(parts) => {
                Form::Assign(Box::new([self.lower(&parts[0], Use::Value)?, self.lower(&parts[1], Use::Value)?]))
            }
            Form::Local(variable) if self.callees.contains_key(variable) => {
                return Err(checks::used_as_value(variable.name, position));
            }
            &Form::Lambda(code) => {
                self.checker.refuse_waits_in(expr, |variable| self.callees.contains_key(variable))?;
                Form::Lambda(code)
            }
            &Form::Global(global) => {
                self.checker.refuse_waits_in(expr, |_| false)?;
                Form::Global(global)
            }
            &Form::Constant(value) => Form::Constant(value),
            Form::Local(variable) => Form::Local(variable.clone()),
            &Form::Member { ref receiver, global } => Form::Member { receiver: receiver.clone(), global },
            _ => return Err(Error::new("this cannot stand in a process").at(position)),
        };
        Ok(self.yield_value(form.at(position), usage))
    }

    /// In tail position, a value goes to the caller's frame, or ends the process.
    fn yield_value(&self, value: Expr, usage: Use) -> Expr {
        let position = value.position;
        if usage == Use::Tail { self.go_to(self.library_call("%return!", vec![value], position)) } else { value }
    }

    fn go_to(&self, place: Expr) -> Expr {
        let position = place.position;
        Form::Call(vec![local(&self.next_turn, position), place]).at(position)
    }

    fn lower_block(&mut self, steps: &[Expr], usage: Use) -> Result<Expr> {
        let (last, earlier) = steps.split_last().expect("a block is not empty");
        let mut lowered = Vec::new();
        for step in earlier {
            lowered.push(match &step.form {
                Form::Declare(variable) => {
                    if !self.is_procedure_before_any_wait(variable, earlier) {
                        self.keep(variable);
                    }
                    Form::Declare(variable.clone()).at(step.position)
                }
                Form::Bind(variable, value) => {
                    let binding = Form::Bind(variable.clone(), Box::new(self.lower(value, Use::Value)?));
                    self.bring_into_scope(variable, value);
                    binding.at(step.position)
                }
                _ => self.lower(step, Use::Effect)?,
            });
        }
        Ok(block(lowered, self.lower(last, usage)?))
    }

    fn lower_loop(&mut self, inner: &Loop, usage: Use, position: Position) -> Result<Expr> {
        let Loop { label, variables, initial_values, body } = inner;
        let (steps, initial_values) = self.lower_operands(initial_values)?;
        variables.iter().for_each(|variable| self.keep(variable));
        let body = self.lower(body, usage)?;
        let lowered = Loop { label: label.clone(), variables: variables.clone(), initial_values, body };
        Ok(block(steps, Form::Loop(Box::new(lowered)).at(position)))
    }

    /// No value can be pending at a wait. So the operands up to the last that may wait are put into variables first, by
    /// the steps that are returned with the operands.
    fn lower_operands<'a>(&mut self, operands: impl IntoIterator<Item = &'a Expr>) -> Result<(Vec<Expr>, Vec<Expr>)> {
        let operands: Vec<_> = operands.into_iter().collect();
        let early = operands.iter().rposition(|operand| self.may_wait(operand)).map_or(0, |last| last + 1);
        let (depth, mut steps, mut lowered) = (self.scope.len(), Vec::new(), Vec::new());
        for (index, &operand) in operands.iter().enumerate() {
            let value = self.lower(operand, Use::Value)?;
            if index < early && !is_same_after_a_wait(operand) {
                let variable = Variable::new(Symbol::new(TEMPORARY));
                steps.push(bind(&variable, value));
                self.keep(&variable);
                lowered.push(local(&variable, operand.position));
            } else {
                lowered.push(value);
            }
        }
        self.scope.truncate(depth);
        Ok((steps, lowered))
    }
}

/// Global procedures are taken to stay as they are, so that no frame need hold one.
fn is_same_after_a_wait(expr: &Expr) -> bool {
    match &expr.form {
        Form::Constant(_) | Form::Lambda(_) => true,
        Form::Local(variable) => !variable.is_assigned.get(),
        Form::Global(global) => global.origin == Origin::Library || global.value.get().as_accessor().is_some(),
        _ => false,
    }
}
