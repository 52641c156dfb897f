//! The texts that programs were read from, and positions in them.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use super::{Symbol, Value, from_value};

/// A place in any source text: all texts share one range of offsets.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Position(u32);

pub struct Source {
    pub name: String,
    /// With `\n` as its only line end.
    pub text: Cow<'static, str>,
    pub is_library: bool,
    /// The number of its first line, since a REPL's input is a piece of a longer text.
    first_line: usize,
    start: u32,
}

thread_local! {
    static SOURCES: RefCell<Vec<Rc<Source>>> = const { RefCell::new(Vec::new()) };
}

impl Source {
    /// Keeps a text, so that errors can quote it.
    pub fn register(name: &str, text: Cow<'static, str>, is_library: bool) -> Rc<Source> {
        Source::register_from_line(name, text, is_library, 1)
    }

    pub fn register_from_line(name: &str, text: Cow<'static, str>, is_library: bool, first_line: usize) -> Rc<Source> {
        SOURCES.with_borrow_mut(|sources| {
            if let Some(same) = sources
                .iter()
                .rev()
                .take(64)
                .find(|source| (&*source.name, &source.text, source.first_line) == (name, &text, first_line))
            {
                return same.clone();
            }
            let start = sources.last().map_or(1, |last| last.position(last.text.len() + 1).0);
            let source = Rc::new(Source { name: name.to_owned(), text, is_library, first_line, start });
            sources.push(source.clone());
            source
        })
    }

    /// The position of a byte of the text.
    pub fn position(&self, offset: usize) -> Position {
        Position(self.start.saturating_add(offset.try_into().unwrap_or(u32::MAX)))
    }
}

/// A position in the terms that people use. Lines and columns count from 1.
pub struct Place {
    pub source: Rc<Source>,
    pub line: usize,
    pub column: usize,
    pub line_text: String,
}

impl Position {
    pub const NONE: Position = Position(0);

    pub fn or(self, other: Position) -> Position {
        if self == Position::NONE { other } else { self }
    }

    pub fn source(self) -> Option<Rc<Source>> {
        SOURCES.with_borrow(|sources| {
            let after = sources.partition_point(|source| source.start <= self.0);
            sources.get(after.checked_sub(1)?).filter(|_| self.0 != u32::MAX).cloned()
        })
    }

    pub fn is_in_user_code(self) -> bool {
        self.source().is_some_and(|source| !source.is_library)
    }

    pub fn place(self) -> Option<Place> {
        let source = self.source()?;
        let before = source.text.get(..(self.0 - source.start) as usize)?;
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line_text = source.text[line_start..].lines().next().unwrap_or_default().to_owned();
        let (line, column) =
            (before.matches('\n').count() + source.first_line, before[line_start..].chars().count() + 1);
        Some(Place { source, line, column, line_text })
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}", self.source.name, self.line, self.column)
    }
}

impl From<Position> for Value {
    fn from(position: Position) -> Value {
        position.0.into()
    }
}

from_value!(Position, "a position", |value| value.as_fixnum()?.try_into().ok().map(Position));

/// Whose text a piece of code is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Library,
    User,
    /// A user's, in the pc-scheme dialect.
    Period,
}

impl Origin {
    const NAMED: [(Origin, &str); 3] =
        [(Origin::Library, "library"), (Origin::User, "user"), (Origin::Period, "period")];
}

impl From<Origin> for Value {
    fn from(origin: Origin) -> Value {
        Symbol::new(Origin::NAMED[origin as usize].1).into()
    }
}

from_value!(Origin, "an origin", |value| Origin::NAMED.iter().map(|it| it.0).find(|&origin| value == origin.into()));
