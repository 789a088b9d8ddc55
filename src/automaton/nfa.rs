//! Nondeterministic automata and the subset construction.

use std::sync::Arc;

use super::{
    Alphabet, AutomatonError, Column, Dfa, GraphBuilder, Interner, Output, OutputId, Outputs,
    StateId, Symbol,
};

/// What determinizing may use for each state that its limit allows.
const WORDS_PER_STATE: usize = 40;
const STEPS_PER_STATE: usize = 250;
/// A small limit on states still gets the memory and time of this one.
pub(crate) const LEAST_ALLOWANCE: usize = 100_000;

/// A nondeterministic automaton with epsilon edges and any number of start states.
///
/// ```
/// use nerode::{Nfa, Output};
///
/// let mut nfa = Nfa::default();
/// let (any, last) = (nfa.add_state(Output::reject()), nfa.add_state(Output::accept()));
/// nfa.add_start(any);
/// nfa.add_edge(any, b'a', any);
/// nfa.add_edge(any, b'a', last);
/// assert!(nfa.determinize(Nfa::DEFAULT_STATE_LIMIT)?.dfa().accepts(*b"aa"));
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Nfa {
    outputs: Outputs,
    states: Vec<OutputId>,
    starts: Vec<StateId>,
    edges: Vec<(StateId, Symbol, StateId)>,
    epsilons: Vec<(StateId, StateId)>,
    symbols: Vec<Symbol>,
}

/// A DFA made from an [`Nfa`], with the subset that each state stands for.
#[derive(Clone, Debug)]
pub struct Determinized {
    dfa: Dfa,
    subsets: Interner<StateId>,
}

impl Determinized {
    /// The automaton. The empty subset is not one of its states.
    pub fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    /// The NFA states that a DFA state stands for, in order. Panics if there is no such state.
    pub fn subset(&self, state: StateId) -> &[StateId] {
        self.subsets.get(state)
    }
}

impl Nfa {
    /// A limit for [`Nfa::determinize`] that stays within a gigabyte and a few seconds.
    pub const DEFAULT_STATE_LIMIT: usize = 2_000_000;

    /// Adds a state. States are numbered from 0 in the order added.
    pub fn add_state(&mut self, output: Output) -> StateId {
        self.states.push(self.outputs.intern(output));
        StateId::at(self.states.len() - 1)
    }

    /// Adds a start state.
    pub fn add_start(&mut self, state: StateId) {
        self.starts.push(state);
    }

    /// Adds an edge. Its states may be added later.
    pub fn add_edge(&mut self, from: StateId, symbol: impl Into<Symbol>, to: StateId) {
        self.edges.push((from, symbol.into(), to));
    }

    /// Adds an edge that reads nothing.
    pub fn add_epsilon(&mut self, from: StateId, to: StateId) {
        self.epsilons.push((from, to));
    }

    /// Puts a symbol in the alphabet even if no edge carries it.
    pub fn add_symbol(&mut self, symbol: impl Into<Symbol>) {
        self.symbols.push(symbol.into());
    }

