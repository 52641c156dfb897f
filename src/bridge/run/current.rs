//! Which run is under way.

use std::cell::Cell;

use super::{Root, Runs};
use crate::bridge::model::{activation, trial};
use crate::scheme::data::Result;
use crate::scheme::vm::Vm;

// Whoever drives a run keeps its root alive.
thread_local! {
    static ROOT: Cell<Option<Root>> = const { Cell::new(None) };
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Becomes the current run again when it is dropped.
struct OuterRun {
    root: Option<Root>,
    depth: u32,
}

impl Drop for OuterRun {
    fn drop(&mut self) {
        ROOT.set(self.root);
        DEPTH.set(self.depth);
    }
}

/// Lets `work` call the functions of models. `root` is `None` for a model that is driven by hand.
pub fn within<T>(vm: &mut Vm, root: Option<Root>, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
    let _outer_function = activation::suspend();
    let outer = OuterRun { root: ROOT.replace(root), depth: DEPTH.get() };
    if root.is_some() && root != outer.root {
        DEPTH.set(outer.depth + 1);
    }
    vm.nested(work)
}

pub fn root() -> Option<Root> {
    ROOT.get()
}

/// The clock of the run that is under way, or else of the latest one. Within a rate, the time that the solver is trying.
#[inline]
pub fn now(vm: &Vm) -> f64 {
    if let Some(time) = trial::now() {
        return time;
    }
    let root = match activation::try_model() {
        Some(model) => root().or(model.node.run()),
        None => root().or_else(|| vm.singleton::<Runs>().latest.get()),
    };
    root.map_or(0.0, |root| root.clock())
}

/// How many runs are under way, one within another.
pub fn depth() -> u32 {
    DEPTH.get()
}
