//! Scheduling, with stand-in jobs and rests that would outlast any test.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use super::queue::{Queue, SCRATCH_BOUND};
use super::*;
use crate::{Matcher, StopReason};

const MIB: usize = 1 << 20;
const PATIENCE: Duration = Duration::from_secs(60);

/// Takes one more MiB in each turn, and frees it all when it has reached its peak or is ending.
#[derive(Default)]
struct Growing {
    mib: AtomicUsize,
    peak: usize,
    is_ending: AtomicBool,
    /// It is told of each turn, and whether the job was ending then.
    turns: Option<Sender<bool>>,
}

impl Runnable for Growing {
    fn run_until(&self, _: Instant) -> bool {
        let is_ending = self.is_ending();
        let is_heard = self.turns.as_ref().is_none_or(|turns| turns.send(is_ending).is_ok());
        let again = self.mib.fetch_add(1, Relaxed) < self.peak && is_heard && !is_ending;
        if !again {
            self.mib.store(0, Relaxed);
        }
        again
    }

    fn scratch_bytes(&self) -> usize {
        self.mib.load(Relaxed) * MIB
    }

    fn is_ending(&self) -> bool {
        self.is_ending.load(Relaxed)
    }

    fn fail(&self, cause: String) {
        panic!("{cause}");
    }
}

fn growing(mib: usize, peak: usize) -> Arc<Growing> {
    Arc::new(Growing { mib: mib.into(), peak, ..Growing::default() })
}

fn queue_of<'a>(jobs: impl IntoIterator<Item = &'a Arc<Growing>>) -> Queue {
    let mut queue = Queue::default();
    jobs.into_iter().for_each(|job| queue.push(job.clone(), Arc::default()));
    queue
}

/// Gives one job a turn, and returns the MiB that it held before.
fn turn(queue: &mut Queue) -> Option<usize> {
    let now = Instant::now();
    let entry = queue.pop(now)?;
    let mib = entry.job.scratch_bytes() / MIB;
    if entry.job.run_until(now) {
        queue.push(entry.job, entry.share);
    }
    Some(mib)
}

fn resting(pool: Pool) -> Pool {
    pool.set_cpu_share(1.0);
    pool.share.charge(Instant::now(), Duration::from_secs(3600));
    pool
}

#[test]
fn many_jobs_finish_within_the_bound_and_two_peaks() {
    let jobs: Vec<_> = (0..200).map(|_| growing(0, 20)).collect();
    let (mut queue, mut most) = (queue_of(&jobs), 0);
    while turn(&mut queue).is_some() {
        most = most.max(jobs.iter().map(|job| job.scratch_bytes()).sum());
    }
    assert!(queue.is_empty());
    assert!((SCRATCH_BOUND..=SCRATCH_BOUND + 2 * 20 * MIB).contains(&most), "{most}");
}

#[test]
fn past_the_bound_the_two_largest_take_turns_until_one_is_done() {
    let mut queue = queue_of(&[growing(1, 9), growing(40, 41), growing(2, 9), growing(90, 99)]);
    let turns = [(); 6].map(|()| turn(&mut queue).unwrap());
    assert_eq!(turns, [40, 90, 41, 1, 2, 91]);
}

#[test]
fn a_job_far_past_the_bound_holds_up_no_small_one() {
    let small: Vec<_> = (0..1000).map(|_| growing(0, 3)).collect();
    let huge = growing(1000, usize::MAX);
    let mut queue = queue_of(std::iter::once(&huge).chain(&small));
    for _ in 0..2 * 4 * small.len() {
        turn(&mut queue);
    }
    assert_eq!(queue.len(), 1);
}

#[test]
fn a_job_that_is_ending_runs_past_the_bound() {
    let jobs = [growing(1, 9), growing(2, 9), growing(50, 99), growing(60, 99)];
    jobs[1].is_ending.store(true, Relaxed);
    assert_eq!(turn(&mut queue_of(&jobs)), Some(2));
}

#[test]
fn large_jobs_that_rest_hold_up_no_other() {
    let (mut queue, share) = (Queue::default(), resting(Pool::default()).share);
    queue.push(growing(50, 99), share.clone());
    queue.push(growing(60, 99), share);
    queue.push(growing(1, 1), Arc::default());
    assert_eq!([turn(&mut queue), turn(&mut queue)], [Some(1), None]);
}

#[test]
fn only_a_job_that_is_ending_runs_during_a_rest() {
    let (pool, (sender, turns)) = (resting(Pool::default()), channel());
    let job = || Arc::new(Growing { peak: 9, turns: Some(sender.clone()), ..Growing::default() });
    let jobs = [job(), job()];
    jobs.iter().for_each(|job| pool.submit(job.clone()));
    assert!(turns.recv_timeout(Duration::from_millis(20)).is_err());
    jobs[1].is_ending.store(true, Relaxed);
    pool.wake();
    assert_eq!(turns.recv_timeout(PATIENCE), Ok(true));

    pool.set_cpu_share(f64::INFINITY);
    assert_eq!(turns.recv_timeout(PATIENCE), Ok(false));
}

#[test]
fn cancelling_or_dropping_a_matcher_ends_the_rest() {
    let pool = resting(Pool::default());
    let matcher = || Matcher::builder().pool(&pool).patterns(["a+b"]).unwrap();
    let (cancelled, dropped) = (matcher(), matcher());
    let all_events = [cancelled.events(), dropped.events()];
    std::thread::sleep(Duration::from_millis(20));
    cancelled.cancel();
    drop(dropped);
    for events in all_events {
        let stop = events.recv_timeout(PATIENCE).unwrap().progress().stop();
        assert_eq!(stop, Some(StopReason::Cancelled));
    }
}

#[test]
fn the_share_of_a_matcher_with_no_pool_limits_it_alone() {
    let builder = Matcher::builder();
    let limited = |_| {
        let matcher = builder.clone().paused(true).patterns(["a+b"]).unwrap();
        resting(matcher.pool().clone());
        matcher.resume();
        matcher
    };
    // There are enough of them to put every common thread to rest.
    let limited: Vec<_> =
        (0..Pool::on_common_threads().threads.limit().get()).map(limited).collect();
    std::thread::sleep(Duration::from_millis(20));
    assert!(builder.patterns(["a+b"]).unwrap().wait_timeout(PATIENCE).is_minimal());
    for matcher in limited {
        assert_eq!(matcher.progress().stop(), None);
        matcher.pool().set_cpu_share(f64::INFINITY);
        assert!(matcher.wait_timeout(PATIENCE).is_minimal());
    }
}
