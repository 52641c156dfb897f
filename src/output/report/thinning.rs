//! Keeps an even sample of a sequence of any length.

use serde::Serialize;

#[derive(Serialize)]
pub struct Thinned<T> {
    items: Vec<T>,
    /// One in so many is kept.
    stride: u64,
    seen: u64,
    #[serde(skip)]
    most: usize,
}

impl<T> Thinned<T> {
    pub fn new(most: usize) -> Thinned<T> {
        Thinned { items: Vec::new(), stride: 1, seen: 0, most }
    }

    pub fn offer(&mut self, item: impl FnOnce() -> T) {
        if self.seen.is_multiple_of(self.stride) && self.items.len() >= self.most {
            let mut is_kept = [true, false].into_iter().cycle();
            self.items.retain(|_| is_kept.next() == Some(true));
            self.stride *= 2;
        }
        if self.seen.is_multiple_of(self.stride) {
            self.items.push(item());
        }
        self.seen += 1;
    }
}
