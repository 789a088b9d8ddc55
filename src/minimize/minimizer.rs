//! The minimizer that needs no thread.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::hashing::RowHasher;
use super::{Budget, Knowledge, Relation, Report, StopReason, schedule};
use crate::automaton::{Dfa, Quotient, StateId};
use crate::pace::Task;

/// Minimizes a [`Dfa`] on the caller's thread, a budget at a time.
///
/// After any run, [`snapshot`](Self::snapshot) gives an automaton with the same behaviour and no
/// more states. Stopping loses nothing and resuming repeats nothing. Run to the end, it takes
/// O(m log n) time and linear memory for n states and m transitions, and gives the minimal DFA
/// without unreachable or dead states.
///
/// ```
/// use std::time::Duration;
/// use nerode::{Dfa, Minimizer};
///
/// let mut minimizer = Minimizer::new(Dfa::from_words(["tap", "taps", "top", "tops"])?);
/// while !minimizer.run(Duration::from_micros(200)).is_minimal() {
///     // Serve requests here.
/// }
/// assert_eq!(minimizer.snapshot().dfa().state_count(), 5);
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
pub struct Minimizer {
    dfa: Dfa,
    knowledge: Arc<Knowledge>,
    task: Task<()>,
    steps: u64,
    elapsed: Duration,
}

impl Minimizer {
    /// Takes constant time: even the set-up is paid for from budgets.
    pub fn new(dfa: Dfa) -> Self {
        Self::with_hasher(dfa, RowHasher::STRONG)
    }

    pub(super) fn with_hasher(dfa: Dfa, hasher: RowHasher) -> Self {
        let knowledge = Arc::new(Knowledge::new(dfa.state_count()));
        let task =
            Task::new(|meter| schedule::minimize(dfa.clone(), knowledge.clone(), hasher, meter));
        Self { dfa, knowledge, task, steps: 0, elapsed: Duration::ZERO }
    }

    /// Works until the automaton is minimal or this budget is used up.
    pub fn run(&mut self, budget: impl Into<Budget>) -> Report {
        let mut budget = budget.into();
        let mut now = Instant::now();
        let stop = loop {
            if self.knowledge.is_minimal() {
                break StopReason::Minimal;
            }
            let steps = match budget.ration(now, Duration::ZERO, Some(self.knowledge.states())) {
                Ok(ration) => self.advance(ration),
                Err(stop) => break stop,
            };
            let before = std::mem::replace(&mut now, Instant::now());
            budget.charge(now - before, steps);
            self.elapsed += now - before;
        };
        let (states_before, tally) = (self.dfa.state_count(), self.knowledge.tally());
        Report { stop, states_before, tally, steps: self.steps, elapsed: self.elapsed }
    }

    /// Works for at most one ration, and returns the steps taken.
    pub(crate) fn advance(&mut self, ration: u64) -> u64 {
        let steps = if self.knowledge.is_minimal() { 0 } else { self.task.advance(ration).0 };
        self.steps += steps;
        steps
    }

    /// The most memory that minimizing takes besides its input.
    pub(crate) fn most_bytes(states: usize, transitions: usize) -> usize {
        20 * transitions + 96 * states
    }

    pub(crate) fn knowledge(&self) -> &Arc<Knowledge> {
        &self.knowledge
    }

    /// The automaton that was given.
    pub fn input(&self) -> &Dfa {
        &self.dfa
    }

    /// What is known about two states of the input. Unreachable states are never compared.
    ///
    /// # Panics
    ///
    /// If either is not a state of the input.
    pub fn relation(&self, p: StateId, q: StateId) -> Relation {
        if self.dfa.graph.output(p) != self.dfa.graph.output(q) {
            return Relation::Distinct;
        }
        self.knowledge.relation(p, q)
    }

    /// Builds the automaton with every merge proven so far, in O(m) time that no budget covers.
    pub fn snapshot(&self) -> Quotient {
        self.dfa.quotient(self.knowledge.leaders())
    }
}

impl fmt::Debug for Minimizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Minimizer")
            .field("input", &self.dfa)
            .field("states", &self.knowledge.states())
            .finish_non_exhaustive()
    }
}

impl Dfa {
    /// The minimal automaton, in one call. [`Minimizer`] does the same under a budget.
    pub fn minimize(&self) -> Quotient {
        let mut minimizer = Minimizer::new(self.clone());
        minimizer.run(Budget::unlimited());
        minimizer.snapshot()
    }
}
