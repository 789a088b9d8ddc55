//! Loom models of the handoffs between a matcher's owner and its worker.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use loom::thread;

use super::control::Control;
use super::pool::{Pool, Runnable};
use crate::minimize::StopReason;

/// Stops as a real job does: deciding and announcing under one lock.
#[derive(Default)]
struct Obedient {
    control: Control,
    running: AtomicUsize,
}

impl Runnable for Obedient {
    fn run_until(&self, _: Instant) -> bool {
        assert_eq!(self.running.fetch_add(1, Relaxed), 0, "the job runs twice at once");
        let mut orders = self.control.lock();
        let reason = if orders.paused { StopReason::Paused } else { StopReason::Minimal };
        self.running.fetch_sub(1, Relaxed);
        self.control.announce(&mut orders, reason);
        false
    }

    fn scratch_bytes(&self) -> usize {
        0
    }

    fn fail(&self, cause: String) {
        panic!("{cause}");
    }
}

/// Loom reports a deadlock if an order is lost, or a job is queued as its last thread leaves.
#[test]
fn an_order_racing_with_a_stop_is_never_lost() {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(|| {
        let (pool, job) = (Pool::new(NonZeroUsize::MIN), Arc::new(Obedient::default()));
        job.control.lock().paused = true;
        pool.submit(job.clone());
        let owner = thread::spawn({
            let (pool, job) = (pool.clone(), job.clone());
            move || {
                if job.control.order(|orders| orders.paused = false) {
                    pool.submit(job);
                }
            }
        });
        owner.join().unwrap();
        assert_eq!(job.control.wait(None).stop, Some(StopReason::Minimal));
    });
}
