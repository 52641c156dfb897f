//! All that a run needs to go on from between two steps. Users know it as a snapshot.

use std::borrow::Cow;

use crate::bridge::kinds;
use crate::bridge::model::{Model, time};
use crate::bridge::run::{Root, RunState, SavedAttachments, Snapshot, Timings};
use crate::engine::{self, Status, preorder};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Result, fail, typed};
use crate::scheme::vm::Vm;

pub struct Checkpoint {
    top: Model,
    snapshot: Snapshot,
    state: RunState,
    timings: Timings,
    attachments: SavedAttachments,
}
typed!(Checkpoint, kinds::CHECKPOINT, "a snapshot");

impl Checkpoint {
    pub fn take(vm: &mut Vm, root: Root) -> Result<&'static Checkpoint> {
        // Fails unless the run is between two steps.
        root.with_engine(vm, |vm| root.advance(vm, f64::INFINITY, 0).and_then(|_| root.settle(vm)))?;
        let top = root.top().expect("the run is ready");
        let models = preorder(top)?;
        let atomics = models.iter().filter(|model| model.node.is_atomic());
        Ok(allocate(Checkpoint {
            top,
            snapshot: root.with_own_streams(vm, |vm| Snapshot::take(vm, &models)),
            attachments: SavedAttachments::of(root),
            state: root.state(),
            timings: atomics.map(|&model| (model, model.node.timing())).collect(),
        }))
    }

    pub fn restore(&self, vm: &mut Vm, root: Root) -> Result<()> {
        if root.status() == Status::Stepping {
            return Err(engine::Error::<Model>::Reentered.into());
        } else if root.top() != Some(self.top) {
            fail!("this snapshot is of a run of {}, which is not the model of this root", self.top.name());
        }
        root.rewind(vm, &self.snapshot, &self.state, &self.timings, &self.attachments)
    }

    /// How many steps the run had taken.
    pub(super) fn steps(&self) -> u64 {
        self.state.options.counts.steps
    }

    /// About how many values it holds.
    pub(super) fn size(&self) -> usize {
        self.snapshot.size()
    }
}

impl Object for Checkpoint {
    fn visit(&self, tracer: &mut Tracer) {
        self.snapshot.visit(tracer);
        self.attachments.visit(tracer);
    }

    fn extra_bytes(&self) -> usize {
        16 * self.size()
    }

    fn label(&self) -> Cow<'static, str> {
        format!("snapshot of {} at time {}", self.top.name(), time::to_string(self.state.options.clock)).into()
    }
}
