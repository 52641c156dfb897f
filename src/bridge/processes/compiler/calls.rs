//! Calls in a process: of procedures, of other processes, and of the lambdas that may wait since they are written in place.

use super::frames::{InScope, kept};
use super::{Lowering, TEMPORARY, Use, bind, block, conditional, constant, local, marks};
use crate::bridge::processes::program::PlaceNumber;
use crate::scheme::code::{Code, Expr, Form, Lambda, Loop, Variable};
use crate::scheme::data::{Arity, Origin, Position, Result, Symbol};

/// A body that gets a frame of its own when it is called.
#[derive(Clone)]
pub struct Callee {
    entry: PlaceNumber,
    arity: Arity,
    /// What is in scope around a named `let`. Its frames have those variables too.
    outer: Vec<InScope>,
    /// The arguments, as they lie in its first frame.
    arguments: Vec<Variable>,
}

/// The name of a procedure of the library.
fn library_name(operator: &Expr) -> Option<Symbol> {
    let (Form::Global(global) | Form::Member { global, .. }) = operator.form else { return None };
    (global.origin == Origin::Library || !global.is_defined.get()).then_some(global.name)
}

/// The label and the body of a named `let` that is no plain loop.
fn named_let(operator: &Expr) -> Option<(&Variable, &'static Code)> {
    let Form::Block(steps) = &operator.form else { return None };
    let [Expr { form: Form::Bind(label, value), .. }, Expr { form: Form::Local(result), .. }] = &steps[..] else {
        return None;
    };
    let Form::Lambda(code) = value.form else { return None };
    (label == result && !code.lambda.has_rest).then_some((label, code))
}

impl Lowering {
    pub(super) fn lower_call(
        &mut self,
        operator: &Expr,
        operands: &[Expr],
        usage: Use,
        position: Position,
    ) -> Result<Expr> {
        if let Some(mark) = marks::of(operator) {
            return self.lower_mark(mark, operands, usage, position);
        }
        let name = library_name(operator).map(Symbol::name).unwrap_or_default();
        let waiting_lambda = operands.first().filter(|first| self.may_wait(first)).and_then(|first| match first.form {
            Form::Lambda(code) => Some(&code.lambda),
            _ => None,
        });
        match (&operator.form, &*name, waiting_lambda) {
            (Form::Local(name), ..) if self.callees.contains_key(name) => self.call(name, operands, usage, position),
            (Form::Lambda(code), ..) if self.may_wait(operator) => {
                let (steps, arguments) = self.lower_operands(operands)?;
                let list = self.library_call("list", arguments, position);
                Ok(block(steps, self.apply_in_place(&code.lambda, list, usage)?))
            }
            (Form::Block(_), ..)
                if let Some((label, code)) = named_let(operator).filter(|_| self.may_wait(operator)) =>
            {
                self.declare_callee(label, code, "let", position)?;
                let call = self.call(label, operands, usage, position)?;
                self.routine(label, code).map(|()| call)
            }
            (_, "for-each", Some(lambda)) if operands.len() > 1 => {
                self.for_each(lambda, &operands[1..], usage, position)
            }
            // This is what `receive` and `let-values` come to.
            (_, "apply", Some(lambda)) if let [_, list] = operands => {
                let list = self.lower(list, Use::Value)?;
                self.apply_in_place(lambda, list, usage)
            }
            (_, "%running-state", _) => Ok(self.yield_value(local(&self.state, position), usage)),
            (_, "%spawn!", _) if usage == Use::Effect => {
                let (steps, arguments) = self.lower_operands(operands)?;
                Ok(block(steps, self.library_call("%spawn-unseen!", arguments, position)))
            }
            _ => self.ordinary_call(operator, operands, usage, position),
        }
    }

    fn ordinary_call(&mut self, operator: &Expr, operands: &[Expr], usage: Use, position: Position) -> Result<Expr> {
        self.checker.refuse_call(operator, operands)?;
        let (steps, parts) = if matches!(operator.form, Form::Global(_)) {
            let (steps, operands) = self.lower_operands(operands)?;
            (steps, [self.lower(operator, Use::Value)?].into_iter().chain(operands).collect())
        } else {
            self.lower_operands([operator].into_iter().chain(operands))?
        };
        // A call of a loop's label never gives a value, so nothing is lost by waiting for one.
        Ok(block(steps, self.yield_value(Form::Call(parts).at(position), usage)))
    }

    pub(super) fn declare_callee(
        &mut self,
        name: &Variable,
        code: &Code,
        form: &str,
        position: Position,
    ) -> Result<()> {
        let (outer, parameters) = (self.scope.clone(), &code.lambda.parameters);
        let arguments: Vec<_> = parameters.iter().map(|parameter| Variable::new(parameter.name)).collect();
        arguments.iter().for_each(|argument| self.keep(argument));
        let entry = self.new_place(form, position)?;
        self.scope.truncate(outer.len());
        self.callees.insert(name.clone(), Callee { entry, arity: code.arity(), outer, arguments });
        Ok(())
    }

