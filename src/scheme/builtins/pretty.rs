//! The layout of `pp`.

use crate::scheme::data::{Value, printer};
use crate::scheme::limits::LENGTH;

const WIDTH: usize = 79;

pub fn pretty(value: Value) -> String {
    if printer::is_circular(value) {
        return printer::write(value);
    }
    let mut text = String::new();
    lay_out(value, 0, &mut text);
    text
}

/// A list of atoms fills its lines. Any other has a line for each item, after the atoms that it starts with.
fn lay_out(value: Value, column: usize, text: &mut String) {
    // Breaking no longer helps far to the right, which also bounds the recursion.
    let is_too_wide = column < WIDTH / 2 && column + printer::brief(value).chars().count() > WIDTH;
    let Some(items) = is_too_wide.then(|| value.to_vec()).flatten() else { return *text += &printer::write(value) };
    let atoms = items.iter().take_while(|item| item.as_pair().is_none()).count();
    let margin = column + if atoms == 0 || atoms == items.len() { 1 } else { 2 };
    text.push('(');
    for (index, &item) in items.iter().enumerate() {
        // It is cut off where `write` is.
        if text.len() > LENGTH {
            return *text += " ...";
        }
        let used = || text.chars().rev().take_while(|&character| character != '\n').count();
        if index > 0 {
            let stays =
                (index < atoms || index == 1 && atoms == 1) && used() + printer::brief(item).chars().count() < WIDTH;
            *text += &if stays { " ".to_owned() } else { format!("\n{:margin$}", "") };
        }
        lay_out(item, margin, text);
    }
    text.push(')');
}
