//! What `eval`, `load` and the library's macros need: expansion, identifiers, global variables and source files.

use std::path::Path;

use crate::scheme::code::Global;
use crate::scheme::data::{
    Error, Origin, Pair, Position, Source, Symbol, Text, Value, cons, cons_at, list, placed, suggestion,
};
use crate::scheme::expander::expand_top_level;
use crate::scheme::expander::scope::{Scope, identifier_name, strip};
use crate::scheme::program::{Loader, files, library};
use crate::scheme::reader::{read_source, spellings};
use crate::scheme::runtime::port::Ports;
use crate::scheme::vm::primitives;

fn source_value((origin, forms): (Origin, Vec<(Value, Position)>)) -> Value {
    cons(origin.into(), list(forms.into_iter().map(|(form, position)| placed(form, position))))
}

primitives! {
    "%expand" [vm] (form: Value, position: Position, origin: Origin, namespace: Option<Value>) {
        let namespace = namespace.and_then(Value::as_symbol);
        // An R7RS library is never in the dialect.
        let origin = if namespace.is_some() { Origin::User } else { vm.singleton::<Loader>().dialect_of(origin) };
        expand_top_level(vm, form, position, origin, namespace)?
    }

    "%identifier?" (form: Value) { identifier_name(form).is_some() }
    "%strip" (form: Value) { strip(form)? }
    "%rename" (identifier: Value, scope: &'static Scope) { scope.rename(identifier) }
    // One that no other code can mention.
    "%fresh-identifier" (name: Symbol) { Scope::top_level(true, None).rename(name.into()) }
    "%same-meaning?" (a: Value, b: Value, scope: &'static Scope) {
        scope.resolve(a).zip(scope.resolve(b)).is_some_and(|(a, b)| a.is_same(&b))
    }

    // Where the user wrote a list, or 0.
    "%position" (form: Value) { form.as_pair().map_or(Position::NONE, |pair| pair.list_position()) }
    // A list that a macro made, as if the user had written it at this position.
    "%placed" (position: Position, form: Value) {
        form.split().map_or(form, |(head, rest)| cons_at(head, rest, position, position))
    }
    "%file-at" (position: Position) { position.source().map(|source| source.name.clone()) }
    "%line-at" (position: Position) { position.place().map(|place| place.line) }
    // Where the user wrote the car of a pair and, if that is a name, how.
    "%car-position" (pair: &'static Pair) { pair.car_position() }
    "%car-spelling" (pair: &'static Pair) {
        let position = pair.car_position();
        position.source().and_then(|source| spellings::first_spelling(source.text_from(position)))
    }
    // The names that are spelled in more than one way in the text that the position is in.
    "%names-spelled-twice" (position: Position) {
        let names = position.source().map(|source| spellings::names_spelled_twice(&source.text)).unwrap_or_default();
        list(names.iter().map(|name| Symbol::transient(name)))
    }
    "%error-at" (position: Position, message: String) { Err::<Value, _>(Error::new(message).at(position))? }
    "%suggestion" (name: Symbol, candidates: Value) { suggestion(name, candidates.items().filter_map(Value::peek_symbol)) }

    "%unbound?" [vm] (global: &'static Global) { vm.find_value(global)?.is_none() }
    "%defined-by-user?" (global: &Global) { global.is_defined.get() }
    "%define-for-user!" [vm] (name: Symbol, value: Value) { vm.environment.define_for_user(name, value) }
    "%defer-for-user!" [vm] (name: Symbol, procedure: Value) { vm.environment.defer_for_user(name, procedure) }
    "%undefine-for-user!" [vm] (name: Symbol) { vm.environment.undefine(vm.environment.cell(name, Origin::User)) }
    // The value that the user has given a global variable, else the default.
    "%user-value" [vm] (name: Value, default: Value) {
        let global = name.peek_symbol().and_then(|name| vm.environment.existing(name, Origin::User));
        global.map_or(Ok(()), |global| vm.compute_deferred(global))?;
        let value = global.filter(|global| global.is_defined.get()).map(|global| global.value.get());
        value.filter(|&value| value != Value::UNBOUND).unwrap_or(default)
    }

    // The path of a file to load, looking in the given folders first, or #f.
    "%find-source" [vm] (name: String, folders: Value) {
        let found = vm.singleton::<Loader>().find(&name, &folders.to_list_of::<String>()?)?;
        found.map(|path| path.display().to_string())
    }
    // `(origin (form . position) ...)`
    "%read-source" [vm] (path: String) {
        vm.singleton::<Ports>().flush_files()?;
        source_value(vm.singleton::<Loader>().read(path.as_ref())?)
    }
    // The same for a file of `lib-scm`, as code of the library's or of the user's, or `#f`.
    "%read-bundled" [vm] (path: String, origin: Origin) {
        let Some(file) = library::FILES.iter().find(|file| file.path == path) else { return Ok(Value::FALSE) };
        let source = Source::register(&format!("lib-scm/{path}"), file.text.into(), origin == Origin::Library);
        source_value((vm.singleton::<Loader>().dialect_of(origin), read_source(&source)?))
    }
    "%find-or-join" (folder: String, name: String) {
        let folder = Path::new(&folder);
        files::find(folder, &name)?.unwrap_or_else(|| folder.join(name)).display().to_string()
    }
    "%folder-of" (path: String) { Path::new(&path).parent().map(|folder| folder.display().to_string()) }
    "%base-folder" [vm] () { vm.singleton::<Loader>().base.borrow().display().to_string() }
    "%set-base-folder!" [vm] (folder: String) { *vm.singleton::<Loader>().base.borrow_mut() = folder.into() }

    /// The value that `--set NAME=VALUE` gave, else the default. If that is a string, so is the value.
    "parameter" [vm] (name: Symbol, default: Value) {
        vm.singleton::<Loader>().parameter(name, default.is::<Text>()).unwrap_or(default)
    }
}
