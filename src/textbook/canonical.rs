//! Numbering states in a way that does not depend on their old numbers.

use super::compare::Successors;
use crate::automaton::{Dfa, GraphBuilder, StateId};

/// The states that the start can reach, breadth first, trying the symbols in order.
pub fn reachable(dfa: &Dfa) -> Vec<StateId> {
    let mut order = Vec::from_iter(dfa.start());
    let mut seen = vec![false; dfa.state_count()];
    order.iter().for_each(|start| seen[start.index()] = true);
    let mut done = 0;
    while let Some(&state) = order.get(done) {
        let is_new = |target: &&StateId| !std::mem::replace(&mut seen[target.index()], true);
        order.extend(dfa.graph.targets(state).iter().filter(is_new));
        done += 1;
    }
    order
}

/// The minimal automaton, with its states numbered in the order of [`reachable`]. Equivalent
/// automata get the same states, edges and outputs. The alphabet stays as it is.
///
/// ```
/// use nerode::{Dfa, StateId, textbook::canonical};
///
/// let dfa = canonical(&Dfa::from_words(["abc", "d"])?);
/// assert_eq!(dfa.state_after(*b"d"), Some(StateId::new(2)));
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
pub fn canonical(dfa: &Dfa) -> Dfa {
    let minimal = dfa.minimize().into_dfa();
    let order = reachable(&minimal);
    let mut numbers = order.clone();
    for (number, state) in order.iter().enumerate() {
        numbers[state.index()] = StateId::at(number);
    }
    let mut graph = GraphBuilder::sparse(order.len(), minimal.graph.transitions());
    for &state in &order {
        for (symbol, target) in minimal.graph.edges(state) {
            graph.push_edge(symbol, numbers[target.index()]);
        }
        graph.end_row(minimal.graph.output(state));
    }
    minimal.with_graph(graph.finish(), minimal.start().map(|start| numbers[start.index()]))
}

/// Pairs each reachable state of `a` with its twin in `b`, if the reachable parts differ only in
/// how their states are numbered. Equivalent automata are isomorphic once they are minimal.
///
/// ```
/// use nerode::{Dfa, textbook::{canonical, isomorphism}};
///
/// let trie = Dfa::from_words(["abc", "d"])?;
/// assert!(isomorphism(&trie, &canonical(&trie)).is_none());
/// assert!(isomorphism(trie.minimize().dfa(), &canonical(&trie)).is_some());
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
pub fn isomorphism(a: &Dfa, b: &Dfa) -> Option<Vec<(StateId, StateId)>> {
    // The walk is forced, so this is the only candidate.
    let (left, right) = (reachable(a), reachable(b));
    if left.len() != right.len() {
        return None;
    }
    let twins: Vec<_> = left.into_iter().zip(right).collect();
    let mut twin_of = vec![None; a.state_count()];
    twins.iter().for_each(|&(p, q)| twin_of[p.index()] = Some(q));

    let mut successors = Successors::new([a, b]);
    let agree = |&(p, q): &(StateId, StateId)| {
        let mut next = successors.of([Some(p), Some(q)]);
        a.output(p) == b.output(q)
            && next.all(|(_, [r, s])| r.is_some_and(|r| twin_of[r.index()] == s))
    };
    twins.iter().all(agree).then_some(twins)
}
