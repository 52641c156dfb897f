//! FMI units. A variable is known by its number in the description, and a setting is `(number . value)`.

use std::rc::Rc;

use crate::bridge::model::{Model, time};
use crate::bridge::units::{InstanceObject, UnitObject, read_portable};
use crate::continuous::fmi::{Instance, Scalar, Unit, Variable};
use crate::scheme::data::heap::allocate;
use crate::scheme::data::{Error, Result, Symbol, Value, list};
use crate::scheme::program::{Loader, files, inputs};
use crate::scheme::vm::primitives;
use crate::statistics::to_digits;

fn to_value(scalar: Scalar) -> Value {
    match scalar {
        Scalar::Real(real) => real.into(),
        Scalar::Integer(integer) => Value::small(integer),
        Scalar::Boolean(truth) => truth.into(),
        Scalar::String(text) => text.into(),
    }
}

fn to_scalar(value: Value, variable: &Variable) -> Result<Scalar> {
    let integer = || value.as_real().filter(|&real| real == f64::from(real as i32)).map(|real| real as i32);
    let too_large = || Error::expected(&format!("an integer of 32 bits for {}", variable.name), value);
    Ok(match variable.start {
        Scalar::Real(_) => Scalar::Real(value.to()?),
        Scalar::Integer(_) => Scalar::Integer(integer().ok_or_else(too_large)?),
        Scalar::Boolean(_) => Scalar::Boolean(value.is_true()),
        Scalar::String(_) => Scalar::String(value.to()?),
    })
}

fn variable(unit: &Unit, number: Value) -> Result<&Variable> {
    unit.description
        .variables
        .get(number.to::<usize>()?)
        .ok_or_else(|| Error::expected("a variable of the unit", number))
}

fn settings(unit: &Unit, pairs: Value) -> Result<Vec<(&Variable, Scalar)>> {
    let setting = |(number, value)| variable(unit, number).and_then(|it| Ok((it, to_scalar(value, it)?)));
    pairs.items().filter_map(Value::split).map(setting).collect()
}

/// `(name type causality variability has-start? start)`
fn describe(variable: &Variable) -> Value {
    let type_name = match variable.start {
        Scalar::Real(_) => "number",
        Scalar::Integer(_) => "integer",
        Scalar::Boolean(_) => "boolean",
        Scalar::String(_) => "string",
    };
    let words =
        [&variable.name, type_name, &variable.causality, &variable.variability].map(|it| Symbol::new(it).into());
    list(words.into_iter().chain([variable.has_start.into(), to_value(variable.start.clone())]))
}

fn failure(model: Model, time: f64) -> impl Fn(anyhow::Error) -> Error {
    move |error| {
        Error::new(format!("the unit of {} failed at time {}: {error:#}", model.brief_path(), time::to_string(time)))
    }
}

fn live(instance: &InstanceObject) -> anyhow::Result<Instance> {
    instance.live()?.ok_or_else(|| anyhow::anyhow!("it has no instance"))
}

/// A state that is only a text needs a new instance to take it over.
fn ready(instance: Value, unit: &Unit, start: impl FnOnce() -> anyhow::Result<Instance>) -> anyhow::Result<Value> {
    let text = match instance.get::<InstanceObject>() {
        Some(object) if object.live()?.is_some() => return Ok(instance),
        Some(object) => Some(object.portable()?.to_string()),
        None => instance.as_string(),
    };
    let state = text.map(|text| read_portable(unit, &text)).transpose()?;
    let started = start()?;
    state.map_or(Ok(()), |state| started.take_over(&state))?;
    Ok(InstanceObject::allocate(started))
}

primitives! {
    // `(unit path guid step has-variable-steps? variable ...)`
    "%load-unit" [&vm] (file: String) {
        let path = vm.singleton::<Loader>().find_data(&file)?;
        let bytes = files::read_bytes(&path).map_err(|error| error.explained("make-fmu"))?;
        inputs::note_read(&path, &bytes);
        let unit = Unit::load(bytes).map_err(|error| Error::new(format!("make-fmu: cannot use {file}: {error:#}")))?;
        let unit = allocate(UnitObject(Rc::new(unit)));
        let (about, path) = (&unit.0.description, std::path::absolute(&path).unwrap_or(path).display().to_string());
        let (guid, has_variable_steps) = (about.guid.clone(), about.has_variable_steps);
        let facts = [unit.into(), path.into(), guid.into(), about.step.into(), has_variable_steps.into()];
        list(facts.into_iter().chain(about.variables.iter().map(describe)))
    }

    // An instance that can be called, for one in any form. For `()` it is a new one.
    "%ready-instance" (model: Model, unit: &UnitObject, instance: Value, start_time: f64, start_values: Value) {
        let start_values = settings(&unit.0, start_values)?;
        let start = || Instance::start(&unit.0, &model.path(), start_time, &start_values);
        ready(instance, &unit.0, start).map_err(failure(model, start_time))?
    }
    // Anything but an instance stays as it is.
    "%portable-instance" (instance: Value) {
        let text = instance.get::<InstanceObject>().map(InstanceObject::portable).transpose();
        text.map_err(|error| Error::new(format!("{error:#}")))?.map_or(instance, |text| text.to_string().into())
    }

    // Gives `#f` if the unit has ended the simulation.
    "%step-instance!" (model: Model, instance: &InstanceObject, time: f64, length: f64, inputs: Value) {
        let instance = live(instance).map_err(failure(model, time))?;
        instance.step(&settings(&instance.unit, inputs)?, time, length).map_err(failure(model, time))?
    }
    "%instance-value" (model: Model, instance: &InstanceObject, time: f64, number: Value) {
        let instance = live(instance).map_err(failure(model, time))?;
        to_value(instance.get(variable(&instance.unit, number)?).map_err(failure(model, time))?)
    }

    // So that three steps of 0.1 end at 0.3.
    "%to-15-digits" (time: f64) { time::to_value(to_digits(time, 15)) }
}
