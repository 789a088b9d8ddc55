//! The results of requested proofs, shared by all threads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;

use crate::equiv::{Pair, Relation, ordered};
use crate::live::shard::ShardId;

const CAPACITY: usize = 1 << 14;
/// The pairs that one proof may add.
const PAIRS_PER_PROOF: usize = 256;

/// Answers by shard and pair of original states. It is cleared when it is full.
#[derive(Default)]
pub(crate) struct Memo {
    answers: OnceLock<DashMap<(ShardId, Pair), Relation>>,
    hits: AtomicUsize,
}

impl Memo {
    pub(crate) fn hits(&self) -> usize {
        self.hits.load(Relaxed)
    }

    pub(crate) fn count_hits(&self, hits: usize) {
        self.hits.fetch_add(hits, Relaxed);
    }

    pub(crate) fn get(&self, shard: ShardId, pair: Pair) -> Option<Relation> {
        self.answers.get()?.get(&(shard, ordered(pair))).map(|answer| *answer)
    }

    pub(crate) fn remember(
        &self,
        shard: ShardId,
        pairs: impl Iterator<Item = Pair>,
        are: Relation,
    ) {
        let answers = self.answers.get_or_init(DashMap::new);
        if answers.len() >= CAPACITY {
            answers.clear();
        }
        for pair in pairs.take(PAIRS_PER_PROOF) {
            answers.insert((shard, ordered(pair)), are);
        }
    }
}
