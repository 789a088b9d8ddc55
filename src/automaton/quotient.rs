//! Merging classes of states into a smaller automaton.

use super::{Dfa, Graph, StateId};
use crate::pace::{Meter, finish};

/// A smaller automaton, and which of its states each original state went to.
#[derive(Clone, Debug)]
pub struct Quotient {
    dfa: Dfa,
    state_of: Vec<StateId>,
}

impl Quotient {
    pub(crate) fn new(dfa: Dfa, state_of: Vec<StateId>) -> Self {
        Self { dfa, state_of }
    }

    /// The smaller automaton.
    pub fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    /// Takes the smaller automaton.
    pub fn into_dfa(self) -> Dfa {
        self.dfa
    }

    /// Where an original state went; `None` if it was trimmed or is no state of the original.
    pub fn state_of(&self, original: StateId) -> Option<StateId> {
        self.state_of.get(original.index())?.some()
    }

    /// For each state of the smaller automaton, the original states that it holds, in order.
    pub fn classes(&self) -> Vec<Vec<StateId>> {
        let mut classes = vec![Vec::new(); self.dfa.state_count()];
        for (original, state) in self.state_of.iter().enumerate() {
            if let Some(state) = state.some() {
                classes[state.index()].push(StateId::at(original));
            }
        }
        classes
    }
}

/// Numbers classes by their first member. `leader` names one member of a state's class, the same
/// for all members, or `None` to drop the state.
///
/// Returns each state's class, or [`StateId::NONE`], and each class's first member.
pub(crate) async fn number_classes(
    states: usize,
    mut leader: impl FnMut(StateId) -> Option<StateId>,
    meter: &Meter,
) -> (Vec<StateId>, Vec<StateId>) {
    let mut class_of = meter.collect(states, |_| StateId::NONE).await;
    let mut firsts = Vec::new();
    let mut number = |state: StateId| {
        let Some(leader) = leader(state) else { return };
        if class_of[leader.index()] == StateId::NONE {
            class_of[leader.index()] = StateId::at(firsts.len());
            firsts.push(state);
        }
        class_of[state.index()] = class_of[leader.index()];
    };
    meter.batches(states, |range| range.map(StateId::at).for_each(&mut number)).await;
    (class_of, firsts)
}

impl Dfa {
    /// Merges each class into one state, which takes the row of its first member, and drops edges
    /// into dropped states. `leader` is as for [`number_classes`].
    ///
    /// Behaviour is kept if the members of a class are equivalent and only useless states are
    /// dropped. The classes need not be a congruence.
    pub(crate) fn quotient(&self, leader: impl FnMut(StateId) -> Option<StateId>) -> Quotient {
        let old = &*self.graph;
        let (class_of, firsts) = finish(number_classes(old.len(), leader, &Meter::unlimited()));
        if firsts.len() == old.len() {
            return Quotient::new(self.clone(), class_of);
        }
        let (rows, classes) = (old.rows(), &class_of[..]);
        let class = move |state: StateId| classes[state.index()];
        let kept =
            |&state: &StateId| rows.targets(state).iter().all(|&to| class(to) != StateId::NONE);
        let mut graph = if old.is_dense()
            && (!classes.contains(&StateId::NONE) || firsts.iter().all(kept))
        {
            Graph::dense(firsts.len(), self.alphabet.columns())
        } else {
            Graph::sparse(firsts.len(), firsts.iter().map(|&state| rows.targets(state).len()).sum())
        };
        firsts.iter().for_each(|&state| graph.copy_row(rows, state, class));
        let start = self.start.and_then(|start| class(start).some());
        Quotient::new(self.with_graph(graph, start), class_of)
    }
}
