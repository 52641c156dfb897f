//! What a run reports to its listeners, as plain data.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Internal,
    External,
    Confluent,
}

/// From port `from` of `source` to port `to` of `dest`. A coupled model stands for its own external ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coupling<M, P> {
    pub source: M,
    pub from: P,
    pub dest: M,
    pub to: P,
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
