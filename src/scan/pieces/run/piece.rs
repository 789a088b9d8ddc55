//! Trying one piece at one offset.

use super::scan::{Scan, Scanned, cost};
use crate::automaton::ByteKind;
use crate::scan::pieces::set::{Action, Ending, PieceId, Step, Tail};

/// A run looks for an earlier one in the same state at the next multiple of this, then of twice this,
/// and so on. That keeps a piece like `a\w+` from reading a long word once for each of its letters.
const FIRST_STRIDE: usize = 16;

impl Scan<'_> {
    #[inline]
    pub(super) fn try_piece(&mut self, id: PieceId, start: usize) -> Scanned {
        let Self { pieces, cursor, text, padded, .. } = *self;
        let piece = &pieces.layout.pieces[id.index()];
        self.cost += cost::TRY;
        if piece.behind >> cursor.behind(text, start) as u8 & 1 == 0 {
            return Ok(());
        }
        let end = start + piece.head_len as usize;
        let words = &pieces.layout.heads[piece.head as usize..];
        for (word, at) in words.iter().zip((start..end.min(text.len())).step_by(8)) {
            let bytes = u64::from_le_bytes(*padded[at..].first_chunk().expect("padding follows"));
            let wrong = (bytes | u64::from_le_bytes(word.ignored)) ^ u64::from_le_bytes(word.value);
            if wrong != 0 && at + (wrong.trailing_zeros() as usize) / 8 < text.len() {
                return Ok(());
            }
        }
        if end > text.len() {
            self.buffers.under_way.push((start as u32, id));
            return Ok(());
        }
        let tail = &pieces.layout.tails[piece.tail.index()];
        let mut at = end;
        let scanned = self.run_tail((id, start), tail, &mut at);
        self.cost += cost::STEP * (at - end);
        scanned.and_then(|()| self.check_cost())
    }

    #[inline(always)]
    fn run_tail(&mut self, (id, start): (PieceId, usize), tail: &Tail, at: &mut usize) -> Scanned {
        let (text, maps) = (self.text, &*self.pieces.layout.character_maps);
        let (mut state, mut stride) = (tail.start(self.cursor.behind(text, *at)), FIRST_STRIDE);
        loop {
            let stop = text.len().min((*at | (stride - 1)) + 1);
            while *at < stop {
                if state.may_end() && !self.end_before(id, tail.ending(state), *at) {
                    return self.walk_piece(id, start);
                }
                match tail.step(state, &text[*at..], maps) {
                    Step::To(next, len) => (state, *at) = (next, *at + len),
                    Step::Dead => return Ok(()),
                    Step::CutShort => {
                        self.buffers.under_way.push((start as u32, id));
                        return Ok(());
                    }
                }
            }
            if tail.is_exact && self.buffers.visits.repeats(id, state.state(), *at) {
                return Ok(());
            } else if *at == text.len() {
                return self.stop_at_end((id, start), tail.ending(state));
            }
            stride *= 2;
        }
    }

    /// Does what the piece does if it ends before the byte at `at`. Fails if the state is undecided.
    #[inline(always)]
    fn end_before(&mut self, id: PieceId, ending: Ending, at: usize) -> bool {
        if ending.0 >> ByteKind::of(self.text[at]) as u8 & 1 == 1 {
            self.pieces.layout.actions.get(id.index()).iter().for_each(|&one| self.act(one, at));
        }
        ending != Ending::UNDECIDED
    }

    /// The piece is still under way, and does its actions here when it is run again.
    #[inline(never)]
    fn stop_at_end(&mut self, (id, start): (PieceId, usize), ending: Ending) -> Scanned {
        if ending == Ending::UNDECIDED {
            return self.walk_piece(id, start);
        }
        for action in self.pieces.layout.actions.get(id.index()).iter().filter(|_| ending.0 != 0) {
            if let Action::Report(rule) = *action {
                self.buffers.last_matches.push((rule, ending.0));
            }
        }
        self.buffers.under_way.push((start as u32, id));
        Ok(())
    }
}
