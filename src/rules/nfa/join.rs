//! Making one program of units from others, which is how rules move between shards.

use super::program::Unit;
use super::{Edge, Node, Program};
use crate::interrupt::Meter;

impl Program {
    /// The units end to end, in this order. There must be one, and their programs must share their
    /// classes.
    pub(crate) async fn join(parts: &[(&Self, &Unit)], meter: &Meter) -> Self {
        let nodes: usize = parts.iter().map(|(_, unit)| unit.nodes.len()).sum();
        let edges = parts.iter().map(|(program, unit)| program.edge_count(unit)).sum();
        let (mut edge_starts, mut edges) =
            (Vec::with_capacity(nodes + 1), Vec::with_capacity(edges));
        let (mut run_ends, mut units) = (Vec::new(), Vec::with_capacity(parts.len()));
        for &(program, unit) in parts {
            let (old, new) = (unit.nodes.start, edge_starts.len() as u32);
            let rename = |node: Node| Node(node.0 - old + new);
            let copy = |node| {
                if let Some(end) = program.run_end(Node(node)) {
                    run_ends.resize(edge_starts.len(), Node::NONE);
                    run_ends.push(rename(end));
                }
                edge_starts.push(edges.len() as u32);
                edges.extend(program.edges(Node(node)).iter().map(|edge| edge.renamed(rename)));
                1
            };
            meter.each(unit.nodes.clone(), copy).await;
            units.push(Unit { nodes: new..edge_starts.len() as u32, ..unit.clone() });
        }
        edge_starts.push(edges.len() as u32);
        parts[0].0.with_nodes((edge_starts, edges), run_ends, units)
    }

    /// What [`join`](Self::join) takes for one of the units.
    pub(crate) fn bytes_of(&self, unit: &Unit) -> usize {
        let by_node = if unit.is_trie { 4 } else { 8 };
        by_node * unit.nodes.len()
            + size_of::<Edge>() * self.edge_count(unit)
            + size_of::<Unit>()
            + size_of_val(&*unit.rules)
    }

    fn edge_count(&self, unit: &Unit) -> usize {
        let [first, end] = [unit.nodes.start, unit.nodes.end].map(|n| self.edge_starts[n as usize]);
        (end - first) as usize
    }

    /// Another program over the same classes and guards.
    pub(super) fn with_nodes(
        &self,
        (edge_starts, edges): (Vec<u32>, Vec<Edge>),
        run_ends: Vec<Node>,
        units: Vec<Unit>,
    ) -> Self {
        Self {
            edge_starts: edge_starts.into(),
            edges: edges.into(),
            run_ends: run_ends.into(),
            decoders: self.decoders.clone(),
            guards: self.guards.clone(),
            units: units.into(),
        }
    }
}
