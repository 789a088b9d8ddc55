//! The orders that a matcher's owner gives its worker, and the worker's answer.

use std::time::{Duration, Instant};

use crate::minimize::{Budget, StopReason};
use crate::sync::{Condvar, Mutex, MutexGuard};

/// What the owner wants of the worker, and where the worker stands.
#[derive(Debug, Default)]
pub(crate) struct Orders {
    pub(crate) budget: Budget,
    pub(crate) paused: bool,
    pub(crate) cancelled: bool,
    /// The last `Matcher` is gone, so the worker stops without publishing.
    pub(crate) dropped: bool,
    /// Why the worker is at rest. It is `None` exactly while the job is queued or running.
    pub(crate) stop: Option<StopReason>,
    /// The job will never run again.
    pub(crate) over: bool,
    pub(crate) failure: Option<String>,
}

impl Orders {
    pub(crate) fn is_ending(&self) -> bool {
        self.cancelled || self.dropped
    }

    /// The steps that the worker may take next, or why it must stop.
    pub(crate) fn step_budget(
        &self,
        now: Instant,
        reserve: Duration,
        states: Option<usize>,
    ) -> Result<u64, StopReason> {
        if self.is_ending() {
            Err(StopReason::Cancelled)
        } else if self.paused {
            Err(StopReason::Paused)
        } else {
            self.budget.step_budget(now, reserve, states)
        }
    }
}

/// The orders, under one lock. The worker decides to stop and announces it while holding that lock,
/// so no order is lost: either the running job sees it, or it finds the job stopped and queues it
/// again.
#[derive(Debug, Default)]
pub(crate) struct Control {
    orders: Mutex<Orders>,
    stopped: Condvar,
}

impl Control {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock()
    }

    /// Changes the orders. Returns whether the caller must now queue the job.
    pub(crate) fn order(&self, change: impl FnOnce(&mut Orders)) -> bool {
        let mut orders = self.lock();
        change(&mut orders);
        if orders.over || orders.stop.is_none() {
            return false;
        }
        (orders.stop, orders.failure) = (None, None);
        true
    }

    pub(crate) fn announce(&self, orders: &mut Orders, reason: StopReason) {
        orders.stop = Some(reason);
        self.stopped.notify_all();
    }

    /// Waits until the job has stopped or the deadline has come.
    pub(crate) fn wait(&self, deadline: Option<Instant>) -> MutexGuard<'_, Orders> {
        self.stopped.wait_until(self.lock(), deadline, |orders| orders.stop.is_some())
    }
}
