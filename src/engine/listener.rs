//! Watching a run.

use super::{Content, Coupling, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Internal,
    External,
    Confluent,
}

/// One edit of a coupled model. The couplings that go with a removed child are not reported one by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change<M, P> {
    Added(M),
    Removed(M),
    Linked(Coupling<M, P>),
    Unlinked(Coupling<M, P>),
    /// The rule, or the way of settling ties.
    Rewired,
}

type Heard<M> = Result<(), <M as Model>::Error>;

/// Hears what a run does, as it happens. A failure breaks the step like that of a model.
pub trait Listener<M: Model> {
    /// An atomic model has been given its first schedule.
    fn init(&self, _host: &mut M::Host, _time: f64, _model: M) -> Heard<M> {
        Ok(())
    }

    fn output(&self, _host: &mut M::Host, _time: f64, _model: M, _content: &Content<M>) -> Heard<M> {
        Ok(())
    }

    /// Heard just before the transition that takes the content.
    fn input(&self, _host: &mut M::Host, _time: f64, _model: M, _content: &Content<M>) -> Heard<M> {
        Ok(())
    }

    /// The model has made the transition, and has its new schedule.
    fn transition(&self, _host: &mut M::Host, _time: f64, _model: M, _kind: Transition) -> Heard<M> {
        Ok(())
    }

    /// The run has taken up an edit.
    fn structure(&self, _host: &mut M::Host, _time: f64, _coupled: M, _change: Change<M, M::Port>) -> Heard<M> {
        Ok(())
    }

    /// A step or an injection is complete, so a failure here leaves the run whole. `true` stops the run.
    fn step_ended(&self, _host: &mut M::Host, _time: f64) -> Result<bool, M::Error> {
        Ok(false)
    }
}
