//! What the ready models in `lib-scm/models` are written on.

use crate::bridge::model::rule::setting;
use crate::bridge::model::{Model, activation, time};
use crate::bridge::run::current;
use crate::engine::Coupled;
use crate::scheme::data::{Queue, Result, Symbol, Value};
use crate::scheme::vm::primitives;

/// Whether the program has led this output to another model, or out of the top one.
fn is_output_coupled(model: Model, port: Symbol) -> Result<bool> {
    // The first stays out of the list, so that a free port costs no allocation.
    let (mut first, mut outputs) = (Some((model, port)), Vec::new());
    while let Some((source, port)) = first.take().or_else(|| outputs.pop()) {
        let Some(parent) = source.node.parent().and_then(Coupled::of) else {
            if source != model {
                return Ok(true);
            }
            continue;
        };
        if let Ok(rule) = parent.rule() {
            // A rule may pass on outputs that nobody has named, so only a port that is named somewhere counts.
            let starts_here =
                |pair: Value| pair.to_vec().is_some_and(|it| it.iter().rev().nth(1) == Some(&port.into()));
            if source != model || setting(&rule, "out-in-coup").is_some_and(|pairs| pairs.items().any(starts_here)) {
                return Ok(true);
            }
            outputs.extend(parent.model().node.parent().map(|_| (parent.model(), port)));
            continue;
        }
        for coupling in parent.couplings_at_port(source, port)?.into_iter().filter(|it| it.source == source) {
            if coupling.dest != parent.model() {
                return Ok(true);
            }
            outputs.push((coupling.dest, coupling.to));
        }
    }
    Ok(false)
}

/// Sigma drifts from the schedule by a rounding error at each input. Relative to the clock, it is far less than this.
const MOST_DRIFT: f64 = 1e-9;

/// Within an external transition: the time of the event that the model was waiting for.
fn due_time() -> Result<f64> {
    let model = activation::model()?;
    activation::continue_schedule()?;
    activation::enter(Some(model));
    let now = current::root().or(model.node.run()).map_or(0.0, |root| root.clock());
    let by_sigma = now + time::from_value(model.state()?.sigma().get()).unwrap_or(0.0);
    // The schedule is exact, but out of date if an earlier input of the same step has set sigma.
    let scheduled = model.node.next_time();
    let is_current = scheduled >= now && (scheduled - by_sigma).abs() < MOST_DRIFT * by_sigma;
    Ok(if is_current { scheduled } else { by_sigma })
}

primitives! {
    // Calls the procedure as if no run were under way. It defines no variable for the user, and registers no entity.
    "%apart-from-program" [vm] (procedure: Value) {
        let was_sealed = vm.environment.is_sealed.replace(true);
        let result = current::within(vm, None, |vm| vm.call(procedure, &[]));
        vm.environment.is_sealed.set(was_sealed);
        result?
    }

    "%output-coupled?" (model: Model, port: Symbol) { is_output_coupled(model, port)? }
    "%due-time" () { time::to_value(due_time()?) }

    // These two give `#f` for an empty queue.
    "%queue-back" (queue: &Queue) { queue.0.borrow().back().copied() }
    "%dequeue-back!" (queue: &Queue) { queue.0.borrow_mut().pop_back() }
}
