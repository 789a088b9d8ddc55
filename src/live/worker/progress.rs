//! A matcher's counts at one moment.

use super::control::Orders;
use crate::live::shard::{Plan, Shard, ShardTable, Tier};
use crate::minimize::StopReason;
use crate::scan::{Ledger, PieceCounts};

/// Where a [`Matcher`](crate::Matcher) stands. States are summed over its tables, so they are 0
/// while every rule is lazy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progress {
    states_before: usize,
    states: usize,
    lower_bound: usize,
    merges: usize,
    states_trimmed: usize,
    proofs: usize,
    memo_hits: usize,
    promotions: usize,
    swaps: usize,
    pieces: usize,
    piece_tables: usize,
    table_rules: usize,
    lazy_rules: usize,
    table_bytes: usize,
    memory_bytes: usize,
    memory_wanted: Option<usize>,
    minimal: bool,
    stop: Option<StopReason>,
    failure: Option<String>,
}

impl Progress {
    pub(super) fn new(plan: &Plan, orders: &Orders, ledger: &Ledger, memo_hits: usize) -> Self {
        let sum = |count: &dyn Fn(&ShardTable) -> usize| plan.tables().map(count).sum::<usize>();
        let of_pieces = |count: fn(PieceCounts) -> usize| -> usize {
            plan.shards.iter().filter_map(Shard::pieces).map(|of| count(of.layout.counts)).sum()
        };
        let rules = |lazy: bool| {
            let shards = plan.shards.iter().filter(move |shard| shard.is_lazy() == lazy);
            shards.map(|shard| shard.rules.len()).sum()
        };
        let lacks_room = plan.shards.iter().any(|shard| shard.tier() == Tier::NoRoom);
        Self {
            states_before: of_pieces(|cut| cut.states_before) + sum(&|of| of.states_before),
            states: of_pieces(|cut| cut.states) + sum(&|of| of.table.states()),
            lower_bound: sum(&|of| of.counts().lower_bound),
            merges: of_pieces(|cut| cut.states_before - cut.states)
                + sum(&|of| of.states_before - of.states()),
            states_trimmed: sum(&|of| of.counts().trimmed),
            proofs: sum(&|of| of.counts().proofs),
            memo_hits: memo_hits + sum(&|of| of.counts().memo_hits),
            promotions: plan.promotions,
            swaps: plan.swaps,
            pieces: of_pieces(|cut| cut.pieces),
            piece_tables: of_pieces(|cut| cut.tables),
            table_rules: rules(false),
            lazy_rules: rules(true),
            table_bytes: of_pieces(|cut| cut.table_bytes) + sum(&|of| of.table.cell_bytes()),
            memory_bytes: ledger.used(),
            memory_wanted: lacks_room
                .then(|| plan.memory_wanted.max(ledger.limit().saturating_mul(2))),
            minimal: plan.is_minimal(),
            stop: orders.stop,
            failure: orders.failure.clone(),
        }
    }

    /// The states that the tables had before any minimizing.
    pub fn states_before(&self) -> usize {
        self.states_before
    }

    /// The states of the tables that streams use now.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The minimal tables have at least this many states.
    pub fn lower_bound(&self) -> usize {
        self.lower_bound
    }

    /// The states dropped because no input reaches them or nothing is reported after them,
    /// including those that wait for the next table.
    pub fn states_trimmed(&self) -> usize {
        self.states_trimmed
    }

    /// The states merged into others, including those that wait for the next table. A saved matcher
    /// does not record how its states went, so all that went before saving count as merged.
    pub fn states_merged(&self) -> usize {
        self.merges.saturating_sub(self.states_trimmed)
    }

    /// The sum of [`states_merged`](Self::states_merged) and
    /// [`states_trimmed`](Self::states_trimmed). [`Report::merges`](crate::Report::merges) leaves
    /// the trimmed states out.
    pub fn merges(&self) -> usize {
        self.merges
    }

    /// The worker's successful proofs.
    pub fn proofs(&self) -> usize {
        self.proofs
    }

    /// The proofs, on any thread, that a remembered pair cut short.
    pub fn memo_hits(&self) -> usize {
        self.memo_hits
    }

    /// How often rules moved to a new table, or were cut into pieces.
    pub fn promotions(&self) -> usize {
        self.promotions
    }

    /// How often minimizing replaced a table.
    pub fn swaps(&self) -> usize {
        self.swaps
    }

    /// The pieces that rules were cut into, or 0 if none was cut.
    pub fn pieces(&self) -> usize {
        self.pieces
    }

    /// The tables of those pieces. Pieces that are equivalent after their first literal share one.
    pub fn piece_tables(&self) -> usize {
        self.piece_tables
    }

    /// The rules that run on tables, whole or in pieces.
    pub fn table_rules(&self) -> usize {
        self.table_rules
    }

    /// The rules on the lazy tier. [`Matcher::tiers`](crate::Matcher::tiers) tells which and why.
    pub fn lazy_rules(&self) -> usize {
        self.lazy_rules
    }

    /// The bytes of the tables' transitions.
    pub fn table_bytes(&self) -> usize {
        self.table_bytes
    }

    /// The bytes booked against the memory limit: rules, tables, caches and the worker's reserve.
    pub fn memory_bytes(&self) -> usize {
        self.memory_bytes
    }

    /// If rules stay lazy [for want of room](Tier::NoRoom), a memory limit that should get them onto
    /// tables. It is an estimate, and at least twice the present limit.
    pub fn memory_wanted(&self) -> Option<usize> {
        self.memory_wanted
    }

    /// Whether every rule is whole on a table, and every table is minimal.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// Why the worker stopped, or `None` while it is at work.
    pub fn stop(&self) -> Option<StopReason> {
        self.stop
    }

    /// The cause behind [`StopReason::Failed`].
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }
}
