//! The members of kernel models: the init-cell that they are copied from, making them, and finding them by name.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::object::InitCell;
use super::{Model, ModelName, activation};
use crate::engine::{Coupled, MAX_MEMBERS, Rule, Topology, preorder};
use crate::scheme::data::heap::{self, Rooted, Tracer};
use crate::scheme::data::{Error, Result, Singleton, Symbol, Value, Vector, fail, vector};
use crate::scheme::limits::with_stack;
use crate::scheme::vm::Vm;

impl Model {
    fn stored_init_cell(self) -> Option<InitCell> {
        self.existing_extras()?.init_cell.get()
    }

    /// The init-cell, for code that only reads it.
    pub fn init_cell(self) -> Option<Model> {
        self.stored_init_cell().map(InitCell::model)
    }

    /// The init-cell, for code that may change it.
    pub fn own_init_cell(self, vm: &Vm) -> Result<Option<Model>> {
        if let Some(InitCell::Shared(shared)) = self.stored_init_cell() {
            self.extras().init_cell.set(Some(InitCell::Own(shared.copy(vm, shared.lazy_name())?)));
        }
        Ok(self.init_cell())
    }

    /// Takes a copy of `cell`, so that no model can be within its own init-cell.
    pub fn set_init_cell(self, vm: &Vm, cell: Model) -> Result<()> {
        self.extras().init_cell.set(Some(InitCell::Shared(cell.copy(vm, Symbol::new("init-cell").into())?)));
        Ok(())
    }

    /// Takes `cell` itself, which nothing may change afterwards.
    pub fn share_init_cell(self, cell: Model) {
        self.extras().init_cell.set(Some(InitCell::Shared(cell)));
    }

    pub(super) fn inherit_init_cell(self, vm: &Vm, original: Model) -> Result<()> {
        match original.stored_init_cell() {
            Some(InitCell::Own(cell)) => with_stack(|| self.set_init_cell(vm, cell))?,
            Some(shared) => self.extras().init_cell.set(Some(shared)),
            None => {}
        }
        Ok(())
    }

    fn required_init_cell(self) -> Result<Model> {
        let advice = "make it with make-kernel, make-broadcast, make-hypercube or make-cellular";
        self.init_cell().ok_or_else(|| Error::new(format!("{} has no init-cell: {advice}", self.brief_path())))
    }

    /// A copy of the init-cell, named to follow the last member.
    pub fn next_member(self, vm: &Vm) -> Result<Model> {
        let kernel = Value::from(self).to::<Coupled<Model>>()?;
        let stem = stem_of(kernel).unwrap_or_else(|| {
            let stem = Symbol::new("c");
            vm.singleton::<Directory>().enter(kernel, stem);
            stem
        });
        self.required_init_cell()?.copy(vm, ModelName::numbered(stem, kernel.child_count()))
    }
}

/// Replaces the members and the rule together, or changes nothing.
pub fn make_members(vm: &mut Vm, kernel: Coupled<Model>, stem: Symbol, count: usize, rule: Rule<Symbol>) -> Result<()> {
    kernel.check_rule(&rule, count)?;
    kernel.controller().map_or(Ok(()), |controller| check_controllers_name(kernel, controller, stem, count))?;
    let mut original = kernel.model().required_init_cell()?;
    let size = preorder(original)?.len();
    if count.saturating_mul(size) > MAX_MEMBERS {
        let path = kernel.model().brief_path();
        fail!("{path}: too many members: {count} of {size} models each are over the limit of {MAX_MEMBERS} models");
    }
    let held = Rooted::new(vector(std::iter::repeat_n(Value::FALSE, count)));
    let mut members = Vec::with_capacity(count);
    for (number, place) in held.get().to::<&Vector>()?.0.iter().enumerate() {
        // A copy is the cheaper one to copy: its init-cells are shared, and its select functions adapted.
        original = original.copy(vm, ModelName::numbered(stem, number))?;
        place.set(original.into());
        members.push(original);
        if heap::is_collection_long_overdue() {
            vm.poll()?;
        }
    }
    let rule = add_controller(&mut members, rule, kernel.controller());
    kernel.set_members(&members, rule)?;
    vm.singleton::<Directory>().enter(kernel, stem);
    Ok(())
}

/// Gives a controlled model its controller, or another.
pub fn set_controller(vm: &mut Vm, kernel: Coupled<Model>, controller: Model) -> Result<()> {
    let mut members = kernel.children();
    members.truncate(member_count(kernel));
    if let Some(stem) = stem_of(kernel) {
        check_controllers_name(kernel, controller, stem, members.len())?;
    }
    let rule = add_controller(&mut members, kernel.rule()?.clone(), Some(controller));
    replace_members(vm, kernel, &members, rule)
}

fn add_controller(children: &mut Vec<Model>, mut rule: Rule<Symbol>, controller: Option<Model>) -> Rule<Symbol> {
    if let Some(controller) = controller {
        rule.topology = Topology::Controlled { controller: Some(children.len()) };
        children.push(controller);
    }
    rule
}

