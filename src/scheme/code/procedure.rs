//! Procedures written in Scheme: their code, and the closures made from it.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Bytecode, Environment, Expr, Form, Op, Selection, Variable};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{
    Arity, Error, HeldSources, Object, Origin, Position, Symbol, Value, from_value, kind, typed,
};
use crate::scheme::limits::with_stack;

/// What the expander makes of a `lambda`.
pub struct Lambda {
    pub name: Option<Symbol>,
    pub origin: Origin,
    /// A method's first parameter is its receiver.
    pub is_method: bool,
    pub parameters: Vec<Variable>,
    /// Whether the last parameter takes a list of the remaining arguments.
    pub has_rest: bool,
    /// The local variable that is defined as this very procedure.
    pub own_variable: Option<Variable>,
    pub body: Expr,
    /// `(formals . body)` as written.
    pub source: Value,
}

/// What lets a caller in Rust save the work of making arguments.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub struct ArgumentUses {
    pub ignores_second: bool,
    /// It keeps no part of the last, a record or a list of records, once it has returned.
    pub only_reads_last: bool,
    /// Nor does it look at the items of that list.
    pub only_counts_last: bool,
}

/// A lambda and its bytecode, which is made at the first call, and again when a global that it relied on changes.
#[repr(C)]
pub struct Code {
    /// The environment's epoch plus the number of arguments: a call that matches it can go straight to `entry`.
    pub entry_key: Cell<u64>,
    pub entry: Cell<*const Op>,
    /// Whether a user's tail call keeps its frame, so that an error in this library procedure can name the place.
    pub keeps_caller: Cell<bool>,
    /// Whether it has been given a record of another shape than it was compiled for.
    pub takes_any_shape: Cell<bool>,
    /// An epoch, and what it does with its arguments in that epoch.
    pub argument_uses: Cell<(u64, ArgumentUses)>,
    /// Of the latest version.
    pub selection: RefCell<Option<Selection>>,
    pub lambda: Lambda,
    /// Where its global variables are, whichever interpreter calls it.
    pub environment: &'static Environment,
    /// The latest is last. Earlier ones may still be running.
    pub versions: RefCell<Vec<Bytecode>>,
    constants: Vec<Value>,
    _sources: HeldSources,
    free_variables: OnceCell<Vec<Variable>>,
}
typed!(Code, kind::CODE, "code");

impl Code {
    pub fn allocate(lambda: Lambda, environment: &'static Environment) -> &'static Code {
        let mut constants = vec![lambda.source];
        let mut sources = HeldSources::default();
        lambda.body.walk(&mut |expr| {
            sources.add(expr.position);
            match expr.form {
                Form::Constant(value) => constants.push(value),
                Form::Lambda(code) => constants.push(code.into()),
                _ => {}
            }
        });
        allocate(Code {
            entry_key: 0.into(),
            entry: std::ptr::null::<Op>().into(),
            keeps_caller: (lambda.origin == Origin::Library).into(),
            takes_any_shape: false.into(),
            argument_uses: Cell::default(),
            selection: RefCell::default(),
            lambda,
            environment,
            versions: RefCell::default(),
            constants,
            _sources: sources,
            free_variables: OnceCell::new(),
        })
    }

    pub fn arity(&self) -> Arity {
        match self.lambda.parameters.len() {
            count if self.lambda.has_rest => Arity { least: count - 1, most: usize::MAX },
            count => Arity { least: count, most: count },
        }
    }

    /// The variables that a closure captures, in order. Ask only when the enclosing form is wholly expanded.
    pub fn free_variables(&self) -> &[Variable] {
        self.free_variables.get_or_init(|| {
            let Lambda { parameters, own_variable, body, .. } = &self.lambda;
            let own = own_variable.iter().filter(|own| !own.is_boxed());
            let mut bound: FxHashSet<_> = parameters.iter().chain(own).collect();
            let mut used = IndexSet::new();
            body.walk(&mut |expr| match &expr.form {
                Form::Local(variable) | Form::Member { receiver: variable, .. } => used.extend([variable]),
                Form::Lambda(code) => used.extend(with_stack(|| code.free_variables())),
                Form::Bind(variable, _) | Form::Declare(variable) => bound.extend([variable]),
                Form::Loop(inner) => bound.extend(inner.variables.iter().chain([&inner.label])),
                _ => {}
            });
            used.into_iter().filter(|variable| !bound.contains(variable)).cloned().collect()
        })
    }

    /// Where the instruction before `next` came from.
    pub fn position_before(&self, next: *const Op) -> Position {
        self.versions.borrow().iter().find_map(|version| version.position_before(next)).unwrap_or_default()
    }
}

impl Object for Code {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.environment);
        tracer.visit_all(self.constants.iter().copied());
        self.versions.borrow().iter().for_each(|version| tracer.visit_all(version.constants.iter().copied()));
    }

    fn extra_bytes(&self) -> usize {
        // A rough measure of the tree.
        256 + 128 * self.constants.len()
    }

    fn label(&self) -> Cow<'static, str> {
        "code".into()
    }
}

