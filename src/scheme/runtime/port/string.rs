//! The text behind a string port.

use crate::scheme::data::{Result, fail, heap};
use crate::scheme::limits::LENGTH;

#[derive(Default)]
pub struct StringOutput {
    text: String,
    characters: usize,
    pub(super) is_closed: bool,
}

impl StringOutput {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn capacity(&self) -> usize {
        self.text.capacity()
    }

    pub(super) fn write(&mut self, text: &str) -> Result<()> {
        let characters = self.characters + text.chars().count();
        if characters > LENGTH {
            fail!("a string port may hold at most {LENGTH} characters");
        }
        let old_capacity = self.capacity();
        self.text += text;
        self.characters = characters;
        heap::charge(self.capacity() - old_capacity);
        Ok(())
    }
}
