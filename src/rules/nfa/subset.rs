//! Subsets of a program's states, and the walk that every engine makes over them.
//!
//! A subset is its items in order, then one [`Item::behind`]. It holds only what the last byte
//! reached: edges that read nothing are followed when the next byte is known. In a search the
//! start nodes are always present, and so are left out.

use super::{Decoder, Edge, Node, Program};
use crate::automaton::{ByteKind, RuleId, StateId};

/// A node, with what is left to read of the character that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item(u64);

impl Item {
    const LINK: u64 = 1 << 63;

    #[inline]
    pub(crate) fn new(rest: Decoder, node: Node) -> Self {
        Self(u64::from(rest.0) << 32 | u64::from(node.0))
    }

    #[inline]
    pub(crate) fn at(node: Node) -> Self {
        Self::new(Decoder::DONE, node)
    }

    /// The last entry of a subset: the kind of the byte before.
    #[inline]
    pub(crate) fn behind(kind: ByteKind) -> Self {
        Self(kind as u64)
    }

    /// The last entry of a subset that is stored as one item and a link to the rest.
    #[inline]
    pub(in crate::rules) fn link(rest: StateId) -> Self {
        Self(Self::LINK | u64::from(rest.0))
    }

    #[inline]
    pub(in crate::rules) fn as_link(self) -> Option<StateId> {
        (self.0 & Self::LINK != 0).then_some(StateId(self.0 as u32))
    }

    /// A subset's items and the kind of the byte before.
    #[inline]
    pub(crate) fn split(subset: &[Self]) -> (&[Self], ByteKind) {
        let (items, last) = subset.split_at(subset.len() - 1);
        (items, ByteKind::ALL[last[0].0 as usize])
    }

    #[inline]
    pub(crate) fn node(self) -> Node {
        Node(self.0 as u32)
    }

    #[inline]
    pub(crate) fn rest(self) -> Decoder {
        Decoder((self.0 >> 32) as u16)
    }
}

impl Program {
    pub(crate) fn starts(&self) -> impl Iterator<Item = Item> {
        self.units.iter().map(|unit| Item::at(Node(unit.nodes.start)))
    }

    /// Sorts items, and drops those that repeat or that an earlier one subsumes.
    pub(crate) fn normalize(&self, items: &mut Vec<Item>) {
        items.sort_unstable();
        items.dedup_by(|later, kept| {
            later == kept || later.rest() == kept.rest() && self.subsumes(kept.node(), later.node())
        });
    }
}

/// Follows the edges that read nothing.
#[derive(Debug, Default)]
pub(crate) struct Walker {
    /// For each node, the kinds of next byte that it has been reached under in this walk.
    reached: Vec<u8>,
    queue: Vec<(Node, u8)>,
}

impl Walker {
    /// Makes a walker that has served another program ready for this one.
    pub(crate) fn fit(&mut self, program: &Program) {
        self.reached.resize(self.reached.len().max(program.nodes()), 0);
    }

    pub(crate) fn new(program: &Program) -> Self {
        Self { reached: vec![0; program.nodes()], queue: Vec::new() }
    }

    /// Finds all that `items` can read or match next if the next byte is of one of the kinds in
    /// `ahead`, and tells under which of them. Returns the edges visited.
    #[inline]
    pub(crate) fn walk(
        &mut self,
        program: &Program,
        items: impl IntoIterator<Item = Item>,
        around: (ByteKind, u8),
        read: impl FnMut(Decoder, Node, u8),
        matched: impl FnMut(RuleId, u8),
    ) -> usize {
        self.walk_within(program, items, around, (read, matched), |_| true)
    }

    /// Like [`walk`](Self::walk), but passes only to the nodes that `may_enter` allows.
    #[inline]
    pub(crate) fn walk_within(
        &mut self,
        program: &Program,
        items: impl IntoIterator<Item = Item>,
        (behind, ahead): (ByteKind, u8),
        (mut read, mut matched): (impl FnMut(Decoder, Node, u8), impl FnMut(RuleId, u8)),
        mut may_enter: impl FnMut(Node) -> bool,
    ) -> usize {
        let mut cost = 0;
        for item in items {
            match item.rest() {
                Decoder::DONE => self.queue.push((item.node(), ahead)),
                rest => read(rest, item.node(), ahead),
            }
        }
        let (sources, mut done) = (self.queue.len(), 0);
        while let Some(&(node, kinds)) = self.queue.get(done) {
            let edges = program.edges(node);
            (done, cost) = (done + 1, cost + edges.len());
            for &edge in edges {
                match edge {
                    Edge::Read(decoder, to) => read(decoder, to, kinds),
                    Edge::Match(rule) => matched(rule, kinds),
                    Edge::Pass(guard, to) => {
                        let reached = &mut self.reached[to.index()];
                        let fresh = kinds & program.guards.ahead(guard, behind) & !*reached;
                        if fresh != 0 && may_enter(to) {
                            *reached |= fresh;
                            self.queue.push((to, fresh));
                        }
                    }
                }
            }
        }
        self.queue[sources..].iter().for_each(|(node, _)| self.reached[node.index()] = 0);
        self.queue.clear();
        cost
    }

    /// Appends the items that follow `items` on `byte`, in no order. Returns the edges visited.
    pub(crate) fn step(
        &mut self,
        program: &Program,
        items: impl IntoIterator<Item = Item>,
        behind: ByteKind,
        byte: u8,
        next: &mut Vec<Item>,
    ) -> usize {
        let read = |decoder, to, _| match program.decode(decoder, byte) {
            Decoder::FAIL => {}
            rest => next.push(Item::new(rest, to)),
        };
        self.walk(program, items, (behind, 1 << ByteKind::of(byte) as u8), read, |_, _| {})
    }

    /// Appends the rules that match at `items`, each with the kinds of next byte that it allows.
    pub(crate) fn matches(
        &mut self,
        program: &Program,
        items: impl IntoIterator<Item = Item>,
        behind: ByteKind,
        found: &mut Vec<(RuleId, u8)>,
    ) -> usize {
        let matched = |rule, kinds| found.push((rule, kinds));
        self.walk(program, items, (behind, ByteKind::ALL_BITS), |_, _, _| {}, matched)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.reached.len() + self.queue.capacity() * size_of::<(Node, u8)>()
    }
}
