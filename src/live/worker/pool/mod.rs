//! Worker threads, shared fairly among matchers.
//!
//! A [`Pool`] is a set of threads and a share of CPU. Pools may have their threads in common, so
//! each job in the threads' queue carries its pool's share.

mod queue;
mod share;
#[cfg(all(test, not(nerode_loom)))]
mod tests;
mod threads;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use self::share::Share;
use self::threads::Threads;
use crate::sync::fork;

/// Nothing that a worker runs is recursive.
const STACK_BYTES: usize = 512 << 10;

/// Work that a pool can run in slices.
pub(super) trait Runnable: Send + Sync {
    /// Works until about `end`. Returns whether it wants another turn.
    fn run_until(&self, end: Instant) -> bool;

    /// The memory that it holds only until it is done.
    fn scratch_bytes(&self) -> usize;

    /// Whether it has been told to end, and so takes its turns without waiting for a share of CPU.
    fn is_ending(&self) -> bool {
        false
    }

    /// Tells the work that no thread could be started for it.
    fn fail(&self, cause: String);
}

/// Worker threads that any number of matchers share.
///
/// Matchers take turns of a millisecond, so a huge one cannot starve the rest. Threads start when
/// there is work and end when there is none. A clone is the same pool.
///
/// A pool bounds the memory of its matchers' unfinished work. While those that wait for a turn hold
/// more than 32 MiB, not counting the largest, only the two largest get turns.
///
/// ```
/// use std::num::NonZeroUsize;
/// use nerode::{Matcher, Pool};
///
/// let pool = Pool::new(NonZeroUsize::MIN);
/// pool.set_cpu_share(0.25);
/// let matcher = Matcher::builder().pool(&pool).patterns(["a+b"])?;
/// assert!(matcher.wait().is_minimal());
/// # Ok::<(), nerode::RuleError>(())
/// ```
#[derive(Clone)]
pub struct Pool {
    threads: Arc<Threads>,
    share: Arc<Share>,
}

impl Pool {
    /// A pool of at most this many threads.
    pub fn new(threads: NonZeroUsize) -> Self {
        Self::with_stack(threads, STACK_BYTES)
    }

    pub(crate) fn with_stack(threads: NonZeroUsize, stack_bytes: usize) -> Self {
        Self { threads: Threads::new(threads, stack_bytes), share: Arc::default() }
    }

    /// A pool with a share of its own, on the threads that the whole process has in common.
    pub(crate) fn on_common_threads() -> Self {
        static COMMON: OnceLock<Arc<Threads>> = OnceLock::new();
        // A child process would wait for ever on a cell that was being filled.
        let _delay = fork::delay();
        let threads = COMMON.get_or_init(|| {
            let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
            Threads::new(cores, STACK_BYTES)
        });
        Self { threads: threads.clone(), share: Arc::default() }
    }

    /// Limits all the pool's work together to this share of one core: 0.25 is a quarter of a core.
    /// The least share is 0.001, and [`f64::INFINITY`] lifts the limit. A matcher that is cancelled
    /// or dropped winds down at once, whatever the share.
    pub fn set_cpu_share(&self, share: f64) {
        self.share.set(share);
        self.wake();
    }

    /// Makes resting threads look again for a job that may run.
    pub(super) fn wake(&self) {
        self.threads.wake();
    }

    /// Queues a job, and starts another thread if the pool may have one.
    pub(super) fn submit(&self, job: Arc<dyn Runnable>) {
        self.threads.submit(job, self.share.clone());
    }
}

/// One thread, with no limit on its share.
impl Default for Pool {
    fn default() -> Self {
        Self::new(NonZeroUsize::MIN)
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("threads", &self.threads.limit()).finish_non_exhaustive()
    }
}
