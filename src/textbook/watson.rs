//! Algorithms 3.4 and 4.1 of Bruce W. Watson, "An incremental DFA minimization algorithm".

use std::time::{Duration, Instant};

use super::limits::{Limit, TooLarge};
use super::triangle::Triangle;
use crate::automaton::{Dfa, Quotient, StateId};
use crate::minimize::{Budget, StopReason};
use crate::union_find::{DenseClasses, UnionFind};

const STEPS_BETWEEN_CHECKS: u64 = 4096;

type Pair = (usize, usize);

/// Watson's algorithm in the paper's own form: it picks a pair that is neither in G, the distinct
/// pairs, nor in H, the equivalent ones, and calls `equiv` on it. H may be merged at any time.
///
/// It departs from the paper where a literal reading goes wrong:
///
/// - Useless states are trimmed first, or equivalent states could differ in their symbols.
/// - The depth bound is |Q| − 1, not |Q| − 2: a partial DFA has a dead state that Q leaves out.
/// - A `true` may rest on an assumption or on the depth bound. It is remembered with its depth
///   for the outermost call alone, and enters H only if that call succeeds.
///
/// ```
/// use nerode::{Budget, Dfa, StopReason, textbook::Watson};
///
/// let mut watson = Watson::new(&Dfa::from_words(["tap", "top"])?)?;
/// assert_eq!(watson.run(Budget::unlimited().steps(3))?, StopReason::OutOfSteps);
/// assert!(watson.snapshot().dfa().accepts(*b"top"));
/// assert_eq!(watson.run(Budget::unlimited())?, StopReason::Minimal);
/// assert_eq!(watson.snapshot().dfa().state_count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Watson {
    input: Dfa,
    trimmed: Quotient,
    /// G. Pairs with different outputs enter it when they are first looked at.
    distinct: Triangle<bool>,
    /// H.
    equivalent: DenseClasses,
    /// S: the pairs of the calls in progress.
    assumed: Triangle<bool>,
    /// The greatest `k` for which `equiv` returned `true` during the outermost call, or 0.
    memo: Triangle<u16>,
    memoized: Vec<[u16; 2]>,
    /// The recursion, kept here so that it can stop anywhere.
    calls: Vec<Call>,
    /// The main loop's place in the triangle.
    next_pair: Pair,
    states: usize,
    steps: u64,
}

/// A call `equiv(p, q, k)` that has tried the first `done` of its symbols.
#[derive(Clone, Copy, Debug)]
struct Call {
    pair: Pair,
    k: u16,
    done: usize,
}

impl Watson {
    /// Trims the automaton and sets up G and H.
    ///
    /// # Errors
    ///
    /// If more than 5,000 states are left.
    pub fn new(dfa: &Dfa) -> Result<Self, TooLarge> {
        let trimmed = dfa.trim();
        let states = trimmed.dfa().state_count();
        Limit::STATES.check("watson", states)?;
        Ok(Self {
            input: dfa.clone(),
            trimmed,
            distinct: Triangle::new(states, false),
            equivalent: DenseClasses::new(states),
            assumed: Triangle::new(states, false),
            memo: Triangle::new(states, 0),
            memoized: Vec::new(),
            calls: Vec::new(),
            next_pair: (1, 0),
            states,
            steps: 0,
        })
    }

    /// Works until the automaton is minimal or this budget is used up. A step is a call of
    /// `equiv` or a return from one.
    ///
    /// # Errors
    ///
    /// After 300 million steps in all. What was proven until then still holds.
    pub fn run(&mut self, budget: impl Into<Budget>) -> Result<StopReason, TooLarge> {
        let mut budget = budget.into();
        while !self.is_done() {
            Limit::WATSON_STEPS.check("watson", self.steps as usize)?;
            let (started, steps_before) = (Instant::now(), self.steps);
            let step_budget = match budget.step_budget(started, Duration::ZERO, Some(self.states)) {
                Ok(step_budget) => step_budget.min(STEPS_BETWEEN_CHECKS),
                Err(stop) => return Ok(stop),
            };
            while !self.is_done() && self.steps < steps_before + step_budget {
                self.step();
            }
            budget.charge(started.elapsed(), self.steps - steps_before);
        }
        Ok(StopReason::Minimal)
    }

    /// The states that a snapshot would have now.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The automaton with the states merged according to H.
    pub fn snapshot(&self) -> Quotient {
        let (mut equivalent, originals) = (self.equivalent.clone(), self.trimmed.classes());
        self.input.quotient(|state| {
            let state = self.trimmed.state_of(state)?;
            Some(originals[equivalent.find(state.index())][0])
        })
    }

    fn is_done(&self) -> bool {
        self.calls.is_empty() && self.next_pair.0 >= self.trimmed.dfa().state_count()
    }

    fn step(&mut self) {
        self.steps += 1;
        let graph = &self.trimmed.dfa().graph;
        let Some(call) = self.calls.last_mut() else {
            let (p, q) = self.next_pair;
            self.next_pair = if q + 1 < p { (p, q + 1) } else { (p + 1, 0) };
            return self.equiv((p, q), graph.len() as u16 - 1);
        };
        // Γp = Γq, so the two rows line up.
        let Call { pair: (p, q), k, done } = *call;
        call.done += 1;
        match [p, q].map(|state| graph.targets(StateId::at(state)).get(done).copied()) {
            [Some(r), Some(s)] => self.equiv((r.index(), s.index()), k - 1),
            _ => self.return_true((p, q), k),
        }
    }

    /// Starts `equiv(p, q, k)`. To do nothing is to return `true`: the caller goes on.
    fn equiv(&mut self, pair @ (p, q): Pair, k: u16) {
        if self.equivalent.find(p) == self.equivalent.find(q) {
            return;
        }
        let (rows, left, right) = (self.trimmed.dfa().graph.rows(), StateId::at(p), StateId::at(q));
        let same_shape = || rows.signature(left) == rows.signature(right);
        if self.distinct[pair] || !same_shape() {
            self.distinct[pair] = true;
            self.return_false();
        } else if k > 0 && !self.assumed[pair] && self.memo[pair] < k {
            self.assumed[pair] = true;
            self.calls.push(Call { pair, k, done: 0 });
        }
    }

    fn return_true(&mut self, pair: Pair, k: u16) {
        self.calls.pop();
        self.assumed[pair] = false;
        if std::mem::replace(&mut self.memo[pair], k) == 0 {
            self.memoized.push([pair.0 as u16, pair.1 as u16]);
        }
        if self.calls.is_empty() {
            // The outermost pair is equivalent, and so is every pair that it leads to.
            for [p, q] in self.memoized.drain(..) {
                self.memo[(p.into(), q.into())] = 0;
                self.states -= usize::from(self.equivalent.union(p.into(), q.into()));
            }
        }
    }

    /// A `false` rests on no assumption, and every call in progress returns it too.
    fn return_false(&mut self) {
        for Call { pair, .. } in self.calls.drain(..) {
            self.assumed[pair] = false;
            self.distinct[pair] = true;
        }
        for [p, q] in self.memoized.drain(..) {
            self.memo[(p.into(), q.into())] = 0;
        }
    }
}
