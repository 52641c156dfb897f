//! Whether models are isomorphic, and under what correspondence.
//!
//! From the bottom up, each model gets a *type*: a number that it shares with exactly those that are isomorphic to it.
//! A digraph is then a graph whose vertices are coloured by the types of its children.

mod explain;
mod ready;
mod search;
mod traits;

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use self::search::{Edge, GaveUp, Graph, Search};
use self::traits::Sources;
pub use self::traits::{SETTINGS, TOPOLOGY_METHODS, Texts, Traits, atomic_texts};
use crate::bridge::model::{Model, kernel};
use crate::engine::{Coupled, Coupling};
use crate::scheme::data::{Error, Result, Symbol, Value};
use crate::scheme::vm::Vm;

pub type Type = u32;

/// Numbers things in the order in which they are met.
fn number<K: Hash + Eq>(numbers: &mut FxHashMap<K, u32>, key: K) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert(next)
}

/// What is known of the models met so far. It must not be kept across a collection.
pub struct Comparison<'vm> {
    pub vm: &'vm mut Vm,
    /// While states are saved or resumed: the traits of the models that only stand in for those of a file.
    stand_ins: Option<FxHashMap<Model, &'vm Traits>>,
    /// If the couplings of lost jobs do not count: the models met so far that are ready ones, or have one within.
    with_ready_models: Option<FxHashSet<Model>>,
    sources: Sources,
    search: Search,
    types: FxHashMap<Model, Type>,
    /// A type is what shows without a search, and a number among the digraphs that are alike in that.
    type_numbers: FxHashMap<(Outline, usize), Type>,
    variants: FxHashMap<Outline, Vec<Graph>>,
    labels: FxHashMap<(Symbol, Symbol), u32>,
}

/// The traits of a model, with the types of its init-cell and controller, or the fingerprint of its graph.
type Outline = (Traits, Option<u64>);

/// The children of a digraph. Members of a kernel model do not count, as its init-cell stands for them, but a
/// controller does.
fn parts(model: Model) -> Vec<Model> {
    match Coupled::of(model) {
        Some(digraph) if digraph.rule().is_err() => digraph.children(),
        coupled => model.init_cell().into_iter().chain(coupled.and_then(Coupled::controller)).collect(),
    }
}

fn gave_up(model: Model) -> Error {
    Error::new(format!(
        "the search for a correspondence of the components of {} reached its limit, so isomorphism is undecided",
        model.brief_path()
    ))
}

impl<'vm> Comparison<'vm> {
    pub fn new(vm: &'vm mut Vm) -> Self {
        let (sources, types, type_numbers, variants, labels) = Default::default();
        let (stand_ins, with_ready_models, search) = (None, None, Search::new());
        Comparison { vm, stand_ins, with_ready_models, sources, search, types, type_numbers, variants, labels }
    }

    /// Compares networks by their executives alone, since the rest of their structure is state.
    pub fn for_resuming(vm: &'vm mut Vm, stand_ins: FxHashMap<Model, &'vm Traits>) -> Self {
        Comparison { stand_ins: Some(stand_ins), ..Comparison::new(vm) }
    }

    /// The same, but passes over the couplings at the port `lost` of ready models, and of the models around them.
    pub fn ignoring_losses(self) -> Self {
        Comparison {
            stand_ins: self.stand_ins,
            with_ready_models: Some(FxHashSet::default()),
            ..Comparison::new(self.vm)
        }
    }

    /// Those that count.
    fn couplings(&self, digraph: Model) -> Vec<Coupling<Model, Symbol>> {
        let counted = Coupled::of(digraph).filter(|_| !self.counts_executive_only(digraph));
        let mut couplings = counted.map(Coupled::couplings).unwrap_or_default();
        if let Some(with_ready_models) = &self.with_ready_models {
            let lost = Symbol::new("lost");
            let is_for_losses = |model, port| port == lost && with_ready_models.contains(&model);
            couplings.retain(|it| !is_for_losses(it.source, it.from) && !is_for_losses(it.dest, it.to));
        }
        couplings
    }

    fn counts_executive_only(&self, model: Model) -> bool {
        let is_network = |stand_ins: &FxHashMap<_, &Traits>| match stand_ins.get(&model) {
            Some(&traits) => *traits == Traits::Network,
            None => model.is_network(),
        };
        !model.node.is_atomic() && self.stand_ins.as_ref().is_some_and(is_network)
    }

    fn parts(&self, model: Model) -> Vec<Model> {
        match Coupled::of(model).filter(|_| self.counts_executive_only(model)) {
            Some(network) => network.first_child().into_iter().collect(),
            // A saved controller is compared when it is paired, like the members.
            None if self.stand_ins.is_some() && model.init_cell().is_some() => model.init_cell().into_iter().collect(),
            None => parts(model),
        }
    }

    /// Of its source text.
    pub fn digest(&mut self, procedure: Value) -> Result<u64> {
        self.sources.of_procedure(procedure)
    }

    pub fn are_isomorphic(&mut self, a: Model, b: Model) -> Result<bool> {
        Ok(self.type_of(a)? == self.type_of(b)?)
    }

    /// Whether the children, or the init-cells, can be paired so that each pair is isomorphic.
    pub fn have_isomorphic_components(&mut self, a: Model, b: Model) -> Result<bool> {
        let is_same_kind = self.traits(a)?.kind() == self.traits(b)?.kind();
        Ok(is_same_kind && self.sorted_types(a)? == self.sorted_types(b)?)
    }