    /// Lowers the body of a callee.
    pub(super) fn routine(&mut self, name: &Variable, code: &Code) -> Result<()> {
        let Callee { entry, outer, arguments, .. } = self.callees[name].clone();
        let (depth, position) = (outer.len(), self.places[usize::from(entry)].position);
        let callers_scope = std::mem::replace(&mut self.scope, outer);
        arguments.iter().for_each(|argument| self.keep(argument));
        let mut steps: Vec<_> = self.scope.iter().map(|it| Form::Declare(it.variable.clone()).at(position)).collect();
        steps.extend(self.resumption(entry, position));
        self.scope.truncate(depth);
        let arguments = arguments.iter().map(|argument| local(argument, position));
        let body = self.body_in_place(&code.lambda, arguments.collect(), Use::Tail)?;
        self.routines.push(block(steps, body));
        self.scope = callers_scope;
        Ok(())
    }

    fn call(&mut self, name: &Variable, operands: &[Expr], usage: Use, position: Position) -> Result<Expr> {
        let Callee { entry, arity, outer, .. } = self.callees[name].clone();
        if !arity.accepts(operands.len()) {
            return Err(arity.mismatch(&name.name.name(), operands.len()).at(position));
        }
        let (mut steps, arguments) = self.lower_operands(operands)?;
        let homes = kept(&outer).map(|variable| Form::Home(variable.clone()).at(position));
        let mut first_frame: Vec<_> = homes.chain(arguments).chain([constant(u32::from(entry), position)]).collect();
        if usage == Use::Tail {
            return Ok(block(steps, self.go_to(self.library_call("%enter!", first_frame, position))));
        }
        let place = self.new_place("call", position)?;
        let own_frame = self.frame(place, position);
        first_frame.splice(0..0, own_frame);
        steps.push(self.go_to(self.library_call("%call!", first_frame, position)));
        steps.extend(self.resumption(place, position));
        Ok(block(steps, self.resumed_value(usage, position)))
    }

    /// The body of a lambda, as that of a `let` with these values.
    fn body_in_place(&mut self, lambda: &Lambda, values: Vec<Expr>, usage: Use) -> Result<Expr> {
        let steps = lambda.parameters.iter().zip(values).map(|(parameter, value)| bind(parameter, value)).collect();
        lambda.parameters.iter().for_each(|parameter| self.keep(parameter));
        Ok(block(steps, self.lower(&lambda.body, usage)?))
    }

    fn apply_in_place(&mut self, lambda: &Lambda, list: Expr, usage: Use) -> Result<Expr> {
        let (position, count, values) = (list.position, lambda.parameters.len(), Variable::new(Symbol::VALUE));
        let shape = vec![list, constant(count, position), constant(lambda.has_rest, position)];
        let binding = bind(&values, self.library_call("%as-arguments", shape, position));
        let value = |index| {
            self.library_call("vector-ref", vec![local(&values, position), constant(index, position)], position)
        };
        let values = (0..count).map(value).collect();
        Ok(block(vec![binding], self.body_in_place(lambda, values, usage)?))
    }

    fn for_each(&mut self, lambda: &Lambda, lists: &[Expr], usage: Use, position: Position) -> Result<Expr> {
        let (steps, lists) = self.lower_operands(lists)?;
        let label = Variable::new(Symbol::new("for-each"));
        let rests: Vec<_> = lists.iter().map(|_| Variable::new(Symbol::new(TEMPORARY))).collect();
        rests.iter().for_each(|rest| self.keep(rest));
        let of_each = |name| -> Vec<_> {
            rests.iter().map(|rest| self.library_call(name, vec![local(rest, position)], position)).collect()
        };
        let (has_more, items, tails) = (of_each("pair?"), of_each("car"), of_each("cdr"));
        let body = if lambda.has_rest || lambda.parameters.len() != items.len() {
            self.apply_in_place(lambda, self.library_call("list", items, position), Use::Effect)?
        } else {
            self.body_in_place(lambda, items, Use::Effect)?
        };
        let again = Form::Call([local(&label, position)].into_iter().chain(tails).collect()).at(position);
        let while_more = |body, test| conditional(test, body, constant((), position));
        let body = has_more.into_iter().fold(block(vec![body], again), while_more);
        let initial_values =
            lists.into_iter().map(|list| self.library_call("%items-for-each", vec![list], position)).collect();
        let each = Form::Loop(Box::new(Loop { label, variables: rests, initial_values, body })).at(position);
        Ok(block(steps, self.yield_value(each, usage)))
    }
}
