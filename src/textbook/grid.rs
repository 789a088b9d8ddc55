//! An automaton as textbooks want it: complete, and with every state reachable.

use super::limits::{Limit, TooLarge};
use super::reachable;
use super::triangle::pair_count;
use crate::automaton::{Dfa, OutputId, Quotient, StateId};

/// The reachable states as rows 0, 1, …, and a last row for the dead state if an edge is missing.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    dfa: Dfa,
    /// The state of each row but the added one, in rising order.
    states: Vec<StateId>,
    outputs: Vec<OutputId>,
    targets: Vec<usize>,
    symbols: usize,
}

impl Grid {
    /// Fails if `algorithm` could not look at every pair of rows on every symbol.
    pub(super) fn new(dfa: &Dfa, algorithm: &'static str) -> Result<Self, TooLarge> {
        let mut states = reachable(dfa);
        states.sort_unstable();
        let (dead, symbols) = (states.len(), dfa.alphabet.columns());
        let rows = dead + usize::from(lacks_an_edge(dfa, &states));
        Limit::STATES.check(algorithm, states.len())?;
        Limit::PAIR_EDGES.check(algorithm, pair_count(rows).saturating_mul(symbols))?;

        let mut outputs = vec![OutputId::SILENT; rows];
        let mut targets = vec![dead; rows * symbols];
        for (row, &state) in states.iter().enumerate() {
            outputs[row] = dfa.graph.output(state);
            for (symbol, target) in dfa.graph.edges(state) {
                targets[row * symbols + symbol.index()] = states.partition_point(|&s| s < target);
            }
        }
        Ok(Self { dfa: dfa.clone(), states, outputs, targets, symbols })
    }

    pub(super) fn rows(&self) -> usize {
        self.outputs.len()
    }

    pub(super) fn row(&self, state: StateId) -> Option<usize> {
        self.states.binary_search(&state).ok()
    }

    pub(super) fn outputs_differ(&self, (p, q): (usize, usize)) -> bool {
        self.outputs[p] != self.outputs[q]
    }

    /// The pairs (δ(p, a), δ(q, a)), without those of one state with itself.
    pub(super) fn successors(
        &self,
        (p, q): (usize, usize),
    ) -> impl Iterator<Item = (usize, usize)> {
        let targets = |row: usize| self.targets[row * self.symbols..][..self.symbols].iter();
        targets(p).zip(targets(q)).map(|(&r, &s)| (r, s)).filter(|(r, s)| r != s)
    }

    pub(super) fn symbols(&self) -> usize {
        self.symbols
    }

    /// Merges each state into the first one from which it is not marked as distinct.
    pub(super) fn quotient(&self, is_marked: impl Fn((usize, usize)) -> bool) -> Quotient {
        merge_live_states(&self.dfa, |state| {
            let p = self.states.partition_point(|&other| other < state);
            (0..p).find(|&q| !is_marked((p, q))).map_or(state, |q| self.states[q])
        })
    }
}

pub(super) fn lacks_an_edge(dfa: &Dfa, states: &[StateId]) -> bool {
    states.iter().any(|&state| dfa.graph.targets(state).len() < dfa.alphabet.columns())
}

/// Drops the useless states, and merges each of the others into its `leader`.
pub(super) fn merge_live_states(dfa: &Dfa, mut leader: impl FnMut(StateId) -> StateId) -> Quotient {
    let live = dfa.trim();
    dfa.quotient(|state| live.state_of(state).map(|_| leader(state)))
}
