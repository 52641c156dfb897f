//! The course of a collector, as the means of batches of equal weight: of so many observations, or of so much time.
//!
//! When there are too many, neighbours merge, and later batches are twice as wide.

use super::flat::{Reader, Writer};

const MOST: u64 = 128;

#[derive(Clone)]
pub struct Batches {
    /// The weight of a batch.
    pub width: f64,
    /// Those of the full batches.
    pub means: Vec<f64>,
    /// The weight that the open batch still lacks, and the weighted sum of its values.
    room: f64,
    sum: f64,
    /// When the first batch began.
    start: f64,
    /// When each full batch of a tally ended. Those of a level follow from the width.
    ends: Option<Vec<f64>>,
}

/// One batch, for those who read the course.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Batch {
    pub start: f64,
    pub end: f64,
    pub mean: f64,
}

impl Batches {
    pub fn of_observations(start: f64) -> Batches {
        Batches { width: 1.0, means: Vec::new(), room: 1.0, sum: 0.0, start, ends: Some(Vec::new()) }
    }

    /// For a level that has lasted so long already. The width is a power of two, so that batches end at round times.
    pub fn of_time(start: f64, duration: f64) -> Batches {
        let width = (duration / MOST as f64).log2().floor().exp2().clamp(f64::MIN_POSITIVE, f64::MAX);
        Batches { width, means: Vec::new(), room: width, sum: 0.0, start, ends: None }
    }

    #[inline]
    pub fn add(&mut self, value: f64, weight: f64, now: f64, count: u64) {
        if !self.add_to_open_batch(value, weight) && weight.is_finite() {
            self.add_across_batches(value, weight, now, count);
        }
    }

    /// Returns whether that had room for it.
    #[inline(always)]
    pub fn add_to_open_batch(&mut self, value: f64, weight: f64) -> bool {
        let has_room = weight < self.room;
        if has_room {
            self.room -= weight;
            self.sum += value * weight;
        }
        has_room
    }

    #[cold]
    fn add_across_batches(&mut self, value: f64, mut weight: f64, now: f64, count: u64) {
        // One long value would fill all the batches of a level, so it gets more of them only as it gets more values.
        let most = if self.ends.is_some() { MOST } else { (count / 2).clamp(MOST / 4, MOST) };
        while self.means.len() as f64 + (weight - self.room) / self.width >= most as f64 {
            self.merge_pairs();
        }
        while weight >= self.room {
            self.means.push((self.sum + value * self.room) / self.width);
            self.ends.iter_mut().for_each(|ends| ends.push(now));
            weight -= self.room;
            (self.room, self.sum) = (self.width, 0.0);
        }
        if weight > 0.0 {
            self.room -= weight;
            self.sum += value * weight;
        }
    }

    /// A batch that is left over joins the open one.
    fn merge_pairs(&mut self) {
        let pairs = self.means.len() / 2;
        match self.means.get(2 * pairs) {
            Some(odd) => self.sum += odd * self.width,
            None => self.room += self.width,
        }
        self.width *= 2.0;
        for index in 0..pairs {
            self.means[index] = self.means[2 * index].midpoint(self.means[2 * index + 1]);
            self.ends.iter_mut().for_each(|ends| ends[index] = ends[2 * index + 1]);
        }
        self.means.truncate(pairs);
        self.ends.iter_mut().for_each(|ends| ends.truncate(pairs));
    }

    /// That of all batches, the open one too.
    pub fn weight(&self) -> f64 {
        (self.means.len() + 1) as f64 * self.width - self.room
    }

    /// The full batches, and then the open one if it holds anything. That ends `now`, unless the tally has
    /// left its run and so has no clock.
    pub fn course(&self, now: f64) -> Vec<Batch> {
        let end =
            |index: usize| self.ends.as_ref().map_or(self.start + (index + 1) as f64 * self.width, |it| it[index]);
        let full = self.means.iter().enumerate().map(|(index, &mean)| (end(index), mean));
        let mut start = self.start;
        let mut course: Vec<_> =
            full.map(|(end, mean)| Batch { start: std::mem::replace(&mut start, end), end, mean }).collect();
        if self.room < self.width {
            course.push(Batch { start, end: now.max(start), mean: self.sum / (self.width - self.room) });
        }
        course
    }

    pub fn bytes(&self) -> usize {
        (self.means.capacity() + self.ends.as_ref().map_or(0, Vec::capacity)) * size_of::<f64>()
    }

    pub fn write(&self, writer: &mut Writer) {
        for (name, number) in [("width", self.width), ("room", self.room), ("sum", self.sum), ("start", self.start)] {
            writer.number(name, number);
        }
        writer.rows("batches", ["of"], self.means.iter().map(|&mean| [mean]));
        writer.rows("ends", ["at"], self.ends.iter().flatten().map(|&end| [end]));
    }

    pub fn read(reader: &mut Reader, is_level: bool) -> Option<Batches> {
        let (width, room, sum, start) = (reader.number()?, reader.number()?, reader.number()?, reader.number()?);
        let (means, ends) = (reader.rows::<1>()?.into_flattened(), reader.rows::<1>()?.into_flattened());
        let is_sound = 0.0 < room && room <= width && (is_level || ends.len() == means.len());
        is_sound.then(|| Batches { width, means, room, sum, start, ends: (!is_level).then_some(ends) })
    }
}
