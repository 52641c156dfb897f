//! How the names in a text are spelled, which reading forgets when it folds their case.

use rustc_hash::FxHashMap;

use super::tokens::{Token, skip_atmosphere, skip_script_line, symbol_name, token};

/// The names that the text spells in more than one way. There are none if its data may be circular.
pub fn names_spelled_twice(text: &str) -> Vec<String> {
    let (mut spellings, mut names) = (FxHashMap::default(), Vec::new());
    let mut rest = skip_script_line(text);
    while let Some((after, token)) = token(skip_atmosphere(rest)) {
        match token {
            Token::Label(_) => return Vec::new(),
            Token::Word(word) if !word.contains(['|', '#']) => {
                let name = symbol_name(word, true);
                if *spellings.entry(name.clone()).or_insert(word) != word {
                    names.push(name.into_owned());
                }
            }
            _ => {}
        }
        rest = after;
    }
    names.sort();
    names.dedup();
    names
}

/// The word that the text starts with, without any bars.
pub fn first_spelling(text: &str) -> Option<String> {
    let (_, Token::Word(word)) = token(text)? else { return None };
    Some(symbol_name(word, false).into_owned())
}
