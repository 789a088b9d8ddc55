//! A limit on CPU time: each slice of work is followed by a rest in proportion.

use std::time::{Duration, Instant};

use crate::sync::Mutex;

/// How long a job runs before the next gets its turn.
const SLICE: Duration = Duration::from_millis(1);
const LEAST_SHARE: f64 = 0.001;
/// Below this share of a core, slices get shorter so that the rests between them do not get longer.
const SHARE_OF_FULL_SLICES: f64 = 0.1;

/// The default has no limit.
#[derive(Default)]
pub(super) struct Share(Mutex<Option<Limit>>);

#[derive(Clone, Copy)]
struct Limit {
    cores: f64,
    /// The moment from which the next slice is allowed.
    rested: Instant,
}

impl Share {
    pub(super) fn set(&self, cores: f64) {
        let (cores, mut limit) = (cores.max(LEAST_SHARE), self.0.lock());
        let rested = limit.map_or_else(Instant::now, |limit| limit.rested);
        *limit = cores.is_finite().then_some(Limit { cores, rested });
    }

    /// When the rest ends, if one is under way.
    pub(super) fn rests_until(&self, now: Instant) -> Option<Instant> {
        self.0.lock().map(|limit| limit.rested).filter(|&rested| now < rested)
    }

    pub(super) fn slice(&self) -> Duration {
        let part = |limit: Limit| (limit.cores / SHARE_OF_FULL_SLICES).min(1.0);
        SLICE.mul_f64(self.0.lock().map_or(1.0, part))
    }

    pub(super) fn charge(&self, start: Instant, spent: Duration) {
        if let Some(limit) = &mut *self.0.lock() {
            limit.rested = limit.rested.max(start) + spent.div_f64(limit.cores);
        }
    }
}
