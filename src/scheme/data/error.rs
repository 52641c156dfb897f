//! Why a program stopped, where, and how that is shown.

use std::fmt;

use super::heap::Rooted;
use super::{HeldSources, Place, Position, Symbol, Value, printer};

pub type Result<T = Value> = std::result::Result<T, Error>;

/// Boxed, so that a `Result` travels in two registers.
#[derive(Clone)]
pub struct Error(Box<Failure>);

#[derive(Clone)]
pub struct Failure {
    pub cause: Cause,
    pub message: String,
    pub context: Context,
}

#[derive(Clone)]
pub enum Cause {
    /// A fault that Rust found. A handler gets it as a condition.
    Fault,
    /// `raise` or `error` was called with this value.
    Raised(Rooted),
    /// Ctrl-C. No handler sees it.
    Interrupted,
    /// `exit`, or a closed pipe. No handler sees it.
    Exit(u8),
}

/// What a handler can ask of an error, beside its words.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Topic {
    #[default]
    Other,
    File,
    Reading,
}

#[derive(Clone, Default)]
pub struct Context {
    pub topic: Topic,
    /// Where it went wrong, if that is not the innermost call.
    pub position: Position,
    /// The user's procedures that were running, innermost first.
    pub calls: Vec<Call>,
    pub notes: Vec<String>,
    /// Whether `calls` already has those of the running Scheme code, as when a handler raises the error again.
    pub is_traced: bool,
    sources: HeldSources,
}

impl Context {
    /// Keeps the texts that the error is to quote, whatever Scheme code runs before it is shown.
    pub fn hold_sources(&mut self) {
        self.sources.add(self.position);
        self.calls.iter().for_each(|call| self.sources.add(call.position));
    }
}

#[derive(Clone, PartialEq)]
pub struct Call {
    pub procedure: Option<Symbol>,
    /// None for a procedure of the library.
    pub position: Position,
    pub is_repeated: bool,
}

impl Error {
    #[cold]
    pub fn new(message: impl Into<String>) -> Error {
        Error::caused(Cause::Fault, message)
    }

    #[cold]
    pub fn caused(cause: Cause, message: impl Into<String>) -> Error {
        Error(Box::new(Failure { cause, message: message.into(), context: Context::default() }))
    }

    pub fn interrupted() -> Error {
        Error::caused(Cause::Interrupted, "interrupted")
    }

    #[cold]
    pub fn expected(what: &str, found: Value) -> Error {
        let found = if found.list_end().as_pair().is_some() { "a circular list".into() } else { printer::brief(found) };
        Error::new(format!("expected {what}, but got {found}"))
    }

    /// Gives the error a position, unless it has one.
    pub fn at(mut self, position: Position) -> Error {
        if self.position() == Position::NONE {
            self.context.position = position;
        }
        self
    }

    /// Names the built-in that found the fault. Private ones, and faults in code that it called, are left alone.
    #[cold]
    pub fn in_procedure(mut self, name: &str) -> Error {
        let name = name.strip_prefix("%period-").unwrap_or(name);
        if matches!(self.cause, Cause::Fault) && self.position() == Position::NONE && !name.starts_with('%') {
            self.message = format!("{name}: {}", self.message);
        }
        self
    }

    pub fn about(mut self, topic: Topic) -> Error {
        self.context.topic = topic;
        self
    }

    /// Puts words in front of the message.
    pub fn explained(mut self, explanation: &str) -> Error {
        self.message = format!("{explanation}: {}", self.message);
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Error {
        self.context.notes.push(note.into());
        self
    }

    pub fn position(&self) -> Position {
        self.context.calls.iter().fold(self.context.position, |position, call| position.or(call.position))
    }
}

impl std::ops::Deref for Error {
    type Target = Failure;

    fn deref(&self) -> &Failure {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Failure {
        &mut self.0
    }
}

/// Returns an error with a formatted message.
macro_rules! fail {
    ($($format:tt)*) => {
        return Err($crate::scheme::data::Error::new(format!($($format)*)))
    };
}
pub(crate) use fail;

/// `"; did you mean X?"` for the nearest candidate, or nothing if none is near.
pub fn suggestion(name: Symbol, candidates: impl IntoIterator<Item = Symbol>) -> String {
    let name = name.name();
    let tolerance = (name.chars().count() + 1) / 3;
    let distances = candidates.into_iter().map(Symbol::name).map(|it| (strsim::osa_distance(&name, &it), it));
    match distances.filter(|(distance, _)| (1..=tolerance).contains(distance)).min() {
        Some((_, nearest)) => format!("; did you mean {nearest}?"),
        None => String::new(),
    }
}

const MOST_LINES: usize = 10;
const EXCERPT_WIDTH: usize = 120;

/// The source line, cut to a readable width around the column, with a caret below it.
fn excerpt(place: &Place) -> String {
    let skipped = place.column.saturating_sub(EXCERPT_WIDTH - 20);
    let visible = place.line_text.chars().skip(skipped).take(EXCERPT_WIDTH);
    let line: String = visible.map(|character| if character.is_control() { ' ' } else { character }).collect();
    let number = place.line.to_string();
    format!("\n {number} | {line}\n {} | {}^", " ".repeat(number.len()), " ".repeat(place.column - skipped - 1))
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.position().place() {
            Some(place) => write!(formatter, "{place}: error: {}{}", self.message, excerpt(&place))?,
            None => write!(formatter, "error: {}", self.message)?,
        }
        let Context { calls, notes, .. } = &self.context;
        for note in notes.iter().take(MOST_LINES) {
            write!(formatter, "\n  {note}")?;
        }
        let is_informative = |call: &&Call| call.procedure.is_some() || call.position != self.position();
        for call in calls.iter().filter(is_informative).take(MOST_LINES) {
            match (call.procedure, call.position.place()) {
                (Some(name), Some(place)) => write!(formatter, "\n  in {name}, at {place}")?,
                (Some(name), None) => write!(formatter, "\n  in {name}")?,
                (None, Some(place)) => write!(formatter, "\n  from {place}")?,
                (None, None) => continue,
            }
            if call.is_repeated {
                write!(formatter, " (repeatedly)")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
