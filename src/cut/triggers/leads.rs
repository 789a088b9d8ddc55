//! How much of a piece can come before each of its nodes.

use crate::cut::ByteSet;
use crate::cut::classes::Classes;
use crate::rules::{Excerpt, Node, OPEN_CLASS};

/// A stream keeps little history, so a bounded lead is no longer than this.
pub(crate) const LONGEST_LEAD: usize = 112;

/// The bytes from the start of a piece up to and including the first byte of a trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lead {
    pub(crate) least: u8,
    /// The most if they are all ASCII, and the most in any case.
    pub(crate) most_in_ascii: u8,
    pub(crate) most: u8,
    /// Any number of these bytes may come before the least, as in `\b[a-z]+@example`.
    pub(crate) run: Option<ByteSet>,
}

impl Lead {
    /// For a trigger that begins with the byte before the piece.
    pub(super) const BEHIND: Self = Self { least: 0, most_in_ascii: 0, most: 0, run: None };

    /// The lead of a trigger that begins this many bytes later.
    pub(super) fn longer_by(self, bytes: usize) -> Self {
        let [least, most_in_ascii, most] =
            [self.least, self.most_in_ascii, self.most].map(|lead| lead + bytes as u8);
        Self { least, most_in_ascii, most, ..self }
    }

    /// Makes this lead allow all that another does, if one lead can.
    pub(super) fn absorb(&mut self, other: Self) -> bool {
        if self.run.is_none() && other.run.is_none() {
            self.least = self.least.min(other.least);
            self.most_in_ascii = self.most_in_ascii.max(other.most_in_ascii);
            self.most = self.most.max(other.most);
            return true;
        }
        *self == other
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Before {
    least: usize,
    most_in_ascii: usize,
    most: usize,
    follows_loop: bool,
}

/// The lead of a trigger at the first visit to each node. A node has none if a long run of almost any
/// bytes may come before it.
pub(super) fn of_nodes(piece: &Excerpt, classes: &Classes) -> Vec<Option<Lead>> {
    let nodes = || (0..piece.nodes() as u32).map(Node);
    let mut heads_loop = vec![false; piece.nodes()];
    for node in nodes() {
        let targets = piece.edges(node).iter().filter_map(|edge| edge.target());
        targets.filter(|&to| to <= node).for_each(|to| heads_loop[to.index()] = true);
    }

    let unreached = Before { least: LONGEST_LEAD, most_in_ascii: 0, most: 0, follows_loop: false };
    let mut before = vec![unreached; piece.nodes()];
    before[0].least = 0;
    for node in nodes() {
        let here = before[node.index()];
        for edge in piece.edges(node) {
            let Some(to) = edge.target().filter(|&to| to > node) else { continue };
            let class = edge.class().map(|class| &classes[class]);
            let (usual, longest) = class.map_or((0, 0), |class| (class.usual.len(), class.longest));
            let there = &mut before[to.index()];
            there.least = there.least.min(here.least + usual);
            there.most_in_ascii = there.most_in_ascii.max(here.most_in_ascii + usual);
            there.most = there.most.max(here.most + longest);
            there.follows_loop |= here.follows_loop || heads_loop[node.index()];
        }
    }

    let is_run = |before: &Before| before.follows_loop || before.most > LONGEST_LEAD;
    let runs = if before.iter().any(is_run) { bytes_before(piece, classes) } else { Vec::new() };
    let lead = |(node, before): (usize, &Before)| {
        let run = is_run(before).then(|| runs[node]);
        let bounds = [before.least, before.most_in_ascii, before.most];
        let [least, most_in_ascii, most] =
            bounds.map(|bytes| if run.is_some() { before.least } else { bytes } as u8 + 1);
        let is_open = run.is_some_and(|run| run.ascii_members() >= OPEN_CLASS);
        (!is_open).then_some(Lead { least, most_in_ascii, most, run })
    };
    before.iter().enumerate().map(lead).collect()
}

/// The bytes that can be read on the way to each node.
fn bytes_before(piece: &Excerpt, classes: &Classes) -> Vec<ByteSet> {
    let (mut sets, mut has_grown) = (vec![ByteSet::default(); piece.nodes()], true);
    while std::mem::take(&mut has_grown) {
        for node in (0..piece.nodes() as u32).map(Node) {
            for edge in piece.edges(node) {
                let Some(to) = edge.target() else { continue };
                let read = edge.class().map_or(ByteSet::default(), |on| classes[on].all_bytes);
                let all = sets[to.index()].union(&sets[node.index()]).union(&read);
                has_grown |= to <= node && all != sets[to.index()];
                sets[to.index()] = all;
            }
        }
    }
    sets
}
