//! H together with the assumptions of the proof under way. No table or query sees it.

use crate::automaton::StateId;
use crate::automaton::columns::ColumnSet;
use crate::interrupt::Meter;
use crate::minimize::state::{Knowledge, Proven};
use crate::union_find::UnionFind;

/// A private copy of H that can be rolled back. Between proofs it has the same roots as H.
pub(super) struct Assumptions<'a> {
    proven: Proven<'a>,
    parents: Vec<StateId>,
    /// The states whose parents this proof has changed, as a list and as bits.
    changed: Vec<StateId>,
    is_changed: Vec<u64>,
}

impl UnionFind for Assumptions<'_> {
    type Member = StateId;

    #[inline(always)]
    fn parent(&self, state: StateId) -> StateId {
        self.parents[state.index()]
    }

    #[inline(always)]
    fn set_parent(&mut self, state: StateId, parent: StateId) {
        self.parents[state.index()] = parent;
        let (word, bit) = (&mut self.is_changed[state.index() / 64], 1 << (state.index() % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.changed.push(state);
        }
    }
}

impl<'a> Assumptions<'a> {
    pub(super) async fn new(proven: Proven<'a>, states: usize, meter: &Meter) -> Self {
        Self {
            proven,
            parents: meter.collect(states, move |state| proven.parent(StateId::at(state))).await,
            changed: Vec::new(),
            is_changed: meter.collect(states.div_ceil(64), |_| 0).await,
        }
    }

    /// Whether nothing is left to commit or roll back.
    pub(super) fn is_empty(&self) -> bool {
        self.changed.is_empty()
    }

    /// Keeps the columns in which the targets of two rows have different parents. Comparing parents
    /// is cheaper than finding roots, and path compression makes it nearly as sharp.
    #[inline(always)]
    pub(super) fn unmerged_columns(
        &self,
        columns: ColumnSet,
        left: &[StateId],
        right: &[StateId],
    ) -> ColumnSet {
        let parents = &self.parents[..];
        columns.keep(|at| parents[left[at].index()] != parents[right[at].index()])
    }

    /// Takes at most `step_budget` changed states off the list, the latest first.
    #[inline(always)]
    fn drain(&mut self, step_budget: usize, mut each: impl FnMut(StateId, &mut StateId)) -> usize {
        let count = step_budget.min(self.changed.len());
        for state in self.changed.drain(self.changed.len() - count..).rev() {
            self.is_changed[state.index() / 64] &= !(1 << (state.index() % 64));
            each(state, &mut self.parents[state.index()]);
        }
        count
    }

    /// Copies the links of a proof that held to H. Returns the steps taken and the merges made.
    pub(super) fn commit(&mut self, knowledge: &Knowledge, step_budget: usize) -> (usize, usize) {
        let (proven, mut merges) = (self.proven, 0);
        // Linking only roots keeps H's classes whole if the commit is cut short.
        let link = |state, parent: &mut StateId| {
            if proven.is_root(state) {
                knowledge.merge(proven, state, *parent);
                merges += 1;
            }
        };
        (self.drain(step_budget, link), merges)
    }

    /// Undoes the links of a proof that failed. Returns the steps taken.
    pub(super) fn roll_back(&mut self, step_budget: usize) -> usize {
        let proven = self.proven;
        self.drain(step_budget, |state, parent| *parent = proven.find(state))
    }
}
