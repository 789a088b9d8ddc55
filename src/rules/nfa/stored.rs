//! A program as a saved matcher holds it, and the checks that make a loaded one safe to run.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::decoder::Row;
use super::guard::GuardTable;
use super::program::Unit;
use super::{Decoder, Edge, Node, Program};
use crate::automaton::RuleId;

/// The classes that some programs share, with each row as its runs of equal cells.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredClasses(Vec<Vec<(u8, Decoder)>>);

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredProgram<'a> {
    /// The edges of each node.
    degrees: Vec<u32>,
    /// Targets count from their node, which keeps most of them to one byte.
    edges: Vec<Edge>,
    /// The nodes that lie in an optional run, each with its end.
    run_ends: Vec<(Node, Node)>,
    units: Cow<'a, [Unit]>,
}

impl StoredClasses {
    pub(crate) fn of(program: &Program) -> Self {
        let runs = |row: &Row| {
            row.chunk_by(Decoder::eq).map(|run| ((run.len() - 1) as u8, run[0])).collect()
        };
        Self(program.decoders.iter().map(runs).collect())
    }

    /// A row leads only to earlier rows, so that reading a character ends.
    fn rows(&self) -> Option<Arc<[Row]>> {
        let row = |(index, runs): (usize, &Vec<(u8, Decoder)>)| {
            let cells = runs.iter().flat_map(|&(more, next)| (0..=more).map(move |_| next));
            let is_sound = runs.iter().all(|run| run.1.index() < index.max(1));
            Row::try_from(Vec::from_iter(cells)).ok().filter(|_| is_sound)
        };
        let has_both_ends = self.0.len() > Decoder::DONE.index();
        has_both_ends.then(|| self.0.iter().enumerate().map(row).collect())?
    }

    /// The programs over these classes. `None` if one of them is not sound, or reports a rule for
    /// which `may_report` fails.
    pub(crate) fn restore(
        &self,
        stored: Vec<StoredProgram<'_>>,
        lines: bool,
        may_report: impl Fn(RuleId) -> bool,
    ) -> Option<Vec<Program>> {
        if stored.is_empty() {
            return Some(Vec::new());
        }
        let rows = self.rows()?;
        stored.into_iter().map(|one| one.restore(rows.clone(), lines, &may_report)).collect()
    }
}

impl<'a> StoredProgram<'a> {
    pub(crate) fn of(program: &'a Program) -> Self {
        let nodes = (0..program.nodes() as u32).map(Node);
        let relative = |node: Node| {
            let edges = program.edges(node).iter();
            edges.map(move |edge| edge.renamed(|to| Node(to.0.wrapping_sub(node.0))))
        };
        Self {
            degrees: nodes.clone().map(|node| program.edges(node).len() as u32).collect(),
            edges: nodes.clone().flat_map(relative).collect(),
            run_ends: nodes.filter_map(|node| Some((node, program.run_end(node)?))).collect(),
            units: Cow::Borrowed(&program.units),
        }
    }

    fn restore(
        self,
        decoders: Arc<[Row]>,
        lines: bool,
        may_report: impl Fn(RuleId) -> bool,
    ) -> Option<Program> {
        let Self { degrees, mut edges, run_ends: runs, units } = self;
        let (mut edge_starts, mut rest) = (vec![0u32], &mut edges[..]);
        for unit in &*units {
            let is_next = unit.nodes.start as usize == edge_starts.len() - 1;
            (is_next && !unit.nodes.is_empty()).then_some(())?;
            for node in unit.nodes.clone() {
                let degree = *degrees.get(node as usize)?;
                for edge in rest.split_off_mut(..degree as usize)? {
                    *edge = edge.renamed(|to| Node(to.0.wrapping_add(node)));
                    let stays_inside = edge.target().is_none_or(|to| unit.nodes.contains(&to.0));
                    let is_sound = match *edge {
                        Edge::Read(class, to) => {
                            (Decoder::DONE.index() + 1..decoders.len()).contains(&class.index())
                                && (!unit.is_trie || to.0 > node)
                        }
                        Edge::Pass(..) => !unit.is_trie,
                        Edge::Match(rule) => may_report(rule),
                    };
                    (stays_inside && is_sound).then_some(())?;
                }
                edge_starts.push(edge_starts[node as usize] + degree);
            }
        }
        let nodes = edge_starts.len() - 1;
        (rest.is_empty() && nodes == degrees.len() && nodes > 0).then_some(())?;

        let mut run_ends = Vec::new();
        for (node, end) in runs {
            (run_ends.len() <= node.index() && node <= end && end.index() < nodes).then_some(())?;
            run_ends.resize(node.index(), Node::NONE);
            run_ends.push(end);
        }
        Some(Program {
            edge_starts: edge_starts.into(),
            edges: edges.into(),
            run_ends: run_ends.into(),
            decoders,
            guards: GuardTable::new(lines),
            units: units.into_owned().into(),
        })
    }
}
