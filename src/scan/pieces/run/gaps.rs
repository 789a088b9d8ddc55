//! Opening gaps, and asking where they are open.

use std::cmp::Reverse;

use super::buffers::Opening;
use super::reach::Reach;
use super::scan::{Scan, Scanned, cost};
use crate::rules::{Decoder, Item};
use crate::scan::pieces::cursor::{Span, is_inside_character};
use crate::scan::pieces::set::{ClassId, GapId};

impl Scan<'_> {
    #[inline]
    fn reach(&mut self, class: ClassId, start: usize, most: Option<usize>) -> Reach {
        let last = (&mut self.buffers.stretches[class.index()], &mut self.cost);
        self.pieces.classes[class.index()].reach((self.program, self.text), (start, most), last)
    }

    /// Finds where the gaps that were open before this chunk close.
    pub(super) fn extend_open_gaps(&mut self) {
        for open in &self.cursor.open {
            let end = self.reach(open.class, open.last as usize, None).end;
            self.buffers.open_until.push(end as u32);
            self.buffers.any_open_until = self.buffers.any_open_until.max(end);
        }
    }

    /// Whether a gap may be open at this offset or a later one. Most triggers after a gap fail here.
    #[inline]
    pub(super) fn may_be_open(&self, gap: GapId, at: usize) -> bool {
        self.buffers.spans.farthest(gap).max(self.buffers.any_open_until) >= at
    }

    #[inline]
    pub(super) fn is_open(&self, gap: GapId, at: usize) -> bool {
        let allows = |span: Span| span.allows(&self.pieces.gaps, self.text, at);
        let earlier = self.cursor.open.iter().zip(&self.buffers.open_until);
        self.buffers.spans.reaching(gap, at).any(allows)
            || earlier.filter(|(_, last)| at <= **last as usize).any(|(open, &last)| {
                open.opened.get_key_value(&gap).is_some_and(|at| allows(self.cursor.span(at, last)))
            })
    }

    /// Whether opening a gap here would change nothing.
    #[inline]
    pub(super) fn is_open_already(&self, id: GapId, at: usize) -> bool {
        let gap = self.pieces.gaps.gap(id);
        self.buffers.spans.farthest(id) > at
            && gap.bound == 0
            && !(gap.is_multibyte && is_inside_character(self.text, at))
    }

    /// Opens the gaps that wait at offsets before `end`.
    #[inline]
    pub(super) fn open_before(&mut self, end: usize) -> Scanned {
        while let Some(&Reverse(next)) = self.buffers.openings.peek()
            && (next.at as usize) < end
        {
            self.buffers.openings.pop();
            self.open(next)?;
        }
        Ok(())
    }

    /// Records how far a gap reaches, and tries there the pieces after it that have no triggers.
    #[inline(never)]
    fn open(&mut self, Opening { at, gap: id, to_go }: Opening) -> Scanned {
        let Self { pieces, text, .. } = *self;
        let (gap, start) = (pieces.gaps.gap(id), at as usize);
        self.now = self.now.max(start);
        self.cost += cost::OPENING;
        if self.is_open_already(id, start) {
            return self.check_cost();
        }
        // Only a rule that mixes bytes and characters opens a gap inside a character.
        let is_inside = gap.is_multibyte && is_inside_character(text, start);
        let most = (gap.bound > 0).then_some(to_go as usize);
        let Reach { end, characters, rest } = self.reach(gap.class, start, most);
        let span = Span { gap: id, first: at, last: end as u32 };
        self.buffers.spans.add(span, !is_inside);

        let untriggered = pieces.layout.untriggered.get(id.index());
        if rest != Decoder::FAIL && gap.bound == 0 && untriggered.is_empty() {
            self.buffers.still_open.push(span);
        } else if rest != Decoder::FAIL {
            let left = (to_go - characters as u32).saturating_sub((rest != Decoder::DONE).into());
            let first_member = pieces.gaps.nodes(id, left).take(1);
            self.buffers.carried.extend(first_member.map(|node| Item::new(rest, node)));
        }
        if !untriggered.is_empty() {
            let starts =
                if is_inside { start..start + 1 } else { self.buffers.spans.take_untried(span) };
            // A piece after a gap reads a byte, so what it opens lies after this offset.
            self.now += 1;
            let (first_bytes, starts) =
                (pieces.first_bytes(id), starts.start..starts.end.min(text.len()));
            self.cost += starts.len();
            for start in starts.filter(|&at| first_bytes.contains(text[at])) {
                if span.allows(&pieces.gaps, text, start) {
                    untriggered.iter().try_for_each(|&piece| self.try_piece(piece, start))?;
                }
            }
            self.now -= 1;
        }
        self.check_cost()
    }
}
