//! Reads text as data. Open lists wait on a stack of their own, so depth needs no recursion.

pub mod outline;
pub mod spellings;
pub mod tokens;

use rustc_hash::{FxHashMap, FxHashSet};

use self::tokens::{Token, skip_atmosphere, skip_script_line, token};
use crate::scheme::data::characters::is_blank;
use crate::scheme::data::{
    Error, Position, Result, Source, Symbol, Topic, Value, VariableBox, cons_at, number, vector,
};
use crate::scheme::limits::{INTEGER_BITS, NESTING};

/// Why a text could not be read, and at which byte.
pub struct Fault {
    message: String,
    offset: usize,
    /// Whether more text could mend it.
    pub is_unfinished: bool,
}

impl Fault {
    fn locate_in_source(self, source: &Source) -> Error {
        let error = Error::new(self.message).about(Topic::Reading).at(source.position(self.offset));
        let end = self.is_unfinished.then(|| outline::likely_end(&source.text, self.offset)).flatten();
        match end.and_then(|end| source.position(end).place()) {
            Some(place) => error.note(format!("by the indentation, a ) is missing at the end of line {}", place.line)),
            None => error,
        }
    }

    /// For a text that is not kept as a source.
    pub fn locate_in(self, text: &str) -> Error {
        self.locate_after(0, text)
    }

    /// For a piece of a text, which follows so many lines.
    pub fn locate_after(self, lines: usize, piece: &str) -> Error {
        let before = &piece[..self.offset];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        let line = lines + before.matches('\n').count() + 1;
        Error::new(format!("{}, at line {line}, column {column}", self.message)).about(Topic::Reading)
    }
}

/// What has begun, and waits for data.
enum Open<'a> {
    /// Its items so far are those from `first` on. After a dot, `dot` is how many items there were in all.
    List {
        first: usize,
        dot: Option<usize>,
        is_vector: bool,
        closer: char,
    },
    Abbreviation(Symbol),
    DatumComment,
    Label(&'a str),
}

pub struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    /// The source that the text is, if positions are wanted.
    source: Option<&'a Source>,
    pub folds_case: bool,
    is_r7rs: bool,
    open: Vec<(Open<'a>, usize)>,
    items: Vec<(Value, usize)>,
    /// Each label's datum, or its placeholder, and whether that has been used.
    labels: FxHashMap<&'a str, (Value, bool)>,
}

