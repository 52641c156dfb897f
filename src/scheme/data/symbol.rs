//! Interned symbols. Those that are only data are freed when nothing refers to them.

use std::fmt;

use hashbrown::HashTable;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::hashing::hash_in_row;
use super::heap::{self, HEAP};

/// The order of symbols is arbitrary; sort by [`Symbol::name`] what users see.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

macro_rules! well_known {
    ($($constant:ident $name:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($constant),* }
        impl Symbol { $(pub const $constant: Symbol = Symbol(Index::$constant as u32);)* }
        const WELL_KNOWN: &[&str] = &[$($name),*];
    };
}

well_known! {
    QUOTE "quote" QUASIQUOTE "quasiquote" UNQUOTE "unquote" UNQUOTE_SPLICING "unquote-splicing"
    ELLIPSIS "..." UNDERSCORE "_" INF "inf" PORT "port" VALUE "value" PASSIVE "passive"
    STATE "state" SIGMA "sigma" PHASE "phase" HIDDEN_START "%start" HIDDEN_UNTIL "%until"
    HIDDEN_FLOW "%flow" HIDDEN_ELAPSED "%elapsed" HIDDEN_OUTBOX "%outbox" PENDING "pending"
    ACTIVE "active" AMOUNT "amount" PRIORITY "priority" PATIENCE "patience"
}

#[derive(Clone, Copy, PartialEq)]
enum Life {
    Permanent,
    Transient,
    Free,
}

/// About what the table takes for each symbol with a short name.
const SYMBOL_BYTES: usize = 40;

/// Below so many symbols, the table grows fourfold, and so is filled anew less often.
const LARGE: usize = 1 << 20;

pub struct SymbolTable {
    names: Vec<SmolStr>,
    lives: Vec<Life>,
    by_name: HashTable<u32>,
    /// Those that no name leads to.
    uninterned: FxHashSet<u32>,
    free: Vec<u32>,
}

impl Default for SymbolTable {
    fn default() -> SymbolTable {
        let (names, lives, by_name, uninterned, free) = Default::default();
        let mut table = SymbolTable { names, lives, by_name, uninterned, free };
        for name in WELL_KNOWN {
            table.intern(name, Life::Permanent);
        }
        table
    }
}

#[inline]
fn with_table<T>(work: impl FnOnce(&mut SymbolTable) -> T) -> T {
    HEAP.with(|heap| work(&mut heap.symbols.borrow_mut()))
}

fn hash(name: &str) -> u64 {
    let (&last, start) = name.as_bytes().split_last().unwrap_or((&0, &[]));
    hash_in_row(start, last)
}

impl SymbolTable {
    fn intern(&mut self, name: &str, life: Life) -> Symbol {
        let is_it = |&index: &u32| self.names[index as usize] == name && !self.uninterned.contains(&index);
        if let Some(&index) = self.by_name.find(hash(name), is_it) {
            if life == Life::Permanent {
                self.lives[index as usize] = life;
            }
            return Symbol(index);
        }
        self.add(name, life)
    }

    fn add(&mut self, name: &str, life: Life) -> Symbol {
        let SymbolTable { names, lives, by_name, free, .. } = self;
        let index = free.pop().unwrap_or_else(|| {
            names.push(SmolStr::default());
            lives.push(life);
            names.len() as u32 - 1
        });
        (names[index as usize], lives[index as usize]) = (name.into(), life);
        let rehash = |&index: &u32| hash(&names[index as usize]);
        if by_name.len() < by_name.capacity() {
            by_name.insert_unique(hash(name), index, rehash);
        } else {
            // Left to grow by itself, the table would read the names in no order, and miss the cache for each.
            *by_name = HashTable::with_capacity(names.len() * if names.len() < LARGE { 6 } else { 3 } / 2);
            for (index, _) in (0..).zip(&*lives).filter(|&(_, &life)| life != Life::Free) {
                by_name.insert_unique(rehash(&index), index, rehash);
            }
        }
        Symbol(index)
    }

    /// Every index is below this.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Frees the symbols that the collection just ended did not reach. Returns the bytes of the table, which never shrinks.
    pub fn sweep(&mut self, marks: &[bool]) -> usize {
        let SymbolTable { names, lives, by_name, uninterned, free } = self;
        for ((index, life), &is_marked) in (0..).zip(lives).zip(marks) {
            if *life == Life::Transient && !is_marked {
                let hash = hash(&std::mem::take(&mut names[index as usize]));
                by_name.find_entry(hash, |&found| found == index).expect("a symbol has an entry").remove();
                uninterned.remove(&index);
                free.push(index);
                *life = Life::Free;
            }
        }
        let long_names = names.iter().filter(|name| name.is_heap_allocated());
        names.len() * SYMBOL_BYTES + long_names.map(|name| name.len()).sum::<usize>()
    }
}

impl Symbol {
    /// The symbol of this name, which lasts as long as the thread.
    pub fn new(name: &str) -> Symbol {
        with_table(|table| table.intern(name, Life::Permanent))
    }

    /// The symbol of this name, for as long as a value refers to it.
    pub fn transient(name: &str) -> Symbol {
        heap::charge(name.len() + SYMBOL_BYTES);
        with_table(|table| table.intern(name, Life::Transient))
    }

    /// A symbol that is no other, whatever its name.
    pub fn uninterned(name: &str) -> Symbol {
        heap::charge(name.len() + SYMBOL_BYTES);
        with_table(|table| {
            let symbol = table.add(name, Life::Transient);
            table.uninterned.insert(symbol.0);
            symbol
        })
    }

    pub fn name(self) -> SmolStr {
        with_table(|table| {
            assert!(table.lives[self.0 as usize] != Life::Free, "a symbol in use is not freed");
            table.names[self.0 as usize].clone()
        })
    }

    pub fn pin(self) {
        with_table(|table| table.lives[self.0 as usize] = Life::Permanent);
    }

    /// Small and dense, and given to another symbol when this one is freed.
    pub const fn index(self) -> u32 {
        self.0
    }

    pub const fn from_index(index: u32) -> Symbol {
        Symbol(index)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
