//! Scopes, and the renamed identifiers that make macros hygienic.

use std::borrow::Cow;
use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::macros::Macro;
use crate::scheme::code::Variable;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Result, Symbol, Value, Vector, cons_at, fail, kind, typed, vector};
use crate::scheme::limits::{NESTING, with_stack};

/// An identifier that a macro put into its expansion. Unless the expansion binds it, it means what the original
/// identifier meant where the macro was defined.
pub struct Alias {
    pub original: Value,
    pub scope: &'static Scope,
}
typed!(Alias, kind::ALIAS, "an identifier", IS_IN_BLOCK);

impl Object for Alias {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.original);
        tracer.visit(self.scope);
    }

    fn label(&self) -> Cow<'static, str> {
        "identifier".into()
    }

    fn parts(&self) -> Vec<Value> {
        vec![self.original]
    }
}

/// The symbol that an identifier is, or was renamed from.
pub fn identifier_name(mut form: Value) -> Option<Symbol> {
    while let Some(alias) = form.get::<Alias>() {
        form = alias.original;
    }
    form.as_symbol()
}

#[derive(Clone)]
pub enum Binding {
    Variable(Variable),
    Macro(&'static Macro),
}

pub enum Meaning {
    Bound(Binding),
    Free(FreeName),
}

/// A name that no local scope binds, and where to look for it.
pub struct FreeName {
    pub name: Symbol,
    pub is_library: bool,
    pub namespace: Option<Symbol>,
    pub receiver: Option<Variable>,
}

impl Meaning {
    /// Whether two identifiers are the same keyword, as a macro's literal must be.
    pub fn is_same(&self, other: &Meaning) -> bool {
        match (self, other) {
            (Meaning::Free(a), Meaning::Free(b)) => a.name == b.name,
            (Meaning::Bound(Binding::Variable(a)), Meaning::Bound(Binding::Variable(b))) => a == b,
            (Meaning::Bound(Binding::Macro(a)), Meaning::Bound(Binding::Macro(b))) => std::ptr::eq(*a, *b),
            _ => false,
        }
    }
}

pub struct Scope {
    parent: Option<&'static Scope>,
    is_library: bool,
    /// Within an R7RS library, the name of its namespace.
    pub namespace: Option<Symbol>,
    /// Within a method, `self`.
    receiver: Option<Variable>,
    bindings: RefCell<IndexMap<Value, Binding, FxBuildHasher>>,
}
typed!(Scope, kind::SCOPE, "a scope");

impl Scope {
    pub fn top_level(is_library: bool, namespace: Option<Symbol>) -> &'static Scope {
        allocate(Scope { parent: None, is_library, namespace, receiver: None, bindings: RefCell::default() })
    }

    pub fn is_top_level(&self) -> bool {
        self.parent.is_none()
    }

    pub fn inner(&'static self, receiver: Option<Variable>) -> &'static Scope {
        let receiver = receiver.or_else(|| self.receiver.clone());
        allocate(Scope { parent: Some(self), receiver, bindings: RefCell::default(), ..*self })
    }

    pub fn bind(&self, identifier: Value, binding: Binding) {
        self.bindings.borrow_mut().insert(identifier, binding);
    }

    pub fn own_binding(&self, identifier: Value) -> Option<Binding> {
        self.bindings.borrow().get(&identifier).cloned()
    }

    pub fn rename(&'static self, identifier: Value) -> Value {
        allocate(Alias { original: identifier, scope: self }).into()
    }

    /// What a form means here, if it is an identifier.
    pub fn resolve(&'static self, mut identifier: Value) -> Option<Meaning> {
        let name = identifier_name(identifier)?;
        let (mut scope, mut receiver) = (self, self.receiver.clone());
        loop {
            let mut enclosing = std::iter::successors(Some(scope), |scope| scope.parent);
            if let Some(binding) = enclosing.find_map(|scope| scope.own_binding(identifier)) {
                return Some(Meaning::Bound(binding));
            }
            let Some(alias) = identifier.get::<Alias>() else {
                return Some(Meaning::Free(FreeName {
                    name,
                    is_library: scope.is_library,
                    namespace: scope.namespace,
                    receiver,
                }));
            };
            // A user's macro may name the receiver's members; what a library macro names is the library's.
            receiver = receiver.filter(|_| !alias.scope.is_library);
            (identifier, scope) = (alias.original, alias.scope);
        }
    }
}

impl Object for Scope {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.parent);
        for (&identifier, binding) in self.bindings.borrow().iter() {
            tracer.visit(identifier);
            if let Binding::Macro(transformer) = binding {
                tracer.visit(*transformer);
            }
        }
    }

    fn label(&self) -> Cow<'static, str> {
        "scope".into()
    }
}

/// The form as plain data, with each renamed identifier turned back into its symbol.
pub fn strip(form: Value) -> Result {
    if holds_alias(form) { without_aliases(form, 0) } else { Ok(form) }
}

fn holds_alias(form: Value) -> bool {
    let (mut pending, mut seen) = (vec![form], FxHashSet::default());
    while let Some(form) = pending.pop() {
        if form.is::<Alias>() {
            return true;
        } else if let Some((car, cdr)) = form.split().filter(|_| seen.insert(form)) {
            pending.extend([cdr, car]);
        } else if let Some(vector) = form.get::<Vector>().filter(|_| seen.insert(form)) {
            pending.extend(vector.items());
        }
    }
    false
}

fn without_aliases(form: Value, depth: usize) -> Result {
    if depth > NESTING {
        fail!("a quoted form is nested more than {NESTING} deep");
    }
    let part = |part| with_stack(|| without_aliases(part, depth + 1));
    if let Some(items) = form.get::<Vector>() {
        return Ok(vector(items.items().map(part).collect::<Result<Vec<_>>>()?));
    } else if form.as_pair().is_none() {
        return Ok(identifier_name(form).map_or(form, Value::from));
    }
    let mut pairs = form.pairs();
    let spine: Vec<_> = pairs.by_ref().collect();
    spine.iter().rev().try_fold(part(pairs.rest)?, |rest, pair| {
        Ok(cons_at(part(pair.car.get())?, rest, pair.list_position(), pair.car_position()))
    })
}
