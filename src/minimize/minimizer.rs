//! The minimizer that needs no thread.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::merge::Requests;
use super::state::{Host, Knowledge, Routine, RowHasher, Switches};
use super::{Budget, Budgeted, Canceller, Report, StopReason, phases};
use crate::automaton::{Dfa, Quotient, StateId};
use crate::equiv::{Pair, Relation};
use crate::interrupt::{Meter, Task, finish};

/// Minimizes a [`Dfa`] on the caller's thread, a budget at a time.
///
/// # Life cycle
///
/// 1. [`new`](Self::new) takes the automaton and does no work.
/// 2. Each [`run`](Self::run) works until its [`Budget`] is used up, the automaton is minimal, or a
///    [`Canceller`] stops it. Stopping loses nothing and resuming repeats nothing.
/// 3. Between runs, [`snapshot`](Self::snapshot) gives an automaton with the same behaviour and no
///    more states, [`relation`](Self::relation) tells what is known about two states, and
///    [`prove`](Self::prove) decides it.
///
/// It starts no thread and has no default limit. It is [`Send`], so runs may be on different threads.
///
/// # Cost and limits
///
/// Run to the end, it takes O(m log n) time for n states and m transitions, and at most 20 bytes a
/// transition and 96 a state. The result is the minimal DFA without unreachable or dead states.
/// Merges come steadily in tries and word searches. In a random cyclic automaton most rest on one
/// long proof, and come late.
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
    requests: Requests,
    canceller: Canceller,
    steps: u64,
    elapsed: Duration,
}

impl Minimizer {
    /// Takes constant time: even the set-up is paid for from budgets.
    pub fn new(dfa: Dfa) -> Self {
        Self::hosted(dfa, Host::default())
    }

    /// A minimizer with some of its parts turned off, for measuring what they gain.
    #[cfg(feature = "ablation")]
    #[doc(hidden)]
    pub fn with_switches(dfa: Dfa, switches: Switches) -> Self {
        Self::with_parts(dfa, RowHasher::STRONG, switches, Host::default())
    }

    /// A minimizer for a matcher. Rows of differences must be complete.
    pub(crate) fn hosted(dfa: Dfa, host: Host) -> Self {
        Self::with_parts(dfa, RowHasher::STRONG, Switches::default(), host)
    }

    pub(super) fn with_parts(dfa: Dfa, hasher: RowHasher, switches: Switches, host: Host) -> Self {
        let knowledge = Arc::new(Knowledge::new(dfa.state_count(), host.logs_merges));
        let parts = (hasher, switches, host.grants);
        let task =
            Task::new(|meter| phases::minimize(dfa.clone(), knowledge.clone(), parts, meter));
        let (requests, canceller) = (Requests::default(), Canceller::new());
        Self { dfa, knowledge, task, requests, canceller, steps: 0, elapsed: Duration::ZERO }
    }

    /// Works until the automaton is minimal, this budget is used up or the work is cancelled.
    pub fn run(&mut self, budget: impl Into<Budget>) -> Report {
        let (stop, elapsed) = budget.into().spend_on(self);
        self.elapsed += elapsed;
        self.requests.catch_up(&self.knowledge);
        let (states_before, mut counts) = (self.dfa.state_count(), self.knowledge.counts());
        counts.states -= self.requests.merges();
        counts.merged_by[Routine::Requested as usize] += self.requests.merges();
        Report { stop, states_before, counts, steps: self.steps, elapsed: self.elapsed }
    }

    /// A handle with which another thread can stop this minimizer for good.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// The most memory that minimizing takes besides its input.
    pub(crate) fn most_bytes(states: usize, transitions: usize) -> usize {
        20 * transitions + 96 * states
    }

    /// The memory that minimizing takes besides its input and what it asks its [`Host`] for.
    pub(crate) fn least_bytes(dfa: &Dfa) -> usize {
        match dfa.graph.delta() {
            Some(rows) => Self::least_bytes_for_differences(rows.len(), rows.stored_edges()),
            None => Self::least_bytes_for_rows(dfa.state_count(), dfa.graph.transitions()),
        }
    }

