//! Each folder of the source uses only those below it.

use std::collections::HashMap;
use std::fs;
use std::iter::repeat;

use crate::support::{files_below, repository};

/// From the bottom up. A module belongs to the longest of these that its path starts with.
const LAYERS: &[&str] = &[
    "statistics",
    "queueing",
    "tables",
    "continuous",
    "engine",
    "scheme::limits",
    "scheme::data",
    "scheme::reader",
    "scheme::program",
    "scheme::code",
    "scheme::expander",
    "scheme::compiler",
    "scheme::vm",
    "scheme::runtime",
    "scheme::builtins",
    "scheme",
    "bridge::kinds",
    "bridge::model",
    "bridge::schedule",
    "bridge::run",
    "bridge::collectors",
    "bridge::processes",
    "bridge::flows",
    "bridge::units",
    "bridge::debug",
    "bridge::isomorphism",
    "bridge::saved",
    "bridge::primitives",
    "bridge",
    "output",
    "interpreter",
    "study",
    "cli",
];

/// These know nothing of each other.
const FOUNDATIONS: [&str; 6] = ["statistics", "queueing", "tables", "continuous", "engine", "scheme"];

fn layer_of(path: &[&str]) -> Option<usize> {
    let named = |length| LAYERS.iter().position(|layer| layer.split("::").eq(path.iter().take(length).copied()));
    named(2).or_else(|| named(1))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Adds the paths that the text starts with, each after `prefix`, and gives the rest of the text.
fn read_paths<'a>(text: &'a str, mut prefix: Vec<&'a str>, paths: &mut Vec<Vec<&'a str>>) -> &'a str {
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.starts_with('}') {
            rest = read_paths(rest.trim_start(), prefix.clone(), paths).trim_start_matches(|it| !"},".contains(it));
            rest = rest.trim_start_matches(',').trim_start();
        }
        return &rest[1..];
    }
    let (name, rest) = text.split_at(text.find(|it| !is_in_name(it)).unwrap_or(text.len()));
    match name {
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        "self" => return rest,
        _ => prefix.push(name),
    }
    let Some(rest) = rest.strip_prefix("::") else {
        paths.push(prefix);
        return rest;
    };
    read_paths(rest, prefix, paths)
}

#[test]
fn no_module_uses_one_above_it() {
    let (source, mut checked) = (repository().join("src"), 0);
    for file in files_below(&source).iter().filter(|file| file.extension().is_some_and(|it| it == "rs")) {
        let name = file.strip_prefix(&source).unwrap().to_str().unwrap();
        let module: Vec<_> = name.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        if ["build.rs", "lib.rs", "main.rs"].contains(&name) {
            continue;
        }
        let layer = layer_of(&module).unwrap_or_else(|| panic!("{name} is in no layer"));
        let text = fs::read_to_string(file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let mut paths = Vec::new();
        for (start, _) in code.match_indices("crate::").chain(code.match_indices("use super::")) {
            // Neither `pub(in crate::...)` nor an inner module's `super` uses another module.
            if !code[..start].ends_with("(in ") && !code[..start + "use ".len()].ends_with(" use ") {
                read_paths(code[start..].trim_start_matches("use "), module.clone(), &mut paths);
            }
        }
        for path in paths {
            // What the crate's root offers is the embedding API.
            let used = layer_of(&path).or(layer_of(&["interpreter"])).unwrap();
            let is_apart = FOUNDATIONS.contains(&module[0]) && path[0] != module[0];
            assert!(used <= layer && !is_apart, "{name} uses {}", path.join("::"));
            checked += 1;
        }
    }
    assert!(checked > 1000);
}

/// The folders of `lib-scm`, from the bottom up.
const LIBRARY_LAYERS: [&str; 6] = ["scheme", "devs", "models", "period", "esp", "workbench"];

/// Public names are left out, since a local variable may have the same.
#[test]
fn no_library_file_uses_an_internal_name_from_above_it() {
    let files_of = |(layer, name)| files_below(&repository().join("lib-scm").join(name)).into_iter().zip(repeat(layer));
    let files = LIBRARY_LAYERS.into_iter().enumerate().flat_map(files_of);
    let files: Vec<_> = files.map(|(path, layer)| (fs::read_to_string(&path).unwrap(), path, layer)).collect();
    let is_delimiter = |character: char| character.is_whitespace() || "()'`,@".contains(character);
    let words = |line| str::split(line, is_delimiter).filter(|word| !word.is_empty());
    let mut layers = HashMap::new();
    for (text, _, layer) in &files {
        let definitions = text.lines().filter(|line| line.starts_with("(define"));
        let names = definitions.filter_map(|line| words(line).nth(1)).filter(|name| name.starts_with('%'));
        layers.extend(names.zip(repeat(layer)));
    }
    assert!(layers.len() > 1000);
    for (text, path, layer) in &files {
        for word in text.lines().filter_map(|line| line.split(';').next()).flat_map(words) {
            assert!(layers.get(word).is_none_or(|&used| used <= layer), "{} uses {word}", path.display());
        }
    }
}
