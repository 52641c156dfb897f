//! Follows each content along the couplings, which the engine's own routes skip.

use rustc_hash::FxHashSet;

use super::course::Budget;
use super::scenes::Scenes;
use crate::bridge::model::Model;
use crate::engine::{Coupled, Coupling};
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Symbol, Value, list};

/// A content at a port of a component of `within`, or at an input of `within` itself.
#[derive(Clone, Copy)]
pub struct Hop {
    within: Coupled<Model>,
    source: Model,
    port: Symbol,
}

impl Hop {
    pub fn leaving(source: Model, port: Symbol) -> Option<Hop> {
        Some(Hop { within: Coupled::of(source.node.parent()?)?, source, port })
    }

    pub fn entering(model: Model, port: Symbol) -> Option<Hop> {
        Some(Hop { within: Coupled::of(model)?, source: model, port })
    }
}

#[derive(Default)]
pub struct Traffic {
    /// Those whose way is known only after the engine has routed them.
    unrouted: Vec<(Hop, Rooted)>,
    hops: Vec<Hop>,
    /// Ways that fork and meet again are followed once.
    taken: FxHashSet<(Model, Model, Symbol)>,
}

impl Traffic {
    pub fn follow(&mut self, time: f64, first: Hop, scenes: &mut Scenes, budget: &mut Budget) {
        // A controller picks the way of each content anew, so what the engine has now is that of the previous one.
        if first.within.controller() == Some(first.source) {
            self.postpone(first)
        } else {
            self.follow_now(time, first, scenes, budget)
        }
    }

    fn postpone(&mut self, hop: Hop) {
        let kept = Rooted::new(list([hop.within.model().into(), hop.source.into(), Value::from(hop.port)]));
        self.unrouted.push((hop, kept));
    }

    fn follow_now(&mut self, time: f64, first: Hop, scenes: &mut Scenes, budget: &mut Budget) {
        self.taken.clear();
        self.hops.push(first);
        while let Some(hop @ Hop { within, source, port }) = self.hops.pop() {
            let is_entering = source == within.model();
            if is_entering && scenes.of(within).is_none() || !self.taken.insert((within.model(), source, port)) {
                continue;
            }
            let Some(destinations) = within.destinations(source, port) else {
                self.postpone(hop);
                continue;
            };
            for (dest, to) in destinations {
                scenes.note_passage(time, within, Coupling { source, from: port, dest, to }, budget);
                self.hops.extend(if dest == within.model() { Hop::leaving(dest, to) } else { Hop::entering(dest, to) });
            }
        }
    }

    /// For when the step has routed its contents.
    pub fn follow_unrouted(&mut self, time: f64, scenes: &mut Scenes, budget: &mut Budget) {
        for (hop, _kept) in std::mem::take(&mut self.unrouted) {
            self.follow_now(time, hop, scenes, budget);
        }
        self.unrouted.clear();
    }
}
