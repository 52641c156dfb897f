//! Stepping back, snapshots and breakpoints.

use crate::bridge::debug::{Breakpoints, Checkpoint, History, Trigger, run_undoably, step_back};
use crate::bridge::model::time;
use crate::bridge::run::{Root, Runs, current};
use crate::scheme::code::Procedure;
use crate::scheme::data::{Value, list};
use crate::scheme::vm::primitives;

primitives! {
    "%step!" [vm] (root: Root, until: f64, steps: Value) {
        let steps = if steps.is_true() { steps.to::<usize>()? as u64 } else { u64::MAX };
        run_undoably(vm, root, until, steps, |_| Ok(())).map(drop)?
    }
    "%step-back!" [vm] (root: Root, steps: usize) { step_back(vm, root, steps)? }
    "%set-history!" (root: Root, steps: usize) { root.attachment::<History>().most_steps.set(steps) }
    "%snapshot" [vm] (root: Root) { Checkpoint::take(vm, root)? }
    "%restore!" [vm] (root: Root, snapshot: &'static Checkpoint) {
        snapshot.restore(vm, root)?;
        root.attachment::<History>().clear();
    }

    // The trigger is a thunk or a model.
    "%break!" [vm] (root: Root, trigger: Value, label: Value) {
        let condition = || trigger.to().map(|Procedure(thunk)| Trigger::Condition(thunk));
        let trigger = trigger.to().map(Trigger::Activity).or_else(|_| condition())?;
        root.attachment::<Breakpoints>().add(vm, trigger, label)?
    }
    "%breakpoints" (root: Root) { list(root.attachment::<Breakpoints>().labels()) }
    "%clear-breakpoints!" (root: Root) { root.attachment::<Breakpoints>().clear() }
    "%take-breakpoint-hit" (root: Root) { root.attachment::<Breakpoints>().take_hit() }

    // A list of `(time model)`.
    "%agenda" [vm] (root: Root) {
        root.update_schedule(vm)?;
        list(root.scheduled().into_iter().map(|model| list([time::to_value(model.node.next_time()), model.into()])))
    }
    "%latest-root" [&vm] () { vm.singleton::<Runs>().latest.get() }
    "%current-root" () { current::root() }
    "%summary" (root: Root) { root.summary() }
}
