//! What rules require of their matches beyond what the engines check.
//!
//! With Unicode boundaries, `cat\b|dog` matches `cat` only if no letter follows, and `dog` whatever
//! does. The engines see one byte ahead and cannot tell. So they run `cat` and `dog` as two rules,
//! called *variants*, and the stream holds back each match of the first until it has the next
//! character. A rule's first variant has the rule's id, and the others come after the last rule.

use std::ops::RangeInclusive;

use crate::automaton::RuleId;
use crate::rules::lookaround::Neighbors;
use crate::rules::syntax::{Flavor, Signature};

/// One of the rules that the engines run.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// The rule as it was given.
    pub(crate) rule: RuleId,
    /// What may follow a match. Nothing may if the rule was skipped.
    pub(crate) ahead: Neighbors,
    /// The id in the rule's text, or else its place from 1.
    pub(crate) number: u32,
    /// Only the first match of this number in a text counts.
    pub(crate) is_single_match: bool,
    /// The offsets in a text at which a match may end.
    pub(crate) ends: RangeInclusive<u64>,
}

impl Variant {
    pub(crate) fn new(rule: RuleId, text: &[u8], flavor: Flavor, ahead: Neighbors) -> Self {
        let line = str::from_utf8(text).ok().filter(|_| flavor == Flavor::Hyperscan);
        let place = rule.0.saturating_add(1);
        match line.and_then(|line| Signature::parse(line).ok()) {
            Some(Signature { id, is_single_match, ends, .. }) => {
                Self { rule, ahead, number: id.unwrap_or(place), is_single_match, ends }
            }
            None => Self { rule, ahead, number: place, is_single_match: false, ends: 0..=u64::MAX },
        }
    }

    /// Whether a match counts or not by its place in the text.
    pub(crate) fn is_positional(&self) -> bool {
        self.is_single_match || self.ends != (0..=u64::MAX)
    }

    /// Whether it runs, and some of its matches do not count.
    pub(super) fn has_condition(&self) -> bool {
        self.ahead != Neighbors::NONE && (self.ahead != Neighbors::ANY || self.is_positional())
    }
}
