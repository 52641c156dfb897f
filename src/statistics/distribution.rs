//! The distribution of a collector's values: quantiles and shares.

use super::Number;
use super::buckets::Piece;

/// The user is told of a share whose [doubt](Distribution::doubt_at) is greater.
pub const MOST_DOUBT: f64 = 0.01;

/// Durations such as 0.1 do not add up exactly, so a share that misses by this little counts as reached.
const ROUNDING: f64 = 1e-12;
/// Floats tell all integers below this apart.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub struct Distribution {
    /// In the order of their middles. There is at least one.
    pieces: Vec<Piece>,
    total: f64,
    /// Whether the least and the greatest value are exact integers, as the others then are taken to be.
    is_of_integers: bool,
}

impl Distribution {
    /// `range` holds all values.
    pub(super) fn new(mut pieces: Vec<Piece>, range: (Number, Number)) -> Option<Distribution> {
        let narrowed = |end: f64| end.max(range.0.to_f64()).min(range.1.to_f64());
        pieces.iter_mut().for_each(|piece| (piece.low, piece.high) = (narrowed(piece.low), narrowed(piece.high)));
        pieces.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
        let total = pieces.iter().map(|piece| piece.weight).sum();
        let is_of_integers = matches!(range, (Number::Exact(_), Number::Exact(_)));
        (!pieces.is_empty()).then_some(Distribution { pieces, total, is_of_integers })
    }

    /// The least and the greatest finite value, if there is one.
    pub fn finite_range(&self) -> Option<(f64, f64)> {
        let ends = || self.pieces.iter().flat_map(|piece| [piece.low, piece.high]).filter(|end| end.is_finite());
        ends().reduce(f64::min).zip(ends().reduce(f64::max))
    }

    /// Whether each value is known, and is a whole number.
    pub fn is_whole(&self) -> bool {
        self.pieces.iter().all(|piece| piece.low == piece.high && piece.low.trunc() == piece.low)
    }

    /// The least value that has this share of the weight at or below it.
    pub fn quantile(&self, share: f64) -> Number {
        let (wanted, mut gathered) = (share * self.total * (1.0 - ROUNDING), 0.0);
        let reaching = self.pieces.iter().find(|piece| {
            gathered += piece.weight;
            gathered >= wanted && share < 1.0
        });
        let piece = reaching.unwrap_or(&self.pieces[self.pieces.len() - 1]);
        if self.is_of_integers && piece.low == piece.high && piece.low.abs() < EXACT_INTEGERS {
            Number::from_time(piece.low)
        } else {
            Number::Inexact(piece.middle())
        }
    }

    /// The shares up to the first edge, from there up to the next, and so on, and above the last. The edges must rise.
    pub fn shares(&self, edges: &[f64]) -> Vec<f64> {
        let mut below = 0.0;
        let weights = edges.iter().map(|&edge| weight_up_to(self.pieces.iter(), edge)).chain([self.total]);
        weights.map(|weight| (weight - std::mem::replace(&mut below, weight)) / self.total).collect()
    }

    /// About how wrong the share up to this edge may be. A bucket that the edge cuts is taken to be evenly filled, which
    /// is in doubt as far as it differs from its neighbours.
    pub fn doubt_at(&self, edge: f64) -> f64 {
        let Some(cut) = self.pieces.iter().find(|piece| piece.low < edge && edge < piece.high) else { return 0.0 };
        let up_to = |edge| weight_up_to(self.pieces.iter().filter(|piece| piece.low < piece.high), edge);
        let width = cut.high - cut.low;
        let (before, after) = (up_to(cut.low) - up_to(cut.low - width), up_to(cut.high + width) - up_to(cut.high));
        let doubt = (cut.weight - before.midpoint(after)).abs() + (after - before).abs() / 8.0;
        doubt.min(cut.weight) / self.total
    }
}

fn weight_up_to<'a>(pieces: impl Iterator<Item = &'a Piece>, edge: f64) -> f64 {
    let part = |piece: &Piece| match piece {
        _ if piece.high <= edge => piece.weight,
        _ if piece.low < edge => piece.weight * ((edge - piece.low) / (piece.high - piece.low)),
        _ => 0.0,
    };
    pieces.map(part).sum()
}
