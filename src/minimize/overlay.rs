//! H together with the assumptions of the proof under way. No table or query sees it.

use super::union_find::Proven;
use crate::automaton::StateId;
use crate::automaton::places::Places;
use crate::pace::Meter;

/// A private copy of H that can be rolled back. Between proofs it has the same roots as H.
pub(super) struct Overlay<'a> {
    proven: Proven<'a>,
    parents: Vec<StateId>,
    /// The states whose parents this proof has changed, as a list and as bits.
    changed: Vec<StateId>,
    is_changed: Vec<u64>,
}

impl<'a> Overlay<'a> {
    pub(super) async fn new(proven: Proven<'a>, states: usize, meter: &Meter) -> Self {
        Self {
            proven,
            parents: meter.collect(states, move |state| proven.parent(StateId::at(state))).await,
            changed: Vec::new(),
            is_changed: meter.collect(states.div_ceil(64), |_| 0).await,
        }
    }

    pub(super) fn is_clean(&self) -> bool {
        self.changed.is_empty()
    }

    /// Those of some places where two rows are not plainly in the same class.
    #[inline(always)]
    pub(super) fn doubts(&self, places: Places, left: &[StateId], right: &[StateId]) -> Places {
        let parents = &self.parents[..];
        places.keep(|at| parents[left[at].index()] != parents[right[at].index()])
    }

    #[inline(always)]
    fn set(&mut self, state: StateId, parent: StateId) {
        self.parents[state.index()] = parent;
        let (word, bit) = (&mut self.is_changed[state.index() / 64], 1 << (state.index() % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.changed.push(state);
        }
    }

    /// Points the whole path at the root, so that [`Overlay::doubts`] are seldom idle.
    #[inline(always)]
    pub(super) fn root(&mut self, mut state: StateId) -> StateId {
        let mut root = self.parents[state.index()];
        while self.parents[root.index()] != root {
            root = self.parents[root.index()];
        }
        while self.parents[state.index()] != root {
            let next = self.parents[state.index()];
            self.set(state, root);
            state = next;
        }
        root
    }

    #[inline(always)]
    pub(super) fn join(&mut self, a: StateId, b: StateId) {
        self.set(a.max(b), a.min(b));
    }

    /// Takes at most `ration` changed states off the list.
    #[inline(always)]
    fn settle(&mut self, ration: usize, mut each: impl FnMut(StateId, &mut StateId)) -> usize {
        let count = ration.min(self.changed.len());
        for state in self.changed.drain(self.changed.len() - count..).rev() {
            self.is_changed[state.index() / 64] &= !(1 << (state.index() % 64));
            each(state, &mut self.parents[state.index()]);
        }
        count
    }

    /// Copies links to H. Returns the steps taken and the merges made.
    pub(super) fn commit(&mut self, ration: usize) -> (usize, usize) {
        let (proven, mut merges) = (self.proven, 0);
        // Linking only roots keeps H's classes whole if the commit is cut short.
        let link = |state, parent: &mut StateId| {
            if proven.is_root(state) {
                proven.link(state, *parent);
                merges += 1;
            }
        };
        (self.settle(ration, link), merges)
    }

    /// Returns the steps taken.
    pub(super) fn roll_back(&mut self, ration: usize) -> usize {
        let proven = self.proven;
        self.settle(ration, |state, parent| *parent = proven.find(state))
    }
}
