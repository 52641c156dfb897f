//! Matching two directed graphs with coloured vertices and labelled edges.
//!
//! Colours are refined until vertices of one colour have like neighbours. Edges that the colours then imply are
//! dropped, and pieces that fall apart are matched one by one, so symmetry costs little. Only within one connected
//! piece is a pair of vertices guessed.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::scheme::limits::with_stack;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub label: u32,
}

/// It has no edge twice, and none from a vertex to itself.
#[derive(Clone, Default)]
pub struct Graph {
    pub colours: Vec<u32>,
    pub edges: Vec<Edge>,
}

/// For each vertex of one graph, the vertex of the other.
type Matching = Vec<u32>;

pub struct GaveUp;

/// The colours of an edge's ends, and its label.
type Bundle = (u32, u32, u32);

impl Graph {
    pub fn size(&self) -> usize {
        self.colours.len() + self.edges.len()
    }

    fn bundle(&self, edge: &Edge) -> Bundle {
        (self.colours[edge.from as usize], self.colours[edge.to as usize], edge.label)
    }

    /// The same for graphs that match.
    pub fn fingerprint(&self) -> u64 {
        let parts = self.colours.iter().map(scatter).chain(self.edges.iter().map(|edge| scatter(self.bundle(edge))));
        parts.fold(0, u64::wrapping_add)
    }

    /// Whether each vertex can stand for the one of its own number.
    pub fn matches_in_order(&self, other: &Graph) -> bool {
        let has_edges = || {
            let edges: FxHashSet<_> = other.edges.iter().collect();
            self.edges.iter().all(|edge| edges.contains(edge))
        };
        self.colours == other.colours && self.edges.len() == other.edges.len() && has_edges()
    }

    fn vertices_by_colour(&self) -> FxHashMap<u32, Vec<u32>> {
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        (0..).zip(&self.colours).for_each(|(vertex, &colour)| groups.entry(colour).or_default().push(vertex));
        groups
    }

    /// The bundles that have more than half of the edges that they could have.
    fn dense_bundles(&self) -> FxHashSet<Bundle> {
        let (groups, mut counts) = (self.vertices_by_colour(), FxHashMap::<_, usize>::default());
        self.edges.iter().for_each(|edge| *counts.entry(self.bundle(edge)).or_default() += 1);
        let room = |(from, to, _): Bundle| groups[&from].len() * (groups[&to].len() - usize::from(from == to));
        counts.into_iter().filter(|&(bundle, count)| 2 * count > room(bundle)).map(|(bundle, _)| bundle).collect()
    }

    /// Exchanges the edges of these bundles for those that they lack.
    fn invert(&mut self, bundles: &FxHashSet<Bundle>) {
        let (dense, mut edges): (Vec<Edge>, _) = self.edges.iter().partition(|it| bundles.contains(&self.bundle(it)));
        let (groups, dense) = (self.vertices_by_colour(), FxHashSet::from_iter(dense));
        for &(sources, destinations, label) in bundles {
            for &from in &groups[&sources] {
                let all = groups[&destinations].iter().map(|&to| Edge { from, to, label });
                edges.extend(all.filter(|edge| edge.to != from && !dense.contains(edge)));
            }
        }
        self.edges = edges;
    }

    /// The connected pieces, each with the numbers that its vertices have here.
    fn pieces(&self) -> Vec<(Graph, Vec<u32>)> {
        let mut leaders: Vec<_> = (0..self.colours.len()).collect();
        let leader = |leaders: &mut [usize], mut vertex: usize| {
            while leaders[vertex] != vertex {
                leaders[vertex] = leaders[leaders[vertex]];
                vertex = leaders[vertex];
            }
            vertex
        };
        for edge in &self.edges {
            let [a, b] = [edge.from, edge.to].map(|end| leader(&mut leaders, end as usize));
            leaders[a.max(b)] = a.min(b);
        }
        let (mut pieces, mut places) = (Vec::<(Graph, Vec<u32>)>::new(), Vec::<(usize, u32)>::new());
        for (vertex, &colour) in self.colours.iter().enumerate() {
            let piece = places.get(leader(&mut leaders, vertex)).map_or(pieces.len(), |place| place.0);
            pieces.resize_with(pieces.len().max(piece + 1), Default::default);
            let (graph, vertices) = &mut pieces[piece];
            places.push((piece, vertices.len() as u32));
            graph.colours.push(colour);
            vertices.push(vertex as u32);
        }
        for edge in &self.edges {
            let [(piece, from), (_, to)] = [edge.from, edge.to].map(|end| places[end as usize]);
            pieces[piece].0.edges.push(Edge { from, to, label: edge.label });
        }
        pieces
    }
}

