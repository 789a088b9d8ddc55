//! What is proven so far, readable from any thread at any moment.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::partition::Partition;
use super::report::Tally;
use super::union_find::UnionFind;
use crate::automaton::{Fate, StateId};

/// What is known about a pair of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// They report the same on every input.
    Equivalent,
    /// Some input tells them apart.
    Distinct,
    /// Neither is proven yet.
    Unknown,
}

/// A count with one writer, which needs no atomic addition.
#[derive(Debug, Default)]
pub(super) struct Count(AtomicUsize);

impl Count {
    #[inline]
    pub(super) fn get(&self) -> usize {
        self.0.load(Relaxed)
    }

    #[inline]
    pub(super) fn add(&self, more: usize) {
        self.0.store(self.get() + more, Relaxed);
    }
}

/// H, G and the counts. The minimizer's task writes them, and they hold at every step.
#[derive(Debug, Default)]
pub(crate) struct Knowledge {
    states_before: usize,
    /// Set once trimming is done.
    pub(super) proven: OnceLock<UnionFind>,
    pub(super) partition: OnceLock<Partition>,
    minimal: AtomicBool,
    pub(super) unreachable: Count,
    pub(super) dead: Count,
    pub(super) merges: Count,
    pub(super) proofs: Count,
    pub(super) failed_proofs: Count,
    pub(super) memo_hits: Count,
}

impl Knowledge {
    pub(super) fn new(states_before: usize) -> Self {
        Self { states_before, ..Self::default() }
    }

    #[inline]
    pub(crate) fn states(&self) -> usize {
        self.states_before - self.unreachable.get() - self.dead.get() - self.merges.get()
    }

    pub(crate) fn has_trimmed_dead_states(&self) -> bool {
        self.dead.get() > 0
    }

    pub(crate) fn is_minimal(&self) -> bool {
        self.minimal.load(Acquire)
    }

    pub(super) fn declare_minimal(&self) {
        self.minimal.store(true, Release);
    }

    pub(crate) fn tally(&self) -> Tally {
        let lower_bound = match self.partition.get() {
            _ if self.is_minimal() => self.states(),
            Some(partition) => partition.view().len(),
            None => usize::from(self.proven.get().is_some() && self.states() > 0),
        };
        Tally {
            states: self.states(),
            lower_bound,
            merges: self.merges.get(),
            proofs: self.proofs.get(),
            failed_proofs: self.failed_proofs.get(),
            memo_hits: self.memo_hits.get(),
        }
    }

    /// Gives one member of a state's class, or `None` if it is trimmed. Only for the thread that
    /// holds the minimizer, since it shortens paths; no step of the minimizer depends on that.
    pub(crate) fn leaders(&self) -> impl Fn(StateId) -> Option<StateId> {
        let proven = self.proven.get().map(UnionFind::view);
        move |state| match proven {
            Some(proven) => proven.is_live(state).then(|| proven.find(state)),
            None => Some(state),
        }
    }

    pub(crate) fn relation(&self, p: StateId, q: StateId) -> Relation {
        if p == q {
            return Relation::Equivalent;
        }
        let Some(proven) = self.proven.get().map(UnionFind::view) else { return Relation::Unknown };
        match (proven.fate(p), proven.fate(q)) {
            (Fate::Unreachable, _) | (_, Fate::Unreachable) => return Relation::Unknown,
            (Fate::Dead, Fate::Dead) => return Relation::Equivalent,
            (Fate::Dead, _) | (_, Fate::Dead) => return Relation::Distinct,
            (Fate::Live, Fate::Live) => {}
        }
        // Read before the roots: a root found afterwards took part in every split seen here.
        let minimal = self.is_minimal();
        let blocks = self.partition.get().map(Partition::committed);
        let (p, q) = (proven.root(p), proven.root(q));
        if p == q {
            Relation::Equivalent
        } else if minimal || blocks.is_some_and(|blocks| blocks.block(p) != blocks.block(q)) {
            Relation::Distinct
        } else {
            Relation::Unknown
        }
    }
}
