//! One input, fed in segments, with the matches that the engines report.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::cursor::{Cursor, State};
use super::feed::{Ending, feed};
use super::sink::Sink;
use crate::automaton::{ByteKind, RuleId};
use crate::live::shard::Published;
use crate::sync::fork;

/// A chunk is scanned in segments of about this many bytes at most, each with the newest plan.
const LONGEST_SEGMENT: u32 = 64 << 10;
/// The engines run ahead of the callback, and a stop wastes that work. So after a stop the segments are
/// about as long as the way to it was, and then double.
const SHORTEST_SEGMENT: u32 = 16;
/// The most bytes that can follow a match and leave it undecided. No segment ends so near the end of its
/// chunk, so a match is reported with its own segment if the chunk allows that.
pub(super) const UNDECIDED_BYTES: usize = 3;

/// A rule and the offset where it ends. Matches are ordered by end and then by rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    pub(super) end: u64,
    pub(super) rule: RuleId,
}

impl Match {
    /// The number of bytes from the start of the stream to the end of the match.
    #[inline]
    pub fn end(&self) -> u64 {
        self.end
    }

    /// The rule. It is `None` in any-match mode, and for a DFA's plain final states.
    #[inline]
    pub fn rule(&self) -> Option<RuleId> {
        (self.rule != RuleId::ANY).then_some(self.rule)
    }
}

/// Takes the matches of a segment.
pub(super) trait Listener<B> {
    fn hear(&mut self, hit: Match) -> ControlFlow<B>;

    /// The last chance to break before the stream moves to the end of the segment.
    #[inline]
    fn segment_ends(&mut self) -> ControlFlow<B> {
        Continue(())
    }
}

impl<B, F: FnMut(Match) -> ControlFlow<B>> Listener<B> for F {
    #[inline]
    fn hear(&mut self, hit: Match) -> ControlFlow<B> {
        self(hit)
    }
}

/// Turns the offsets of a segment into those of the stream, and drops what has been reported.
struct Reporter<'a, L> {
    start: u64,
    reported: Option<RuleId>,
    listener: &'a mut L,
}

impl<B, L: Listener<B>> Sink<B> for Reporter<'_, L> {
    #[inline(always)]
    fn report(&mut self, offset: usize, rule: RuleId) -> ControlFlow<B> {
        if offset == 0 && Some(rule) <= self.reported {
            return Continue(());
        }
        self.listener.hear(Match { end: self.start + offset as u64, rule })
    }

    #[inline]
    fn finish(&mut self) -> ControlFlow<B> {
        self.listener.segment_ends()
    }
}

/// [`Stream`](super::Stream) documents its methods.
#[derive(Clone)]
pub(super) struct RawStream {
    published: Arc<Published>,
    cursor: Cursor,
    offset: u64,
    /// Of the matches that end at `offset`, those up to this rule have been reported.
    /// [`RuleId::ANY`] is the greatest rule, so it stands for all of them.
    reported: Option<RuleId>,
    segment_len: u32,
}

impl RawStream {
    pub(crate) fn new(published: Arc<Published>) -> Self {
        let cursor = Cursor::new();
        Self { published, cursor, offset: 0, reported: None, segment_len: LONGEST_SEGMENT }
    }

    #[inline]
    pub(super) fn try_feed<B>(
        &mut self,
        mut chunk: &[u8],
        mut on_match: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut listener = |hit| on_match(hit).map_break(|value| (hit, value));
        loop {
            let segment = self.next_segment(&mut chunk);
            if let Break((hit, value)) = self.scan(segment, &mut listener) {
                // The engines have run past the match, so the bytes up to it are scanned again.
                let consumed = self.stop_after(hit.end, segment);
                let Continue(()) =
                    self.scan_to::<Infallible>(consumed, Ending::Withheld, &mut |_| Continue(()));
                self.reported = Some(hit.rule);
                return Break(value);
            } else if chunk.is_empty() {
                return Continue(());
            }
        }
    }

    #[inline]
    pub(super) fn next_segment<'a>(&mut self, chunk: &mut &'a [u8]) -> &'a [u8] {
        let len = self.segment_len as usize;
        if self.segment_len < LONGEST_SEGMENT {
            self.segment_len = LONGEST_SEGMENT.min(2 * self.segment_len);
        }
        let segment;
        (segment, *chunk) =
            chunk.split_at(if chunk.len() > len + UNDECIDED_BYTES { len } else { chunk.len() });
        segment
    }

    /// The part of a segment up to an offset at which the listener broke.
    #[cold]
    pub(super) fn stop_after<'a>(&mut self, end: u64, segment: &'a [u8]) -> &'a [u8] {
        let consumed = end.saturating_sub(self.offset) as u32;
        self.segment_len = (2 * consumed).clamp(SHORTEST_SEGMENT, LONGEST_SEGMENT);
        &segment[..consumed as usize]
    }

    /// Reports the matches that were waiting for the end of the input. The stream stays as it is.
    #[inline]
    pub(super) fn report_last(&mut self, mut on_match: impl FnMut(Match)) {
        let reported = self.reported;
        if reported != Some(RuleId::ANY) && !self.is_between_lines(&[]) {
            let Continue(()) = self.scan_to::<Infallible>(&[], Ending::Final, &mut |hit| {
                on_match(hit);
                Continue(())
            });
            self.reported = reported;
        }
    }

    /// Forgets the input so far, and any match that was waiting.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.cursor.reset();
        (self.offset, self.reported) = (0, None);
    }

    /// The bytes consumed so far.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// The state that the input has led to, for queries.
    pub(super) fn state(&self) -> State {
        State::new(&self.published, self.cursor.clone())
    }

    /// Whether lines are being matched and none is open after this segment. A line begins only with
    /// its first byte, so nothing may be reported for it before that.
    #[inline]
    fn is_between_lines(&self, segment: &[u8]) -> bool {
        let behind = || segment.last().map_or(self.cursor.behind, |&last| ByteKind::of(last));
        self.published.lines && matches!(behind(), ByteKind::LineFeed | ByteKind::Edge)
    }

    /// Moves the stream to the end of the segment, unless the listener breaks or panics.
    #[inline]
    pub(super) fn scan<B>(
        &mut self,
        segment: &[u8],
        listener: &mut impl Listener<B>,
    ) -> ControlFlow<B> {
        let ending = if self.is_between_lines(segment) { Ending::Withheld } else { Ending::Open };
        self.scan_to(segment, ending, listener)
    }

    #[inline]
    fn scan_to<B>(
        &mut self,
        segment: &[u8],
        ending: Ending,
        listener: &mut impl Listener<B>,
    ) -> ControlFlow<B> {
        fork::resume_if_forked();
        let mut sink = Reporter { start: self.offset, reported: self.reported, listener };
        let plan = self.published.plan.load();
        if feed(&plan, &mut self.cursor, (segment, ending), &mut sink)? {
            self.reported = Some(RuleId::ANY);
        } else if !segment.is_empty() {
            self.reported = None;
        }
        self.offset += segment.len() as u64;
        Continue(())
    }
}
