//! What is to be drawn, as `lib-scm/workbench/pictures.scm` describes it.

use crate::scheme::data::{Error, Result, Value, list, printer};

/// Longer lines are broken.
const MOST_COLUMNS: usize = 44;
const MOST_COLUMNS_OF_STEPS: usize = 54;
const MOST_LINES: usize = 24;
/// One level of nesting, at the start of a step of a process.
const GUIDE: &str = "│ ";

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Atomic,
    Coupled,
    /// A port of the model that is drawn.
    Input,
    Output,
    Phase,
    FirstPhase,
    Process,
    /// One that the model starts by itself, or at an input.
    FirstProcess,
}

impl Shape {
    pub fn is_first(self) -> bool {
        matches!(self, Shape::FirstPhase | Shape::FirstProcess)
    }

    pub fn is_process(self) -> bool {
        matches!(self, Shape::Process | Shape::FirstProcess)
    }

    /// The edges between such shapes have labels, and no ports.
    pub fn is_rounded(self) -> bool {
        self.is_first() || matches!(self, Shape::Phase | Shape::Process)
    }
}

pub struct Node {
    pub shape: Shape,
    pub lines: Vec<String>,
    /// The labels of its input ports, and of its output ports.
    pub ports: [Vec<String>; 2],
    /// The name of the phase, resource, store or stock that it stands for.
    pub subject: Option<String>,
    /// For each line that a replay fills in, a text as wide as it will get.
    pub blanks: Vec<String>,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// Indices among the outputs of the one and the inputs of the other. An edge between phases has none.
    pub ports: Option<(usize, usize)>,
    pub is_dashed: bool,
    pub label: Vec<String>,
}

/// One item of a tree, which lists them in preorder.
pub struct Item {
    pub depth: usize,
    /// How many strokes lead down to it.
    pub strokes: usize,
    pub is_entity: bool,
    pub lines: Vec<String>,
}

pub enum Body {
    Graph(Vec<Node>, Vec<Edge>),
    Tree(Vec<Item>),
}

pub struct Picture {
    pub title: String,
    /// The lines of the box below the title.
    pub notes: Vec<String>,
    pub body: Body,
}

fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split_whitespace() {
        let word =
            if word.chars().count() > 2 * MOST_COLUMNS { format!("{word:.MOST_COLUMNS$}…") } else { word.to_owned() };
        match lines.last_mut() {
            Some(line) if line.is_empty() => *line = word,
            Some(line) if line.chars().count() + word.chars().count() < columns => *line += &format!(" {word}"),
            _ => lines.push(word),
        }
    }
    lines
}

/// The further lines of a step of a process are indented, by spaces that SVG keeps.
fn wrap_step(indented: &str) -> Vec<String> {
    let step = indented.trim_start_matches(GUIDE);
    let guides = &indented[..indented.len() - step.len()];
    let lines = wrap(step, MOST_COLUMNS_OF_STEPS).into_iter().enumerate();
    lines.map(|(index, line)| format!("{guides}{}{line}", "\u{a0}".repeat(4 * index.min(1)))).collect()
}

fn lines(texts: Value) -> Result<Vec<String>> {
    wrapped(texts, |text| wrap(text, MOST_COLUMNS))
}

fn wrapped(texts: Value, wrap: fn(&str) -> Vec<String>) -> Result<Vec<String>> {
    let mut lines: Vec<_> = texts.to_list_of::<String>()?.iter().flat_map(|text| wrap(text)).collect();
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES.., ["…".to_owned()]);
    }
    Ok(lines)
}

fn fields<const N: usize>(list: Value) -> Result<[Value; N]> {
    list.to_list_of()?.try_into().map_err(|_| Error::expected("a part of a picture", list))
}

fn node(description: Value) -> Result<Node> {
    let [shape, text, inputs, outputs] = fields(list(description.items().take(4)))?;
    let subject = description.items().nth(4).map(printer::display);
    let shape = match &*shape.to::<crate::scheme::data::Symbol>()?.name() {
        "atomic" => Shape::Atomic,
        "coupled" => Shape::Coupled,
        "input" => Shape::Input,
        "output" => Shape::Output,
        "first-phase" => Shape::FirstPhase,
        "process" => Shape::Process,
        "first-process" => Shape::FirstProcess,
        _ => Shape::Phase,
    };
    let ports = [inputs.to_list_of()?, outputs.to_list_of()?];
    let lines = if shape.is_process() { wrapped(text, wrap_step)? } else { lines(text)? };
    Ok(Node { shape, lines, ports, subject, blanks: Vec::new() })
}

fn edge(description: Value) -> Result<Edge> {
    let [from, to, ports, is_dashed, label] = fields(description)?;
    let ports = ports.split().map(|(output, input)| Ok::<_, Error>((output.to()?, input.to()?))).transpose()?;
    Ok(Edge { from: from.to()?, to: to.to()?, ports, is_dashed: is_dashed.is_true(), label: lines(label)? })
}

fn item(description: Value) -> Result<Item> {
    let [depth, strokes, is_entity, text] = fields(description)?;
    Ok(Item { depth: depth.to()?, strokes: strokes.to()?, is_entity: is_entity.is_true(), lines: lines(text)? })
}

impl Picture {
    /// From `(title notes nodes edges)`, or `(title notes items #f)` for a tree.
    pub fn parse(description: Value) -> Result<Picture> {
        let [title, notes, nodes, edges] = fields(description)?;
        let body = match edges {
            Value::FALSE => Body::Tree(nodes.items().map(item).collect::<Result<_>>()?),
            _ => Body::Graph(
                nodes.items().map(node).collect::<Result<_>>()?,
                edges.items().map(edge).collect::<Result<_>>()?,
            ),
        };
        Ok(Picture { title: title.to()?, notes: lines(notes)?, body })
    }
}
