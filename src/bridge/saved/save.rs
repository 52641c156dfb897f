//! Writes a file of saved states.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::forms::{field, is_spelled_alike, push, push_atom, push_name, written};
use super::kinds::Definition;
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

const PIECE_BYTES: usize = 64 << 10;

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
    let (models, init_cells, is_init_cell, kinds, kind_numbers, origins) = Default::default();
    let comparison = Comparison::for_resuming(vm, FxHashMap::default());
    let mut saver =
        Saver { comparison, models, init_cells, is_init_cell, kinds, kind_numbers, origins, values, resumption };
    saver.gather(top)?;
    saver.find_kinds()?;
    files::write_in_pieces(&files::destination(file)?, |write| saver.write(run.as_ref(), write))
}

/// Those that hold a procedure are part of the model's definition, like its functions.
fn slots(model: Model) -> Named {
    let mut slots = model.slots().map(|_| write_values::slots(&model.behaviour().instance)).unwrap_or_default();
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
    /// By the numbers of the models.
    kind_numbers: Vec<u32>,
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
            // An init-cell or two may follow, and must not make the table double.
            self.models.reserve(tree.len() + tree.len() / 64);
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

    fn find_kinds(&mut self) -> Result<()> {
        let mut known = FxHashMap::default();
        for &model in self.models.keys() {
            let definition = Definition::of(model);
            let kind = match definition.as_ref().and_then(|definition| known.get(definition)) {
                Some(&kind) => kind,
                None => {
                    let kind = self.kinds.insert_full(self.comparison.traits(model)?).0 as u32;
                    known.extend(definition.map(|definition| (definition, kind)));
                    kind
                }
            };
            self.kind_numbers.push(kind);
        }
        Ok(())
    }

    fn write(&mut self, run: Option<&SavedRun>, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut text = format!("({HEADING} {VERSION})\n");
        run.inspect(|run| write_run(&mut text, run));
        for (number, traits) in self.kinds.iter().enumerate() {
            push(&mut text, format_args!("(kind {number} "));
            kinds::write(&mut text, traits);
            text += ")\n";
        }
        for number in 0usize.. {
            match number.checked_sub(self.models.len()) {
                None => self.write_model(&mut text, number)?,
                Some(object) if self.values.write_apart(&mut text, object) => {}
                Some(_) => break,
            }
            if text.len() >= PIECE_BYTES {
                write(text.as_bytes())?;
                text.clear();
            }
        }
        write((text + "(end)\n").as_bytes())
    }

    fn write_model(&mut self, text: &mut String, number: usize) -> Result<()> {
        let (&model, &parent) = self.models.get_index(number).expect("a model's number");
        push(text, format_args!("(model {number} "));
        push_name(text, model.lazy_name());
        field(text, "kind", [self.kind_numbers[number]]);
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
        let network = parent.filter(|&parent| self.kinds[self.kind_numbers[parent] as usize] == Traits::Network);
        let network = network.and_then(|number| Coupled::of(*self.models.get_index(number)?.0));
        let is_in_network = network.is_some_and(|network| network.first_child() != Some(model));
        let is_loose = parent.is_none() && number > 0 && !self.is_init_cell.contains(&number);
        if is_in_network || is_loose {
            self.write_origin(text, model, is_loose)?;
        }
        text.push_str(")\n");
        Ok(())
    }

    fn write_timing(&self, text: &mut String, model: Model) {
        let resumed = || self.resumption?.timings.borrow().get(&model).copied();
        let elapsed = Timing::Elapsed(model.initial_elapsed());
        match model.node.run().map(|_| model.node.timing()).or_else(resumed).unwrap_or(elapsed) {
            Timing::Saved { last, advance, next } => {
                *text += " (times";
                for time in [last, advance, next] {
                    text.push(' ');
                    push_atom(text, time::to_value(time));
                }
                text.push(')');
            }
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
    let stream_name = if is_top { Symbol::transient(&model.stream_path()).into() } else { model.stream_name() };
    if !is_spelled_alike(stream_name, model.lazy_name()) {
        field(text, "stream-name", [written(stream_name.to_string())]);
    }
    let Some(extras) = model.existing_extras() else { return };
    extras.stream.get().inspect(|&stream| field(text, "stream", [written(stream)]));
    if model.has_joined() {
        field(text, "generation", [extras.generation.get()]);
        field(text, "join-time", [time::to_string(extras.join_time.get())]);
    }
}
