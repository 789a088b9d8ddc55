//! Why a rule was refused.

use std::fmt;
use std::ops::Range;

use super::options::Flavor;
use crate::automaton::RuleId;

/// Characters shown on each side of the fault.
const CONTEXT: usize = 40;

/// What is wrong with a text, before it is known which rule that is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::rules) struct Fault {
    cause: String,
    span: Option<Range<usize>>,
}

impl Fault {
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self { cause: cause.to_string(), span: None }
    }

    pub(super) fn at(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    /// The same fault, in a text where the pattern starts at `offset`.
    pub(super) fn shifted(self, offset: usize) -> Self {
        Self { span: self.span.map(|span| span.start + offset..span.end + offset), ..self }
    }

    pub(in crate::rules) fn in_rule(self, rule: RuleId, text: &str) -> RuleError {
        let error = RuleError::new(rule, self.cause);
        let Some(span) = self.span else { return error };
        let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let mut before: Vec<_> = text[..span.start].chars().rev().take(CONTEXT + 1).collect();
        if let Some(last) = before.get_mut(CONTEXT) {
            *last = '…';
        }
        let after = text[span.start..].chars().take(2 * CONTEXT);
        let line: String = before.iter().rev().copied().chain(after).map(shown).collect();
        let marks = "^".repeat(text[span.clone()].chars().count().clamp(1, 2 * CONTEXT));
        let excerpt = format!("\n    {line}\n    {}{marks}", " ".repeat(before.len()));
        RuleError { span: Some(span), excerpt, ..error }
    }
}

/// A rule that does not parse, or that passes a limit.
///
/// It displays as the cause and the rule's number, followed by the rule with the place marked.
/// If more rules were refused, it is the first, and [`all`](Self::all) gives every one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    rule: RuleId,
    cause: String,
    span: Option<Range<usize>>,
    excerpt: String,
    /// A pattern that was given alone needs no number.
    is_alone: bool,
    pub(in crate::rules) likely_flavor: Option<Flavor>,
    later: Box<[RuleError]>,
}

impl RuleError {
    pub(in crate::rules) fn new(rule: RuleId, cause: impl fmt::Display) -> Self {
        Self {
            rule,
            cause: cause.to_string(),
            span: None,
            excerpt: String::new(),
            is_alone: false,
            likely_flavor: None,
            later: Box::default(),
        }
    }

    /// Fails with all of these errors, if there are any.
    pub(crate) fn any_of(errors: &[Self]) -> Result<(), Self> {
        let Some((first, later)) = errors.split_first() else { return Ok(()) };
        Err(Self { later: later.into(), ..first.clone() })
    }

    pub(crate) fn without_rule(cause: &str) -> Self {
        Self::new(RuleId(0), cause).alone()
    }

    pub(in crate::rules) fn alone(self) -> Self {
        Self { is_alone: true, ..self }
    }

    pub(in crate::rules) fn for_rule(self, rule: RuleId) -> Self {
        Self { rule, ..self }
    }

    /// The message without the rule's number, for callers that name the rule in their own way.
    pub fn message(&self) -> String {
        format!("{}{}", self.cause, self.excerpt)
    }

    /// The first line of the [message](Self::message), which rules with the same fault share.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// The rule at fault.
    pub fn rule(&self) -> RuleId {
        self.rule
    }

    /// The bytes of the rule that are at fault, if the fault has a place.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// Another flavor that the rule seems to be written in.
    pub fn likely_flavor(&self) -> Option<Flavor> {
        self.likely_flavor
    }

    /// This error, and then one for each later rule that was refused.
    ///
    /// ```
    /// let error = nerode::Matcher::builder().patterns(["ok", "(", "fine", "a{2,1}"]).unwrap_err();
    /// assert!(error.all().map(|error| error.rule().index()).eq([1, 3]));
    /// ```
    pub fn all(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.later)
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { cause, excerpt, .. }, index) = (self, self.rule.index());
        match self.is_alone {
            true => write!(f, "{cause}{excerpt}"),
            false => write!(f, "{cause}, in rule {} (index {index}){excerpt}", index + 1),
        }
    }
}

impl std::error::Error for RuleError {}
