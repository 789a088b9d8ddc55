//! The arrays of a set of pieces. They refer to one another by index, and are saved as they are.

use serde::{Deserialize, Serialize};

use super::gaps::{Gap, GapId};
use super::tail::Tail;
use crate::automaton::{Lists, RuleId, stored_rule};
use crate::cut::{ByteSet, CharacterMap, Window};
use crate::rules::{Decoder, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct PieceId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct TailId(pub(super) u32);

impl PieceId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl TailId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Equivalent pieces after the same gap are one, whatever rules they come from.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Piece {
    /// The place of its head's first word, and the letters of the head.
    pub(crate) head: u32,
    pub(crate) head_len: u32,
    pub(crate) tail: TailId,
    /// A bit for each kind of byte that may lie before it.
    pub(crate) behind: u8,
}

/// Eight letters of a head. A text has them if it equals `value` once the bits of `ignored` are set.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct HeadWord {
    pub(crate) value: [u8; 8],
    pub(crate) ignored: [u8; 8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Action {
    Report(#[serde(with = "stored_rule")] RuleId),
    /// If the gap is bounded, it has this many characters to go.
    Open(GapId, u32),
}

/// A piece to try when a window is found, with the [lead](crate::cut::Lead) of that trigger.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub(crate) piece: PieceId,
    /// The gap before it. Most candidates fail on that, and so need not load their piece.
    pub(crate) gap: Option<GapId>,
    pub(crate) least: u8,
    pub(crate) most_in_ascii: u8,
    pub(crate) most: u8,
    /// Its place among the runs.
    pub(crate) run: Option<u32>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Triggers {
    pub(crate) windows: Vec<Window>,
    /// By window.
    pub(crate) candidates: Lists<Candidate>,
}

/// What the tails of a set add up to.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct PieceCounts {
    pub(crate) pieces: usize,
    pub(crate) tables: usize,
    pub(crate) states_before: usize,
    pub(crate) states: usize,
    pub(crate) table_bytes: usize,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) heads: Vec<HeadWord>,
    pub(crate) tails: Vec<Tail>,
    pub(crate) character_maps: Vec<CharacterMap>,
    /// By piece: what it does when it ends, and where it begins in the NFA.
    pub(crate) actions: Lists<Action>,
    pub(crate) entries: Lists<Node>,

    pub(super) gaps: Vec<Gap>,
    /// By gap: the last node of each member, and the pieces that are tried wherever it is open.
    pub(super) gap_exits: Lists<Node>,
    pub(crate) untriggered: Lists<PieceId>,
    pub(crate) gap_classes: Vec<Decoder>,

    pub(super) sets: Vec<ByteSet>,
    pub(crate) floating: Triggers,
    /// Those of the pieces that can begin only at the start of a stream.
    pub(crate) anchored: Triggers,
    /// The bytes of the runs that come before triggers, and for each the pieces that may begin with it.
    pub(crate) runs: Vec<ByteSet>,
    pub(crate) after_run: Lists<(PieceId, Option<GapId>)>,
    pub(crate) counts: PieceCounts,
}

impl Layout {
    pub(crate) fn bytes(&self) -> usize {
        let triggers = |of: &Triggers| size_of_val(&*of.windows) + of.candidates.bytes();
        size_of_val(&*self.pieces)
            + self.counts.table_bytes
            + self.actions.bytes()
            + self.entries.bytes()
            + size_of_val(&*self.gaps)
            + self.gap_exits.bytes()
            + self.untriggered.bytes()
            + size_of_val(&*self.sets)
            + triggers(&self.floating)
            + triggers(&self.anchored)
            + size_of_val(&*self.runs)
            + self.after_run.bytes()
    }

    /// The heads and the tails.
    pub(super) fn table_bytes(&self) -> usize {
        let maps: usize = self.character_maps.iter().map(CharacterMap::bytes).sum();
        size_of_val(&*self.heads) + maps + self.tails.iter().map(Tail::bytes).sum::<usize>()
    }
}
