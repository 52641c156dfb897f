//! Errors carry handles, so that the host can word them with its own names and paths.

use super::model::Model;
use super::topology::RuleError;

/// A refused edit changes nothing.
#[derive(Debug, PartialEq)]
pub enum Error<M: Model> {
    /// A callback of `model` failed. For a listener, this is the model that it was being told about.
    Host {
        model: M,
        error: M::Error,
    },
    /// The time advance is negative or not a number.
    BadTimeAdvance {
        model: M,
        advance: f64,
        time: f64,
    },
    /// The elapsed time at the start does not lie between 0 and the time advance.
    BadElapsed {
        model: M,
        elapsed: f64,
        advance: f64,
    },
    /// The saved times of the last and next event do not enclose the starting clock.
    BadSavedTimes {
        model: M,
        last: f64,
        next: f64,
    },
    /// A starting clock that is not finite, or a time to run until that is not a number.
    BadTime(f64),
    /// A resolution that is not positive and finite.
    BadResolution(f64),
    /// A select function returned a model that it was not offered.
    BadSelection {
        coupled: M,
        chosen: M,
    },
    /// The run took `steps` steps at `time`. The `models` were imminent in the last of them, and the run can go on.
    EndlessInstant {
        time: f64,
        steps: u64,
        models: Vec<M>,
    },
    /// One content spreads over more than [`MAX_ARRIVALS`](super::MAX_ARRIVALS) ports.
    TooManyArrivals {
        model: M,
        port: M::Port,
    },
    /// The bags of one step hold more than [`MAX_MESSAGES`](super::MAX_MESSAGES) contents.
    TooManyMessages {
        time: f64,
    },

    /// The run was never initialized.
    NotInitialized,
    /// The run was stepped or initialized from inside one of its own steps.
    Reentered,
    /// The run failed in the middle of a step.
    Broken,
    /// Another run took `model`, or its wiring was put back.
    Superseded {
        model: M,
    },
    /// The model belongs to a run that is in the middle of a step.
    Busy {
        model: M,
    },
    /// The model would be in one run twice.
    OccursTwice {
        model: M,
    },

    NotAChild {
        coupled: M,
        model: M,
    },
    /// A child coupled to itself.
    SelfCoupling {
        coupled: M,
        model: M,
    },
    /// An input coupled straight to an output of the same model.
    Feedthrough {
        coupled: M,
    },
    /// `model` has the name of another child, or is a child already.
    DuplicateName {
        coupled: M,
        model: M,
    },
    /// `model` is `coupled`, or holds it.
    InsideItself {
        coupled: M,
        model: M,
    },
    /// The digraph has been given 2^32 children or couplings in its life.
    Exhausted {
        coupled: M,
    },
    /// An edit for digraphs was tried on a kernel model.
    NotADigraph {
        coupled: M,
    },
    /// An edit for kernel models was tried on a digraph.
    NotAKernel {
        coupled: M,
    },
    Rule {
        coupled: M,
        error: RuleError,
    },
}

impl<M: Model> Error<M> {
    /// Blames `model` for an error of the host.
    pub(super) fn of(model: M) -> impl FnOnce(M::Error) -> Self {
        move |error| Self::Host { model, error }
    }
}
