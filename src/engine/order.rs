//! Giving the models of a run their [`Labels`].

use rustc_hash::FxHashMap;

use super::coupled::Coupled;
use super::labels::Labels;
use super::model::{Model, Run};
use super::node::Flag;
use super::wiring::Ties;

pub(super) fn labels_of<M: Model>(model: M) -> Labels {
    let node = model.node();
    let width = match &node.interior {
        Some(interior) => interior.width.get(),
        None => 1 << node.width_log2.get(),
    };
    Labels { order: node.order.get(), tie: node.tie.get(), width }
}

/// The size of its subtree, while labels are assigned.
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
        }
    }

    /// Takes labels for `weight` models from the reserve of `parent`. The share is such that the reserve lasts for more
    /// additions than the run has models, which pays for assigning all labels again.
    pub(super) fn reserve(&self, parent: Coupled<M>, weight: u64) -> Option<Labels> {
        let (labels, used) = (labels_of(parent.0), &parent.interior().used);
        let left = labels.width - used.get();
        let width = weight * (left / (self.atomics.get() + 2 * weight + 1024)).max(1);
        (width <= left).then(|| {
            let start = used.replace(used.get() + width);
            self.child_labels(parent, start, start, width)
        })
    }

    /// Assigns `labels` to a subtree. Returns `false`, with no label changed, if they are too few.
    pub(super) fn label(&self, root: M, labels: Labels) -> bool {
        let mut parents: Vec<_> = Coupled::of(root).into_iter().collect();
        let mut next = 0;
        while let Some(&parent) = parents.get(next) {
            let mut own_weight = 1;
            parent.each_joined(|child| match Coupled::of(child) {
                Some(coupled) => parents.push(coupled),
                None => own_weight += 1,
            });
            parent.interior().weight.set(own_weight);
            next += 1;
        }
        for inner in parents.iter().skip(1).rev() {
            let outer = Coupled(inner.0.node().parent().expect("it was found as a child"));
            outer.interior().weight.update(|sum| sum + weight(inner.0));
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
        parents.into_iter().for_each(|parent| self.label_children(parent, unit, &mut give));
        due.into_iter().for_each(|model| agenda.make_due(model));
        true
    }

    /// Shares the labels of `parent` among its children, a `unit` for each model.
    fn label_children(&self, parent: Coupled<M>, unit: u64, give: &mut impl FnMut(M, Labels)) {
        let wiring = parent.interior().running();
        parent.0.node().set(Flag::Selects, wiring.ties == Ties::Select);
        let prioritized: Vec<M> = match &wiring.ties {
            Ties::Priority(slots) => slots.iter().filter_map(|&slot| wiring.child(slot)).collect(),
            Ties::ChildOrder | Ties::Select => Vec::new(),
        };
        parent.interior().prioritized.set(prioritized.iter().map(|&child| weight(child) * unit).sum());
        let mut tie = 0;
        let mut next_tie = |child: M| {
            let first = tie;
            tie += weight(child) * unit;
            first
        };
        let mut early: FxHashMap<_, _> =
            prioritized.into_iter().map(|child| (child.node().address(), next_tie(child))).collect();
        if wiring.is_last_first {
            let mut children = Vec::new();
            parent.each_joined(|child| children.push(child));
            for child in children.into_iter().rev() {
                early.entry(child.node().address()).or_insert_with(|| next_tie(child));
            }
        }
        let mut used = 0;
        parent.each_joined(|child| {
            let width = weight(child) * unit;
            let tie = early.get(&child.node().address()).copied().unwrap_or_else(|| next_tie(child));
            give(child, self.child_labels(parent, used, tie, width));
            used += width;
        });
        parent.interior().used.set(used);
    }

    /// The labels of a child that starts so far into each order of `parent`. A reversed run counts from the other end,
    /// except for the children that have a priority, which stay at the front of the order of ties.
    fn child_labels(&self, parent: Coupled<M>, order: u64, tie: u64, width: u64) -> Labels {
        let labels = labels_of(parent.0);
        if !self.is_reversed.get() {
            return labels.part(order, tie, width);
        }
        let from_end = |start: u64| labels.width - width - start;
        let tie = tie.checked_sub(parent.interior().prioritized.get()).map_or(tie, from_end);
        labels.part(from_end(order), tie, width)
    }
}
