//! A part of a program as a small program of its own.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use hashbrown::HashSet;

use super::{Decoder, Edge, Node, Program};
use crate::automaton::RuleId;

/// A program with no units that starts at node 0. Parts that are spelled alike give equal excerpts.
///
/// Its other nodes keep the order that they had, so only a loop leads to a lower one.
#[derive(Debug)]
pub(crate) struct Excerpt(Program);

impl Excerpt {
    pub(crate) const START: Node = Node(0);
}

impl Program {
    /// The nodes that `entry` reaches by the edges that `keeps` allows. It is given each edge with its
    /// node, or with `None` if the edge is the first of a path.
    ///
    /// A node that `is_boundary` loses its edges and matches instead. For each match, `report` is
    /// given the boundary or else the rule, and tells what the excerpt is to report there.
    pub(crate) fn excerpt(
        &self,
        (entry, keeps): (Node, impl Fn(Option<Node>, Edge) -> bool),
        is_boundary: impl Fn(Node) -> bool,
        mut report: impl FnMut(Result<Node, RuleId>) -> RuleId,
    ) -> Excerpt {
        let kept = |from: Option<Node>| {
            let (edges, keeps) = (self.edges(from.unwrap_or(entry)), &keeps);
            edges.iter().copied().filter(move |&edge| keeps(from, edge))
        };
        let (mut nodes, mut seen) = (Vec::new(), HashSet::new());
        let mut pending = Vec::from_iter(kept(None).filter_map(Edge::target));
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                nodes.push(node);
                if !is_boundary(node) {
                    pending.extend(kept(Some(node)).filter_map(Edge::target));
                }
            }
        }
        nodes.sort_unstable();

        let place = |node| nodes.binary_search(&node).ok().map(|at| Node(at as u32 + 1));
        let mut copy = |edge: Result<Edge, Node>| match edge {
            Err(boundary) => Edge::Match(report(Ok(boundary))),
            Ok(Edge::Match(rule)) => Edge::Match(report(Err(rule))),
            Ok(edge) => edge.renamed(|to| place(to).expect("the search found every target")),
        };
        let mut edges = Vec::from_iter(kept(None).map(|edge| copy(Ok(edge))));
        let (mut edge_starts, mut run_ends) = (vec![0], vec![Node::NONE]);
        for &node in &nodes {
            edge_starts.push(edges.len() as u32);
            let mut run_end = None;
            if is_boundary(node) {
                edges.push(copy(Err(node)));
            } else {
                edges.extend(kept(Some(node)).map(|edge| copy(Ok(edge))));
                run_end = self.run_end(node).filter(|&end| !is_boundary(end)).and_then(place);
            }
            run_ends.push(run_end.unwrap_or(Node::NONE));
        }
        edge_starts.push(edges.len() as u32);
        Excerpt(self.with_nodes((edge_starts, edges), run_ends, Vec::new()))
    }

    /// The excerpt that reads one string of classes, and then matches.
    pub(crate) fn string(&self, letters: &[Decoder]) -> Excerpt {
        let reads = letters.iter().zip(1..).map(|(&class, to)| Edge::Read(class, Node(to)));
        let edges = Vec::from_iter(reads.chain([Edge::Match(RuleId::ANY)]));
        let edge_starts = Vec::from_iter(0..=edges.len() as u32);
        Excerpt(self.with_nodes((edge_starts, edges), Vec::new(), Vec::new()))
    }
}

impl Deref for Excerpt {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

impl PartialEq for Excerpt {
    fn eq(&self, other: &Self) -> bool {
        self.edges == other.edges && self.edge_starts == other.edge_starts
    }
}

impl Eq for Excerpt {}

impl Hash for Excerpt {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.edges.hash(state);
    }
}
