//! Value change dumps, for waveform viewers. One unit of time is a second, in ticks of a microsecond.
//!
//! A dump declares its signals first, but models may appear at any time. So the changes wait in a file of their own.
//!
//! Strings are an extension of GTKWave's, which other readers skip. So each has a twin in the form that Verilog gives
//! to text: a vector with eight bits for each character.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use vcd::{IdCode, TimescaleUnit, VarType, Writer};

use crate::bridge::run::current;
use crate::output::event::{Event, gauges, plain_text, variables};
use crate::scheme::data::{Value, printer};

const TICKS_PER_UNIT: f64 = 1e6;
/// Up to this size, the dump is written anew when the run pauses and there are new signals.
const CHEAP_BYTES: u64 = 1 << 20;
/// Of a text, in its vector.
const MOST_CHARACTERS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Truth,
    Text,
}

struct Signal {
    code: IdCode,
    /// For a text, the code of its vector.
    vector_code: Option<IdCode>,
    vector_bits: u32,
}

pub struct Waveform {
    file: File,
    changes: Writer<BufWriter<File>>,
    /// By the names along the model's path, the signal's name and its kind.
    signals: BTreeMap<(Vec<String>, String, Kind), Signal>,
    next_code: IdCode,
    tick: Option<u64>,
    /// Added to the times of a run that starts after another has been recorded.
    offset: u64,
    /// How many runs were under way when it began.
    run_depth: u32,
    /// How many bytes of changes the file holds, unless its declarations are out of date.
    copied: Option<u64>,
}

/// A dump is made of words, and `$` starts its keywords.
fn word(text: &str) -> String {
    let mut word = String::new();
    for character in text.chars() {
        match character {
            _ if !character.is_ascii() => word += &format!("_u{:x}_", character as u32),
            _ if character.is_ascii_graphic() && !"$\\[]".contains(character) => word.push(character),
            _ => word.push('_'),
        }
    }
    if word.is_empty() { "_".to_owned() } else { word }
}

fn ascii_bits(word: &str) -> String {
    let bits_of = |byte: u8| (0..8).rev().map(move |place| if byte >> place & 1 == 1 { '1' } else { '0' });
    word.bytes().take(MOST_CHARACTERS).flat_map(bits_of).collect()
}

impl Waveform {
    pub fn new(file: File, path: &Path) -> io::Result<Waveform> {
        // Beside the trace there is room for it, which a temporary folder in memory may lack.
        let changes =
            tempfile::tempfile_in(std::path::absolute(path)?.with_file_name("")).or_else(|_| tempfile::tempfile())?;
        Ok(Waveform {
            file,
            changes: Writer::new(BufWriter::new(changes)),
            signals: BTreeMap::new(),
            next_code: IdCode::FIRST,
            tick: None,
            offset: 0,
            run_depth: current::depth(),
            copied: None,
        })
    }

    pub fn record(&mut self, event: &Event) -> io::Result<()> {
        // A run within a transition has a clock of its own, for which a dump has no place.
        if current::depth() > self.run_depth + 1 {
            return Ok(());
        }
        let (own_tick, last) = ((event.time * TICKS_PER_UNIT).round() as u64, self.tick.unwrap_or(0));
        self.offset = self.offset.max(last.saturating_sub(own_tick));
        let tick = own_tick.saturating_add(self.offset);
        if self.tick.replace(tick) != Some(tick) {
            self.changes.timestamp(tick)?;
        }
        if let Some((port, value)) = event.port.zip(event.value) {
            self.change(event.path, &format!("{}:{port}", event.kind), value)?;
        }
        let Some(state) = event.state else { return Ok(()) };
        self.change(event.path, "phase", plain_text(state.phase().get()).into())?;
        variables(state).try_for_each(|(name, value)| match gauges(value) {
            Some(all) => {
                all.into_iter().try_for_each(|(gauge, it)| self.change(event.path, &format!("{name}:{gauge}"), it))
            }
            None => self.change(event.path, &name.name(), value),
        })
    }

    fn change(&mut self, path: &str, name: &str, value: Value) -> io::Result<()> {
        let number = value.as_real().filter(|x| x.is_finite());
        let kind = match value {
            Value::TRUE | Value::FALSE => Kind::Truth,
            _ if number.is_some() => Kind::Number,
            _ => Kind::Text,
        };
        let signal = self.signals.entry((path.split('.').map(word).collect(), word(name), kind)).or_insert_with(|| {
            self.copied = None;
            let mut fresh_code = || {
                let code = self.next_code;
                self.next_code = code.next();
                code
            };
            Signal { code: fresh_code(), vector_code: (kind == Kind::Text).then(fresh_code), vector_bits: 0 }
        });
        match (number, signal.vector_code) {
            (Some(number), _) => self.changes.change_real(signal.code, number),
            (None, None) => self.changes.change_scalar(signal.code, value.is_true()),
            (None, Some(vector_code)) => {
                let text = word(&value.as_string().unwrap_or_else(|| printer::brief(value)));
                let bits = ascii_bits(&text);
                if bits.len() as u32 > signal.vector_bits {
                    signal.vector_bits = bits.len() as u32;
                    self.copied = None;
                }
                self.changes.change_string(signal.code, &text)?;
                // `change_vector` would format each bit by itself.
                writeln!(self.changes.writer(), "b{bits} {vector_code}")
            }
        }
    }

    pub fn write_if_cheap(&mut self) -> io::Result<()> {
        let is_cheap = self.copied.is_some() || self.changes.writer().stream_position()? < CHEAP_BYTES;
        if is_cheap { self.write() } else { Ok(()) }
    }

    pub fn write(&mut self) -> io::Result<()> {
        self.changes.flush()?;
        let copied = self.copied.take().map_or_else(|| self.write_declarations().map(|()| 0), Ok)?;
        let changes = self.changes.writer().get_mut();
        changes.seek(SeekFrom::Start(copied))?;
        self.copied = Some(copied + io::copy(changes, &mut self.file)?);
        Ok(())
    }

    fn write_declarations(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        let mut dump = Writer::new(BufWriter::new(&self.file));
        dump.timescale(1, TimescaleUnit::US)?;
        let (mut open, mut previous): (&[String], _) = (&[], None);
        for ((scopes, name, kind), signal) in &self.signals {
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            open[shared..].iter().try_for_each(|_| dump.upscope())?;
            scopes[shared..].iter().try_for_each(|scope| dump.add_module(scope))?;
            open = scopes;
            let (var_type, width, suffix) = match kind {
                Kind::Number => (VarType::Real, 64, ""),
                Kind::Truth => (VarType::Wire, 1, ":boolean"),
                Kind::Text => (VarType::String, 1, ":text"),
            };
            // A variable that holds values of several kinds has a signal for each.
            let suffix = if previous.replace((scopes, name)) == Some((scopes, name)) { suffix } else { "" };
            dump.var_def(var_type, width, signal.code, &format!("{name}{suffix}"), None)?;
            if let Some(code) = signal.vector_code {
                dump.var_def(VarType::Reg, signal.vector_bits, code, &format!("{name}:ascii"), None)?;
            }
        }
        open.iter().try_for_each(|_| dump.upscope())?;
        dump.enddefinitions()?;
        dump.writer().flush()
    }
}
