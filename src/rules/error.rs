//! Why a rule was refused.

use std::fmt;
use std::ops::Range;

use crate::automaton::RuleId;

/// Characters shown on each side of the fault.
const CONTEXT: usize = 40;

/// A rule that does not parse, or that passes a limit.
///
/// It displays as the cause, followed by the rule with the place marked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    rule: RuleId,
    cause: String,
    span: Option<Range<usize>>,
    excerpt: String,
}

impl RuleError {
    pub(super) fn new(rule: RuleId, cause: impl fmt::Display) -> Self {
        Self { rule, cause: cause.to_string(), span: None, excerpt: String::new() }
    }

    pub(super) fn at(self, pattern: &str, span: &regex_syntax::ast::Span) -> Self {
        let span = span.start.offset..span.end.offset;
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let mut before: Vec<_> = pattern[..span.start].chars().rev().take(CONTEXT + 1).collect();
        if let Some(last) = before.get_mut(CONTEXT) {
            *last = '…';
        }
        let after = pattern[span.start..].chars().take(2 * CONTEXT);
        let line: String = before.iter().rev().copied().chain(after).map(shown).collect();
        let marks = "^".repeat(pattern[span.clone()].chars().count().clamp(1, 2 * CONTEXT));
        let excerpt = format!("\n    {line}\n    {}{marks}", " ".repeat(before.len()));
        Self { span: Some(span), excerpt, ..self }
    }

    /// The rule at fault.
    pub fn rule(&self) -> RuleId {
        self.rule
    }

    /// The bytes of the rule that are at fault, if the fault has a place.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.cause, self.excerpt)
    }
}

impl std::error::Error for RuleError {}
