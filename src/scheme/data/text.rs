//! Strings.
//!
//! Nearly all are ASCII and never change, so they keep a byte for each character, and a short one needs no allocation
//! of its own. Any other has an array of characters. Either way an index finds its character at once.

use std::borrow::Cow;
use std::cell::{RefCell, RefMut};
use std::hash::{Hash, Hasher};
use std::ops::Range;

use arrayvec::ArrayString;

use super::heap::{self, Tracer, allocate};
use super::{Object, Value, kind, typed};

const SHORT: usize = 16;

#[derive(Clone)]
enum Characters {
    ShortAscii(ArrayString<SHORT>),
    Ascii(Box<str>),
    Wide(Box<[char]>),
}

/// A mutable string, of a fixed length.
pub struct Text(RefCell<Characters>);
typed!(Text, kind::TEXT, "a string", IS_IN_BLOCK);

pub fn text(characters: impl IntoIterator<Item = char>) -> Value {
    String::from_iter(characters).into()
}

/// A [`Characters`] as it is read.
enum View<'a> {
    Ascii(&'a str),
    Wide(&'a [char]),
}

impl Characters {
    #[inline(always)]
    fn view(&self) -> View<'_> {
        match self {
            Characters::ShortAscii(text) => View::Ascii(text),
            Characters::Ascii(text) => View::Ascii(text),
            Characters::Wide(characters) => View::Wide(characters),
        }
    }
}

impl Text {
    fn allocate(characters: Characters) -> &'static Text {
        allocate(Text(characters.into()))
    }

    /// Filling it in place is quicker than moving bytes that have only just been written.
    #[inline(always)]
    fn allocate_short(fill: impl FnOnce(&mut ArrayString<SHORT>)) -> Value {
        let text = allocate(Text(Characters::ShortAscii(ArrayString::new()).into()));
        if let Characters::ShortAscii(short) = &mut *text.0.borrow_mut() {
            fill(short);
        }
        text.into()
    }

    /// A new string of the characters of them all.
    pub fn joined<'a>(parts: impl Iterator<Item = &'a Text> + Clone) -> Value {
        let length: usize = parts.clone().map(Text::length).sum();
        if length <= SHORT && parts.clone().all(|part| matches!(*part.0.borrow(), Characters::ShortAscii(_))) {
            return Text::allocate_short(|short| parts.for_each(|part| part.with_str(|part| short.push_str(part))));
        }
        let mut joined = String::with_capacity(length);
        parts.for_each(|part| part.with_str(|part| joined.push_str(part)));
        joined.into()
    }

    #[inline]
    pub fn length(&self) -> usize {
        match self.0.borrow().view() {
            View::Ascii(text) => text.len(),
            View::Wide(characters) => characters.len(),
        }
    }

    /// The index must be below the length.
    #[inline]
    pub fn character(&self, index: usize) -> char {
        match self.0.borrow().view() {
            View::Ascii(text) => text.as_bytes()[index].into(),
            View::Wide(characters) => characters[index],
        }
    }

    pub fn characters(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator {
        range.map(|index| self.character(index))
    }

    /// Lends the characters at these indices, without a copy if that can be done.
    pub fn with_part<T>(&self, range: Range<usize>, work: impl FnOnce(&str) -> T) -> T {
        match self.0.borrow().view() {
            View::Ascii(text) => work(&text[range]),
            View::Wide(characters) => work(&String::from_iter(&characters[range])),
        }
    }

    #[inline]
    pub fn with_str<T>(&self, work: impl FnOnce(&str) -> T) -> T {
        match self.0.borrow().view() {
            View::Ascii(text) => work(text),
            View::Wide(characters) => work(&String::from_iter(characters)),
        }
    }

    pub fn string(&self) -> String {
        self.with_str(str::to_owned)
    }

    pub fn characters_mut(&self) -> RefMut<'_, [char]> {
        if !matches!(*self.0.borrow(), Characters::Wide(_)) {
            self.0.replace(Characters::Wide(self.characters(0..self.length()).collect()));
            heap::note_owner(self);
        }
        RefMut::map(self.0.borrow_mut(), |characters| match characters {
            Characters::Wide(characters) => &mut **characters,
            _ => unreachable!("it has just been widened"),
        })
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        match (self.0.borrow().view(), other.0.borrow().view()) {
            (View::Ascii(ours), View::Ascii(theirs)) => ours == theirs,
            _ => self.characters(0..self.length()).eq(other.characters(0..other.length())),
        }
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.length());
        match self.0.borrow().view() {
            View::Ascii(text) => text.bytes().for_each(|byte| char::from(byte).hash(hasher)),
            View::Wide(characters) => characters.iter().for_each(|character| character.hash(hasher)),
        }
    }
}

impl Object for Text {
    fn visit(&self, _: &mut Tracer) {}

    #[inline]
    fn extra_bytes(&self) -> usize {
        match &*self.0.borrow() {
            Characters::ShortAscii(_) => 0,
            Characters::Ascii(text) => text.len(),
            Characters::Wide(characters) => size_of_val(&**characters),
        }
    }

    #[inline]
    fn owns_memory(&self) -> bool {
        !matches!(*self.0.borrow(), Characters::ShortAscii(_))
    }

    fn label(&self) -> Cow<'static, str> {
        "string".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(Text::allocate(self.0.borrow().clone()).into())
    }
}

impl From<&str> for Value {
    fn from(string: &str) -> Value {
        match string.len() {
            _ if !string.is_ascii() => Text::allocate(Characters::Wide(string.chars().collect())).into(),
            ..=SHORT => Text::allocate_short(|short| short.push_str(string)),
            _ => Text::allocate(Characters::Ascii(string.into())).into(),
        }
    }
}

impl From<String> for Value {
    fn from(string: String) -> Value {
        if string.len() > SHORT && string.is_ascii() {
            return Text::allocate(Characters::Ascii(string.into())).into();
        }
        string.as_str().into()
    }
}

impl Value {
    pub fn as_string(self) -> Option<String> {
        self.get::<Text>().map(Text::string)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheme::data::{equal, equal_hash};

    #[test]
    fn a_string_takes_four_words() {
        assert_eq!(size_of::<Text>(), 32);
    }

    #[test]
    fn a_changed_string_is_like_one_that_was_made_so() {
        for (before, character, after) in [
            ("cat", 'b', "bat"),
            ("cat", 'é', "éat"),
            ("éat", 'c', "cat"),
            ("a rather long string", 'A', "A rather long string"),
        ] {
            let (changed, made) = (Value::from(before), Value::from(after));
            let copy = changed.object().and_then(Object::shallow_copy).unwrap();
            changed.get::<Text>().unwrap().characters_mut()[0] = character;
            assert!(equal(changed, made) && equal(made, changed) && !equal(changed, copy));
            assert_eq!(equal_hash(changed), equal_hash(made));
            assert_eq!((changed.as_string().unwrap(), copy.as_string().unwrap()), (after.into(), before.into()));
        }
    }
}
