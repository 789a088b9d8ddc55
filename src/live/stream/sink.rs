//! Turning the engines' hits into matches for the caller, each once and in order.

use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Continue};

use crate::automaton::RuleId;
use crate::scan::Hit;

pub(super) trait Sink<B> {
    /// Takes a rule that matches at an offset in the segment.
    fn report(&mut self, offset: usize, rule: RuleId) -> ControlFlow<B>;

    /// The segment has no more matches.
    fn finish(&mut self) -> ControlFlow<B>;
}

/// Delivers the hits that lie within `input`, and counts them.
#[inline(always)]
pub(super) fn deliver<'a, B>(
    hits: &[Hit],
    input: &'a [u8],
    rules_of: impl Fn(Hit, &'a [u8]) -> &'a [RuleId],
    sink: &mut impl Sink<B>,
) -> ControlFlow<B, usize> {
    for (delivered, &hit) in hits.iter().enumerate() {
        let offset = hit.offset as usize;
        if offset >= input.len() {
            return Continue(delivered);
        }
        for &rule in rules_of(hit, input) {
            sink.report(offset, rule)?;
        }
    }
    Continue(hits.len())
}

/// Reports each rule of some sorted lists once, in order. Two lists need no buffer.
#[inline]
pub(super) fn report_union<'a, B>(
    mut lists: impl Iterator<Item = &'a [RuleId]>,
    buffer: &'a mut Vec<RuleId>,
    mut report: impl FnMut(RuleId) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let [mut left, mut right] = [(); 2].map(|()| lists.next().unwrap_or_default());
    if let Some(third) = lists.next() {
        buffer.clear();
        buffer.extend([right, third].into_iter().chain(lists).flatten());
        buffer.sort_unstable();
        buffer.dedup();
        right = buffer;
    }
    while let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
        report(*a.min(b))?;
        match a.cmp(b) {
            Ordering::Less => left = after_a,
            Ordering::Greater => right = after_b,
            Ordering::Equal => (left, right) = (after_a, after_b),
        }
    }
    left.iter().chain(right).try_for_each(|&rule| report(rule))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_in_any_number_of_shards_is_reported_once() {
        let lists = [[1, 5], [2, 5], [2, 3], [1, 3]].map(|list| list.map(RuleId::new));
        let unions: [&[usize]; 5] = [&[], &[1, 5], &[1, 2, 5], &[1, 2, 3, 5], &[1, 2, 3, 5]];
        for (shards, expected) in unions.into_iter().enumerate() {
            let (lists, mut reported) = (lists[..shards].iter().map(|list| &list[..]), Vec::new());
            let flow = report_union::<()>(lists, &mut Vec::new(), |rule| {
                reported.push(rule.index());
                Continue(())
            });
            assert!(flow.is_continue() && reported == expected, "{shards} shards: {reported:?}");
        }
    }
}
