//! Hashes of rows, and a table for them that never stalls.

use hashbrown::HashTable;

use crate::automaton::{Graph, StateId};
use crate::pace::Meter;

const MULTIPLIERS: [u64; 3] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93, 0xA24B_AED4_963E_E407];

#[inline]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// Hashes only suggest pairs, so any function gives the right result. Seeds are fixed so that a
/// budget of steps is reproducible.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowHasher {
    mask: u64,
}

impl RowHasher {
    pub(super) const STRONG: Self = Self { mask: u64::MAX };

    #[cfg(test)]
    pub(super) fn with_mask(mask: u64) -> Self {
        Self { mask }
    }

    /// Mixes the state's labels into a seed, unless all states have the same.
    #[inline]
    pub(super) fn seed_with_labels(graph: &Graph, state: StateId, seed: u32) -> u32 {
        if graph.is_dense() {
            return seed;
        }
        let mix = |hash: u32, label: u32| (hash.rotate_left(5) ^ label).wrapping_mul(0x9E37_79B1);
        graph.labels(state).iter().fold(mix(1, seed), |hash, label| mix(hash, label.0))
    }

    #[inline]
    pub(super) fn row(self, seed: u32, targets: &[StateId], value: impl Fn(StateId) -> u32) -> u64 {
        let pair = |a, b| u64::from(value(a)) << 32 | u64::from(value(b));
        let mut hash = u64::from(seed) << 32 ^ MULTIPLIERS[0];
        let (quads, rest) = targets.as_chunks();
        for &[a, b, c, d] in quads {
            hash = fold(hash ^ pair(a, b), MULTIPLIERS[1] ^ pair(c, d));
        }
        for &target in rest {
            hash = fold(hash ^ u64::from(value(target)), MULTIPLIERS[1]);
        }
        fold(hash, MULTIPLIERS[2]) & self.mask
    }
}

/// A hash table cut into small ones, so that no growth takes long.
pub(super) struct Shards<T> {
    shards: Vec<HashTable<(u32, T)>>,
}

fn widen(tag: u32) -> u64 {
    u64::from(tag).wrapping_mul(MULTIPLIERS[0])
}

impl<T: Copy> Shards<T> {
    const SHARD_ENTRIES: usize = 4096;

    pub(super) async fn new(most_entries: usize, meter: &Meter) -> Self {
        let count = most_entries.div_ceil(Self::SHARD_ENTRIES).next_power_of_two();
        Self { shards: meter.collect(count, |_| HashTable::new()).await }
    }

    #[inline]
    fn shard(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.shards.len() - 1)
    }

    #[inline]
    pub(super) fn find(&self, hash: u64, mut fits: impl FnMut(T) -> bool) -> Option<T> {
        let tag = hash as u32;
        let shard = &self.shards[self.shard(hash)];
        shard.find(widen(tag), |entry| entry.0 == tag && fits(entry.1)).map(|entry| entry.1)
    }

    /// Returns the steps that it took.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, value: T) -> usize {
        let (tag, shard) = (hash as u32, self.shard(hash));
        let shard = &mut self.shards[shard];
        let moved = if shard.len() == shard.capacity() { shard.len() } else { 0 };
        shard.insert_unique(widen(tag), (tag, value), |entry| widen(entry.0));
        1 + moved / 4
    }

    pub(super) async fn clear(&mut self, meter: &Meter) {
        let clear = |shard: &mut HashTable<_>| {
            shard.clear();
            1 + shard.capacity() / 256
        };
        meter.each(&mut self.shards, clear).await;
    }

    /// Frees the memory a little at a time.
    pub(super) async fn release(self, meter: &Meter) {
        meter.each(self.shards, |shard| 1 + shard.capacity() / 64).await;
    }
}
