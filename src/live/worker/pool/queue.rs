//! Which job runs next: round robin, within each job's share of CPU and a bound on scratch memory.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use super::Runnable;
use super::share::Share;

/// The scratch memory that waiting jobs may hold, apart from the largest. Taking turns would
/// otherwise bring every job to its peak at once. The largest is left out so that one huge job
/// holds up no other.
pub(super) const SCRATCH_BOUND: usize = 32 << 20;

pub(super) struct Entry {
    pub(super) job: Arc<dyn Runnable>,
    pub(super) share: Arc<Share>,
    /// It cannot change while the job waits.
    scratch_bytes: usize,
}

#[derive(Default)]
pub(super) struct Queue {
    entries: VecDeque<Entry>,
    /// The sum over the entries, which spares most turns a pass over them.
    scratch_bytes: usize,
}

impl Queue {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn push(&mut self, job: Arc<dyn Runnable>, share: Arc<Share>) {
        let scratch_bytes = job.scratch_bytes();
        self.scratch_bytes += scratch_bytes;
        self.entries.push_back(Entry { job, share, scratch_bytes });
    }

    /// Takes the first job that may run. If there is none, every job was resting at `now`.
    pub(super) fn pop(&mut self, now: Instant) -> Option<Entry> {
        let least_scratch = self.least_scratch_to_run(now);
        let place = self.entries.iter().position(|entry| {
            (entry.scratch_bytes >= least_scratch && entry.share.rests_until(now).is_none())
                || entry.job.is_ending()
        })?;
        let entry = self.entries.remove(place)?;
        self.scratch_bytes -= entry.scratch_bytes;
        Some(entry)
    }

    /// When to try again after [`pop`](Self::pop) found nothing.
    pub(super) fn first_rested(&self, now: Instant) -> Instant {
        let rested = |entry: &Entry| entry.share.rests_until(now).unwrap_or(now);
        self.entries.iter().map(rested).min().unwrap_or(now)
    }

    pub(super) fn into_jobs(self) -> impl Iterator<Item = Arc<dyn Runnable>> {
        self.entries.into_iter().map(|entry| entry.job)
    }

    /// Past the bound only the two largest jobs run, so that they finish and free their memory.
    /// Jobs that rest do not count, or one matcher's small share would hold up the others.
    fn least_scratch_to_run(&self, now: Instant) -> usize {
        if self.scratch_bytes <= SCRATCH_BOUND {
            return 0;
        }
        let counts =
            |entry: &&Entry| entry.scratch_bytes > 0 && entry.share.rests_until(now).is_none();
        let (mut largest, mut second, mut total) = (0, 0, 0);
        for &Entry { scratch_bytes: bytes, .. } in self.entries.iter().filter(counts) {
            second = second.max(bytes.min(largest));
            largest = largest.max(bytes);
            total += bytes;
        }
        if total - largest > SCRATCH_BOUND { second } else { 0 }
    }
}
