//! What a matcher can tell about its rules.

use std::sync::OnceLock;

use super::Matcher;
use crate::automaton::RuleId;
use crate::rules::{Needs, PossibleNeeds, RuleError, RuleSet, RuleWarning};

#[derive(Default)]
pub(super) struct About {
    pub(super) memory_limit: usize,
    needs_filter: bool,
    pub(super) boundary_warning: Option<RuleWarning>,
    skipped: Vec<RuleError>,
    // Each of these takes a pass over the rules, so it waits until someone asks.
    warnings: OnceLock<Vec<RuleWarning>>,
    possible_needs: OnceLock<PossibleNeeds>,
    needs: OnceLock<Needs>,
}

impl About {
    pub(super) fn new(
        rules: &RuleSet,
        memory_limit: usize,
        boundary_warning: Option<RuleWarning>,
        skipped: Vec<RuleError>,
    ) -> Self {
        Self {
            memory_limit,
            needs_filter: rules.needs_filter(),
            boundary_warning,
            skipped,
            ..Self::default()
        }
    }

    /// The rules, if streams must filter their matches.
    pub(super) fn filters<'a>(&self, rules: &'a RuleSet) -> Option<&'a RuleSet> {
        self.needs_filter.then_some(rules)
    }
}

impl Matcher {
    /// What the rules' author should know. Each kind of warning comes at most once.
    pub fn warnings(&self) -> &[RuleWarning] {
        let About { boundary_warning, warnings, .. } = &self.0.about;
        warnings
            .get_or_init(|| boundary_warning.iter().copied().chain(self.0.rules.lint()).collect())
    }

    /// Why each pattern was [skipped](crate::MatcherBuilder::skip_invalid), in order. A matcher that
    /// was loaded no longer knows.
    pub fn skipped(&self) -> &[RuleError] {
        &self.0.about.skipped
    }

    /// What people call a rule: the id that a [Hyperscan](crate::Flavor::Hyperscan) rule gives
    /// itself, and otherwise its place among the rules, from 1.
    ///
    /// Matches at one offset come in the order of these numbers, and rules that share a number
    /// report an offset once.
    #[inline]
    pub fn rule_number(&self, rule: RuleId) -> u32 {
        self.0.rules.number(rule)
    }

    pub(crate) fn rules(&self) -> &RuleSet {
        &self.0.rules
    }

    pub(crate) fn possible_needs(&self) -> PossibleNeeds {
        *self.0.about.possible_needs.get_or_init(|| self.0.rules.possible_needs())
    }

    pub(crate) fn needs(&self) -> Needs {
        *self.0.about.needs.get_or_init(|| self.0.rules.needs())
    }
}
