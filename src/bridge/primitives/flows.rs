//! What the functions of a phase diagram with continuous variables call.

use crate::bridge::flows::Session;
use crate::bridge::model::{Model, activation};
use crate::bridge::run::{Root, current};
use crate::engine::{Status, preorder};
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Result, list};
use crate::scheme::vm::{Vm, primitives};

/// Does nothing unless the model is in flight.
fn from_outside(vm: &mut Vm, model: Model, act: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
    if !model.try_state().is_some_and(|state| state.has_flowed() && !state.is_paused()) {
        return Ok(());
    }
    current::within(vm, model.node.run(), |vm| {
        activation::enter(Some(model));
        Session::with(vm, act)
    })
}

fn for_each_flow(vm: &mut Vm, root: Root, act: fn(&mut Session) -> Result<()>) -> Result<()> {
    let Some(top) = root.top().filter(|_| root.status() == Status::Ready) else { return Ok(()) };
    let mut models = preorder(top)?;
    models.retain(|model| model.try_state().is_some_and(|state| state.has_flowed()));
    let _kept = Rooted::new(list(models.iter().copied()));
    models.into_iter().try_for_each(|model| from_outside(vm, model, act))
}

primitives! {
    "%plan-flow!" [vm] (is_from_outside: bool) { Session::with(vm, |session| session.plan(is_from_outside))? }
    "%flow-to-event!" [vm] () { Session::with(vm, |session| session.take_event())? }
    "%flow-to-input!" [vm] (elapsed: f64) { Session::with(vm, |session| session.take_input(elapsed))? }
    "%show-timeout!" [vm] () { Session::with(vm, |session| Ok(session.show_timeout()))? }
    "%show-last-event!" [vm] () { Session::with(vm, |session| Ok(session.show_last_event()))? }
    "%decline-crossing!" [vm] (number: usize) { Session::with(vm, |session| Ok(session.decline(number)))? }
    "%rearm-declined!" [vm] () { Session::with(vm, |session| Ok(session.rearm_declined()))? }

    "%pause-flow!" [vm] (model: Model) { from_outside(vm, model, |session| session.pause())? }
    // Before a run goes on: a model whose rates read what the program has changed starts a new flight.
    "%renew-flows!" [vm] (root: Root) {
        for_each_flow(vm, root, |session| if session.is_up_to_date()? { Ok(()) } else { session.pause() })?
    }
    "%check-flows-of" [vm] (root: Root) { for_each_flow(vm, root, |session| session.warn_unless_up_to_date().map(drop))? }
}
