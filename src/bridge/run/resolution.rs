//! The warning that a run's resolution is too coarse for one of its models.

use std::cell::Cell;

use super::{Attachment, Root};
use crate::bridge::model::{Model, time};
use crate::engine::{HeldTime, preorder};
use crate::scheme::data::heap::Tracer;
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::Vm;
use crate::statistics::to_digits;

/// The share of a model's held time that rounding may add or take away.
const TOLERANCE: f64 = 0.01;

/// How many steps the run had taken when its models were last looked at.
#[derive(Default)]
struct LastCheck(Cell<u64>);

impl Attachment for LastCheck {
    fn visit(&self, _: &mut Tracer) {}
}

impl Root {
    /// For a run that may go on. A few holds can be off by chance, so only a bias counts.
    pub(super) fn check_resolution_so_far(self, vm: &Vm) {
        if !self.has_resolution() {
            return;
        }
        // A program that takes one step at a time does not pay for a look at every model each time.
        let (last_check, steps) = (self.attachment::<LastCheck>(), self.counts().steps);
        if steps.abs_diff(last_check.0.get()) >= self.atomic_count() {
            last_check.0.set(steps);
            let has_ended = self.next_time().is_infinite();
            self.warn_of_rounding(vm, |held| has_ended || held.is_biased());
        }
    }

    /// For a run that has gone as far as it was meant to.
    pub fn check_resolution(self, vm: &Vm) {
        if self.has_resolution() {
            self.warn_of_rounding(vm, |_| true);
        }
    }

    /// Names the model that is changed most, of those for which the change `counts`.
    fn warn_of_rounding(self, vm: &Vm, counts: impl Fn(&HeldTime) -> bool) {
        let models = self.top().and_then(|top| preorder(top).ok()).unwrap_or_default();
        let change = |held: &HeldTime| (held.rounded() / held.unrounded() - 1.0).abs();
        let worst = models
            .into_iter()
            .filter_map(|model| Some((model, self.held_time(model)?)))
            .filter(|(_, held)| change(held) > TOLERANCE && counts(held))
            .reduce(|worst, next| if change(&next.1) > change(&worst.1) { next } else { worst });
        worst.inspect(|(model, held)| warn_of_rounded_time(vm, *model, held.unrounded(), held.rounded()));
    }
}

/// Does nothing if the two times are close.
pub fn warn_of_rounded_time(vm: &Vm, model: Model, unrounded: f64, rounded: f64) {
    let change = (rounded / unrounded - 1.0).abs();
    if change > TOLERANCE {
        let message = format!(
            "rounding to the resolution has changed the time that {} has held by {:.1}%, from {} to {}; use a finer \
             resolution, or none",
            model.brief_path(),
            100.0 * change,
            to_six_digits(unrounded),
            to_six_digits(rounded)
        );
        warn_once(vm, "resolution", model.definition_position(), &message);
    }
}

fn to_six_digits(time: f64) -> String {
    time::to_string(to_digits(time, 6))
}
