//! How the rates depend on the variables, and the linear equations that Newton's method makes of that.
//!
//! In most models a rate reads only a few variables, so the matrices are sparse.

use rsparse::data::{Nmrc, Sprs, Symb};

use super::step::Step;
use super::{Failure, MOST_DEPENDENCES, System, Tolerance};

/// A smaller matrix is eliminated in the order that it has.
const LEAST_TO_REORDER: usize = 16;
/// The diagonal is the pivot unless it is so much smaller than another entry.
const PIVOT_THRESHOLD: f64 = 0.01;

pub struct Jacobian {
    /// It has every entry of its diagonal.
    matrix: Sprs<f64>,
    /// An order of elimination that makes few new entries.
    order: Vec<isize>,
    /// An estimate of the largest size of an eigenvalue.
    pub radius: f64,
}

/// Room for [`Jacobian::find_overstated`].
#[derive(Default)]
pub struct Probe {
    values: Vec<f64>,
    rates: Vec<f64>,
    /// For each rate: its change according to the matrix, and the sum of the sizes of the terms of that.
    expected: Vec<(f64, f64)>,
}

/// A matrix that is ready to be solved for.
pub struct Factors {
    triangles: Nmrc<f64>,
    order: Vec<isize>,
    permuted: Vec<f64>,
}

fn with_no_columns(size: usize, room: usize) -> Sprs<f64> {
    let mut starts = Vec::with_capacity(size + 1);
    starts.push(0);
    Sprs { nzmax: 0, m: size, n: size, p: starts, i: Vec::with_capacity(room), x: Vec::with_capacity(room) }
}

fn add_column(matrix: &mut Sprs<f64>, entries: impl Iterator<Item = (usize, f64)>) {
    for (row, entry) in entries {
        matrix.i.push(row);
        matrix.x.push(entry);
    }
    matrix.nzmax = matrix.x.len();
    matrix.p.push(matrix.nzmax as isize);
}

fn small_shift(value: f64, tolerance: Tolerance) -> f64 {
    (f64::EPSILON.sqrt() * value.abs()).max(tolerance.absolute)
}

impl Jacobian {
    /// By differences.
    pub fn at<S: System>(
        system: &mut S,
        tolerance: Tolerance,
        time: f64,
        values: &[f64],
    ) -> Result<Self, Failure<S::Error>> {
        let size = values.len();
        let (mut rates, mut moved_rates, mut moved) = (vec![0.0; size], vec![0.0; size], values.to_vec());
        system.rates(time, values, &mut rates).map_err(Failure::System)?;
        let mut matrix = with_no_columns(size, size);
        for (column, &value) in values.iter().enumerate() {
            let shift = small_shift(value, tolerance);
            moved[column] = value + shift;
            match system.rates(time, &moved, &mut moved_rates) {
                // The rates may be defined on one side only.
                Err(error) if !S::is_fatal(&error) => {
                    moved[column] = value - shift;
                    system.rates(time, &moved, &mut moved_rates).map_err(Failure::System)?;
                }
                outcome => outcome.map_err(Failure::System)?,
            }
            let shift = std::mem::replace(&mut moved[column], value) - value;
            let changes = moved_rates.iter().zip(&rates).map(|(moved, rate)| moved - rate).enumerate();
            let kept = changes.filter(|&(row, change)| change != 0.0 || row == column);
            add_column(&mut matrix, kept.map(|(row, change)| (row, change / shift)));
            if matrix.nzmax > MOST_DEPENDENCES {
                return Err(Failure::TooDense);
            }
        }
        let reordered = (size >= LEAST_TO_REORDER).then(|| rsparse::sqr(&matrix, 0, false).q).flatten();
        let order = reordered.map_or_else(|| (0..size as isize).collect(), |order| order[..size].to_vec());
        Ok(Jacobian { radius: spectral_radius(&matrix), matrix, order })
    }

