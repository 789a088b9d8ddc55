//! Where a stream is among pieces.
//!
//! A trigger may come well after the start of its piece, so a stream keeps its last bytes, and where its
//! gaps were open among them. A piece that is under way is kept as the offset where it began, and is run
//! again from there. Only what began before the history is kept as items of the NFA.

use std::sync::Arc;

use hashbrown::HashMap;

use super::set::{ClassId, GapId, GapMap, PieceId, Pieces};
use crate::automaton::ByteKind;
use crate::cut::{LONGEST_LEAD, WINDOW};
use crate::rules::Item;
use crate::scan::lazy::Lazy;

/// Enough for the longest lead, a window that it is lengthened by, and one that is incomplete.
pub(super) const HISTORY: usize = LONGEST_LEAD + 2 * WINDOW;
/// The first offset at which a piece can begin. Offset 0 is padding for the prefilter, and the byte at
/// offset 1 only tells what lies behind.
pub(super) const FIRST: usize = 2;

pub(super) fn is_inside_character(text: &[u8], at: usize) -> bool {
    text.get(at).is_some_and(|&byte| ByteKind::of(byte) == ByteKind::Continuation)
}

/// The offsets from `first` to `last`, at which a gap is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) gap: GapId,
    pub(super) first: u32,
    pub(super) last: u32,
}

impl Span {
    /// Whether the next piece may begin at this offset. It may not inside a character of the gap.
    #[inline]
    pub(super) fn allows(&self, gaps: &GapMap, text: &[u8], at: usize) -> bool {
        (self.first as usize..=self.last as usize).contains(&at)
            && (at == self.last as usize
                || !is_inside_character(text, at)
                || !gaps.gap(self.gap).is_multibyte)
    }
}

/// Unbounded gaps of one class that all close at the same byte. Keeping them open takes one search for
/// that byte, however many they are.
#[derive(Clone, Debug)]
pub(super) struct OpenGaps {
    pub(super) class: ClassId,
    /// The last offset at which they are known to be open.
    pub(super) last: u32,
    /// Where each opened, with [`PiecesCursor::dropped`] added.
    pub(super) opened: HashMap<GapId, u64>,
}

#[derive(Clone, Debug)]
pub(crate) struct PiecesCursor {
    pub(super) gaps: Arc<GapMap>,
    /// The last bytes, from offset 0. It is never shorter than [`FIRST`].
    pub(super) history: Vec<u8>,
    /// The bytes that have left the history.
    pub(super) dropped: u64,
    /// The stream starts at offset [`FIRST`].
    pub(super) is_at_edge: bool,
    /// The pieces under way, and where they began.
    pub(super) under_way: Vec<(u32, PieceId)>,
    pub(super) items: Vec<Item>,
    pub(super) spans: Vec<Span>,
    pub(super) open: Vec<OpenGaps>,
}

impl PiecesCursor {
    /// Takes over from a subset, whose items account for every match that has begun.
    pub(crate) fn new(pieces: &Pieces, items: &[Item], behind: ByteKind) -> Self {
        let (history, under_way, spans, open) = Default::default();
        let gaps = pieces.gaps.clone();
        let mut cursor = Self {
            gaps,
            history,
            dropped: 0,
            is_at_edge: false,
            under_way,
            items: Vec::new(),
            spans,
            open,
        };
        cursor.restart(behind);
        cursor.items.extend(items);
        cursor
    }

    /// Forgets all but the kind of the last byte, and keeps its buffers.
    #[inline]
    pub(crate) fn restart(&mut self, behind: ByteKind) {
        let sample = match behind {
            ByteKind::Edge | ByteKind::LineFeed => b'\n',
            ByteKind::Return => b'\r',
            ByteKind::Word => b'a',
            ByteKind::Continuation => 0x80,
            ByteKind::Other => b' ',
        };
        self.history.clear();
        self.history.extend([0, sample]);
        (self.dropped, self.is_at_edge) = (0, behind == ByteKind::Edge);
        self.under_way.clear();
        self.items.clear();
        self.spans.clear();
        self.open.clear();
    }

    /// The kind of the byte before an offset, in the history or in a text that continues it.
    #[inline]
    pub(super) fn behind(&self, text: &[u8], at: usize) -> ByteKind {
        if at == FIRST && self.is_at_edge { ByteKind::Edge } else { ByteKind::of(text[at - 1]) }
    }

    /// The span of a gap that was opened at this place, if it is open up to `last`.
    #[inline]
    pub(super) fn span(&self, (&gap, &opened): (&GapId, &u64), last: u32) -> Span {
        Span { gap, first: opened.saturating_sub(self.dropped) as u32, last }
    }

    /// The subset that the lazy DFA would be in, and the items that were stepped to find it.
    ///
    /// The NFA reads the history again, and so finds whatever began there, whether or not its trigger
    /// has come. No table is needed.
    pub(crate) fn to_subset(&self, lazy: &mut Lazy) -> (Vec<Item>, usize) {
        let open = self
            .open
            .iter()
            .flat_map(|open| open.opened.iter().map(|opened| self.span(opened, open.last)));
        let spans = Vec::from_iter(self.spans.iter().copied().chain(open));
        let behind = lazy.rules().inputs.behind(self.behind(&self.history, FIRST));
        let (mut subset, mut entering, mut steps) = (vec![Item::behind(behind)], Vec::new(), 0);
        for at in FIRST..=self.history.len() {
            let open = spans.iter().filter(|span| span.allows(&self.gaps, &self.history, at));
            entering.clear();
            entering.extend(open.flat_map(|span| self.gaps.nodes(span.gap, 0)).map(Item::at));
            entering.append(&mut subset);
            steps += entering.len();
            if let Some(&byte) = self.history.get(at) {
                lazy.subset_after(&entering, byte, &mut subset);
            }
        }
        let (mut items, behind) = (self.items.clone(), entering.pop());
        self.gaps.add_members(&mut items);
        items.append(&mut entering);
        lazy.rules().program.normalize(&mut items);
        items.extend(behind);
        (items, steps)
    }
}
