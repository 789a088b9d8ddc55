//! Taking a rule's NFA apart into the paths that lead from one gap to the next.

use std::cell::Cell;

use hashbrown::HashSet;

use super::gaps::gap_at;
use super::{Exit, Gap};
use crate::automaton::{Lists, RuleId};
use crate::rules::{Edge, Excerpt, Node, Program};

/// All that a rule can read from its start or from one gap, before it matches or opens a gap.
pub(super) struct Paths {
    /// It reports indices into `exits`.
    whole: Excerpt,
    exits: Vec<Exit>,
    /// A loop of the rule leads back past the entry, so the nodes are not in the order of the paths.
    pub(super) is_in_loop: bool,
}

impl Paths {
    pub(super) fn new(program: &Program, gaps: &[Gap], source: Option<usize>, entry: Node) -> Self {
        let (mut exits, is_in_loop) = (Vec::new(), Cell::new(false));
        let is_boundary = |node| {
            is_in_loop.set(is_in_loop.get() || node <= entry);
            gap_at(gaps, node).is_some()
        };
        let report = |end: Result<Node, RuleId>| {
            let exit = end.map_or_else(Exit::Report, |node| {
                let gap = gap_at(gaps, node).expect("a boundary lies in a gap");
                Exit::Open(gap, gaps[gap].exit.0 - node.0)
            });
            let index = exits.iter().take_while(|&&known| known != exit).count();
            exits.extend((index == exits.len()).then_some(exit));
            RuleId(index as u32)
        };
        let keeps = |from: Option<Node>, edge| {
            from.is_some() || source.is_none_or(|gap| gaps[gap].is_left_by(edge))
        };
        let whole = program.excerpt((entry, keeps), is_boundary, report);
        Self { whole, exits, is_in_loop: is_in_loop.get() }
    }

    /// For each exit, the paths that end in it. Apart, they are more often the same as another rule's.
    pub(super) fn by_exit(&self) -> impl Iterator<Item = (Exit, Excerpt)> {
        let whole = &self.whole;
        // The sources of the edges into each node, and after those the nodes that take each exit.
        let end_of = move |edge: Edge| match edge {
            Edge::Read(_, to) | Edge::Pass(_, to) => to.0,
            Edge::Match(exit) => whole.nodes() as u32 + exit.0,
        };
        let is_only = self.exits.len() == 1;
        let nodes = (0..whole.nodes() as u32).filter(|_| !is_only);
        let edges = nodes.flat_map(|n| whole.edges(Node(n)).iter().map(move |&e| (end_of(e), n)));
        let sources = Lists::grouped(whole.nodes() + self.exits.len(), edges.collect());

        (whole.nodes() as u32..).zip(&self.exits).map(move |(end, &exit)| {
            let (mut pending, mut leads_there) = (vec![end], HashSet::new());
            while let Some(node) = pending.pop() {
                if leads_there.insert(node) {
                    pending.extend(sources.get(node as usize));
                }
            }
            let keeps = |_, edge| is_only || leads_there.contains(&end_of(edge));
            (exit, whole.excerpt((Excerpt::START, keeps), |_| false, |_| RuleId::ANY))
        })
    }
}
