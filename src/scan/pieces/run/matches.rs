//! The matches of one scan. Pieces run ahead of one another, so they come out of order.

use crate::automaton::RuleId;
use crate::scan::loops::Hit;

/// With a match for this few offsets, counting them is faster than comparing.
const OFFSETS_PER_MATCH: usize = 16;

#[derive(Default)]
pub(super) struct Matches {
    /// Each is an offset above a rule, so that they sort by both.
    found: Vec<u64>,
    sorted: Vec<u64>,
    counts: Vec<u32>,
    hits: Vec<Hit>,
    /// The rules of the hits. A hit's tag picks its range of them from `bounds`.
    rules: Vec<RuleId>,
    bounds: Vec<u32>,
}

fn offset(found: u64) -> usize {
    (found >> u32::BITS) as usize
}

impl Matches {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.found.clear();
        self.hits.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, offset: usize, rule: RuleId) {
        self.found.push((offset as u64) << u32::BITS | u64::from(rule.0));
    }

    /// With repeats.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.found.len()
    }

    /// Makes hits of matches whose offsets lie below `end`, and adds `shift` to those.
    pub(super) fn make_hits(&mut self, end: usize, shift: u32) {
        if self.found.len() * OFFSETS_PER_MATCH < end {
            self.found.sort_unstable();
        } else {
            self.sort_by_counting(end);
        }
        let Self { found, hits, rules, bounds, .. } = self;
        rules.clear();
        bounds.clear();
        found.dedup();
        for same_end in found.chunk_by(|&a, &b| offset(a) == offset(b)) {
            let offset = (offset(same_end[0]) as u32).wrapping_add(shift);
            hits.push(Hit { offset, tag: hits.len() as u32 });
            bounds.push(rules.len() as u32);
            rules.extend(same_end.iter().map(|&one| RuleId(one as u32)));
        }
        bounds.push(rules.len() as u32);
    }

    fn sort_by_counting(&mut self, end: usize) {
        let Self { found, sorted, counts, .. } = self;
        counts.clear();
        counts.resize(end + 1, 0);
        found.iter().for_each(|&one| counts[offset(one)] += 1);
        counts.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        sorted.resize(found.len(), 0);
        for &one in &*found {
            let slot = &mut counts[offset(one)];
            sorted[*slot as usize] = one;
            *slot += 1;
        }
        sorted.chunk_by_mut(|&a, &b| offset(a) == offset(b)).for_each(<[_]>::sort_unstable);
        std::mem::swap(found, sorted);
    }

    #[inline]
    pub(super) fn hits(&self) -> &[Hit] {
        &self.hits
    }

    #[inline]
    pub(super) fn rules_of(&self, hit: Hit) -> &[RuleId] {
        let bounds = &self.bounds[hit.tag as usize..][..2];
        &self.rules[bounds[0] as usize..bounds[1] as usize]
    }
}
