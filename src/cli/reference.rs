//! The doc text of every public name, gathered from where each is defined.

use indexmap::IndexMap;

use crate::interpreter::tables;
use crate::scheme::data::{Presence, Primitive};
use crate::scheme::expander::forms::CORE_FORMS;
use crate::scheme::program::library::{DEFINITIONS, DIALECT_PREFIX, FILES, Role};

/// The parts of the page, and the headings in each. What most programs use comes first.
#[rustfmt::skip]
const PARTS: &[(&str, &[&str])] = &[
    ("Modelling", &[
        "Processes", "Phase diagrams", "Coupled diagrams", "Ready models", "Inside a model's functions", "Atomic models",
        "Digraph models", "Entities and models", "Declared ports", "Types of ports and variables", "Networks", "FMI units",
    ]),
    ("Running and measuring", &[
        "Runs", "Experiments", "Random numbers", "Schedules", "Tables", "Debugging", "Pictures", "Saved states",
        "Properness and the state graph",
    ]),
    ("Many like parts", &[
        "Classes from models", "Kernel models", "Cellular models", "Hypercube models", "Initialization", "Isomorphism",
    ]),
    ("Families of designs", &["Entity structures", "Pruning", "Transforming", "Restructuring", "The base"]),
    ("Scheme", &[
        "Core forms", "Derived forms", "More forms", "Equality and truth", "Numbers", "Pairs", "Lists", "Sorting",
        "Queues", "Hash tables", "Vectors", "Strings", "Symbols", "Characters", "Structures and records",
        "Input and output", "Continuations and exceptions", "Evaluating and loading", "Libraries",
        "More on lists and vectors", "More on strings", "The rest of SRFI 1", "Procedural macros",
        "SCOOPS: classes and instances", "SCOOPS: looking at classes", "The process",
    ]),
    ("The original system", &[
        "Processors", "Forward models", "Table models", "Controlled models", "Tree models", "Relations and modules",
        "More from the original system", "From PC Scheme", "In the dialect only",
    ]),
];

pub struct Entry {
    pub heading: &'static str,
    pub name: &'static str,
    /// One way to write it on each line.
    pub usage: String,
    pub doc: String,
}

fn usage_of(primitive: &Primitive) -> String {
    let parameter = |&(name, presence): &(&str, Presence)| {
        let name = name.trim_start_matches("r#").trim_matches('_').replace('_', "-");
        match presence {
            Presence::Required => format!(" {name}"),
            Presence::Optional => format!(" [{name}]"),
            Presence::Rest => format!(" . {name}"),
        }
    };
    format!("({}{})", primitive.name, primitive.parameters.iter().map(parameter).collect::<String>())
}

/// The modelling library first, then the language.
pub fn entries() -> Vec<Entry> {
    let entry = |heading, name: &'static str, usage: &str, doc: &str| {
        let in_dialect = name.strip_prefix(DIALECT_PREFIX).filter(|_| !doc.is_empty());
        let words = doc.split_whitespace().chain(in_dialect.map(|_| "Only in the dialect."));
        Entry {
            heading,
            name: in_dialect.unwrap_or(name),
            usage: usage.replace(DIALECT_PREFIX, ""),
            doc: words.collect::<Vec<_>>().join(" "),
        }
    };
    let mut definitions: Vec<_> = DEFINITIONS.iter().filter(|definition| !definition.doc.is_empty()).collect();
    definitions.sort_by_key(|definition| (definition.file, definition.line));
    let of_library = definitions.into_iter().map(|definition| {
        let heading = FILES[definition.file].text.lines().next().unwrap_or_default().trim_start_matches([';', ' ']);
        let usage = match definition.role {
            Role::Class => &format!("class {}", definition.name),
            Role::Model => &format!("model {} of the library {}", definition.name, definition.class),
            _ => definition.usage,
        };
        entry(heading, definition.name, usage, definition.doc)
    });
    let core = CORE_FORMS.iter().map(|core| entry("Core forms", core.name, core.usage, core.doc));
    let primitives = tables().chain(super::TABLES.iter().copied()).flat_map(|(heading, table)| {
        table.iter().map(move |primitive| entry(heading, primitive.name, &usage_of(primitive), primitive.doc))
    });
    of_library.chain(core).chain(primitives).filter(|entry| !entry.name.starts_with('%')).collect()
}

pub fn markdown() -> String {
    let mut sections: IndexMap<_, String> = IndexMap::new();
    for Entry { heading, usage, doc, .. } in entries() {
        let usage = usage.lines().map(|line| format!("`{line}`")).collect::<Vec<_>>().join(", ");
        *sections.entry(heading).or_default() += &format!("- {usage}: {doc}\n");
    }
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(' ', "-").replace(|it: char| !it.is_alphanumeric() && it != '-', "")
    };
    let (mut contents, mut body) = (String::new(), String::new());
    for (part, headings) in PARTS {
        let links: Vec<_> = headings.iter().map(|heading| format!("[{heading}](#{})", anchor(heading))).collect();
        contents += &format!("- **{part}:**\n  {}\n", links.join(" ·\n  "));
        body += &format!("\n## {part}\n");
        for heading in *headings {
            let items = sections.swap_remove(heading).unwrap_or_else(|| panic!("no name is under {heading}"));
            body += &format!("\n### {heading}\n\n{items}");
        }
    }
    assert!(sections.is_empty(), "PARTS lacks {:?}", sections.keys());
    format!("# Reference\n\nEvery public name, by topic. `devs reference` writes this page.\n\n{contents}{body}")
}
