//! Writes a file of saved states.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::forms::{field, written};
use super::origins::{Origin, Origins, variables_by_value};
use super::resumption::{Resumption, SavedRun};
use super::run::write_run;
use super::write_values::{self, Named, ValueWriter};
use super::{HEADING, VERSION, kinds};
use crate::bridge::isomorphism::{Comparison, Traits};
use crate::bridge::model::{Function, Model, kernel, time};
use crate::bridge::units::InstanceObject;
use crate::engine::{Coupled, Status, Timing, Topology, preorder};
use crate::scheme::code::Closure;
use crate::scheme::data::{Error, Result, Symbol, Value, fail, heap, list, printer};
use crate::scheme::program::files;
use crate::scheme::vm::Vm;

pub fn save(vm: &mut Vm, top: Model, file: &str) -> Result<()> {
    if let Some(root) = top.node.run() {
        match root.status() {
            Status::Stepping => fail!("{} is in the middle of a step: save it between steps", top.brief_path()),
            Status::Broken => fail!("the run of {} was broken off in the middle of a step", top.brief_path()),
            _ => root.update_schedule(vm)?,
        }
    }
    let _pause = heap::pause();
    vm.compute_all_deferred()?;
    let resumption = top.ancestry().filter_map(Resumption::of).last();
    let run = top.node.run().map(|root| SavedRun::of(vm, root)).or_else(|| Some(resumption?.run.clone()));
    let mut values = ValueWriter::default();
    values.variables = variables_by_value(vm);
    values.awaiting_root = resumption.iter().flat_map(|it| &it.root_fields).map(|&(it, at)| (it.into(), at)).collect();
    let (models, init_cells, is_init_cell, kinds, origins) = Default::default();
    let comparison = Comparison::for_resuming(vm, FxHashMap::default());
    let mut saver = Saver { comparison, models, init_cells, is_init_cell, kinds, origins, values, resumption };
    saver.gather(top)?;

    let mut lines = String::new();
    (0..saver.models.len()).try_for_each(|number| saver.write_model(&mut lines, number))?;
    saver.values.write_objects(&mut lines);
    let mut text = format!("({HEADING} {VERSION})\n");
    run.inspect(|run| write_run(&mut text, run));
    for (number, traits) in saver.kinds.iter().enumerate() {
        text += &format!("(kind {number} ");
        kinds::write(&mut text, traits);
        text += ")\n";
    }
    text.extend([&lines, "(end)\n"]);
    files::write_atomically(&files::destination(file)?, text.as_bytes())
}

/// Those that hold a procedure are part of the model's definition, like its functions.
fn slots(model: Model) -> Named {
    let mut slots = write_values::slots(&model.behaviour().instance);
    slots.retain(|(_, value)| !value.is_procedure());
    slots
}

/// Whether the variable holds a procedure that no run has put there, so that a model which is defined alike has it too.
fn is_own_procedure(model: Model, variable: Symbol, value: Value) -> bool {
    let at_start = || model.node.run().and_then(|root| root.value_at_start(model, variable));
    value.is::<Closure>() && at_start().is_none_or(|at_start| at_start == value)
}

fn state(model: Model) -> Named {
    model.present_state().map(|state| write_values::fields(state.0)).unwrap_or_default()
}

struct Saver<'vm> {
    comparison: Comparison<'vm>,
    /// One tree after another, each in preorder, and each model with the number of its parent.
    models: IndexMap<Model, Option<usize>, FxBuildHasher>,
    /// The numbers of the kernel models and of their init-cells.
    init_cells: FxHashMap<usize, usize>,
    is_init_cell: FxHashSet<usize>,
    kinds: IndexSet<Traits, FxBuildHasher>,
    origins: Option<Origins>,
    values: ValueWriter,
    resumption: Option<&'static Resumption>,
}

