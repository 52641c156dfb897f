//! Builds the values of a file. Each object is first made empty, so that others can refer to it, and filled later.

use std::cell::Cell;
use std::rc::Rc;

use super::collectors;
use super::forms::{exactly, headed, named_values};
use super::origins::{class_named, variable_value};
use super::write_values::is_atom;
use crate::bridge::collectors::{CollectorObject, Timeline};
use crate::bridge::model::Model;
use crate::bridge::processes::stored;
use crate::scheme::data::heap::allocate;
use crate::scheme::data::{
    Error, Instance, Member, Origin, Queue, Record, Result, Shape, Symbol, Table, Text, Value, VariableBox, Vector,
    fail, list, printer, vector,
};
use crate::scheme::vm::Vm;
use crate::statistics::Collector;

/// What is yet to be stored in models and instances that exist already.
pub type Assignments = Vec<(&'static Cell<Value>, Value)>;

pub struct ValueReader<'a> {
    vm: &'a mut Vm,
    models: &'a [Model],
    objects: Vec<Value>,
    /// Each object with the forms of what it holds.
    unfilled: Vec<(Value, Vec<Value>)>,
    /// A key is hashed only when it is whole.
    entries: Vec<(&'static Table, Value, Value)>,
    /// Resources, stores and the like, each with the data that it is filled from when that is whole.
    stand_ins: Vec<(Value, Value)>,
    /// How many more objects the text can describe. Only forms that the reader's labels have made circular exceed it.
    allowance: usize,
    assignments: Assignments,
    root_fields: Vec<(&'static Record, usize)>,
    /// What the collectors follow, if the file is of a run.
    pub timeline: Option<Rc<Timeline>>,
}

fn is_root(form: Value) -> bool {
    form.split() == Some((Symbol::new("root").into(), Value::NIL))
}

fn numbered<T: Copy>(items: &[T], what: &str, arguments: Value) -> Result<T> {
    let number: usize = exactly::<1>(arguments)?[0].to()?;
    items.get(number).copied().ok_or_else(|| Error::new(format!("there is no {what} {number}")))
}

impl<'a> ValueReader<'a> {
    pub fn new(vm: &'a mut Vm, models: &'a [Model], objects: &[Value], text_length: usize) -> Result<Self> {
        let (unfilled, entries, stand_ins, assignments, root_fields) = Default::default();
        let allowance = text_length;
        let mut reader = ValueReader {
            vm,
            models,
            objects: Vec::new(),
            unfilled,
            entries,
            stand_ins,
            allowance,
            assignments,
            root_fields,
            timeline: None,
        };
        reader.objects = objects.iter().map(|&form| reader.value(form)).collect::<Result<_>>()?;
        Ok(reader)
    }

    pub fn assign(&mut self, place: &'static Cell<Value>, form: Value) -> Result<()> {
        let value = self.value(form)?;
        self.assignments.push((place, value));
        Ok(())
    }

    /// From `name form ...`. A slot that the class lacks is passed over.
    pub fn assign_slots(&mut self, instance: &Instance, forms: &[Value]) -> Result<()> {
        for (name, form) in named_values(forms)? {
            if let Some(&Member::Slot(index)) = instance.class.variables.get(&name) {
                self.assign(instance.slot(index), form)?;
            }
        }
        Ok(())
    }

    /// Also gives the fields that are to hold the root of the next run.
    pub fn finish(mut self) -> Result<(Assignments, Vec<(&'static Record, usize)>)> {
        while let Some((object, forms)) = self.unfilled.pop() {
            self.fill(object, forms)?;
        }
        stored::fill(self.stand_ins)?;
        self.entries.into_iter().for_each(|(table, key, value)| table.set(key, value));
        Ok((self.assignments, self.root_fields))
    }

    fn value(&mut self, form: Value) -> Result {
        if is_atom(form) || form.is::<Text>() {
            return Ok(form);
        }
        let (head, arguments) = headed(form)?;
        Ok(match &*head {
            "unspecified" => Value::UNSPECIFIED,
            "eof" => Value::EOF,
            "object" => numbered(&self.objects, "object", arguments)?,
            "model" => numbered(self.models, "model", arguments)?.into(),
            "class" => class_named(self.vm, exactly::<1>(arguments)?[0].to()?)?.into(),
            "procedure" => {
                let name = exactly::<1>(arguments)?[0].to()?;
                match self.vm.find_value(self.vm.environment.cell(name, Origin::User))? {
                    Some(procedure) if procedure.is_procedure() => procedure,
                    _ => fail!("a state holds the procedure {name}, which is not defined"),
                }
            }
            "named" => match self.vm.call_library("name->entity", &exactly::<1>(arguments)?)? {
                Value::FALSE => {
                    fail!("a state refers to the model {}, which does not exist", printer::brief(arguments))
                }
                model => model,
            },
            _ => {
                self.allowance = self.allowance.checked_sub(1).ok_or_else(|| Error::new("a form holds itself"))?;
                let (object, forms) = self.empty_object(form, &head, &arguments.to_list_of()?)?;
                self.unfilled.push((object, forms));
                object
            }
        })
    }

    /// With the forms of what it is to hold. Those of a list end with that of its tail.
    fn empty_object(&mut self, form: Value, head: &str, arguments: &[Value]) -> Result<(Value, Vec<Value>)> {
        let blanks = |count| std::iter::repeat_n(Value::FALSE, count);
        Ok(match (head, arguments) {
            ("list", [_, ..]) => (list(blanks(arguments.len())), [arguments, &[Value::NIL]].concat()),
            ("cons*", [_, rest @ ..]) if !rest.is_empty() => (list(blanks(rest.len())), arguments.into()),
            ("vector", _) => (vector(blanks(arguments.len())), arguments.into()),
            ("queue", _) => (allocate(Queue::default()).into(), arguments.into()),
            ("table", [equivalence, entries @ ..]) if entries.len() % 2 == 0 => {
                let equivalence = self.vm.library_value(&equivalence.to::<Symbol>()?.name())?.to()?;
                (Table::allocate(equivalence).into(), entries.into())
            }
            ("record", [family, fields @ ..]) => {
                let (names, forms): (Vec<_>, Vec<_>) = named_values(fields)?.into_iter().unzip();
                if collectors::is_collector(family.to()?, &names) {
                    return Ok((CollectorObject::allocate(Collector::tally()).into(), forms));
                }
                (Record::allocate(Shape::new(family.to()?, &names), blanks(names.len())).into(), forms)
            }
            ("instance", [class, variable, slots @ ..]) => {
                let class = class_named(self.vm, class.to()?)?;
                let held = variable.peek_symbol().and_then(|name| variable_value(self.vm, name));
                let held = held.filter(|held| held.get::<Instance>().is_some_and(|it| it.class.id == class.id));
                (held.unwrap_or_else(|| Instance::allocate(class)), slots.into())
            }
            ("box", [] | [_]) => (VariableBox::allocate(Value::UNBOUND).into(), arguments.into()),
            (kind, [_]) if let Some(object) = stored::blank(self.vm, kind) => (object, arguments.into()),
            _ => return Err(Error::expected("a saved value", form)),
        })
    }

    fn fill(&mut self, object: Value, forms: Vec<Value>) -> Result<()> {
        if let Some(instance) = object.get::<Instance>() {
            return self.assign_slots(instance, &forms);
        } else if let Some(collector) = object.get::<CollectorObject>() {
            let value = |form| if is_root(form) { Ok(Value::TRUE) } else { self.value(form) };
            let values = forms.into_iter().map(value).collect::<Result<Vec<_>>>()?;
            return collectors::restore(collector, &values, self.timeline.clone());
        } else if let Some(record) = object.get::<Record>() {
            for (index, form) in forms.into_iter().enumerate() {
                if is_root(form) {
                    self.root_fields.push((record, index));
                } else {
                    record.field(index).set(self.value(form)?);
                }
            }
            return Ok(());
        }
        let values = forms.into_iter().map(|form| self.value(form)).collect::<Result<Vec<_>>>()?;
        if let Some(vector) = object.get::<Vector>() {
            vector.0.iter().zip(values).for_each(|(place, value)| place.set(value));
        } else if let Some(queue) = object.get::<Queue>() {
            queue.0.replace(values.into());
        } else if let Some(table) = object.get::<Table>() {
            self.entries.extend(values.chunks(2).map(|entry| (table, entry[0], entry[1])));
        } else if let Some(variable) = object.get::<VariableBox>() {
            values.into_iter().for_each(|value| variable.0.set(value));
        } else if stored::kind_of(object).is_some() {
            self.stand_ins.push((object, values[0]));
        } else if let Some(last) = object.pairs().last() {
            object.pairs().zip(&values).for_each(|(pair, &value)| pair.car.set(value));
            last.cdr.set(values[values.len() - 1]);
        }
        Ok(())
    }
}