/// A hash that can be summed.
fn scatter(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Two graphs as one: the vertices of the second follow those of the first.
struct Union {
    colours: Vec<u32>,
    /// For each vertex, its neighbours, with a hash of the edge's label and direction.
    neighbours: Vec<Vec<(u32, u64)>>,
}

impl Union {
    fn new(a: &Graph, b: &Graph) -> Union {
        let colours = [&a.colours[..], &b.colours].concat();
        let mut neighbours = vec![Vec::new(); colours.len()];
        for (graph, first) in [(a, 0), (b, a.colours.len() as u32)] {
            for edge in &graph.edges {
                let (from, to) = (first + edge.from, first + edge.to);
                neighbours[from as usize].push((to, scatter((edge.label, true))));
                neighbours[to as usize].push((from, scatter((edge.label, false))));
            }
        }
        Union { colours, neighbours }
    }
}

/// Counts its work, which may go into many matchings.
pub struct Search {
    work_left: usize,
}

impl Search {
    /// Some seconds of work. A unit is a look at one vertex or edge.
    const LIMIT: usize = 150_000_000;
    /// What it costs to build a vertex or an edge, in looks.
    const BUILDING: usize = 8;

    pub fn new() -> Search {
        Search { work_left: Search::LIMIT }
    }

    /// Raises the limit, so that the size of a graph alone never exhausts it.
    pub fn allow_for(&mut self, graph: &Graph) {
        self.work_left += 20 * Search::BUILDING * graph.size();
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.work_left = self.work_left.checked_sub(work).ok_or(GaveUp)?;
        Ok(())
    }

    pub fn matching(&mut self, a: &Graph, b: &Graph) -> Result<Option<Matching>, GaveUp> {
        self.spend(Search::BUILDING * a.size())?;
        if a.colours.len() != b.colours.len() || a.edges.len() != b.edges.len() {
            return Ok(None);
        } else if a.matches_in_order(b) {
            return Ok(Some((0..a.colours.len() as u32).collect()));
        }
        self.matching_by_colours(a, b, &Union::new(a, b))
    }

    fn matching_by_colours(&mut self, a: &Graph, b: &Graph, union: &Union) -> Result<Option<Matching>, GaveUp> {
        let Some(colours) = self.refine(union)? else { return Ok(None) };
        self.spend(4 * Search::BUILDING * a.size())?;
        let (of_a, of_b) = colours.split_at(a.colours.len());
        let recoloured = |graph: &Graph, colours: &[u32]| Graph { colours: colours.into(), edges: graph.edges.clone() };
        let (mut a, mut b) = (recoloured(a, of_a), recoloured(b, of_b));
        let dense = a.dense_bundles();
        a.invert(&dense);
        b.invert(&dense);
        let (ours, theirs) = (a.pieces(), b.pieces());
        with_stack(|| match ours.len() {
            _ if ours.len() != theirs.len() || a.edges.len() != b.edges.len() => Ok(None),
            1 => self.guess(&a, &b),
            _ => self.match_pieces(&ours, &theirs),
        })
    }

    /// Matching is an equivalence, so any partner that fits a piece is as good as another.
    fn match_pieces(
        &mut self,
        ours: &[(Graph, Vec<u32>)],
        theirs: &[(Graph, Vec<u32>)],
    ) -> Result<Option<Matching>, GaveUp> {
        let mut free = FxHashMap::<_, VecDeque<_>>::default();
        theirs.iter().for_each(|piece| free.entry(piece.0.fingerprint()).or_default().push_back(piece));
        let mut matching = vec![0; ours.iter().map(|(_, vertices)| vertices.len()).sum()];
        'pieces: for (piece, vertices) in ours {
            let candidates = free.entry(piece.fingerprint()).or_default();
            for (index, (candidate, partners)) in candidates.iter().enumerate() {
                if let Some(inner) = self.matching(piece, candidate)? {
                    vertices
                        .iter()
                        .zip(inner)
                        .for_each(|(&vertex, to)| matching[vertex as usize] = partners[to as usize]);
                    candidates.remove(index);
                    continue 'pieces;
                }
            }
            return Ok(None);
        }
        Ok(Some(matching))
    }

    /// Tries each partner for one vertex of the rarest colour that several have.
    fn guess(&mut self, a: &Graph, b: &Graph) -> Result<Option<Matching>, GaveUp> {
        let shared = a.vertices_by_colour().into_values().filter(|group| group.len() > 1);
        let Some(group) = shared.min_by_key(|group| (group.len(), group[0])) else {
            return Ok(a.matches_in_order(b).then(|| vec![0]));
        };
        let (vertex, count) = (group[0] as usize, a.colours.len());
        let (colour, mut union) = (a.colours[vertex], Union::new(a, b));
        union.colours[vertex] = u32::MAX;
        for partner in (0..count).filter(|&partner| b.colours[partner] == colour) {
            union.colours[count + partner] = u32::MAX;
            if let Some(matching) = self.matching_by_colours(a, b, &union)? {
                return Ok(Some(matching));
            }
            union.colours[count + partner] = colour;
        }
        Ok(None)
    }

    /// Splits the colours by the edges to each colour in turn. `None` once the graphs have unlike numbers of one.
    fn refine(&mut self, union: &Union) -> Result<Option<Vec<u32>>, GaveUp> {
        let count = union.colours.len();
        self.spend(count)?;
        let is_balanced =
            |group: &[u32]| 2 * group.iter().filter(|&&it| (it as usize) < count / 2).count() == group.len();
        let (mut numbers, mut groups) = (FxHashMap::default(), Vec::<Vec<u32>>::new());
        let mut colours = Vec::with_capacity(count);
        for (vertex, colour) in (0..).zip(&union.colours) {
            let number = *numbers.entry(colour).or_insert(groups.len());
            groups.resize_with(numbers.len(), Vec::new);
            groups[number].push(vertex);
            colours.push(number as u32);
        }
        if !groups.iter().all(|group| is_balanced(group)) {
            return Ok(None);
        }
        let mut sizes: Vec<_> = groups.iter().map(Vec::len).collect();
        let (mut weights, mut touched) = (vec![None::<u64>; count], Vec::new());
        for splitter in 0.. {
            // A group still lists the vertices that were split off it.
            let Some(group) = groups.get_mut(splitter).map(std::mem::take) else { break };
            for &vertex in group.iter().filter(|&&vertex| colours[vertex as usize] == splitter as u32) {
                self.spend(1 + union.neighbours[vertex as usize].len())?;
                for &(neighbour, hash) in &union.neighbours[vertex as usize] {
                    let weight = &mut weights[neighbour as usize];
                    touched.extend(weight.is_none().then_some(neighbour));
                    *weight = Some(weight.unwrap_or(0).wrapping_add(hash));
                }
            }
            touched.sort_unstable_by_key(|&vertex| (colours[vertex as usize], weights[vertex as usize]));
            let alike = |&a: &u32, &b: &u32| {
                colours[a as usize] == colours[b as usize] && weights[a as usize] == weights[b as usize]
            };
            let mut parts: Vec<_> = touched.chunk_by(alike).collect();
            // The largest part comes last, and so keeps its colour if nothing else is left of it.
            parts.sort_by_key(|part| part.len());
            for part in parts {
                let size = &mut sizes[colours[part[0] as usize] as usize];
                if !is_balanced(part) {
                    return Ok(None);
                } else if part.len() < *size {
                    *size -= part.len();
                    part.iter().for_each(|&vertex| colours[vertex as usize] = groups.len() as u32);
                    sizes.push(part.len());
                    groups.push(part.into());
                }
            }
            touched.drain(..).for_each(|vertex| weights[vertex as usize] = None);
        }
        Ok(Some(colours))
    }
}
