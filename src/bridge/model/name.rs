//! The name of a model. A million members must not cost a million symbols, so theirs are a stem and a number.

use std::fmt;

use crate::scheme::data::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ModelName {
    pub stem: Symbol,
    number: u32,
}

const NO_NUMBER: u32 = u32::MAX;

impl ModelName {
    pub fn numbered(stem: Symbol, number: usize) -> ModelName {
        ModelName { stem, number: number as u32 }
    }

    /// The same number after another stem. A name without a number stays as it is.
    pub fn with_stem(self, stem: Symbol) -> ModelName {
        if self.number == NO_NUMBER { self } else { ModelName { stem, ..self } }
    }

    pub fn symbol(self) -> Symbol {
        if self.number == NO_NUMBER { self.stem } else { Symbol::transient(&self.to_string()) }
    }

    /// A symbol that lives at least as long as the model.
    pub fn lasting_symbol(self) -> Symbol {
        if self.number == NO_NUMBER { self.stem } else { Symbol::new(&self.to_string()) }
    }

    /// The number that, after the stem, spells `name`.
    pub fn number_in(name: &str, stem: Symbol) -> Option<usize> {
        let digits = name.strip_prefix(&*stem.name())?;
        digits.parse().ok().filter(|number: &usize| number.to_string() == digits)
    }
}

impl From<Symbol> for ModelName {
    fn from(stem: Symbol) -> ModelName {
        ModelName { stem, number: NO_NUMBER }
    }
}

impl fmt::Display for ModelName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.number == NO_NUMBER {
            self.stem.fmt(formatter)
        } else {
            write!(formatter, "{}{}", self.stem, self.number)
        }
    }
}
