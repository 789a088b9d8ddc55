//! The order of a scan: what was under way, then the triggers page by page, then what is left over.

use std::ops::Range;

use super::scan::{Scan, Scanned, cost};
use crate::cut::{ByteSet, WINDOW};
use crate::scan::pieces::cursor::{FIRST, HISTORY};
use crate::scan::pieces::set::{GapId, PieceId, Triggers};
use crate::scan::prefilter::{Found, PAGE, PrefilterBuffers};

impl Scan<'_> {
    pub(super) fn run(
        &mut self,
        prefilter: &mut PrefilterBuffers,
        found: &mut Vec<Found>,
    ) -> Scanned {
        let Self { pieces, cursor, text, padded, .. } = *self;
        let (layout, chunk_start) = (&pieces.layout, cursor.history.len());
        self.extend_open_gaps();
        if !cursor.items.is_empty() {
            self.buffers.walking.extend(&cursor.items);
            self.walk(chunk_start, true)?;
        }
        cursor.under_way.iter().try_for_each(|&(start, id)| self.try_piece(id, start as usize))?;

        // A window that was incomplete at the end of the last chunk begins no earlier than this.
        let first = chunk_start.saturating_sub(WINDOW - 1).max(1);
        if cursor.is_at_edge && !layout.anchored.windows.is_empty() {
            found.clear();
            let page = first..text.len().min(FIRST + pieces.anchored_reach).max(first);
            self.cost += pieces.anchored.find((padded, page), prefilter, found);
            found.iter().try_for_each(|&one| self.try_at_edge(one))?;
        }
        for start in (first..text.len()).step_by(PAGE) {
            found.clear();
            let page = start..text.len().min(start + PAGE);
            self.cost += cost::MARK * pieces.floating.find((padded, page), prefilter, found);
            // Without gaps, the order within a page does not matter.
            match pieces.gaps.len() {
                0 => self.now = self.now.max(start),
                _ => found.sort(),
            }
            found.iter().try_for_each(|&one| self.try_candidates(&layout.floating, one))?;
        }
        self.open_before(text.len())?;
        self.now = text.len();
        self.leave_history()?;
        self.open_before(usize::MAX)
    }

    /// Tries the anchored pieces that have this window at its offset.
    #[inline]
    fn try_at_edge(&mut self, found: Found) -> Scanned {
        let lead = (found.offset() + 1).wrapping_sub(FIRST);
        for one in self.pieces.layout.anchored.candidates.get(found.window()) {
            if (one.least.into()..=one.most.into()).contains(&lead) {
                self.try_piece(one.piece, FIRST)?;
            }
        }
        Ok(())
    }

    /// Tries the pieces that have this window, at each offset where they may have begun.
    #[inline]
    fn try_candidates(&mut self, triggers: &Triggers, found: Found) -> Scanned {
        let (text, end) = (self.text, found.offset() + 1);
        if self.pieces.gaps.len() > 0 {
            self.open_before(end)?;
            self.now = self.now.max(end);
        }
        let before = |lead: u8| end.saturating_sub(lead.into());
        let candidates = triggers.candidates.get(found.window());
        self.cost += cost::TRY + candidates.len();
        for one in candidates {
            let first = match one.run {
                Some(run) => {
                    start_of_run(&self.pieces.layout.runs[run as usize], &text[..before(one.least)])
                }
                None if one.most == one.most_in_ascii => before(one.most),
                None if text[before(one.most)..end].is_ascii() => before(one.most_in_ascii),
                None => before(one.most),
            };
            let first = first.max(FIRST);
            if one.gap.is_none_or(|gap| self.may_be_open(gap, first)) {
                self.try_at_each((one.piece, one.gap), first..before(one.least) + 1)?;
            }
        }
        self.check_cost()
    }

    #[inline]
    fn try_at_each(
        &mut self,
        (piece, gap): (PieceId, Option<GapId>),
        starts: Range<usize>,
    ) -> Scanned {
        for start in self.buffers.visits.untried(piece, starts) {
            if gap.is_none_or(|gap| self.is_open(gap, start)) {
                self.try_piece(piece, start)?;
            }
        }
        Ok(())
    }

    /// The next scan cannot look back beyond the history. So a piece whose trigger may yet follow a run
    /// that began before that is tried now, and whatever began there goes on in the NFA.
    fn leave_history(&mut self) -> Scanned {
        let Self { pieces, text, .. } = *self;
        let kept = text.len().saturating_sub(HISTORY);
        if kept > FIRST {
            for (index, bytes) in pieces.layout.runs.iter().enumerate() {
                let first = start_of_run(bytes, &text[..text.len() - WINDOW]).max(FIRST);
                for &piece in pieces.layout.after_run.get(index).iter().take_while(|_| first < kept)
                {
                    self.try_at_each(piece, first..kept)?;
                }
            }
        }
        let mut under_way = std::mem::take(&mut self.buffers.under_way);
        under_way.sort_unstable();
        under_way.dedup();
        let old = under_way.partition_point(|piece| (piece.0 as usize) < kept);
        let walked =
            under_way.drain(..old).try_for_each(|(start, id)| self.walk_piece(id, start as usize));
        self.buffers.under_way = under_way;
        walked
    }
}

/// Where the run of some bytes at the end of a text begins.
#[inline]
fn start_of_run(bytes: &ByteSet, text: &[u8]) -> usize {
    text.iter().rposition(|&byte| !bytes.contains(byte)).map_or(0, |other| other + 1)
}
