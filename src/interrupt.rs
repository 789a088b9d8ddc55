//! Interruptible work.
//!
//! A long algorithm is written as an `async fn` that pays a [`Meter`] for each step. A [`Task`]
//! polls it with a step budget, so the compiler keeps the place between step budgets. There is no
//! executor and no waking: `.await` only marks where the algorithm may stop.

use std::future::poll_fn;
use std::ops::Range;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::task::{Context, Poll, Waker};

/// The steps left in the current step budget. A step is about one state or transition visited.
///
/// Only one thread uses it at a time; it is atomic so that a suspended task is `Send`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meter(Arc<AtomicI64>);

impl Meter {
    /// A meter that never suspends, for use with [`finish`].
    pub(crate) fn unlimited() -> Self {
        Self(Arc::new(AtomicI64::new(i64::MAX)))
    }

    /// The steps that may be taken before paying. A cast would leave an unlimited meter with its low
    /// bits on a 32-bit system, and those pass through zero.
    fn left(&self) -> usize {
        self.0.load(Relaxed).clamp(1, i32::MAX.into()) as usize
    }

    /// Pays for work just done, and suspends if that used up the step budget.
    pub(crate) async fn spend(&self, steps: usize) {
        self.0.store(self.0.load(Relaxed) - steps as i64, Relaxed);
        poll_fn(|_| match self.0.load(Relaxed) {
            1.. => Poll::Ready(()),
            _ => Poll::Pending,
        })
        .await;
    }

    /// Calls `step`, which returns its cost, until it returns `None`. Returns the total cost.
    pub(crate) async fn repeat(&self, step: impl FnMut() -> Option<usize>) -> usize {
        self.each(std::iter::from_fn(step), |cost| cost).await
    }

    /// Calls `work` with the steps left in the step budget, for work that has a loop of its own. It
    /// returns its cost, or `None` when it is done. Returns the total cost.
    pub(crate) async fn with_step_budgets(
        &self,
        mut work: impl FnMut(usize) -> Option<usize>,
    ) -> usize {
        let mut total = 0;
        while let Some(cost) = work(self.left()) {
            total = cost.saturating_add(total);
            self.spend(cost).await;
        }
        total
    }

    /// Calls `step`, which returns its cost, on every item. Returns the total cost.
    pub(crate) async fn each<I: IntoIterator>(
        &self,
        items: I,
        mut step: impl FnMut(I::Item) -> usize,
    ) -> usize {
        let (mut items, mut total) = (items.into_iter(), 0);
        loop {
            let (cost, done);
            (cost, done, items) = run_ration(self.left(), items, &mut step);
            total = cost.saturating_add(total);
            self.spend(cost).await;
            if done {
                return total;
            }
        }
    }

    /// Whether every index below `len` passes. It tests the last index first, and pays one step for
    /// each.
    pub(crate) async fn all(&self, len: usize, passes: impl Fn(usize) -> bool) -> bool {
        let (mut left, mut all) = (len, true);
        let test = |step_budget: usize| {
            let batch = left.saturating_sub(step_budget)..left;
            if !all || batch.is_empty() {
                return None;
            }
            let failed = last_failure(batch.clone(), &passes);
            (left, all) = (failed.unwrap_or(batch.start), failed.is_none());
            Some(batch.end - left)
        };
        self.with_step_budgets(test).await;
        all
    }

    /// Calls `batch` on consecutive ranges that cover `0..len`, and pays one step for each index.
    pub(crate) async fn batches(&self, len: usize, mut batch: impl FnMut(Range<usize>)) {
        let mut done = 0;
        while done < len {
            let size = self.left().min(Task::<()>::STEP_BUDGET as usize).min(len - done);
            batch(done..done + size);
            done += size;
            self.spend(size).await;
        }
    }

    /// Builds a vector of `len` items.
    pub(crate) async fn collect<T>(&self, len: usize, mut item: impl FnMut(usize) -> T) -> Vec<T> {
        let mut items = Vec::with_capacity(len);
        self.batches(len, |range| extend(&mut items, range, &mut item)).await;
        items
    }
}

/// Steps through items until the step budget is used. Returns the cost, whether the items ran out, and
/// the iterator.
///
/// This is a plain function because the locals of a future live in memory and not in registers. The
/// iterator is passed by value for the same reason.
#[inline(never)]
fn run_ration<I: Iterator>(
    step_budget: usize,
    items: I,
    step: &mut impl FnMut(I::Item) -> usize,
) -> (usize, bool, I) {
    let (mut items, mut cost) = (items, 0);
    while cost < step_budget {
        let Some(item) = items.next() else { return (cost, true, items) };
        cost += step(item);
    }
    (cost, false, items)
}

#[inline(never)]
fn last_failure(range: Range<usize>, passes: &impl Fn(usize) -> bool) -> Option<usize> {
    range.rev().find(|&at| !passes(at))
}

#[inline(never)]
fn extend<T>(items: &mut Vec<T>, range: Range<usize>, item: &mut impl FnMut(usize) -> T) {
    items.extend(range.map(item));
}

/// Runs work that was given [`Meter::unlimited`].
pub(crate) fn finish<T>(work: impl Future<Output = T>) -> T {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("an unlimited meter never suspends"),
    }
}

/// Suspended work that yields a `T`.
pub(crate) struct Task<T> {
    meter: Meter,
    work: Pin<Box<dyn Future<Output = T> + Send + Sync>>,
}

impl<T> Task<T> {
    /// The most steps between two chances to stop. Suspending costs little beside this many.
    pub(crate) const STEP_BUDGET: u64 = 8192;

    pub(crate) fn new<F>(start: impl FnOnce(Meter) -> F) -> Self
    where
        F: Future<Output = T> + Send + Sync + 'static,
    {
        let meter = Meter::default();
        let work = Box::pin(start(meter.clone()));
        Self { meter, work }
    }

    /// Works for about `step_budget` steps. Returns the steps taken and, once, the result.
    pub(crate) fn advance(&mut self, step_budget: u64) -> (u64, Option<T>) {
        let step_budget = step_budget.clamp(1, Self::STEP_BUDGET) as i64;
        self.meter.0.store(step_budget, Relaxed);
        let poll = (self.work.as_mut()).poll(&mut Context::from_waker(Waker::noop()));
        let taken = (step_budget - self.meter.0.load(Relaxed)) as u64;
        match poll {
            Poll::Ready(result) => (taken, Some(result)),
            Poll::Pending => (taken, None),
        }
    }
}
