//! What isomorphism compares in a model, as a line of the file.

use super::forms::{Fields, Natural, field, written};
use crate::bridge::isomorphism::{SETTINGS, TOPOLOGY_METHODS, Texts, Traits, atomic_texts};
use crate::bridge::model::rule::topology_name;
use crate::bridge::model::{Behaviour, Model};
use crate::engine::Topology;
use crate::scheme::data::{Result, Symbol, Value, fail};

/// All that the traits of an atomic model follow from. It is far quicker to get, and the members of a kernel model share it.
#[derive(PartialEq, Eq, Hash)]
pub struct Definition {
    shape: u32,
    functions: [Value; 6],
    takes_bags: bool,
    properties: Value,
}

impl Definition {
    pub fn of(model: Model) -> Option<Definition> {
        let &Behaviour { functions, takes_bags, properties, .. } = model.behaviour();
        Some(Definition { shape: model.try_state()?.0.shape.id, functions, takes_bags, properties })
    }
}

pub fn write(text: &mut String, traits: &Traits) {
    let sources = |text: &mut String, texts: &Texts| {
        field(text, "sources", texts.iter().map(|&(_, digest)| written(digest)));
    };
    match traits {
        Traits::Digraph => text.push_str("digraph"),
        Traits::Network => text.push_str("network"),
        Traits::Atomic { library, variables, texts, takes_bags } => {
            let mut names: Vec<_> = variables.iter().map(|&name| written(name)).collect();
            names.sort();
            text.push_str(if *takes_bags { "parallel" } else { "atomic" });
            library.inspect(|&name| field(text, "library", [written(name)]));
            field(text, "variables", names);
            sources(text, texts);
        }
        Traits::Kernel { topology, settings, texts } => {
            text.push_str("kernel");
            field(text, "topology", [topology]);
            settings.iter().for_each(|(name, value)| field(text, name, [written(value.as_str())]));
            sources(text, texts);
        }
    }
}

pub fn read(sort: Symbol, fields: Fields) -> Result<Traits> {
    let sources = |names: Vec<&'static str>| -> Result<Texts> {
        let digest = |value: Value| value.is_true().then(|| value.to().map(|Natural(digest)| digest)).transpose();
        names.into_iter().zip(fields.list("sources")?).map(|(name, value)| Ok((name, digest(value)?))).collect()
    };
    Ok(match &*sort.name() {
        "digraph" => Traits::Digraph,
        "network" => Traits::Network,
        sort @ ("atomic" | "parallel") => {
            let texts = sources(atomic_texts().collect())?;
            Traits::atomic(fields.optional("library")?, fields.list("variables")?, texts, sort == "parallel")
        }
        "kernel" => {
            let setting = |name| Some(fields.optional(name).transpose()?.map(|value| (name, value)));
            Traits::Kernel {
                topology: topology_name(&fields.one::<Topology>("topology")?),
                settings: SETTINGS.into_iter().filter_map(setting).collect::<Result<_>>()?,
                texts: sources(TOPOLOGY_METHODS.into())?,
            }
        }
        _ => fail!("there is no kind of model called {sort}"),
    })
}
