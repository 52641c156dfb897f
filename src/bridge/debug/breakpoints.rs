//! Conditions that stop a run.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::bridge::model::Model;
use crate::bridge::run::{Attachment, Observer, current};
use crate::engine::{Listener, Transition};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Result, Value};
use crate::scheme::vm::Vm;

#[derive(Clone, Copy)]
pub enum Trigger {
    /// The thunk's result has turned true.
    Condition(Value),
    /// The model, or one within it, has made a transition.
    Activity(Model),
}

#[derive(Clone, Copy)]
struct Breakpoint {
    trigger: Trigger,
    /// What the user is told of it.
    label: Value,
    holds: bool,
}

#[derive(Default)]
pub struct Breakpoints {
    all: RefCell<Vec<Breakpoint>>,
    last_hit: Cell<Option<Value>>,
}

fn holds(vm: &mut Vm, trigger: Trigger) -> Result<bool> {
    let Trigger::Condition(thunk) = trigger else { return Ok(false) };
    let result = current::within(vm, current::root(), |vm| vm.call_within(thunk, []));
    let result = result.map_err(|error| error.note("in the condition of a breakpoint"))?;
    Ok(result.is_true() && !(result == Value::NIL && thunk.is_period_procedure()))
}

impl Breakpoints {
    pub fn add(&self, vm: &mut Vm, trigger: Trigger, label: Value) -> Result<()> {
        let holds = holds(vm, trigger)?;
        self.all.borrow_mut().push(Breakpoint { trigger, label, holds });
        Ok(())
    }

    pub fn clear(&self) {
        self.all.take();
    }

    pub fn labels(&self) -> Vec<Value> {
        self.all.borrow().iter().map(|breakpoint| breakpoint.label).collect()
    }

    /// The label of the one that stopped the run since this was last asked.
    pub fn take_hit(&self) -> Option<Value> {
        self.last_hit.take()
    }

    /// Notes which conditions hold now. Returns the label of one that has been triggered.
    fn evaluate(&self, vm: &mut Vm) -> Result<Option<Value>> {
        let mut hit = None;
        for index in 0.. {
            let Some(Breakpoint { trigger, label, holds: held }) = self.all.borrow().get(index).copied() else { break };
            let holds = holds(vm, trigger)?;
            let is_hit = if let Trigger::Activity(_) = trigger { held } else { holds && !held };
            hit = hit.or(is_hit.then_some(label));
            self.all.borrow_mut().get_mut(index).into_iter().for_each(|breakpoint| breakpoint.holds = holds);
        }
        Ok(hit)
    }
}

impl Listener<Model> for Breakpoints {
    fn transition(&self, _: &mut Vm, _: f64, model: Model, _: Transition) -> Result<()> {
        let is_within = |outer| model.ancestry().any(|it| it == outer);
        for breakpoint in self.all.borrow_mut().iter_mut() {
            breakpoint.holds |= matches!(breakpoint.trigger, Trigger::Activity(outer) if is_within(outer));
        }
        Ok(())
    }

    fn step_ended(&self, vm: &mut Vm, _: f64) -> Result<bool> {
        self.last_hit.set(self.evaluate(vm)?);
        Ok(self.last_hit.get().is_some())
    }
}

impl Observer for Breakpoints {}

impl Attachment for Breakpoints {
    fn observer(self: Rc<Self>) -> Option<Rc<dyn Observer>> {
        if self.all.borrow().is_empty() { None } else { Some(self) }
    }

    fn rewound(&self, vm: &mut Vm) -> Result<()> {
        self.evaluate(vm).map(drop)
    }

    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.last_hit.get());
        for &Breakpoint { trigger, label, .. } in self.all.borrow().iter() {
            tracer.visit(label);
            match trigger {
                Trigger::Condition(thunk) => tracer.visit(thunk),
                Trigger::Activity(model) => tracer.visit(model),
            }
        }
    }
}
