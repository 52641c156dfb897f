//! Places boxes that stand in columns, so that the wires between them are short and cross little.
//!
//! Whatever takes room is a box, be it a node, a label, or a wire's way through a column. Boxes never overlap, and wires
//! bend only between columns, so no wire runs over a text.

use super::svg::Point;

pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

const SWEEPS: usize = 24;
const WIDEST_EMPTY_BAND: f64 = 40.0;
const NEARLY_LEVEL: f64 = 24.0;
const LEAST_GAP: f64 = 56.0;

pub struct Block {
    pub column: usize,
    pub size: Point,
    /// The room that it wants above and below.
    pub margin: f64,
    pub x: f64,
    pub y: f64,
    /// On each side, the pins from the top down. They change places, but the heights stay.
    pub pins: [Vec<usize>; 2],
    pub pin_heights: [Vec<f64>; 2],
}

/// Where wires meet a block.
struct Pin {
    block: usize,
    side: usize,
    height: f64,
    wired_to: Vec<usize>,
}

#[derive(Default)]
pub struct Layout {
    pub blocks: Vec<Block>,
    pins: Vec<Pin>,
    /// The left and right edge of each column.
    pub columns: Vec<(f64, f64)>,
}

impl Layout {
    /// `y` only sets the first order.
    pub fn add_block(&mut self, column: usize, size: Point, margin: f64, y: f64) -> usize {
        self.blocks.push(Block {
            column,
            size,
            margin,
            x: 0.0,
            y,
            pins: Default::default(),
            pin_heights: Default::default(),
        });
        self.blocks.len() - 1
    }

    pub fn add_pin(&mut self, block: usize, side: usize, height: f64) -> usize {
        self.blocks[block].pins[side].push(self.pins.len());
        self.blocks[block].pin_heights[side].push(height);
        self.pins.push(Pin { block, side, height, wired_to: Vec::new() });
        self.pins.len() - 1
    }

    /// Spreads a block's pins evenly along each side, and makes it tall enough for them.
    pub fn spread_pins(&mut self, block: usize, spacing: f64) {
        let Block { size, pins, pin_heights, .. } = &mut self.blocks[block];
        size.1 = size.1.max(spacing * (pins[LEFT].len().max(pins[RIGHT].len()) + 1) as f64);
        for (pins, heights) in pins.iter().zip(pin_heights) {
            *heights = (1..=pins.len()).map(|number| size.1 * number as f64 / (pins.len() + 1) as f64).collect();
            pins.iter().zip(heights).for_each(|(&pin, height)| self.pins[pin].height = *height);
        }
    }

    pub fn wire(&mut self, a: usize, b: usize) {
        if !self.pins[a].wired_to.contains(&b) {
            self.pins[a].wired_to.push(b);
            self.pins[b].wired_to.push(a);
        }
    }

    pub fn point(&self, pin: usize) -> Point {
        let Pin { block, side, height, .. } = self.pins[pin];
        let block = &self.blocks[block];
        (block.x + side as f64 * block.size.0, block.y + height)
    }

    pub fn side(&self, pin: usize) -> usize {
        self.pins[pin].side
    }

    pub fn column_of(&self, pin: usize) -> usize {
        self.blocks[self.pins[pin].block].column
    }

    /// Returns the size of the whole.
    pub fn arrange(&mut self) -> Point {
        let mut columns = vec![Vec::new(); self.blocks.iter().map(|block| block.column + 1).max().unwrap_or(0)];
        self.blocks.iter().enumerate().for_each(|(index, block)| columns[block.column].push(index));
        columns.iter_mut().for_each(|column| self.stack(column, true, |layout, block| layout.blocks[block].y));
        columns.iter_mut().for_each(|column| self.stack(column, false, |_, _| 0.0));
        self.settle(&mut columns);
        let mut best = (self.cost(&columns), self.state());
        for sweep in 0..SWEEPS.min(2 + 100_000 / (1 + self.pins.len())) {
            // Pulled from one side at a time, blocks get past each other.
            let side = (sweep < SWEEPS / 2).then_some(sweep % 2);
            self.sweep(&mut columns, sweep % 2 == RIGHT, side, true);
            let cost = self.cost(&columns);
            if cost < best.0 {
                best = (cost, self.state());
            }
        }
        self.set_state(best.1);
        columns.iter_mut().for_each(|column| column.sort_by(|&a, &b| self.blocks[a].y.total_cmp(&self.blocks[b].y)));
        self.settle(&mut columns);
        columns.iter_mut().for_each(|column| self.stack(column, false, Layout::level_place));
        self.close_gaps();
        self.place_columns(&columns)
    }

