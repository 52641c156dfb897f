//! What isomorphism compares in one model, apart from its components and the couplings of a digraph.

use rustc_hash::FxHashMap;

use crate::bridge::model::{Function, Model};
use crate::bridge::rule::{setting, topology_name};
use crate::engine::{Coupled, Rule};
use crate::scheme::data::list;
use crate::scheme::equality::{equal, equal_hash};
use crate::scheme::error::Result;
use crate::scheme::expander::scope::strip;
use crate::scheme::printer;
use crate::scheme::procedure::Closure;
use crate::scheme::symbol::Symbol;
use crate::scheme::value::Value;
use crate::scheme::vm::Vm;

/// Pieces of source text, each with its name in words, and its number in [`Sources`] unless it is missing.
pub type Texts = Vec<(&'static str, Option<usize>)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Traits {
    Atomic { variables: Vec<Symbol>, texts: Texts, takes_bags: bool },
    Digraph,
    Network,
    Kernel { topology: &'static str, settings: Vec<(&'static str, String)>, texts: Texts },
}

/// Numbers source texts, so that equal ones have one number.
#[derive(Default)]
pub struct Sources {
    by_identity: FxHashMap<Value, usize>,
    by_hash: FxHashMap<u64, Vec<(Value, usize)>>,
}

impl Sources {
    /// `text` is asked only if `holder` is new.
    fn number(&mut self, holder: Value, text: impl FnOnce() -> Value) -> Result<usize> {
        if let Some(&number) = self.by_identity.get(&holder) {
            return Ok(number);
        }
        let (text, fresh) = (strip(text())?, self.by_identity.len());
        let alike = self.by_hash.entry(equal_hash(text)).or_default();
        let number = alike.iter().find(|known| equal(known.0, text)).map_or(fresh, |known| known.1);
        alike.extend((number == fresh).then_some((text, number)));
        self.by_identity.insert(holder, number);
        Ok(number)
    }

    fn of_procedure(&mut self, procedure: Option<Value>) -> Result<Option<usize>> {
        let source = procedure.map(|it| it.get::<Closure>().map_or(it, |closure| closure.code.lambda.source));
        source.map(|source| self.number(source, || source)).transpose()
    }

    /// The clause of variables is left out, since it gives their values.
    fn of_diagram(&mut self, source: Value) -> Result<usize> {
        let variables = Value::from(Symbol::new("variables"));
        self.number(source, || list(source.items().filter(|clause| clause.split().is_none_or(|it| it.0 != variables))))
    }
}

impl Traits {
    pub fn of(vm: &mut Vm, sources: &mut Sources, model: Model) -> Result<Traits> {
        let Some(coupled) = Coupled::of(model) else { return Traits::of_atomic(sources, model) };
        let class = model.behaviour().instance.class;
        let Ok(rule) = coupled.rule() else {
            let is_network = class.lineage().any(|it| it.library_name == Some(Symbol::new("network-models")));
            return Ok(if is_network { Traits::Network } else { Traits::Digraph });
        };
        let mut texts = Vec::new();
        for selector in ["get-receivers", "get-influencees", "translate"] {
            texts.push((selector, sources.of_procedure(vm.find_method(class, Symbol::new(selector))?)?));
        }
        Ok(Traits::Kernel { topology: topology_name(&rule.topology), settings: settings(&rule), texts })
    }

    fn of_atomic(sources: &mut Sources, model: Model) -> Result<Traits> {
        let mut variables = model.state()?.0.shape.fields.to_vec();
        variables.sort();
        let key = Value::from(Symbol::new("diagram-source"));
        let diagram = model.behaviour().properties.items().filter_map(Value::split).find(|entry| entry.0 == key);
        let mut texts = vec![("phase diagram", diagram.map(|(_, source)| sources.of_diagram(source)).transpose()?)];
        for function in Function::all().filter(|_| diagram.is_none()) {
            texts.push((function.in_words(), sources.of_procedure(model.function(function))?));
        }
        let takes_bags = model.takes_bags() && model.function(Function::External).is_some();
        Ok(Traits::Atomic { variables, texts, takes_bags })
    }

    pub fn is_digraph(&self) -> bool {
        matches!(self, Traits::Digraph | Traits::Network)
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Traits::Atomic { .. } => "an atomic model",
            Traits::Digraph => "a digraph model",
            Traits::Network => "a network model",
            Traits::Kernel { .. } => "a kernel model",
        }
    }
}

/// In print, and with the items of a list in order, since their order makes no coupling.
fn settings(rule: &Rule<Symbol>) -> Vec<(&'static str, String)> {
    let printed = |value: Value| match value.to_vec() {
        Some(items) => {
            let mut items: Vec<_> = items.into_iter().map(printer::write).collect();
            items.sort();
            format!("({})", items.join(" "))
        }
        None => printer::write(value),
    };
    let names = ["dimension", "ext-coup", "num-infl", "infl-origin", "structure", "wrap", "out-in-coup"];
    names.into_iter().filter_map(|name| Some((name, printed(setting(rule, name)?)))).collect()
}
