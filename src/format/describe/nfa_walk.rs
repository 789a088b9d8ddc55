//! Following an NFA's edges, to learn small things that its subset automaton would tell.

use hashbrown::HashSet;

use crate::automaton::{AutomatonError, Dfa, DfaBuilder, Nfa, Output, StateId, Symbol};

/// An NFA with its edges in order of their sources. An edge with no symbol is an epsilon edge.
pub(super) struct Walk<'a> {
    nfa: &'a Nfa,
    edges: Vec<(StateId, Option<Symbol>, StateId)>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(nfa: &'a Nfa) -> Self {
        let reading = nfa.edges.iter().map(|&(from, on, to)| (from, Some(on), to));
        let mut edges: Vec<_> =
            reading.chain(nfa.epsilons.iter().map(|&(from, to)| (from, None, to))).collect();
        edges.sort_unstable();
        Self { nfa, edges }
    }

    /// The symbols on the edges that some word reaches, in order.
    pub(super) fn used_symbols(&self) -> Vec<Symbol> {
        let reached = self.close(self.nfa.starts.iter().copied(), |_| true);
        let used: HashSet<_> = self.edges_from(&reached).filter_map(|edge| edge.0).collect();
        let mut symbols = self.nfa.sorted_symbols();
        symbols.retain(|&symbol| self.nfa.class_of(symbol).is_some_and(|on| used.contains(&on)));
        symbols
    }

    /// The part of the subset automaton that a word passes through, with every edge that leaves the
    /// state before its last symbol. A Mealy machine's other outputs are on those.
    pub(super) fn dfa_along(&self, word: &[Symbol]) -> Result<Dfa, AutomatonError> {
        let mut builder = Dfa::builder();
        let mut subset = self.close(self.nfa.starts.iter().copied(), |on| on.is_none());
        let mut from = builder.add_state(self.output(&subset));
        let Some((_, before)) = word.split_last() else { return builder.build() };
        for &symbol in before {
            let class = self.nfa.class_of(symbol);
            let edges = self.edges_from(&subset).filter(|edge| class.is_some() && edge.0 == class);
            (from, subset) = self.add_step(&mut builder, from, symbol, edges.map(|edge| edge.1));
        }
        let mut last: Vec<_> = self.edges_from(&subset).filter(|edge| edge.0.is_some()).collect();
        last.sort_unstable();
        for symbol in self.nfa.sorted_symbols() {
            let class = self.nfa.class_of(symbol);
            let edges = &last[last.partition_point(|edge| edge.0 < class)..];
            let edges = &edges[..edges.partition_point(|edge| edge.0 == class)];
            if !edges.is_empty() {
                self.add_step(&mut builder, from, symbol, edges.iter().map(|edge| edge.1));
            }
        }
        builder.build()
    }

    /// Adds an edge to a new state for the subset of these targets. Returns the state and the subset.
    fn add_step(
        &self,
        builder: &mut DfaBuilder,
        from: StateId,
        symbol: Symbol,
        targets: impl Iterator<Item = StateId>,
    ) -> (StateId, Vec<StateId>) {
        let subset = self.close(targets, |on| on.is_none());
        let to = builder.add_state(self.output(&subset));
        builder.add_edge(from, symbol, to);
        (to, subset)
    }

    fn edges_from(&self, states: &[StateId]) -> impl Iterator<Item = (Option<Symbol>, StateId)> {
        states.iter().flat_map(|&state| {
            let rest = &self.edges[self.edges.partition_point(|edge| edge.0 < state)..];
            rest.iter().take_while(move |edge| edge.0 == state).map(|edge| (edge.1, edge.2))
        })
    }

    /// These states, and all that they reach by the edges that `follows` picks.
    fn close(
        &self,
        states: impl Iterator<Item = StateId>,
        follows: impl Fn(Option<Symbol>) -> bool,
    ) -> Vec<StateId> {
        let mut seen = HashSet::new();
        let mut all: Vec<_> = states.filter(|&state| seen.insert(state)).collect();
        let mut done = 0;
        while let Some(&state) = all.get(done) {
            let source = [state];
            let edges = self.edges_from(&source).filter(|&(on, to)| follows(on) && seen.insert(to));
            all.extend(edges.map(|edge| edge.1));
            done += 1;
        }
        all
    }

    /// A subset reports all that its members report.
    fn output(&self, subset: &[StateId]) -> Output {
        let outputs = subset.iter().map(|state| &self.nfa.outputs[self.nfa.states[state.index()]]);
        Output::from_guarded(&mut Vec::from_iter(outputs.flat_map(Output::guarded)))
    }
}
