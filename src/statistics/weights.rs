//! How much weight each value has had, in bounded space.

use rustc_hash::FxHashMap;

use super::Number;
use super::buckets::{Buckets, Piece};
use super::flat::{Reader, Writer};

/// Whole numbers from 0 to below this, such as the lengths of a queue, always have a place of their own.
const SMALL: u32 = 128;
/// So many other values are told apart. With one more, all the finite ones go into buckets.
const MOST_DISTINCT: usize = 1000;

#[derive(Clone, Default)]
struct Sketch {
    positive: Buckets,
    negative: Buckets,
}

impl Sketch {
    /// A bucket includes its upper end, so that the share at or below a round number is exact.
    #[inline(always)]
    fn add(&mut self, value: f64, weight: f64) {
        if value > 0.0 {
            self.positive.add(value.to_bits() - 1, weight);
        } else {
            self.negative.add(value.abs().to_bits(), weight);
        }
    }
}

#[derive(Clone, Default)]
pub struct Weights {
    small: Vec<f64>,
    /// By the bits of the value.
    distinct: FxHashMap<u64, f64>,
    sketch: Option<Box<Sketch>>,
}

impl Weights {
    /// Where [`Weights::add`] would count a value from 0 up, if that place exists and is quick to find.
    #[inline(always)]
    pub fn place_of(&mut self, value: Number) -> Option<&mut f64> {
        // Adding this much rounds to a whole number.
        const ROUNDING: f64 = (1u64 << 52) as f64;
        let is_sketched = |value: f64| {
            value > 0.0 && value < ROUNDING && (value + ROUNDING - ROUNDING != value || value >= f64::from(SMALL))
        };
        match value {
            Number::Exact(whole) if (whole as usize) < self.small.len() => Some(&mut self.small[whole as usize]),
            _ if is_sketched(value.to_f64()) => self.sketch.as_mut()?.positive.place_of(value.to_f64().to_bits() - 1),
            _ => self.small.first_mut().filter(|_| value.to_f64() == 0.0),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, value: f64, weight: f64) {
        let whole = value as u32;
        if f64::from(whole) == value && whole < SMALL {
            match self.small.get_mut(whole as usize) {
                Some(total) => *total += weight,
                None => self.add_greatest_small(whole as usize, weight),
            }
        } else if let Some(sketch) = self.sketch.as_mut().filter(|_| value.is_finite()) {
            sketch.add(value, weight);
        } else {
            self.add_distinct(value, weight);
        }
    }

    #[cold]
    fn add_greatest_small(&mut self, value: usize, weight: f64) {
        self.small.resize(value, 0.0);
        self.small.push(weight);
    }

    #[inline(never)]
    fn add_distinct(&mut self, value: f64, weight: f64) {
        *self.distinct.entry(value.to_bits()).or_default() += weight;
        if self.distinct.len() > MOST_DISTINCT {
            let values = self.distinct_values();
            (self.distinct, self.sketch) = (FxHashMap::default(), Some(Box::default()));
            values.into_iter().for_each(|[value, weight]| self.add(value, weight));
        }
    }

    /// Each with its weight. They are sorted, since the order of a table would be another after it has been saved.
    fn distinct_values(&self) -> Vec<[f64; 2]> {
        let mut values: Vec<_> = self.distinct.iter().map(|(&bits, &weight)| [f64::from_bits(bits), weight]).collect();
        values.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        values
    }

    /// The values that are known exactly, each with its weight.
    fn exact_values(&self) -> impl Iterator<Item = [f64; 2]> {
        let small = self.small.iter().enumerate().map(|(value, &weight)| [value as f64, weight]);
        small.filter(|&[_, weight]| weight > 0.0).chain(self.distinct_values())
    }

    /// In no order.
    pub fn pieces(&self) -> Vec<Piece> {
        let exact = self.exact_values().map(|[value, weight]| Piece { low: value, high: value, weight });
        let mut pieces: Vec<_> = exact.collect();
        if let Some(sketch) = &self.sketch {
            pieces.extend(sketch.positive.pieces());
            pieces.extend(sketch.negative.pieces().map(|piece| Piece { low: -piece.high, high: -piece.low, ..piece }));
        }
        pieces
    }

    pub fn bytes(&self) -> usize {
        let sketch = self.sketch.as_ref().map_or(0, |sketch| sketch.positive.bytes() + sketch.negative.bytes());
        self.small.capacity() * size_of::<f64>() + self.distinct.capacity() * size_of::<(u64, f64)>() + sketch
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.rows("values", ["of", "for"], self.exact_values());
        writer.number("sketched", self.sketch.is_some().into());
        if let Some(sketch) = &self.sketch {
            sketch.positive.write(writer);
            sketch.negative.write(writer);
        }
    }

    pub fn read(reader: &mut Reader) -> Option<Weights> {
        let mut weights = Weights::default();
        for [value, weight] in reader.rows()? {
            (!value.is_nan() && weight > 0.0).then(|| weights.add(value, weight))?;
        }
        if reader.number()? != 0.0 {
            let (positive, negative) = (Buckets::read(reader)?, Buckets::read(reader)?);
            weights.sketch = Some(Box::new(Sketch { positive, negative }));
        }
        Some(weights)
    }
}
