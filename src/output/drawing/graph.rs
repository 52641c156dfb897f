//! Draws components with their couplings, or phases with their edges.

use std::collections::HashMap;

use super::layers;
use super::layout::{LEFT, Layout, RIGHT};
use super::picture::{Edge, Node, Shape};
use super::svg::{Anchor, INK, LINE_HEIGHT, Point, Svg, bold_width, widest};

const PADDING: f64 = 8.0;
const PORT_SPACING: f64 = 17.0;
const NODE_MARGIN: f64 = 10.0;
const WIRE_MARGIN: f64 = 5.0;
/// How far a wire that turns back swings out of its column.
pub const TURN: f64 = 34.0;
/// Between the rows of a folded chain, to set their first order.
const ROW_HEIGHT: f64 = 1000.0;

struct Drawing<'a> {
    nodes: &'a [Node],
    layout: Layout,
    /// The block of node n is block n. These are its pins, by side and port.
    ports: Vec<[Vec<usize>; 2]>,
    /// The wires of one output share their way through a column: by output pin, column and entering side.
    passages: HashMap<(usize, usize, usize), [usize; 2]>,
    /// The pins that each edge goes through.
    routes: Vec<Vec<usize>>,
    labels: Vec<(usize, &'a [String])>,
}

fn text_height(lines: &[String]) -> f64 {
    LINE_HEIGHT * lines.len() as f64
}

pub fn draw(nodes: &[Node], edges: &[Edge]) -> (Svg, Point) {
    let has_ports = nodes.iter().all(|node| !node.shape.is_rounded());
    let mut places = match has_ports {
        true => layers::by_flow(nodes, edges),
        false => layers::by_distance(nodes, edges).into_iter().map(|column| (column, 0)).collect(),
    };
    let first_column = places.iter().map(|&(column, _)| column).min().unwrap_or(0);
    places.iter_mut().for_each(|(column, _)| *column -= first_column);
    let (layout, ports, passages, routes, labels) = Default::default();
    let mut drawing = Drawing { nodes, layout, ports, passages, routes, labels };
    nodes.iter().zip(places).for_each(|(node, place)| drawing.add_node(node, place));
    for edge in edges {
        let route = match edge.ports {
            Some((output, input)) => drawing.route_coupling(
                drawing.ports[edge.from][RIGHT][output],
                drawing.ports[edge.to][LEFT][input],
                edge,
            ),
            None => drawing.route_transition(edge),
        };
        route.chunks(2).for_each(|wire| drawing.layout.wire(wire[0], wire[1]));
        drawing.routes.push(route);
    }
    if !has_ports {
        (0..nodes.len()).for_each(|block| drawing.layout.spread_pins(block, 12.0));
    }
    let size = drawing.layout.arrange();
    (drawing.paint(edges), size)
}

impl<'a> Drawing<'a> {
    fn add_node(&mut self, node: &Node, (column, row): (usize, usize)) {
        let is_boundary = matches!(node.shape, Shape::Input | Shape::Output);
        let heading = text_height(&node.lines) + text_height(&node.blanks) + PADDING;
        let rows = node.ports.iter().map(Vec::len).max().unwrap_or(0);
        let title_width = node.lines.first().filter(|_| !is_boundary).map_or(0.0, |title| bold_width(title));
        let text_width = title_width.max(widest(&node.lines)).max(widest(&node.blanks));
        let width = text_width.max(widest(&node.ports[LEFT]) + widest(&node.ports[RIGHT]) + PADDING) + 2.0 * PADDING;
        let height = if is_boundary { heading } else { heading + PORT_SPACING * rows as f64 + PADDING / 2.0 };
        let y = ROW_HEIGHT * row as f64 + self.ports.len() as f64;
        let block =
            self.layout.add_block(column, (width.max(if is_boundary { 0.0 } else { 60.0 }), height), NODE_MARGIN, y);
        let pin_height = |index| if is_boundary { height / 2.0 } else { heading + PORT_SPACING * (index as f64 + 0.5) };
        let pins = [LEFT, RIGHT].map(|side| {
            (0..node.ports[side].len()).map(|index| self.layout.add_pin(block, side, pin_height(index))).collect()
        });
        self.ports.push(pins);
    }

