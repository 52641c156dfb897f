//! Escape analysis: finds out whether a procedure only reads its last argument, a record or a list of records.
//!
//! If so, a caller in Rust can pass it the same objects again and again, and need allocate none.

use rustc_hash::FxHashSet;

use super::{Assumptions, Known};
use crate::scheme::code::{ArgumentUses, Closure, Code, Expr, Form, Lambda, Loop, Variable};
use crate::scheme::limits::with_stack;

/// How many calls of other procedures are followed, in all.
const MOST_CALLS: u32 = 16;

/// Whether a value may be, or lead to, the argument. `None` means that this may have been kept somewhere.
type Flow = Option<bool>;

struct Analysis<'a> {
    assumptions: &'a mut dyn Assumptions,
    aliases: FxHashSet<Variable>,
    loops: Vec<(Variable, Vec<Variable>)>,
    calls: u32,
    /// Whether more is asked of the argument than its length.
    looks_inside: bool,
}

pub fn argument_uses(code: &Code, assumptions: &mut dyn Assumptions) -> ArgumentUses {
    let Lambda { parameters, body, has_rest, .. } = &code.lambda;
    let ignores_second = !has_rest && parameters.get(1).is_some_and(|second| !mentions(body, second));
    let arguments: Vec<_> = (1..=parameters.len()).map(|number| number == parameters.len()).collect();
    let mut analysis =
        Analysis { assumptions, aliases: FxHashSet::default(), loops: Vec::new(), calls: 0, looks_inside: false };
    let only_reads_last = analysis.enter(code, &arguments).is_some();
    ArgumentUses { ignores_second, only_reads_last, only_counts_last: only_reads_last && !analysis.looks_inside }
}

fn mentions(expr: &Expr, wanted: &Variable) -> bool {
    let mut is_mentioned = false;
    expr.walk(&mut |expr| {
        is_mentioned |= match &expr.form {
            Form::Local(variable) | Form::Home(variable) | Form::Member { receiver: variable, .. } => {
                variable == wanted
            }
            Form::Lambda(code) => code.free_variables().contains(wanted),
            _ => false,
        }
    });
    is_mentioned
}

impl Analysis<'_> {
    fn enter(&mut self, code: &Code, arguments: &[bool]) -> Flow {
        self.calls += 1;
        let lambda = &code.lambda;
        (self.calls <= MOST_CALLS && !lambda.has_rest && lambda.parameters.len() == arguments.len()).then_some(())?;
        lambda
            .parameters
            .iter()
            .zip(arguments)
            .try_for_each(|(parameter, &is_alias)| self.bind(parameter, is_alias))?;
        self.flow(&lambda.body)
    }

    fn bind(&mut self, variable: &Variable, is_alias: bool) -> Option<()> {
        self.aliases.extend(is_alias.then(|| variable.clone()));
        (!(is_alias && variable.is_boxed())).then_some(())
    }

    fn flow(&mut self, expr: &Expr) -> Flow {
        with_stack(|| match &expr.form {
            Form::Local(variable) | Form::Member { receiver: variable, .. } => Some(self.aliases.contains(variable)),
            Form::Lambda(code) => {
                code.free_variables().iter().all(|free| !self.aliases.contains(free)).then_some(false)
            }
            Form::Assign(parts) => self.flow(&parts[1]).filter(|is_alias| !is_alias),
            Form::Define(_, value) => self.flow(value).filter(|is_alias| !is_alias),
            Form::Bind(variable, value) => {
                self.flow(value).and_then(|is_alias| self.bind(variable, is_alias)).map(|()| false)
            }
            Form::If(parts) => Some(self.flow(&parts[0]).and(self.flow(&parts[1]))? | self.flow(&parts[2])?),
            Form::Or(parts) => Some(self.flow(&parts[0])? | self.flow(&parts[1])?),
            Form::Block(steps) => steps.iter().try_fold(false, |_, step| self.flow(step)),
            Form::Loop(inner) => self.repetition(inner),
            Form::Call(parts) => self.call(&parts[0], &parts[1..]),
            Form::Constant(_) | Form::Global(_) | Form::Declare(_) => Some(false),
            Form::Switch(..) | Form::Entry(_) | Form::Home(_) => None,
        })
    }

    fn repetition(&mut self, Loop { label, variables, initial_values, body }: &Loop) -> Flow {
        for (variable, value) in variables.iter().zip(initial_values) {
            let is_alias = self.flow(value)?;
            self.bind(variable, is_alias)?;
        }
        self.loops.push((label.clone(), variables.clone()));
        self.flow(body)
    }

    fn call(&mut self, operator: &Expr, operands: &[Expr]) -> Flow {
        let arguments = operands.iter().map(|operand| self.flow(operand)).collect::<Option<Vec<_>>>()?;
        if !arguments.contains(&true) {
            return self.flow(operator).filter(|is_alias| !is_alias);
        }
        if let (Some(Known::Library(name)), [procedure, others @ ..]) = (self.assumptions.know(operator), operands) {
            self.looks_inside = true;
            // These hand the procedure one item at a time, and keep no more than what that returns.
            let each = match (name, &arguments[1..]) {
                ("for-each" | "map" | "any" | "every", [_]) => &[true][..],
                ("fold", [false, _]) if others.len() == 2 => &[true, false],
                _ => return None,
            };
            return self.apply(procedure, each).filter(|is_alias| !is_alias || name == "for-each").map(|_| false);
        }
        self.apply(operator, &arguments)
    }

    fn apply(&mut self, operator: &Expr, arguments: &[bool]) -> Flow {
        match &operator.form {
            Form::Lambda(code) => return self.enter(code, arguments),
            Form::Local(name) => {
                let (_, variables) = self.loops.iter().find(|(label, _)| label == name)?;
                return variables
                    .iter()
                    .zip(arguments)
                    .all(|(it, &is_alias)| !is_alias || self.aliases.contains(it))
                    .then_some(false);
            }
            _ => {}
        }
        let gives_part = match self.assumptions.know(operator) {
            Some(Known::Accessor(_)) => false,
            Some(Known::Primitive(primitive)) => match primitive.name.trim_start_matches("%period-") {
                "length" | "null?" | "pair?" | "not" => return Some(false),
                "car" | "cdr" | "cadr" | "cddr" | "first" | "second" | "last" => true,
                _ => return None,
            },
            _ => {
                let callee = self.assumptions.users_procedure(operator)?.get::<Closure>()?;
                return self.enter(callee.code, arguments);
            }
        };
        self.looks_inside = true;
        Some(gives_part)
    }
}
