//! Making and copying models, and finding entities by name.

use crate::bridge::model::{Function, Model, registry};
use crate::bridge::saved;
use crate::engine::Node;
use crate::scheme::data::{Class, Duplicator, Error, Instance, Result, Symbol, Value, fail, from_value, list, printer};
use crate::scheme::vm::primitives;

/// The name of an entity. Unlike a `Symbol` argument, it is freed with the entity.
pub struct Name(pub Symbol);

from_value!(Name, "a symbol as the name", |value| {
    value.peek_symbol().or_else(|| Some(Symbol::transient(&value.as_string()?))).map(Name)
});
from_value!(Function, "the name of a model's function", |value| Function::named(&value.peek_symbol()?.name()));

fn check_function(function: Function, procedure: Value) -> Result<()> {
    if !procedure.is_procedure() {
        return Err(Error::expected(&format!("a procedure as the {}", function.in_words()), procedure));
    } else if !function.fits(procedure) {
        fail!(
            "the {} must take {}, but {} does not",
            function.in_words(),
            function.parameters(),
            printer::brief(procedure)
        );
    }
    Ok(())
}

primitives! {
    "%make-atomic" (class: &'static Class, name: Name, takes_bags: bool) {
        Model::new(Instance::new(class), name.0, Node::atomic(), takes_bags).note_if_made_in_run()
    }
    "%make-digraph" (class: &'static Class, name: Name) {
        Model::new(Instance::new(class), name.0, Node::digraph(), false).note_if_made_in_run()
    }
    "%copy-model" [&vm] (model: Model, name: Name) { model.copy(vm, name.0.into())?.note_if_made_in_run() }
    "%move-to-class!" (model: Model, class: &'static Class) { model.move_to_class(class) }
    "%copy-states!" (model: Model, source: Model) { model.copy_states_from(source)? }

    // A deep copy, as of a state.
    "%duplicate-value" (value: Value) { Duplicator::default().copy(value) }

    "%model-name" (model: Model) { model.name() }
    "%model-path" (model: Model) { Symbol::transient(&model.path()) }
    "%model-parent" (model: Model) { model.node.parent() }
    // The model and all within it, each before its children.
    "%preorder" (model: Model) { list(crate::engine::preorder(model)?) }

    "%model-function" (model: Model, function: Function) { model.function(function) }
    // `#f` or `()` brings back the default.
    "%set-model-function!" (model: Model, function: Function, procedure: Value) {
        let procedure = Some(procedure).filter(|procedure| !procedure.is_false_or_nil());
        procedure.map_or(Ok(()), |procedure| check_function(function, procedure))?;
        model.change_behaviour(|behaviour| behaviour.functions[function as usize] = procedure.into());
        model.touch();
    }

    // Two association lists: a copy starts with the same properties, and with no notes.
    "%model-properties" (model: Model) { model.behaviour().properties }
    "%set-model-properties!" (model: Model, properties: Value) { model.change_behaviour(|it| it.properties = properties) }
    "%model-notes" (model: Model) { model.existing_extras().and_then(|extras| extras.notes.get()).unwrap_or(Value::NIL) }
    "%set-model-notes!" (model: Model, notes: Value) { model.extras().notes.set(Some(notes)) }

    "%register!" [&vm] (name: Name, entity: Value) {
        registry::insert(vm, name.0, entity);
        entity
    }
    "%unregister!" [&vm] (name: Name, entity: Value) {
        if registry::get(vm, name.0) == Some(entity) {
            registry::remove(vm, name.0);
        }
    }
    "%registered" [&vm] (name: Name) { registry::get(vm, name.0) }
    // In the order of their names.
    "%all-registered" [&vm] () {
        let mut names = registry::names(vm);
        names.sort_by_cached_key(|name| name.name());
        list(names.into_iter().filter_map(|name| registry::get(vm, name)))
    }

    "%save-all-state" [vm] (model: Model, file: String) { saved::save(vm, model, &file)? }
    "%resume-all-state!" [vm] (model: Model, file: String) { saved::resume(vm, model, &file)? }
}
