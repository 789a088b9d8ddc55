//! A stream whose rules have [variants](Variant), so that the engines only propose its matches.
//!
//! The proposals wait in a queue. Those that end at one offset leave it together, as soon as the
//! bytes after that offset decide all of them, which takes at most four bytes.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use hashbrown::HashMap;

use super::raw::{Listener, RawStream, UNDECIDED_BYTES as TAIL};
use super::{Match, State};
use crate::automaton::RuleId;
use crate::rules::{Neighbors, RuleSet, Variant};

type OnMatch<'a> = &'a mut dyn FnMut(Match) -> ControlFlow<()>;

#[derive(Clone)]
pub(super) struct FilteredStream {
    raw: RawStream,
    filter: Filter,
    queue: Queue,
    /// The last bytes that `raw` has read.
    tail: [u8; TAIL],
}

#[derive(Clone)]
struct Filter {
    variants: Arc<[Variant]>,
    hides_rules: bool,
    lines: bool,
    /// For the numbers that match once in a text, the end of that match.
    single_matches: HashMap<u32, u64>,
}

/// The filter at work on one segment. If `on_match` breaks, so does this, with the end of that match.
struct Filtering<'a> {
    filter: &'a mut Filter,
    /// A copy, so that the stream is still valid if `on_match` breaks or panics.
    queue: Queue,
    window: Window<'a>,
    on_match: OnMatch<'a>,
}

#[derive(Clone, Default)]
struct Queue {
    waiting: Vec<Match>,
    /// The end and number of the last match that was reported.
    reported: Option<(u64, u32)>,
    /// Where the current text starts, which with lines is after the last line feed seen.
    text_start: u64,
    /// The input has been searched for line feeds up to here.
    searched: u64,
}

/// The bytes that one call has.
#[derive(Clone, Copy)]
struct Window<'a> {
    tail: [u8; TAIL],
    /// The offset of the chunk, which follows the tail.
    start: u64,
    chunk: &'a [u8],
    is_last: bool,
}

impl Window<'_> {
    /// The kinds of neighbour that can follow an offset, for all that is known.
    fn ahead(&self, offset: u64) -> Neighbors {
        let Some(back) = self.start.checked_sub(offset).filter(|&back| back > 0) else {
            return Neighbors::starting(
                &self.chunk[(offset - self.start) as usize..],
                self.is_last,
            );
        };
        let bytes = self.tail[TAIL - back as usize..].iter().chain(self.chunk).take(TAIL + 1);
        Neighbors::starting(&bytes.copied().collect::<Vec<_>>(), self.is_last)
    }
}

impl Queue {
    /// Brings `text_start` up to the line that holds this offset.
    fn find_line(&mut self, window: Window<'_>, offset: u64) {
        if offset > self.searched {
            let [from, to] = [self.searched, offset].map(|at| (at - window.start) as usize);
            if let Some(at) = memchr::memrchr(b'\n', &window.chunk[from..to]) {
                self.text_start = self.searched + at as u64 + 1;
            }
            self.searched = offset;
        }
    }
}

impl FilteredStream {
    pub(super) fn new(raw: RawStream, rules: &RuleSet) -> Self {
        let filter = Filter {
            variants: rules.variants.clone(),
            hides_rules: rules.hides_rules,
            lines: rules.dialect.lines,
            single_matches: HashMap::new(),
        };
        Self { raw, filter, queue: Queue::default(), tail: [0; TAIL] }
    }

    pub(super) fn feed(&mut self, mut chunk: &[u8], on_match: OnMatch<'_>) {
        loop {
            let window = Window { tail: self.tail, start: self.offset(), chunk, is_last: false };
            let (mut segment, queue) = (self.raw.next_segment(&mut chunk), self.queue.clone());
            let mut filtering = Filtering { filter: &mut self.filter, queue, window, on_match };
            let flow = self.raw.scan(segment, &mut filtering);
            let mut queue = filtering.queue;
            if let Break(end) = flow {
                // The engines have run past the match, so the bytes up to it are read again.
                segment = self.raw.stop_after(end, segment);
                queue.waiting.clone_from(&self.queue.waiting);
                let Continue(()) = self.raw.scan::<Infallible>(segment, &mut |proposal: Match| {
                    queue.waiting.extend((proposal.end >= end).then_some(proposal));
                    Continue(())
                });
                queue.waiting.retain(|proposal| proposal.end >= end);
            }
            if self.filter.lines {
                queue.find_line(window, self.raw.offset());
            }
            for &byte in &segment[segment.len().saturating_sub(TAIL)..] {
                self.tail = [self.tail[1], self.tail[2], byte];
            }
            self.queue = queue;
            if flow.is_break() || chunk.is_empty() {
                return;
            }
        }
    }