impl<'a> Reader<'a> {
    /// Starts at a byte of the text.
    pub fn new(text: &'a str, offset: usize) -> Reader<'a> {
        Reader {
            text,
            rest: if offset == 0 { skip_script_line(text) } else { &text[offset..] },
            source: None,
            folds_case: true,
            is_r7rs: false,
            open: Vec::new(),
            items: Vec::new(),
            labels: FxHashMap::default(),
        }
    }

    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn position(&self, offset: usize) -> Position {
        self.source.map_or(Position::NONE, |source| source.position(offset))
    }

    /// The next datum and where it starts, or `None` at the end of the text.
    pub fn datum(&mut self) -> std::result::Result<Option<(Value, usize)>, Fault> {
        self.labels.clear();
        loop {
            self.rest = skip_atmosphere(self.rest);
            let offset = self.offset();
            let Some((rest, token)) = token(self.rest) else { return self.unclosed().map_or(Ok(None), Err) };
            self.rest = rest;
            let is_unfinished = matches!(token, Token::Unclosed(_));
            let taken = self.take(token, offset).map_err(|message| Fault { message, offset, is_unfinished })?;
            if let Some(datum) = taken.and_then(|(datum, start)| self.complete(datum, start)) {
                return Ok(Some(datum));
            }
        }
    }

    fn unclosed(&self) -> Option<Fault> {
        let lists = || self.open.iter().filter(|(open, _)| matches!(open, Open::List { .. }));
        let (message, offset) = match (lists().next(), lists().count()) {
            (Some(&(_, offset)), 1) => ("this parenthesis is never closed".to_owned(), offset),
            (Some(&(_, offset)), count) => (format!("this parenthesis is never closed: {count} are missing"), offset),
            (None, _) => ("nothing follows this".to_owned(), self.open.first()?.1),
        };
        Some(Fault { message, offset, is_unfinished: true })
    }

    /// The datum that a token is or ends, if any, with its start.
    fn take(&mut self, token: Token<'a>, offset: usize) -> std::result::Result<Option<(Value, usize)>, String> {
        let open = match token {
            Token::Open(closer) => Open::List { first: self.items.len(), dot: None, is_vector: false, closer },
            Token::OpenVector => Open::List { first: self.items.len(), dot: None, is_vector: true, closer: ')' },
            Token::Abbreviation(symbol) => Open::Abbreviation(symbol),
            Token::DatumComment => Open::DatumComment,
            Token::Label(label) => {
                self.labels.insert(label, (VariableBox::allocate(Value::NIL).into(), false));
                Open::Label(label)
            }
            Token::Close(mark) => return self.close(mark).map(Some),
            Token::Word(word) => return Ok(self.word(word)?.map(|datum| (datum, offset))),
            Token::Text(text) => return Ok(Some((tokens::unescape(text, self.is_r7rs).into(), offset))),
            Token::Character(name) => {
                let character =
                    tokens::character(name).ok_or_else(|| format!("there is no character named {name:.40}"))?;
                return Ok(Some((character.into(), offset)));
            }
            Token::LabelReference(label) if self.is_labelling(label) => {
                return Err(format!("the label {label:.40} stands for nothing but itself"));
            }
            Token::LabelReference(label) => {
                let (datum, is_used) =
                    self.labels.get_mut(label).ok_or_else(|| format!("no datum is labelled {label:.40}"))?;
                *is_used = true;
                // In `#0=(#1=#0#)`, the second label holds the placeholder of the first.
                let tied = datum.get::<VariableBox>().map(|knot| knot.0.get()).filter(|&datum| datum != Value::NIL);
                return Ok(Some((tied.unwrap_or(*datum), offset)));
            }
            Token::Unclosed(what) => return Err(format!("this {what} is never closed")),
        };
        if self.source.is_some() && self.open.len() >= NESTING {
            return Err(format!("lists are nested more than {NESTING} deep"));
        }
        self.open.push((open, offset));
        Ok(None)
    }

    /// Whether the next datum is the one that gets this label.
    fn is_labelling(&self, label: &str) -> bool {
        let mut waiting =
            self.open.iter().rev().map_while(|(open, _)| if let Open::Label(it) = open { Some(*it) } else { None });
        waiting.any(|waiting| waiting == label)
    }

    fn word(&mut self, word: &str) -> std::result::Result<Option<Value>, String> {
        if word == "." {
            return match self.open.last_mut() {
                Some((Open::List { first, dot: dot @ None, is_vector: false, .. }, _)) if *first < self.items.len() => {
                    *dot = Some(self.items.len());
                    Ok(None)
                }
                _ => Err("a dot can only stand before the last item of a list".to_owned()),
            };
        }
        let may_be_number = word.starts_with(|first: char| first.is_ascii_digit() || "+-.#".contains(first));
        if may_be_number && let Some(number) = number::parse(word, 10) {
            return Ok(Some(number));
        } else if may_be_number && number::is_integer_text(word, 10) {
            return Err(format!("this integer has more than {INTEGER_BITS} bits, the limit"));
        } else if !word.starts_with('#') || word.starts_with("#-") {
            let name = tokens::symbol_name(word, self.folds_case);
            return Ok(Some(Symbol::transient(&name).into()));
        }
        Ok(Some(match &*word.to_lowercase() {
            "#t" | "#true" | "#!true" => Value::TRUE,
            "#f" | "#false" | "#!false" => Value::FALSE,
            "#!null" => Value::NIL,
            "#!eof" => Value::EOF,
            "#!unspecified" | "#!unassigned" => Value::UNSPECIFIED,
            "#!pc-scheme" => return Ok(None),
            directive @ ("#!fold-case" | "#!no-fold-case") => {
                self.folds_case = directive == "#!fold-case";
                return Ok(None);
            }
            _ => return Err(format!("cannot read {word:.40}")),
        }))
    }

    fn close(&mut self, mark: char) -> std::result::Result<(Value, usize), String> {
        let (first, dot, is_vector, start) = match self.open.pop() {
            Some((Open::List { closer, .. }, _)) if closer != mark => {
                return Err(format!("expected {closer}, but found {mark}"));
            }
            Some((Open::List { first, dot, is_vector, .. }, start)) => (first, dot, is_vector, start),
            Some(_) => return Err("a datum is missing before this parenthesis".to_owned()),
            None => return Err("this parenthesis closes nothing".to_owned()),
        };
        let tail = match dot {
            Some(dot) if self.items.len() != dot + 1 => return Err("exactly one datum must follow a dot".to_owned()),
            Some(_) => self.items.pop().expect("counted").0,
            None => Value::NIL,
        };
        let items = &self.items[first..];
        let datum = if is_vector { vector(items.iter().map(|&(item, _)| item)) } else { self.list(items, tail, start) };
        self.items.truncate(first);
        Ok((datum, start))
    }

    fn list(&self, items: &[(Value, usize)], tail: Value, start: usize) -> Value {
        items.iter().enumerate().rfold(tail, |rest, (index, &(item, offset))| {
            cons_at(item, rest, if index == 0 { self.position(start) } else { Position::NONE }, self.position(offset))
        })
    }

    /// Hands a datum to whatever waits for it. Returns it if nothing does.
    fn complete(&mut self, mut datum: Value, mut start: usize) -> Option<(Value, usize)> {
        while let Some((open, offset)) = self.open.pop_if(|(open, _)| !matches!(open, Open::List { .. })) {
            match open {
                Open::Abbreviation(symbol) => {
                    datum = self.list(&[(symbol.into(), offset), (datum, start)], Value::NIL, offset)
                }
                Open::Label(label) => {
                    if let Some((placeholder, true)) = self.labels.insert(label, (datum, false)) {
                        tie_knot(datum, placeholder);
                        placeholder.get::<VariableBox>().inspect(|knot| knot.0.set(datum));
                    }
                }
                Open::DatumComment | Open::List { .. } => return None,
            }
            start = offset;
        }
        if self.open.is_empty() {
            return Some((datum, start));
        }
        self.items.push((datum, start));
        None
    }
}

/// Makes each mention of the placeholder within a datum refer to the datum itself.
fn tie_knot(datum: Value, placeholder: Value) {
    let (mut pending, mut seen) = (vec![datum], FxHashSet::default());
    while let Some(part) = pending.pop() {
        if let Some(object) = part.object().filter(|_| seen.insert(part)) {
            object.replace_values(&mut |value| {
                pending.push(value);
                if value == placeholder { datum } else { value }
            });
        }
    }
}

/// The forms of a program, whose pairs know where they were written.
pub fn read_source(source: &Source) -> Result<Vec<(Value, Position)>> {
    let has_doubtful_escape = !source.is_library && ["\\a", "\\b"].iter().any(|escape| source.text.contains(escape));
    let is_r7rs = has_doubtful_escape && uses_libraries(&source.text);
    let mut reader = Reader { source: Some(source), is_r7rs, ..Reader::new(&source.text, 0) };
    let forms = std::iter::from_fn(|| reader.datum().transpose()).map(|form| match form {
        Ok((form, offset)) => Ok((form, source.position(offset))),
        Err(fault) => Err(fault.locate_in_source(source)),
    });
    forms.collect()
}

/// Whether the text has an `import` or a `define-library`.
fn uses_libraries(text: &str) -> bool {
    let first = token(skip_atmosphere(skip_script_line(text)));
    let tokens: Vec<_> =
        std::iter::successors(first, |(rest, _)| token(skip_atmosphere(rest))).map(|it| it.1).collect();
    let is_keyword = |word: &str| ["import", "define-library"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
    tokens
        .windows(3)
        .any(|three| matches!(three, [Token::Open(_), Token::Word(word), Token::Open(_)] if is_keyword(word)))
}

pub fn read_data(text: &str) -> Result<Vec<Value>> {
    let mut reader = Reader::new(text, 0);
    let data = std::iter::from_fn(|| reader.datum().transpose());
    data.map(|datum| datum.map(|(datum, _)| datum).map_err(|fault| fault.locate_in(text))).collect()
}

/// The datum that the text is, if it holds nothing else but blanks: no second datum, and no comment around it.
pub fn read_sole_datum(text: &str) -> Option<Value> {
    let text = text.trim_matches(is_blank);
    let mut reader = Reader::new(text, 0);
    let (datum, start) = reader.datum().ok()??;
    (start == 0 && reader.offset() == text.len()).then_some(datum)
}

/// Whether the first thing in the text, comments aside, is `#!pc-scheme`.
pub fn declares_dialect(text: &str) -> bool {
    let first = token(skip_atmosphere(skip_script_line(text)));
    matches!(first, Some((_, Token::Word(word))) if word.eq_ignore_ascii_case("#!pc-scheme"))
}

/// Whether the text does not end in the middle of a datum.
pub fn is_complete(text: &str) -> bool {
    let mut reader = Reader::new(text, 0);
    std::iter::from_fn(|| reader.datum().transpose())
        .find_map(|datum| datum.err())
        .is_none_or(|fault| !fault.is_unfinished)
}
