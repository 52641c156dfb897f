//! The structure of coupled models, which the engine holds.

use super::entities::Name;
use crate::bridge::model::{Model, kernel};
use crate::bridge::run::current;
use crate::engine::{self, Coupled, Coupling, Node, Status, preorder};
use crate::scheme::data::{Result, Symbol, Value, from_value, list};
use crate::scheme::vm::primitives;

/// A port that lives as long as a coupling has it.
struct Port(Symbol);

from_value!(Port, "a symbol as the port", |value| value.peek_symbol().map(Port));

fn coupling_list(couplings: &[Coupling<Model, Symbol>]) -> Value {
    list(couplings.iter().map(|it| list::<Value>([it.source.into(), it.dest.into(), it.from.into(), it.to.into()])))
}

/// A model that leaves a run keeps the continuous values that it has at that time.
fn leaving(model: Model) -> Result<Model> {
    if model.node.is_atomic() {
        model.catch_up();
    } else if model.node.run().is_some() {
        preorder(model)?.into_iter().for_each(Model::catch_up);
    }
    Ok(model)
}

primitives! {
    "%children" (coupled: Coupled<Model>) { list(coupled.children()) }
    "%first-child" (coupled: Coupled<Model>) { coupled.first_child() }
    "%child-count" (coupled: Coupled<Model>) { coupled.child_count() }
    "%child-named" (coupled: Coupled<Model>, name: Name) { kernel::child_named(coupled, name.0) }
    "%has-child?" (coupled: Coupled<Model>, model: Model) { coupled.has_child(model) }
    "%receivers" (coupled: Coupled<Model>) { list(coupled.receivers()) }
    "%influencees" (coupled: Coupled<Model>, source: Model) { list(coupled.influencees(source)?) }
    "%translate" (coupled: Coupled<Model>, source: Model, destination: Model, port: Port) {
        coupled.translate(source, destination, port.0)?
    }
    // Each is `(source destination from-port to-port)`, in the order of declaration. A kernel model stores none.
    "%couplings" (coupled: Coupled<Model>) {
        coupling_list(&coupled.couplings())
    }
    // Those that start or end at one model.
    "%couplings-at" (coupled: Coupled<Model>, model: Model) { coupling_list(&coupled.couplings_at(model)?) }
    "%couplings-at-port" (coupled: Coupled<Model>, model: Model, port: Port) {
        coupling_list(&coupled.couplings_at_port(model, port.0)?)
    }
    // The same for the couplings that a kernel model's rule makes between its members.
    "%member-couplings" (kernel: Coupled<Model>) { coupling_list(&kernel.spelled_out()?) }
    "%priority" (coupled: Coupled<Model>) { list(coupled.priority().unwrap_or_default()) }

    "%set-children!" (coupled: Coupled<Model>, children: Value) { coupled.set_children(&children.to_list_of()?)? }
    "%append-child!" (coupled: Coupled<Model>, child: Model) { coupled.add_children(&[child])? }
    "%replace-child!" (coupled: Coupled<Model>, old: Model, new: Model) { coupled.replace_child(leaving(old)?, leaving(new)?)? }
    "%remove-child!" (coupled: Coupled<Model>, child: Model) { coupled.remove_child(leaving(child)?)? }
    "%link!" (coupled: Coupled<Model>, source: Model, destination: Model, from: Port, to: Port) {
        coupled.link(source, from.0, destination, to.0)?
    }
    // Whether there was such a coupling.
    "%unlink!" (coupled: Coupled<Model>, source: Model, destination: Model, from: Port, to: Port) {
        coupled.unlink(source, from.0, destination, to.0)?
    }
    "%unlink-port!" (coupled: Coupled<Model>, model: Model, port: Port) { coupled.unlink_port(model, port.0).map(drop)? }
    "%set-priority!" (coupled: Coupled<Model>, children: Value) { coupled.set_priority(&children.to_list_of()?)? }
    // While the select function runs, the user's variables that bear the names of these children hold them.
    "%name-for-select!" [vm] (coupled: Coupled<Model>, children: Value) {
        let with_variables = |child: Model| vm.environment.users_cells(child.name()).map(move |global| (global, child));
        coupled.model().extras().counterparts.replace(children.to_list_of()?.into_iter().flat_map(with_variables).collect());
    }
    // Takes the model from its run, which cannot go on without it.
    "%withdraw!" (model: Model) {
        if model.node.run().is_some_and(|root| root.status() == Status::Stepping) {
            return Err(engine::Error::Busy { model }.into());
        }
        Node::withdraw(model)
    }
    "%list-last-first!" (coupled: Coupled<Model>) { coupled.list_last_first() }
    "%last-first?" (coupled: Coupled<Model>) { coupled.is_last_first() }
    // The child that the select function takes from a list that is not empty.
    "%select-child" [vm] (model: Model, children: Value) {
        let children = children.to_list_of()?;
        current::within(vm, None, |vm| model.select_child(vm, &children))?
    }
    "%use-select-function!" (coupled: Coupled<Model>) {
        coupled.set_select();
        coupled.model().extras().counterparts.take();
    }
}
