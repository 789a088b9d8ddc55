//! What a step does to its shard.

use std::sync::Arc;

use crate::automaton::Dfa;
use crate::live::shard::{Regrouping, Shard, ShardId, ShardNfa, ShardTable, Status};
use crate::scan::Lease;

/// The DFA of a new table, and a lease that covers it, its minimizer and the next table.
pub(super) type Minimizable = (Dfa, Lease);

pub(super) enum Change {
    /// An attempt has failed, and the shard has a new status. It may say what memory limit it wants.
    Failure { shard: ShardId, status: Status, memory_wanted: usize },
    /// The shard of this NFA gets a table, which is to be minimized.
    Table(Arc<ShardNfa>, ShardTable, Minimizable),
    /// These shards replace the one that was regrouped.
    Cut(Regrouping, Vec<Shard>),
}
