//! The global variables of one interpreter, and what its compiled code assumes about them.
//!
//! They are in two layers: the library's own, and the user's on top.
//! User code always refers to a cell of the user's layer. Until the user defines it, that cell borrows the library's
//! value on first use. So a user's definition reaches all user code, earlier code too, and no library code.
//!
//! An R7RS library has a *namespace*: cells of the user's layer with names such as `helper in (my queues)`, which borrow
//! in the same way. An import makes one cell follow another.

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
    /// For a variable of a namespace, the name that it has there.
    pub short_name: Cell<Option<Symbol>>,
    /// Whether namespaces see it too, as they do what `make-pair` and its like define.
    pub is_shared: Cell<bool>,
    /// The cell that this one follows.
    pub imported_from: Cell<Option<&'static Global>>,
    /// Those that have followed this one. Some may have been defined anew since.
    importers: RefCell<Vec<&'static Global>>,
}
typed!(Global, kind::GLOBAL, "a global variable");

impl Global {
    /// The name as code spells it.
    pub fn written_name(&self) -> Symbol {
        self.short_name.get().unwrap_or(self.name)
    }

    /// The cell that this one follows in the end, which may be itself.
    pub fn original(&'static self) -> &'static Global {
        std::iter::successors(Some(self), |global| global.imported_from.get()).last().unwrap_or(self)
    }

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
    /// For a name with another meaning in the dialect, the library's name for that meaning. Empty until the dialect is used.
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
            self.add_cell(name, origin, if origin == Origin::Library { library::global(&name.name()) } else { None })
        })
    }

    /// For a primitive, which the library does not define. Not to search that for each saves a tenth of the start-up.
    pub fn add_primitive_cell(&self, name: Symbol) -> &'static Global {
        debug_assert!(
            self.existing(name, Origin::Library).is_none() && library::global(&name.name()).is_none(),
            "{name} is defined twice"
        );
        self.add_cell(name, Origin::Library, None)
    }

    fn add_cell(
        &self,
        name: Symbol,
        origin: Origin,
        definition: Option<&'static library::Definition>,
    ) -> &'static Global {
        let global = allocate(Global {
            name,
            origin,
            value: Value::UNBOUND.into(),
            syntax: None.into(),
            deferred: None.into(),
            is_defined: false.into(),
            is_plain: false.into(),
            trust: Trust::Untested.into(),
            definition,
            short_name: None.into(),
            is_shared: false.into(),
            imported_from: None.into(),
            importers: RefCell::default(),
        });
        self.cells.borrow_mut().insert((origin, name), global);
        global
    }

    pub fn cell_in(&self, namespace: Symbol, name: Symbol) -> &'static Global {
        let global = self.cell(Symbol::new(&format!("{name} in {namespace}")), Origin::User);
        global.short_name.set(Some(name));
        global
    }

    /// The user's variable that a namespace sees by this name.
    pub fn shared(&self, name: Symbol) -> Option<&'static Global> {
        self.existing(name, Origin::User).filter(|global| global.is_shared.get() && global.is_defined.get())
    }

    pub fn existing(&self, name: Symbol, origin: Origin) -> Option<&'static Global> {
        self.cells.borrow().get(&(origin, name)).copied()
    }

    fn period_name(&self, name: Symbol) -> Option<Symbol> {
        self.period_names.borrow().get(&name).copied()
    }

    pub fn has_dialect_code(&self) -> bool {
        !self.period_names.borrow().is_empty()
    }

    /// Gives the dialect its own names. Until then they cost a program nothing.
    pub fn prepare_dialect(&self) {
        if self.has_dialect_code() {
            return;
        }
        let installed: Vec<_> = self.cells.borrow().keys().filter(|key| key.0 == Origin::Library).copied().collect();
        let indexed = library::DEFINITIONS.iter().map(|definition| definition.name.into());
        for stand_in in installed.into_iter().map(|(_, name)| name.name()).chain(indexed) {
            let Some(name) = stand_in.strip_prefix(library::DIALECT_PREFIX).map(Symbol::new) else { continue };
            self.period_names.borrow_mut().insert(name, Symbol::new(&stand_in));
            if let Some(users) = self.existing(name, Origin::User) {
                self.split_off_twin(users);
            }
        }
    }

    /// Gives the dialect's cell what the user has made of the name so far.
    fn split_off_twin(&self, users: &'static Global) {
        let twin = self.cell(users.name, Origin::Period);
        users.is_plain.set(false);
        if users.trust.get() == Trust::Lost {
            twin.trust.set(Trust::Lost);
        }
        if users.is_defined.get() {
            twin.value.set(users.value.get());
            twin.syntax.set(users.syntax.get());
            twin.deferred.set(users.deferred.get());
            twin.imported_from.set(users.imported_from.get());
            twin.is_defined.set(true);
        }
    }

    /// The one or two cells that user code may mean by the name.
    pub fn users_cells(&self, name: Symbol) -> impl Iterator<Item = &'static Global> {
        let twin = self.period_name(name).map(|_| self.cell(name, Origin::Period));
        [self.cell(name, Origin::User)].into_iter().chain(twin)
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
            Origin::User => self.public(global.written_name()).unwrap_or(global),
        }
    }

    /// The library's cell, if users may see it.
    pub fn public(&self, name: Symbol) -> Option<&'static Global> {
        let Some(global) = self.existing(name, Origin::Library) else {
            let definition = library::global(&name.name()).filter(|definition| definition.is_public())?;
            return Some(self.add_cell(name, Origin::Library, Some(definition)));
        };
        let is_built_in = || global.value.get().as_primitive().is_some() || global.syntax.get().is_some();
        let is_public =
            global.definition.map_or_else(|| is_built_in() && !name.name().starts_with('%'), Definition::is_public);
        is_public.then_some(global)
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
            twin.imported_from.set(None);
            let is_alone = std::ptr::eq(twins[0], twins[1]) && twin.importers.borrow().is_empty();
            twin.is_plain.set(is_alone && value != Value::UNBOUND);
        }
        let exporter = twins[0];
        for &importer in exporter.importers.borrow().iter() {
            if importer.imported_from.get().is_some_and(|source| std::ptr::eq(source, exporter)) {
                self.follow(importer, exporter);
            }
        }
    }

    /// Makes one variable or keyword stand for another, whose value must have been loaded.
    pub fn import(&self, importer: &'static Global, exporter: &'static Global) {
        let exporter = exporter.original();
        if std::ptr::eq(importer, exporter) {
            return;
        }
        self.follow(importer, exporter);
        exporter.is_plain.set(false);
        let mut importers = exporter.importers.borrow_mut();
        importers.retain(|&known| !std::ptr::eq(known, importer));
        importers.push(importer);
    }

    fn follow(&self, importer: &'static Global, exporter: &'static Global) {
        self.define(importer, exporter.value.get());
        for twin in self.twins(importer) {
            twin.syntax.set(exporter.syntax.get());
            twin.imported_from.set(Some(exporter));
            twin.is_plain.set(false);
        }
    }

    /// Defines a variable in the user's layer.
    pub fn define_for_user(&self, name: Symbol, value: Value) {
        if !self.is_sealed.get() {
            let global = self.cell(name, Origin::User);
            global.is_shared.set(true);
            self.define(global, value);
        }
    }

    /// Defines a variable in the user's layer, whose value the procedure gives when it is first needed.
    pub fn defer_for_user(&self, name: Symbol, procedure: Value) {
        let global = self.cell(name, Origin::User);
        global.is_shared.set(true);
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
        let is_own = |global: &Global| global.is_defined.get() && global.short_name.get().is_none();
        let is_users = |name| self.existing(name, Origin::User).is_some_and(is_own);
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
