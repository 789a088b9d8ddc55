//! The budgeted, resumable way from an NFA to its minimal DFA.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::routes::{Race, Techniques, tiny};
use super::subsets::Reading;
use super::{Limits, NfaReport};
use crate::automaton::{AutomatonError, Dfa, Nfa};
use crate::minimize::{Budget, Budgeted, Canceller, Minimizer, StopReason};

/// Finds the minimal DFA of an [`Nfa`] on the caller's thread, a budget at a time.
///
/// It minimizes while it builds, so the subset automaton may be far too large to exist. Outputs and
/// rule ids are kept. There is nothing to choose: several methods take turns until one succeeds.
///
/// Until a whole DFA exists there is no [`snapshot`](Self::snapshot). From then on it goes on as a
/// [`Minimizer`] does. Any [target](Budget::target_states) is met only by a whole DFA, so a target
/// of `usize::MAX` stops at the first one.
///
/// ```
/// use std::time::Duration;
/// use nerode::{Nfa, NfaMinimizer, Syntax};
///
/// // The subset automaton has millions of states.
/// let nfa = Nfa::from_pattern("[ab]*a[ab]{22}[ab]*", Syntax::default())?;
/// let mut minimizer = NfaMinimizer::new(nfa);
/// while !minimizer.run(Duration::from_millis(1))?.is_minimal() {
///     // Serve requests here.
/// }
/// assert_eq!(minimizer.snapshot().unwrap().state_count(), 24);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct NfaMinimizer {
    phase: Phase,
    held: Reading,
    peak_states: usize,
    canceller: Canceller,
    steps: u64,
    elapsed: Duration,
}

enum Phase {
    Unstarted(Arc<Nfa>, Limits, Techniques),
    Building(Race),
    Minimizing(Minimizer),
    /// Double reversal gives a DFA that needs no minimizing.
    Minimal(Dfa),
    Failed(AutomatonError),
}

impl NfaMinimizer {
    /// Takes constant time, and holds at most [`Nfa::DEFAULT_STATE_LIMIT`] states at once.
    pub fn new(nfa: Nfa) -> Self {
        Self::with_state_limit(nfa, Nfa::DEFAULT_STATE_LIMIT)
    }

    /// Holds at most this many states at once, apart from the successors of the last one expanded.
    /// The limit also bounds memory and time: 280 bytes and 10,000 steps for each state.
    pub fn with_state_limit(nfa: Nfa, state_limit: usize) -> Self {
        Self::with_limits(nfa, Limits::of(state_limit))
    }

    /// A minimizer with some of its techniques turned off, for measuring what they gain.
    #[cfg(feature = "ablation")]
    #[doc(hidden)]
    pub fn with_techniques(nfa: Nfa, techniques: Techniques) -> Self {
        Self::with_parts(nfa, Limits::of(Nfa::DEFAULT_STATE_LIMIT), techniques)
    }

    pub(crate) fn with_limits(nfa: Nfa, limits: Limits) -> Self {
        Self::with_parts(nfa, limits, Techniques::default())
    }

    pub(super) fn with_parts(nfa: Nfa, limits: Limits, techniques: Techniques) -> Self {
        let (held, peak_states, steps, elapsed) = Default::default();
        let (phase, canceller) =
            (Phase::Unstarted(Arc::new(nfa), limits, techniques), Canceller::new());
        Self { phase, held, peak_states, canceller, steps, elapsed }
    }

    /// Works until the DFA is minimal, this budget is used up or the work is cancelled.
    ///
    /// # Errors
    ///
    /// If an edge names an unknown state, or no method finds a DFA within the limit. Every later
    /// run gives the same error.
    pub fn run(&mut self, budget: impl Into<Budget>) -> Result<NfaReport, AutomatonError> {
        let (stop, elapsed) = budget.into().spend_on(self);
        self.elapsed += elapsed;
        if let Phase::Failed(error) = &self.phase {
            return Err(error.clone());
        }
        let Self { held, peak_states, steps, elapsed, .. } = *self;
        Ok(NfaReport { stop, states: self.states(), held, peak_states, steps, elapsed })
    }

    /// A handle with which another thread can stop this minimizer for good.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// A DFA that behaves as the NFA does, with every merge proven so far. `None` until there is a
    /// whole one. It takes time in proportion to that DFA, which no budget covers.
    pub fn snapshot(&self) -> Option<Dfa> {
        match &self.phase {
            Phase::Minimizing(minimizer) => Some(minimizer.snapshot().into_dfa()),
            Phase::Minimal(dfa) => Some(dfa.clone()),
            _ => None,
        }
    }

    /// The memory that building takes now.
    pub(crate) fn bytes(&self) -> usize {
        self.held.bytes
    }
}

impl Budgeted for NfaMinimizer {
    fn outcome(&self) -> Option<StopReason> {
        match &self.phase {
            Phase::Failed(_) => Some(StopReason::Failed),
            Phase::Minimal(_) => Some(StopReason::Minimal),
            Phase::Minimizing(minimizer) if minimizer.knowledge().is_minimal() => {
                Some(StopReason::Minimal)
            }
            _ => self.canceller.is_cancelled().then_some(StopReason::Cancelled),
        }
    }

    fn states(&self) -> Option<usize> {
        match &self.phase {
            Phase::Minimizing(minimizer) => minimizer.states(),
            Phase::Minimal(dfa) => Some(dfa.state_count()),
            _ => None,
        }
    }

    fn advance(&mut self, step_budget: u64) -> u64 {
        let steps = match &mut self.phase {
            Phase::Unstarted(nfa, limits, techniques) => {
                let mut effort = tiny::Effort::default();
                let try_tiny = || tiny::minimal_dfa(nfa, limits.states, &mut effort);
                self.phase = match (!techniques.no_tiny).then(try_tiny).flatten() {
                    Some(dfa) => Phase::Minimal(dfa),
                    None => Phase::Building(Race::new(nfa.clone(), *limits, *techniques)),
                };
                (self.held.found, self.peak_states) = (effort.peak_states, effort.peak_states);
                effort.steps as u64
            }
            Phase::Building(race) => {
                let (steps, result) = race.advance(step_budget);
                self.held = race.reading();
                self.peak_states = self.peak_states.max(race.peak_states());
                match result {
                    Some(Ok(dfa)) if race.found_minimal() => self.phase = Phase::Minimal(dfa),
                    Some(Ok(dfa)) => self.phase = Phase::Minimizing(Minimizer::new(dfa)),
                    Some(Err(error)) => self.phase = Phase::Failed(error),
                    None => {}
                }
                steps
            }
            Phase::Minimizing(minimizer) => minimizer.advance(step_budget),
            Phase::Minimal(_) | Phase::Failed(_) => 0,
        };
        self.steps += steps;
        steps
    }
}

impl fmt::Debug for NfaMinimizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NfaMinimizer")
            .field("found", &self.held.found)
            .field("states", &self.states())
            .finish_non_exhaustive()
    }
}
