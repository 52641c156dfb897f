//! What `define-structure` and `define-record-type` are built on.

use crate::scheme::data::{Accessor, AccessorNames, Error, Record, Result, Shape, Symbol, Value, fail, list, printer};
use crate::scheme::vm::{Transfer, primitives};

/// A copy of `prototype` with the fields that `'name value ...` gives.
pub fn with_fields(prototype: &Record, names_and_values: &[Value]) -> Result<&'static Record> {
    let record = Record::allocate(prototype.shape, prototype.values());
    for pair in names_and_values.chunks(2) {
        let name = pair[0].peek_symbol().ok_or_else(|| Error::expected("the quoted name of a slot", pair[0]))?;
        let &[_, value] = pair else { fail!("the slot {name} is given no value") };
        record.named_field(name)?.set(value);
    }
    Ok(record)
}

primitives! {
    // A record whose fields are all `()`. It stands for its type.
    "%make-prototype" (family: Symbol, fields: Value) {
        let fields = fields.to_list_of::<Symbol>()?;
        if let Some((_, twice)) = fields.iter().enumerate().find(|&(index, field)| fields[..index].contains(field)) {
            fail!("{family} has two fields named {twice}");
        }
        Record::allocate(Shape::new(family, &fields), fields.iter().map(|_| Value::NIL))
    }

    "%make-record" (prototype: &Record, values: &[Value]) { Record::allocate(prototype.shape, values.iter().copied()) }
    "%record-with" (prototype: &Record, names_and_values: Value) { with_fields(prototype, &names_and_values.to_list_of()?)? }
    "%record-of?" (prototype: &Record, value: Value) {
        value.get::<Record>().is_some_and(|record| record.shape.id == prototype.shape.id)
    }

    "%in-family?" (value: Value, family: Symbol) { value.get::<Record>().is_some_and(|record| record.shape.belongs_to(family)) }
    "%set-included-families!" (family: Symbol, included: Value) { Shape::set_included(family, included.to_list_of()?) }

    "%record?" (value: Value) { value.is::<Record>() }
    "%record-family" (record: &Record) { record.shape.family }
    "%record-fields" (record: &Record) { list(record.shape.fields.iter().copied()) }
    "%record-values" (record: &Record) { list(record.values()) }
    "%record-ref" (record: &Record, field: Symbol) { record.named_field(field)?.get() }
    "%record-set!" (record: &Record, field: Symbol, value: Value) { record.named_field(field)?.set(value) }

    "%make-accessor" (procedure: Symbol, family: Symbol, field: Symbol) {
        Accessor::new(AccessorNames { procedure, family, field })
    }

    // `(set! (place argument ...) value)`
    "%set-place!" [vm] (place: Value, arguments: &[Value]) {
        match (place.as_accessor(), arguments) {
            (Some(accessor), &[record, value]) => {
                let (record, index) = accessor.locate(record)?;
                record.field(index).set(value);
                Value::UNSPECIFIED
            }
            _ => match vm.call_library("%setter", &[place])? {
                Value::FALSE => fail!("set! cannot write through {}", printer::brief(place)),
                setter => vm.transfer(Transfer::Apply(setter, arguments.to_vec())),
            },
        }
    }
}
