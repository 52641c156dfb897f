//! Finds or makes a model for each one in a file. No model that exists is changed.

use std::collections::VecDeque;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::file::{Entry, File};
use super::kinds::Definition;
use super::origins::{class_named, instance_of, likeness, model_named, variable_value};
use crate::bridge::isomorphism::{Comparison, Traits};
use crate::bridge::model::rule::{Bounds, Point};
use crate::bridge::model::{Model, ModelName, kernel};
use crate::engine::{Cells, Coupled, Rule, Topology, preorder};
use crate::scheme::data::{Error, Result, Symbol, fail};

#[derive(Default)]
pub struct Pairing {
    /// By their numbers in the file.
    pub models: Vec<Model>,
    /// The numbers of those that are made anew for a network.
    pub made: Vec<usize>,
    /// The kernel models that are to get other members, with the rule that places them.
    pub rules: Vec<(usize, Rule<Symbol>)>,
}

struct Pairer<'a, 'vm> {
    comparison: &'a mut Comparison<'vm>,
    file: &'a File,
    pairing: Pairing,
    found: Vec<Option<Model>>,
    taken: FxHashSet<Model>,
    /// Paired, unlike their children.
    open: Vec<usize>,
    /// Not in their own network, and looked for elsewhere once all others have been served.
    unmatched: VecDeque<usize>,
    /// The models within the target that an executive may move, by name.
    movable: FxHashMap<Symbol, Vec<Model>>,
    /// All within the target, and above it. It is empty unless there are models to look for elsewhere.
    present: FxHashSet<Model>,
    /// The kinds and definitions of atomic models that have been found to fit.
    fitting: FxHashSet<(usize, Definition)>,
}

pub fn pair(comparison: &mut Comparison, file: &File, target: Model) -> Result<Pairing> {
    let mut within = preorder(target)?;
    let mut movable = FxHashMap::<_, Vec<_>>::default();
    for network in within.iter().filter(|model| model.is_network()).filter_map(|&model| Coupled::of(model)) {
        network.children().into_iter().skip(1).for_each(|child| movable.entry(child.name()).or_default().push(child));
    }
    let init_cells: FxHashSet<_> = file.entries().filter_map(Entry::init_cell).collect();
    let unmatched: VecDeque<_> = file.tops.iter().skip(1).copied().filter(|top| !init_cells.contains(top)).collect();
    let may_search = !unmatched.is_empty() || file.entries().any(|entry| *entry.traits() == Traits::Network);
    within.extend(target.ancestry());
    let present = within.into_iter().filter(|_| may_search).collect();
    let count = file.entries().len();
    let (found, taken) = (vec![None; count], FxHashSet::with_capacity_and_hasher(count, FxBuildHasher));
    let (pairing, open, fitting) = Default::default();
    let mut pairer = Pairer { comparison, file, pairing, found, taken, open, unmatched, movable, present, fitting };
    pairer.place_or_fail(0, target)?;
    loop {
        if let Some(number) = pairer.open.pop() {
            pairer.pair_children(number)?;
        } else if let Some(number) = pairer.unmatched.pop_front() {
            pairer.find_elsewhere(number)?;
        } else {
            drop(pairer.taken);
            let models = pairer.found.into_iter().collect::<Option<_>>();
            return Ok(Pairing { models: models.ok_or_else(|| Error::new("a model has no place"))?, ..pairer.pairing });
        }
    }
}

