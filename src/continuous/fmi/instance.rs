//! One running copy of a unit, and the states that it hands over.

use std::rc::Rc;

use anyhow::{Result, ensure};

use super::native::{Component, StateHandle};
use super::{COMPONENTS, Folder, Scalar, Unit, Variable, remember};

#[derive(Clone)]
pub struct Instance {
    component: Rc<Component>,
    pub unit: Rc<Unit>,
    _folder: Rc<Folder>,
}

/// A state that its instance can go back to.
pub struct KeptState {
    handle: Option<StateHandle>,
    instance: Instance,
}

pub type Settings<'a> = [(&'a Variable, Scalar)];

impl Instance {
    /// Ready for its first step.
    pub fn start(unit: &Rc<Unit>, name: &str, time: f64, start_values: &Settings) -> Result<Instance> {
        let (loaded, description) = (unit.library_for_instance()?, &unit.description);
        let component =
            Rc::new(Component::new(loaded.library, name, &description.guid, &loaded.folder.resources_uri())?);
        COMPONENTS.with_borrow_mut(|components| remember(components, &component));
        let set_all = |are_inputs| {
            let mut chosen = start_values.iter().filter(|(variable, _)| (variable.causality == "input") == are_inputs);
            chosen.try_for_each(|(variable, value)| component.set(variable.reference, value))
        };
        component.set_up(description.tolerance, time)?;
        set_all(false)?;
        component.enter_initialization()?;
        set_all(true)?;
        component.exit_initialization()?;
        Ok(Instance { component, unit: unit.clone(), _folder: loaded.folder })
    }

    /// Gives false if the unit has ended the simulation. The inputs come with the step, since the standard lets nothing be
    /// read between the two.
    pub fn step(&self, inputs: &Settings, time: f64, length: f64) -> Result<bool> {
        inputs.iter().try_for_each(|(variable, value)| self.component.set(variable.reference, value))?;
        self.component.step(time, length)
    }

    pub fn get(&self, variable: &Variable) -> Result<Scalar> {
        self.component.get(variable.reference, &variable.start)
    }

    pub fn keep_state(&self) -> Result<KeptState> {
        ensure!(
            self.unit.description.can_keep_state,
            "its unit cannot hand over its state (canGetAndSetFMUstate is not set)"
        );
        Ok(KeptState { handle: Some(self.component.get_state()?), instance: self.clone() })
    }

    /// Takes the state that another instance has serialized.
    pub fn take_over(&self, bytes: &[u8]) -> Result<()> {
        KeptState { handle: Some(self.component.deserialize(bytes)?), instance: self.clone() }.restore().map(drop)
    }
}

impl KeptState {
    fn handle(&self) -> &StateHandle {
        self.handle.as_ref().expect("it goes only when this is dropped")
    }

    pub fn unit(&self) -> &Unit {
        &self.instance.unit
    }

    pub fn restore(&self) -> Result<Instance> {
        self.instance.component.set_state(self.handle()).map(|()| self.instance.clone())
    }

    pub fn serialize(&self) -> Result<Vec<u8>> {
        let can_serialize = self.unit().description.can_serialize_state;
        ensure!(can_serialize, "its unit cannot hand its state to another (canSerializeFMUstate is not set)");
        self.instance.component.serialize(self.handle())
    }
}

impl Drop for KeptState {
    fn drop(&mut self) {
        // A unit that has failed frees nothing.
        let _ = self.handle.take().map(|handle| self.instance.component.free_state(handle));
    }
}
