//! A run as its collectors see it. A root has a new timeline each time that it starts.

use std::cell::Cell;
use std::rc::Rc;

use crate::bridge::run::Root;

#[derive(Clone, Copy)]
enum Progress {
    Running(Root),
    /// The root has started anew since, or belongs to an earlier process.
    Ended {
        clock: f64,
        warm_up_end: Option<f64>,
    },
}

pub struct Timeline {
    progress: Cell<Progress>,
    pub(super) start: f64,
    /// Whether it is that of a file of saved states.
    pub(super) is_saved: bool,
}

impl Timeline {
    pub(super) fn new(root: Root, start: f64) -> Rc<Timeline> {
        Rc::new(Timeline { progress: Progress::Running(root).into(), start, is_saved: false })
    }

    /// That of a run which was saved at this time.
    pub fn saved(clock: f64) -> Rc<Timeline> {
        Rc::new(Timeline { progress: Progress::Ended { clock, warm_up_end: None }.into(), start: 0.0, is_saved: true })
    }

    pub(super) fn end(&self) {
        self.progress.set(Progress::Ended { clock: self.clock(), warm_up_end: self.warm_up_end() });
    }

    #[inline]
    pub(super) fn root(&self) -> Option<Root> {
        match self.progress.get() {
            Progress::Running(root) => Some(root),
            Progress::Ended { .. } => None,
        }
    }

    #[inline]
    pub(super) fn clock(&self) -> f64 {
        match self.progress.get() {
            Progress::Running(root) => root.clock(),
            Progress::Ended { clock, .. } => clock,
        }
    }

    /// When the warm-up ended, if it has.
    #[inline]
    pub(super) fn warm_up_end(&self) -> Option<f64> {
        match self.progress.get() {
            Progress::Running(root) => root.warm_up_end(),
            Progress::Ended { warm_up_end, .. } => warm_up_end,
        }
    }
}
