//! Writes the values in states, so that what is shared or circular stays so.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::collectors;
use super::forms::{push, push_atom, written};
use crate::bridge::collectors::CollectorObject;
use crate::bridge::collectors::record::FAMILY;
use crate::bridge::model::{Model, ModelObject, data};
use crate::bridge::processes::stored;
use crate::bridge::run::RootObject;
use crate::scheme::data::{Class, Instance, Member, Queue, Record, Symbol, Table, Text, Value, VariableBox};

/// Data that lies deeper goes on a line of its own, which keeps lines within what the reader takes.
const DEEPEST: usize = 32;

/// Marks a field that holds a root. No program can have this value.
const ROOT: Value = Value::UNBOUND;

pub type Named = Vec<(Symbol, Value)>;

pub fn slots(instance: &Instance) -> Named {
    let slot = |(&name, member): (&Symbol, &Member)| match *member {
        Member::Slot(index) => Some((name, instance.slot(index).get())),
        _ => None,
    };
    instance.class.variables.iter().filter_map(slot).collect()
}

pub fn fields(record: &Record) -> Named {
    record.shape.fields.iter().copied().zip(record.values()).collect()
}

pub fn is_atom(value: Value) -> bool {
    let is_constant = matches!(value, Value::TRUE | Value::FALSE | Value::NIL);
    is_constant || value.peek_symbol().is_some() || value.as_real().is_some() || value.as_char().is_some()
}

/// What the value holds, if it is data that can be saved.
fn parts(value: Value) -> Option<Vec<Value>> {
    let mut parts = Vec::new();
    if let Some(variable) = value.get::<VariableBox>() {
        parts.extend(Some(variable.0.get()).filter(|&content| content != Value::UNBOUND));
    } else if let Some(collector) = value.get::<CollectorObject>() {
        parts.push(collector.companions.get());
    } else if !data::push_parts(value, &mut parts) && !value.is::<Text>() {
        return None;
    }
    if value.is::<Record>() {
        parts.retain(|field| !field.is::<RootObject>());
    }
    Some(parts)
}

/// All values are first shown to [`Self::survey`], and then written.
#[derive(Default)]
pub struct ValueWriter {
    /// Whether each object is reached twice.
    is_shared: FxHashMap<Value, bool>,
    /// The objects that get a line of their own.
    apart: IndexSet<Value, FxBuildHasher>,
    /// The plain data that stands for each resource, store and the like.
    stand_ins: FxHashMap<Value, Value>,
    /// What stands for each model that a value refers to, and for each procedure that a model has by its definition.
    pub references: FxHashMap<Value, String>,
    pub variables: FxHashMap<Value, Symbol>,
    /// The records that wait for the root of a resumed run, each with the index of its field.
    pub awaiting_root: FxHashMap<Value, usize>,
}

impl ValueWriter {
    /// Gives the models that the value refers to, or else a part of it that cannot be saved.
    pub fn survey(&mut self, value: Value) -> Result<Vec<Model>, Value> {
        let (mut models, mut pending, mut next) = (Vec::new(), Vec::new(), Some(value));
        while let Some(value) = next.take().or_else(|| pending.pop()) {
            let has_name = value.is::<Class>() || self.procedure_name(value).is_some();
            if is_atom(value) || value == Value::UNSPECIFIED || value == Value::EOF || has_name {
                continue;
            } else if value.is::<ModelObject>() {
                models.extend(value.to::<Model>());
            } else if let Some(is_shared) = self.is_shared.get_mut(&value) {
                *is_shared = true;
            } else if stored::kind_of(value).is_some() {
                self.is_shared.insert(value, false);
                next = Some(stored::to_data(value).ok_or(value)?);
                self.stand_ins.extend(next.map(|data| (value, data)));
            } else {
                self.is_shared.insert(value, false);
                pending.extend(parts(value).ok_or(value)?.into_iter().rev());
            }
        }
        Ok(models)
    }

    /// The global variable that holds the value, if that is a procedure.
    fn procedure_name(&self, value: Value) -> Option<Symbol> {
        if !value.is_procedure() {
            return None;
        }
        self.variables.get(&value).copied().or_else(|| Some(Symbol::new(value.as_primitive()?.name)))
    }

    /// Appends ` name value` for each.
    pub fn write_named(&mut self, text: &mut String, named: Named, depth: usize) {
        for (name, value) in named {
            text.push(' ');
            push_atom(text, name);
            self.write(text, value, depth);
        }
    }

    /// Appends the line of an object that has been set apart. Returns whether there are so many.
    pub fn write_apart(&mut self, text: &mut String, number: usize) -> bool {
        let Some(&object) = self.apart.get_index(number) else { return false };
        push(text, format_args!("(object {number} "));
        self.write_object(text, object, 0);
        text.push_str(")\n");
        true
    }

    fn write(&mut self, text: &mut String, value: Value, depth: usize) {
        text.push(' ');
        match self.is_shared.get(&value) {
            Some(false) if depth < DEEPEST => self.write_object(text, value, depth + 1),
            Some(_) => *text += &format!("(object {})", self.apart.insert_full(value).0),
            None if is_atom(value) => push_atom(text, value),
            None if value == Value::UNSPECIFIED => text.push_str("(unspecified)"),
            None if value == Value::EOF => text.push_str("(eof)"),
            None if let Some(class) = value.get::<Class>() => {
                *text += &format!("(class {})", written(class.name.get()))
            }
            None if let Some(name) = self.procedure_name(value) => *text += &format!("(procedure {})", written(name)),
            None if value == ROOT => text.push_str("(root)"),
            None => *text += &self.references[&value],
        }
    }

    fn write_object(&mut self, text: &mut String, value: Value, depth: usize) {
        let (mut items, mut named) = (Vec::new(), Vec::new());
        let head = if let Some((first, mut rest)) = value.split() {
            items.push(first);
            while let Some((item, tail)) = rest.split().filter(|_| !self.is_shared[&rest]) {
                items.push(item);
                rest = tail;
            }
            items.extend((rest != Value::NIL).then_some(rest));
            (if rest == Value::NIL { "list" } else { "cons*" }).to_owned()
        } else if let Some(record) = value.get::<Record>() {
            named = fields(record);
            named.iter_mut().filter(|(_, field)| field.is::<RootObject>()).for_each(|(_, field)| *field = ROOT);
            self.awaiting_root.get(&value).inspect(|&&index| named[index].1 = ROOT);
            format!("record {}", written(record.shape.family))
        } else if let Some(collector) = value.get::<CollectorObject>() {
            named = collectors::fields(collector);
            format!("record {FAMILY}")
        } else if let Some(instance) = value.get::<Instance>() {
            named = slots(instance);
            format!("instance {} {}", written(instance.class.name.get()), written(self.variables.get(&value).copied()))
        } else if let Some(kind) = stored::kind_of(value) {
            items.push(self.stand_ins[&value]);
            kind.to_owned()
        } else if value.is::<Text>() {
            return *text += &written(value);
        } else {
            items = parts(value).expect("it has been surveyed");
            match value.get::<Table>().map(|table| table.equivalence.procedure.and_then(Value::as_primitive)) {
                Some(equivalence) => format!("table {}", equivalence.map_or("equal?", |it| it.name)),
                None if value.is::<VariableBox>() => "box".to_owned(),
                None => (if value.is::<Queue>() { "queue" } else { "vector" }).to_owned(),
            }
        };
        text.extend(["(", &head]);
        items.into_iter().for_each(|item| self.write(text, item, depth));
        self.write_named(text, named, depth);
        text.push(')');
    }
}
