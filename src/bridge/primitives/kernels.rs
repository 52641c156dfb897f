//! Kernel models: their rule, their init-cell and their members.

use super::entities::Name;
use crate::bridge::model::rule::{self, Bounds, Point, topology_name};
use crate::bridge::model::{Model, kernel, registry};
use crate::engine::{Cellular, Coupled, Hypercube, Node, Rule, Topology};
use crate::scheme::data::{Class, Instance, Result, Symbol, Value, from_value, list};
use crate::scheme::vm::{Vm, primitives};

from_value!(Topology, "the name of a topology", |value| {
    let (cube, space) = (Topology::Hypercube(Hypercube::default()), Topology::Cellular(Cellular::default()));
    let name = value.peek_symbol()?.name();
    [Topology::Broadcast, cube, space, Topology::Custom, Topology::Controlled { controller: None }]
        .into_iter()
        .find(|it| topology_name(it) == &*name)
});

fn changed_rule(kernel: Coupled<Model>, settings: &[Value]) -> Result<Rule<Symbol>> {
    let mut rule = kernel.rule()?.clone();
    rule::change(&mut rule, settings).map_err(|error| error.explained(&kernel.model().brief_path()))?;
    Ok(rule)
}

/// From now on these names mean the members. It looks through the members or through the registry, whichever is quicker.
fn unregister_namesakes(vm: &Vm, kernel: Coupled<Model>) {
    const FEW: usize = 1000;
    let names = match kernel.child_count() {
        ..FEW => kernel.children().into_iter().map(Model::name).collect(),
        _ => registry::names(vm),
    };
    let taken = names.into_iter().filter(|&name| kernel::member_of(kernel, name).is_some());
    taken.for_each(|name| registry::remove(vm, name));
}

primitives! {
    "%make-kernel-model" (class: &'static Class, name: Name, topology: Topology) {
        Model::new(Instance::new(class), name.0, Node::kernel(topology), false).note_if_made_in_run()
    }

    // `#f` if the topology has no such setting.
    "%kernel-setting" (kernel: Coupled<Model>, name: Symbol) { rule::setting(&*kernel.rule()?, &name.name()) }
    // Takes `name value ...`, and also forgets what a topology in Scheme has answered.
    "%change-kernel!" (kernel: Coupled<Model>, settings: &[Value]) {
        let changed = changed_rule(kernel, settings)?;
        kernel.edit_rule(|rule| *rule = changed)?
    }

    "%init-cell" [&vm] (kernel: Model) { kernel.own_init_cell(vm)? }
    // For code that only reads it.
    "%peek-init-cell" (kernel: Model) { kernel.init_cell() }
    "%set-init-cell!" [&vm] (kernel: Model, cell: Model) { kernel.set_init_cell(vm, cell)? }

    // The count holds unless the settings give a dimension, a box or positions.
    "%make-members!" [vm] (kernel: Coupled<Model>, stem: Name, count: usize, settings: &[Value]) {
        let rule = changed_rule(kernel, settings)?;
        stem.0.pin();
        kernel::make_members(vm, kernel, stem.0, rule.places().unwrap_or(count), rule)?;
        unregister_namesakes(vm, kernel);
    }
    // Gives all other members the states and the elapsed times of this one.
    "%spread-state!" (kernel: Coupled<Model>, member: Model) { kernel::spread_state(kernel, member)? }
    "%member-or-processor-named" [vm] (name: Name) { kernel::member_or_processor_named(vm, name.0)? }
    "%forget-members!" [&vm] (kernel: Coupled<Model>) { kernel::forget_members(vm, kernel) }
    "%member" (kernel: Coupled<Model>, number: i64) { number.try_into().ok().and_then(|number| kernel::member(kernel, number)) }
    "%member-count" (kernel: Coupled<Model>) { kernel::member_count(kernel) }
    "%controller" (kernel: Coupled<Model>) { kernel.controller() }
    "%set-controller!" [vm] (kernel: Coupled<Model>, controller: Model) { kernel::set_controller(vm, kernel, controller)? }
    "%member-number" (kernel: Coupled<Model>, member: Model) { kernel.index_of(member)? }
    "%member-stem" (member: Model) { member.lazy_name().stem }

    "%cell-position" (model: Model) {
        let parent = model.node.parent().and_then(Coupled::of);
        parent.and_then(|parent| parent.position_of(model).ok().flatten()).map(list)
    }
    "%cell-at" (kernel: Coupled<Model>, position: Point) { kernel.cell_at(&position.0)? }
    "%create-cell!" [vm] (kernel: Coupled<Model>, position: Point) { kernel.make_cell(vm, &position.0)? }
    "%make-influencees!" [vm] (kernel: Coupled<Model>, member: Model) { list(kernel.make_influencees(vm, member)?) }
    // Last coordinate fastest.
    "%box-positions" (bounds: Bounds) { list(bounds.cells()?.positions().map(list)) }
}