    /// A way through a column, as the pin where a wire comes in and the one where it goes on.
    fn passage(&mut self, column: usize, side: usize, label: &'a [String], y: f64) -> [usize; 2] {
        let height = text_height(label) + if label.is_empty() { 0.0 } else { 3.0 };
        let block = self.layout.add_block(column, (widest(label), height), WIRE_MARGIN, y);
        self.labels.push((block, label));
        [side, 1 - side].map(|side| self.layout.add_pin(block, side, height))
    }

    /// A coupling leaves on the right and arrives on the left, so one that leads back goes past both of its ends.
    fn route_coupling(&mut self, output: usize, input: usize, edge: &Edge) -> Vec<usize> {
        let (from, to) = (self.layout.column_of(output), self.layout.column_of(input));
        let (columns, side): (Vec<_>, _) =
            if from < to { ((from + 1..to).collect(), LEFT) } else { ((to..=from).rev().collect(), RIGHT) };
        let y = self.layout.blocks[edge.from].y + if side == RIGHT { ROW_HEIGHT / 2.0 } else { 0.5 };
        let mut route = vec![output];
        for column in columns {
            let known = self.passages.get(&(output, column, side)).copied();
            let passage = known.unwrap_or_else(|| self.passage(column, side, &[], y));
            self.passages.insert((output, column, side), passage);
            route.extend(passage);
        }
        route.push(input);
        route
    }

    /// The label stands in the column next to the source. Between phases of one column, the edge turns at its label.
    fn route_transition(&mut self, edge: &'a Edge) -> Vec<usize> {
        let [(from, y), (to, _)] =
            [edge.from, edge.to].map(|node| (self.layout.blocks[node].column, self.layout.blocks[node].y));
        let (leaving, arriving) = (usize::from(from <= to), usize::from(from >= to));
        let mut route = vec![self.layout.add_pin(edge.from, leaving, 0.0)];
        if from == to {
            let height = text_height(&edge.label).max(LINE_HEIGHT);
            let block = self.layout.add_block(
                from + 1,
                (widest(&edge.label) + 2.0 * PADDING, height),
                WIRE_MARGIN,
                y - ROW_HEIGHT,
            );
            self.labels.push((block, &edge.label));
            route.extend([-5.0, 5.0].map(|offset| self.layout.add_pin(block, LEFT, height / 2.0 + offset)));
        }
        let columns: Vec<_> = if from < to { (from + 1..to).collect() } else { (to + 1..from).rev().collect() };
        for (index, column) in columns.into_iter().enumerate() {
            route.extend(self.passage(
                column,
                1 - leaving,
                if index == 0 { &edge.label } else { &[] },
                y + self.routes.len() as f64,
            ));
        }
        route.push(self.layout.add_pin(edge.to, arriving, 0.0));
        route
    }

    fn paint(&self, edges: &[Edge]) -> Svg {
        let mut svg = Svg::default();
        for (edge, route) in edges.iter().zip(&self.routes) {
            svg.group("edge", |svg| self.paint_route(svg, edge, route));
        }
        for &(block, label) in &self.labels {
            let block = &self.layout.blocks[block];
            match block.pins[RIGHT].is_empty() {
                true => {
                    svg.lines((self.layout.columns[block.column].0 + 2.0 * PADDING, block.y), Anchor::Start, label, "")
                }
                false => svg.lines((block.x + block.size.0 / 2.0, block.y), Anchor::Middle, label, ""),
            }
        }
        for (block, node) in self.nodes.iter().enumerate() {
            svg.group("node", |svg| self.paint_node(svg, block, node));
        }
        svg
    }