    /// Parts that no wire joins may have drifted apart.
    fn close_gaps(&mut self) {
        let mut blocks: Vec<_> = self.blocks.iter_mut().collect();
        blocks.sort_by(|a, b| a.y.total_cmp(&b.y));
        let (mut bottom, mut lift) = (blocks.first().map_or(0.0, |block| block.y), 0.0);
        for block in blocks {
            lift += (block.y - lift - bottom - WIDEST_EMPTY_BAND).max(0.0);
            block.y -= lift;
            bottom = bottom.max(block.y + block.size.1);
        }
    }

    /// Shortens the wires, and keeps the order.
    fn settle(&mut self, columns: &mut [Vec<usize>]) {
        (0..SWEEPS).for_each(|sweep| self.sweep(columns, sweep % 2 == RIGHT, None, false));
    }

    /// Where a wire from the left that is nearly level would be quite level.
    fn level_place(&self, block: usize) -> f64 {
        let Block { y, pins, .. } = &self.blocks[block];
        let wires = pins[LEFT].iter().flat_map(|&pin| self.pins[pin].wired_to.iter().map(move |&other| (pin, other)));
        let drops = wires
            .filter(|&(_, other)| self.side(other) == RIGHT)
            .map(|(pin, other)| self.point(other).1 - self.point(pin).1);
        y + drops.filter(|drop| drop.abs() < NEARLY_LEVEL).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    }

    fn state(&self) -> Vec<(f64, [Vec<usize>; 2])> {
        self.blocks.iter().map(|block| (block.y, block.pins.clone())).collect()
    }

    fn set_state(&mut self, state: Vec<(f64, [Vec<usize>; 2])>) {
        for (block, (y, pins)) in state.into_iter().enumerate() {
            self.blocks[block].y = y;
            pins.into_iter().enumerate().for_each(|(side, pins)| self.set_pins(block, side, pins));
        }
    }

    fn set_pins(&mut self, block: usize, side: usize, pins: Vec<usize>) {
        pins.iter()
            .zip(&self.blocks[block].pin_heights[side])
            .for_each(|(&pin, &height)| self.pins[pin].height = height);
        self.blocks[block].pins[side] = pins;
    }

    fn sweep(&mut self, columns: &mut [Vec<usize>], is_leftward: bool, side: Option<usize>, may_reorder: bool) {
        let count = columns.len();
        for index in (0..count).map(|index| if is_leftward { count - 1 - index } else { index }) {
            for (&block, side) in columns[index].iter().flat_map(|block| [(block, LEFT), (block, RIGHT)]) {
                let mut pins = self.blocks[block].pins[side].clone();
                let wanted = |&pin: &usize| self.point(pin).1 + self.pull([pin]);
                pins.sort_by(|a, b| wanted(a).total_cmp(&wanted(b)));
                self.set_pins(block, side, pins);
            }
            self.stack(&mut columns[index], may_reorder, |layout, block| {
                let Block { y, pins, .. } = &layout.blocks[block];
                y + layout.pull(
                    pins.iter().flatten().copied().filter(|&pin| side.is_none_or(|side| side == layout.side(pin))),
                )
            });
        }
    }

    /// How far, on average, the other ends of the pins' wires lie below them.
    fn pull(&self, pins: impl IntoIterator<Item = usize>) -> f64 {
        let wires = pins.into_iter().flat_map(|pin| self.pins[pin].wired_to.iter().map(move |&other| (pin, other)));
        // A wire that turns back within its column can never be level, so it has little say.
        let weighed = wires.map(|(pin, other)| {
            (if self.side(pin) == self.side(other) { 0.15 } else { 1.0 }, self.point(other).1 - self.point(pin).1)
        });
        let (weight, sum) =
            weighed.fold((0.0, 0.0), |(total, sum), (weight, drop)| (total + weight, sum + weight * drop));
        if weight > 0.0 { sum / weight } else { 0.0 }
    }

