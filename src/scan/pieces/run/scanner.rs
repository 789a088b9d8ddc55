//! One thread's means to scan with pieces. A scan leaves its cursor alone until it is committed.

use hashbrown::HashMap;

use super::buffers::Buffers;
use super::scan::{Allowance, MOST_MATCHES, Overloaded, Scan};
use crate::automaton::{ByteKind, Output, RuleId};
use crate::rules::Program;
use crate::scan::loops::Hit;
use crate::scan::pieces::cursor::{FIRST, HISTORY, OpenGaps, PiecesCursor, Span};
use crate::scan::pieces::set::Pieces;
use crate::scan::prefilter::{Found, LOOKAHEAD, PAGE, PrefilterBuffers};

/// Where matches are dense, less input is scanned at once, so that they fit their buffer.
const LONGEST_STRETCH: usize = 128 << 10;
const MOST_HALVINGS: u32 = 10;

#[derive(Default)]
pub(crate) struct Scanner {
    halvings: u32,
    /// The cursor's history, the chunk, and the prefilter's lookahead.
    padded: Vec<u8>,
    prefilter: PrefilterBuffers,
    found: Vec<Found>,
    buffers: Buffers,
    output: Output,
}

impl Scanner {
    /// Scans the input from `at`, to its end unless matches are dense. Returns the offset reached and
    /// the cost.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        set: (&Program, &Pieces),
        cursor: &PiecesCursor,
        (input, at): (&[u8], usize),
        allowance: Allowance,
    ) -> Result<(usize, usize), Overloaded> {
        loop {
            let end = input.len().min(at + (LONGEST_STRETCH >> self.halvings));
            match self.scan_to_end(set, cursor, (&input[..end], at), allowance) {
                Err(Overloaded { had_too_many_matches: true, .. })
                    if self.halvings < MOST_HALVINGS =>
                {
                    self.halvings += 2;
                }
                scanned => {
                    let is_sparse = self.buffers.matches.len() < MOST_MATCHES / 4;
                    self.halvings = self.halvings.saturating_sub(is_sparse.into());
                    return scanned.map(|cost| (end, cost));
                }
            }
        }
    }

    #[inline]
    fn scan_to_end(
        &mut self,
        (program, pieces): (&Program, &Pieces),
        cursor: &PiecesCursor,
        (input, at): (&[u8], usize),
        allowance: Allowance,
    ) -> Result<usize, Overloaded> {
        let Self { padded, prefilter, found, buffers, .. } = self;
        padded.clear();
        padded.extend_from_slice(&cursor.history);
        padded.extend_from_slice(&input[at..]);
        padded.extend_from_slice(&[0; LOOKAHEAD]);
        buffers.begin(pieces, cursor);
        let (text, now) = (&padded[..padded.len() - LOOKAHEAD], cursor.history.len());
        let mut scan =
            Scan { program, pieces, cursor, text, padded, buffers, now, cost: 0, allowance };
        scan.run(prefilter, found)?;
        let (cost, behind) = (scan.cost, cursor.behind(text, text.len()));
        if buffers.matches.len() > 0 {
            buffers.matches.make_hits(text.len(), (at as u32).wrapping_sub(now as u32));
        }
        self.find_output(program, behind);
        Ok(cost)
    }

    #[inline]
    fn find_output(&mut self, program: &Program, behind: ByteKind) {
        let Buffers { carried, walker, last_matches, .. } = &mut self.buffers;
        if !carried.is_empty() {
            program.normalize(carried);
            walker.fit(program);
            walker.matches(program, carried.iter().copied(), behind, last_matches);
        }
        if !last_matches.is_empty() || !self.output.is_silent() {
            self.output = Output::from_guarded(last_matches);
        }
    }

    /// Calls `visit` with each offset of a text at which a rule's first trigger may begin, and with
    /// whether that rule is anchored. Texts in which there is none hold no match. The text begins with
    /// a byte of padding.
    pub(crate) fn find_first_triggers(
        &mut self,
        pieces: &Pieces,
        text: &[u8],
        mut visit: impl FnMut(usize, bool),
    ) {
        let Self { padded, prefilter, found, .. } = self;
        padded.clear();
        padded.extend_from_slice(text);
        padded.extend_from_slice(&[0; LOOKAHEAD]);
        let layout = &pieces.layout;
        let both = [
            (&pieces.floating, &layout.floating, false),
            (&pieces.anchored, &layout.anchored, true),
        ];
        for start in (1..text.len()).step_by(PAGE) {
            for (finder, triggers, is_anchored) in both {
                found.clear();
                finder.find((padded, start..text.len().min(start + PAGE)), prefilter, found);
                let begins_rule = |one: &&Found| {
                    triggers.candidates.get(one.window()).iter().any(|to| to.gap.is_none())
                };
                found.iter().filter(begins_rule).for_each(|one| visit(one.offset(), is_anchored));
            }
        }
    }

    /// The hits of the last scan, in order.
    #[inline]
    pub(crate) fn hits(&self) -> &[Hit] {
        self.buffers.matches.hits()
    }

    #[inline]
    pub(crate) fn rules_of(&self, hit: Hit) -> &[RuleId] {
        self.buffers.matches.rules_of(hit)
    }

    /// What is reported at the end of the last scan.
    #[inline]
    pub(crate) fn output(&self) -> &Output {
        &self.output
    }

    /// Moves the cursor of the last scan to its end.
    pub(crate) fn commit(&mut self, cursor: &mut PiecesCursor) {
        let (text, buffers) = (&self.padded[..self.padded.len() - LOOKAHEAD], &mut self.buffers);
        let dropped = text.len().saturating_sub(FIRST + HISTORY);
        let (shift, kept) = (dropped as u32, (dropped + FIRST) as u32);
        cursor.history.clear();
        cursor.history.extend_from_slice(&text[dropped..]);
        cursor.is_at_edge &= dropped == 0;
        cursor.items.clone_from(&buffers.carried);
        cursor.under_way.clear();
        cursor.under_way.extend(buffers.under_way.iter().map(|&(start, id)| (start - shift, id)));
        let shifted = |span: Span| Span {
            first: span.first.saturating_sub(shift),
            last: span.last - shift,
            ..span
        };
        cursor.spans.clear();
        cursor.spans.extend(buffers.spans.all().filter(|span| span.last >= kept).map(shifted));

        cursor.open.iter_mut().zip(&buffers.open_until).for_each(|(open, &last)| open.last = last);
        for &Span { gap, first, last } in &buffers.still_open {
            let (class, open) = (cursor.gaps.gap(gap).class, &mut cursor.open);
            let at =
                open.iter().take_while(|open| (open.class, open.last) != (class, last)).count();
            open.extend((at == open.len()).then(|| OpenGaps {
                class,
                last,
                opened: HashMap::new(),
            }));
            open[at].opened.entry(gap).or_insert(cursor.dropped + u64::from(first));
        }
        cursor.open.retain(|open| open.last >= kept);
        cursor.open.iter_mut().for_each(|open| open.last -= shift);
        cursor.dropped += dropped as u64;
    }
}
