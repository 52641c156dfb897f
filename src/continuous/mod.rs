//! Variables that change continuously, and the moments at which comparisons on them become true.
//!
//! A [`Flight`] follows a [`System`] from one discontinuity to the next, and always knows its next [`Event`]. Its `solver`
//! takes one `step` at a time: `explicit` while that serves, and `implicit`, with a sparse `jacobian`, while the equations
//! are stiff. A step is a polynomial, so the values are known at every time within it, and `crossings` searches it.
//!
//! All that a flight remembers can be written as `flat` numbers. A [`Workspace`] holds only what follows from those, so
//! a flight that is read back goes on bit for bit as it would have.

mod crossings;
mod explicit;
pub mod flat;
mod flight;
pub mod fmi;
mod implicit;
mod jacobian;
mod solver;
mod step;
#[cfg(test)]
mod tests;

pub use crossings::{Gap, Watch};
pub use flight::{Event, Flight, Workspace};

use self::flat::flat;

/// Differential equations, and comparisons on their variables. Times count from the start of the flight.
pub trait System {
    type Error;

    /// Each rate must be finite.
    fn rates(&mut self, time: f64, values: &[f64], rates: &mut [f64]) -> Result<(), Self::Error>;

    /// Adds a gap for each comparison.
    fn gaps(&mut self, time: f64, values: &[f64], gaps: &mut Vec<Gap>) -> Result<(), Self::Error>;

    fn comparison_count(&self) -> usize;

    /// Whether the rates that it has given depend on the time.
    fn has_read_time(&self) -> bool;

    /// Whether any rate depends on the variable.
    fn is_read(&self, variable: usize) -> bool;

    /// After any other error the solver tries a shorter step, since it may have asked for a point that is never reached.
    fn is_fatal(error: &Self::Error) -> bool;
}

/// Why a flight cannot go on. A number is that of the variable which is most to blame.
#[derive(Debug, PartialEq)]
pub enum Failure<E> {
    System(E),
    BlowUp(usize),
    /// A rate jumps back and forth, so that the steps stay tiny.
    Chatter(usize),
    /// The equations are stiff, and their Jacobian has more than [`MOST_DEPENDENCES`] entries.
    TooDense,
}

/// Of a rate on a variable. The factors of a larger Jacobian would take gigabytes.
pub const MOST_DEPENDENCES: usize = 4_000_000;

#[derive(Clone, Copy, Default)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}
flat!(Tolerance { relative, absolute });

impl Tolerance {
    /// The error that is allowed in a number of this size.
    #[inline]
    pub fn at(self, size: f64) -> f64 {
        self.absolute + self.relative * size.abs()
    }

    /// The same for a number that goes from one value to another.
    #[inline]
    fn between(self, first: f64, last: f64) -> f64 {
        self.at(first.abs().max(last.abs()))
    }
}
