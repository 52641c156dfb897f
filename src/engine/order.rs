//! Two orders of the models of a run, as labels with gaps: preorder, and the order in which ties are won.
//!
//! Each model owns a range of labels in both orders, of the same width, and a coupled model's range holds those of its
//! children. What is left at its end is its reserve, for children that are added later. Only when a reserve or an
//! inherited range runs out are all labels dealt again.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::node::Flag;
use super::wiring::Ties;
use super::{Coupled, Model, Run};

#[derive(Clone, Copy)]
pub(super) struct Labels {
    order: u64,
    tie: u64,
    width: u64,
}

impl Labels {
    pub fn of<M: Model>(model: M) -> Self {
        let node = model.node();
        let width = node.interior.as_ref().map_or(1 << node.width_log2.get(), |interior| interior.width.get());
        Self { order: node.order.get(), tie: node.tie.get(), width }
    }

    pub fn ties(self) -> Range<u64> {
        self.tie..self.tie + self.width
    }

    /// The part that starts so far into each order.
    fn part(self, order: u64, tie: u64, width: u64) -> Self {
        Self { order: self.order + order, tie: self.tie + tie, width }
    }
}

fn weight<M: Model>(model: M) -> u64 {
    model.node().interior.as_ref().map_or(1, |interior| interior.weight.get())
}

impl<M: Model> Coupled<M> {
    /// The children that the run sees, in child order.
    fn each_joined(self, mut visit: impl FnMut(M)) {
        self.interior().running().each_child(|_, child| {
            if child.node().is(Flag::Joined) && child.node().parent() == Some(self.0) {
                visit(child);
            }
        });
    }
}

impl<M: Model> Run<M> {
    pub(super) fn label_all(&self) {
        if let Some(top) = self.top() {
            self.label(top, Labels { order: 0, tie: 0, width: u64::MAX });
            self.bags.borrow_mut().refresh_labels();
        }
    }

    /// Takes labels for `weight` models from the reserve of `parent`. The share is such that the reserve lasts for more
    /// additions than the run has models, which pays for dealing all labels again.
    pub(super) fn reserve(&self, parent: Coupled<M>, weight: u64) -> Option<Labels> {
        let (labels, used) = (Labels::of(parent.0), &parent.interior().used);
        let left = labels.width - used.get();
        let width = weight * (left / (self.atomics.get() + 2 * weight + 1024)).max(1);
        (width <= left).then(|| {
            let start = used.replace(used.get() + width);
            labels.part(start, start, width)
        })
    }

    /// Deals `labels` out to a subtree. Returns `false`, with no label changed, if they are too few.
    pub(super) fn label(&self, root: M, labels: Labels) -> bool {
        let mut parents: Vec<_> = Coupled::of(root).into_iter().collect();
        let mut next = 0;
        while let Some(&parent) = parents.get(next) {
            parent.each_joined(|child| parents.extend(Coupled::of(child)));
            next += 1;
        }
        for parent in parents.iter().rev() {
            let mut sum = 1;
            parent.each_joined(|child| sum += weight(child));
            parent.interior().weight.set(sum);
        }
        let unit = labels.width / weight(root);
        if unit == 0 {
            return false;
        }

        // What is due is filed under its label, so it is taken out until all labels are new.
        let mut agenda = self.agenda.borrow_mut();
        let mut due = Vec::new();
        let mut give = |model: M, labels: Labels| {
            let node = model.node();
            if agenda.is_ranked(model) {
                agenda.remove(model);
                due.push(model);
            }
            node.order.set(labels.order);
            node.tie.set(labels.tie);
            match &node.interior {
                Some(interior) => interior.width.set(labels.width),
                None => node.width_log2.set(labels.width.ilog2() as u8),
            }
            let selects = |above: M| above.node().is(Flag::Selects) || above.node().is(Flag::UnderSelect);
            node.set(Flag::UnderSelect, node.parent().is_some_and(selects));
        };
        give(root, labels);
        parents.into_iter().for_each(|parent| deal(parent, unit, &mut give));
        due.into_iter().for_each(|model| agenda.make_due(model));
        true
    }
}

/// Shares the labels of `parent` among its children, a `unit` for each model.
fn deal<M: Model>(parent: Coupled<M>, unit: u64, give: &mut impl FnMut(M, Labels)) {
    let labels = Labels::of(parent.0);
    let wiring = parent.interior().running();
    parent.0.node().set(Flag::Selects, wiring.ties == Ties::Select);
    let favoured: Vec<M> = match &wiring.ties {
        Ties::Priority(slots) => slots.iter().filter_map(|&slot| wiring.child(slot)).collect(),
        Ties::ChildOrder | Ties::Select => Vec::new(),
    };
    let mut tie = 0;
    let mut next_tie = |child: M| {
        tie += weight(child) * unit;
        tie - weight(child) * unit
    };
    let early: FxHashMap<_, _> = favoured.into_iter().map(|child| (child.node().address(), next_tie(child))).collect();
    let mut used = 0;
    parent.each_joined(|child| {
        let width = weight(child) * unit;
        let tie = early.get(&child.node().address()).copied().unwrap_or_else(|| next_tie(child));
        give(child, labels.part(used, tie, width));
        used += width;
    });
    parent.interior().used.set(used);
}
