//! What a collector keeps of its values beside their moments: the first few as they came, and then a digest.

use std::rc::Rc;

use super::Number;
use super::batches::Batches;
use super::flat::{Reader, Writer};
use super::weights::Weights;

/// So many observations take less room than their digest.
const FEW: usize = 16;

#[derive(Clone, Copy)]
pub struct Observation {
    pub value: f64,
    pub weight: f64,
    /// When it was made, or when the value of a level ended.
    pub time: f64,
}

#[derive(Clone)]
pub struct Digest {
    pub(super) weights: Weights,
    pub(super) batches: Batches,
}

impl Digest {
    fn of(observations: &[Observation], is_level: bool, count: u64) -> Option<Digest> {
        let (first, last) = (observations.first()?, observations.last()?);
        let start = first.time - first.weight;
        let batches =
            if is_level { Batches::of_time(start, last.time - start) } else { Batches::of_observations(first.time) };
        let mut digest = Digest { weights: Weights::default(), batches };
        observations.iter().for_each(|&observation| digest.add(observation, count));
        Some(digest)
    }

    #[inline(always)]
    fn add(&mut self, Observation { value, weight, time }: Observation, count: u64) {
        self.weights.add(value, weight);
        self.batches.add(value, weight, time, count);
    }
}

#[derive(Clone)]
pub enum Summary {
    Few(Vec<Observation>),
    /// Copies share it until one of them changes, so that a snapshot is cheap.
    Many(Rc<Digest>),
}

impl Summary {
    pub const EMPTY: Summary = Summary::Few(Vec::new());

    /// Changes nothing, and returns `None`, unless there is a place for the value and room in the open batch.
    #[inline(always)]
    pub(super) fn add_usual(&mut self, value: Number, weight: f64) -> Option<()> {
        let Summary::Many(digest) = self else { return None };
        let Digest { weights, batches } = Rc::get_mut(digest)?;
        let total = weights.place_of(value)?;
        batches.add_to_open_batch(value.to_f64(), weight).then(|| *total += weight)
    }

    /// `count` is how many values the collector has had.
    #[inline(always)]
    pub(super) fn add(&mut self, observation: Observation, is_level: bool, count: u64) {
        if let Summary::Many(digest) = self
            && let Some(digest) = Rc::get_mut(digest)
        {
            digest.add(observation, count);
        } else {
            // Passing its parts spares the usual case from storing the observation.
            self.add_slowly(observation.value, observation.weight, observation.time, is_level, count);
        }
    }

    #[cold]
    fn add_slowly(&mut self, value: f64, weight: f64, time: f64, is_level: bool, count: u64) {
        let observation = Observation { value, weight, time };
        if let Summary::Few(observations) = self
            && observations.len() >= FEW
            && let Some(digest) = Digest::of(observations, is_level, count)
        {
            *self = Summary::Many(Rc::new(digest));
        }
        match self {
            Summary::Few(observations) => observations.push(observation),
            Summary::Many(digest) => Rc::make_mut(digest).add(observation, count),
        }
    }

    /// An empty summary has none.
    pub(super) fn into_digest(self, is_level: bool) -> Option<Rc<Digest>> {
        match self {
            // This digest is not kept, so it may have the most batches.
            Summary::Few(observations) => Digest::of(&observations, is_level, u64::MAX).map(Rc::new),
            Summary::Many(digest) => Some(digest),
        }
    }

    /// Its share of the memory that it holds.
    pub fn bytes(&self) -> usize {
        match self {
            Summary::Few(observations) => observations.capacity() * size_of::<Observation>(),
            Summary::Many(digest) => {
                (size_of::<Digest>() + digest.weights.bytes() + digest.batches.bytes()) / Rc::strong_count(digest)
            }
        }
    }

    /// All that it holds, as named numbers.
    pub fn to_numbers(&self) -> Vec<(&'static str, f64)> {
        let mut writer = Writer::default();
        writer.number("digested", matches!(self, Summary::Many(_)).into());
        match self {
            Summary::Few(observations) => {
                let rows = observations.iter().map(|it| [it.value, it.weight, it.time]);
                writer.rows("observations", ["of", "for", "at"], rows);
            }
            Summary::Many(digest) => {
                digest.weights.write(&mut writer);
                digest.batches.write(&mut writer);
            }
        }
        writer.0
    }

    /// `None` if [`Summary::to_numbers`] cannot have given them.
    pub fn from_numbers(numbers: &[f64], is_level: bool) -> Option<Summary> {
        let reader = &mut Reader(numbers);
        let summary = if reader.number()? == 0.0 {
            let observation = |[value, weight, time]: [f64; 3]| {
                (!value.is_nan() && weight > 0.0 && time.is_finite()).then_some(Observation { value, weight, time })
            };
            Summary::Few(reader.rows()?.into_iter().map(observation).collect::<Option<_>>()?)
        } else {
            Summary::Many(Rc::new(Digest {
                weights: Weights::read(reader)?,
                batches: Batches::read(reader, is_level)?,
            }))
        };
        reader.0.is_empty().then_some(summary)
    }
}
