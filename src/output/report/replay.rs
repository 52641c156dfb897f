//! The pictures of the structure, and what the page needs to bring them to life.

use serde::Serialize;

use super::captions::{self, Line};
use super::course::{Course, Passages, Range};
use super::scenes::{End, MOST_PARTS, Scene, Scenes};
use super::tracks::Tracks;
use crate::bridge::model::Model;
use crate::output::drawing::picture::{Body, Edge, Node, Picture, Shape};
use crate::output::drawing::{self, Format};
use crate::output::markup::note;
use crate::scheme::data::{Symbol, Value, list};
use crate::scheme::vm::Vm;

/// The components, and two boxes for the ports.
const MOST_BOXES: usize = MOST_PARTS + 2;
const MOST_BYTES: usize = 300_000;

/// One node of a picture.
#[derive(Default, Serialize)]
struct LiveNode<'a> {
    track: Option<usize>,
    lines: Vec<Line>,
    presence: Option<&'a Course<Range>>,
    /// It lights up while its model is in this phase.
    phase: Option<String>,
}

#[derive(Serialize)]
struct LiveEdge<'a> {
    /// The indices of its nodes.
    ends: [usize; 2],
    presence: Option<&'a Course<Range>>,
    passages: Option<&'a Course<Passages>>,
}

#[derive(Serialize)]
struct LivePicture<'a> {
    nodes: Vec<LiveNode<'a>>,
    edges: Vec<LiveEdge<'a>>,
}

#[derive(Default, Serialize)]
pub struct Replay<'a> {
    #[serde(skip)]
    pub markup: String,
    /// One for each element of the class `live`.
    pictures: Vec<LivePicture<'a>>,
    /// The tracks that no picture has a box for, each with its lines.
    tiles: Vec<(usize, Vec<Line>)>,
}

fn describe(vm: &mut Vm, procedure: &str, arguments: &[Value]) -> Option<Picture> {
    Picture::parse(vm.call_library(procedure, arguments).ok()?).ok()
}

fn render(picture: &Picture) -> Option<String> {
    drawing::render(picture, Format::Svg, MOST_BOXES).ok().filter(|svg| svg.len() < MOST_BYTES)
}

/// Leaves room in the node for the lines.
fn live_node<'a>(node: &mut Node, tracks: &Tracks, track: usize, lines: Vec<Line>) -> LiveNode<'a> {
    node.blanks = lines.iter().map(|line| captions::widest(line, &tracks.by_path[track], tracks)).collect();
    LiveNode { track: Some(track), lines, ..LiveNode::default() }
}

fn picture_of_run(vm: &mut Vm, scene: &Scene) -> Option<Picture> {
    let model = |(part, _): &End| Value::from(part.map_or(scene.coupled.model(), |part| scene.parts[part].model));
    let port = |(_, port): &End| Value::from(Symbol::transient(port));
    let couplings = list(scene.links.keys().map(|[from, to]| list([model(from), model(to), port(from), port(to)])));
    let children = list(scene.parts.values().map(|part| part.model));
    describe(vm, "%picture-of-run", &[scene.coupled.model().into(), children, couplings])
}

