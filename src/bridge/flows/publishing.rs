//! `publish`: a variable is sent whenever it has moved by its quantum.

use super::Session;
use super::equations::Publication;
use crate::bridge::model::flow::as_variable;
use crate::scheme::data::heap::Rooted;
use crate::scheme::data::{Result, Symbol, cons};

impl Session<'_> {
    /// Puts into the outbox each variable that has moved far enough, or that was never sent.
    pub(super) fn publish(&mut self) -> Result<()> {
        let (work, outbox) = (&mut *self.work, self.state.variable(Symbol::HIDDEN_OUTBOX)?);
        let Some(equations) = &work.equations else { return Ok(()) };
        work.flow.sent.resize(equations.publications.len(), Vec::new());
        for (&Publication { port, variable, quantum, check }, sent) in
            equations.publications.iter().zip(&mut work.flow.sent)
        {
            let values = &work.values[equations.ranges[variable].0.clone()];
            let slack =
                |value: f64| equations.tolerance.at(value).min(1e-6 * quantum).max(8.0 * f64::EPSILON * value.abs());
            let has_moved =
                |(&value, sent): (&f64, &f64)| value != *sent && (value - sent).abs() >= quantum - slack(value);
            if values.len() == sent.len() && !values.iter().zip(&*sent).any(has_moved) {
                continue;
            }
            sent.resize(values.len(), f64::NAN);
            for (sent, &value) in sent.iter_mut().zip(values) {
                let level = to_15_digits(*sent + quantum.copysign(value - *sent), quantum);
                *sent = if (value - level).abs() <= slack(value) { level } else { value };
            }
            let message = Rooted::new(as_variable(sent, work.flow.lengths[variable]));
            self.vm.call_within(check, [message.get()])?;
            outbox.set(cons(cons(port, message.get()), outbox.get()));
        }
        Ok(())
    }
}

/// Three quanta of 0.1 make 0.3, and three more downwards make 0.
fn to_15_digits(level: f64, quantum: f64) -> f64 {
    let decimals = 14.0 - level.abs().max(quantum).log10().floor();
    let scale = 10f64.powi(decimals as i32);
    if (0.0..=22.0).contains(&decimals) { (level * scale).round() / scale + 0.0 } else { level }
}
