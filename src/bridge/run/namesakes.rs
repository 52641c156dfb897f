//! Finds the copy that ran, for a program that reads the state of its original.

use super::{Root, Runs};
use crate::bridge::model::{Model, registry};
use crate::engine::Node;
use crate::scheme::data::{Symbol, Value, equal, printer};
use crate::scheme::vm::Vm;

/// If `model` never ran, one of the same name that did, and in which the variable has changed to another value.
///
/// It is sought in the latest run, and in that of the latest model to be given the name.
pub fn changed_namesake(vm: &Vm, model: Model, variable: Symbol) -> Option<Model> {
    if has_run(model) {
        return None;
    }
    let own_value = value_of(model, variable)?;
    let latest_named = registry::get(vm, model.lazy_name().stem).and_then(|entity| entity.to::<Model>().ok());
    let roots = [vm.singleton::<Runs>().latest.get(), latest_named.and_then(|named| named.node.run())];
    roots.into_iter().flatten().find_map(|root: Root| {
        let start = root.0.start.borrow().clone()?;
        let mut namesakes = start.snapshot.values_in_models_named(model.lazy_name(), variable);
        let has_changed = |&(namesake, at_start): &(Model, Value)| {
            ends_with_path_of(namesake, model)
                && !is_predecessor(vm, namesake, model)
                && value_of(namesake, variable).is_some_and(|value| differ(value, at_start) && differ(value, own_value))
        };
        namesakes.find(has_changed).map(|(namesake, _)| namesake)
    })
}

/// Parts of two models with different names are not mistaken for each other.
fn ends_with_path_of(namesake: Model, model: Model) -> bool {
    let mut names = namesake.ancestry().map(Model::lazy_name);
    model.ancestry().all(|ancestor| names.next() == Some(ancestor.lazy_name()))
}

/// Whether the model has taken the namesake's very path since, as in a loop that builds a model for each replication.
fn is_predecessor(vm: &Vm, namesake: Model, model: Model) -> bool {
    let top = model.ancestry().last().unwrap_or(model);
    namesake.ancestry().count() == model.ancestry().count() && registry::get(vm, top.name()) == Some(top.into())
}

/// In a run, now or earlier, or by hand, or in the process that saved its state.
fn has_run(model: Model) -> bool {
    model.node.run().is_some()
        || model.node.timing() != Node::<Model>::atomic().timing()
        || model.existing_extras().is_some_and(|it| it.is_state_shared.get() || it.resumption.get().is_some())
}

fn value_of(model: Model, variable: Symbol) -> Option<Value> {
    let record = model.present_state()?.0;
    Some(record.field(record.shape.index_of(variable)?).get())
}

/// A copy of a queue, a table or a collector is not `equal?` to its original, but prints alike.
fn differ(a: Value, b: Value) -> bool {
    !equal(a, b) && printer::write(a) != printer::write(b)
}
