//! Subsets made on demand, as `equiv` sees them.

use std::sync::Arc;

use super::congruence::Congruence;
use super::joint::SIDES;
use crate::automaton::{Column, Interner, StateId};
use crate::determinize::nfa::NfaGraph;
use crate::determinize::subsets::{Gauge, Reading, STEPS_PER_LOOKUP, Stepper, Successors, Word};
use crate::equiv::{Automaton, Pair, Proof, Relation};
use crate::interrupt::Meter;
use crate::union_find::{DenseClasses, UnionFind};

/// The subset of no states, which is the first.
const EMPTY: StateId = StateId(0);
/// What a proof keeps for each subset, beside the subset itself.
const BYTES_PER_SUBSET: usize = 40;

/// The first of the shortest words on which the two sides of a joint NFA differ.
pub(super) async fn separate(
    nfa: Arc<NfaGraph>,
    gauge: &Gauge,
    meter: &Meter,
) -> Option<Vec<Column>> {
    let mut subsets = Subsets {
        congruence: Congruence::new(nfa.len()),
        stepper: Stepper::new(nfa.clone(), None, meter).await,
        interned: Interner::default(),
        assumed: DenseClasses::new(0),
        next: Successors::default(),
        implied: 0,
        steps: 0,
    };
    subsets.intern(&[]);
    let start = subsets.stepper.subset(nfa.starts.iter().copied());
    let start = subsets.intern(&start);
    let starts = subsets.successors(start);
    let [p, q] = SIDES.map(|side| starts.iter().find(|edge| edge.0 == side).map_or(EMPTY, |e| e.1));

    let mut proof = Proof::default();
    proof.begin(&mut subsets, (p, q));
    let advance = |step_budget| {
        let steps = (proof.verdict() == Relation::Unknown)
            .then(|| proof.advance(&mut subsets, step_budget));
        // The empty subset and the joint start are states of neither side.
        let found = subsets.interned.len().saturating_sub(2);
        gauge.set(Reading {
            found,
            merged: subsets.implied.min(found),
            unexpanded: proof.unchecked().min(found),
            bytes: subsets.interned.bytes_soon()
                + subsets.stepper.bytes()
                + subsets.congruence.bytes()
                + BYTES_PER_SUBSET * found,
        });
        steps
    };
    meter.with_step_budgets(advance).await;
    (proof.verdict() == Relation::Distinct).then(|| proof.counterexample())
}

pub(super) struct Subsets {
    stepper: Stepper,
    interned: Interner<Word>,
    /// The assumptions twice over. The union-find is fast, and the congruence knows more.
    assumed: DenseClasses,
    congruence: Congruence,
    next: Successors,
    /// The pairs that the congruence has spared.
    implied: usize,
    /// Steps that have not been paid for yet.
    steps: usize,
}

impl Subsets {
    fn intern(&mut self, subset: &[Word]) -> StateId {
        let (id, is_new) = self.interned.intern(subset);
        if is_new {
            self.assumed.add();
        }
        self.steps += STEPS_PER_LOOKUP + subset.len();
        id
    }

    fn successors(&mut self, subset: StateId) -> Vec<(Column, StateId)> {
        let mut next = std::mem::take(&mut self.next);
        self.steps += STEPS_PER_LOOKUP + self.stepper.step(self.interned.get(subset), &mut next);
        let edges = next.iter().map(|(column, subset)| (column, self.intern(subset))).collect();
        self.next = next;
        edges
    }
}

impl Automaton for Subsets {
    type State = StateId;
    type Label = Column;

    fn compare(&mut self, (p, q): Pair) -> Relation {
        if self.assumed.find(p.index()) == self.assumed.find(q.index()) {
            return Relation::Equivalent;
        } else if self.stepper.output(self.interned.get(p))
            != self.stepper.output(self.interned.get(q))
        {
            return Relation::Distinct;
        }
        let (is_implied, steps) = self.congruence.implies((p, q), &self.interned);
        self.steps += steps;
        if !is_implied {
            return Relation::Unknown;
        }
        self.implied += 1;
        self.assumed.union(p.index(), q.index());
        Relation::Equivalent
    }

    fn assume(&mut self, (p, q): Pair) {
        self.assumed.union(p.index(), q.index());
        self.congruence.assume((p, q), &self.interned);
    }

    fn follow(
        &mut self,
        (p, q): Pair,
        mut visit: impl FnMut(&mut Self, Column, Pair) -> bool,
    ) -> usize {
        let (left, right) = (self.successors(p), self.successors(q));
        for (column, next) in
            crate::equiv::side_by_side([left.into_iter(), right.into_iter()], EMPTY)
        {
            if !visit(self, column, next) {
                break;
            }
        }
        std::mem::take(&mut self.steps)
    }
}
