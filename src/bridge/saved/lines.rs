//! Reads a file one line after another. Only the values in the fields of a line go to the heap, so it leaves no garbage.

use smol_str::SmolStr;

use super::forms::{FieldList, headed, is_plain_byte};
use crate::bridge::model::ModelName;
use crate::scheme::data::{Error, Result, Symbol, Value, fail};
use crate::scheme::limits::FILE_BYTES;
use crate::scheme::program::pieces::Pieces;
use crate::scheme::reader::tokens::{Token, skip_atmosphere, symbol_name, token};
use crate::scheme::reader::{Fault, Reader};

/// What stands before the fields of a line. All but the run and the end start with their number.
pub enum Line {
    Run,
    Kind(Value, Value),
    Model(Value, ModelName),
    Object(Value, Value),
    End,
}

pub struct Lines {
    pieces: Pieces,
    /// What an error in the text starts with.
    context: String,
    /// Whole lines of the text, of which the latest that was read lies from `start` to `end`.
    text: String,
    start: usize,
    end: usize,
    lines_before: usize,
    pub bytes_read: usize,
}

/// Why a line was not read.
enum Stop {
    EndOfText,
    Unreadable(Fault),
    Expected(&'static str),
}

type Parsed<T> = std::result::Result<T, Stop>;

pub const KNOWN_LINES: &str = "a run, a kind, a model or an object";

impl Lines {
    pub fn new(pieces: Pieces, context: String) -> Lines {
        Lines { pieces, context, text: String::new(), start: 0, end: 0, lines_before: 0, bytes_read: 0 }
    }

    /// The name and the version at the top, if there are any.
    pub fn heading(&mut self) -> Result<Option<(SmolStr, usize)>> {
        let heading = self.parse(|cursor| cursor.datum())?.ok().and_then(|form| headed(form).ok());
        Ok(heading.and_then(|(name, rest)| Some((name, rest.split()?.0.to().ok()?))))
    }

    /// Puts the fields of the line into `fields`.
    pub fn next(&mut self, fields: &mut FieldList) -> Result<Line> {
        let stop = match self.parse(|cursor| cursor.line(fields))? {
            Ok(line) => return Ok(line),
            // A line that is no data at all has a better message.
            Err(Stop::Expected(what)) => match self.parse(|cursor| cursor.datum())? {
                Ok(form) => return Err(self.at_line(Error::expected(what, form))),
                Err(stop) => stop,
            },
            Err(stop) => stop,
        };
        Err(self.in_file(match stop {
            Stop::Unreadable(fault) => fault.locate_after(self.lines_before, &self.text),
            _ => Error::new("it is cut short"),
        }))
    }

    /// The latest line as data, for a message.
    pub fn form(&self) -> Value {
        Cursor { text: &self.text, offset: self.start }.datum().unwrap_or(Value::EOF)
    }

    pub fn in_file(&self, error: Error) -> Error {
        error.explained(&self.context)
    }

    pub fn at_line(&self, error: Error) -> Error {
        let number = self.lines_before + self.text[..self.start].matches('\n').count() + 1;
        self.in_file(error.explained(&format!("line {number}")))
    }

    /// Passes over the rest, as a sweep knows its files by all of their text.
    pub fn finish(&mut self) -> Result<()> {
        while self.pieces.next()?.is_some() {}
        Ok(())
    }

    /// Moves on if the parser succeeds. Whenever it runs out of text, it starts again with more.
    fn parse<T>(&mut self, mut parser: impl FnMut(&mut Cursor) -> Parsed<T>) -> Result<Parsed<T>> {
        loop {
            let mut cursor = Cursor { text: &self.text, offset: self.end };
            let (parsed, end) = (parser(&mut cursor), cursor.offset);
            if !matches!(parsed, Err(Stop::EndOfText)) || !self.read_more()? {
                self.start = self.text.len() - skip_atmosphere(&self.text[self.end..]).len();
                self.end = if parsed.is_ok() { end } else { self.end };
                return Ok(parsed);
            }
        }
    }

