//! How a run starts, where it stands and why it returns, as plain data.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Classic,
    Parallel,
}

/// An injection counts for its transitions, but is no step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
    pub steps: u64,
}

/// How a run starts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    pub mode: Mode,
    /// Event times are rounded to multiples of this.
    pub resolution: Option<f64>,
    pub clock: f64,
    pub counts: Counts,
}

/// Where in time an atomic model stands when a run starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    /// So much of its time advance has passed.
    Elapsed(f64),
    /// The exact times of its last and next event, and its time advance, as a run once had them. No function is asked.
    Saved { last: f64, advance: f64, next: f64 },
}

/// Why a run came to rest. It can go on after each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing is left to do up to the time that was asked for.
    Finished,
    /// It took as many steps as it was allowed.
    OutOfSteps,
    Stopped,
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    New,
    Ready,
    /// Whoever sees this is inside one of the run's callbacks.
    Stepping,
    /// It failed in the middle of a step, and must be initialized again.
    Broken,
    /// It has lost its models, and must be initialized again.
    Superseded,
}

/// [`Status`], with the parts of a step told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    New,
    Ready,
    /// Selecting, output and routing, which need the structure as the step found it.
    Routing,
    /// All contents have found their receivers, so an edit disturbs nothing.
    Transitions,
    Broken,
    Superseded,
}
