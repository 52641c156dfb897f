//! The global variables of one interpreter, and what its compiled code assumes about them.
//!
//! They are in two layers: the library's own, and the user's on top.
//! User code always refers to a cell of the user's layer. Until the user defines it, that cell borrows the library's
//! value on first use. So a user's definition reaches all user code, earlier code too, and no library code.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::lost_forms::LostForms;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Origin, Symbol, Value, kind, typed};
use crate::scheme::program::library::{self, Definition};

pub struct Global {
    pub name: Symbol,
    pub origin: Origin,
    pub value: Cell<Value>,
    /// The macro that the name stands for.
    pub syntax: Cell<Option<Value>>,
    /// A procedure that gives the value, when that is first needed.
    pub deferred: Cell<Option<Value>>,
    /// Whether the value or macro is this cell's own, not borrowed.
    pub is_defined: Cell<bool>,
    /// Whether an assignment need only store the value.
    pub is_plain: Cell<bool>,
    pub trust: Cell<Trust>,
    /// Where `lib-scm` defines the name.
    pub definition: Option<&'static Definition>,
}
typed!(Global, kind::GLOBAL, "a global variable");

impl Global {
    /// Whether the user has made it a procedure or a macro.
    pub fn is_users_operator(&self) -> bool {
        let is_users = self.origin != Origin::Library && self.is_defined.get();
        is_users && (self.value.get().is_procedure() || self.syntax.get().is_some())
    }
}

/// Whether compiled code may rely on a variable's present value.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    Untested,
    /// Some code does: it must be compiled again if the value changes.
    Relied,
    /// The value has changed under code that relied on it, or a `set!` may change it.
    Lost,
}

pub struct Environment {
    /// Changes whenever compiled code goes out of date. No two environments ever have the same.
    epoch: Cell<u64>,
    cells: RefCell<FxHashMap<(Origin, Symbol), &'static Global>>,
    /// For a name with another meaning in the dialect, the library's name for that meaning.
    period_names: RefCell<FxHashMap<Symbol, Symbol>>,
    /// Names that some class has (true), or that compiled code takes none to have (false).
    member_names: RefCell<FxHashMap<Symbol, bool>>,
    /// For each file of the library.
    pub is_loaded: Box<[Cell<bool>]>,
    /// Whether the library is at work for itself, so that it must give the user no new names.
    pub is_sealed: Cell<bool>,
    pub lost_forms: LostForms,
}
typed!(Environment, kind::ENVIRONMENT, "an environment");

/// Larger than any number of arguments, so that one comparison can check both.
const EPOCH_STEP: u64 = 1 << 32;

fn new_epoch() -> u64 {
    thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
    LAST.set(LAST.get() + EPOCH_STEP);
    LAST.get()
}