    pub(crate) fn least_bytes_for_rows(states: usize, transitions: usize) -> usize {
        72 * states + 3 * transitions
    }

    pub(crate) fn least_bytes_for_differences(states: usize, differences: usize) -> usize {
        64 * states + 20 * differences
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
        self.requests.relation(self.dfa.graph.rows(), &self.knowledge, self.checked((p, q)))
    }

    /// Decides now whether two states of the input are equivalent. If they are, the next snapshot
    /// merges them and every other pair that the proof needed, and later runs need not prove those.
    ///
    /// No budget covers it. It takes time in proportion to the edges that the two states reach, and
    /// the first call also finishes trimming.
    ///
    /// ```
    /// use nerode::{Dfa, Minimizer, Relation};
    ///
    /// let trie = Dfa::from_words(["tap", "top"])?;
    /// let [ta, to] = [b"ta", b"to"].map(|word| trie.state_after(*word).unwrap());
    /// let mut minimizer = Minimizer::new(trie);
    /// assert_eq!(minimizer.prove(ta, to), Relation::Equivalent);
    /// assert_eq!(minimizer.snapshot().dfa().state_count(), 4);
    /// # Ok::<(), nerode::AutomatonError>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If either is not a state of the input.
    pub fn prove(&mut self, p: StateId, q: StateId) -> Relation {
        let pair = self.checked((p, q));
        // Trimming ends with a step for each state, so a smaller step budget cannot run far past it.
        let step_budget = self.dfa.state_count() as u64 / 16;
        while self.knowledge.proven.get().is_none() {
            self.advance(step_budget);
        }
        self.requests.catch_up(&self.knowledge);
        self.requests.prove(self.dfa.graph.rows(), &self.knowledge, pair)
    }

    fn checked(&self, (p, q): Pair) -> Pair {
        assert!(p.max(q).index() < self.dfa.state_count(), "there is no state {}", p.max(q));
        (p, q)
    }

    /// Builds the automaton with every merge proven so far, in O(m) time that no budget covers.
    /// While no state has gone, it takes constant time.
    pub fn snapshot(&self) -> Quotient {
        if self.knowledge.states() == self.dfa.state_count() && self.requests.merges() == 0 {
            return Quotient::identity(self.dfa.clone());
        }
        self.dfa.quotient(finish(self.knowledge.leaders(&Meter::unlimited())))
    }
}

impl Budgeted for Minimizer {
    fn outcome(&self) -> Option<StopReason> {
        let cancelled = self.canceller.is_cancelled().then_some(StopReason::Cancelled);
        self.knowledge.is_minimal().then_some(StopReason::Minimal).or(cancelled)
    }

    fn states(&self) -> Option<usize> {
        Some(self.requests.most_states(&self.knowledge))
    }

    fn advance(&mut self, step_budget: u64) -> u64 {
        let steps = if self.knowledge.is_minimal() { 0 } else { self.task.advance(step_budget).0 };
        self.steps += steps;
        steps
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
        // A budget reads the clock, which WebAssembly may lack.
        if cfg!(target_family = "wasm") {
            return crate::interrupt::finish(minimal_quotient(self, &Meter::unlimited()));
        }
        let mut minimizer = Minimizer::new(self.clone());
        minimizer.run(Budget::unlimited());
        minimizer.snapshot()
    }
}

/// Minimizes as a part of longer work, whose meter it pays.
pub(crate) async fn minimal_quotient(dfa: &Dfa, meter: &Meter) -> Quotient {
    let knowledge = Arc::new(Knowledge::new(dfa.state_count(), false));
    let parts = (RowHasher::STRONG, Switches::default(), Host::default().grants);
    Box::pin(phases::minimize(dfa.clone(), knowledge.clone(), parts, meter.clone())).await;
    let quotient = dfa.quotient(knowledge.leaders(meter).await);
    meter.spend(dfa.state_count() + quotient.dfa().graph.transitions()).await;
    quotient
}
