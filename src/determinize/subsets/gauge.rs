//! How large a construction has become, for whoever enforces its limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What a construction holds at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    pub(crate) found: usize,
    /// Those of the states found that need not be expanded, as far as is known.
    pub(crate) merged: usize,
    pub(crate) unexpanded: usize,
    pub(crate) bytes: usize,
}

impl std::iter::Sum for Reading {
    fn sum<I: Iterator<Item = Self>>(readings: I) -> Self {
        readings.fold(Self::default(), |a, b| Self {
            found: a.found + b.found,
            merged: a.merged + b.merged,
            unexpanded: a.unexpanded + b.unexpanded,
            bytes: a.bytes + b.bytes,
        })
    }
}

/// A construction writes it, and its owner reads it between two step budgets. Only one thread uses it at
/// a time; it is atomic so that a suspended task is `Send`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gauge(Arc<[AtomicUsize; 4]>);

impl Gauge {
    #[inline]
    pub(crate) fn set(&self, Reading { found, merged, unexpanded, bytes }: Reading) {
        for (slot, value) in self.0.iter().zip([found, merged, unexpanded, bytes]) {
            slot.store(value, Relaxed);
        }
    }

    pub(crate) fn get(&self) -> Reading {
        let [found, merged, unexpanded, bytes] = self.0.each_ref().map(|slot| slot.load(Relaxed));
        Reading { found, merged, unexpanded, bytes }
    }
}
