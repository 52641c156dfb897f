//! What `lib-scm/scheme/libraries.scm` is built on. A namespace is a symbol, or `#f` for the program's own variables.

use crate::scheme::code::Global;
use crate::scheme::data::{Origin, Symbol, Value};
use crate::scheme::expander::scope::Scope;
use crate::scheme::vm::primitives;

primitives! {
    "%scope-namespace" (scope: &Scope) { scope.namespace }
    "%top-level-scope?" (scope: &Scope) { scope.is_top_level() }

    // The variable or keyword that the namespace has defined, or that `make-pair` or its like has. Else `#f`.
    "%own-variable" [vm] (namespace: Symbol, name: Symbol) {
        let own = Some(vm.environment.cell_in(namespace, name)).filter(|own| own.is_defined.get());
        own.or_else(|| vm.environment.shared(name)).map(Global::original)
    }
    "%built-in-variable" [vm] (name: Symbol) { vm.environment.public(name) }
    "%import-variable!" [vm] (namespace: Value, name: Symbol, exporter: &'static Global) {
        vm.find_value(exporter)?;
        let importer = match namespace.as_symbol() {
            Some(namespace) => vm.environment.cell_in(namespace, name),
            None => vm.environment.cell(name, Origin::User),
        };
        vm.environment.import(importer, exporter);
    }
    // Whether the program's variable or keyword of this name still stands for one that it has imported.
    "%imported?" [vm] (name: Symbol) {
        vm.environment.existing(name, Origin::User).is_some_and(|global| global.imported_from.get().is_some())
    }
    // Whether this is the long name of a variable in a namespace.
    "%in-namespace?" [vm] (name: Symbol) {
        vm.environment.existing(name, Origin::User).is_some_and(|global| global.short_name.get().is_some())
    }
}
