//! The expanded program: a tree of core forms in which every name has been resolved.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use super::{Code, Global};
use crate::scheme::data::{Position, Symbol, Value};
use crate::scheme::limits::with_stack;

/// A local variable. Two are equal only if they are the same binding.
#[derive(Clone)]
pub struct Variable(Rc<VariableFacts>);

pub struct VariableFacts {
    pub name: Symbol,
    pub references: Cell<u32>,
    pub is_assigned: Cell<bool>,
    /// Whether it is mentioned before its definition has been evaluated.
    pub is_used_early: Cell<bool>,
    /// Whether its value is part of a model's state, so that a closure over it is copied with that.
    pub is_in_state: Cell<bool>,
}

impl Variable {
    pub fn new(name: Symbol) -> Variable {
        Variable(Rc::new(VariableFacts {
            name,
            references: 0.into(),
            is_assigned: false.into(),
            is_used_early: false.into(),
            is_in_state: false.into(),
        }))
    }

    /// Closures and continuations copy variables, so one that changes must live in a box.
    pub fn is_boxed(&self) -> bool {
        self.is_assigned.get() || self.is_used_early.get()
    }
}

impl Deref for Variable {
    type Target = VariableFacts;

    fn deref(&self) -> &VariableFacts {
        &self.0
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Variable {}

impl std::hash::Hash for Variable {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        Rc::as_ptr(&self.0).hash(hasher);
    }
}

pub struct Expr {
    pub position: Position,
    pub form: Form,
}

pub enum Form {
    Constant(Value),
    Local(Variable),
    Global(&'static Global),
    /// A free name in a method: a variable or method of the receiver if it has one, else the global.
    Member {
        receiver: Variable,
        global: &'static Global,
    },
    /// A `Local`, `Global` or `Member`, and its new value.
    Assign(Box<[Expr; 2]>),
    Define(&'static Global, Box<Expr>),
    /// Test, consequent and alternative.
    If(Box<[Expr; 3]>),
    Or(Box<[Expr; 2]>),
    Lambda(&'static Code),
    /// Evaluates each in turn. It is never empty, and is the scope of what it declares and binds.
    Block(Vec<Expr>),
    /// Makes room for a variable that is used early.
    Declare(Variable),
    Bind(Variable, Box<Expr>),
    Loop(Box<Loop>),
    /// The operator, then the operands.
    Call(Vec<Expr>),
    /// Goes to the `Entry` whose number the variable holds, if it holds a number. A lambda has at most one of these,
    /// before its entries, which it counts.
    Switch(Variable, u16),
    /// Where a `Switch` may come in. No value may be pending here but those of the variables that it fills.
    Entry(Box<Entry>),
    /// What a variable's register holds: its value, or its box.
    Home(Variable),
}

pub struct Entry {
    pub number: u16,
    /// What each gets as its `Home`, in turn.
    pub homes: Vec<(Variable, Expr)>,
}

/// A named `let` whose name is only ever called in tail position, and so needs no closure.
pub struct Loop {
    pub label: Variable,
    pub variables: Vec<Variable>,
    pub initial_values: Vec<Expr>,
    pub body: Expr,
}

impl Form {
    pub fn at(self, position: Position) -> Expr {
        Expr { position, form: self }
    }
}

impl Expr {
    /// Calls `visit` with this expression and all within it, but does not enter lambdas.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            visit(expr);
            match &expr.form {
                Form::Assign(parts) | Form::Or(parts) => pending.extend(parts.iter().rev()),
                Form::If(parts) => pending.extend(parts.iter().rev()),
                Form::Block(parts) | Form::Call(parts) => pending.extend(parts.iter().rev()),
                Form::Define(_, value) | Form::Bind(_, value) => pending.push(value),
                Form::Loop(inner) => pending.extend([&inner.body].into_iter().chain(inner.initial_values.iter().rev())),
                Form::Entry(entry) => pending.extend(entry.homes.iter().rev().map(|(_, value)| value)),
                _ => {}
            }
        }
    }

    /// How many calls of `label` with this many operands stand in tail position.
    pub fn tail_calls(&self, label: &Variable, operands: usize) -> u32 {
        let (mut pending, mut calls) = (vec![self], 0);
        while let Some(expr) = pending.pop() {
            match &expr.form {
                Form::If(parts) => pending.extend(&parts[1..]),
                Form::Or(parts) => pending.push(&parts[1]),
                Form::Block(parts) => pending.extend(parts.last()),
                Form::Loop(inner) => pending.push(&inner.body),
                Form::Call(parts) if parts.len() == operands + 1 => {
                    calls += u32::from(matches!(&parts[0].form, Form::Local(operator) if operator == label));
                }
                _ => {}
            }
        }
        calls
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.form, Form::Constant(Value::UNSPECIFIED));
        with_stack(|| drop(form));
    }
}