impl Saver<'_> {
    fn number(&self, model: Model) -> usize {
        self.models.get_index_of(&model).expect("it has been gathered")
    }

    /// Numbers the models within `top`, and the init-cells and the models in no run that belong with them.
    fn gather(&mut self, top: Model) -> Result<()> {
        self.add_tree(top)?;
        let mut removed: Vec<_> =
            self.values.variables.iter().filter_map(|(it, &name)| Some((name, it.to().ok()?))).collect();
        removed.retain(|&(_, model): &(_, Model)| model.node.parent().is_none() && model.node.run().is_none());
        removed.sort_by_key(|(name, _)| name.name());
        for (_, model) in removed {
            if self.network_left(model).is_some() {
                self.add_tree(model)?;
            }
        }
        for number in 0.. {
            let Some((&model, _)) = self.models.get_index(number) else { break };
            self.add_init_cell(number, model)?;
            for (name, value) in state(model).into_iter().chain(slots(model)) {
                if is_own_procedure(model, name, value) {
                    let digest = self.comparison.digest(value)?;
                    self.values.references.insert(value, format!("(own-procedure {digest})"));
                    continue;
                }
                if let Some(instance) = value.get::<InstanceObject>() {
                    let refusal = |error| Error::new(format!("cannot save {}: {error:#}", model.brief_path()));
                    self.values.references.insert(value, written(instance.portable().map_err(refusal)?.to_string()));
                    continue;
                }
                let refusal = |part: Value, why: &str| {
                    let (path, part) = (model.brief_path(), printer::brief(part));
                    Error::new(format!("the variable {name} of {path} holds {part}, which {why}"))
                };
                for other in self.values.survey(value).map_err(|part| refusal(part, "cannot be saved"))? {
                    let unnamed = || refusal(other.into(), "lies outside the saved model, and no name leads to");
                    let reference = self.reference(other)?.ok_or_else(unnamed)?;
                    self.values.references.insert(other.into(), reference);
                }
            }
        }
        Ok(())
    }

    /// Does nothing if part of the tree is there already.
    fn add_tree(&mut self, top: Model) -> Result<()> {
        let tree = preorder(top)?;
        if tree.iter().all(|model| !self.models.contains_key(model)) {
            let first = self.models.len();
            self.models.extend(tree.iter().map(|&model| (model, None)));
            for (number, coupled) in (first..).zip(tree).filter_map(|(number, it)| Some((number, Coupled::of(it)?))) {
                coupled.children().into_iter().for_each(|child| self.models[&child] = Some(number));
            }
        }
        Ok(())
    }

    /// An init-cell always comes after its kernel model, which shows a reader that none lies within itself.
    fn add_init_cell(&mut self, number: usize, kernel: Model) -> Result<()> {
        let Some(mut cell) = kernel.init_cell() else { return Ok(()) };
        if self.models.get_index_of(&cell).is_some_and(|earlier| earlier < number) {
            cell = cell.copy(self.comparison.vm, cell.lazy_name())?;
        }
        if !self.models.contains_key(&cell) {
            self.add_tree(cell)?;
        }
        let shared = || Error::new(format!("the init-cell of {} is part of another model", kernel.brief_path()));
        let found = self.models.get_full(&cell).filter(|(.., parent)| parent.is_none()).ok_or_else(shared)?;
        self.init_cells.insert(number, found.0);
        self.is_init_cell.insert(found.0);
        Ok(())
    }

    fn network_left(&self, model: Model) -> Option<usize> {
        self.models.get_index_of(&model.note("left")?.to::<Model>().ok()?)
    }

    /// A model in transit is saved along. One that belongs elsewhere is only named.
    fn reference(&mut self, model: Model) -> Result<Option<String>> {
        if !self.models.contains_key(&model) {
            let path = Value::from(model.path());
            let is_named = self.comparison.vm.call_library("name->entity", &[path])? == model.into();
            let top = model.ancestry().last().unwrap_or(model);
            if top.node.run().is_none() && (top == model || top.is_made_in_run() || !is_named) {
                self.add_tree(top)?;
            }
            if !self.models.contains_key(&model) {
                return Ok(is_named.then(|| format!("(named {})", written(path))));
            }
        }
        Ok(Some(format!("(model {})", self.number(model))))
    }

    fn write_model(&mut self, text: &mut String, number: usize) -> Result<()> {
        let (&model, &parent) = self.models.get_index(number).expect("a model's number");
        let traits = self.comparison.traits(model)?;
        *text += &format!("(model {number} {}", written(model.name()));
        field(text, "kind", [self.kinds.insert_full(traits).0]);
        parent.inspect(|&parent| field(text, "parent", [parent]));
        for (name, values) in [("state", state(model)), ("slots", slots(model))] {
            if !values.is_empty() {
                text.extend([" (", name]);
                self.values.write_named(text, values, 0);
                text.push(')');
            }
        }
        match Coupled::of(model) {
            None => self.write_timing(text, model),
            Some(kernel) if kernel.rule().is_ok() => self.write_members(text, number, kernel)?,
            Some(digraph) => self.write_links(text, digraph)?,
        }
        write_stream(text, model, number == 0);
        let network = parent.and_then(|parent| Coupled::of(*self.models.get_index(parent)?.0));
        let is_in_network = network.is_some_and(|it| it.model().is_network() && it.first_child() != Some(model));
        let is_loose = parent.is_none() && number > 0 && !self.is_init_cell.contains(&number);
        if is_in_network || is_loose {
            self.write_origin(text, model, is_loose)?;
        }
        text.push_str(")\n");
        Ok(())
    }

    fn write_timing(&self, text: &mut String, model: Model) {
        let resumed = || self.resumption?.timings.get(&model).copied();
        let elapsed = Timing::Elapsed(model.initial_elapsed());
        match model.node.run().map(|_| model.node.timing()).or_else(resumed).unwrap_or(elapsed) {
            Timing::Saved { last, advance, next } => field(text, "times", [last, advance, next].map(time::to_string)),
            Timing::Elapsed(0.0) => {}
            Timing::Elapsed(elapsed) => field(text, "elapsed", [time::to_string(elapsed)]),
        }
    }

    fn write_members(&self, text: &mut String, number: usize, kernel: Coupled<Model>) -> Result<()> {
        self.init_cells.get(&number).inspect(|cell| field(text, "init-cell", [cell]));
        if let Some(stem) = kernel::stem_of(kernel) {
            field(text, "stem", [written(stem)]);
            let alias = kernel.model().existing_extras().and_then(|extras| extras.aliases.get().stem);
            alias.inspect(|&alias| field(text, "stream-stem", [written(alias)]));
        }
        if let Topology::Cellular(space) = &kernel.rule()?.topology {
            field(text, "box", space.cells.bounds().into_iter().map(|(low, high)| format!("({low} {high})")));
            field(text, "cells", space.cells.outside_box().map(|position| written(list(position.iter().copied()))));
        }
        Ok(())
    }

    fn write_links(&mut self, text: &mut String, coupled: Coupled<Model>) -> Result<()> {
        let end = |model, port| format!("{} {}", self.number(model), written(port));
        let links = coupled.couplings().into_iter();
        field(text, "links", links.map(|it| format!("({} {})", end(it.source, it.from), end(it.dest, it.to))));
        let network = coupled.model();
        if !network.is_network() {
            return Ok(());
        }
        coupled.priority().inspect(|ranked| field(text, "priority", ranked.iter().map(|&child| self.number(child))));
        if let Some(select) = network.function(Function::Select) {
            field(text, "select", [self.comparison.digest(select)?]);
            match self.values.variables.get(&select) {
                Some(&name) => field(text, "select-variable", [written(name)]),
                None if network.property("select-from-run") == Some(select) => fail!(
                    "the select function of {} was set in the run, and cannot be saved unless a variable holds it",
                    network.brief_path()
                ),
                None => {}
            }
        }
        for side in ["inports", "outports"] {
            let declarations = self.comparison.vm.send(network.into(), &format!("get-{side}"), &[])?;
            declarations.to_vec().inspect(|ports| field(text, side, ports.iter().map(|&port| written(port))));
        }
        Ok(())
    }

    fn write_origin(&mut self, text: &mut String, model: Model, is_loose: bool) -> Result<()> {
        let variables = &self.values.variables;
        variables.get(&model.into()).inspect(|&&name| field(text, "variable", [written(name)]));
        let origins = self.origins.get_or_insert_with(|| Origins::new(self.comparison.vm, variables));
        match origins.find(&mut self.comparison, model)? {
            Some(Origin::Model(name)) => field(text, "copy-of", [written(name)]),
            Some(Origin::Class(name)) => field(text, "instance-of", [written(name)]),
            None if model.is_made_in_run() => fail!(
                "{} was made during the run, and is no copy of a named model or of a class, so it cannot be saved",
                model.brief_path()
            ),
            None => {}
        }
        if model.is_made_in_run() {
            text.push_str(" (made-in-run)");
        }
        self.network_left(model).filter(|_| is_loose).inspect(|&network| field(text, "left", [network]));
        Ok(())
    }
}

fn write_stream(text: &mut String, model: Model, is_top: bool) {
    let stream_name = if is_top { model.stream_path() } else { model.stream_name().to_string() };
    if stream_name != model.lazy_name().to_string() {
        field(text, "stream-name", [written(stream_name)]);
    }
    let Some(extras) = model.existing_extras() else { return };
    extras.stream.get().inspect(|&stream| field(text, "stream", [written(stream)]));
    if model.has_joined() {
        field(text, "generation", [extras.generation.get()]);
        field(text, "join-time", [time::to_string(extras.join_time.get())]);
    }
}
