//! The gaps of a set of pieces, and the nodes of the NFA that each stands for.
//!
//! A hundred rules that begin with `Mozilla.*` have a hundred repeats, which every text opens and closes
//! together. They are one gap here, with a hundred members.

use serde::{Deserialize, Serialize};

use crate::automaton::Lists;
use crate::rules::{Item, Node};
use crate::scan::ledger::Lease;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct GapId(pub(super) u32);

/// A place among the classes that gaps repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ClassId(pub(super) u16);

impl GapId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl ClassId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Gap {
    pub(crate) class: ClassId,
    /// Some characters of its class have several bytes.
    pub(crate) is_multibyte: bool,
    /// The most characters that it holds, or 0 if there is no most.
    pub(crate) bound: u32,
}

/// All that a cursor needs to say where it is in the NFA's terms. It holds no table.
#[derive(Debug)]
pub(crate) struct GapMap {
    pub(super) gaps: Vec<Gap>,
    /// For each gap, the last node of each member.
    pub(super) exits: Lists<Node>,
    by_exit: Vec<(Node, GapId)>,
    /// A bit for each node of the NFA.
    in_gap: Vec<u64>,
    _lease: Lease,
}

impl GapMap {
    pub(super) fn new(gaps: Vec<Gap>, exits: Lists<Node>, nodes: usize, mut lease: Lease) -> Self {
        let (mut by_exit, mut in_gap) = (Vec::new(), vec![0; nodes.div_ceil(64)]);
        by_exit.reserve_exact(exits.items().len());
        for (id, gap) in gaps.iter().enumerate() {
            for &exit in exits.get(id) {
                by_exit.push((exit, GapId(id as u32)));
                let nodes = exit.index() - gap.bound as usize..=exit.index();
                nodes.for_each(|node| in_gap[node / 64] |= 1 << (node % 64));
            }
        }
        by_exit.sort_unstable();
        let by_gap = size_of_val(&*gaps) + exits.bytes();
        lease.set(by_gap + size_of_val(&*by_exit) + size_of_val(&*in_gap));
        Self { gaps, exits, by_exit, in_gap, _lease: lease }
    }

    pub(crate) fn len(&self) -> usize {
        self.gaps.len()
    }

    #[inline]
    pub(crate) fn gap(&self, id: GapId) -> Gap {
        self.gaps[id.index()]
    }

    /// The gap that a node lies in, and the characters that it has to go from there.
    #[inline]
    pub(crate) fn at(&self, node: Node) -> Option<(GapId, u32)> {
        (self.in_gap[node.index() / 64] >> (node.index() % 64) & 1 == 1).then_some(())?;
        let (exit, gap) = self.by_exit[self.by_exit.partition_point(|entry| entry.0 < node)];
        Some((gap, (exit.0 - node.0).min(self.gap(gap).bound)))
    }

    /// The node of each member with this many characters to go.
    #[inline]
    pub(crate) fn nodes(&self, gap: GapId, to_go: u32) -> impl Iterator<Item = Node> {
        self.exits.get(gap.index()).iter().map(move |exit| Node(exit.0 - to_go))
    }

    /// An item in a gap stands for one in each member. This adds them all.
    pub(crate) fn add_members(&self, items: &mut Vec<Item>) {
        let in_gap = |item: &Item| Some((self.at(item.node())?, item.rest()));
        let mut places = Vec::from_iter(items.iter().filter_map(in_gap));
        places.sort_unstable();
        places.dedup();
        for ((gap, to_go), rest) in places {
            items.extend(self.nodes(gap, to_go).map(|node| Item::new(rest, node)));
        }
    }
}
