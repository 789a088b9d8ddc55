//! Hashes of rows, and a table for them that never stalls.

use hashbrown::HashTable;

use crate::automaton::{Rows, StateId, widen};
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
    #[inline(always)]
    pub(super) fn seed_with_labels(graph: Rows<'_>, state: StateId, seed: u32) -> u32 {
        if graph.is_dense() { seed } else { mix(seed, graph.labels(state), |label| label.0) as u32 }
    }

    #[inline(always)]
    pub(super) fn row(self, seed: u32, targets: &[StateId], value: impl Fn(StateId) -> u32) -> u64 {
        mix(seed, targets, value) & self.mask
    }
}

/// One multiplication for every four items.
#[inline(always)]
fn mix<T: Copy>(seed: u32, items: &[T], value: impl Fn(T) -> u32) -> u64 {
    let pair = |a, b| u64::from(value(a)) << 32 | u64::from(value(b));
    let mut hash = u64::from(seed).wrapping_mul(MULTIPLIERS[2]) ^ MULTIPLIERS[0];
    let (quads, rest) = items.as_chunks();
    for &[a, b, c, d] in quads {
        hash = fold(hash ^ pair(a, b), MULTIPLIERS[1] ^ pair(c, d));
    }
    match rest {
        [] => fold(hash, MULTIPLIERS[1]),
        [first, ..] => {
            let (middle, last) = (rest[rest.len() / 2], rest[rest.len() - 1]);
            fold(hash ^ pair(*first, middle), MULTIPLIERS[1] ^ u64::from(value(last)))
        }
    }
}

/// A hash table cut into small ones, so that no growth takes long.
pub(super) struct Shards<T> {
    shards: Vec<HashTable<(u32, T)>>,
    most_entries: usize,
}

impl<T: Copy> Shards<T> {
    const SHARD_ENTRIES: usize = 7168;
    const FIRST_ENTRIES: usize = 896;

    pub(super) async fn new(most_entries: usize, meter: &Meter) -> Self {
        let count = most_entries.div_ceil(Self::SHARD_ENTRIES).next_power_of_two();
        Self { shards: meter.collect(count, |_| HashTable::new()).await, most_entries }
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
        let mut moved = 0;
        if shard.len() == shard.capacity() {
            moved = shard.len();
            shard.reserve(Self::FIRST_ENTRIES.min(self.most_entries), |entry| widen(entry.0));
        }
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
