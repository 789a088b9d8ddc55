//! The engine of a shard that has one table.

use std::sync::Arc;

use super::Handover;
use crate::minimize::{Counts, Knowledge};
use crate::scan::{Lease, Table};

/// A value whose memory stays booked until it is freed.
#[derive(Debug)]
pub(crate) struct Booked<T> {
    value: T,
    lease: Lease,
}

impl<T> Booked<T> {
    pub(crate) fn new(value: T, lease: Lease) -> Arc<Self> {
        Arc::new(Self { value, lease })
    }

    pub(crate) fn parts_mut(&mut self) -> (&mut T, &mut Lease) {
        (&mut self.value, &mut self.lease)
    }
}

impl<T> std::ops::Deref for Booked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Minimizing {
    /// Not under way, with the counts that it ended on.
    Idle {
        counts: Counts,
        minimal: bool,
    },
    Live(Arc<Knowledge>),
}

impl Minimizing {
    /// For a table that no minimizer has.
    pub(crate) fn left_at(states: usize, minimal: bool) -> Self {
        let lower_bound = if minimal { states } else { 0 };
        Self::Idle { counts: Counts { states, lower_bound, ..Counts::default() }, minimal }
    }
}

/// Its *original* states, which are those of the shard's first table, never change, whatever table
/// stands for them.
#[derive(Clone, Debug)]
pub(crate) struct ShardTable {
    pub(crate) table: Arc<Booked<Table>>,
    pub(crate) states_before: usize,
    pub(crate) minimizing: Minimizing,
    /// Once the table is final, only the first subsets are kept. `None` if the table is older than
    /// every stream.
    pub(crate) handover: Option<Arc<Booked<Handover>>>,
}

impl ShardTable {
    pub(crate) fn is_minimal(&self) -> bool {
        matches!(self.minimizing, Minimizing::Idle { minimal: true, .. })
    }

    pub(crate) fn counts(&self) -> Counts {
        match &self.minimizing {
            Minimizing::Idle { counts, .. } => *counts,
            Minimizing::Live(knowledge) => knowledge.counts(),
        }
    }

    /// With every merge that is proven, whether or not the table has it.
    pub(crate) fn states(&self) -> usize {
        self.table.states().min(self.counts().states)
    }
}
