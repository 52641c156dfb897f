//! How much a resolution has changed the time that a model has held.

/// What rounding does to the end of one hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Rounding {
    shift: f64,
    /// The end does not depend on when the hold began, so the shifts of such holds do not add up.
    is_fixed: bool,
}

impl Rounding {
    /// For a hold that is to end at `rounded`, and not at `asked`.
    pub(super) fn new(asked: f64, rounded: f64, is_fixed: bool) -> Self {
        // A time that misses the grid by its last few bits was meant to be on it.
        let is_shifted = asked.is_finite() && (rounded - asked).abs() > 4.0 * f64::EPSILON * asked.abs();
        Self { shift: if is_shifted { rounded - asked } else { 0.0 }, is_fixed }
    }
}

/// A time at which a model has asked to be scheduled.
#[derive(Clone, Copy)]
pub(super) struct ExactTime {
    /// The time advance that it goes with.
    pub(super) advance: f64,
    pub(super) time: f64,
    pub(super) rounding: Rounding,
}

/// The holds of one atomic model that have ended, in a run with a resolution. Time spent passive does not count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeldTime {
    total: f64,
    holds: u64,
    /// The sums of what rounding added to each hold that ran to its end, and of the squares.
    added: f64,
    added_squares: f64,
    /// When the present hold began, and what rounding does to it.
    since: f64,
    pub(super) present: Rounding,
    /// What rounding does to the hold that waits for a step of no duration.
    pub(super) suspended: Rounding,
    /// The shift of the last fixed end, which the next one makes up for unless the model is passive in between.
    fixed_shift: f64,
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
        } else {
            self.fixed_shift = 0.0;
        }
        let Rounding { shift, is_fixed } = self.present;
        if next == now && (now > self.since || shift != 0.0) {
            let added = if is_fixed { shift - std::mem::replace(&mut self.fixed_shift, shift) } else { shift };
            self.holds += 1;
            self.added += added;
            self.added_squares += added.powi(2);
        }
        (self.since, self.present) = (now, Rounding::default());
    }
}
