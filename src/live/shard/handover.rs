//! How a stream gets from the lazy tier onto a table.

use crate::automaton::{Interner, StateId};
use crate::rules::Item;

/// Subsets of the rules' NFA, each with the table's original state that behaves as it does.
///
/// It need not hold every subset. A stream in another one stays lazy until it comes to one that is
/// here. They are in breadth-first order, so the first are those that input keeps returning to.
#[derive(Debug, Default)]
pub(crate) struct Handover {
    subsets: Interner<Item>,
    /// By subset. It is empty if the subsets are the states themselves.
    states: Vec<StateId>,
}

impl Handover {
    /// The memory for the first subsets, where it cannot have them all from the table's construction.
    pub(crate) const FIRST_BYTES: usize = 256 << 10;

    /// For a table whose original states are these subsets.
    pub(crate) fn of_subsets(subsets: Interner<Item>) -> Self {
        Self { subsets, states: Vec::new() }
    }

    /// [`StateId::NONE`] is the dead state.
    pub(crate) fn find(&self, subset: &[Item]) -> Option<StateId> {
        self.subsets.find(subset).map(|id| self.state(id))
    }

    fn state(&self, id: StateId) -> StateId {
        self.states.get(id.index()).copied().unwrap_or(id)
    }

    /// A subset and its state, by the order in which they were added.
    pub(crate) fn get(&self, at: usize) -> Option<(&[Item], StateId)> {
        let id = (at < self.subsets.len()).then(|| StateId::at(at))?;
        Some((self.subsets.get(id), self.state(id)))
    }

    /// Adds a subset if it is new. Returns false, and adds nothing, if that could pass `room`.
    pub(crate) fn insert_within(&mut self, room: usize, subset: &[Item], state: StateId) -> bool {
        let fits = self.subsets.bytes_with(subset.len()) + 8 * self.states.len() <= room;
        if fits && self.subsets.intern(subset).1 {
            self.states.push(state);
        }
        fits
    }

    /// The first subsets, as many as fit in `room`.
    pub(crate) fn first_within(&self, room: usize) -> Self {
        let mut kept = Self::default();
        let mut entries = (0..).map_while(|at| self.get(at));
        entries.all(|(subset, state)| kept.insert_within(room, subset, state));
        kept
    }

    pub(crate) fn bytes(&self) -> usize {
        self.subsets.bytes() + 4 * self.states.capacity()
    }
}
