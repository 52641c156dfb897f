//! What is refused when a model is defined: a wait where no process can pause, and a test that nothing would wake.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, marks};
use crate::scheme::code::{Closure, Expr, Form, Global, Variable};
use crate::scheme::data::{Error, Origin, Position, Result, Symbol, Value, VariableBox};

pub fn walk_with_lambdas<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        expr.walk(&mut |part| {
            if let Form::Lambda(code) = part.form {
                pending.push(&code.lambda.body);
            }
            visit(part);
        });
    }
}

fn misplaced(name: &str, position: Position) -> Error {
    let subject = if name.starts_with("wait") { name.to_owned() } else { format!("{name} may wait, and so") };
    let remedy =
        "make the procedure a (process ...) clause, or use a loop, or for-each with the lambda written in place";
    Error::new(format!("{subject} cannot stand in a procedure, since only the body of a process can pause; {remedy}"))
        .note("forms such as guard, parameterize and delay make procedures of their bodies too")
        .at(position)
}

pub fn used_as_value(name: Symbol, position: Position) -> Error {
    let remedy = format!("call it, as ({name} ...), or start it with (spawn ({name} ...))");
    Error::new(format!("{name} may wait, and so is no value that could be passed on; {remedy}")).at(position)
}

fn users_closure(value: Value) -> Option<&'static Closure> {
    let value = value.get::<VariableBox>().map_or(value, |variable| variable.0.get());
    value.get::<Closure>().filter(|closure| closure.code.lambda.origin != Origin::Library)
}

pub struct Checker {
    bundle: &'static Closure,
    /// The procedures that are known not to wait.
    checked: FxHashSet<Value>,
}

impl Checker {
    pub fn new(bundle: &'static Closure) -> Checker {
        Checker { bundle, checked: FxHashSet::default() }
    }

    /// Whether a name that nobody has defined is one that waits in a process.
    fn waits_elsewhere(&self, global: &'static Global) -> bool {
        let is_keyword = marks::ALL.iter().any(|mark| *mark.keyword == *global.name.name());
        let is_process = self.bundle.code.lambda.parameters.iter().any(|process| process.name == global.name);
        let provider = self.bundle.code.environment.provider(global);
        (is_keyword || is_process) && !provider.is_defined.get() && provider.definition.is_none()
    }

    /// Refuses a call of such a name, or the like of `(for-each wait times)`.
    pub fn refuse_call(&self, operator: &Expr, operands: &[Expr]) -> Result<()> {
        let Form::Global(global) = operator.form else { return Ok(()) };
        match operands.first().filter(|_| ["for-each", "map", "apply"].contains(&&*global.name.name())) {
            _ if self.waits_elsewhere(global) => Err(misplaced(&global.name.name(), operator.position)),
            Some(&Expr { form: Form::Global(passed), position }) if self.waits_elsewhere(passed) => {
                let remedy = format!("write (for-each (lambda (item) ({} item)) items)", passed.name);
                Err(Error::new(format!("{} is no value that could be passed on; {remedy}", passed.name)).at(position))
            }
            _ => Ok(()),
        }
    }

    pub fn refuse_waits_in_procedure(&mut self, procedure: Value) -> Result<()> {
        procedure.get::<Closure>().map_or(Ok(()), |it| self.refuse_waits_in(&it.code.lambda.body, |_| false))
    }

    /// Also looks into the user's global procedures that it mentions.
    pub fn refuse_waits_in(&mut self, expr: &Expr, is_callee: impl Fn(&Variable) -> bool) -> Result<()> {
        let mut parts = Vec::new();
        walk_with_lambdas(expr, &mut |part| parts.push(part));
        for index in 0.. {
            let Some(&part) = parts.get(index) else { break };
            match &part.form {
                Form::Call(call) if let Some(mark) = marks::of(&call[0]) => {
                    return Err(misplaced(mark.keyword, part.position));
                }
                Form::Call(call) => self.refuse_call(&call[0], &call[1..])?,
                Form::Local(name) if is_callee(name) => {
                    return Err(misplaced(&name.name.name(), part.position));
                }
                Form::Global(global)
                    if let Some(closure) = users_closure(global.value.get())
                        && self.checked.insert(closure.into()) =>
                {
                    walk_with_lambdas(&closure.code.lambda.body, &mut |part| parts.push(part));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// The name of a procedure that reads the clock, if this is a call of one.
fn clock_reader(expr: &Expr) -> Option<Symbol> {
    let Form::Call(call) = &expr.form else { return None };
    let Form::Global(global) = call[0].form else { return None };
    let reads_clock =
        matches!((&*global.name.name(), call.len()), ("now", 1) | ("schedule-value" | "schedule-next", 2));
    (reads_clock && !global.is_users_operator()).then_some(global.name)
}

impl Lowering {
    /// The test of a `wait-for` is tried after each turn. The passing of time alone is no turn.
    pub(super) fn check_test(&self, test: &Expr) -> Result<()> {
        if self.may_wait(test) {
            return Err(Error::new("the test of a wait-for cannot wait itself; do that before it").at(test.position));
        }
        let mut known: FxHashMap<&Variable, &Expr> =
            self.scope.iter().filter_map(|it| Some((&it.variable, &it.code?.lambda.body))).collect();
        let mut closures = FxHashMap::default();
        let captured = |closure: &'static Closure| closure.code.free_variables().iter().zip(closure.captured_values());
        closures.extend(captured(self.checker.bundle));
        let (mut pending, mut seen, mut reader) = (vec![test], FxHashSet::default(), None);
        while let Some(expr) = pending.pop() {
            walk_with_lambdas(expr, &mut |part| {
                reader = reader.or(clock_reader(part));
                let value = match &part.form {
                    Form::Global(global) => Some(global.value.get()),
                    Form::Local(variable) => {
                        pending.extend(known.remove(variable));
                        closures.get(variable).copied()
                    }
                    _ => None,
                };
                if let Some(closure) = value.and_then(users_closure).filter(|&it| seen.insert(Value::from(it))) {
                    closures.extend(captured(closure));
                    pending.push(&closure.code.lambda.body);
                }
            });
        }
        let Some(reader) = reader else { return Ok(()) };
        let fault =
            format!("the test of this wait-for reads the clock, by ({reader}), and nothing wakes it as time passes");
        Err(Error::new(format!("{fault}; use wait-until, or within for a time limit")).at(test.position))
    }
}
