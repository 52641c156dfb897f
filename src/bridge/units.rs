//! An FMI unit as a value, and its instance as a part of a model's state.
//!
//! A duplicate of an instance is the state that it has handed over. For stepping back, that stays within the unit. For
//! another model or a file it becomes *portable*: a text with a checksum and the serialized state.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use anyhow::{Context, anyhow};

use crate::bridge::kinds;
use crate::continuous::fmi::{Instance, KeptState, Unit};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Value, typed};
use crate::scheme::program::inputs::fingerprint;

/// What each counts as on the heap, since the collector cannot see what the unit has allocated.
const UNIT_BYTES: usize = 1 << 20;
const STATE_BYTES: usize = 4 << 10;

pub struct UnitObject(pub Rc<Unit>);
typed!(UnitObject, kinds::UNIT, "an FMI unit");

impl Object for UnitObject {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        UNIT_BYTES
    }

    fn label(&self) -> Cow<'static, str> {
        "unit".into()
    }
}

#[derive(Clone)]
enum Form {
    Live(Instance),
    Kept(Rc<KeptState>),
    Portable(Rc<str>),
    /// Why the state could not be had.
    Lost(Rc<str>),
}

pub struct InstanceObject(RefCell<Form>);
typed!(InstanceObject, kinds::UNIT_INSTANCE, "the instance of an FMI unit");

impl Form {
    fn lost(error: anyhow::Error) -> Form {
        Form::Lost(format!("{error:#}").into())
    }

    fn duplicate(&self) -> Form {
        match self {
            Form::Live(instance) => instance.keep_state().map_or_else(Form::lost, |kept| Form::Kept(kept.into())),
            other => other.clone(),
        }
    }

    fn portable(&self) -> anyhow::Result<Rc<str>> {
        let write = |kept: &KeptState| {
            let digits: String = kept.serialize()?.iter().map(|byte| format!("{byte:02x}")).collect();
            Ok(format!("{}:{digits}", checksum(kept.unit(), &digits)).into())
        };
        match self {
            Form::Live(instance) => write(&instance.keep_state()?),
            Form::Kept(kept) => write(kept),
            Form::Portable(text) => Ok(text.clone()),
            Form::Lost(cause) => Err(anyhow!("{cause}")),
        }
    }
}

/// The unit takes its state on trust, and may crash on a wrong one.
fn checksum(unit: &Unit, digits: &str) -> String {
    fingerprint(format!("{} {digits}", unit.description.guid).as_bytes())
}

/// The serialized state in a portable text.
pub fn read_portable(unit: &Unit, text: &str) -> anyhow::Result<Vec<u8>> {
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    let checked = text.split_once(':').filter(|&(sum, digits)| sum == checksum(unit, digits));
    let bytes = checked.and_then(|(_, digits)| digits.as_bytes().chunks(2).map(byte).collect());
    bytes.context("the saved state of its unit is damaged, or is that of another unit")
}

impl InstanceObject {
    pub fn allocate(instance: Instance) -> Value {
        allocate(InstanceObject(Form::Live(instance).into())).into()
    }

    pub fn portable(&self) -> anyhow::Result<Rc<str>> {
        self.0.borrow().portable()
    }

    /// The instance in this state, or `None` if a new one must take it over.
    pub fn live(&self) -> anyhow::Result<Option<Instance>> {
        let instance = match &*self.0.borrow() {
            Form::Live(instance) => instance.clone(),
            Form::Kept(kept) => kept.restore()?,
            Form::Portable(_) | Form::Lost(_) => return Ok(None),
        };
        self.0.replace(Form::Live(instance.clone()));
        Ok(Some(instance))
    }
}

impl Object for InstanceObject {
    fn visit(&self, _: &mut Tracer) {}

    fn extra_bytes(&self) -> usize {
        if matches!(*self.0.borrow(), Form::Live(_)) { UNIT_BYTES / 16 } else { STATE_BYTES }
    }

    fn label(&self) -> Cow<'static, str> {
        "instance".into()
    }

    fn shallow_copy(&self) -> Option<Value> {
        Some(allocate(InstanceObject(self.0.borrow().duplicate().into())).into())
    }

    fn detach(&self) {
        self.0.replace(self.portable().map_or_else(Form::lost, Form::Portable));
    }

    fn copy_failure(&self) -> Option<String> {
        if let Form::Lost(cause) = &*self.0.borrow() { Some(cause.to_string()) } else { None }
    }
}
