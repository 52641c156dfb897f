//! The table of events: all of the first, and then a fair share of each kind.
//!
//! Events are of one kind if their model, their name, their port and the phase that they lead to are the same. Only the
//! kind that has the most rows is ever thinned, so a rare event stays.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Serialize, Serializer};

use super::short;
use super::thinning::Thinned;
use crate::bridge::model::{State, time};
use crate::output::event::{Event, PROCESS, plain_text};
use crate::scheme::data::{Symbol, Value, printer};

const FIRST_EVENTS: usize = 1000;
const MOST_EVENTS: usize = 8000;
/// Further events are told apart by their name alone.
const MOST_KINDS: usize = 1000;

type Cells = [String; 5];

#[derive(Default)]
pub struct Events {
    first: Vec<Cells>,
    /// By a hash of the kind. Each row has the number of its event.
    later: IndexMap<u64, Thinned<(u64, Cells)>, FxBuildHasher>,
    later_rows: usize,
    seen: u64,
}

fn cells(event: &Event) -> Cells {
    let state = event.state.map(|State(record)| printer::brief(record.into()));
    let state = state.map(|text| text.strip_suffix('>').unwrap_or(&text).trim_start_matches("#<state ").to_owned());
    let show = if event.kind == PROCESS { plain_text } else { printer::brief };
    let (port, value) = (event.port.map(|port| port.to_string()), event.value.map(show).or(state));
    [&time::to_string(event.time), event.path, event.kind, &port.unwrap_or_default(), &value.unwrap_or_default()]
        .map(short)
}

fn kind(event: &Event) -> u64 {
    let name = |value: Value| value.peek_symbol().map(Symbol::name);
    let detail = match event.kind {
        // The name of the process and the verb, as in `patient 7 seizes beds`.
        PROCESS => event.value.and_then(Value::as_string).map(|action| action.split(' ').step_by(2).take(2).collect()),
        "structure" => event.value.and_then(|change| name(change.split()?.0)),
        _ => event.port.map(Symbol::name).or_else(|| name(event.state?.phase().get())),
    };
    FxBuildHasher.hash_one((event.path, event.kind, detail))
}

impl Events {
    pub fn add(&mut self, event: &Event) {
        self.seen += 1;
        if self.first.len() < FIRST_EVENTS {
            return self.first.push(cells(event));
        }
        let mut kind = kind(event);
        if self.later.len() >= MOST_KINDS && !self.later.contains_key(&kind) {
            kind = FxBuildHasher.hash_one(event.kind);
        }
        self.later.entry(kind).or_insert_with(|| Thinned::new(usize::MAX)).offer(|| {
            self.later_rows += 1;
            (self.seen, cells(event))
        });
        if FIRST_EVENTS + self.later_rows > MOST_EVENTS
            && let Some(largest) = self.later.values_mut().max_by_key(|rows| rows.items().len())
        {
            self.later_rows -= largest.items().len();
            largest.halve();
            self.later_rows += largest.items().len();
        }
    }
}

impl Serialize for Events {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        #[derive(Serialize)]
        struct Table<'a> {
            items: Vec<&'a Cells>,
            first: usize,
            seen: u64,
        }
        let mut later: Vec<_> = self.later.values().flat_map(Thinned::items).collect();
        later.sort_by_key(|(number, _)| number);
        let items = self.first.iter().chain(later.into_iter().map(|(_, cells)| cells)).collect();
        Table { items, first: self.first.len(), seen: self.seen }.serialize(writer)
    }
}
