//! The text behind an input port. That of standard input grows a line at a time, as it is needed.

use std::io::{BufRead, IsTerminal, Read};
use std::path::Path;

use crate::scheme::data::{Error, Result, Value, heap};
use crate::scheme::limits::FILE_BYTES;
use crate::scheme::program::encoding::{self, MixtureCheck};
use crate::scheme::reader::Reader;
use crate::scheme::reader::outline::Extent;
use crate::scheme::reader::tokens::{skip_atmosphere, skip_script_line};

pub struct Input {
    pub(super) text: String,
    offset: usize,
    is_standard: bool,
    /// Whether standard input may bring more.
    is_growing: bool,
    folds_case: bool,
    /// How much of the text has been counted for the REPL, and how many lines that holds.
    counted: (usize, usize),
    /// The file, for errors.
    name: Option<String>,
    mixture: MixtureCheck,
    /// Why standard input brought no more. It takes the place of what was being read.
    pub(super) fault: Option<Error>,
}

impl Input {
    pub fn new(text: String, name: Option<String>) -> Input {
        Input {
            text,
            offset: 0,
            is_standard: false,
            is_growing: false,
            folds_case: true,
            counted: (0, 0),
            name,
            mixture: MixtureCheck::default(),
            fault: None,
        }
    }

    pub(super) fn standard() -> Input {
        Input { is_standard: true, is_growing: true, ..Input::new(String::new(), None) }
    }

    pub(super) fn is_standard(&self) -> bool {
        self.is_standard
    }

    pub(super) fn has_standard_input_ended(&self) -> bool {
        self.is_standard && !self.is_growing
    }

    /// Takes another line from standard input, if this is that and there is one.
    fn grow(&mut self) -> bool {
        if !self.is_growing || self.fault.is_some() {
            return false;
        }
        let (mut stdin, mut bytes) = (std::io::stdin().lock().take(FILE_BYTES), Vec::new());
        // The lines of UTF-16 do not end at a byte.
        let outcome = if self.text.is_empty()
            && !std::io::stdin().is_terminal()
            && stdin.fill_buf().is_ok_and(encoding::is_utf16)
        {
            stdin.read_to_end(&mut bytes)
        } else {
            stdin.read_until(b'\n', &mut bytes)
        };
        if let Err(fault) = self.mixture.add(&bytes, Path::new("the standard input")) {
            // A person can type the line again, but the rest of a pipe makes no sense without it.
            self.is_growing = std::io::stdin().is_terminal();
            self.mixture = MixtureCheck::default();
            self.fault = Some(fault);
            return false;
        }
        let lines = encoding::decode(&bytes);
        self.is_growing = outcome.is_ok() && lines.ends_with('\n') && !bytes.contains(&encoding::CTRL_Z);
        if self.text.capacity() - self.text.len() < lines.len() {
            // Doubling could exhaust the memory before the limit on data is noticed.
            let growth = lines.len().max(self.text.len() / 4);
            self.text.reserve_exact(growth);
            heap::charge(growth);
        }
        self.text += &lines;
        !lines.is_empty()
    }

    pub fn is_ready(&self) -> bool {
        self.offset < self.text.len() || !self.is_growing || !std::io::stdin().is_terminal()
    }

    pub fn peek(&mut self) -> Option<char> {
        if self.offset == self.text.len() {
            self.grow();
        }
        self.text[self.offset..].chars().next()
    }

    pub fn character(&mut self) -> Option<char> {
        self.peek().inspect(|character| self.offset += character.len_utf8())
    }

    pub fn characters(&mut self, most: usize) -> Option<String> {
        let text: String = std::iter::from_fn(|| self.character()).take(most).collect();
        (most == 0 || !text.is_empty()).then_some(text)
    }

    pub fn line(&mut self) -> Option<String> {
        self.peek()?;
        Some(std::iter::from_fn(|| self.character()).take_while(|&character| character != '\n').collect())
    }

    /// A faulty datum is dropped whole, with the rest of its last line, so that no piece of it is read as another.
    pub fn datum(&mut self) -> Result<Option<Value>> {
        let mut extent = Extent::new(self.offset);
        loop {
            while self.is_growing && !extent.advance(&self.text) && self.grow() {}
            let mut reader = Reader::new(&self.text, self.offset);
            reader.folds_case = self.folds_case;
            let outcome = reader.datum();
            let may_grow = self.is_growing && self.fault.is_none();
            if may_grow && outcome.as_ref().map_or_else(|fault| fault.is_unfinished, Option::is_none) {
                continue;
            }
            (self.offset, self.folds_case) = (reader.offset(), reader.folds_case);
            return outcome.map(|datum| datum.map(|(datum, _)| datum)).map_err(|fault| {
                self.skip_faulty_datum(extent);
                let mut error = fault.locate_in(&self.text);
                error.message += &self.name.as_ref().map_or_else(String::new, |name| format!(" of {name}"));
                error
            });
        }
    }

    fn skip_faulty_datum(&mut self, mut extent: Extent) {
        while extent.offset < self.offset || extent.is_within_list() {
            if !extent.advance(&self.text) && !self.grow() {
                return self.offset = self.text.len();
            }
        }
        self.offset = self.text[extent.offset..].find('\n').map_or(self.text.len(), |end| extent.offset + end);
    }

    /// The text of the next form, right or wrong, and the number of its first line.
    pub fn form_text(&mut self) -> Option<(String, usize)> {
        let (after_last, folds_case) = (self.offset, self.folds_case);
        let mut unseen = after_last;
        while skip_atmosphere(&self.text[unseen..]).is_empty() {
            unseen = self.text.len();
            if !self.grow() {
                break;
            }
        }
        // A command of the REPL starts with a comma, and takes the rest of its line.
        if let Some(command) = skip_atmosphere(&self.text[after_last..]).strip_prefix(',') {
            self.offset = self.text.len() - command.len();
            self.line();
        } else if matches!(self.datum(), Ok(None)) {
            return None;
        }
        let rest = if after_last == 0 { skip_script_line(&self.text) } else { &self.text[after_last..] };
        let start = self.text.len() - skip_atmosphere(rest).len();
        let (counted, lines) = self.counted;
        self.counted = (start, lines + self.text[counted..start].matches('\n').count());
        let directive = if folds_case { "" } else { "#!no-fold-case " };
        Some((format!("{directive}{}", &self.text[start..self.offset]), self.counted.1 + 1))
    }
}
