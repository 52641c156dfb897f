//! Writes values as text, with no recursion. Data that holds itself gets labels: `#0=(a . #0#)`.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{CHARACTER_NAMES, is_delimiter};
use super::{BigInteger, Record, Symbol, Text, Value, Vector, number};
use crate::scheme::limits::LENGTH;

const BRIEF_LENGTH: usize = 200;

/// As the reader would need it.
pub fn write(value: Value) -> String {
    Printer::new(true, cycle_entries(value), LENGTH).print(value)
}

/// With a label for each part that is reached twice.
pub fn write_shared(value: Value) -> String {
    let (mut labels, mut seen, mut pending) = (Labels::default(), FxHashSet::default(), vec![value]);
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            push_parts(part, &mut pending);
        } else if part.as_pair().is_some() || part.is::<Vector>() {
            labels.insert(part, None);
        }
    }
    labels.extend(cycle_entries(value));
    Printer::new(true, labels, LENGTH).print(value)
}

pub fn is_circular(value: Value) -> bool {
    !cycle_entries(value).is_empty()
}

/// With strings, characters and symbols as their bare text.
pub fn display(value: Value) -> String {
    Printer::new(false, cycle_entries(value), LENGTH).print(value)
}

/// As `write` shows it, cut short for an error message.
pub fn brief(value: Value) -> String {
    let text = Printer::new(true, Labels::default(), 4 * BRIEF_LENGTH).print(value);
    if text.chars().nth(BRIEF_LENGTH).is_some() { format!("{text:.BRIEF_LENGTH$} ...") } else { text }
}

/// The values that need a label, and the labels given so far.
type Labels = FxHashMap<Value, Option<usize>>;

fn push_parts(value: Value, parts: &mut impl Extend<Value>) {
    if let Some((car, cdr)) = value.split() {
        parts.extend([cdr, car]);
    } else if let Some(vector) = value.get::<Vector>() {
        parts.extend(vector.items());
    } else if let Some(record) = value.get::<Record>() {
        parts.extend(record.values());
    } else if let Some(object) = value.object() {
        parts.extend(object.parts());
    }
}

/// The objects through which a walk of the value comes back to where it has been.
fn cycle_entries(value: Value) -> Labels {
    let (mut labels, mut pending) = (Labels::default(), Vec::new());
    push_parts(value, &mut pending);
    // A small value whose walk ends has no cycle.
    for steps_left in (0..1000).rev() {
        match pending.pop() {
            None => return labels,
            Some(_) if pending.len() > steps_left => break,
            Some(part) => push_parts(part, &mut pending),
        }
    }
    let mut is_open = FxHashMap::default();
    pending = vec![value];
    // The walk of an object ends where the stack is back at the height noted here.
    let mut path: Vec<(Value, usize)> = Vec::new();
    while let Some(part) = pending.pop() {
        while let Some((done, _)) = path.pop_if(|&mut (_, height)| height > pending.len()) {
            is_open.insert(done, false);
        }
        match is_open.get(&part) {
            Some(true) => drop(labels.insert(part, None)),
            None if part.is_object() => {
                is_open.insert(part, true);
                path.push((part, pending.len()));
                push_parts(part, &mut pending);
            }
            _ => {}
        }
    }
    labels
}

