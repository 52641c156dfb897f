//! Strings.

use std::cmp::Ordering;

use super::equivalence::is_chain;
use super::vectors::{checked_index, checked_range, checked_target};
use crate::scheme::data::{Length, Result, Text, Value, from_value, list, text, vector};
use crate::scheme::vm::primitives;

/// A string that compares without regard to case.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Caseless(String);

from_value!(Caseless, "a string", |value| value.as_string().map(|it| Caseless(it.to_lowercase())));

/// What a string is split at.
struct Separator(String);

from_value!(Separator, "a character, or a string that is not empty", |value| {
    value.as_char().map(String::from).or_else(|| value.as_string()).filter(|it| !it.is_empty()).map(Separator)
});

fn part(string: &Text, start: Option<usize>, end: Option<usize>) -> Result<impl ExactSizeIterator<Item = char>> {
    Ok(string.characters(checked_range(start, end, string.length())?))
}

fn substring(string: &Text, start: Option<usize>, end: Option<usize>) -> Result {
    Ok(string.with_part(checked_range(start, end, string.length())?, |part| part.into()))
}

/// Looks at ever longer pieces, so that an early match does not cost a copy of all the rest.
fn search(string: &Text, pattern: &str, start: usize) -> Result<Option<usize>> {
    let rest = checked_range(Some(start), None, string.length())?;
    let mut lengths = std::iter::successors(Some(rest.len().min(64)), |&length| {
        (length < rest.len()).then(|| rest.len().min(4 * length))
    });
    Ok(lengths.find_map(|length| {
        string.with_part(start..start + length, |piece| Some(start + piece[..piece.find(pattern)?].chars().count()))
    }))
}

primitives! {
    /// Whether the value is a string.
    "string?" (value: Value) { value.is::<Text>() }
    /// A string of the characters.
    "string" (characters: &[Value]) { text(characters.iter().map(|it| it.to()).collect::<Result<Vec<_>>>()?) }
    /// A string of so many characters, all the same.
    "make-string" (length: Length, character: Option<char>) { text(std::iter::repeat_n(character.unwrap_or(' '), length.0)) }
    /// The number of characters.
    "string-length" (string: &Text) { string.length() }
    /// Whether the string is empty.
    "string-null?" (string: &Text) { string.length() == 0 }
    /// The character at an index, counted from 0.
    "string-ref" (string: &Text, index: usize) { string.character(checked_index(index, string.length())?) }
    /// Changes the character at an index.
    "string-set!" (string: &Text, index: usize, character: char) {
        let index = checked_index(index, string.length())?;
        string.characters_mut()[index] = character;
    }
    /// Changes every character, or some of them.
    "string-fill!" (string: &Text, character: char, start: Option<usize>, end: Option<usize>) {
        let range = checked_range(start, end, string.length())?;
        string.characters_mut()[range].fill(character);
    }
    /// Copies the characters of `from`, or some of them, into `to` from the index `at` on.
    "string-copy!" (to: &Text, at: usize, from: &Text, start: Option<usize>, end: Option<usize>) {
        let characters: Vec<_> = part(from, start, end)?.collect();
        let range = checked_target(at, characters.len(), to.length())?;
        to.characters_mut()[range].copy_from_slice(&characters);
    }
    /// The characters from `start` up to, but not including, `end`.
    "substring" (string: &Text, start: usize, end: Option<usize>) { substring(string, Some(start), end)? }
    /// A new string of the same characters, or of some of them.
    "string-copy" (string: &Text, start: Option<usize>, end: Option<usize>) { substring(string, start, end)? }
    /// The strings joined.
    "string-append" (strings: &[Value]) {
        let length = strings.iter().map(|string| Ok(string.to::<&Text>()?.length())).sum::<Result<_>>()?;
        Length::new(length)?;
        Text::joined(strings.iter().filter_map(|string| string.get()))
    }
    /// The strings of a list joined, with a space or the separator between them.
    "string-join" (strings: Value, separator: Option<String>) {
        let (strings, separator) = (strings.to_list_of::<&Text>()?, separator.unwrap_or(" ".into()));
        let separators = strings.len().saturating_sub(1) * separator.chars().count();
        Length::new(separators + strings.iter().map(|string| string.length()).sum::<usize>())?;
        strings.into_iter().map(Text::string).collect::<Vec<_>>().join(&separator)
    }
    /// The pieces between the occurrences of a character or a string.
    "string-split" (string: String, separator: Separator) {
        Length(string.matches(&separator.0).count()).pairs()?;
        list(string.split(&separator.0))
    }
    /// The characters, or some of them, as a list.
    "string->list" (string: &Text, start: Option<usize>, end: Option<usize>) {
        let characters = part(string, start, end)?;
        Length(characters.len()).pairs()?;
        list(characters)
    }
    /// The characters, or some of them, as a vector.
    "string->vector" (string: &Text, start: Option<usize>, end: Option<usize>) {
        vector(part(string, start, end)?.map(Value::from))
    }
    /// A new string of the characters in the opposite order.
    "string-reverse" (string: String) { text(string.chars().rev()) }
    /// A string of the characters of a list.
    "list->string" (characters: Value) { text(characters.to_list_of()?) }
    /// The string in upper case.
    "string-upcase" (string: String) { string.to_uppercase() }
    /// The string in lower case.
    "string-downcase" (string: String) { string.to_lowercase() }
    /// The string as `string-ci=?` sees it.
    "string-foldcase" (string: Caseless) { string.0 }
    /// The string, cut or filled on the left to a length.
    "string-pad" (string: &Text, length: Length, fill: Option<char>) {
        let filled = string.characters(0..string.length()).rev().chain(std::iter::repeat(fill.unwrap_or(' ')));
        text(filled.take(length.0).collect::<Vec<_>>().into_iter().rev())
    }
    /// The string, cut or filled on the right to a length.
    "string-pad-right" (string: String, length: Length, fill: Option<char>) {
        text(string.chars().chain(std::iter::repeat(fill.unwrap_or(' '))).take(length.0))
    }
    /// Whether the string starts with the prefix.
    "string-prefix?" (prefix: String, string: String) { string.starts_with(&prefix) }
    /// Whether the string ends with the suffix.
    "string-suffix?" (suffix: String, string: String) { string.ends_with(&suffix) }
    /// The index of the first occurrence of the pattern, or `#f`.
    "string-contains" (string: &Text, pattern: String, start: Option<usize>) { search(string, &pattern, start.unwrap_or(0))? }
    /// The index of the first occurrence of the pattern from `start` on, or `#f`.
    "string-search-forward" (pattern: String, string: &Text, start: Option<usize>) { search(string, &pattern, start.unwrap_or(0))? }

    /// Whether the strings are the same.
    "string=?" (first: String, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the strings are in increasing order.
    "string<?" (first: String, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// Whether the strings are in decreasing order.
    "string>?" (first: String, rest: &[Value]) { is_chain(first, rest, Ordering::is_gt)? }
    /// Whether the strings never decrease.
    "string<=?" (first: String, rest: &[Value]) { is_chain(first, rest, Ordering::is_le)? }
    /// Whether the strings never increase.
    "string>=?" (first: String, rest: &[Value]) { is_chain(first, rest, Ordering::is_ge)? }

    /// Whether the strings are the same, whatever their case.
    "string-ci=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the strings are in increasing order, whatever their case.
    "string-ci<?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// Whether the strings are in decreasing order, whatever their case.
    "string-ci>?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_gt)? }
    /// Whether the strings never decrease, whatever their case.
    "string-ci<=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_le)? }
    /// Whether the strings never increase, whatever their case.
    "string-ci>=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_ge)? }
}
