//! What a scan works in, and what it leaves behind. They serve any set of pieces.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::matches::Matches;
use super::reach::Stretch;
use super::spans::Spans;
use super::visits::Visits;
use crate::automaton::RuleId;
use crate::rules::{Item, Walker};
use crate::scan::pieces::cursor::{PiecesCursor, Span};
use crate::scan::pieces::set::{GapId, PieceId, Pieces};

/// A gap that opens at an offset, and the characters that it has to go if it is bounded. These sort by
/// offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Opening {
    pub(super) at: u32,
    pub(super) gap: GapId,
    pub(super) to_go: u32,
}

impl Ord for Opening {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.at.cmp(&other.at)
    }
}

impl PartialOrd for Opening {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
pub(super) struct Buffers {
    pub(super) openings: BinaryHeap<Reverse<Opening>>,
    pub(super) spans: Spans,
    /// By class of gaps.
    pub(super) stretches: Vec<Stretch>,
    /// For each of the cursor's sets of open gaps, the last offset at which they are open, and the
    /// greatest of those.
    pub(super) open_until: Vec<u32>,
    pub(super) any_open_until: usize,
    pub(super) visits: Visits,
    pub(super) walker: Walker,
    pub(super) walking: Vec<Item>,
    pub(super) walked: Vec<Item>,

    pub(super) matches: Matches,
    /// The rules that match at the end of the chunk, each with the kinds of next byte that it allows.
    pub(super) last_matches: Vec<(RuleId, u8)>,
    /// What goes on after the chunk: pieces with their starts, items, and unbounded gaps.
    pub(super) under_way: Vec<(u32, PieceId)>,
    pub(super) carried: Vec<Item>,
    pub(super) still_open: Vec<Span>,
}

impl Buffers {
    #[inline]
    pub(super) fn begin(&mut self, pieces: &Pieces, cursor: &PiecesCursor) {
        self.openings.clear();
        self.spans.reset(pieces.gaps.len(), &cursor.spans);
        self.stretches.clear();
        self.stretches.resize(pieces.classes.len(), Stretch::NONE);
        self.open_until.clear();
        self.any_open_until = 0;
        self.visits.forget();
        self.walking.clear();
        self.walked.clear();
        self.matches.clear();
        self.last_matches.clear();
        self.under_way.clear();
        self.carried.clear();
        self.still_open.clear();
    }
}
