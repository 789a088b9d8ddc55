//! Rules that are valid but may not mean what their author expects.

use std::fmt;

use regex_syntax::hir::Hir;

use super::options::{Dialect, Flavor, Syntax};
use super::pattern::Pattern;
use crate::automaton::RuleId;

/// A rule that is valid but may not mean what its author expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleWarning {
    /// This rule is the first with a word boundary in Unicode mode. Boundaries are ASCII unless
    /// [`Syntax::unicode_boundaries`] is set.
    AsciiWordBoundary(RuleId),
    /// Rules end in white space, which is hard to see and must match.
    #[non_exhaustive]
    TrailingSpace {
        /// The first such rule.
        first: RuleId,
        /// How many there are.
        count: usize,
    },
    /// This rule is the first that seems to be written in another flavor, where it means something
    /// else.
    OtherFlavor(RuleId, Flavor),
}

impl RuleWarning {
    /// The first rule that the warning is about.
    pub fn rule(&self) -> RuleId {
        match *self {
            Self::AsciiWordBoundary(rule) | Self::OtherFlavor(rule, _) => rule,
            Self::TrailingSpace { first, .. } => first,
        }
    }

    pub(in crate::rules) fn of_boundaries(rule: RuleId, hir: &Hir) -> Option<Self> {
        let unicode_boundary = hir.properties().look_set().contains_word_unicode();
        unicode_boundary.then_some(Self::AsciiWordBoundary(rule))
    }
}

impl fmt::Display for RuleWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AsciiWordBoundary(_) => {
                f.write_str(r"word boundaries such as \b know only ASCII letters, digits and _")
            }
            Self::TrailingSpace { count: 1, .. } => {
                f.write_str("this rule ends in a space, which the text must have too")
            }
            Self::TrailingSpace { count, .. } => write!(
                f,
                "this rule and {} more end in a space, which the text must have too",
                count - 1
            ),
            Self::OtherFlavor(_, Flavor::Hyperscan) => {
                f.write_str("this looks like a Hyperscan rule, but its slashes are taken as text")
            }
            Self::OtherFlavor(..) => f.write_str(
                "this looks like PCRE, but here a quantifier is never possessive and `[` in a class \
                 opens another class",
            ),
        }
    }
}

impl Syntax {
    /// The warning about this pattern's word boundaries, if it parses and deserves one.
    pub fn warning(self, pattern: &str) -> Option<RuleWarning> {
        let pattern = Pattern::parse(pattern, Dialect { syntax: self, ..Dialect::default() });
        RuleWarning::of_boundaries(RuleId(0), &pattern.ok()?.hir)
    }
}
