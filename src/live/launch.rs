//! Starting a matcher from its parts, which a builder has compiled or loaded.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arc_swap::ArcSwap;

use super::MatcherBuilder;
use super::about::About;
use super::matcher::{Matcher, Owner};
use super::shard::{
    Booked, Engine, Minimizing, Plan, Published, Regrouping, RuleRuns, Shard, ShardId, ShardNfa,
    ShardTable, Status, UnitRef,
};
use super::worker::{Job, Orders, Pool, Shrinker, Work};
use crate::automaton::{Dfa, RuleId};
use crate::interrupt::{Meter, finish};
use crate::minimize::Minimizer;
use crate::rules::{Program, RuleError, RuleSet, RuleWarning};
use crate::scan::{Ledger, Pieces, PiecesLayout, Table};

const DEFAULT_MEMORY_LIMIT: usize = 128 << 20;
/// Wide rules start in a shard of their own if there are this many of each sort…
const LEAST_RULES_APART: usize = 8;
/// …or this many narrow ones, whose lazy states even one wide rule would multiply.
const MANY_NARROW_RULES: usize = 100;

pub(super) struct TableParts {
    /// Over bytes.
    pub(super) dfa: Dfa,
    pub(super) rules: Vec<RuleId>,
    pub(super) states_before: usize,
    pub(super) minimal: bool,
}

pub(super) struct NfaParts {
    pub(super) program: Program,
    pub(super) pieces: Option<PiecesLayout>,
    pub(super) status: Status,
}

/// Each rule is in one table or one NFA, and the NFAs share their classes.
#[derive(Default)]
pub(super) struct MatcherParts {
    /// Empty if the one table was the caller's own DFA.
    pub(super) rules: RuleSet,
    pub(super) tables: Vec<TableParts>,
    pub(super) nfas: Vec<NfaParts>,
    pub(super) warning: Option<RuleWarning>,
    pub(super) skipped: Vec<RuleError>,
}

impl MatcherParts {
    pub(super) fn of_rules(rules: RuleSet) -> Result<Self, RuleError> {
        let mut parts = Self { rules, ..Self::default() };
        parts.compile().map(|()| parts)
    }

    /// Gives all rules that have no table one new NFA.
    pub(super) fn compile(&mut self) -> Result<(), RuleError> {
        let mut has_table = vec![false; self.rules.len()];
        let on_tables = self.tables.iter().flat_map(|table| &table.rules);
        on_tables.for_each(|rule| has_table[rule.index()] = true);
        let compiled = self.rules.compile(|rule| !has_table[rule.index()])?;
        self.set_program(compiled);
        Ok(())
    }

    pub(super) fn set_program(&mut self, (program, warning): (Program, Option<RuleWarning>)) {
        let whole = NfaParts { program, pieces: None, status: Status::default() };
        self.nfas = Vec::from_iter(Some(whole).filter(|nfa| nfa.program.nodes() > 0));
        self.warning = self.warning.or(warning);
    }
}

impl MatcherBuilder {
    pub(super) fn launch(&self, parts: MatcherParts) -> Matcher {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let MatcherParts { mut rules, tables, nfas, warning, skipped } = parts;
        rules.shrink_to_fit();
        let most_bytes = |TableParts { dfa, .. }: &TableParts| {
            2 * Shrinker::bytes_for(dfa)
                + Minimizer::most_bytes(dfa.state_count(), dfa.graph.stored_edges())
        };
        let brought: usize = tables.iter().filter(|table| !table.minimal).map(most_bytes).sum();
        let memory_limit = self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT.max(brought));
        let ledger = Ledger::new(memory_limit);
        let lease = ledger.book(rules.bytes());

        let (from_nfas, mut shrinkers) = (shards_of(nfas, &ledger), Vec::new());
        let from_tables = tables.into_iter().map(|one| self.shard_of(one, &ledger, &mut shrinkers));
        let plan = Plan { shards: from_tables.chain(from_nfas).collect(), ..Plan::default() };
        let names_words = rules.dialect.words && !rules.dialect.any_match && !self.keep_tables;
        let (id, lines) = (NEXT_ID.fetch_add(1, Relaxed), rules.dialect.lines);
        let published =
            Arc::new(Published { plan: ArcSwap::from_pointee(plan), id, lines, names_words });