    /// Runs the subset construction. A subset reports all that its members report.
    ///
    /// # Errors
    ///
    /// If an edge names an unknown state, or the result passes `state_limit`. The limit also
    /// bounds memory and time: 160 bytes of subsets and edges, and 250 steps, for each state.
    pub fn determinize(&self, state_limit: usize) -> Result<Determinized, AutomatonError> {
        let ends = self.edges.iter().flat_map(|edge| [edge.0, edge.2]);
        let named = ends.chain(self.epsilons.iter().flat_map(|edge| [edge.0, edge.1]));
        let unknown = |state: &StateId| state.index() >= self.states.len();
        if let Some(state) = named.chain(self.starts.iter().copied()).find(unknown) {
            return Err(AutomatonError::UnknownState(state));
        }
        let state_limit = state_limit.min(Dfa::MAX_STATES);
        let allowance = state_limit.max(LEAST_ALLOWANCE);

        let mut symbols: Vec<_> = self.edges.iter().map(|edge| edge.1).collect();
        symbols.extend(&self.symbols);
        symbols.sort_unstable();
        symbols.dedup();
        let column = |symbol| Column(symbols.partition_point(|&other| other < symbol) as u32);
        let edges = self.edges.iter().map(|&(from, on, to)| (from, (column(on), to)));
        let edges = Rows::new(self.states.len(), edges.collect());
        let mut closure = Closure {
            epsilons: Rows::new(self.states.len(), self.epsilons.clone()),
            seen: vec![false; self.states.len()],
            steps: 0,
        };

        let mut subsets = Interner::default();
        let mut starts = self.starts.clone();
        closure.close(&mut starts);
        let start = (!starts.is_empty()).then(|| subsets.intern(&starts).0);
        let (mut graph, mut outputs) = (GraphBuilder::sparse(0, 0), Outputs::default());
        let mut targets_on = vec![Vec::new(); symbols.len()];
        let mut used = Vec::new();
        while graph.rows().len() < subsets.len() {
            let mut reported = Vec::new();
            for &member in subsets.get(StateId::at(graph.rows().len())) {
                reported.extend(self.outputs[self.states[member.index()]].guarded());
                for &(label, to) in edges.row(member) {
                    if targets_on[label.index()].is_empty() {
                        used.push(label);
                    }
                    targets_on[label.index()].push(to);
                }
            }
            used.sort_unstable();
            for label in used.drain(..) {
                let targets = &mut targets_on[label.index()];
                closure.close(targets);
                graph.push_edge(label, subsets.intern(targets).0);
                targets.clear();
                let words = subsets.items() + 2 * graph.rows().transitions() + outputs.bytes() / 4;
                if words > allowance.saturating_mul(WORDS_PER_STATE).min(Dfa::MAX_TRANSITIONS)
                    || closure.steps > allowance.saturating_mul(STEPS_PER_STATE)
                {
                    return Err(AutomatonError::SubsetsTooLarge(state_limit));
                }
            }
            if subsets.len() > state_limit {
                return Err(AutomatonError::TooManyStates(state_limit));
            }
            graph.end_row(outputs.intern(Output::from_guarded(&mut reported)));
        }

        let dfa = Dfa {
            graph: Arc::new(graph.finish()),
            start,
            alphabet: Arc::new(Alphabet::plain(symbols)),
            outputs: outputs.into_list(),
        };
        Ok(Determinized { dfa, subsets })
    }
}

/// Values grouped by state.
struct Rows<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Ord> Rows<T> {
    fn new(states: usize, mut entries: Vec<(StateId, T)>) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let start = |state| entries.partition_point(|entry| entry.0.index() < state);
        Self {
            starts: (0..=states).map(start).collect(),
            values: entries.into_iter().map(|entry| entry.1).collect(),
        }
    }

    fn row(&self, state: StateId) -> &[T] {
        &self.values[self.starts[state.index()]..self.starts[state.index() + 1]]
    }
}

struct Closure {
    epsilons: Rows<StateId>,
    seen: Vec<bool>,
    steps: usize,
}

impl Closure {
    /// Adds all that epsilon edges reach, and leaves the set sorted and without repeats.
    fn close(&mut self, set: &mut Vec<StateId>) {
        self.steps += set.len();
        let mut is_new = |state: &StateId| !std::mem::replace(&mut self.seen[state.index()], true);
        set.retain(&mut is_new);
        let mut done = 0;
        while let Some(&state) = set.get(done) {
            let row = self.epsilons.row(state);
            set.extend(row.iter().copied().filter(&mut is_new));
            self.steps += row.len() + 1;
            done += 1;
        }
        set.iter().for_each(|state| self.seen[state.index()] = false);
        set.sort_unstable();
    }
}
