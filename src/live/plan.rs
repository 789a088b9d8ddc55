//! What the worker publishes: which rules run on which engine.

use std::fmt;
use std::sync::{Arc, OnceLock};

use arc_swap::ArcSwap;

use super::lazy_group::LazyGroup;
use crate::automaton::{Interner, RuleId};
use crate::minimize::{Knowledge, Tally};
use crate::rules::Item;
use crate::scan::{Lease, Table};

/// Each table is one more pass over the input.
pub(crate) const MAX_TABLES: usize = 4;

/// Where a rule runs, and why. Every tier but [`Tier::Table`] is lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// In a finished table.
    Table,
    /// The worker has not decided yet.
    Pending,
    /// The rule's own DFA has thousands of states or more.
    Explodes,
    /// Its table would not fit the memory limit.
    NoRoom,
    /// It fits no table with the others, and one more table would slow scanning down.
    WouldNotPay,
}

/// A stable name in snake case, such as `no_room`.
impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Table => "table",
            Self::Pending => "pending",
            Self::Explodes => "explodes",
            Self::NoRoom => "no_room",
            Self::WouldNotPay => "would_not_pay",
        })
    }
}

/// A value whose memory stays booked until it is freed.
#[derive(Debug)]
pub(super) struct Booked<T> {
    value: T,
    _lease: Lease,
}

impl<T> Booked<T> {
    pub(super) fn new(value: T, lease: Lease) -> Arc<Self> {
        Arc::new(Self { value, _lease: lease })
    }
}

impl<T> std::ops::Deref for Booked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// For each table, the lazy group that carries a late stream until it reaches a subset that is kept.
///
/// Only plans and cursors that have a lazy rule hold it, so the NFA goes with the last of those.
#[derive(Debug)]
pub(super) struct Carriers {
    groups: [OnceLock<Arc<LazyGroup>>; MAX_TABLES],
    /// Covers the program.
    _lease: Lease,
}

impl Carriers {
    pub(super) fn new(lease: Lease) -> Arc<Self> {
        Arc::new(Self { groups: Default::default(), _lease: lease })
    }

    pub(super) fn get(&self, table: usize) -> Option<&Arc<LazyGroup>> {
        self.groups[table].get()
    }

    /// Call before the table is published.
    pub(super) fn set(&self, table: usize, group: Arc<LazyGroup>) {
        self.groups[table].get_or_init(|| group);
    }
}

#[derive(Clone, Debug)]
pub(super) enum Minimizing {
    /// Not under way, with the counts that it ended on.
    Idle {
        tally: Tally,
        minimal: bool,
    },
    Live(Arc<Knowledge>),
}

/// Rules that run on a table. Its original states never change, whatever table stands for them.
#[derive(Clone, Debug)]
pub(super) struct TableGroup {
    pub(super) table: Arc<Booked<Table>>,
    pub(super) rules: Arc<[RuleId]>,
    pub(super) states_before: usize,
    pub(super) minimizing: Minimizing,
    /// How a lazy stream gets onto the table: they are numbered as its original states. Once the table
    /// is final only the first are kept. `None` if the table is older than every stream.
    pub(super) subsets: Option<Arc<Booked<Interner<Item>>>>,
}

impl TableGroup {
    pub(super) fn is_minimal(&self) -> bool {
        matches!(self.minimizing, Minimizing::Idle { minimal: true, .. })
    }

    pub(super) fn tally(&self) -> Tally {
        match &self.minimizing {
            Minimizing::Idle { tally, .. } => *tally,
            Minimizing::Live(knowledge) => knowledge.tally(),
        }
    }
}

/// Never changes once published. Every rule is in exactly one group.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    /// A group keeps its place here in every later plan.
    pub(super) tables: Vec<TableGroup>,
    pub(super) lazies: Vec<Arc<LazyGroup>>,
    /// `None` once no rule is lazy.
    pub(super) carriers: Option<Arc<Carriers>>,
    /// By unit of the program.
    pub(super) tiers: Arc<[Tier]>,
    pub(super) promotions: usize,
    pub(super) swaps: usize,
}

impl Plan {
    pub(super) fn set_lazies(&mut self, lazies: Vec<Arc<LazyGroup>>) {
        self.carriers.take_if(|_| lazies.is_empty());
        self.lazies = lazies;
    }

    pub(super) fn groups(&self) -> usize {
        self.tables.len() + self.lazies.len()
    }

    pub(super) fn is_minimal(&self) -> bool {
        self.lazies.is_empty() && self.tables.iter().all(TableGroup::is_minimal)
    }

    /// Every rule with its tier, in no order.
    pub(super) fn rule_tiers(&self) -> impl Iterator<Item = (RuleId, Tier)> {
        let tables = self.tables.iter().flat_map(|group| &*group.rules);
        let lazies = self.lazies.iter().flat_map(move |lazy| {
            lazy.group().units.iter().flat_map(move |&unit| {
                let tier = self.tiers[unit.0 as usize];
                lazy.program().unit(unit).rules.iter().map(move |&rule| (rule, tier))
            })
        });
        tables.map(|&rule| (rule, Tier::Table)).chain(lazies)
    }
}

/// All that a stream shares with its matcher.
#[derive(Debug)]
pub(super) struct Published {
    pub(super) plan: ArcSwap<Plan>,
    /// Tells the states of one matcher from another's.
    pub(super) id: u64,
    pub(super) lines: bool,
}
