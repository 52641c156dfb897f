//! Writes a picture in the language of Graphviz.

use super::picture::{Body, Edge, Item, Node, Picture, Shape};

/// Graphviz reads at most 16,384 bytes between two quotes.
const PIECE_BYTES: usize = 8000;
/// It also refuses a box that is wider than 65,535 points.
const MOST_COLUMNS: usize = 1000;

/// Escaped text in quotes. A long one is in pieces, which `+` joins.
fn quoted(text: &str) -> String {
    let (mut pieces, mut piece_start, mut is_escaped) = (Vec::new(), 0, false);
    for (offset, character) in text.char_indices() {
        if offset - piece_start >= PIECE_BYTES && !is_escaped {
            pieces.push(&text[piece_start..offset]);
            piece_start = offset;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    pieces.push(&text[piece_start..]);
    format!("\"{}\"", pieces.join("\"\n    + \""))
}

/// One line, within quotes. `\` would start an escape, `&` an entity, and in a record the others would split it into fields.
fn escape(text: &str, is_in_record: bool) -> String {
    let escaped = |character: char| match character {
        '&' => "&amp;".to_owned(),
        '"' | '\\' => format!("\\{character}"),
        '{' | '}' | '|' | '<' | '>' if is_in_record => format!("\\{character}"),
        _ if character.is_control() => " ".to_owned(),
        _ => character.to_string(),
    };
    let ellipsis = text.chars().nth(MOST_COLUMNS).map(|_| '…');
    text.chars().take(MOST_COLUMNS).chain(ellipsis).map(escaped).collect()
}

fn label(lines: &[String], is_in_record: bool) -> String {
    lines.iter().map(|line| escape(line, is_in_record)).collect::<Vec<_>>().join("\\n")
}

fn is_record(node: &Node) -> bool {
    matches!(node.shape, Shape::Atomic | Shape::Coupled)
}

fn node_line((index, node): (usize, &Node)) -> String {
    let fields = |side: usize, letter| {
        let fields =
            node.ports[side].iter().enumerate().map(|(port, name)| format!("<{letter}{port}> {}", escape(name, true)));
        fields.collect::<Vec<_>>().join("|")
    };
    let text = match node.shape.is_process() {
        // `\l` ends a line that is flush left.
        true => node.lines.iter().map(|line| escape(line, false) + "\\l").collect(),
        false => label(&node.lines, is_record(node)),
    };
    let width = if node.shape == Shape::Coupled || node.shape.is_first() { 2 } else { 1 };
    if is_record(node) {
        let record = format!("{text}|{{{{{}}}|{{{}}}}}", fields(0, 'i'), fields(1, 'o'));
        format!("  n{index} [shape=record, penwidth={width}, label={}];\n", quoted(&record))
    } else {
        format!("  n{index} [shape=box, style=rounded, penwidth={width}, label={}];\n", quoted(&text))
    }
}

fn edge_line(nodes: &[Node], Edge { from, to, ports, is_dashed, label: lines }: &Edge) -> String {
    let output =
        ports.filter(|_| is_record(&nodes[*from])).map(|(output, _)| format!(":o{output}:e")).unwrap_or_default();
    let input = ports.filter(|_| is_record(&nodes[*to])).map(|(_, input)| format!(":i{input}:w")).unwrap_or_default();
    let style = if *is_dashed { "dashed" } else { "solid" };
    format!("  n{from}{output} -> n{to}{input} [style={style}, label={}];\n", quoted(&label(lines, false)))
}

fn tree_lines(items: &[Item]) -> String {
    let mut line: Vec<usize> = Vec::new();
    let item_lines = |(index, item): (usize, &Item)| {
        line.truncate(item.depth);
        let strokes = vec!["black"; item.strokes].join(":invis:");
        let edge = line.last().map(|parent| format!("  n{parent} -> n{index} [dir=none, color=\"{strokes}\"];\n"));
        line.push(index);
        let font = if item.is_entity { "Helvetica-Bold" } else { "Helvetica-Oblique" };
        format!(
            "  n{index} [shape=plain, fontname=\"{font}\", label={}];\n{}",
            quoted(&label(&item.lines, false)),
            edge.unwrap_or_default()
        )
    };
    items.iter().enumerate().map(item_lines).collect()
}

pub fn write(Picture { title, notes, body }: &Picture) -> String {
    let body = match body {
        Body::Tree(items) => tree_lines(items),
        Body::Graph(nodes, edges) => {
            let lines = nodes.iter().enumerate().map(node_line).chain(edges.iter().map(|edge| edge_line(nodes, edge)));
            format!("  rankdir=LR;\n{}", lines.collect::<String>())
        }
    };
    let heading = quoted(&label(&[std::slice::from_ref(title), notes].concat(), false));
    let font = "fontname=Helvetica, fontsize=11";
    format!(
        "digraph {{\n  graph [{font}, labelloc=t, label={heading}];\n  node [{font}];\n  edge [{font}];\n{body}}}\n"
    )
}
