//! Draws an entity structure from the top down: one stroke to an aspect, two to a specialization, three to a multiple.

use super::picture::Item;
use super::svg::{Anchor, INK, LINE_HEIGHT, Point, Svg, widest};

const ACROSS: f64 = 18.0;
const DOWN: f64 = 30.0;
const STROKE_SPACING: f64 = 3.5;

/// A subtree, with its root at 0: how far it reaches to the left and to the right at each depth, the deepest first.
type Outline = Vec<(f64, f64)>;

/// Moves the subtrees as close together as their outlines allow. Returns their places, and the outline of them all.
fn pack(outlines: Vec<Outline>) -> (Vec<f64>, Outline) {
    let (mut places, mut all) = (Vec::new(), Outline::new());
    for outline in outlines {
        let needed = all.iter().rev().zip(outline.iter().rev()).map(|(left, right)| left.1 + ACROSS - right.0);
        let place = needed.fold(0.0, f64::max);
        let mut moved: Outline = outline.iter().map(|(left, right)| (left + place, right + place)).collect();
        if moved.len() > all.len() {
            std::mem::swap(&mut moved, &mut all);
        }
        all.iter_mut().rev().zip(moved.iter().rev()).for_each(|(a, b)| *a = (a.0.min(b.0), a.1.max(b.1)));
        places.push(place);
    }
    let middle = places.get(places.len() / 2).map_or(0.0, |upper| upper.midpoint(places[(places.len() - 1) / 2]));
    (
        places.iter().map(|place| place - middle).collect(),
        all.iter().map(|(left, right)| (left - middle, right - middle)).collect(),
    )
}

pub fn draw(items: &[Item]) -> (Svg, Point) {
    // Backwards through a preorder, the children of an item are the latest subtrees that are one level deeper.
    let (mut finished, mut offsets, mut parents) =
        (Vec::<(usize, Outline)>::new(), vec![0.0; items.len()], vec![None; items.len()]);
    for (index, item) in items.iter().enumerate().rev() {
        let (children, outlines): (Vec<_>, Vec<_>) =
            std::iter::from_fn(|| finished.pop_if(|(child, _)| items[*child].depth > item.depth)).unzip();
        let (places, mut outline) = pack(outlines);
        children
            .into_iter()
            .zip(places)
            .for_each(|(child, place)| (offsets[child], parents[child]) = (place, Some(index)));
        outline.push((-widest(&item.lines) / 2.0, widest(&item.lines) / 2.0));
        finished.push((index, outline));
    }
    let outline = finished.pop().map(|(_, outline)| outline).unwrap_or_default();
    let (left, right) = outline.iter().fold((0.0, 0.0), |(a, b): Point, &(c, d)| (a.min(c), b.max(d)));
    let mut tops = vec![0.0; outline.len() + 1];
    items.iter().for_each(|item| {
        tops[item.depth + 1] = (LINE_HEIGHT * item.lines.len() as f64 + DOWN).max(tops[item.depth + 1])
    });
    (1..tops.len()).for_each(|depth| tops[depth] += tops[depth - 1]);
    let (mut svg, mut xs) = (Svg::default(), Vec::new());
    for ((item, offset), parent) in items.iter().zip(offsets).zip(parents) {
        let (x, y) = (parent.map_or(-left, |parent| xs[parent]) + offset, tops[item.depth]);
        xs.push(x);
        svg.lines(
            (x, y),
            Anchor::Middle,
            &item.lines,
            if item.is_entity { "font-weight=\"bold\"" } else { "font-style=\"italic\"" },
        );
        let Some(parent) = parent else { continue };
        let (start, bar) =
            (tops[item.depth - 1] + LINE_HEIGHT * items[parent].lines.len() as f64 + 2.0, y - DOWN * 0.6);
        let is_straight = (x - xs[parent]).abs() < 0.1;
        let mut data =
            if is_straight { String::new() } else { format!("M{:.1} {start:.1}V{bar:.1}H{x:.1}", xs[parent]) };
        for stroke in 0..item.strokes {
            let x = x + STROKE_SPACING * (stroke as f64 - (item.strokes - 1) as f64 / 2.0);
            data += &format!("M{x:.1} {:.1}V{:.1}", if is_straight { start } else { bar }, y - 1.0);
        }
        svg.path(&data, &format!("stroke=\"{INK}\""));
    }
    (svg, (right - left, tops[outline.len()] - DOWN))
}