impl Environment {
    pub fn allocate() -> &'static Environment {
        allocate(Environment {
            epoch: new_epoch().into(),
            cells: RefCell::default(),
            period_names: RefCell::default(),
            member_names: RefCell::default(),
            is_loaded: library::FILES.iter().map(|_| false.into()).collect(),
            is_sealed: false.into(),
            lost_forms: LostForms::default(),
        })
    }

    #[inline(always)]
    pub fn epoch(&self) -> u64 {
        self.epoch.get()
    }

    /// The cell that code of this origin means by the name.
    pub fn cell(&self, name: Symbol, origin: Origin) -> &'static Global {
        let origin = if origin == Origin::Period && self.period_name(name).is_none() { Origin::User } else { origin };
        self.existing(name, origin).unwrap_or_else(|| {
            let global = allocate(Global {
                name,
                origin,
                value: Value::UNBOUND.into(),
                syntax: None.into(),
                deferred: None.into(),
                is_defined: false.into(),
                is_plain: false.into(),
                trust: Trust::Untested.into(),
                definition: if origin == Origin::Library { library::global(&name.name()) } else { None },
            });
            self.cells.borrow_mut().insert((origin, name), global);
            global
        })
    }

    pub fn existing(&self, name: Symbol, origin: Origin) -> Option<&'static Global> {
        self.cells.borrow().get(&(origin, name)).copied()
    }

    fn period_name(&self, name: Symbol) -> Option<Symbol> {
        self.period_names.borrow().get(&name).copied()
    }

    /// Notes a library name, in case it is a stand-in for the dialect.
    pub fn declare(&self, library_name: &str) {
        if let Some(name) = library_name.strip_prefix("%period-") {
            self.period_names.borrow_mut().insert(Symbol::new(name), Symbol::new(library_name));
        }
    }

    /// The cells that a definition of this one changes: the user's and the dialect's go together.
    fn twins(&self, global: &'static Global) -> [&'static Global; 2] {
        match global.origin {
            Origin::Library => [global; 2],
            _ => [Origin::User, Origin::Period].map(|origin| self.cell(global.name, origin)),
        }
    }

    /// The cell that gives this one its meaning: itself, or the library's if the user has not defined the name.
    pub fn provider(&self, global: &'static Global) -> &'static Global {
        match global.origin {
            _ if global.is_defined.get() => global,
            Origin::Library => global,
            Origin::Period => self.cell(self.period_name(global.name).unwrap_or(global.name), Origin::Library),
            Origin::User => self.public(global.name).unwrap_or(global),
        }
    }

    fn public(&self, name: Symbol) -> Option<&'static Global> {
        let text = name.name();
        match library::global(&text) {
            Some(definition) => definition.is_public().then(|| self.cell(name, Origin::Library)),
            None => self.existing(name, Origin::Library).filter(|global| {
                let is_built_in = global.value.get().as_primitive().is_some() || global.syntax.get().is_some();
                is_built_in && !text.starts_with('%')
            }),
        }
    }

    pub fn define(&self, global: &'static Global, value: Value) {
        let twins = self.twins(global);
        for twin in twins {
            let is_first = twin.origin == Origin::Library && !twin.is_defined.get();
            if twin.trust.get() == Trust::Relied && !is_first && self.provider(twin).value.get() != value {
                self.distrust(twin);
            }
            twin.value.set(value);
            twin.syntax.set(None);
            twin.deferred.set(None);
            twin.is_defined.set(true);
            twin.is_plain.set(std::ptr::eq(twins[0], twins[1]) && value != Value::UNBOUND);
        }
    }

    /// Defines a variable in the user's layer.
    pub fn define_for_user(&self, name: Symbol, value: Value) {
        if !self.is_sealed.get() {
            self.define(self.cell(name, Origin::User), value);
        }
    }

    /// Defines a variable in the user's layer, whose value the procedure gives when it is first needed.
    pub fn defer_for_user(&self, name: Symbol, procedure: Value) {
        let global = self.cell(name, Origin::User);
        self.define(global, Value::UNBOUND);
        self.twins(global).iter().for_each(|twin| twin.deferred.set(Some(procedure)));
    }

    pub fn define_syntax(&self, global: &'static Global, transformer: Value) {
        self.define(global, Value::UNBOUND);
        self.twins(global).iter().for_each(|twin| twin.syntax.set(Some(transformer)));
    }

    pub fn undefine(&self, global: &'static Global) {
        self.define(global, Value::UNBOUND);
        self.twins(global).iter().for_each(|twin| twin.is_defined.set(false));
    }

    /// From now on, no compiled code relies on the value of this variable.
    pub fn distrust(&self, global: &'static Global) {
        for twin in self.twins(global) {
            if twin.trust.replace(Trust::Lost) == Trust::Relied {
                self.epoch.set(new_epoch());
            }
        }
    }

    /// Must be told of each name that a class gives a variable or a method.
    pub fn declare_member(&self, name: Symbol) {
        if self.member_names.borrow_mut().insert(name, true) == Some(false) {
            self.epoch.set(new_epoch());
        }
    }

    /// Whether some class has a member of this name. Compiled code may rely on the answer.
    pub fn is_member_name(&self, name: Symbol) -> bool {
        let is_in_library = || library::methods(&name.name()).next().is_some();
        *self.member_names.borrow_mut().entry(name).or_insert_with(is_in_library)
    }

    /// The cells that the user has defined, in no order.
    pub fn user_definitions(&self) -> Vec<&'static Global> {
        let cells = self.cells.borrow();
        cells.values().copied().filter(|global| global.origin == Origin::User && global.is_defined.get()).collect()
    }

    /// Every name that means something in user code, in no order.
    pub fn visible_names(&self) -> Vec<Symbol> {
        let indexed = library::DEFINITIONS.iter().map(|definition| Symbol::new(definition.name));
        let mut names: Vec<_> = self.cells.borrow().keys().map(|&(_, name)| name).chain(indexed).collect();
        names.sort();
        names.dedup();
        let is_users = |name| self.existing(name, Origin::User).is_some_and(|global| global.is_defined.get());
        names.retain(|&name| is_users(name) || self.public(name).is_some());
        names
    }
}

impl PartialEq for Environment {
    #[inline(always)]
    fn eq(&self, other: &Environment) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Object for Global {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.name.into(), self.value.get(), self.syntax.get().into(), self.deferred.get().into()]);
    }

    fn label(&self) -> Cow<'static, str> {
        "variable".into()
    }
}

impl Object for Environment {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.cells.borrow().values().copied());
    }

    fn label(&self) -> Cow<'static, str> {
        "environment".into()
    }
}
