//! A matcher's work as a pool runs it: in slices, under its owner's orders.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender, unbounded};
use parking_lot::Mutex;

use super::control::{Control, Orders};
use super::events::{Event, EventKind, Events, Subscribers};
use super::memo::Memo;
use super::pool::{Pool, Runnable};
use super::progress::Progress;
use super::work::Work;
use crate::equiv::Pair;
use crate::live::shard::{Published, ShardId};
use crate::minimize::StopReason;
use crate::scan::Ledger;
use crate::sync::fork;

/// A stopping worker waits this long for streams to leave old tables, so that it can free them.
const LINGER: Duration = Duration::from_millis(2);

/// Pairs that some thread proved equivalent in one shard's table.
type Proof = (ShardId, Vec<Pair>);

pub(crate) struct Job {
    pub(crate) published: Arc<Published>,
    pub(crate) ledger: Arc<Ledger>,
    pub(crate) pool: Pool,
    pub(crate) control: Arc<Control>,
    subscribers: Subscribers,
    pub(crate) memo: Memo,
    /// It is used only under the orders' lock or in a slice, so no fork finds it half changed.
    proofs: (Sender<Proof>, Receiver<Proof>),
    /// Locked only by the thread that runs the job. `None` once it is over.
    work: Mutex<Option<Work>>,
    /// The work's scratch memory after its last slice.
    scratch_bytes: AtomicUsize,
    #[cfg(test)]
    pub(crate) panics: std::sync::atomic::AtomicBool,
}

impl Job {
    /// Queues the job at once, unless it has nothing to do or its orders say to rest.
    pub(crate) fn new(
        published: Arc<Published>,
        ledger: Arc<Ledger>,
        pool: Pool,
        work: Work,
        orders: Orders,
    ) -> Arc<Self> {
        let job = Self {
            published,
            ledger,
            pool,
            control: Arc::default(),
            subscribers: Subscribers::default(),
            memo: Memo::default(),
            proofs: unbounded(),
            #[cfg(test)]
            panics: false.into(),
            work: Mutex::new(None),
            scratch_bytes: AtomicUsize::new(0),
        };
        let outcome = work.outcome();
        let stop =
            outcome.or(orders.step_budget(Instant::now(), Duration::ZERO, work.states()).err());
        *job.work.lock() = Some(work).filter(|_| outcome.is_none());
        *job.control.lock() = Orders { stop, over: outcome.is_some(), ..orders };
        let job = Arc::new(job);
        if stop.is_none() {
            job.pool.submit(job.clone());
        }
        job
    }

    /// Changes the orders, and queues the job if it was at rest.
    pub(crate) fn order(self: &Arc<Self>, change: impl FnOnce(&mut Orders)) {
        // A child process must not find the job marked as queued, and yet in no queue.
        let _delay = fork::delay();
        if self.control.order(change) {
            self.pool.submit(self.clone());
        } else if self.is_ending() {
            self.pool.wake();
        }
    }

    /// Passes a caller's proven pairs to the worker, which merges them in the next table even while
    /// it is paused or out of budget.
    pub(crate) fn adopt(self: &Arc<Self>, proof: Proof) {
        self.order(|orders| {
            if !orders.over {
                let _ = self.proofs.0.send(proof);
            }
        });
    }

    pub(crate) fn progress(&self, orders: &Orders) -> Progress {
        Progress::new(&self.published.plan.load(), orders, &self.ledger, self.memo.hits())
    }

    pub(crate) fn events(&self) -> Events {
        let orders = self.control.lock();
        let first = orders.stop.map(|_| Event::new(EventKind::Stopped, self.progress(&orders)));
        self.subscribers.subscribe(self.control.clone(), first, orders.over)
    }

    fn tell(&self, kind: EventKind, orders: &Orders) {
        self.subscribers.send(|| Event::new(kind, self.progress(orders)), orders.over);
    }

    fn stop(&self, orders: &mut Orders, reason: StopReason) {
        self.control.announce(orders, reason);
        self.tell(EventKind::Stopped, orders);
    }

    /// The worker's main loop, for one slice of time. Each turn takes in callers' proofs, asks the
    /// orders for a step budget, does that much work and charges the budget. When it must stop, it first
    /// publishes what is proven. Returns whether there is more to do right away.
    fn work_until(&self, slot: &mut Option<Work>, end: Instant) -> bool {
        let mut now = Instant::now();
        while let Some(work) = slot {
            #[cfg(test)]
            assert!(!self.panics.load(Relaxed), "planted fault");
            self.proofs.1.try_iter().for_each(|(table, pairs)| work.adopt(table, pairs));
            let (step_budget, left, dropped) = {
                let orders = self.control.lock();
                let left = orders.budget.time_left(now);
                (orders.step_budget(now, work.reserve(left), work.states()), left, orders.dropped)
            };
            let (steps, event) = match work.outcome().map_or(step_budget, Err) {
                Ok(step_budget) => work.advance(step_budget, left),
                Err(_) if work.has_news() && !dropped => (0, work.wind_down(left)),
                Err(_) if self.try_to_stop(slot) => return false,
                Err(_) => (0, None),
            };
            let before = std::mem::replace(&mut now, Instant::now());
            let mut orders = self.control.lock();
            orders.budget.charge(now - before, steps);
            if let Some(kind) = event {
                self.tell(kind, &orders);
            }
            if now >= end {
                return true;
            }
        }
        false
    }

    /// Frees what it can and announces the stop. Returns `false` if an order or a proof came in
    /// meanwhile, so that the job must go on.
    fn try_to_stop(&self, slot: &mut Option<Work>) -> bool {
        let Some(work) = slot else { return true };
        let outcome = work.outcome();
        let cancelled = self.is_ending();
        if cancelled {
            work.abandon();
        }
        let start = Instant::now();
        while !work.free_retired() && start.elapsed() < LINGER {
            std::thread::sleep(LINGER / 40);
        }
        work.forget_retired();

        let mut orders = self.control.lock();
        orders.over = cancelled || outcome.is_some();
        let now = Instant::now();
        let reserve = work.reserve(orders.budget.time_left(now));
        match outcome.map_or(orders.step_budget(now, reserve, work.states()), Err) {
            Err(reason) if orders.over => {
                *slot = None;
                self.stop(&mut orders, reason);
            }
            // A cancellation that came after the check above needs another turn to free the memory.
            Ok(_) | Err(StopReason::Cancelled) => return false,
            Err(_) if !self.proofs.1.is_empty() => return false,
            Err(reason) => self.stop(&mut orders, reason),
        }
        true
    }
}

impl Runnable for Job {
    fn run_until(&self, end: Instant) -> bool {
        let mut slot = self.work.lock();
        let slice = AssertUnwindSafe(|| {
            let again = self.work_until(&mut slot, end);
            self.scratch_bytes.store(slot.as_ref().map_or(0, Work::scratch_bytes), Relaxed);
            again
        });
        catch_unwind(slice).unwrap_or_else(|panic| {
            *slot = None;
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            self.control.lock().over = true;
            self.fail(format!("the worker panicked: {text}"));
            false
        })
    }

    fn scratch_bytes(&self) -> usize {
        self.scratch_bytes.load(Relaxed)
    }

    fn is_ending(&self) -> bool {
        self.control.lock().is_ending()
    }

    fn fail(&self, cause: String) {
        let mut orders = self.control.lock();
        orders.failure = Some(cause);
        self.stop(&mut orders, StopReason::Failed);
    }
}
