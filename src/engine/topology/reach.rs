//! What a rule finds at the end of a coupling.

/// Where a rule leads.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Reach<'a> {
    Member(usize),
    /// A position at which a variable cell space has no cell yet.
    Missing(&'a [i64]),
}
