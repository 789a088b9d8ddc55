//! What the worker publishes: which rules run on which engine.

use std::sync::Arc;

use arc_swap::ArcSwap;

use super::{RuleRuns, ShardId, ShardNfa, ShardTable, Status};
use crate::scan::Pieces;

#[derive(Clone, Debug)]
pub(crate) enum Engine {
    Lazy(Arc<ShardNfa>),
    /// The NFA stays, for queries and for a text on which pieces are slow.
    Pieces(Arc<ShardNfa>, Arc<Pieces>),
    Table(ShardTable),
}

/// Some rules and their engine. It knows nothing of other shards, and is one pass over the input.
#[derive(Clone, Debug)]
pub(crate) struct Shard {
    pub(crate) id: ShardId,
    pub(crate) rules: RuleRuns,
    pub(crate) engine: Engine,
    pub(crate) status: Status,
}

impl Shard {
    pub(crate) fn lazy(nfa: Arc<ShardNfa>, status: Status) -> Self {
        let rules = RuleRuns::new(&nfa.program().rules());
        Self { id: nfa.id, rules, engine: Engine::Lazy(nfa), status }
    }

    pub(crate) fn cut(nfa: Arc<ShardNfa>, pieces: Pieces, status: Status) -> Self {
        Self { engine: Engine::Pieces(nfa.clone(), Arc::new(pieces)), ..Self::lazy(nfa, status) }
    }

    pub(crate) fn is_lazy(&self) -> bool {
        matches!(self.engine, Engine::Lazy(_))
    }

    pub(crate) fn nfa(&self) -> Option<&Arc<ShardNfa>> {
        match &self.engine {
            Engine::Lazy(nfa) | Engine::Pieces(nfa, _) => Some(nfa),
            Engine::Table(_) => None,
        }
    }

    #[inline]
    pub(crate) fn pieces(&self) -> Option<&Pieces> {
        match &self.engine {
            Engine::Pieces(_, pieces) => Some(pieces),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn table(&self) -> Option<&ShardTable> {
        match &self.engine {
            Engine::Table(table) => Some(table),
            _ => None,
        }
    }
}

/// Never changes once published. Every rule is in exactly one shard.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// Those with a table come first.
    pub(crate) shards: Vec<Shard>,
    /// It rises whenever shards are replaced. While it stays, each shard keeps its place.
    pub(crate) arrangement: u32,
    /// A memory limit under which the last cut that had no room should fit.
    pub(crate) memory_wanted: usize,
    pub(crate) promotions: usize,
    pub(crate) swaps: usize,
}

impl Plan {
    pub(crate) fn tables(&self) -> impl Iterator<Item = &ShardTable> {
        self.shards.iter().filter_map(Shard::table)
    }

    pub(crate) fn table_mut(&mut self, id: ShardId) -> &mut ShardTable {
        match self.shards.iter_mut().find(|shard| shard.id == id).map(|shard| &mut shard.engine) {
            Some(Engine::Table(table)) => table,
            _ => unreachable!("a shard keeps its table"),
        }
    }

    pub(crate) fn is_minimal(&self) -> bool {
        self.shards.iter().all(|shard| shard.table().is_some_and(ShardTable::is_minimal))
    }
}

/// All that a stream shares with its matcher.
#[derive(Debug)]
pub(crate) struct Published {
    pub(crate) plan: ArcSwap<Plan>,
    /// Tells the states of one matcher from another's.
    pub(crate) id: u64,
    pub(crate) lines: bool,
    /// The rules are plain words, and matches say which.
    pub(crate) names_words: bool,
}
