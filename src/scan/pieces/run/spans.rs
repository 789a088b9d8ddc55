//! For each gap, the offsets in the present chunk at which it is open.

use std::ops::Range;

use crate::scan::pieces::cursor::Span;
use crate::scan::pieces::set::GapId;

const NO_SPAN: u32 = u32::MAX;

/// A gap's spans up to one of them.
#[derive(Clone, Copy)]
struct Chain {
    latest: u32,
    /// The last offset of any of them, or 0 if there is none.
    farthest: u32,
}

const NO_CHAIN: Chain = Chain { latest: NO_SPAN, farthest: 0 };

/// Gaps open in order of offset, so each has a list of spans that grows at its end.
#[derive(Default)]
pub(super) struct Spans {
    chains: Vec<Chain>,
    /// For each gap, its pieces without triggers have been tried at the offsets before this.
    tried: Vec<u32>,
    /// Each span, and those of the same gap before it.
    spans: Vec<(Span, Chain)>,
}

impl Spans {
    /// Forgets all but these spans, and makes room for this many gaps.
    #[inline]
    pub(super) fn reset(&mut self, gaps: usize, kept: &[Span]) {
        for (span, _) in self.spans.drain(..) {
            (self.chains[span.gap.index()], self.tried[span.gap.index()]) = (NO_CHAIN, 0);
        }
        if self.chains.len() < gaps {
            self.chains.resize(gaps, NO_CHAIN);
            self.tried.resize(gaps, 0);
        }
        kept.iter().for_each(|&span| self.add(span, false));
    }

    /// A span may join the one before, unless it lies inside one of that one's characters.
    #[inline]
    pub(super) fn add(&mut self, span: Span, may_join: bool) {
        let chain = &mut self.chains[span.gap.index()];
        match self.spans.get_mut(chain.latest as usize) {
            Some((latest, _)) if may_join && span.first <= latest.last => {
                latest.last = latest.last.max(span.last);
            }
            _ => {
                self.spans.push((span, *chain));
                chain.latest = self.spans.len() as u32 - 1;
            }
        }
        chain.farthest = chain.farthest.max(span.last);
    }

    #[inline]
    pub(super) fn farthest(&self, gap: GapId) -> usize {
        self.chains[gap.index()].farthest as usize
    }

    /// The gap's spans, from the last, for as long as one may reach this offset.
    #[inline]
    pub(super) fn reaching(&self, gap: GapId, at: usize) -> impl Iterator<Item = Span> {
        let mut chain = self.chains[gap.index()];
        std::iter::from_fn(move || {
            let span;
            (span, chain) =
                (chain.farthest as usize >= at).then(|| self.spans[chain.latest as usize])?;
            Some(span)
        })
    }

    /// The offsets of a span that the gap's pieces without triggers have yet to be tried at.
    #[inline]
    pub(super) fn take_untried(&mut self, span: Span) -> Range<usize> {
        let tried = &mut self.tried[span.gap.index()];
        let untried = span.first.max(*tried) as usize..span.last as usize + 1;
        *tried = (span.last + 1).max(*tried);
        untried
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Span> {
        self.spans.iter().map(|entry| entry.0)
    }
}
