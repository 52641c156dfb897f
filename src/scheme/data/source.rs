//! The texts that programs were read from, and positions in them.
//!
//! A text is kept, so that errors can quote it, for as long as a pair, some code or an error has a position in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::heap::{self, HEAP};
use super::{Symbol, Value, from_value};

/// A place in any source text: all texts share one range of offsets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Default, Debug)]
pub struct Position(u32);

pub struct Source {
    pub name: String,
    /// With `\n` as its only line end.
    pub text: Cow<'static, str>,
    pub is_library: bool,
    /// The number of its first line, since a REPL's input is a piece of a longer text.
    first_line: usize,
    start: u32,
    is_marked: Cell<bool>,
}

/// The texts of a thread.
#[derive(Default)]
pub struct Sources {
    /// In the order of their positions.
    all: Vec<Rc<Source>>,
    /// The end of the one that was added last.
    latest_end: u32,
}

impl Sources {
    /// A text that is loaded again and again is kept once.
    fn find_recent(&self, name: &str, text: &str, first_line: usize) -> Option<Rc<Source>> {
        let is_same =
            |source: &&Rc<Source>| source.name == name && source.text == text && source.first_line == first_line;
        self.all.iter().rev().take(64).find(is_same).cloned()
    }

    /// The first gap from `start` on that has room for so many positions.
    fn gap_from(&self, mut start: u32, length: u32) -> Option<u32> {
        let first = self.all.partition_point(|source| source.positions().end.0 <= start);
        for source in &self.all[first..] {
            if start.checked_add(length)? <= source.start {
                break;
            }
            start = source.positions().end.0;
        }
        start.checked_add(length).map(|_| start)
    }

    /// Positions are used again as late as can be, since one that Scheme code holds as a number does not keep its text.
    /// A text for which there is no room has no positions.
    fn add(&mut self, mut source: Source) -> Rc<Source> {
        let length = u32::try_from(source.text.len() + 1).unwrap_or(u32::MAX);
        let Some(start) = self.gap_from(self.latest_end.max(1), length).or_else(|| self.gap_from(1, length)) else {
            return Rc::new(source);
        };
        (source.start, self.latest_end) = (start, start + length);
        let source = Rc::new(source);
        self.all.insert(self.all.partition_point(|other| other.start < start), source.clone());
        source
    }

    /// Frees the texts that are neither marked nor held. Returns the bytes of the others.
    pub fn sweep(&mut self) -> usize {
        self.all.retain(|source| source.is_marked.take() || source.is_library || Rc::strong_count(source) > 1);
        self.all.iter().map(|source| source.bytes()).sum()
    }
}

impl Source {
    pub fn register(name: &str, text: Cow<'static, str>, is_library: bool) -> Rc<Source> {
        Source::register_from_line(name, text, is_library, 1)
    }

    pub fn register_from_line(name: &str, text: Cow<'static, str>, is_library: bool, first_line: usize) -> Rc<Source> {
        HEAP.with(|heap| {
            let mut sources = heap.sources.borrow_mut();
            sources.find_recent(name, &text, first_line).unwrap_or_else(|| {
                let source =
                    Source { name: name.into(), text, is_library, first_line, start: 0, is_marked: false.into() };
                heap::charge(source.bytes());
                sources.add(source)
            })
        })
    }

    fn bytes(&self) -> usize {
        size_of::<Source>() + if self.is_library { 0 } else { self.name.len() + self.text.len() }
    }

    /// With that of its end.
    pub fn positions(&self) -> Range<Position> {
        self.position(0)..self.position(self.text.len() + 1)
    }

    /// The text from one of its positions on.
    pub fn text_from(&self, position: Position) -> &str {
        self.text.get((position.0 - self.start) as usize..).unwrap_or_default()
    }

    /// The position of a byte of the text.
    pub fn position(&self, offset: usize) -> Position {
        if self.start == 0 { Position::NONE } else { Position(self.start + offset as u32) }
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
        HEAP.with(|heap| {
            let all = &heap.sources.borrow().all;
            let after = all.partition_point(|source| source.start <= self.0);
            all.get(after.checked_sub(1)?).filter(|source| source.positions().contains(&self)).cloned()
        })
    }

    /// Returns the positions of the source.
    pub(super) fn mark_source(self) -> Range<Position> {
        let Some(source) = self.source() else { return Range::default() };
        source.is_marked.set(true);
        source.positions()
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

/// Keeps the texts that some positions are in.
#[derive(Clone, Default)]
pub struct HeldSources(SmallVec<[Rc<Source>; 1]>);

impl HeldSources {
    pub fn add(&mut self, position: Position) {
        if position != Position::NONE && !self.0.iter().any(|source| source.positions().contains(&position)) {
            self.0.extend(position.source());
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_used_again_when_they_run_out() {
        let kept = Source::register("kept", "(a)".into(), false);
        let dropped = Source::register("dropped", "(b c d)".into(), false).position(0);
        HEAP.with(|heap| {
            let mut sources = heap.sources.borrow_mut();
            sources.sweep();
            sources.latest_end = u32::MAX - 2;
        });
        assert!(dropped.place().is_none());
        let late = Source::register("late", "\n (e)".into(), false);
        assert_eq!(late.position(0), dropped);
        assert_eq!(late.position(2).place().unwrap().to_string(), "late:2:2");
        assert_eq!(kept.position(1).place().unwrap().to_string(), "kept:1:2");
    }
}