    /// Whether the couplings agree, under a pairing of isomorphic components if there is one, else under any pairing.
    pub fn have_isomorphic_coupling(&mut self, a: Model, b: Model) -> Result<bool> {
        let traits = self.traits(a)?;
        if traits != self.traits(b)? || !traits.is_digraph() {
            return Ok(traits == self.traits(b)?);
        } else if self.have_isomorphic_components(a, b)? {
            return self.are_isomorphic(a, b);
        }
        let (ours, theirs) = (self.graph(a, |_, _| 0)?, self.graph(b, |_, _| 0)?);
        Ok(self.search.matching(&ours, &theirs).map_err(|GaveUp| gave_up(a))?.is_some())
    }

    /// Each model within `a`, in preorder, with its counterpart within `b`. Members of kernel models are paired by
    /// position, or else by number; one that has no counterpart is left out.
    pub fn correspondence(&mut self, a: Model, b: Model) -> Result<Option<Vec<(Model, Model)>>> {
        if !self.are_isomorphic(a, b)? {
            return Ok(None);
        }
        let (mut pairs, mut pending) = (Vec::new(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            pairs.push((a, b));
            if let Some((ours, theirs)) = Coupled::of(a).zip(Coupled::of(b))
                && self.are_isomorphic(a, b)?
            {
                pending.extend(self.paired_children(ours, theirs)?.into_iter().rev());
            }
        }
        Ok(Some(pairs))
    }

    pub fn paired_children(&mut self, a: Coupled<Model>, b: Coupled<Model>) -> Result<Vec<(Model, Model)>> {
        if a.rule().is_ok() {
            let counterpart = |(number, member)| match a.position_of(member).ok()? {
                Some(position) => Some((member, b.cell_at(&position).ok()??)),
                None if Some(member) == a.controller() => Some((member, b.controller()?)),
                None => Some((member, kernel::member(b, number)?)),
            };
            return Ok(a.children().into_iter().enumerate().filter_map(counterpart).collect());
        }
        let (ours, theirs) = (self.typed_graph(a.model())?, self.typed_graph(b.model())?);
        let matching = self.search.matching(&ours, &theirs).map_err(|GaveUp| gave_up(a.model()))?;
        let partners = b.children();
        let pairs = a.children().into_iter().zip(matching.unwrap_or_default());
        Ok(pairs.map(|(child, partner)| (child, partners[partner as usize])).collect())
    }

    pub fn traits(&mut self, model: Model) -> Result<Traits> {
        match self.stand_ins.as_ref().and_then(|stand_ins| stand_ins.get(&model)) {
            Some(&traits) => Ok(traits.clone()),
            None => Traits::of(self.vm, &mut self.sources, model),
        }
    }

    fn sorted_types(&mut self, model: Model) -> Result<Vec<Type>> {
        let mut types = parts(model).into_iter().map(|part| self.type_of(part)).collect::<Result<Vec<_>>>()?;
        types.sort_unstable();
        Ok(types)
    }

    pub fn type_of(&mut self, top: Model) -> Result<Type> {
        let mut pending = vec![(top, false)];
        while let Some((model, has_typed_parts)) = pending.pop() {
            if has_typed_parts {
                let found = self.classify(model)?;
                self.types.insert(model, found);
            } else if !self.types.contains_key(&model) {
                pending.push((model, true));
                pending.extend(self.parts(model).into_iter().map(|part| (part, false)));
            }
        }
        Ok(self.types[&top])
    }

    fn classify(&mut self, model: Model) -> Result<Type> {
        let traits = self.traits(model)?;
        if let Some(known) = &mut self.with_ready_models
            && (traits.is_ready() || parts(model).iter().any(|part| known.contains(part)))
        {
            known.insert(model);
        }
        if !traits.is_digraph() {
            let types = self.parts(model).into_iter().map(|part| u64::from(self.types[&part]) + 1);
            let both_types = types.reduce(|cell, controller| cell << Type::BITS | controller);
            return Ok(number(&mut self.type_numbers, ((traits, both_types), 0)));
        }
        let graph = self.typed_graph(model)?;
        let outline = (traits, Some(graph.fingerprint()));
        let variants = self.variants.entry(outline.clone()).or_default();
        let mut variant = variants.iter().position(|known| known.matches_in_order(&graph));
        for (index, known) in variants.iter().enumerate() {
            if variant.is_none() && self.search.matching(known, &graph).map_err(|GaveUp| gave_up(model))?.is_some() {
                variant = Some(index);
            }
        }
        let variant = variant.unwrap_or_else(|| {
            variants.push(graph);
            variants.len() - 1
        });
        Ok(number(&mut self.type_numbers, (outline, variant)))
    }

    fn typed_graph(&mut self, digraph: Model) -> Result<Graph> {
        self.graph(digraph, |comparison, child| comparison.types[&child])
    }

    /// The children in order, and then the digraph itself. That and an executive have colours of their own.
    fn graph(&mut self, digraph: Model, type_of: impl Fn(&Self, Model) -> Type) -> Result<Graph> {
        let children = self.parts(digraph);
        let mut colours: Vec<_> = children.iter().map(|&child| 2 * type_of(self, child) + 2).chain([0]).collect();
        colours[0] += u32::from(self.traits(digraph)? == Traits::Network);
        let vertices: FxHashMap<_, _> = children.into_iter().chain([digraph]).zip(0..).collect();
        let edges = self.couplings(digraph).into_iter().map(|it| Edge {
            from: vertices[&it.source],
            to: vertices[&it.dest],
            label: number(&mut self.labels, (it.from, it.to)),
        });
        let graph = Graph { colours, edges: edges.collect() };
        self.search.allow_for(&graph);
        Ok(graph)
    }
}
