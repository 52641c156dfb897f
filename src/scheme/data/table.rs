//! Hash tables that keep the order of insertion.

use std::borrow::Cow;
use std::cell::{RefCell, RefMut};
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::hashing::hash_in_row;
use super::heap::{Tracer, allocate, charge};
use super::{Object, Value, kind, typed};

/// From this many entries on a table grows in small steps, since its spare room counts towards the limit on data.
const LARGE: usize = 1 << 20;
/// There may always be so many gaps.
const FEW_GAPS: usize = 64;

#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    key: Value,
    value: Value,
}

impl Entry {
    const GAP: Entry = Entry { hash: 0, key: Value::UNBOUND, value: Value::UNBOUND };

    fn is_gap(&self) -> bool {
        self.key == Entry::GAP.key
    }
}

#[derive(Clone, Default)]
struct Entries {
    /// A deleted entry leaves a gap, until half are gaps.
    ordered: Vec<Entry>,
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
    /// Whether it treats the keys that are not on the heap as `eqv?` does, which then need no call.
    pub is_eqv_off_heap: bool,
}

impl Equivalence {
    #[inline(always)]
    fn hash_of(&self, key: Value) -> u64 {
        match key.as_fixnum() {
            _ if !self.is_eqv_off_heap || key.is_object() => (self.hash)(key),
            Some(whole) => hash_in_row(whole >> 3, whole as u8 & 7),
            None => FxBuildHasher.hash_one(key),
        }
    }

    #[inline(always)]
    fn matches(&self, entry: &Entry, hash: u64, key: Value) -> bool {
        entry.hash == hash && (entry.key == key || (self.same)(key, entry.key))
    }
}

pub struct Table {
    pub equivalence: Equivalence,
    entries: RefCell<Entries>,
}
typed!(Table, kind::TABLE, "a hash table", IS_IN_BLOCK);

impl Entries {
    fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.ordered.iter().filter(|entry| !entry.is_gap())
    }

    #[inline(always)]
    fn push(&mut self, entry: Entry) {
        if self.indices.len() == self.indices.capacity() {
            self.grow_index();
        }
        let Entries { ordered, indices, .. } = self;
        indices.insert_unique(entry.hash, ordered.len(), |&index| ordered[index].hash);
        if ordered.len() == ordered.capacity() {
            std::hint::cold_path();
            let more = if ordered.len() < LARGE { ordered.len().max(4) } else { ordered.len() / 8 };
            charge(more * size_of::<Entry>());
            ordered.reserve_exact(more);
        }
        ordered.push(entry);
    }

    #[cold]
    fn close_gaps(&mut self) {
        let Entries { ordered, indices, .. } = self;
        ordered.retain(|entry| !entry.is_gap());
        let room = 4 * ordered.len() + 2 * FEW_GAPS;
        ordered.shrink_to(room);
        indices.clear();
        indices.shrink_to(room, |&index| ordered[index].hash);
        self.fill_index();
    }

    /// Left to grow by itself, it would read the entries in no order, and miss the cache for each.
    #[cold]
    fn grow_index(&mut self) {
        self.indices = HashTable::with_capacity(self.indices.len() * 3 / 2 + 1);
        charge(self.indices.allocation_size());
        self.fill_index();
    }

    fn fill_index(&mut self) {
        let Entries { ordered, indices, .. } = self;
        for (index, entry) in ordered.iter().enumerate().filter(|(_, entry)| !entry.is_gap()) {
            indices.insert_unique(entry.hash, index, |&index| ordered[index].hash);
        }
    }

    #[cold]
    fn hash_anew(&mut self, equivalence: &Equivalence) {
        self.ordered.iter_mut().for_each(|entry| entry.hash = equivalence.hash_of(entry.key));
        self.close_gaps();
        self.is_stale = false;
    }
}

impl Table {
    pub fn allocate(equivalence: Equivalence) -> &'static Table {
        allocate(Table { equivalence, entries: RefCell::default() })
    }

    #[inline(always)]
    fn current_entries(&self) -> RefMut<'_, Entries> {
        let mut entries = self.entries.borrow_mut();
        if entries.is_stale {
            entries.hash_anew(&self.equivalence);
        }
        entries
    }

    /// Gives `work` the entries, the key's hash, and the index of its entry.
    #[inline(always)]
    fn find<T>(&self, key: Value, work: impl FnOnce(&mut Entries, u64, Option<usize>) -> T) -> T {
        let (hash, mut entries) = (self.equivalence.hash_of(key), self.current_entries());
        let is_it = |&index: &usize| self.equivalence.matches(&entries.ordered[index], hash, key);
        let index = entries.indices.find(hash, is_it).copied();
        work(&mut entries, hash, index)
    }

    pub fn get(&self, key: Value) -> Option<Value> {
        self.find(key, |entries, _, index| Some(entries.ordered[index?].value))
    }

    pub fn set(&self, key: Value, value: Value) {
        self.find(key, |entries, hash, index| match index {
            Some(index) => entries.ordered[index].value = value,
            None => entries.push(Entry { hash, key, value }),
        })
    }

    /// Changes nothing if the key is there. Returns whether it is new.
    pub fn add(&self, key: Value, value: Value) -> bool {
        self.find(key, |entries, hash, index| {
            index.is_none().then(|| entries.push(Entry { hash, key, value })).is_some()
        })
    }

    /// Returns the value that the key had.
    pub fn delete(&self, key: Value) -> Option<Value> {
        let (hash, entries) = (self.equivalence.hash_of(key), &mut *self.current_entries());
        let is_it = |&index: &usize| self.equivalence.matches(&entries.ordered[index], hash, key);
        let (index, _) = entries.indices.find_entry(hash, is_it).ok()?.remove();
        let Entry { value, .. } = std::mem::replace(&mut entries.ordered[index], Entry::GAP);
        if entries.ordered.len() > 2 * entries.indices.len() + FEW_GAPS {
            entries.close_gaps();
        }
        Some(value)
    }

    pub fn clear(&self) {
        self.entries.take();
    }

    pub fn size(&self) -> usize {
        self.entries.borrow().indices.len()
    }

    /// The keys and their values, in the order of insertion.
    pub fn pairs(&self) -> Vec<(Value, Value)> {
        self.entries.borrow().iter().map(|entry| (entry.key, entry.value)).collect()
    }
}

impl Object for Table {
    fn visit(&self, tracer: &mut Tracer) {
        self.entries.borrow().iter().for_each(|entry| tracer.visit_all([entry.key, entry.value]));
    }

    fn extra_bytes(&self) -> usize {
        let entries = self.entries.borrow();
        entries.ordered.capacity() * size_of::<Entry>() + entries.indices.allocation_size()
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
        for entry in entries.ordered.iter_mut().filter(|entry| !entry.is_gap()) {
            (entry.key, entry.value) = (replace(entry.key), replace(entry.value));
        }
    }
}
