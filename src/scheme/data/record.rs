//! Data with named fields: structures, records, states and contents.
//!
//! An accessor names a family and a field, not a position. So it reads every shape of its family that has the field,
//! and survives a new definition of the type at the REPL.

use std::borrow::Cow;
use std::cell::Cell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::heap::{self, HEAP, Tracer};
use super::{Error, Object, Result, Symbol, Value, kind, suggestion, typed};

/// The name and fields of a record type. Equal shapes are one object.
pub struct Shape {
    /// Never 0.
    pub id: u32,
    pub family: Symbol,
    pub fields: Box<[Symbol]>,
}

/// The shapes and accessors of a thread.
#[derive(Default)]
pub struct RecordTypes {
    shapes: FxHashMap<(Symbol, Vec<Symbol>), &'static Shape>,
    accessors: IndexSet<AccessorNames>,
    /// For a family of structures, those whose slots it includes.
    included: FxHashMap<Symbol, Vec<Symbol>>,
}

impl Shape {
    pub fn new(family: Symbol, fields: &[Symbol]) -> &'static Shape {
        HEAP.with(|heap| {
            let shapes = &mut heap.record_types.borrow_mut().shapes;
            let id = shapes.len() as u32 + 1;
            let make = || heap::keep_until_end(Shape { id, family, fields: fields.into() });
            *shapes.entry((family, fields.to_vec())).or_insert_with(make)
        })
    }

    /// From now on, the accessors of the included families read this one too.
    pub fn set_included(family: Symbol, included: Vec<Symbol>) {
        HEAP.with(|heap| heap.record_types.borrow_mut().included.insert(family, included));
    }

    /// Whether it is of this family, or includes it.
    pub fn belongs_to(&self, family: Symbol) -> bool {
        let includes = |types: &RecordTypes| types.included.get(&self.family).is_some_and(|all| all.contains(&family));
        self.family == family || HEAP.with(|heap| includes(&heap.record_types.borrow()))
    }

    #[inline]
    pub fn index_of(&self, field: Symbol) -> Option<usize> {
        self.fields.iter().position(|&candidate| candidate == field)
    }

    /// The index of a field, or an error that suggests the nearest name.
    pub fn require(&self, field: Symbol) -> Result<usize> {
        self.index_of(field).ok_or_else(|| {
            let hint = suggestion(field, self.fields.iter().copied());
            let fields: Vec<_> = self.fields.iter().map(Symbol::to_string).collect();
            Error::new(format!("this {} has no variable {field}, only ({}){hint}", self.family, fields.join(" ")))
        })
    }
}

/// Every record has room for so many fields, so these need no check of its size.
const LEAST_FIELDS: usize = 3;

/// Its fields are its tail.
pub struct Record {
    pub shape: &'static Shape,
    _only_made_here: (),
}
typed!(Record, kind::RECORD, "a structure or record", IS_IN_BLOCK);

impl Record {
    /// `values` gives one value for each field.
    #[inline]
    pub fn allocate(shape: &'static Shape, values: impl IntoIterator<Item = Value>) -> &'static Record {
        heap::allocate_with_tail(Record { shape, _only_made_here: () }, shape.fields.len().max(LEAST_FIELDS), values)
    }

    /// The field at an index of the shape. Any of the first three that the shape lacks is unspecified.
    #[inline(always)]
    pub fn field(&self, index: usize) -> &Cell<Value> {
        assert!(index < LEAST_FIELDS || index < self.shape.fields.len(), "the record has that field");
        // SAFETY: just checked.
        unsafe { self.field_unchecked(index) }
    }

    /// # Safety
    ///
    /// The record must have the field.
    #[inline(always)]
    pub unsafe fn field_unchecked(&self, index: usize) -> &Cell<Value> {
        // SAFETY: the tail has all the fields.
        unsafe { heap::tail(self, index + 1).get_unchecked(index) }
    }

    pub fn named_field(&self, name: Symbol) -> Result<&Cell<Value>> {
        self.shape.require(name).map(|index| self.field(index))
    }

    #[inline]
    pub fn fields(&self) -> impl DoubleEndedIterator<Item = &Cell<Value>> + ExactSizeIterator + Clone {
        // SAFETY: the tail has all the fields.
        unsafe { heap::tail(self, self.shape.fields.len()) }.iter()
    }

    #[inline]
    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        self.fields().map(Cell::get)
    }
}

impl Object for Record {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.values());
    }

    fn label(&self) -> Cow<'static, str> {
        self.shape.family.to_string().into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(Record::allocate(self.shape, self.values()).into())
    }

    fn replace_values(&self, replace: &mut dyn FnMut(Value) -> Value) {
        self.fields().for_each(|field| field.set(replace(field.get())));
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AccessorNames {
    pub procedure: Symbol,
    pub family: Symbol,
    pub field: Symbol,
}

/// A procedure that reads a field, and that `set!` can write through.
#[derive(Clone, Copy, PartialEq)]
pub struct Accessor(u32);

impl Accessor {
    pub fn new(names: AccessorNames) -> Accessor {
        Accessor(HEAP.with(|heap| heap.record_types.borrow_mut().accessors.insert_full(names).0) as u32)
    }

    pub fn names(self) -> AccessorNames {
        HEAP.with(|heap| heap.record_types.borrow().accessors[self.0 as usize])
    }

    pub fn index_in(self, shape: &Shape) -> Option<usize> {
        let AccessorNames { family, field, .. } = self.names();
        shape.index_of(field).filter(|_| shape.belongs_to(family))
    }

    /// The record that `value` is, and the index of this field in it.
    pub fn locate(self, value: Value) -> Result<(&'static Record, usize)> {
        let AccessorNames { procedure, family, field } = self.names();
        let located = match value.get::<Record>().filter(|record| record.shape.belongs_to(family)) {
            Some(record) => record.shape.require(field).map(|index| (record, index)),
            None => Err(Error::expected(&format!("a {family}"), value)),
        };
        located.map_err(|error| error.in_procedure(&procedure.name()))
    }
}

impl From<Accessor> for Value {
    fn from(accessor: Accessor) -> Value {
        Value::tagged(kind::ACCESSOR, accessor.0 as u64)
    }
}

impl Value {
    /// The record, or one that stands for native data.
    pub fn as_record(self) -> Option<&'static Record> {
        self.get().or_else(|| self.object()?.to_record())
    }

    pub fn as_accessor(self) -> Option<Accessor> {
        self.payload(kind::ACCESSOR).map(|index| Accessor(index as u32))
    }
}
