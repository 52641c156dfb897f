//! Keeps an even sample of a sequence of any length.
//!
//! Of each `stride` items in a row, one is kept. Its place among them is scrambled, since with a fixed place a sequence
//! that repeats could show the same item every time.

use serde::Serialize;

#[derive(Serialize)]
pub struct Thinned<T> {
    items: Vec<T>,
    /// Where each item stood in the sequence.
    #[serde(skip)]
    places: Vec<u64>,
    /// A power of two.
    stride: u64,
    seen: u64,
    #[serde(skip)]
    most: usize,
}

/// A pair of like runs of items leaves the choice to one of them, by a bit of SplitMix64. The first item always wins.
fn is_chosen(place: u64, stride: u64) -> bool {
    (0..stride.trailing_zeros()).all(|round| {
        let pair = (place >> (round + 1)).wrapping_mul(2 * u64::from(round) + 1);
        let mixed = pair.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (place >> round) & 1 == mixed >> 63
    })
}

impl<T> Thinned<T> {
    pub fn new(most: usize) -> Thinned<T> {
        Thinned { items: Vec::new(), places: Vec::new(), stride: 1, seen: 0, most }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn offer(&mut self, item: impl FnOnce() -> T) {
        if self.items.len() >= self.most && is_chosen(self.seen, self.stride) {
            self.halve();
        }
        if is_chosen(self.seen, self.stride) {
            self.items.push(item());
            self.places.push(self.seen);
        }
        self.seen += 1;
    }

    pub fn halve(&mut self) {
        self.stride *= 2;
        let all = std::mem::take(&mut self.places).into_iter().zip(std::mem::take(&mut self.items));
        (self.places, self.items) = all.filter(|&(place, _)| is_chosen(place, self.stride)).unzip();
    }
}

#[cfg(test)]
mod tests {
    use super::Thinned;

    #[test]
    fn the_sample_is_even_and_keeps_in_step_with_no_period() {
        let mut thinned = Thinned::new(1000);
        (0..100_000).for_each(|place: u64| thinned.offer(|| place));
        assert!(thinned.items.len() > 500 && thinned.items[0] == 0);
        assert!((0..).zip(&thinned.items).all(|(index, place)| place / thinned.stride == index));
        for period in [2, 3, 4, 8] {
            let share = thinned.items.iter().filter(|&place| place % period == 0).count() * period as usize;
            assert!(share.abs_diff(thinned.items.len()) < thinned.items.len() / 4, "{period}");
        }
    }
}
