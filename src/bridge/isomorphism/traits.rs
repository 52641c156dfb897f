//! What isomorphism compares in one model, apart from its components and the couplings of a digraph.

use rustc_hash::FxHashMap;

use super::ready::{LIBRARY_TEXT, ready_original};
use crate::bridge::model::rule::{setting, topology_name};
use crate::bridge::model::{Function, Model};
use crate::engine::{Coupled, Rule};
use crate::scheme::code::Closure;
use crate::scheme::data::{Origin, Result, Symbol, Value, list, printer};
use crate::scheme::expander::scope::strip;
use crate::scheme::runtime::random::mix;
use crate::scheme::vm::Vm;

/// Pieces of source text, each with its name in words, and its digest unless it is missing.
pub type Texts = Vec<(&'static str, Option<u64>)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Traits {
    /// A copy of a ready model has the name of that as its `library`, and only the variables that were added to it.
    Atomic {
        library: Option<Symbol>,
        variables: Vec<Symbol>,
        texts: Texts,
        takes_bags: bool,
    },
    Digraph,
    Network,
    Kernel {
        topology: &'static str,
        settings: Vec<(&'static str, String)>,
        texts: Texts,
    },
}

pub const TOPOLOGY_METHODS: [&str; 3] = ["get-receivers", "get-influencees", "translate"];
/// A class in Scheme keeps those that the engine does not know as properties of the model.
pub const SETTINGS: [&str; 11] = [
    "dimension",
    "ext-coup",
    "num-infl",
    "infl-origin",
    "structure",
    "wrap",
    "out-in-coup",
    "levels",
    "branches",
    "ext-inp-coup",
    "ext-out-coup",
];

/// The names of an atomic model's [`Texts`]. One with a diagram has only that, until a function is replaced.
pub fn atomic_texts() -> impl Iterator<Item = &'static str> {
    ["phase diagram"].into_iter().chain(Function::all().filter(|&it| it != Function::Select).map(Function::in_words))
}

/// Digests of source texts. Files of saved states hold them, so they must be the same in every version.
#[derive(Default)]
pub struct Sources(FxHashMap<Value, u64>);

impl Sources {
    /// `text` is asked only if `holder` is new.
    fn digest(&mut self, holder: Value, text: impl FnOnce() -> Value) -> Result<u64> {
        if let Some(&digest) = self.0.get(&holder) {
            return Ok(digest);
        }
        let digest = printer::write(strip(text())?).bytes().fold(0, |digest, byte| mix(digest, byte.into()));
        self.0.insert(holder, digest);
        Ok(digest)
    }

    pub fn of_procedure(&mut self, procedure: Value) -> Result<u64> {
        let source = procedure.get::<Closure>().map_or(procedure, |closure| closure.code.lambda.source);
        self.digest(source, || source)
    }

    /// The clauses of variables are left out, since they give their values, and so is that of results, which only reads.
    fn of_diagram(&mut self, source: Value) -> Result<u64> {
        let left_out = ["variables", "continuous", "results"].map(|keyword| Value::from(Symbol::new(keyword)));
        let counts = |clause: &Value| clause.split().is_none_or(|(keyword, _)| !left_out.contains(&keyword));
        self.digest(source, || list(source.items().filter(counts)))
    }
}

impl Traits {
    pub fn of(vm: &mut Vm, sources: &mut Sources, model: Model) -> Result<Traits> {
        let Some(coupled) = Coupled::of(model) else { return Traits::of_atomic(sources, model) };
        let class = model.behaviour().instance.class;
        let Ok(rule) = coupled.rule() else {
            return Ok(if model.is_network() { Traits::Network } else { Traits::Digraph });
        };
        let mut texts = Vec::new();
        for selector in TOPOLOGY_METHODS {
            let method = vm.find_method(class, Symbol::new(selector))?.filter(is_users);
            texts.push((selector, method.map(|method| sources.of_procedure(method)).transpose()?));
        }
        Ok(Traits::Kernel { topology: topology_name(&rule.topology), settings: settings(model, &rule), texts })
    }

    fn of_atomic(sources: &mut Sources, model: Model) -> Result<Traits> {
        let mut variables = model.state()?.0.shape.fields.to_vec();
        let (library, own_variables) = ready_original(model)?.unzip();
        own_variables.inspect(|own| variables.retain(|name| !own.contains(name)));
        let diagram = model.property("diagram-source");
        let replaced: Vec<Function> = model.property("replaced-functions").unwrap_or(Value::NIL).to_list_of()?;
        let of_diagram = |source| if library.is_some() { Ok(LIBRARY_TEXT) } else { sources.of_diagram(source) };
        let mut digests = vec![diagram.map(of_diagram).transpose()?];
        for function in Function::all().filter(|_| diagram.is_none() || !replaced.is_empty()) {
            let own = model.given_function(function).filter(|_| diagram.is_none() || replaced.contains(&function));
            digests.push(match own {
                Some(procedure) if library.is_some() && !is_users(&procedure) => Some(LIBRARY_TEXT),
                _ => own.map(|procedure| sources.of_procedure(procedure)).transpose()?,
            });
        }
        let texts = atomic_texts().zip(digests).collect();
        let takes_bags = model.takes_bags() && model.given_function(Function::External).is_some();
        Ok(Traits::atomic(library, variables, texts, takes_bags))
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

fn is_users(procedure: &Value) -> bool {
    procedure.get::<Closure>().is_none_or(|it| it.code.lambda.origin != Origin::Library)
}

/// In print, and with the items of a list in order, since their order makes no coupling.
fn settings(model: Model, rule: &Rule<Symbol>) -> Vec<(&'static str, String)> {
    let printed = |value: Value| match value.to_vec() {
        Some(items) => {
            let mut items: Vec<_> = items.into_iter().map(printer::write).collect();
            items.sort();
            format!("({})", items.join(" "))
        }
        None => printer::write(value),
    };
    SETTINGS
        .into_iter()
        .filter_map(|name| Some((name, printed(model.property(name).or_else(|| setting(rule, name))?))))
        .collect()
}