    /// Drops the lines that are done, and at least doubles the rest. Returns whether there was more.
    fn read_more(&mut self) -> Result<bool> {
        let done = self.text[..self.end].rfind('\n').map_or(0, |line_end| line_end + 1);
        self.lines_before += self.text[..done].matches('\n').count();
        self.text.drain(..done);
        self.end -= done;
        let kept = self.text.len();
        if kept as u64 > FILE_BYTES {
            fail!("{}: a line is longer than the limit of {} MiB", self.context, FILE_BYTES >> 20);
        }
        while self.text.len() <= (2 * kept).min(FILE_BYTES as usize)
            && let Some(piece) = self.pieces.next()?
        {
            self.text += &piece;
        }
        self.bytes_read += self.text.len() - kept;
        Ok(self.text.len() > kept)
    }
}

struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Cursor<'a> {
    fn line(&mut self, fields: &mut FieldList) -> Parsed<Line> {
        let line = match &*self.list_head("a list that starts with a name")? {
            "run" => Line::Run,
            "kind" => Line::Kind(self.item()?, self.item()?),
            "model" => Line::Model(self.item()?, self.model_name()?),
            "object" => Line::Object(self.item()?, self.item()?),
            "end" => Line::End,
            _ => return Err(Stop::Expected(KNOWN_LINES)),
        };
        fields.clear();
        while !self.skip(')') {
            let (name, first) = (self.list_head("fields that start with a name")?, fields.items.len());
            while !self.skip(')') {
                fields.items.push(self.datum()?);
            }
            fields.counts.push((name, fields.items.len() - first));
        }
        Ok(line)
    }

    /// Passes over blanks and comments.
    fn rest(&mut self) -> &'a str {
        let rest = &self.text[self.offset..];
        let rest = rest.strip_prefix(' ').unwrap_or(rest);
        let is_token = matches!(rest.bytes().next(), Some(b'(' | b')' | b'a'..=b'z' | b'0'..=b'9'));
        let rest = if is_token { rest } else { skip_atmosphere(rest) };
        self.offset = self.text.len() - rest.len();
        rest
    }

    /// Returns whether the mark came next.
    fn skip(&mut self, mark: char) -> bool {
        let is_next = self.rest().starts_with(mark);
        self.offset += usize::from(is_next);
        is_next
    }

    fn list_head(&mut self, expected: &'static str) -> Parsed<SmolStr> {
        let head = self.skip('(').then(|| self.name()).flatten();
        head.ok_or_else(|| if self.rest().is_empty() { Stop::EndOfText } else { Stop::Expected(expected) })
    }

    /// The next word, if it has only the commonest characters. The reader would take most of the time over these.
    fn plain_word(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let (word, after) = rest.split_at(rest.bytes().take_while(|&byte| is_plain_byte(byte)).count());
        matches!(after.bytes().next(), Some(b' ' | b')')).then_some(word)
    }

    /// The text of a symbol that starts with a letter. No symbol is made of it.
    fn name(&mut self) -> Option<SmolStr> {
        let word = self.plain_word().or_else(|| match token(self.rest())? {
            (_, Token::Word(word)) => Some(word),
            _ => None,
        })?;
        word.starts_with(char::is_alphabetic).then(|| {
            self.offset += word.len();
            symbol_name(word, true).into()
        })
    }

    /// A million members must not cost a million symbols.
    fn model_name(&mut self) -> Parsed<ModelName> {
        let Some(name) = self.name() else {
            return self.item()?.as_symbol().map(Into::into).ok_or(Stop::Expected("a model with a name"));
        };
        let digits = name[name.trim_end_matches(|it: char| it.is_ascii_digit()).len()..].trim_start_matches('0');
        Ok(match digits.parse::<i32>() {
            Ok(number) => ModelName::numbered(Symbol::new(&name[..name.len() - digits.len()]), number as usize),
            Err(_) => Symbol::new(&name).into(),
        })
    }

    fn item(&mut self) -> Parsed<Value> {
        if self.skip(')') { Err(Stop::Expected("a line with a number and more")) } else { self.datum() }
    }

    fn datum(&mut self) -> Parsed<Value> {
        if let Some((word, atom)) = self.plain_word().and_then(|word| Some((word, plain_atom(word)?))) {
            self.offset += word.len();
            return Ok(atom);
        }
        let mut reader = Reader::new(self.text, self.offset);
        let datum = reader.datum();
        self.offset = reader.offset();
        match datum {
            Ok(Some((datum, _))) => Ok(datum),
            Err(fault) if !fault.is_unfinished => Err(Stop::Unreadable(fault)),
            _ => Err(Stop::EndOfText),
        }
    }
}

fn plain_atom(word: &str) -> Option<Value> {
    match word.bytes().next()? {
        b'a'..=b'z' => Some(Symbol::transient(word).into()),
        _ => Value::fixnum(word.parse().ok()?),
    }
}