fn check_controllers_name(kernel: Coupled<Model>, controller: Model, stem: Symbol, count: usize) -> Result<()> {
    if ModelName::number_in(&controller.name().name(), stem).is_some_and(|number| number < count) {
        fail!(
            "the controller of {} and a member would both be named {}",
            kernel.model().brief_path(),
            controller.name()
        );
    }
    Ok(())
}

/// A controller is a child, but no member.
pub fn member_count(kernel: Coupled<Model>) -> usize {
    kernel.child_count() - usize::from(kernel.controller().is_some())
}

pub fn member(kernel: Coupled<Model>, number: usize) -> Option<Model> {
    kernel.member(number).filter(|&child| Some(child) != kernel.controller())
}

/// Gives a kernel model members that are numbered in order. Those that it had already keep their priority.
pub fn replace_members(vm: &mut Vm, kernel: Coupled<Model>, members: &[Model], rule: Rule<Symbol>) -> Result<()> {
    let (priority, was_empty) = (kernel.priority(), kernel.child_count() == 0);
    kernel.set_members(members, rule)?;
    if let Some(mut ranked) = priority {
        ranked.retain(|member| member.node.parent() == Some(kernel.model()));
        kernel.set_priority(&ranked)?;
    }
    if let Some(stem) = stem_of(kernel).filter(|_| was_empty) {
        vm.singleton::<Directory>().enter(kernel, stem);
        vm.send(kernel.model().into(), "rewire", &[])?;
    }
    Ok(())
}

/// Gives all other members the states and the elapsed times of this one.
pub fn spread_state(kernel: Coupled<Model>, source: Model) -> Result<()> {
    let elapsed = |model: &Model| model.initial_elapsed();
    let times: Vec<_> = preorder(source)?.iter().map(elapsed).collect();
    for member in kernel.children().into_iter().take(member_count(kernel)).filter(|&member| member != source) {
        member.copy_states_from(source)?;
        member.undo_starts_of(source)?;
        let differing = preorder(member)?.into_iter().zip(&times).filter(|&(model, &time)| elapsed(&model) != time);
        differing.for_each(|(model, &time)| model.extras().elapsed.set(time));
    }
    Ok(())
}

/// The init-cells of the kernel models among `models`, with all their components and init-cells.
pub fn within_init_cells(models: &[Model]) -> Vec<Model> {
    let mut pending: Vec<_> = models.iter().filter_map(|model| model.init_cell()).collect();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(model) = pending.pop() {
        if seen.insert(model) {
            found.push(model);
            pending.extend(Coupled::of(model).into_iter().flat_map(Coupled::children).chain(model.init_cell()));
        }
    }
    found
}

pub fn stem_of(kernel: Coupled<Model>) -> Option<Symbol> {
    member(kernel, 0).map(|first| first.lazy_name().stem)
}

/// The child of a digraph, or the member of a kernel model, that has this name.
pub fn child_named(coupled: Coupled<Model>, name: Symbol) -> Option<Model> {
    let controller = || coupled.controller().filter(|controller| controller.name() == name);
    coupled.child_named(name).or_else(|| member_of(coupled, name)).or_else(controller)
}

pub fn member_of(kernel: Coupled<Model>, name: Symbol) -> Option<Model> {
    member(kernel, ModelName::number_in(&name.name(), stem_of(kernel)?)?)
}

/// The kernel models whose members go by their bare names, the latest last.
#[derive(Default)]
struct Directory(RefCell<Vec<Coupled<Model>>>);

impl Directory {
    /// Lets go of those whose names are all taken over.
    fn enter(&self, kernel: Coupled<Model>, stem: Symbol) {
        let is_hidden = |old: Coupled<Model>| {
            stem_of(old).is_none_or(|own| own == stem && member_count(old) <= member_count(kernel))
        };
        self.0.borrow_mut().retain(|&old| !is_hidden(old));
        self.0.borrow_mut().push(kernel);
    }
}

impl Singleton for Directory {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.0.borrow().iter().map(|kernel| kernel.model()));
    }
}

/// The latest member of this name. While a kernel model's select function or topology runs, its own come first.
pub fn member_named(vm: &Vm, name: Symbol) -> Option<Model> {
    let running = activation::try_model().and_then(Coupled::of).filter(|coupled| coupled.rule().is_ok());
    let directory = vm.singleton::<Directory>();
    let kernels = directory.0.borrow();
    running.iter().chain(kernels.iter().rev()).find_map(|&kernel| member_of(kernel, name))
}

/// A member by its name, or its processor by `s:NAME` or `c:NAME`.
pub fn member_or_processor_named(vm: &mut Vm, name: Symbol) -> Result<Option<Value>> {
    if let Some(member) = member_named(vm, name) {
        return Ok(Some(member.into()));
    }
    let _pause = heap::pause();
    let with_prefix = |prefix, is_atomic| {
        let member = member_named(vm, Symbol::transient(name.name().strip_prefix(prefix)?))?;
        (member.node.is_atomic() == is_atomic).then_some(member)
    };
    let member = with_prefix("s:", true).or_else(|| with_prefix("c:", false));
    member.map(|member| vm.call_library("%processor-of", &[member.into()])).transpose()
}

pub fn forget_members(vm: &Vm, kernel: Coupled<Model>) {
    vm.singleton::<Directory>().0.borrow_mut().retain(|&other| other != kernel);
}
