//! A bounded set of threads that serve one queue. They start with work and end without it.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use super::Runnable;
use super::queue::{Entry, Queue};
use super::share::Share;
use crate::sync::{Condvar, Mutex, MutexGuard, fork, thread};

pub(super) struct Threads {
    limit: NonZeroUsize,
    stack_bytes: usize,
    /// A thread ends only after it has seen the queue empty under this lock, so no job is left
    /// without a thread.
    schedule: Mutex<Schedule>,
    /// Wakes the threads that rest for a share of CPU.
    changed: Condvar,
}

#[derive(Default)]
struct Schedule {
    queue: Queue,
    threads: usize,
}

impl Threads {
    pub(super) fn new(limit: NonZeroUsize, stack_bytes: usize) -> Arc<Self> {
        let (schedule, changed) = (Mutex::new(Schedule::default()), Condvar::default());
        let threads = Arc::new(Self { limit, stack_bytes, schedule, changed });
        fork::register(&threads);
        threads
    }

    pub(super) fn limit(&self) -> NonZeroUsize {
        self.limit
    }

    pub(super) fn wake(&self) {
        // Under the lock, no thread is between its look and its rest.
        let _schedule = self.schedule.lock();
        self.changed.notify_all();
    }

    pub(super) fn submit(self: &Arc<Self>, job: Arc<dyn Runnable>, share: Arc<Share>) {
        let mut schedule = self.schedule.lock();
        schedule.queue.push(job, share);
        self.changed.notify_all();
        self.start(schedule, 1);
    }

    /// Starts up to `wanted` more threads. If that leaves none at all, the queued jobs fail.
    fn start(self: &Arc<Self>, mut schedule: MutexGuard<'_, Schedule>, wanted: usize) {
        for _ in 0..wanted.min(self.limit.get() - schedule.threads) {
            let builder = thread::Builder::new().name("nerode-worker".into());
            let threads = self.clone();
            match fork::spawn(builder.stack_size(self.stack_bytes), move || threads.serve()) {
                Ok(()) => schedule.threads += 1,
                Err(_) if schedule.threads > 0 => return,
                Err(error) => {
                    let (stranded, _delay) = (std::mem::take(&mut schedule.queue), fork::delay());
                    drop(schedule);
                    for job in stranded.into_jobs() {
                        job.fail(format!("the worker thread could not be started: {error}"));
                    }
                    return;
                }
            }
        }
    }

    /// A thread's main loop: a job runs for a slice, and goes to the back of the queue.
    fn serve(&self) {
        while let Some((_delay, Entry { job, share, .. })) = self.next_turn() {
            let start = Instant::now();
            let again = job.run_until(start + share.slice());
            share.charge(start, start.elapsed());
            if again {
                self.schedule.lock().queue.push(job, share);
            }
        }
    }

    /// Waits until a job may run. No fork happens while the job is out of the queue, so a child
    /// process finds it there. `None` ends the thread.
    fn next_turn(&self) -> Option<(fork::Delay, Entry)> {
        let mut schedule = self.schedule.lock();
        while !schedule.queue.is_empty() {
            let now = Instant::now();
            if let Some(entry) = schedule.queue.pop(now) {
                return Some((fork::delay(), entry));
            }
            let rested = schedule.queue.first_rested(now);
            schedule = self.changed.wait(schedule, Some(rested));
        }
        schedule.threads -= 1;
        None
    }
}

impl fork::Resume for Threads {
    fn resume(self: Arc<Self>) {
        let mut schedule = self.schedule.lock();
        schedule.threads = 0;
        let jobs = schedule.queue.len();
        self.start(schedule, jobs);
    }
}