pub struct Closure {
    pub code: &'static Code,
    pub captured: SmallVec<[Cell<Value>; 3]>,
}
typed!(Closure, kind::CLOSURE, "a procedure written in Scheme", IS_IN_BLOCK);

impl Closure {
    #[inline(never)]
    pub fn allocate(code: &'static Code, captured: &[Value]) -> Value {
        allocate(Closure { code, captured: captured.iter().copied().map(Cell::new).collect() }).into()
    }

    pub fn captured_values(&self) -> impl Iterator<Item = Value> {
        self.captured.iter().map(Cell::get)
    }

    fn captured_from_state(&self) -> impl Iterator<Item = &Cell<Value>> {
        let all = self.code.free_variables().iter().zip(&self.captured);
        all.filter(|(variable, _)| variable.is_in_state.get()).map(|(_, captured)| captured)
    }
}

impl Object for Closure {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.code);
        tracer.visit_all(self.captured_values());
    }

    #[inline]
    fn owns_memory(&self) -> bool {
        self.captured.spilled()
    }

    fn label(&self) -> Cow<'static, str> {
        "procedure".into()
    }

    fn parts(&self) -> Vec<Value> {
        self.code.lambda.name.iter().map(|&name| name.into()).collect()
    }

    fn shallow_copy(&self) -> Option<Value> {
        self.captured_from_state().next()?;
        Some(allocate(Closure { code: self.code, captured: self.captured.clone() }).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.captured_from_state().for_each(|captured| captured.set(replace(captured.get())));
    }
}

impl Error {
    /// Points at a user's procedure, for a fault in what it returned.
    pub fn in_definition_of(self, procedure: Value) -> Error {
        let position = procedure.get::<Closure>().map(|closure| closure.code.lambda.body.position);
        self.at(position.filter(|position| position.is_in_user_code()).unwrap_or_default())
    }
}

impl Value {
    pub fn is_procedure(self) -> bool {
        self.is::<Closure>() || self.as_primitive().is_some() || self.as_accessor().is_some()
    }

    /// How many arguments this takes, if it is a procedure.
    pub fn arity(self) -> Option<Arity> {
        let of_closure = || self.get::<Closure>().map(|closure| closure.code.arity());
        let of_accessor = || self.as_accessor().map(|_| Arity { least: 1, most: 1 });
        self.as_primitive().map(|primitive| primitive.arity).or_else(of_closure).or_else(of_accessor)
    }

    /// Whether this is a procedure of the pc-scheme dialect, whose `()` means false.
    pub fn is_period_procedure(self) -> bool {
        self.get::<Closure>().is_some_and(|closure| closure.code.lambda.origin == Origin::Period)
            || self.as_primitive().is_some_and(|primitive| primitive.name.starts_with("%period-"))
    }
}

/// Anything that can be called.
#[derive(Clone, Copy)]
pub struct Procedure(pub Value);

from_value!(Procedure, "a procedure", |value| value.is_procedure().then_some(Procedure(value)));
