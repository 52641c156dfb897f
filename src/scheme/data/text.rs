//! Strings.

use std::borrow::Cow;
use std::cell::RefCell;

use smallvec::SmallVec;

use super::heap::{Tracer, allocate};
use super::{Object, Value, kind, typed};

/// Names and numbers are short, and need no allocation of their own.
pub type Characters = SmallVec<[char; SHORT]>;
const SHORT: usize = 10;

/// A string never grows, but giving back less room than this is not worth the time.
const MOST_SPARE_CHARACTERS: usize = 64;

/// A mutable string.
pub struct Text(pub RefCell<Characters>);
typed!(Text, kind::TEXT, "a string", IS_IN_BLOCK);

pub fn text(characters: impl IntoIterator<Item = char>) -> Value {
    Characters::from_iter(characters).into()
}

impl From<Characters> for Value {
    #[inline]
    fn from(mut characters: Characters) -> Value {
        if characters.spilled() && characters.capacity() - characters.len() > MOST_SPARE_CHARACTERS {
            characters.shrink_to_fit();
        }
        allocate(Text(RefCell::new(characters))).into()
    }
}

impl Text {
    pub fn string(&self) -> String {
        self.0.borrow().iter().collect()
    }
}

impl Object for Text {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        let characters = self.0.borrow();
        if characters.spilled() { characters.capacity() * size_of::<char>() } else { 0 }
    }

    fn label(&self) -> Cow<'static, str> {
        "string".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(text(self.0.borrow().iter().copied()))
    }
}

impl From<&str> for Value {
    fn from(string: &str) -> Value {
        if string.len() > SHORT || !string.is_ascii() {
            return text(string.chars());
        }
        let mut characters = ['\0'; SHORT];
        characters.iter_mut().zip(string.bytes()).for_each(|(character, byte)| *character = byte.into());
        allocate(Text(Characters::from_buf_and_len(characters, string.len()).into())).into()
    }
}

impl From<String> for Value {
    fn from(string: String) -> Value {
        string.as_str().into()
    }
}

impl Value {
    pub fn as_string(self) -> Option<String> {
        self.get::<Text>().map(Text::string)
    }
}
