//! The trie that plain strings share, so that a subset holds a node a prefix and not one a word.

use super::prefixes::Strings;
use super::program::Unit;
use super::{Decoder, Edge, Node, Program};
use crate::automaton::RuleId;

/// Collects strings, and becomes the last unit of a program.
#[derive(Default)]
pub(super) struct Trie {
    strings: Strings<RuleId>,
    rules: Vec<RuleId>,
}

impl Trie {
    /// A rule may have several strings, if they are inserted one after another.
    pub(super) fn insert(&mut self, letters: &[Decoder], rule: RuleId) {
        self.strings.push(letters, rule);
        if self.rules.last() != Some(&rule) {
            self.rules.push(rule);
        }
    }

    /// The letters of all the strings, whether or not they share them.
    pub(super) fn letters(&self) -> usize {
        self.strings.letters()
    }

    /// Writes the nodes straight into the program's arrays, which grow once and by just enough.
    ///
    /// Each letter of each sorted suffix leads to a node, and the nodes are numbered in that order,
    /// so those along a word are consecutive. They are written from last to first, because all of
    /// a node's edges are known once the nodes after it are written.
    pub(super) fn append_to(self, program: &mut Program, any_match: bool) {
        if self.rules.is_empty() {
            return;
        }
        let (rules, sorted) = (self.rules.into(), self.strings.sort());
        let (letters, suffixes) = (sorted.letters(), sorted.suffixes());
        let root = program.nodes() as u32;
        let nodes = root..root + 1 + letters.len() as u32;
        let mut written = program.edges.len() + letters.len() + suffixes.len();
        lengthen(&mut program.edges, letters.len() + suffixes.len(), Edge::Match(RuleId::ANY));
        lengthen(&mut program.edge_starts, nodes.len(), written as u32);

        // The edges that wait for their node, each with that node's depth. The deepest are on top.
        let mut waiting: Vec<(u32, Edge)> = Vec::new();
        for suffix in suffixes.iter().rev() {
            let mut depth = suffix.shared + suffix.letters.len() as u32;
            let mut edge = Edge::Match(if any_match { RuleId::ANY } else { suffix.tag });
            for at in suffix.letters.clone().rev() {
                while let Some((_, later)) = waiting.pop_if(|top| top.0 == depth) {
                    written -= 1;
                    program.edges[written] = later;
                }
                let node = Node(root + 1 + at);
                written -= 1;
                program.edges[written] = edge;
                program.edge_starts[node.index()] = written as u32;
                (depth, edge) = (depth - 1, Edge::Read(letters[at as usize], node));
            }
            waiting.push((depth, edge));
        }
        // What still waits belongs to the root, whose edges start where the other units' ended.
        for (_, edge) in waiting {
            written -= 1;
            program.edges[written] = edge;
        }
        lengthen(&mut program.units, 1, Unit { nodes, rules, is_trie: true, is_wide: false });
    }
}

fn lengthen<T: Clone>(items: &mut Box<[T]>, more: usize, filler: T) {
    let mut longer = Vec::from(std::mem::take(items));
    longer.reserve_exact(more);
    longer.resize(longer.len() + more, filler);
    *items = longer.into();
}
