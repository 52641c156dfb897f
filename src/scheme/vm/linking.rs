//! Gives global variables their values, loading parts of the library on demand.

use super::Vm;
use crate::scheme::code::{Closure, Environment, Form, Global};
use crate::scheme::data::heap::{self, Rooted};
use crate::scheme::data::{
    Origin, Position, Primitive, Result, Source, Symbol, Value, fail, list, list_onto, placed, suggestion,
};
use crate::scheme::expander::forms::CORE_FORMS;
use crate::scheme::expander::macros::Macro;
use crate::scheme::expander::{Evaluator, expand_top_level};
use crate::scheme::program::library::FILES;
use crate::scheme::reader::read_source;

impl Vm {
    pub(super) fn install(&mut self, primitives: impl Iterator<Item = &'static Primitive>) {
        let environment = self.environment;
        let cell = |name| environment.cell(Symbol::new(name), Origin::Library);
        for primitive in primitives {
            environment.define(environment.add_primitive_cell(Symbol::new(primitive.name)), primitive.into());
        }
        for core in CORE_FORMS {
            environment.define_syntax(cell(core.name), heap::allocate(Macro::Core(core)).into());
        }
    }

    pub(super) fn assign(&mut self, global: &'static Global, value: Value) -> Result<()> {
        self.value_of(global)?;
        self.last_assigned = Some(global);
        // An imported variable is the library's own, but nobody may change a built-in for others.
        let exporter = global.imported_from.get().filter(|exporter| exporter.origin != Origin::Library);
        self.environment.define(exporter.unwrap_or(global), value);
        Ok(())
    }

    /// The variable's value, if it has one.
    pub fn find_value(&mut self, global: &'static Global) -> Result<Option<Value>> {
        let provider = self.environment.provider(global);
        self.autoload(provider)?;
        self.compute_deferred(provider)?;
        global.value.set(provider.value.get());
        Ok(match global.value.get() {
            Value::UNBOUND if global.origin == Origin::Library => None,
            Value::UNBOUND => match global.short_name.get().and_then(|name| self.environment.shared(name)) {
                Some(shared) => self.find_value(shared)?,
                None => (self.undefined_variable)(self, global.written_name())?,
            },
            value => Some(value),
        })
    }

    /// Gives the variable its value, if that was deferred. Nothing is collected meanwhile.
    pub fn compute_deferred(&mut self, global: &'static Global) -> Result<()> {
        if let Some(procedure) = global.deferred.get() {
            let _pause = heap::pause();
            let value = self.call(procedure, &[])?;
            self.environment.define(global, value);
        }
        Ok(())
    }

    /// For code that is about to look through the values of the user's variables.
    pub fn compute_all_deferred(&mut self) -> Result<()> {
        self.environment.user_definitions().into_iter().try_for_each(|global| self.compute_deferred(global))
    }

    pub fn value_of(&mut self, global: &'static Global) -> Result {
        let name = global.name;
        match self.find_value(global)? {
            Some(value) => Ok(value),
            None if self.environment.provider(global).syntax.get().is_some() => {
                fail!("{name} is a macro, not a variable (a macro must be defined before the code that uses it)")
            }
            None if let Some((_, hint)) = self.hints.iter().find(|(word, _)| *word == name.name()) => {
                fail!("unbound variable {name}; {hint}")
            }
            None => {
                fail!("unbound variable {name}{}", suggestion(global.written_name(), self.environment.visible_names()))
            }
        }
    }

    pub fn library_value(&mut self, name: &str) -> Result {
        self.value_of(self.environment.cell(Symbol::new(name), Origin::Library))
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
        if self.environment.is_loaded[index].replace(true) {
            return Ok(());
        }
        let _pause = heap::pause();
        let source = Source::register(&format!("lib-scm/{}", FILES[index].path), FILES[index].text.into(), true);
        let loaded = read_source(&source).and_then(|forms| self.evaluate_all(forms, Origin::Library, |_, _| Ok(())));
        loaded.map(drop).inspect_err(|_| self.environment.is_loaded[index].set(false))
    }

    pub fn loaded_library_files(&self) -> Vec<usize> {
        (0..FILES.len()).filter(|&index| self.environment.is_loaded[index].get()).collect()
    }

    pub fn has_loaded_library_files(&self, indexes: &[usize]) -> bool {
        indexes.iter().all(|&index| self.environment.is_loaded[index].get())
    }

    /// Loads and compiles them ahead of need. A program that runs afterwards can tell only by its speed.
    pub fn prepare_library_files(&mut self, indexes: &[usize]) -> Result<()> {
        let pause = heap::pause();
        self.evaluated_code = Some(Vec::new());
        let loaded = indexes.iter().try_for_each(|&index| self.load_library_file(index));
        let mut pending = self.evaluated_code.take().unwrap_or_default();
        while let Some(code) = pending.pop() {
            self.bring_up_to_date(code, 0..0)?;
            code.lambda.body.walk(&mut |expr| {
                if let Form::Lambda(inner) = expr.form {
                    pending.push(inner);
                }
            });
        }
        drop(pause);
        // A collection would leave gaps all over the heap, and a fork that fills them has to copy each of their pages.
        heap::renew_allowance();
        loaded
    }

    /// Evaluates top-level forms in order, and tells `on_value` the value of each. Returns the last.
    pub fn evaluate_all(
        &mut self,
        forms: Vec<(Value, Position)>,
        origin: Origin,
        mut on_value: impl FnMut(&Vm, Value) -> Result<()>,
    ) -> Result {
        let _kept = Rooted::new(list(forms.iter().map(|&(form, position)| placed(form, position))));
        let mut value = Value::UNSPECIFIED;
        for (form, position) in forms {
            value = self.evaluate(form, position, origin)?;
            on_value(self, value)?;
        }
        Ok(value)
    }

    pub fn evaluate(&mut self, form: Value, position: Position, origin: Origin) -> Result {
        let mut pending = Rooted::new(list([placed(form, position)]));
        let mut result = Value::UNSPECIFIED;
        while let Some((first, mut rest)) = pending.get().split() {
            let (form, position) = first.split().expect("a form and its position");
            let expanded = expand_top_level(self, form, position.to()?, origin, None)?;
            if expanded.is_procedure() {
                if let Some(all) = &mut self.evaluated_code {
                    all.extend(expanded.get::<Closure>().map(|closure| closure.code));
                }
                result = self.call(expanded, &[])?;
            } else {
                (rest, result) = (list_onto(expanded.items(), rest), Value::UNSPECIFIED);
            }
            pending = Rooted::new(rest);
        }
        Ok(result)
    }
}

impl Evaluator for Vm {
    fn environment(&self) -> &'static Environment {
        self.environment
    }

    fn autoload(&mut self, global: &'static Global) -> Result<()> {
        Vm::autoload(self, global)
    }

    fn call(&mut self, procedure: Value, arguments: &[Value]) -> Result {
        Vm::call(self, procedure, arguments)
    }

    fn poll(&mut self) -> Result<()> {
        Vm::poll(self)
    }
}
