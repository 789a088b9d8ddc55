//! The compiled form of a rule set.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::decoder::{Decoder, Row};
use super::guard::{Guard, GuardTable};
use crate::automaton::{ByteKind, RuleId};

/// A state of the program's NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub(crate) u32);

impl Node {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    /// Reads one character of a class.
    Read(Decoder, Node),
    /// Reads nothing.
    Pass(Guard, Node),
    Match(RuleId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UnitId(pub(crate) u32);

/// Rules that move between tiers together: one pattern, or the trie of all the plain strings.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    /// No edge leaves this range. The first node is the start.
    pub(crate) nodes: Range<u32>,
    pub(crate) rules: Box<[RuleId]>,
    pub(crate) is_trie: bool,
    /// It has long stretches of wide classes, which multiply the states of any DFA it shares.
    pub(crate) has_gaps: bool,
}

/// An NFA whose edges read whole characters.
#[derive(Debug)]
pub(crate) struct Program {
    pub(super) edge_starts: Box<[u32]>,
    pub(super) edges: Box<[Edge]>,
    /// For a node in the optional part of `x{m,n}`, the node that ends that part. Of two nodes
    /// with the same end, the earlier can do all that the later can. The trie's nodes, which come
    /// last and are never in such a part, are left out.
    pub(super) run_ends: Box<[Node]>,
    pub(super) decoders: Box<[Row]>,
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

    /// A bit for each kind of next byte with which a guard holds.
    pub(crate) fn kinds_ahead(&self, guard: Guard, behind: ByteKind) -> u8 {
        self.guards.ahead(guard, behind)
    }

    /// Whether `earlier`, a lower node than `later`, makes it redundant.
    #[inline]
    pub(crate) fn subsumes(&self, earlier: Node, later: Node) -> bool {
        let end = self.run_ends.get(later.index());
        end.is_some_and(|&end| end != Node::NONE && end == self.run_ends[earlier.index()])
    }

    /// How many different items a subset can hold: a node, or a place inside the character before it.
    pub(in crate::rules) fn items(&self) -> usize {
        let mut sizes = HashMap::new();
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
            Edge::Read(class, _) => *sizes.entry(class).or_insert_with(|| size(class)),
            _ => 0,
        };
        self.edges.iter().map(items).sum()
    }

    pub(crate) fn unit_ids(&self) -> impl ExactSizeIterator<Item = UnitId> + use<> {
        (0..self.units.len() as u32).map(UnitId)
    }

    pub(crate) fn unit(&self, id: UnitId) -> &Unit {
        &self.units[id.0 as usize]
    }

    pub(crate) fn bytes(&self) -> usize {
        let rules: usize = self.units.iter().map(|unit| size_of_val(&*unit.rules)).sum();
        rules
            + size_of_val(&*self.units)
            + size_of_val(&*self.edge_starts)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.run_ends)
            + size_of_val(&*self.decoders)
    }
}