    fn paint_route(&self, svg: &mut Svg, edge: &Edge, route: &[usize]) {
        let layout = &self.layout;
        let outward = |pin| if layout.side(pin) == RIGHT { 1.0 } else { -1.0 };
        // Where a wire from the pin leaves the column. The last stretch to a node is straight, for the arrowhead.
        let exit = |pin, beyond: f64| {
            let (left, right) = layout.columns[layout.column_of(pin)];
            (if layout.side(pin) == RIGHT { right } else { left } + beyond * outward(pin), layout.point(pin).1)
        };
        let (start, last) = (layout.point(route[0]), route[route.len() - 1]);
        let mut data = format!("M{:.1} {:.1}", start.0, start.1);
        for (index, wire) in route.chunks(2).enumerate() {
            let (a, b) = (exit(wire[0], 0.0), exit(wire[1], if wire[1] == last { 8.0 } else { 0.0 }));
            let is_turn = layout.side(wire[0]) == layout.side(wire[1]);
            let swing = if is_turn { (12.0 + (a.1 - b.1).abs() / 5.0).min(TURN) } else { (a.0 - b.0).abs() / 2.0 };
            data += &match index.checked_sub(1).map(|_| route[2 * index - 1]) {
                Some(before) if layout.side(before) == layout.side(wire[0]) => {
                    format!("C{0:.1} {1:.1} {0:.1} {2:.1} {3:.1} {2:.1}", a.0 + 12.0, layout.point(before).1, a.1, a.0)
                }
                _ => format!("H{:.1}", a.0),
            };
            let bends = (a.0 + swing * outward(wire[0]), b.0 + swing * outward(wire[1]));
            data += &format!("C{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}", bends.0, a.1, bends.1, b.1, b.0, b.1);
        }
        let dashes = if edge.is_dashed { "stroke-dasharray=\"5 3\"" } else { "" };
        svg.path(
            &format!("{data}H{:.1}", layout.point(last).0 + 7.0 * outward(last)),
            &format!("stroke=\"{INK}\" {dashes}"),
        );
        svg.arrowhead(layout.point(last), -outward(last));
    }

    fn paint_node(&self, svg: &mut Svg, index: usize, node: &Node) {
        let block = &self.layout.blocks[index];
        let (corner, size, middle) = ((block.x, block.y), block.size, block.x + block.size.0 / 2.0);
        let style = |fill: &str, radius: u8, stroke: f64| {
            format!("fill=\"{fill}\" rx=\"{radius}\" stroke=\"{INK}\" stroke-width=\"{stroke}\"")
        };
        if node.shape == Shape::Coupled {
            svg.rectangle((corner.0 - 3.0, corner.1 - 3.0), size, &style("#fff", 2, 1.0));
        }
        let (style, top, weight) = match node.shape {
            Shape::Atomic | Shape::Coupled => (style("#eef3fa", 2, 1.0), PADDING / 2.0, "bold"),
            Shape::Input | Shape::Output => (style("#fff", 11, 1.0), PADDING / 2.0, "normal"),
            Shape::Phase => (style("#eef3fa", 9, 1.0), (size.1 - text_height(&node.lines)) / 2.0, "bold"),
            Shape::FirstPhase => (style("#eef3fa", 9, 2.6), (size.1 - text_height(&node.lines)) / 2.0, "bold"),
            Shape::Process => (style("#f1f8f1", 9, 1.0), PADDING / 2.0, "bold"),
            Shape::FirstProcess => (style("#f1f8f1", 9, 2.6), PADDING / 2.0, "bold"),
        };
        svg.rectangle(corner, size, &style);
        let (x, anchor) =
            if node.shape.is_process() { (block.x + PADDING, Anchor::Start) } else { (middle, Anchor::Middle) };
        svg.lines((x, block.y + top), anchor, &node.lines, &format!("font-weight=\"{weight}\""));
        for line in node.lines.len()..node.lines.len() + node.blanks.len() {
            svg.text((x, block.y + top + LINE_HEIGHT * (line as f64 + 0.5)), anchor, "", "class=\"reading\"");
        }
        for (side, anchor, inset) in [(LEFT, Anchor::Start, 6.0), (RIGHT, Anchor::End, -6.0)] {
            for (label, &pin) in
                node.ports[side].iter().zip(&self.ports[index][side]).filter(|(label, _)| !label.is_empty())
            {
                let (x, y) = self.layout.point(pin);
                svg.dot((x, y), 2.2, INK);
                svg.text((x + inset, y), anchor, label, "");
            }
        }
    }
}
