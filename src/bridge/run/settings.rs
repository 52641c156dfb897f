//! What holds for all the runs of an interpreter.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::{Observer, Root};
use crate::engine::Mode;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Cause, Error, Result, Singleton};

#[derive(Default)]
pub struct Runs {
    /// No run goes past this time.
    pub until: Cell<Option<f64>>,
    /// For runs that do not name their own.
    pub mode: Cell<Option<Mode>>,
    pub resolution: Cell<Option<f64>>,
    pub warm_up: Cell<Option<f64>>,
    pub reverses_ties: Cell<Option<bool>>,
    /// The seconds that one unit of time takes.
    pub realtime: Cell<Option<f64>>,
    /// Whether the program ends where its first run is ready to start.
    pub ends_program: Cell<bool>,
    pub shows_progress: Cell<bool>,
    pub instant_limit: Cell<Option<u64>>,
    /// Whether summaries are left out.
    pub is_quiet: Cell<bool>,
    pub observers: RefCell<Vec<Rc<dyn Observer>>>,
    /// The one last initialized or run, outside any other.
    pub latest: Cell<Option<Root>>,
}

impl Runs {
    pub fn allow_steps(&self) -> Result<()> {
        if self.ends_program.get() { Err(Error::caused(Cause::Exit(0), "the first run is ready")) } else { Ok(()) }
    }
}

impl Singleton for Runs {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit(self.latest.get());
        self.observers.borrow().iter().for_each(|observer| observer.visit(tracer));
    }
}
