//! Double reversal for an NFA so small that every subset is one machine word.
//!
//! Setting the race up costs a few microseconds, which is more than all the work on such an NFA. This
//! route goes first, does at most about one step budget, and otherwise gives up.
//!
//! Four real files of the NFA benchmark take this route, with 2 to 11 states. Without it, minimizing
//! them takes 3.1 to 3.8 times as many instructions.

use std::sync::Arc;

use crate::automaton::{Column, Dfa, GraphBuilder, Nfa, OutputId, StateId};
use crate::determinize::nfa::bits::{WORD, WORDS_PER_STEP, for_each_member};
use crate::interrupt::Task;

const MOST_STEPS: usize = Task::<()>::STEP_BUDGET as usize;

/// A subset automaton without the empty subset.
struct Subsets {
    sets: Vec<u32>,
    /// A target or [`StateId::NONE`] for each subset and column.
    targets: Vec<StateId>,
}

/// What the route has used.
#[derive(Default)]
pub(crate) struct Effort {
    pub(crate) steps: usize,
    pub(crate) peak_states: usize,
}

/// The minimal DFA, unless the NFA has epsilon edges or several outputs, is invalid, or is not tiny.
pub(crate) fn minimal_dfa(nfa: &Nfa, state_limit: usize, effort: &mut Effort) -> Option<Dfa> {
    let (states, most_subsets) = (nfa.state_count(), state_limit.min(WORD));
    let is_plain = nfa.epsilons.is_empty() && nfa.outputs.len() <= 2;
    let size = nfa.starts.len() + nfa.edges.len() + states * nfa.columns();
    if !is_plain || states > WORD || size > MOST_STEPS || nfa.check().is_err() {
        return None;
    }
    let alphabet = nfa.alphabet();
    let columns = alphabet.columns();
    effort.steps += 1 + nfa.edges.len();
    let mut sources = vec![0; states * columns];
    for &(from, symbol, to) in &nfa.edges {
        sources[to.index() * columns + alphabet.column(symbol)?.index()] |= 1 << from.0;
    }
    let reporting = set_where(&nfa.states, |&output| output != OutputId::SILENT);
    let backward = determinize((&sources, columns), reporting, most_subsets, effort)?;

    sources.clear();
    sources.resize(backward.targets.len(), 0);
    for (from, row) in backward.targets.chunks(columns.max(1)).enumerate() {
        for (column, to) in row.iter().enumerate().filter(|edge| *edge.1 != StateId::NONE) {
            sources[to.index() * columns + column] |= 1 << from;
        }
    }
    let starts = nfa.starts.iter().fold(0, |set, start| set | 1 << start.0);
    let accepting = set_where(&backward.sets, |set| set & starts != 0);
    let Subsets { sets, targets } =
        determinize((&sources, columns), accepting, most_subsets, effort)?;

    let mut graph = GraphBuilder::sparse(sets.len(), targets.len());
    for (state, set) in sets.iter().enumerate() {
        let edges = (0..).map(Column).zip(&targets[state * columns..][..columns]);
        edges.filter(|edge| *edge.1 != StateId::NONE).for_each(|(on, &to)| graph.push_edge(on, to));
        // A subset reports if it holds the start of the backward DFA, which is state 0.
        graph.end_row(OutputId(set & 1));
    }
    let (graph, start) = (Arc::new(graph.finish()), (!sets.is_empty()).then_some(StateId(0)));
    Some(Dfa { graph, start, alphabet, outputs: nfa.outputs.to_list() })
}

fn set_where<T>(items: &[T], is_member: impl Fn(&T) -> bool) -> u32 {
    items.iter().enumerate().map(|(at, item)| u32::from(is_member(item)) << at).sum()
}

/// `successors` has a set for each state and column.
fn determinize(
    (successors, columns): (&[u32], usize),
    start: u32,
    most_subsets: usize,
    effort: &mut Effort,
) -> Option<Subsets> {
    let (mut sets, mut targets) = (Vec::with_capacity(WORD), Vec::with_capacity(successors.len()));
    sets.extend((start != 0).then_some(start));
    let (mut next, mut expanded) = (vec![0; columns], 0);
    while let Some(&set) = sets.get(expanded) {
        for_each_member(&[set], |state: StateId| {
            let row = &successors[state.index() * columns..][..columns];
            next.iter_mut().zip(row).for_each(|(union, set)| *union |= set);
        });
        for successor in next.iter_mut().map(std::mem::take) {
            let known = sets.iter().position(|&set| set == successor);
            let target = known.unwrap_or(sets.len());
            targets.push(if successor == 0 { StateId::NONE } else { StateId::at(target) });
            sets.extend((successor != 0 && known.is_none()).then_some(successor));
            if sets.len() > most_subsets {
                return None;
            }
        }
        expanded += 1;
        effort.steps += 1 + columns * (set.count_ones() as usize + sets.len()) / WORDS_PER_STEP;
        effort.peak_states = effort.peak_states.max(sets.len());
        if effort.steps > MOST_STEPS || sets.len() > most_subsets {
            return None;
        }
    }
    Some(Subsets { sets, targets })
}
