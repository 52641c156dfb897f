//! Stepping back, snapshots and breakpoints.

use crate::bridge::breakpoints::Trigger;
use crate::bridge::history::Checkpoint;
use crate::bridge::root::{Root, Runs};
use crate::bridge::time;
use crate::scheme::code::Procedure;
use crate::scheme::data::{Value, list};
use crate::scheme::vm::primitives;

primitives! {
    "%step!" [vm] (root: Root, until: f64, steps: Value) {
        let steps = if steps.is_true() { steps.to::<usize>()? as u64 } else { u64::MAX };
        root.go_undoably(vm, until, steps, |_| Ok(())).map(drop)?
    }
    "%step-back!" [vm] (root: Root, steps: usize) { root.step_back(vm, steps)? }
    "%set-history!" (root: Root, steps: usize) { root.history().most_steps.set(steps) }
    "%snapshot" [vm] (root: Root) { root.checkpoint(vm)? }
    "%restore!" [vm] (root: Root, snapshot: &'static Checkpoint) {
        root.restore(vm, snapshot)?;
        root.history().clear();
    }

    // The trigger is a thunk or a model.
    "%break!" [vm] (root: Root, trigger: Value, label: Value) {
        let condition = || trigger.to().map(|Procedure(thunk)| Trigger::Condition(thunk));
        root.breakpoints().add(vm, trigger.to().map(Trigger::Activity).or_else(|_| condition())?, label)?
    }
    "%breakpoints" (root: Root) { list(root.breakpoints().labels()) }
    "%clear-breakpoints!" (root: Root) { root.breakpoints().clear() }
    "%take-breakpoint-hit" (root: Root) { root.breakpoints().take_hit() }

    // A list of `(time model)`.
    "%agenda" [vm] (root: Root) {
        root.catch_up(vm)?;
        list(root.scheduled().into_iter().map(|model| list([time::to_value(model.node.next_time()), model.into()])))
    }
    "%latest-root" [&vm] () { vm.singleton::<Runs>().latest.get() }
    "%current-root" () { crate::bridge::activation::root() }
    "%summary" (root: Root) { root.summary() }
}
