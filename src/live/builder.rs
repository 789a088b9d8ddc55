//! The options of a matcher, and its start.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arc_swap::ArcSwap;

use super::about::About;
use super::matcher::{Matcher, Owner};
use super::parts::{MatcherParts, TableParts};
use super::shared::{
    Booked, LazyFallbacks, Minimizing, Plan, Published, RuleRuns, TableGroup, Tier,
};
use super::worker::{Job, Orders, Pool, Promoter, Publish, Shrinker, Work};
use crate::automaton::{AutomatonError, Dfa};
use crate::interrupt::{Meter, finish};
use crate::minimize::{Budget, Counts, Minimizer};
use crate::rules::{Dialect, Flavor, Program, RuleError, RuleSet, RuleWarning, Syntax};
use crate::scan::{Ledger, Table};

const DEFAULT_MEMORY_LIMIT: usize = 128 << 20;

/// The options of a [`Matcher`]. One builder can make any number of matchers.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MatcherBuilder {
    dialect: Dialect,
    budget: Budget,
    memory_limit: Option<usize>,
    publish: Publish,
    keep_tables: bool,
    paused: bool,
    skip_invalid: bool,
    pool: Option<Pool>,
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
        Ok(self.launch(MatcherParts::of_rules(rules), Some(compiled), skipped))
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
        self.start(MatcherParts::of_rules(rules))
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
        let parts = MatcherParts { tables: vec![table], ..MatcherParts::of_rules(rules) };
        Ok(self.launch(parts, None, Vec::new()))
    }

    pub(crate) fn start(&self, mut parts: MatcherParts) -> Result<Matcher, RuleError> {
        // Rules that had no room when they were saved may have it now. A saved table that does not
        // fit gives its rules back to the lazy tier.
        parts
            .tiers
            .iter_mut()
            .filter(|tier| **tier == Tier::NoRoom)
            .for_each(|tier| *tier = Tier::Pending);
        let mut room = self.memory_limit.unwrap_or(usize::MAX).saturating_sub(parts.rules.bytes());
        parts.tables.retain(|TableParts { dfa, rules, .. }| {
            let left = room.checked_sub(Table::bytes_to_build(dfa));
            room = left.unwrap_or(room);
            rules
                .iter()
                .filter(|_| left.is_none())
                .for_each(|rule| parts.tiers[rule.index()] = Tier::NoRoom);
            left.is_some() || rules.is_empty()
        });
        let compiled = parts.rules.compile(|rule| parts.tiers[rule.index()] != Tier::Table)?;
        Ok(self.launch(parts, Some(compiled), Vec::new()))
    }

    fn launch(
        &self,
        parts: MatcherParts,
        compiled: Option<(Program, Option<RuleWarning>)>,
        skipped: Vec<RuleError>,
    ) -> Matcher {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let MatcherParts { rules, tiers, tables, cut } = parts;
        let unfinished = tables.iter().filter(|table| !table.minimal);
        let most_bytes = |TableParts { dfa, .. }: &TableParts| {
            2 * Shrinker::bytes_for(dfa)
                + Minimizer::most_bytes(dfa.state_count(), dfa.graph.stored_edges())
        };
        let brought: usize = unfinished.map(most_bytes).sum();
        let memory_limit = self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT.max(brought));
        let ledger = Ledger::new(memory_limit);
        let (program, warning) = compiled.unzip();
        let lease = ledger.book(rules.bytes());

        let fallbacks =
            program.as_ref().map(|program| LazyFallbacks::new(ledger.book(program.bytes())));
        let mut plan = Plan { fallbacks, ..Plan::default() };
        let (mut shrinkers, mut lacked_room) = (Vec::new(), false);
        for TableParts { dfa, rules, states_before, minimal } in tables {
            let table = finish(Table::first(&dfa, &Meter::unlimited()));
            let (states, lease) = (table.states(), ledger.book(table.bytes()));
            let table = Booked::new(table, lease);
            let counts = Counts {
                states,
                lower_bound: if minimal { states } else { 0 },
                ..Counts::default()
            };
            let mut minimizing = Minimizing::Idle { counts, minimal };
            if !minimal && !self.keep_tables {
                let mut reserve = ledger.book(0);
                if reserve.grow(Shrinker::bytes_for(&dfa)) {
                    let (slot, memory) = (plan.tables.len(), (ledger.clone(), reserve));
                    let shrinker = Shrinker::new(slot, (dfa, table.clone()), self.publish, memory);
                    minimizing = Minimizing::Live(shrinker.knowledge().clone());
                    shrinkers.push(shrinker);
                } else {
                    lacked_room = true;
                }
            }
            plan.tables.push(TableGroup {
                table,
                rules: RuleRuns::new(&rules),
                states_before,
                minimizing,
                handover: None,
            });
        }

        let promoter = program.and_then(|program| {
            let units = program.unit_ids().collect();
            let unit_tiers =
                program.units.iter().map(|unit| tiers[unit.rules[0].index()]).collect();
            let mut promoter =
                Promoter::new(Arc::new(program), ledger.clone(), unit_tiers, !self.keep_tables);
            plan.set_lazies(finish(promoter.lazy_groups(units, &Meter::unlimited())));
            if !cut.is_empty() {
                finish(promoter.restore_pieces(&mut plan, &Meter::unlimited()));
            }
            plan.tiers = promoter.tiers.as_slice().into();
            // Release 1 cut no rules, so those that it left lazy get another look.
            let is_undecided = |tier: &Tier| *tier == Tier::Pending || cut.is_empty();
            promoter.tiers.iter().any(is_undecided).then_some(promoter)
        });

        let (id, lines) = (NEXT_ID.fetch_add(1, Relaxed), rules.dialect.lines);
        let published = Arc::new(Published { plan: ArcSwap::from_pointee(plan), id, lines });
        let publish = (!self.keep_tables).then_some(self.publish);
        let work = Work::new(
            published.clone(),
            ledger.clone(),
            publish,
            (shrinkers, lacked_room),
            promoter,
        );
        let orders = Orders { budget: self.budget, paused: self.paused, ..Orders::default() };
        let pool = self.pool.clone().unwrap_or_else(Pool::on_common_threads);
        let job = Job::new(published, ledger, pool, work, orders);
        let about = About::new(&rules, memory_limit, warning.flatten(), skipped);
        Matcher(Arc::new(Owner { job, rules, about, _lease: lease }))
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
        builder.memory_limit(self.0.about.memory_limit).start(MatcherParts::of_rules(rules))
    }
}
