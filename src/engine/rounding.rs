//! How much a resolution has changed the time that a model has held.

/// The holds of one atomic model that have ended, in a run with a resolution. Time spent passive does not count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeldTime {
    total: f64,
    holds: u64,
    /// The sums of what rounding added to each hold that ran to its end, and of the squares.
    added: f64,
    added_squares: f64,
    /// When the present hold began, and what rounding adds to it.
    since: f64,
    adding: f64,
}

impl HeldTime {
    /// The time held, as the clock saw it.
    pub fn rounded(&self) -> f64 {
        self.total
    }

    /// What that would be without rounding.
    pub fn unrounded(&self) -> f64 {
        self.total - self.added
    }

    /// Whether the holds are rounded one way more than chance explains, so that more of them will not even it out.
    pub fn is_biased(&self) -> bool {
        const LEAST_HOLDS: u64 = 8;
        const STANDARD_ERRORS: f64 = 6.0;
        let holds = self.holds as f64;
        let variance = (self.added_squares - self.added.powi(2) / holds).max(0.0) / (holds - 1.0);
        self.holds >= LEAST_HOLDS && self.added.abs() > STANDARD_ERRORS * (holds * variance).sqrt()
    }

    pub(super) fn starting_at(time: f64) -> Self {
        Self { since: time, ..Self::default() }
    }

    /// Ends the present hold, which was to last until `next`, and begins another.
    pub(super) fn end_hold(&mut self, now: f64, next: f64) {
        if next.is_finite() {
            self.total += now - self.since;
        }
        if next == now && (now > self.since || self.adding != 0.0) {
            self.holds += 1;
            self.added += self.adding;
            self.added_squares += self.adding.powi(2);
        }
        (self.since, self.adding) = (now, 0.0);
    }

    /// The present hold is to end at `rounded`, and not at `asked`.
    pub(super) fn round_hold(&mut self, asked: f64, rounded: f64) {
        self.adding = if asked.is_finite() { rounded - asked } else { 0.0 };
    }
}
