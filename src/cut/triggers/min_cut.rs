//! The cheapest nodes that lie across every path of a piece.
//!
//! Patterns are made of sequences and alternatives, so no flow need be computed. A sequence is cut at
//! its cheapest part, and alternatives are each cut before they meet again. Loops are left out, since a
//! path that takes one passes every node of a path that does not.

use crate::rules::{Excerpt, Node};

#[derive(Clone, Copy)]
struct Part {
    /// The next node that all paths from this one pass: its immediate post-dominator.
    end: usize,
    /// The cost of cutting those paths before that.
    cost: f32,
    is_cut_at_once: bool,
}

/// By node. It is `None` for a node from which only a loop leads on.
struct Parts(Vec<Option<Part>>);

impl Parts {
    /// Where each edge of a node leads, with the number of nodes standing for a match.
    fn successors<'a>(&'a self, piece: &'a Excerpt, node: usize) -> impl Iterator<Item = usize> {
        let edges = piece.edges(Node(node as u32)).iter();
        let targets = edges.map(|edge| edge.target().map_or(piece.nodes(), Node::index));
        targets.filter(move |&to| to > node && self.0.get(to).is_none_or(Option::is_some))
    }

    fn part(&self, node: usize) -> Part {
        self.0[node].expect("the node is on a path to a match")
    }

    fn meeting(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            (a, b) = (self.part(a.min(b)).end, a.max(b));
        }
        a
    }

    /// The cost of the cheapest part in the sequence from `start` up to `end`, and its node.
    fn cheapest(&self, mut start: usize, end: usize) -> (f32, usize) {
        let mut best = (f32::INFINITY, start);
        while start != end {
            let part = self.part(start);
            best = if part.cost < best.0 { (part.cost, start) } else { best };
            start = part.end;
        }
        best
    }
}

/// `None` if every cut has an infinite cost.
pub(super) fn cheapest(piece: &Excerpt, cost: impl Fn(Node) -> f32) -> Option<Vec<Node>> {
    let mut parts = Parts(vec![None; piece.nodes()]);
    for node in (0..piece.nodes()).rev() {
        let Some(end) = parts.successors(piece, node).reduce(|a, b| parts.meeting(a, b)) else {
            continue;
        };
        let later: f32 = parts.successors(piece, node).map(|to| parts.cheapest(to, end).0).sum();
        let own = cost(Node(node as u32));
        parts.0[node] = Some(Part { end, cost: own.min(later), is_cut_at_once: own <= later });
    }

    parts.0[0]?;
    let (total, first) = parts.cheapest(0, piece.nodes());
    total.is_finite().then_some(())?;
    let (mut cut, mut pending, mut seen) = (Vec::new(), vec![first], vec![false; piece.nodes()]);
    while let Some(node) = pending.pop() {
        let Part { end, is_cut_at_once, .. } = parts.part(node);
        if std::mem::replace(&mut seen[node], true) {
            continue;
        } else if is_cut_at_once {
            cut.push(Node(node as u32));
        } else {
            pending.extend(parts.successors(piece, node).map(|to| parts.cheapest(to, end).1));
        }
    }
    Some(cut)
}
