//! Pictures of coupled models, phase diagrams, state graphs and entity structures, as SVG or DOT; and charts.

pub mod axis;
pub mod chart;
pub mod collector;
mod dot;
mod graph;
mod layers;
mod layout;
pub mod picture;
pub mod svg;
mod tree;

use std::path::Path;

use self::picture::{Body, Picture};
use self::svg::{Anchor, INK, LINE_HEIGHT, Svg, text_width, widest};
use crate::bridge::collectors::CollectorObject;
use crate::scheme::data::{Result, Value, fail};
use crate::scheme::program::files;
use crate::scheme::vm::primitives;

const MOST_NODES: usize = 300;
const EDGES_PER_NODE: usize = 4;
const MARGIN: f64 = 14.0;

#[derive(Clone, Copy)]
pub enum Format {
    Svg,
    Dot,
}

impl Format {
    pub fn of(path: &Path) -> Result<Format> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Format::Svg,
            Some("dot") => Format::Dot,
            _ => fail!("the picture {} must end in .svg or .dot", path.display()),
        })
    }
}

/// An SVG takes long to lay out, and has at most `most_nodes` boxes.
pub fn render(picture: &Picture, format: Format, most_nodes: usize) -> Result<String> {
    let most_edges = EDGES_PER_NODE * most_nodes;
    let (body, (width, height), swing) = match (&picture.body, format) {
        (_, Format::Dot) => return Ok(dot::write(picture)),
        (Body::Graph(nodes, edges), _) if nodes.len() > most_nodes || edges.len() > most_edges => {
            fail!(
                "an SVG holds at most {most_nodes} boxes and {most_edges} arrows: draw a part of {}, or a .dot file",
                picture.title
            )
        }
        (Body::Graph(nodes, edges), _) => {
            let (body, size) = graph::draw(nodes, edges);
            (body, size, graph::TURN)
        }
        (Body::Tree(items), _) => {
            let (body, size) = tree::draw(items);
            (body, size, 0.0)
        }
    };
    let Picture { title, notes, .. } = picture;
    let mut svg = Svg::default();
    svg.text((MARGIN, MARGIN + 6.0), Anchor::Start, title, "font-weight=\"bold\" font-size=\"14\"");
    let (mut top, notes_size) = (MARGIN + 24.0, (widest(notes) + 16.0, LINE_HEIGHT * notes.len() as f64 + 10.0));
    if !notes.is_empty() {
        svg.rectangle((MARGIN, top), notes_size, &format!("fill=\"#fbf8ee\" stroke=\"{INK}\""));
        svg.lines((MARGIN + 8.0, top + 5.0), Anchor::Start, notes, "");
        top += notes_size.1 + MARGIN;
    }
    svg.place((MARGIN + swing, top + 4.0), body);
    Ok(svg.finish(
        (width + 2.0 * swing).max(notes_size.0).max(1.2 * text_width(title)) + 2.0 * MARGIN,
        top + height + 4.0 + MARGIN,
    ))
}

fn svg_of_collector(subject: &'static CollectorObject) -> String {
    let title = if subject.is_level() { "A level" } else { "A tally" };
    subject.read(|statistics, now| collector::draw(title, statistics, now))
}

primitives! {
    "%write-picture" (description: Value, file: String) {
        let text = render(&Picture::parse(description)?, Format::of(file.as_ref())?, MOST_NODES)?;
        files::write_atomically(file.as_ref(), text.as_bytes())?
    }
    "%collector?" (value: Value) { value.is::<CollectorObject>() }
    "%write-collector-picture" (subject: &CollectorObject, file: String) {
        if !matches!(Format::of(file.as_ref()), Ok(Format::Svg)) {
            fail!("the picture {file} must end in .svg, as it is of a tally or a level");
        }
        files::write_atomically(file.as_ref(), svg_of_collector(subject).as_bytes())?
    }
    "%picture-svg" (description: Value) { render(&Picture::parse(description)?, Format::Svg, MOST_NODES)? }
    "%collector-svg" (subject: &CollectorObject) { svg_of_collector(subject) }
}
