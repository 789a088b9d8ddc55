//! Finding the repeats in an NFA that are cheaper to keep as offsets than as states.

use std::ops::Range;

use hashbrown::HashSet;

use crate::rules::{Decoder, Edge, Guard, Node, Program};

/// A shorter optional run adds few states, and so stays in its piece.
const SHORTEST_GAP: u32 = 16;

/// A repeat of an [open class](Program::is_open). `x*` is one node with a loop, and `x{0,n}` is a
/// chain of consecutive nodes, each of which may pass to the last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub(crate) class: Decoder,
    pub(crate) first: Node,
    /// The only node with edges that leave the gap.
    pub(crate) exit: Node,
}

impl Gap {
    /// The most characters that it holds, if there is a most.
    pub(crate) fn bound(&self) -> Option<u32> {
        Some(self.exit.0 - self.first.0).filter(|&len| len > 0)
    }

    /// Whether an edge of its exit leads on, and is not the loop of the repeat itself.
    pub(super) fn is_left_by(&self, edge: Edge) -> bool {
        self.bound().is_some() || edge != Edge::Read(self.class, self.exit)
    }
}

/// The index of the gap that a node lies in. The gaps are in the order of their nodes.
pub(super) fn gap_at(gaps: &[Gap], node: Node) -> Option<usize> {
    let at = gaps.partition_point(|gap| gap.exit < node);
    (gaps.get(at)?.first <= node).then_some(at)
}

/// The gaps among the nodes of one rule.
///
/// Whatever follows a gap reads a byte before it matches or comes to another gap. So opening a gap
/// never has a consequence at the same offset. Repeats that would break this stay in their piece.
pub(super) fn find_gaps(program: &Program, nodes: Range<u32>) -> Vec<Gap> {
    let (mut gaps, mut at) = (Vec::new(), nodes.start + 1);
    while at < nodes.end {
        let repeat = optional_run(program, Node(at)).or_else(|| open_loop(program, Node(at)));
        at = repeat.map_or(at, |gap| gap.exit.0) + 1;
        gaps.extend(repeat.filter(|gap| gap.bound().is_none_or(|len| len >= SHORTEST_GAP)));
    }
    for index in (0..gaps.len()).rev() {
        let first_edges = program.edges(gaps[index].exit).iter().copied();
        if can_end_at_once(program, first_edges, |node| gap_at(&gaps, node).is_some()) {
            gaps.remove(index);
        }
    }
    gaps
}

/// Whether some edges lead to a match, or to a node that `is_end`, without reading.
fn can_end_at_once(
    program: &Program,
    edges: impl Iterator<Item = Edge>,
    is_end: impl Fn(Node) -> bool,
) -> bool {
    let is_empty_move = |edge: &Edge| !matches!(edge, Edge::Read(..));
    let (mut pending, mut seen) = (Vec::from_iter(edges.filter(is_empty_move)), HashSet::new());
    while let Some(edge) = pending.pop() {
        match edge.target().filter(|&to| !is_end(to)) {
            None => return true,
            Some(to) if seen.insert(to) => {
                pending.extend(program.edges(to).iter().copied().filter(is_empty_move));
            }
            Some(_) => {}
        }
    }
    false
}

fn open_loop(program: &Program, node: Node) -> Option<Gap> {
    program.edges(node).iter().find_map(|&edge| match edge {
        Edge::Read(class, to) if to == node && program.is_open(class) => {
            Some(Gap { class, first: node, exit: node })
        }
        _ => None,
    })
}

fn optional_run(program: &Program, first: Node) -> Option<Gap> {
    let [Edge::Pass(Guard::Always, exit), Edge::Read(class, _)] = *program.edges(first) else {
        return None;
    };
    let is_link = |at| {
        *program.edges(Node(at))
            == [Edge::Pass(Guard::Always, exit), Edge::Read(class, Node(at + 1))]
    };
    let is_run = first < exit && program.is_open(class) && (first.0..exit.0).all(is_link);
    is_run.then_some(Gap { class, first, exit })
}
