//! Puts the nodes of a graph into columns, so that most edges lead to the right.

use std::collections::VecDeque;

use super::picture::{Edge, Node, Shape};

/// A longer chain of components is folded into rows of at most `ROW_LENGTH`.
const LONGEST_UNFOLDED: usize = 12;
const ROW_LENGTH: usize = 7;

fn successors(nodes: &[Node], edges: &[Edge]) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); nodes.len()];
    edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
    successors
}

/// For phases: twice the distance from a first one, which leaves a column between for the labels.
pub fn by_distance(nodes: &[Node], edges: &[Edge]) -> Vec<usize> {
    let (successors, mut columns) = (successors(nodes, edges), vec![None; nodes.len()]);
    let firsts = (0..nodes.len()).filter(|&node| nodes[node].shape.is_first()).collect();
    for starts in [firsts].into_iter().chain((0..nodes.len()).map(|node| vec![node])) {
        let mut waiting: VecDeque<_> = starts.into_iter().map(|start| (start, 0)).collect();
        while let Some((node, column)) = waiting.pop_front() {
            if columns[node].is_none() {
                columns[node] = Some(column);
                waiting.extend(successors[node].iter().map(|&next| (next, column + 2)));
            }
        }
    }
    columns.into_iter().flatten().collect()
}

/// For components: the column and row of each, by the longest path to it, with the edges that close a cycle left out.
pub fn by_flow(nodes: &[Node], edges: &[Edge]) -> Vec<(usize, usize)> {
    let successors = successors(nodes, edges);
    let order = reverse_postorder(&successors, edges);
    let mut rank = vec![0; nodes.len()];
    order.iter().enumerate().for_each(|(index, &node)| rank[node] = index);
    let is_component = |node: usize| !matches!(nodes[node].shape, Shape::Input | Shape::Output);
    let mut depths = vec![0usize; nodes.len()];
    for &node in order.iter().filter(|&&node| is_component(node)) {
        for &next in successors[node].iter().filter(|&&next| rank[next] > rank[node] && is_component(next)) {
            depths[next] = depths[next].max(depths[node] + 1);
        }
    }
    let length = depths.iter().max().map_or(1, |deepest| deepest + 1);
    let width = if length > LONGEST_UNFOLDED { length.div_ceil(length.div_ceil(ROW_LENGTH)) } else { length };
    let place = |(node, depth): (&Node, usize)| match node.shape {
        Shape::Input => (0, 0),
        Shape::Output => (width + 1, (length - 1) / width),
        _ => (1 + depth % width, depth / width),
    };
    nodes.iter().zip(depths).map(place).collect()
}

/// Starts from the nodes that nothing leads to.
fn reverse_postorder(successors: &[Vec<usize>], edges: &[Edge]) -> Vec<usize> {
    let mut starts: Vec<_> = (0..successors.len()).collect();
    starts.sort_by_cached_key(|&node| edges.iter().any(|edge| edge.to == node));
    let (mut is_seen, mut order) = (vec![false; successors.len()], Vec::new());
    for start in starts {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut is_seen[start], true)).then(|| (start, successors[start].iter())));
        while let Some((node, untried)) = path.last_mut() {
            match untried.find(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(&next) => path.push((next, successors[next].iter())),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order.reverse();
    order
}