enum Task {
    Value(Value),
    /// What follows an item of a list.
    Tail(Value),
    Items(&'static Vector, usize),
    Field(Symbol),
    Mark(&'static str),
}

struct Printer {
    is_writing: bool,
    labels: Labels,
    labels_given: usize,
    /// The length at which the text is cut off.
    most: usize,
    tasks: Vec<Task>,
    text: String,
}

impl Printer {
    fn new(is_writing: bool, labels: Labels, most: usize) -> Printer {
        Printer { is_writing, labels, labels_given: 0, most, tasks: Vec::new(), text: String::new() }
    }

    fn print(mut self, value: Value) -> String {
        self.value(value);
        while let Some(task) = self.tasks.pop() {
            match task {
                _ if self.text.len() > self.most => return self.text + " ...",
                Task::Value(value) => self.value(value),
                Task::Tail(Value::NIL) => self.text.push(')'),
                Task::Tail(rest) => match rest.split().filter(|_| !self.labels.contains_key(&rest)) {
                    Some((item, rest)) => self.start(" ", [Task::Value(item), Task::Tail(rest)]),
                    None => self.start(" . ", [Task::Value(rest), Task::Mark(")")]),
                },
                Task::Items(vector, index) => match vector.0.get(index) {
                    Some(item) => self.start(
                        if index == 0 { "" } else { " " },
                        [Task::Value(item.get()), Task::Items(vector, index + 1)],
                    ),
                    None => self.text.push(')'),
                },
                Task::Field(name) => self.text += &format!(" {name}="),
                Task::Mark(mark) => self.text += mark,
            }
        }
        self.text
    }

    fn start(&mut self, opening: &str, then: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.text += opening;
        self.tasks.extend(then.into_iter().rev());
    }

    fn value(&mut self, value: Value) {
        match self.labels.get_mut(&value) {
            Some(Some(label)) => return self.text += &format!("#{label}#"),
            Some(label) => {
                self.text += &format!("#{}=", label.insert(self.labels_given));
                self.labels_given += 1;
            }
            None => {}
        }
        if let Some((item, rest)) = value.split() {
            self.start("(", [Task::Value(item), Task::Tail(rest)]);
        } else if let Some(vector) = value.get::<Vector>() {
            self.start("#(", [Task::Items(vector, 0)]);
        } else if let Some(atom) = self.atom(value) {
            self.text += &atom;
        } else if let Some(record) = value.get::<Record>() {
            // A field whose name starts with `%` is private to the library.
            let fields = record.shape.fields.iter().zip(record.values());
            let fields = fields.filter(|(name, _)| !name.name().starts_with('%'));
            let fields = fields.flat_map(|(&name, value)| [Task::Field(name), Task::Value(value)]);
            self.start(&format!("#<{}", record.shape.family), fields.chain([Task::Mark(">")]));
        } else if let Some(object) = value.object() {
            let parts = object.parts().into_iter().flat_map(|part| [Task::Mark(" "), Task::Value(part)]);
            self.start(&format!("#<{}", object.label()), parts.chain([Task::Mark(">")]));
        }
    }

    fn atom(&self, value: Value) -> Option<String> {
        let procedure = |name: &str| format!("#<procedure {}>", name.strip_prefix("%period-").unwrap_or(name));
        Some(match value {
            Value::TRUE => "#t".to_owned(),
            Value::FALSE => "#f".to_owned(),
            Value::NIL => "()".to_owned(),
            Value::EOF => "#<eof>".to_owned(),
            Value::UNSPECIFIED | Value::UNBOUND => "#<unspecified>".to_owned(),
            _ if let Some(name) = value.peek_symbol().map(Symbol::name) => {
                if self.is_writing && needs_bars(&name) {
                    quoted(name.chars(), '|')
                } else {
                    name.to_string()
                }
            }
            _ if let Some(text) = value.get::<Text>() => {
                if self.is_writing {
                    quoted(text.characters(0..text.length().min(self.most)), '"')
                } else {
                    text.string()
                }
            }
            _ if let Some(character) = value.as_char() => {
                if self.is_writing {
                    character_literal(character)
                } else {
                    character.to_string()
                }
            }
            _ if let Some(primitive) = value.as_primitive() => procedure(primitive.name),
            _ if let Some(accessor) = value.as_accessor() => procedure(&accessor.names().procedure.name()),
            _ if let Some(BigInteger(n)) = value.get()
                && n.bits() > 4 * self.most as u64 =>
            {
                format!("#<integer of {} bits>", n.bits())
            }
            _ => number::to_string(value, 10)?,
        })
    }
}

fn needs_bars(name: &str) -> bool {
    let is_special = |it: char| is_delimiter(it) || it == '|' || it.is_control() || it.to_lowercase().ne([it]);
    matches!(name, "" | ".") || name.starts_with('#') || name.contains(is_special) || number::parse(name, 10).is_some()
}

fn quoted(characters: impl Iterator<Item = char>, quote: char) -> String {
    let mut text = String::from(quote);
    for character in characters {
        match character {
            '\n' => text += "\\n",
            '\t' => text += "\\t",
            '\r' => text += "\\r",
            _ if character == quote || character == '\\' => text.extend(['\\', character]),
            _ if character.is_control() => write!(text, "\\x{:x};", character as u32).expect("a string takes any text"),
            _ => text.push(character),
        }
    }
    text.push(quote);
    text
}

fn character_literal(character: char) -> String {
    match CHARACTER_NAMES.iter().find(|&&(_, known)| known == character) {
        Some((name, _)) => format!("#\\{name}"),
        None if character.is_control() || character.is_whitespace() => format!("#\\x{:x}", character as u32),
        None => format!("#\\{character}"),
    }
}
