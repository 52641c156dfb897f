//! Gives global variables their values, loading parts of the library on demand.

use super::Vm;
use crate::scheme::data::{cons, list, list_onto};
use crate::scheme::error::{Result, fail, suggestion};
use crate::scheme::expander::expand_top_level;
use crate::scheme::expander::forms::CORE_FORMS;
use crate::scheme::expander::macros::Macro;
use crate::scheme::globals::{Global, Origin, Trust};
use crate::scheme::heap;
use crate::scheme::library::{DEFINITIONS, FILES};
use crate::scheme::primitive::Primitive;
use crate::scheme::reader::read_source;
use crate::scheme::source::{Position, Source};
use crate::scheme::symbol::Symbol;
use crate::scheme::value::Value;

pub(super) const EPOCH_STEP: u64 = 1 << 32;

impl Vm {
    pub(super) fn install(&mut self, primitives: impl Iterator<Item = &'static Primitive>) {
        let globals = self.globals;
        let cell = |name| globals.cell(Symbol::new(name), Origin::Library);
        for primitive in primitives {
            let global = cell(primitive.name);
            debug_assert!(!global.is_defined.get() && global.definition.is_none(), "{} is defined twice", global.name);
            globals.declare(primitive.name);
            self.define(global, primitive.into());
        }
        for core in CORE_FORMS {
            self.define_syntax(cell(core.name), heap::allocate(Macro::Core(core)));
        }
        DEFINITIONS.iter().for_each(|definition| globals.declare(definition.name));
    }

    pub fn define(&mut self, global: &'static Global, value: Value) {
        let twins = self.globals.twins(global);
        for twin in twins {
            let is_first = twin.origin == Origin::Library && !twin.is_defined.get();
            if twin.trust.get() == Trust::Relied && !is_first && self.globals.provider(twin).value.get() != value {
                self.distrust(twin);
            }
            twin.value.set(value);
            twin.syntax.set(None);
            twin.is_defined.set(true);
            twin.is_plain.set(std::ptr::eq(twins[0], twins[1]) && value != Value::UNBOUND);
        }
    }

    pub fn define_syntax(&mut self, global: &'static Global, transformer: &'static Macro) {
        self.define(global, Value::UNBOUND);
        self.globals.twins(global).iter().for_each(|twin| twin.syntax.set(Some(transformer.into())));
    }

    pub fn undefine(&mut self, global: &'static Global) {
        self.define(global, Value::UNBOUND);
        self.globals.twins(global).iter().for_each(|twin| twin.is_defined.set(false));
    }

    /// Defines a variable in the user's layer.
    pub fn define_for_user(&mut self, name: Symbol, value: Value) {
        self.define(self.globals.cell(name, Origin::User), value);
    }

    pub(super) fn assign(&mut self, global: &'static Global, value: Value) -> Result<()> {
        self.value_of(global)?;
        self.define(global, value);
        Ok(())
    }

    /// From now on, no compiled code relies on the value of this variable.
    pub fn distrust(&mut self, global: &'static Global) {
        for twin in self.globals.twins(global) {
            if twin.trust.replace(Trust::Lost) == Trust::Relied {
                self.epoch += EPOCH_STEP;
            }
        }
    }

    /// The variable's value, if it has one.
    pub fn find_value(&mut self, global: &'static Global) -> Result<Option<Value>> {
        let provider = self.globals.provider(global);
        self.autoload(provider)?;
        global.value.set(provider.value.get());
        Ok(match global.value.get() {
            Value::UNBOUND if global.origin == Origin::Library => None,
            Value::UNBOUND => (self.last_resort)(self, global.name),
            value => Some(value),
        })
    }

    pub fn value_of(&mut self, global: &'static Global) -> Result {
        let name = global.name;
        match self.find_value(global)? {
            Some(value) => Ok(value),
            None if self.globals.provider(global).syntax.get().is_some() => {
                fail!("{name} is a macro, not a variable (a macro must be defined before the code that uses it)")
            }
            None if let Some((_, hint)) = self.hints.iter().find(|(word, _)| *word == name.name()) => {
                fail!("unbound variable {name}; {hint}")
            }
            None => fail!("unbound variable {name}{}", suggestion(name, self.globals.visible_names())),
        }
    }

    pub fn library_value(&mut self, name: &str) -> Result {
        self.value_of(self.globals.cell(Symbol::new(name), Origin::Library))
    }

    /// Calls a procedure of the library by its name.
    pub fn call_library(&mut self, name: &str, arguments: &[Value]) -> Result {
        let procedure = self.library_value(name)?;
        self.call(procedure, arguments)
    }

    /// Loads the library file that defines the variable, if there is one.
    pub fn autoload(&mut self, global: &'static Global) -> Result<()> {
        global.definition.map_or(Ok(()), |definition| self.load_library_file(definition.file))
    }

    /// Nothing is collected meanwhile, so callers need not mind that this runs Scheme code.
    pub fn load_library_file(&mut self, index: usize) -> Result<()> {
        if std::mem::replace(&mut self.loaded_files[index], true) {
            return Ok(());
        }
        let _pause = heap::pause();
        let source = Source::register(&format!("lib-scm/{}", FILES[index].path), FILES[index].text.into(), true);
        let mut load = || {
            read_source(&source)?
                .into_iter()
                .try_for_each(|(form, at)| self.evaluate(form, at, Origin::Library).map(drop))
        };
        load().inspect_err(|_| self.loaded_files[index] = false)
    }

    /// Evaluates a top-level form.
    pub fn evaluate(&mut self, form: Value, position: Position, origin: Origin) -> Result {
        let mut pending = heap::Rooted::new(list([cons(form, position.into())]));
        let mut result = Value::UNSPECIFIED;
        while let Some((placed, mut rest)) = pending.get().split() {
            let (form, position) = placed.split().expect("a form and its position");
            let expanded = expand_top_level(self, form, position.to()?, origin)?;
            if expanded.is_procedure() {
                result = self.call(expanded, &[])?;
            } else {
                (rest, result) = (list_onto(expanded.items(), rest), Value::UNSPECIFIED);
            }
            pending = heap::Rooted::new(rest);
        }
        Ok(result)
    }
}
