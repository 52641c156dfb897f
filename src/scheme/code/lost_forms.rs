//! The special forms that a program has made variables of, so that an error that follows from that can say so.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::scheme::data::{Error, Position, Symbol};

#[derive(Default)]
pub struct LostForms {
    /// Where each was defined as a global variable, in words.
    definitions: RefCell<FxHashMap<Symbol, String>>,
    /// The text of each call that looks like one of them, and the note for an error there.
    uses: RefCell<Vec<(RangeInclusive<Position>, String)>>,
}

impl LostForms {
    pub fn note_definition(&self, name: Symbol, position: Position) {
        self.definitions.borrow_mut().extend(position.place().map(|place| (name, place.to_string())));
    }

    pub fn note_use(&self, name: Symbol, is_local: bool, text: RangeInclusive<Position>) {
        let note = match self.definitions.borrow().get(&name) {
            _ if is_local => format!("{name} is a local variable here, and not the special form"),
            Some(place) => format!("{name} is not the special form here: it was redefined at {place}"),
            None => format!("{name} is a variable here, and not the special form"),
        };
        let (mut uses, entry) = (self.uses.borrow_mut(), (text, note));
        if !uses.contains(&entry) {
            uses.push(entry);
        }
    }

    /// Adds the note of each such call that the error arose within.
    pub fn explain(&self, mut error: Error) -> Error {
        for (text, note) in self.uses.borrow().iter() {
            let mut positions = error.context.calls.iter().map(|call| call.position).chain([error.context.position]);
            if positions.any(|position| text.contains(&position)) && !error.context.notes.contains(note) {
                error = error.note(note);
            }
        }
        error
    }
}