    /// A variable that is far less stiff at the end of a step than this matrix says, if there is one. The matrix would
    /// damp both its corrections and its error, and so let a wrong step pass.
    pub fn find_overstated<S: System>(
        &self,
        system: &mut S,
        tolerance: Tolerance,
        step: &Step,
        probe: &mut Probe,
    ) -> Result<Option<usize>, S::Error> {
        let (Sprs { p: starts, i: rows, x: entries, .. }, end) = (&self.matrix, &step.end);
        probe.values.clone_from(&end.values);
        probe.rates.resize(end.values.len(), 0.0);
        probe.expected.clear();
        probe.expected.resize(end.values.len(), (0.0, 0.0));
        for (column, value) in probe.values.iter_mut().enumerate() {
            // The shifts differ, so that they do not cancel.
            let shift = [1.0, -1.4, 2.3, -0.6, 3.1][column % 5] * small_shift(*value, tolerance);
            *value += shift;
            for place in starts[column] as usize..starts[column + 1] as usize {
                let (change, size) = &mut probe.expected[rows[place]];
                *change += entries[place] * shift;
                *size += (entries[place] * shift).abs();
            }
        }
        if let Err(error) = system.rates(end.time, &probe.values, &mut probe.rates) {
            return if S::is_fatal(&error) { Err(error) } else { Ok(None) };
        }
        Ok(probe.expected.iter().enumerate().position(|(row, &(change, size))| {
            let matters =
                change.abs() > 0.05 * size && step.unit * change.abs() > small_shift(end.values[row], tolerance);
            matters && (probe.rates[row] - end.rates[row]).abs() < 0.25 * change.abs()
        }))
    }

    /// Those of a column of `shift` times the identity, less this matrix.
    fn shifted_entries(&self, column: usize, shift: f64) -> impl Iterator<Item = (usize, f64)> {
        let Sprs { p: starts, i: rows, x: entries, .. } = &self.matrix;
        let places = starts[column] as usize..starts[column + 1] as usize;
        places.map(move |place| (rows[place], if rows[place] == column { shift } else { 0.0 } - entries[place]))
    }

    /// Of `shift` times the identity, less this matrix. `None` if that is singular.
    pub fn real_factors(&self, shift: f64) -> Option<Factors> {
        let mut matrix = with_no_columns(self.matrix.n, self.matrix.nzmax);
        (0..self.matrix.n).for_each(|column| add_column(&mut matrix, self.shifted_entries(column, shift)));
        Factors::of(&matrix, self.order.clone())
    }

    /// The same for a complex shift. Each unknown is two numbers in a row: its real and its imaginary part.
    pub fn complex_factors(&self, real: f64, imaginary: f64) -> Option<Factors> {
        let mut matrix = with_no_columns(2 * self.matrix.n, 2 * (self.matrix.nzmax + self.matrix.n));
        for column in 0..self.matrix.n {
            for (part, across) in [(0, imaginary), (1, -imaginary)] {
                let entries = self.shifted_entries(column, real).map(|(row, entry)| (2 * row + part, entry));
                add_column(&mut matrix, entries.chain([(2 * column + 1 - part, across)]));
            }
        }
        Factors::of(&matrix, self.order.iter().flat_map(|column| [2 * column, 2 * column + 1]).collect())
    }
}

/// By how much each multiplication lengthens a vector, once the largest eigenvalues have taken it over.
fn spectral_radius(matrix: &Sprs<f64>) -> f64 {
    const ROUNDS: usize = 8;
    let zeros = vec![0.0; matrix.n];
    let mut vector: Vec<f64> = (1..=matrix.n).map(|index| (index as f64).powi(2).sin()).collect();
    let mut growths = [0.0; ROUNDS];
    for growth in &mut growths {
        vector = rsparse::gaxpy(matrix, &vector, &zeros);
        *growth = vector.iter().fold(f64::MIN_POSITIVE, |largest, item| largest.max(item.abs()));
        vector.iter_mut().for_each(|item| *item /= *growth);
    }
    // With an oscillation, two rounds in a row differ.
    growths[ROUNDS - 2].sqrt() * growths[ROUNDS - 1].sqrt()
}

impl Factors {
    fn of(matrix: &Sprs<f64>, order: Vec<isize>) -> Option<Factors> {
        let room = matrix.nzmax + matrix.n;
        let mut plan = Symb { q: Some(order), lnz: room, unz: room, ..Symb::new() };
        let triangles = rsparse::lu(matrix, &mut plan, PIVOT_THRESHOLD).ok()?;
        Some(Factors { triangles, order: plan.q?, permuted: vec![0.0; matrix.n] })
    }

    /// Replaces the right-hand side with the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        let rows = self.triangles.pinv.as_deref().unwrap_or_default();
        rows.iter().zip(&*vector).for_each(|(&row, &item)| self.permuted[row as usize] = item);
        rsparse::lsolve(&self.triangles.l, &mut self.permuted);
        rsparse::usolve(&self.triangles.u, &mut self.permuted);
        self.order.iter().zip(&self.permuted).for_each(|(&column, &item)| vector[column as usize] = item);
    }
}
