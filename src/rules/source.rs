//! Rules as they were given.

use super::compile::{Compiler, Goal};
use super::{Program, RuleError, RuleWarning, Syntax};
use crate::automaton::RuleId;

const MAX_RULES: usize = 10_000_000;

/// Everything besides its text that decides what a rule matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub(crate) syntax: Syntax,
    /// Rules are plain strings and not patterns.
    pub(crate) words: bool,
    /// Every line is a text of its own.
    pub(crate) lines: bool,
    /// Rule ids are erased.
    pub(crate) any_match: bool,
}

/// The texts of rules, end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    pub(crate) dialect: Dialect,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl RuleSet {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    pub(crate) fn push(&mut self, rule: &[u8]) {
        self.text.extend_from_slice(rule);
        self.ends.push(self.text.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = RuleId> + use<> {
        (0..self.len() as u32).map(RuleId)
    }

    pub(crate) fn text(&self, rule: RuleId) -> &[u8] {
        let start = rule.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[rule.index()]]
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    /// Compiles some of the rules for searching.
    pub(crate) fn compile(
        &self,
        rules: impl IntoIterator<Item = RuleId>,
    ) -> Result<(Program, Option<RuleWarning>), RuleError> {
        if self.len() > MAX_RULES {
            let cause = format_args!("there are more than {MAX_RULES} rules");
            return Err(RuleError::new(RuleId(MAX_RULES as u32), cause));
        }
        let mut compiler = Compiler::new(self.dialect, Goal::Search);
        rules.into_iter().try_for_each(|rule| compiler.add(rule, self.text(rule)))?;
        Ok(compiler.finish())
    }
}
