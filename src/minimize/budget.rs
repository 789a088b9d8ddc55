//! Limits on minimizing.

use std::time::{Duration, Instant};

use super::StopReason;

/// Steps between two looks at a clock that matters: far below a millisecond, even with cache misses.
const TIMED_RATION: u64 = 2048;

/// How far to go: any mix of limits, of which the first one reached stops the work.
///
/// The default is unlimited. A [`Duration`] converts to a budget of time.
///
/// A [`Matcher`](crate::Matcher) keeps back part of a time limit or deadline for publishing: what its
/// last table should take, but at most a fifth for all tables together. If a large table needs more
/// than that, all the time goes to proofs, and their merges come late by one copy of the table.
///
/// ```
/// use std::time::Duration;
/// use nerode::{Budget, Dfa, Minimizer, StopReason};
///
/// let trie = Dfa::from_words((0..10_000).map(|number| number.to_string()))?;
/// // Shrink it to 1,000 states, but give up after five seconds.
/// let budget = Budget::unlimited().target_states(1000).time(Duration::from_secs(5));
/// let report = Minimizer::new(trie).run(budget);
/// assert_eq!(report.stop(), StopReason::TargetReached);
/// assert!(report.states() <= 1000);
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Budget {
    time: Option<Duration>,
    deadline: Option<Instant>,
    steps: Option<u64>,
    target_states: Option<usize>,
}

/// Work that is done a step budget at a time.
pub(crate) trait Budgeted {
    /// Why no budget would take it further, if so.
    fn outcome(&self) -> Option<StopReason>;

    /// The states to hold against a target, or `None` while there is no automaton to count.
    fn states(&self) -> Option<usize>;

    /// Works for about `step_budget` steps at most, and returns the steps taken.
    fn advance(&mut self, step_budget: u64) -> u64;
}

impl Budget {
    /// No limit: run until the automaton is minimal.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// Limits the time spent working. Time spent paused or waiting for a thread is free.
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Stops at this moment by the clock.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Limits the steps, each about one state or transition visited. The step that passes the
    /// limit is finished. One version of nerode gives the same result for the same steps anywhere.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Stops once there are at most this many states.
    #[must_use]
    pub fn target_states(self, states: usize) -> Self {
        Self { target_states: Some(states), ..self }
    }

    /// Gives out step budgets until the work or the budget ends. Returns why, and the time taken.
    pub(crate) fn spend_on(mut self, work: &mut impl Budgeted) -> (StopReason, Duration) {
        let start = Instant::now();
        let mut now = start;
        loop {
            let step_budget =
                work.outcome().map_or(self.step_budget(now, Duration::ZERO, work.states()), Err);
            let steps = match step_budget {
                Ok(step_budget) => work.advance(step_budget),
                Err(stop) => return (stop, now - start),
            };
            let before = std::mem::replace(&mut now, Instant::now());
            self.charge(now - before, steps);
        }
    }

    /// The time until the first limit on time is reached, if there is one.
    pub(crate) fn time_left(&self, now: Instant) -> Option<Duration> {
        let to_deadline = self.deadline.map(|end| end.saturating_duration_since(now));
        self.time.into_iter().chain(to_deadline).min()
    }

    /// Takes away what was just used.
    pub(crate) fn charge(&mut self, time: Duration, steps: u64) {
        self.time = self.time.map(|left| left.saturating_sub(time));
        self.steps = self.steps.map(|left| left.saturating_sub(steps));
    }

    /// Adds `more`'s time and steps to what is left, and takes its other limits. Nothing can be
    /// added to a budget with no limit at all.
    pub(crate) fn extend(&mut self, more: Self) {
        if *self == Self::unlimited() {
            return;
        }
        *self = Self {
            time: more.time.map(|time| time.saturating_add(self.time.unwrap_or_default())),
            steps: more.steps.map(|steps| steps.saturating_add(self.steps.unwrap_or_default())),
            ..more
        };
    }

    /// The steps that may be taken before asking again, or why none may. `reserve` is time to
    /// keep back; `states` is `None` while there is no automaton to count yet.
    pub(crate) fn step_budget(
        &self,
        now: Instant,
        reserve: Duration,
        states: Option<usize>,
    ) -> Result<u64, StopReason> {
        // A merge takes at least a step, so this many steps cannot pass far beyond the target.
        let surplus = states.zip(self.target_states).map(|(now, goal)| now.saturating_sub(goal));
        if surplus == Some(0) {
            Err(StopReason::TargetReached)
        } else if self.steps == Some(0) {
            Err(StopReason::OutOfSteps)
        } else if self.time.is_some_and(|left| left <= reserve) {
            Err(StopReason::OutOfTime)
        } else if self.deadline.is_some_and(|end| end.saturating_duration_since(now) <= reserve) {
            Err(StopReason::Deadline)
        } else {
            let by_clock = (self.time.is_some() || self.deadline.is_some()).then_some(TIMED_RATION);
            let limits = [self.steps, surplus.map(|left| left as u64), by_clock];
            Ok(limits.into_iter().flatten().min().unwrap_or(u64::MAX))
        }
    }
}

impl From<Duration> for Budget {
    fn from(time: Duration) -> Self {
        Self::unlimited().time(time)
    }
}