impl<'a> Replay<'a> {
    pub fn new(vm: &mut Vm, top: Model, scenes: &'a Scenes, tracks: &Tracks) -> Replay<'a> {
        let mut replay = Replay::default();
        for (path, scene) in &scenes.by_path {
            if scene.is_too_large || replay.add_scene(vm, path, scene, tracks).is_none() {
                replay.add_large(vm, scene);
            }
        }
        let nodes = replay.pictures.iter().flat_map(|picture| &picture.nodes);
        let boxed: Vec<_> = nodes.filter_map(|node| node.track).collect();
        let others = tracks.by_path.values().enumerate().filter(|(index, _)| !boxed.contains(index));
        replay.tiles = others.map(|(index, track)| (index, captions::of_model(track, !top.node.is_atomic()))).collect();
        if top.node.is_atomic() && replay.add_atomic(vm, top, tracks).is_none() {
            replay.add_omission(top);
        }
        replay
    }

    fn add(&mut self, picture: &Picture, live: LivePicture<'a>) -> Option<()> {
        self.markup += &format!("<div class=\"figure live\">{}</div>\n", render(picture)?);
        self.pictures.push(live);
        Some(())
    }

    fn add_omission(&mut self, model: Model) {
        self.markup += &note(&format!("{} is too large to draw.", model.brief_path()));
    }

    /// A kernel model is then told by its rule.
    fn add_large(&mut self, vm: &mut Vm, scene: &Scene) {
        let model = scene.coupled.model();
        let is_kernel = scene.coupled.rule().is_ok();
        match is_kernel.then(|| render(&describe(vm, "%picture", &[model.into()])?)).flatten() {
            Some(svg) => self.markup += &format!("<div class=\"figure\">{svg}</div>\n"),
            None => self.add_omission(model),
        }
    }

    fn add_scene(&mut self, vm: &mut Vm, path: &str, scene: &'a Scene, tracks: &Tracks) -> Option<()> {
        let mut picture = picture_of_run(vm, scene)?;
        picture.title = super::short(path);
        let Body::Graph(nodes, edges) = &mut picture.body else { return None };
        let mut parts = scene.parts.iter();
        let enliven = |node: &mut Node| {
            let is_component = matches!(node.shape, Shape::Atomic | Shape::Coupled);
            let Some((name, part)) = is_component.then(|| parts.next()).flatten() else { return LiveNode::default() };
            let live = match tracks.by_path.get_full(&format!("{path}.{name}")) {
                Some((index, _, track)) => live_node(node, tracks, index, captions::of_model(track, true)),
                None => {
                    node.lines.extend(part.model.node.is_atomic().then(|| "(not recorded)".to_owned()));
                    LiveNode::default()
                }
            };
            LiveNode { presence: Some(&part.presence), ..live }
        };
        let nodes = nodes.iter_mut().map(enliven).collect();
        let is_kernel = scene.coupled.rule().is_ok();
        let live_edge = |(index, edge): (usize, &Edge)| {
            let link = scene.links.get_index(index).map(|(_, link)| link);
            let presence = link.filter(|_| !is_kernel).map(|link| &link.presence);
            LiveEdge { ends: [edge.from, edge.to], presence, passages: link.map(|link| &link.passages) }
        };
        let edges = edges.iter().enumerate().map(live_edge).collect();
        self.add(&picture, LivePicture { nodes, edges })?;
        if scene.is_partial {
            self.markup += &note("This model had more components or couplings in turn. Only the first are drawn.");
        }
        if is_kernel && scene.has_changed_its_rule {
            self.markup +=
                &note("Its rule changed. The arrows are those of the last rule, and all that carried a content.");
        }
        Some(())
    }

    /// Its phase diagram, or its processes. Of any other, the tile says all.
    fn add_atomic(&mut self, vm: &mut Vm, model: Model, tracks: &Tracks) -> Option<()> {
        let mut picture = describe(vm, "%picture", &[model.into()])?;
        // They give the variables as they were defined, which the run need not have started with.
        picture.notes.clear();
        let Body::Graph(nodes, _) = &mut picture.body else { return None };
        let Some((_, track)) = tracks.by_path.first().filter(|_| nodes.iter().any(|it| it.shape.is_rounded())) else {
            return Some(());
        };
        let enliven = |node: &mut Node| match node.subject.clone() {
            Some(name) if node.shape == Shape::Atomic => {
                live_node(node, tracks, 0, captions::of_variable(track, &name))
            }
            name => LiveNode { track: Some(0), phase: name.map(|name| super::short(&name)), ..LiveNode::default() },
        };
        let nodes = nodes.iter_mut().map(enliven).collect();
        self.add(&picture, LivePicture { nodes, edges: Vec::new() })
    }
}
