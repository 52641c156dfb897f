//! What Tab offers, at the terminal and in a notebook.

use rustyline::completion::FilenameCompleter;

use super::commands::COMMANDS;
use super::reference::entries;
use crate::scheme::code::Environment;
use crate::scheme::data::{Origin, Symbol};
use crate::scheme::vm::members::selectors;

/// Where the text's last word starts, and the names or files that it may become.
pub fn at_end_of(text: &str, globals: &Environment) -> (usize, Vec<String>) {
    let before_word = before_last_word(text);
    let line = before_word.rsplit('\n').next().unwrap_or_default().trim();
    let names = match line {
        _ if is_in_string(text) => {
            let (start, files) = FilenameCompleter::new().complete_path(text, text.len()).unwrap_or_default();
            return (start, files.into_iter().map(|file| file.replacement).collect());
        }
        "," if before_word.matches('(').count() == before_word.matches(')').count() => {
            COMMANDS.iter().map(|it| it.name.to_owned()).collect()
        }
        ",doc" => entries().iter().map(|it| it.name.to_owned()).collect(),
        _ => {
            let names = methods_after(before_word, globals).unwrap_or_else(|| globals.visible_names());
            names.iter().map(Symbol::to_string).collect()
        }
    };
    among(names, text)
}

pub fn is_in_string(text: &str) -> bool {
    text.matches('"').count() % 2 == 1
}

/// The same, of these names.
pub fn among(mut names: Vec<String>, text: &str) -> (usize, Vec<String>) {
    let start = before_last_word(text).len();
    let word = text[start..].to_lowercase();
    names.retain(|name| name.to_lowercase().starts_with(&word));
    names.sort();
    names.dedup();
    (start, names)
}

fn before_last_word(text: &str) -> &str {
    text.trim_end_matches(|character: char| !character.is_whitespace() && !"()[]'`,\";".contains(character))
}

/// The methods of OBJECT, if the text ends in `(send OBJECT `.
fn methods_after(text: &str, globals: &Environment) -> Option<Vec<Symbol>> {
    let call = text.rsplit_once('(')?.1.to_lowercase();
    let ["send", object] = call.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let instance = globals.existing(Symbol::new(object), Origin::User)?.value.get().as_instance()?;
    Some(instance.class.lineage().flat_map(selectors).collect())
}