    pub(super) fn finish(&mut self, on_match: &mut dyn FnMut(Match)) {
        let window = Window { tail: self.tail, start: self.offset(), chunk: &[], is_last: true };
        let mut queue = self.queue.clone();
        self.raw.report_last(|proposal| queue.waiting.push(proposal));
        if !queue.waiting.is_empty() {
            let on_match = &mut |hit| {
                on_match(hit);
                Continue(())
            };
            let _ = Filtering { filter: &mut self.filter, queue, window, on_match }.drain();
        }
        self.reset();
    }

    pub(super) fn reset(&mut self) {
        self.raw.reset();
        self.queue = Queue::default();
        self.filter.single_matches.clear();
    }

    pub(super) fn offset(&self) -> u64 {
        self.raw.offset()
    }

    /// The engines' state leaves out the queue, so it belongs to no matcher.
    pub(super) fn state(&self) -> State {
        State { matcher: u64::MAX, ..self.raw.state() }
    }
}

impl Listener<u64> for Filtering<'_> {
    /// Queues a proposal. One at a new offset shows that those before it are complete.
    #[inline]
    fn hear(&mut self, proposal: Match) -> ControlFlow<u64> {
        if self.queue.waiting.last().is_some_and(|last| last.end < proposal.end) {
            self.drain()?;
        }
        self.queue.waiting.push(proposal);
        Continue(())
    }

    fn segment_ends(&mut self) -> ControlFlow<u64> {
        self.drain()
    }
}

impl Filtering<'_> {
    /// Reports what is decided.
    fn drain(&mut self) -> ControlFlow<u64> {
        let (mut waiting, mut done) = (std::mem::take(&mut self.queue.waiting), 0);
        for proposals in waiting.chunk_by_mut(|a, b| a.end == b.end) {
            if !self.report(proposals)? {
                break;
            }
            done += proposals.len();
        }
        waiting.drain(..done);
        self.queue.waiting = waiting;
        Continue(())
    }

    /// Reports those of the proposals at one offset that count. Returns false if that is undecided.
    #[inline]
    fn report(&mut self, proposals: &mut [Match]) -> ControlFlow<u64, bool> {
        let (end, variants) = (proposals[0].end, &*self.filter.variants);
        let variant = |proposal: &Match| &variants[proposal.rule.index()];
        // Only the rules that look ahead pay for finding what lies there.
        let mut possible = Neighbors::ANY;
        if proposals.iter().any(|proposal| variant(proposal).ahead != Neighbors::ANY) {
            possible = self.window.ahead(end);
            let mut allowed = proposals.iter().map(|proposal| variant(proposal).ahead);
            if allowed.any(|kinds| kinds.meets(possible) && !kinds.contains(possible)) {
                return Continue(false);
            }
        }
        if !proposals.is_sorted_by_key(|proposal| variant(proposal).number) {
            proposals.sort_by_key(|proposal| variant(proposal).number);
        }
        for &proposal in &*proposals {
            let Variant { rule, ahead, number, .. } = self.filter.variants[proposal.rule.index()];
            let (rule, number) =
                if self.filter.hides_rules { (RuleId::ANY, 0) } else { (rule, number) };
            if ahead.meets(possible)
                && self.is_in_place(proposal)
                && Some((end, number)) > self.queue.reported
            {
                self.queue.reported = Some((end, number));
                (self.on_match)(Match { end, rule }).map_break(|()| end)?;
            }
        }
        Continue(true)
    }

    /// Whether a match ends where its rule allows, and is not one too many.
    #[inline]
    fn is_in_place(&mut self, Match { end, rule }: Match) -> bool {
        let (variant, queue) = (&self.filter.variants[rule.index()], &mut self.queue);
        if !variant.is_positional() {
            return true;
        } else if self.filter.lines {
            queue.find_line(self.window, end);
        }
        if !variant.ends.contains(&end.saturating_sub(queue.text_start)) {
            return false;
        } else if variant.is_single_match {
            // After a panic the same match comes again, or one in an earlier line.
            let matches = &mut self.filter.single_matches;
            if matches.get(&variant.number).is_some_and(|&first| first >= queue.text_start) {
                return false;
            }
            matches.insert(variant.number, end);
        }
        true
    }
}