        let publish = (!self.keep_tables).then_some(self.publish);
        let work = Work::new(published.clone(), ledger.clone(), publish, shrinkers);
        let orders = Orders { budget: self.budget, paused: self.paused, ..Orders::default() };
        let pool = self.pool.clone().unwrap_or_else(Pool::on_common_threads);
        let job = Job::new(published, ledger, pool, work, orders);
        let about = About::new(&rules, memory_limit, warning, skipped);
        Matcher(Arc::new(Owner { job, rules, about, _lease: lease }))
    }

    /// Builds a table, and adds its minimizer if it needs one and there is room.
    fn shard_of(
        &self,
        parts: TableParts,
        ledger: &Arc<Ledger>,
        shrinkers: &mut Vec<Shrinker>,
    ) -> Shard {
        let TableParts { dfa, rules, states_before, minimal } = parts;
        let (id, table) = (ShardId::fresh(), finish(Table::first(&dfa, &Meter::unlimited())));
        let (mut minimizing, lease) =
            (Minimizing::left_at(table.states(), minimal), ledger.book(table.bytes()));
        let (table, mut reserve) = (Booked::new(table, lease), ledger.book(0));
        if !minimal && !self.keep_tables && reserve.grow(Shrinker::bytes_for(&dfa)) {
            let memory = (ledger.clone(), reserve);
            let shrinker = Shrinker::new(id, (dfa, table.clone()), self.publish, memory);
            minimizing = Minimizing::Live(shrinker.knowledge().clone());
            shrinkers.push(shrinker);
        }
        let engine = Engine::Table(ShardTable { table, states_before, minimizing, handover: None });
        Shard { id, rules: RuleRuns::new(&rules), engine, status: Status::default() }
    }
}

fn shards_of(nfas: Vec<NfaParts>, ledger: &Arc<Ledger>) -> Vec<Shard> {
    let classes = Arc::new(ledger.book(nfas.first().map_or(0, |nfa| nfa.program.class_bytes())));
    let (mut shards, is_alone) = (Vec::new(), nfas.len() == 1);
    for NfaParts { program, pieces, status } in nfas {
        let nfa = finish(ShardNfa::new(program, (ledger, &classes), &Meter::unlimited()));
        // Pieces that do not fit leave their rules to the worker, as if it had yet to cut them.
        let pieces = pieces.map(|layout| Pieces::new(layout, nfa.program(), ledger));
        match pieces.filter(|_| !ledger.is_overdrawn()) {
            Some(pieces) => shards.push(Shard::cut(nfa, pieces, status)),
            None if is_alone && status == Status::default() => shards = wide_rules_apart(nfa),
            None => shards.push(Shard::lazy(nfa, status)),
        }
    }
    shards
}

/// Keeps the wide rules from thrashing the lazy cache of the others.
fn wide_rules_apart(nfa: Arc<ShardNfa>) -> Vec<Shard> {
    let mut regrouping = Regrouping::new(vec![nfa]);
    let (wide, narrow): (Vec<_>, Vec<_>) =
        regrouping.units().partition(|&at| regrouping.unit(at).1.is_wide);
    let rules = |units: &[UnitRef]| -> usize {
        units.iter().map(|&at| regrouping.unit(at).1.rules.len()).sum()
    };
    let pays = rules(&narrow) >= MANY_NARROW_RULES
        || rules(&narrow).min(rules(&wide)) >= LEAST_RULES_APART;
    let parts = if pays { vec![narrow, wide] } else { vec![regrouping.units().collect()] };
    let lazy =
        |units| Shard::lazy(finish(regrouping.take(units, &Meter::unlimited())), Status::default());
    parts.into_iter().filter(|units| !units.is_empty()).map(lazy).collect()
}
