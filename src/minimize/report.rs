//! What a run achieved and why it ended.

use std::fmt;
use std::time::Duration;

/// Why minimizing stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// Nothing is left to merge.
    Minimal,
    /// The budget of time is used up.
    OutOfTime,
    /// The deadline has come.
    Deadline,
    /// The budget of steps is used up.
    OutOfSteps,
    /// There are no more states than the target.
    TargetReached,
    /// A matcher has done all that pays: some rules stay lazy, or minimizing is turned off.
    Settled,
    /// A matcher's memory limit leaves no room to minimize a table.
    OutOfMemory,
    /// A matcher was paused.
    Paused,
    /// A matcher was cancelled or dropped.
    Cancelled,
    /// A matcher's worker panicked or could not start. Streams go on with the last table.
    Failed,
}

/// A stable name in snake case, such as `out_of_time`.
impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Minimal => "minimal",
            Self::OutOfTime => "out_of_time",
            Self::Deadline => "deadline",
            Self::OutOfSteps => "out_of_steps",
            Self::TargetReached => "target_reached",
            Self::Settled => "settled",
            Self::OutOfMemory => "out_of_memory",
            Self::Paused => "paused",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        })
    }
}

/// The counts that a minimizer keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) states: usize,
    pub(crate) lower_bound: usize,
    pub(crate) merges: usize,
    pub(crate) proofs: usize,
    pub(crate) failed_proofs: usize,
    pub(crate) memo_hits: usize,
}

/// Where a [`Minimizer`](super::Minimizer) stands. Counts are totals over all its runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) stop: StopReason,
    pub(super) states_before: usize,
    pub(super) tally: Tally,
    pub(super) steps: u64,
    pub(super) elapsed: Duration,
}

impl Report {
    /// Why the run ended.
    pub fn stop(&self) -> StopReason {
        self.stop
    }

    /// Whether the automaton is proven minimal.
    pub fn is_minimal(&self) -> bool {
        self.stop == StopReason::Minimal
    }

    /// The states of the input.
    pub fn states_before(&self) -> usize {
        self.states_before
    }

    /// The states that a snapshot would have now.
    pub fn states(&self) -> usize {
        self.tally.states
    }

    /// The minimal automaton has at least this many states.
    pub fn lower_bound(&self) -> usize {
        self.tally.lower_bound
    }

    /// The states removed by merging, as opposed to trimming.
    pub fn merges(&self) -> usize {
        self.tally.merges
    }

    /// The proofs that succeeded. One proof may merge many pairs.
    pub fn proofs(&self) -> usize {
        self.tally.proofs
    }

    /// The proofs that found their pair distinct.
    pub fn failed_proofs(&self) -> usize {
        self.tally.failed_proofs
    }

    /// The proofs cut short by a pair that an earlier proof had found distinct.
    pub fn memo_hits(&self) -> usize {
        self.tally.memo_hits
    }

    /// The steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time spent working.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
