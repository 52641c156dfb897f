//! Weights of positive numbers, in buckets whose width is in proportion to their size.
//!
//! The bits of a positive float rise with it, so its leading bits number its bucket, as in HdrHistogram. The buckets start
//! fine, and merge in pairs as the numbers spread, down to 64 for each power of two. The middle of a bucket is then still
//! within 1/128 of all that it holds.

use super::flat::{Reader, Writer};

/// How many of a float's last bits are dropped.
const SHIFTS: std::ops::RangeInclusive<u32> = 8..=f64::MANTISSA_DIGITS - 1 - 6;
/// Buckets merge, while they may, to stay so few.
const ENOUGH: u64 = 2048;
/// So many buckets are added at a time.
const PAGE: u64 = 64;

/// The weight of the numbers from `low` to `high`.
#[derive(Clone, Copy)]
pub struct Piece {
    pub low: f64,
    pub high: f64,
    pub weight: f64,
}

impl Piece {
    pub fn middle(&self) -> f64 {
        if self.low == self.high { self.low } else { self.low + (self.high - self.low) / 2.0 }
    }
}

#[derive(Clone)]
pub struct Buckets {
    shift: u32,
    /// The number of the bucket that `weights` starts with.
    first: u64,
    weights: Vec<f64>,
}

impl Default for Buckets {
    fn default() -> Buckets {
        Buckets { shift: *SHIFTS.start(), first: 0, weights: Vec::new() }
    }
}

impl Buckets {
    /// `bits` are those of a finite float from 0 up.
    #[inline]
    pub fn add(&mut self, bits: u64, weight: f64) {
        match self.place_of(bits) {
            Some(total) => *total += weight,
            None => self.widen_and_add(bits, weight),
        }
    }

    #[inline(always)]
    pub fn place_of(&mut self, bits: u64) -> Option<&mut f64> {
        self.weights.get_mut((bits >> self.shift).wrapping_sub(self.first) as usize)
    }

    #[cold]
    fn widen_and_add(&mut self, bits: u64, weight: f64) {
        let held: Vec<_> = self.filled().chain([(bits, weight)]).collect();
        let (least, greatest) = (held[0].0.min(bits), held[held.len().saturating_sub(2)].0.max(bits));
        let span = |shift: u32| (least >> shift) / PAGE * PAGE..((greatest >> shift) / PAGE + 1) * PAGE;
        while self.shift < *SHIFTS.end() && span(self.shift).end - span(self.shift).start > ENOUGH {
            self.shift += 1;
        }
        let span = span(self.shift);
        (self.first, self.weights) = (span.start, vec![0.0; (span.end - span.start) as usize]);
        for (bits, weight) in held {
            self.weights[((bits >> self.shift) - self.first) as usize] += weight;
        }
    }

    /// The least bits of each bucket that has some weight, and that weight.
    fn filled(&self) -> impl Iterator<Item = (u64, f64)> {
        let numbered = (self.first..).zip(self.weights.iter().copied());
        numbered.filter(|&(_, weight)| weight > 0.0).map(|(number, weight)| (number << self.shift, weight))
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        let high = |bits: u64| f64::from_bits(bits + (1 << self.shift)).min(f64::MAX);
        self.filled().map(move |(bits, weight)| Piece { low: f64::from_bits(bits), high: high(bits), weight })
    }

    pub fn bytes(&self) -> usize {
        self.weights.capacity() * size_of::<f64>()
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.number("shift", self.shift.into());
        writer.rows("buckets", ["from", "for"], self.pieces().map(|piece| [piece.low, piece.weight]));
    }

    pub fn read(reader: &mut Reader) -> Option<Buckets> {
        let shift = Some(reader.number()? as u32).filter(|shift| SHIFTS.contains(shift))?;
        let mut buckets = Buckets { shift, ..Buckets::default() };
        for [low, weight] in reader.rows()? {
            (low.is_sign_positive() && low.is_finite() && weight > 0.0).then(|| buckets.add(low.to_bits(), weight))?;
        }
        Some(buckets)
    }
}
