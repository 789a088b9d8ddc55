//! One memory limit, shared by tables, caches and the worker.
//!
//! Caches take whatever is free, and so would starve the worker. It may therefore claim their memory,
//! and a cache that finds the ledger overdrawn clears itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crossbeam::utils::CachePadded;

#[derive(Debug)]
pub(crate) struct Ledger {
    limit: usize,
    used: CachePadded<AtomicUsize>,
    /// The part of `used` that caches hold.
    cached: AtomicUsize,
}

/// Bytes booked in a [`Ledger`] until this is dropped.
#[derive(Debug)]
pub(crate) struct Lease {
    ledger: Arc<Ledger>,
    bytes: usize,
    is_cache: bool,
}

impl Ledger {
    pub(crate) fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: CachePadded::default(), cached: AtomicUsize::new(0) })
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// Books bytes whether or not they fit.
    pub(crate) fn book(self: &Arc<Self>, bytes: usize) -> Lease {
        self.used.fetch_add(bytes, Relaxed);
        Lease { ledger: self.clone(), bytes, is_cache: false }
    }

    /// An empty lease for memory that can be given up at any time.
    pub(crate) fn cache_lease(self: &Arc<Self>) -> Lease {
        Lease { ledger: self.clone(), bytes: 0, is_cache: true }
    }

    /// What is booked apart from caches, and so cannot be claimed.
    pub(crate) fn held(&self) -> usize {
        self.used().saturating_sub(self.cached.load(Relaxed))
    }

    /// What could be [claimed](Lease::claim) below `ceiling`.
    pub(crate) fn room(&self, ceiling: usize) -> usize {
        ceiling.saturating_sub(self.held())
    }

    pub(crate) fn is_overdrawn(&self) -> bool {
        self.used() > self.limit
    }
}

impl Lease {
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Grows to at least `bytes` if they are free.
    pub(crate) fn grow(&mut self, bytes: usize) -> bool {
        let more = bytes.saturating_sub(self.bytes);
        let fits = |used: usize| used.checked_add(more).filter(|&total| total <= self.ledger.limit);
        let granted = more == 0 || self.ledger.used.fetch_update(Relaxed, Relaxed, fits).is_ok();
        self.note(self.bytes + if granted { more } else { 0 });
        granted
    }

    /// Grows to at least `bytes`, unless the ledger without its caches would then pass `ceiling`.
    pub(crate) fn claim(&mut self, bytes: usize, ceiling: usize) -> bool {
        let more = bytes.saturating_sub(self.bytes);
        let granted = more == 0 || more <= self.ledger.room(ceiling);
        if granted && more > 0 {
            self.set(bytes);
        }
        granted
    }

    /// Books exactly `bytes`, whether or not they fit.
    pub(crate) fn set(&mut self, bytes: usize) {
        self.ledger.used.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
        self.note(bytes);
    }

    fn note(&mut self, bytes: usize) {
        if self.is_cache && bytes != self.bytes {
            self.ledger.cached.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
        }
        self.bytes = bytes;
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.set(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_is_refused_past_the_limit_and_returned_when_dropped() {
        let ledger = Ledger::new(100);
        let (mut first, mut second) = (ledger.book(60), ledger.book(0));
        assert!(!second.grow(41) && second.grow(40) && second.grow(10) && ledger.used() == 100);
        first.set(70);
        drop(second);
        assert_eq!(ledger.used(), 70);
    }

    #[test]
    fn the_worker_may_claim_what_caches_hold_and_no_more() {
        let ledger = Ledger::new(100);
        let (_rules, mut cache, mut worker) =
            (ledger.book(10), ledger.cache_lease(), ledger.book(0));
        assert!(cache.grow(80) && !worker.claim(91, 100) && !ledger.is_overdrawn());
        assert!(worker.claim(90, 100) && ledger.is_overdrawn());
        drop(cache);
        assert_eq!((ledger.used(), ledger.room(100), ledger.is_overdrawn()), (100, 0, false));
    }
}
