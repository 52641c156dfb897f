//! Hash tables that keep the order of insertion.

use std::borrow::Cow;
use std::cell::RefCell;

use hashbrown::HashTable;

use super::heap::{Tracer, allocate, charge};
use super::{Object, Value, kind, typed};

/// From this many entries on a table grows in small steps, since its spare room counts towards the limit on data.
const LARGE: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    key: Value,
    value: Value,
}

#[derive(Clone, Default)]
struct Entries {
    /// A deleted entry leaves a gap, until half are gaps.
    ordered: Vec<Option<Entry>>,
    indices: HashTable<usize>,
    /// The keys were replaced by copies, whose hashes may differ.
    is_stale: bool,
}

/// How a table compares its keys.
#[derive(Clone, Copy)]
pub struct Equivalence {
    /// The procedure that the user named, if any.
    pub procedure: Option<Value>,
    pub same: fn(Value, Value) -> bool,
    pub hash: fn(Value) -> u64,
}

pub struct Table {
    pub equivalence: Equivalence,
    entries: RefCell<Entries>,
}
typed!(Table, kind::TABLE, "a hash table", SHARES_BOX);

impl Entries {
    fn push(&mut self, entry: Entry) {
        let Entries { ordered, indices, .. } = self;
        indices.insert_unique(entry.hash, ordered.len(), |&index| ordered[index].map_or(0, |entry| entry.hash));
        if ordered.len() == ordered.capacity() && ordered.len() >= LARGE {
            ordered.reserve_exact(ordered.len() / 8);
        }
        ordered.push(Some(entry));
    }

    fn rebuild(&mut self, hash: impl Fn(&Entry) -> u64) {
        let old = std::mem::take(self).ordered;
        old.into_iter().flatten().for_each(|entry| self.push(Entry { hash: hash(&entry), ..entry }));
    }
}

impl Table {
    pub fn allocate(equivalence: Equivalence) -> &'static Table {
        allocate(Table { equivalence, entries: RefCell::default() })
    }

    /// The key's hash, and the index of its entry.
    fn find(&self, key: Value) -> (u64, Option<usize>) {
        let Equivalence { same, hash: hash_of, .. } = self.equivalence;
        let mut entries = self.entries.borrow_mut();
        if entries.is_stale {
            entries.rebuild(|entry| hash_of(entry.key));
        }
        let hash = hash_of(key);
        let is_it =
            |&index: &usize| entries.ordered[index].is_some_and(|entry| entry.hash == hash && same(key, entry.key));
        (hash, entries.indices.find(hash, is_it).copied())
    }

    pub fn get(&self, key: Value) -> Option<Value> {
        let index = self.find(key).1?;
        self.entries.borrow().ordered[index].map(|entry| entry.value)
    }

    pub fn set(&self, key: Value, value: Value) {
        let (hash, index) = self.find(key);
        let mut entries = self.entries.borrow_mut();
        match index.and_then(|index| entries.ordered[index].as_mut()) {
            Some(entry) => entry.value = value,
            None => {
                charge(size_of::<Option<Entry>>());
                entries.push(Entry { hash, key, value });
            }
        }
    }

    pub fn delete(&self, key: Value) {
        let (hash, Some(index)) = self.find(key) else { return };
        let mut entries = self.entries.borrow_mut();
        entries.ordered[index] = None;
        entries.indices.find_entry(hash, |&known| known == index).expect("just found").remove();
        if entries.ordered.len() > 2 * entries.indices.len() + 16 {
            entries.rebuild(|entry| entry.hash);
        }
    }

    pub fn clear(&self) {
        self.entries.take();
    }

    pub fn size(&self) -> usize {
        self.entries.borrow().indices.len()
    }

    /// The keys and their values, in the order of insertion.
    pub fn pairs(&self) -> Vec<(Value, Value)> {
        self.entries.borrow().ordered.iter().flatten().map(|entry| (entry.key, entry.value)).collect()
    }
}

impl Object for Table {
    fn visit(&self, tracer: &mut Tracer) {
        self.entries.borrow().ordered.iter().flatten().for_each(|entry| tracer.visit_all([entry.key, entry.value]));
    }

    fn extra_bytes(&self) -> usize {
        let entries = self.entries.borrow();
        entries.ordered.capacity() * size_of::<Option<Entry>>() + entries.indices.allocation_size()
    }

    fn label(&self) -> Cow<'static, str> {
        format!("hash-table of {}", self.size()).into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(Table { equivalence: self.equivalence, entries: self.entries.clone() }).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        let mut entries = self.entries.borrow_mut();
        entries.is_stale = true;
        for entry in entries.ordered.iter_mut().flatten() {
            (entry.key, entry.value) = (replace(entry.key), replace(entry.value));
        }
    }
}
