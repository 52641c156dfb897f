//! First-class continuations.
//!
//! Capturing one moves the level's frames to the heap. They come back one at a time, as calls return. So a capture
//! costs only as much as the frames made since the last one.

use std::borrow::Cow;

use super::stack::{Frame, Place};
use super::{Level, Vm};
use crate::scheme::data::heap::{Tracer, allocate};
use crate::scheme::data::{Object, Result, Value, fail, kind, typed};
use crate::scheme::limits::RECURSION;

/// Frames that have left the stack, with their registers.
pub struct Segment {
    pub(super) frames: Vec<Frame>,
    pub(super) values: Vec<Value>,
    pub(super) below: Rest,
}
typed!(Segment, kind::SEGMENT, "saved frames");

/// What is left to do after the frames on the stack: the first part of a segment, and all below it.
#[derive(Clone, Copy, Default)]
pub struct Rest {
    pub(super) segment: Option<&'static Segment>,
    pub(super) frames: usize,
    pub(super) values: usize,
    /// The number of frames in all.
    depth: usize,
}

pub struct Continuation {
    rest: Rest,
    handlers: Value,
    /// The id of the VM that its frames return into.
    machine: u64,
    /// The call from Rust that it belongs to. All outermost calls count as one, so that it works across REPL inputs.
    call: Option<u64>,
}
typed!(Continuation, kind::CONTINUATION, "a continuation");

impl Vm {
    fn current_call(&mut self) -> Option<u64> {
        (!self.is_outermost()).then(|| self.call_number())
    }

    pub(super) fn set_rest(&mut self, rest: Rest) {
        self.level.rest = rest;
        self.frame_limit = RECURSION.saturating_sub(rest.depth);
    }

    /// The continuation of the frame at `base`. The level is left with no frames.
    pub(super) fn capture(&mut self, base: usize) -> Value {
        self.captures += 1;
        let frames = self.frames.split_off(self.level.floor);
        if !frames.is_empty() {
            let (below, count) = (self.level.rest, frames.len());
            let segment = allocate(Segment { frames, values: self.stack[self.level.bottom..base].to_vec(), below });
            let values = segment.values.len();
            self.level.rest = Rest { segment: Some(segment), frames: count, values, depth: below.depth + count };
            self.frame_limit = self.frame_limit.saturating_sub(count);
        }
        let Level { rest, handlers, .. } = self.level;
        allocate(Continuation { rest, handlers, machine: self.id, call: self.current_call() }).into()
    }

    pub fn check_reachable(&mut self, continuation: &Continuation) -> Result<()> {
        if continuation.machine != self.id {
            fail!("this continuation belongs to another interpreter");
        } else if continuation.call != self.current_call() {
            fail!("a continuation cannot jump into or out of a running transition function or macro");
        }
        Ok(())
    }

    pub(super) fn resume(&mut self, continuation: &Continuation, value: Value) -> Place {
        self.frames.truncate(self.level.floor);
        self.set_rest(continuation.rest);
        self.level.handlers = continuation.handlers;
        self.stack[self.level.bottom] = value;
        self.halted()
    }

    /// Brings back the next frame, and returns to it the value at the bottom of the level.
    #[inline(never)]
    pub(super) fn resume_rest(&mut self) -> Place {
        let Rest { segment, frames, values, depth } = self.level.rest;
        let segment = segment.expect("there is more to do");
        let (Frame { next, window }, base) = (segment.frames[frames - 1], self.level.bottom);
        self.stack[base + window] = self.stack[base];
        self.stack[base..base + window].copy_from_slice(&segment.values[values - window..values]);
        let remaining = Rest { segment: Some(segment), frames: frames - 1, values: values - window, depth: depth - 1 };
        self.level.rest = if frames > 1 { remaining } else { segment.below };
        self.frame_limit += 1;
        Place { next, base }
    }
}

impl Object for Segment {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.below.segment);
        tracer.visit_all(self.values.iter().copied());
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + size_of_val(&self.values[..])
    }

    fn label(&self) -> Cow<'static, str> {
        "frames".into()
    }
}

impl Object for Continuation {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.rest.segment);
        tracer.visit(self.handlers);
    }

    fn label(&self) -> Cow<'static, str> {
        "continuation".into()
    }
}
