//! The notes that edits leave for a run, until it settles.

use std::collections::VecDeque;

use super::component::{Component, Slot};
use super::events::Change;
use super::labels::Labels;

/// What a run has yet to apply.
pub(super) struct Pending<M: Component> {
    /// Some wiring was edited.
    pub edited: bool,
    /// How often that has happened, whether applied or not.
    pub edit_count: u64,
    /// The coupled models that keep a frozen wiring for this step.
    pub frozen: Vec<M>,
    /// Each model of the subtrees that were removed.
    pub leaving: Vec<M>,
    pub additions: Vec<Addition<M>>,
    /// The roots of subtrees that need new labels.
    pub reordered: Vec<M>,
    /// Models that have joined, and are not scheduled yet.
    pub starting: VecDeque<M>,
    pub touched: VecDeque<M>,
    /// What the listeners are yet to be told. Kept only if there is one.
    pub changes: VecDeque<(M, Change<M, M::Port>)>,
}

/// A slot that was filled. Whoever is in it when the run settles joins.
pub(super) struct Addition<M> {
    pub parent: M,
    pub slot: Slot,
    /// The labels of the model that had the slot before.
    pub inherited: Option<Labels>,
}

impl<M: Component> Default for Pending<M> {
    fn default() -> Self {
        Self {
            edited: false,
            edit_count: 0,
            frozen: Vec::new(),
            leaving: Vec::new(),
            additions: Vec::new(),
            reordered: Vec::new(),
            starting: VecDeque::new(),
            touched: VecDeque::new(),
            changes: VecDeque::new(),
        }
    }
}

impl<M: Component> Pending<M> {
    /// Every model that a note names, at least once.
    pub fn each_model(&self, mut visit: impl FnMut(M)) {
        self.frozen.iter().for_each(|&coupled| visit(coupled));
        self.additions.iter().for_each(|addition| visit(addition.parent));
        self.leaving.iter().chain(&self.reordered).for_each(|&model| visit(model));
        self.starting.iter().chain(&self.touched).for_each(|&model| visit(model));
        for &(coupled, change) in &self.changes {
            visit(coupled);
            match change {
                Change::Added(model) | Change::Removed(model) => visit(model),
                Change::Linked(coupling) | Change::Unlinked(coupling) => {
                    visit(coupling.source);
                    visit(coupling.dest);
                }
                Change::Rewired => {}
            }
        }
    }
}
