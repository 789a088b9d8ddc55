//! What a step does to the plan.

use crate::automaton::Dfa;
use crate::live::shard::{Regrouping, Shard, ShardId, Status};
use crate::scan::Lease;

/// The DFA of a new table, and a lease that covers it, its minimizer and the next table.
pub(super) type Minimizable = (Dfa, Lease);

pub(super) enum Change {
    /// An attempt has failed, and these shards have new statuses. It may say what limit it wants.
    Failure { statuses: Vec<(ShardId, Status)>, memory_wanted: usize },
    /// These shards replace those that were regrouped. If the first has a table, it is to be minimized.
    Promotion { regrouping: Regrouping, shards: Vec<Shard>, minimizable: Option<Minimizable> },
}

impl Change {
    pub(super) fn failure(
        shards: Vec<Shard>,
        memory_wanted: usize,
        change: impl Fn(Status) -> Status,
    ) -> Self {
        let statuses = shards.iter().map(|shard| (shard.id, change(shard.status))).collect();
        Self::Failure { statuses, memory_wanted }
    }
}