    /// Puts the blocks of a column as near to their wanted places as they can be without overlapping.
    fn stack(&mut self, column: &mut Vec<usize>, may_reorder: bool, wanted: impl Fn(&Layout, usize) -> f64) {
        let mut wishes: Vec<_> = column.iter().map(|&block| (block, wanted(self, block))).collect();
        if may_reorder {
            let middle = |&(block, y): &(usize, f64)| y + self.blocks[block].size.1 / 2.0;
            wishes.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        }
        // Neighbours that push each other form a group, which moves by the mean of their wishes.
        let (mut groups, mut bottom): (Vec<(f64, usize)>, f64) = (Vec::new(), 0.0);
        for &(block, y) in &wishes {
            let block = &mut self.blocks[block];
            block.y = bottom + block.margin;
            bottom = block.y + block.size.1 + block.margin;
            let mut group = (y - block.y, 1);
            while let Some((sum, count)) =
                groups.pop_if(|&mut (sum, count)| sum / count as f64 > group.0 / group.1 as f64)
            {
                group = (group.0 + sum, group.1 + count);
            }
            groups.push(group);
        }
        let shifts = groups.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        *column = wishes.into_iter().map(|(block, _)| block).collect();
        column.iter().zip(shifts).for_each(|(&block, shift)| self.blocks[block].y += shift);
    }

    /// The heights at both ends of each wire that leaves a column to the right, and whether it turns back.
    fn wires_from(&self, column: &[usize]) -> Vec<(f64, f64, bool)> {
        let pins = column.iter().flat_map(|&block| &self.blocks[block].pins[RIGHT]);
        let wires = pins.flat_map(|&pin| self.pins[pin].wired_to.iter().map(move |&other| (pin, other)));
        wires.map(|(pin, other)| (self.point(pin).1, self.point(other).1, self.side(other) == RIGHT)).collect()
    }

    fn cost(&self, columns: &[Vec<usize>]) -> f64 {
        let of_gap = |column: &Vec<usize>| {
            let wires = self.wires_from(column);
            let crosses = |a: &(f64, f64, bool), b: &(f64, f64, bool)| {
                !b.2 && (a.0 - b.0) * (a.1 - if a.2 { b.0 } else { b.1 }) < 0.0
            };
            let crossings = wires.iter().map(|a| wires.iter().filter(|b| crosses(a, b)).count()).sum::<usize>();
            100.0 * crossings as f64
        };
        let drops = self
            .pins
            .iter()
            .enumerate()
            .flat_map(|(pin, own)| own.wired_to.iter().map(move |&other| self.point(pin).1 - self.point(other).1));
        columns.iter().map(of_gap).sum::<f64>() + drops.map(f64::abs).sum::<f64>() / 2.0
    }

    fn place_columns(&mut self, columns: &[Vec<usize>]) -> Point {
        let top = self.blocks.iter().map(|block| block.y).fold(f64::INFINITY, f64::min);
        let mut x = 0.0;
        for column in columns {
            let width = column.iter().map(|&block| self.blocks[block].size.0).fold(0.0, f64::max);
            let steepest = self.wires_from(column).iter().map(|(a, b, _)| (a - b).abs()).fold(0.0, f64::max);
            self.columns.push((x, x + width));
            column.iter().for_each(|&block| self.blocks[block].x = x + (width - self.blocks[block].size.0) / 2.0);
            x += width + LEAST_GAP + (steepest / 6.0).min(2.0 * LEAST_GAP);
        }
        self.blocks.iter_mut().for_each(|block| block.y -= top);
        (
            self.columns.last().map_or(0.0, |column| column.1),
            self.blocks.iter().map(|block| block.y + block.size.1).fold(0.0, f64::max),
        )
    }
}
