//! The compiled form of a rule set.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use super::decoder::{Decoder, Row, is_open};
use super::guard::{Guard, GuardTable};
use crate::automaton::{RuleId, stored_rule, stored_rules};

/// A state of the program's NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Node(pub(crate) u32);

impl Node {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Edge {
    /// Reads one character of a class.
    Read(Decoder, Node),
    /// Reads nothing.
    Pass(Guard, Node),
    Match(#[serde(with = "stored_rule")] RuleId),
}

impl Edge {
    pub(crate) fn class(self) -> Option<Decoder> {
        match self {
            Self::Read(class, _) => Some(class),
            _ => None,
        }
    }

    pub(crate) fn target(self) -> Option<Node> {
        match self {
            Self::Read(_, to) | Self::Pass(_, to) => Some(to),
            Self::Match(_) => None,
        }
    }

    pub(super) fn renamed(self, rename: impl FnOnce(Node) -> Node) -> Self {
        match self {
            Self::Read(class, to) => Self::Read(class, rename(to)),
            Self::Pass(guard, to) => Self::Pass(guard, rename(to)),
            Self::Match(_) => self,
        }
    }
}

/// Rules that stay together in one shard: one pattern, or the trie of all the plain strings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unit {
    /// No edge leaves this range. The first node is the start.
    pub(crate) nodes: Range<u32>,
    #[serde(with = "stored_rules")]
    pub(crate) rules: Box<[RuleId]>,
    pub(crate) is_trie: bool,
    /// It has long stretches of wide classes, which multiply the states of any DFA it shares.
    pub(crate) is_wide: bool,
}

/// An NFA whose edges read whole characters.
#[derive(Debug)]
pub(crate) struct Program {
    pub(super) edge_starts: Box<[u32]>,
    pub(super) edges: Box<[Edge]>,
    /// For a node in the optional part of `x{m,n}`, the node that ends that part. Of two nodes
    /// with the same end, the earlier can do all that the later can. It may end before the last
    /// node, which spares a trie these entries.
    pub(super) run_ends: Box<[Node]>,
    /// All programs that come from one compiler share these.
    pub(super) decoders: Arc<[Row]>,
    pub(super) guards: GuardTable,
    pub(crate) units: Box<[Unit]>,
}

impl Program {
    pub(crate) fn nodes(&self) -> usize {
        self.edge_starts.len() - 1
    }

    #[inline]
    pub(crate) fn edges(&self, node: Node) -> &[Edge] {
        let starts = &self.edge_starts[node.index()..node.index() + 2];
        &self.edges[starts[0] as usize..starts[1] as usize]
    }

    #[inline]
    pub(crate) fn decode(&self, decoder: Decoder, byte: u8) -> Decoder {
        self.decoders[decoder.index()][usize::from(byte)]
    }

    pub(crate) fn has_class(&self, class: Decoder) -> bool {
        class.index() < self.decoders.len()
    }

    /// Whether a class is so large that it overlaps whatever follows it.
    pub(crate) fn is_open(&self, class: Decoder) -> bool {
        is_open(&self.decoders[class.index()])
    }

    #[inline]
    pub(super) fn run_end(&self, node: Node) -> Option<Node> {
        self.run_ends.get(node.index()).copied().filter(|&end| end != Node::NONE)
    }

    /// Whether `earlier`, a lower node than `later`, makes it redundant.
    #[inline]
    pub(crate) fn subsumes(&self, earlier: Node, later: Node) -> bool {
        self.run_end(later).is_some_and(|end| self.run_end(earlier) == Some(end))
    }

    /// How many different items a subset can hold: a node, or a place inside the character before it.
    pub(crate) fn items(&self) -> usize {
        let mut sizes = vec![None; self.decoders.len()];
        let size = |class: Decoder| {
            let (mut pending, mut seen) =
                (vec![class], HashSet::<_>::from([Decoder::FAIL, Decoder::DONE]));
            while let Some(decoder) = pending.pop() {
                pending.extend(
                    self.decoders[decoder.index()].iter().filter(|&&next| seen.insert(next)),
                );
            }
            seen.len() - 1
        };
        let items = |edge: &Edge| match *edge {
            Edge::Read(class, _) => *sizes[class.index()].get_or_insert_with(|| size(class)),
            _ => 0,
        };
        self.edges.iter().map(items).sum()
    }

    /// The rules of all units, in order.
    pub(crate) fn rules(&self) -> Vec<RuleId> {
        let mut rules = Vec::from_iter(self.units.iter().flat_map(|unit| &unit.rules).copied());
        rules.sort_unstable();
        rules
    }

    /// Without the classes, which it may share.
    pub(crate) fn bytes(&self) -> usize {
        let rules: usize = self.units.iter().map(|unit| size_of_val(&*unit.rules)).sum();
        rules
            + size_of_val(&*self.units)
            + size_of_val(&*self.edge_starts)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.run_ends)
    }

    pub(crate) fn class_bytes(&self) -> usize {
        size_of_val(&*self.decoders)
    }
}
