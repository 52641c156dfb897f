//! Mutates a text form by form. Few changes of single bytes would get past the reader.

use std::ops::Range;

/// Forms that are seldom expected, with a bar between them.
const ODD_FORMS: &str = "()|(())|#f|#t|0|-1|1|0.5|1e308|4611686018427387904|18446744073709551616|+nan.0|-inf.0|inf|'inf|\
    \"\"|\"text\"|x|'x|else|=>|...|#()|#(1)|(1 . 2)|(x . x)|. x|#0=(x . #0#)|#0=(#0#)|(quote)|(values)|(values 1 2)|\
    (lambda x x)|(begin)|(define x 1)|,x";

/// Gives a target the mutations of this module.
#[macro_export]
macro_rules! mutate_forms {
    () => {
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            match $crate::forms::mutate(&data[..size], seed).filter(|text| text.len() <= most) {
                Some(text) => $crate::forms::fill(data, &text),
                None => libfuzzer_sys::fuzzer_mutate(data, size, most),
            }
        });
        libfuzzer_sys::fuzz_crossover!(|own: &[u8], other: &[u8], data: &mut [u8], seed: u32| {
            $crate::forms::fill(data, &$crate::forms::cross(own, other, seed).unwrap_or_default())
        });
    };
}

/// Returns how many bytes fit.
pub fn fill(data: &mut [u8], text: &[u8]) -> usize {
    let size = text.len().min(data.len());
    data[..size].copy_from_slice(&text[..size]);
    size
}

/// Drops, wraps, repeats or replaces a form. `None` leaves the turn to the fuzzer's own mutations.
pub fn mutate(text: &[u8], seed: u32) -> Option<Vec<u8>> {
    let (mut dice, forms) = (Dice(seed.into()), forms_of(text));
    let (place, other) = (dice.pick(&forms)?, &text[dice.pick(&forms)?]);
    let own = &text[place.clone()];
    let replacement = match dice.pick(&[0, 1, 2, 3, 4, 4, 5, 5, 6])? {
        0 => Vec::new(),
        1 => [b"(", own, b")"].concat(),
        2 => [own, b" ", own].concat(),
        3 => [own, b" ", other].concat(),
        4 => other.into(),
        5 => dice.pick(&Vec::from_iter(ODD_FORMS.split('|')))?.into(),
        _ => return None,
    };
    Some([&text[..place.start], &replacement, &text[place.end..]].concat())
}

/// Puts a form of another text in the place of one of its own, or before it.
pub fn cross(text: &[u8], other: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut dice = Dice(seed.into());
    let (place, graft) = (dice.pick(&forms_of(text))?, dice.pick(&forms_of(other))?);
    let rest = dice.pick(&[place.start, place.end])?;
    Some([&text[..place.start], &other[graft], b" ", &text[rest..]].concat())
}

/// Where the lists and the words are.
fn forms_of(text: &[u8]) -> Vec<Range<usize>> {
    let (mut forms, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, &byte) in text.iter().chain(b" ").enumerate() {
        if byte.is_ascii_whitespace() || b"()".contains(&byte) {
            forms.extend(word.take().map(|start| start..at));
        } else {
            word.get_or_insert(at);
        }
        match byte {
            b'(' => open.push(at),
            b')' => forms.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    forms
}

struct Dice(u64);

impl Dice {
    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        items.get(((self.0 >> 33) as usize).checked_rem(items.len())?).cloned()
    }
}