impl<'a> Pairer<'a, '_> {
    fn entry(&self, number: usize) -> Entry<'a> {
        self.file.entry(number)
    }

    fn place(&mut self, number: usize, model: Model) -> Result<()> {
        if !self.taken.insert(model) {
            fail!("{} would have to stand for two saved models", model.brief_path());
        }
        self.found[number] = Some(model);
        self.open.extend((!model.node.is_atomic()).then_some(number));
        Ok(())
    }

    /// Places a model that has to fit.
    fn place_or_fail(&mut self, number: usize, model: Model) -> Result<()> {
        let entry = self.entry(number);
        let key = Definition::of(model).map(|definition| (entry.kind, definition));
        if key.as_ref().is_none_or(|key| !self.fitting.contains(key)) {
            if !self.comparison.are_isomorphic(entry.stand_in(), model)? {
                let paths = [format!("the saved {}", entry.name), model.brief_path()];
                return Err(Error::new(self.comparison.difference_between([entry.stand_in(), model], paths)?));
            }
            self.fitting.extend(key);
        }
        self.place(number, model)
    }

    /// Places a model if it is free and fits. Returns whether it did.
    fn try_to_place(&mut self, number: usize, model: Model) -> Result<bool> {
        let (stand_in, fields) = (self.entry(number).stand_in(), self.entry(number).fields);
        let fits = !self.taken.contains(&model) && self.comparison.are_isomorphic(stand_in, model)?;
        // A newcomer may have taken the name of a model whose functions differ only in what they have captured.
        let origin = fields.optional("copy-of")?.and_then(|name| model_named(self.comparison.vm, name));
        let is_other_model =
            fields.get("made-in-run").is_some() && origin.is_some_and(|it| likeness(it) != likeness(model));
        if fits && !is_other_model {
            self.place(number, model)?;
        }
        Ok(fits && !is_other_model)
    }

    fn pair_children(&mut self, number: usize) -> Result<()> {
        let entry = self.entry(number);
        let Some((saved, own)) = Coupled::of(entry.stand_in()).zip(self.found[number].and_then(Coupled::of)) else {
            return Ok(());
        };
        match entry.traits() {
            Traits::Kernel { .. } => self.pair_members(number, own),
            Traits::Network => self.pair_network_models(entry, own),
            _ => {
                let pairs = self.comparison.paired_children(saved, own)?;
                entry.children().iter().zip(pairs).try_for_each(|(&child, (_, model))| self.place(child, model))
            }
        }
    }

    /// By name. Those that the saved network started with may also be paired in order, with others' names.
    fn pair_network_models(&mut self, entry: Entry, network: Coupled<Model>) -> Result<()> {
        let Some((executive, (&first, components))) = network.first_child().zip(entry.children().split_first()) else {
            return Ok(());
        };
        self.place(first, executive)?;
        let names: FxHashSet<_> = components.iter().map(|&child| self.entry(child).name.symbol()).collect();
        if names.contains(&executive.name()) {
            fail!("the saved {} has a model with the name of the executive {}", entry.name, executive.brief_path());
        }
        let mut renamed = FxHashMap::<_, Vec<_>>::default();
        for &model in network.children()[1..].iter().rev() {
            if !names.contains(&model.name()) && !model.has_joined() && !self.taken.contains(&model) {
                renamed.entry(self.comparison.type_of(model)?).or_default().push(model);
            }
        }
        for &child in components {
            let saved = self.entry(child);
            let namesake = network.child_named(saved.name.symbol());
            if namesake.map_or(Ok(false), |model| self.try_to_place(child, model))? {
                continue;
            }
            let is_initial = saved.fields.get("generation").is_none();
            match renamed.get_mut(&self.comparison.type_of(saved.stand_in())?).filter(|_| is_initial).and_then(Vec::pop)
            {
                Some(model) => self.place(child, model)?,
                None => self.unmatched.push_back(child),
            }
        }
        Ok(())
    }

    /// The model that the same variable holds, a namesake from another network, or else a new one.
    fn find_elsewhere(&mut self, number: usize) -> Result<()> {
        let (name, fields) = (self.entry(number).name.lasting_symbol(), self.entry(number).fields);
        let held = fields.optional("variable")?.and_then(|it| variable_value(self.comparison.vm, it)?.to().ok());
        let namesakes = self.movable.entry(name).or_default();
        namesakes.retain(|model| !self.taken.contains(model));
        let namesakes = namesakes.clone();
        let is_free = |model: &Model| match model.node.parent() {
            _ if self.present.contains(model) => namesakes.contains(model),
            Some(parent) => !parent.is_network() && model.node.run().is_none(),
            None => true,
        };
        let held = held.filter(|model: &Model| model.name() == name).filter(is_free);
        for model in held.into_iter().chain(namesakes) {
            if self.try_to_place(number, model)? {
                return Ok(());
            }
        }
        let vm = &mut *self.comparison.vm;
        let model = match (fields.optional::<Symbol>("copy-of")?, fields.optional("instance-of")?) {
            (Some(origin), _) => match model_named(vm, origin) {
                Some(original) => original.copy(vm, name.into())?,
                None => fail!("the saved {name} is a copy of {origin}, but there is no model of that name"),
            },
            (_, Some(class)) => {
                let class = class_named(vm, class)?;
                instance_of(vm, class, name)?
            }
            _ => fail!("there is no model like the saved {name}, and none to copy it from"),
        };
        self.pairing.made.push(number);
        self.place_or_fail(number, model)
    }

    fn pair_members(&mut self, number: usize, kernel: Coupled<Model>) -> Result<()> {
        let (entry, path) = (self.entry(number), || kernel.model().brief_path());
        let (count, own_count, old_rule) = (entry.children().len(), kernel.child_count(), kernel.rule()?.clone());
        let mut rule = old_rule.clone();
        if let Topology::Cellular(space) = &mut rule.topology {
            let bounds = entry.fields.form("box").filter(|axes| axes.split().is_some());
            let in_box = bounds.map_or(Ok(Cells::default()), |axes| axes.to::<Bounds>()?.cells())?;
            if own_count > 0 && !space.variable && in_box.bounds() != space.cells.bounds() {
                fail!("the cells of the saved {} fill another box than those of {}", entry.name, path());
            }
            let outside: Vec<_> = entry.fields.list("cells")?.into_iter().map(|Point(position)| position).collect();
            space.cells = in_box.with(&outside)?;
        } else if matches!(rule.topology, Topology::Controlled { .. }) && own_count != count {
            fail!("the number of children is {count} in the saved {}, but {own_count} in {}", entry.name, path());
        } else if own_count > 0 && own_count != count {
            fail!("the number of members is {count} in the saved {}, but {own_count} in {}", entry.name, path());
        }
        kernel.check_rule(&rule, count)?;

        let (is_as_it_is, init_cell) = (own_count == count && rule == old_rule, kernel.model().init_cell());
        let stem = kernel::stem_of(kernel).or(entry.fields.optional("stem")?);
        for (index, &child) in entry.children().iter().enumerate() {
            let kept = kernel.member(index).filter(|_| is_as_it_is || old_rule.position(index) == rule.position(index));
            let member = match (kept, init_cell.zip(stem)) {
                (Some(member), _) => member,
                (_, Some((cell, stem))) => cell.copy(self.comparison.vm, ModelName::numbered(stem, index))?,
                _ => fail!("{} has no init-cell to make its members from", path()),
            };
            self.place_or_fail(child, member)?;
        }
        self.pairing.rules.extend((!is_as_it_is).then_some((number, rule)));
        match entry.init_cell().zip(init_cell).filter(|&(saved, _)| self.found[saved].is_none()) {
            Some((saved, cell)) => {
                // It is known to fit, but its components can be paired only after they have been compared.
                let copy = cell.copy(self.comparison.vm, cell.lazy_name())?;
                self.place_or_fail(saved, copy)
            }
            None => Ok(()),
        }
    }
}
