//! A walk over the strings of a trie, each of which is cut as a rule of its own.

use crate::automaton::RuleId;
use crate::rules::{Decoder, Edge, Node, Program, Unit};

pub(crate) struct Strings<'a> {
    pub(super) program: &'a Program,
    pub(super) root: Node,
    /// The edges still to follow, each with the depth of its node.
    pending: Vec<(usize, Edge)>,
    pub(super) letters: Vec<Decoder>,
    /// A loaded trie may be no tree, and the walk must end all the same.
    nodes_left: usize,
}

impl<'a> Strings<'a> {
    pub(crate) fn new(program: &'a Program, trie: &Unit) -> Self {
        let root = Node(trie.nodes.start);
        let pending = program.edges(root).iter().map(|&edge| (0, edge)).collect();
        Self { program, root, pending, letters: Vec::new(), nodes_left: trie.nodes.len() }
    }

    /// Puts the next string in `letters`, and returns its rule.
    pub(super) fn advance(&mut self) -> Option<RuleId> {
        loop {
            let (depth, edge) = self.pending.pop()?;
            self.letters.truncate(depth);
            match edge {
                Edge::Match(rule) => return Some(rule),
                Edge::Read(letter, to) => {
                    self.nodes_left = self.nodes_left.checked_sub(1)?;
                    self.letters.push(letter);
                    self.pending.extend(self.program.edges(to).iter().map(|&on| (depth + 1, on)));
                }
                Edge::Pass(..) => {}
            }
        }
    }
}
