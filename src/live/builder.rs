//! The options of a matcher, and what it can be made from.

use super::launch::{MatcherParts, TableParts};
use super::matcher::Matcher;
use super::worker::{Pool, Publish};
use crate::automaton::{AutomatonError, Dfa};
use crate::minimize::Budget;
use crate::rules::{Dialect, Flavor, RuleError, RuleSet, Syntax};
use crate::scan::Table;

/// The options of a [`Matcher`]. One builder can make any number of matchers.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MatcherBuilder {
    dialect: Dialect,
    pub(super) budget: Budget,
    pub(super) memory_limit: Option<usize>,
    pub(super) publish: Publish,
    pub(super) keep_tables: bool,
    pub(super) paused: bool,
    skip_invalid: bool,
    pub(super) pool: Option<Pool>,
}

impl MatcherBuilder {
    /// How patterns and words are read.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.dialect.syntax = syntax;
        self
    }

    /// Goes on without the patterns that are refused. They keep their numbers and match nothing,
    /// and [`Matcher::skipped`] tells why.
    pub fn skip_invalid(self, skip_invalid: bool) -> Self {
        Self { skip_invalid, ..self }
    }

    /// Reports only where some rule ends, and not which. Far more states merge.
    pub fn any_match(mut self, any_match: bool) -> Self {
        self.dialect.any_match = any_match;
        self
    }

    /// Matches patterns and words against each line as a text of its own, without its `\n`.
    /// Offsets still count from the start of the stream.
    pub fn lines(mut self, lines: bool) -> Self {
        self.dialect.lines = lines;
        self
    }

    /// Limits the worker, both in determinizing and in minimizing. The default is unlimited.
    /// Part of a time limit is [kept back](Budget) for publishing the last table.
    pub fn budget(self, budget: impl Into<Budget>) -> Self {
        Self { budget: budget.into(), ..self }
    }

    /// Bounds tables, caches and the worker together. A small limit costs speed, never matches.
    ///
    /// The default is 128 MiB, or what minimizing a [DFA](Self::dfa) needs if that is more. The
    /// rules themselves, and the first table of a DFA, count against the limit but are kept even if
    /// they pass it.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// When new tables reach the streams.
    pub fn publish(self, publish: Publish) -> Self {
        Self { publish, ..self }
    }

    /// With `false`, the worker builds tables and leaves them as they are.
    pub fn minimize(self, minimize: bool) -> Self {
        Self { keep_tables: !minimize, ..self }
    }

    /// Starts the matcher paused.
    pub fn paused(self, paused: bool) -> Self {
        Self { paused, ..self }
    }

    /// Runs on this pool's threads. Otherwise the matcher runs on threads that the whole process
    /// shares, at most one for each core.
    pub fn pool(self, pool: &Pool) -> Self {
        Self { pool: Some(pool.clone()), ..self }
    }

    /// A matcher that searches for regular expressions, in the flavor that the
    /// [`syntax`](Self::syntax) names. [Comments](Flavor::is_comment) among them do not count.
    ///
    /// `^` and `$` are the ends of the stream unless `(?m)` is set, and `\b` is ASCII unless
    /// [`Syntax::unicode_boundaries`] is set.
    ///
    /// # Errors
    ///
    /// If a pattern does not parse or passes a limit. The size of a DFA is never a cause.
    /// [`RuleError::all`] names every such pattern.
    pub fn patterns(
        &self,
        patterns: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Matcher, RuleError> {
        let (mut rules, syntax) = (RuleSet::new(self.dialect), self.dialect.syntax);
        let patterns = patterns.into_iter().filter(|text| !syntax.flavor.is_comment(text.as_ref()));
        patterns.for_each(|pattern| rules.push(pattern.as_ref().as_bytes()));
        let (compiled, skipped) = rules.compile_patterns(self.skip_invalid)?;
        let mut parts = MatcherParts { rules, skipped, ..MatcherParts::default() };
        parts.set_program(compiled);
        Ok(self.launch(parts))
    }

    /// A matcher that searches for plain strings.
    ///
    /// # Errors
    ///
    /// If the words together pass a limit.
    pub fn words(&self, words: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Matcher, RuleError> {
        let syntax = self.dialect.syntax.flavor(Flavor::Regex);
        let mut rules = RuleSet::new(Dialect { syntax, words: true, ..self.dialect });
        words.into_iter().for_each(|word| rules.push(word.as_ref()));
        Ok(self.launch(MatcherParts::of_rules(rules)?))
    }

    /// A matcher that runs a DFA from the start of each stream, and reports the output of every
    /// state that it passes. It builds the first table before it returns.
    ///
    /// # Errors
    ///
    /// If a symbol is not a byte, or the table would have more than 2³¹ cells.
    pub fn dfa(&self, dfa: Dfa) -> Result<Matcher, AutomatonError> {
        if let Some(symbol) = dfa.symbols().find(|symbol| symbol.value() > 0xFF) {
            return Err(AutomatonError::NotBytes(symbol));
        }
        if !Table::can_hold(dfa.state_count(), dfa.alphabet.columns()) {
            return Err(AutomatonError::TooManyTransitions(Table::MAX_CELLS));
        }
        let any_match = self.dialect.any_match;
        let dfa = if any_match { dfa.anonymous() } else { dfa };
        let table =
            TableParts { states_before: dfa.state_count(), dfa, rules: Vec::new(), minimal: false };
        let rules = RuleSet::new(Dialect { any_match, ..Dialect::default() });
        Ok(self.launch(MatcherParts { rules, tables: vec![table], ..MatcherParts::default() }))
    }
}

impl Matcher {
    /// A matcher that reports every end of every rule with its id: this one, if it does.
    pub(crate) fn with_every_end(&self) -> Result<Self, RuleError> {
        if self.0.rules.len() == 0 && self.progress().states_before() > 0 {
            let cause = "a matcher that was made from a DFA cannot tell where matches start";
            return Err(RuleError::without_rule(cause));
        }
        let Some(rules) = self.0.rules.with_every_end() else { return Ok(self.clone()) };
        let builder = Self::builder().budget(Budget::unlimited().steps(0)).pool(self.pool());
        Ok(builder.memory_limit(self.0.about.memory_limit).launch(MatcherParts::of_rules(rules)?))
    }
}
