//! The places at which the processes of one definition can stand.

use std::borrow::Cow;
use std::cell::Cell;

use crate::bridge::kinds;
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{HeldSources, Object, Position, Symbol, Value, typed};

pub type PlaceNumber = u16;

/// A place in the terms of the source alone, as a stored process knows it: "the second `wait` of the third clause".
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PlaceName {
    /// Counted among the bodies that can be processes.
    pub body: usize,
    /// The keyword, or `call` for a call that may wait. The beginning of a body is `start`.
    pub form: Symbol,
    pub ordinal: usize,
}

/// A variable of a frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Slot {
    pub name: Symbol,
    /// Whether the frame holds it in a box, as it does with those that are assigned.
    pub is_boxed: bool,
}

pub struct Place {
    pub name: PlaceName,
    /// That of the process whose body this is.
    pub owner: Symbol,
    pub position: Position,
    /// The variables in scope, the outermost first.
    pub slots: Vec<Slot>,
}

/// The first places are the beginnings of the bodies, in order.
pub struct Program {
    pub places: Vec<Place>,
    /// Those that the definition gave the model. A user may replace them.
    pub functions: Cell<[Value; 6]>,
    _sources: HeldSources,
}
typed!(Program, kinds::PROCESS_PROGRAM, "a program of processes");

impl Program {
    pub fn allocate(places: Vec<Place>) -> &'static Program {
        let mut sources = HeldSources::default();
        places.iter().for_each(|place| sources.add(place.position));
        allocate(Program { places, functions: Cell::default(), _sources: sources })
    }

    #[inline]
    pub fn place(&self, number: PlaceNumber) -> &Place {
        &self.places[usize::from(number)]
    }
}

impl Object for Program {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.functions.get());
        for place in &self.places {
            tracer.visit_all([place.owner, place.name.form]);
            tracer.visit_all(place.slots.iter().map(|slot| slot.name));
        }
    }

    fn label(&self) -> Cow<'static, str> {
        "program".into()
    }
}
