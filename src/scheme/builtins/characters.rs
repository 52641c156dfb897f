//! Characters.

use std::cmp::Ordering;

use super::equivalence::is_chain;
use crate::scheme::data::{Error, Value, from_value};
use crate::scheme::vm::primitives;

/// A character that compares without regard to case.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Caseless(char);

from_value!(Caseless, "a character", |value| value.as_char().map(|it| Caseless(single(it, it.to_lowercase()))));

/// The converted character, unless it would become several.
fn single(original: char, mut converted: impl ExactSizeIterator<Item = char>) -> char {
    if converted.len() == 1 { converted.next().unwrap_or(original) } else { original }
}

primitives! {
    /// Whether the value is a character.
    "char?" (value: Value) { value.as_char().is_some() }
    /// The character's Unicode number.
    "char->integer" (character: char) { character as u32 }
    /// The character with this Unicode number.
    "integer->char" (code: usize) {
        code.try_into().ok().and_then(char::from_u32).ok_or_else(|| Error::expected("the number of a character", code.into()))?
    }
    /// The character in upper case.
    "char-upcase" (character: char) { single(character, character.to_uppercase()) }
    /// The character in lower case.
    "char-downcase" (character: char) { single(character, character.to_lowercase()) }
    /// The character as `char-ci=?` sees it.
    "char-foldcase" (character: Caseless) { character.0 }
    /// Whether the character is a letter.
    "char-alphabetic?" (character: char) { character.is_alphabetic() }
    /// Whether the character is a digit.
    "char-numeric?" (character: char) { character.is_numeric() }
    /// Whether the character is a blank.
    "char-whitespace?" (character: char) { character.is_whitespace() }
    /// Whether the character is an upper-case letter.
    "char-upper-case?" (character: char) { character.is_uppercase() }
    /// Whether the character is a lower-case letter.
    "char-lower-case?" (character: char) { character.is_lowercase() }
    /// The value of a decimal digit, or `#f`.
    "digit-value" (character: char) { character.to_digit(10) }

    /// Whether the characters are the same.
    "char=?" (first: char, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the characters are in increasing order.
    "char<?" (first: char, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// Whether the characters are in decreasing order.
    "char>?" (first: char, rest: &[Value]) { is_chain(first, rest, Ordering::is_gt)? }
    /// Whether the characters never decrease.
    "char<=?" (first: char, rest: &[Value]) { is_chain(first, rest, Ordering::is_le)? }
    /// Whether the characters never increase.
    "char>=?" (first: char, rest: &[Value]) { is_chain(first, rest, Ordering::is_ge)? }

    /// Whether the characters are the same, whatever their case.
    "char-ci=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_eq)? }
    /// Whether the characters are in increasing order, whatever their case.
    "char-ci<?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_lt)? }
    /// Whether the characters are in decreasing order, whatever their case.
    "char-ci>?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_gt)? }
    /// Whether the characters never decrease, whatever their case.
    "char-ci<=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_le)? }
    /// Whether the characters never increase, whatever their case.
    "char-ci>=?" (first: Caseless, rest: &[Value]) { is_chain(first, rest, Ordering::is_ge)? }
}
