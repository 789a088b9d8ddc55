//! Moore's algorithm.

use std::hash::Hash;

use hashbrown::HashMap;

use super::grid::{lacks_an_edge, merge_live_states};
use super::limits::{Limit, TooLarge};
use super::reachable;
use crate::automaton::{Dfa, OutputId, Quotient, StateId};

/// Hashing a state costs about as much as following this many edges.
const STEPS_PER_STATE: usize = 10;

/// Computes ≡0, ≡1, … until a round changes nothing. Two states are in one block of ≡i if no word
/// of at most i symbols tells them apart.
///
/// # Errors
///
/// After 400 million steps, where a round takes ten for each state and one for each edge.
pub fn moore(dfa: &Dfa) -> Result<Rounds, TooLarge> {
    let graph = &*dfa.graph;
    let mut states = reachable(dfa);
    states.sort_unstable();
    let mut row = vec![0; dfa.state_count()];
    states.iter().enumerate().for_each(|(at, state)| row[state.index()] = at);
    // Missing edges lead to one more state, `None`, which takes part like any other.
    let dead = lacks_an_edge(dfa, &states).then_some(None);
    let all = || states.iter().copied().map(Some).chain(dead);
    let steps: usize = states.iter().map(|&s| STEPS_PER_STATE + graph.targets(s).len()).sum();

    let output = |state: Option<StateId>| state.map_or(OutputId::SILENT, |s| graph.output(s));
    let mut partitions = vec![group(all().map(output))];
    loop {
        Limit::MOORE_STEPS.check("moore", steps * partitions.len())?;
        let blocks = &partitions[partitions.len() - 1];
        // p ≡i+1 q if p ≡i q and δ(p, a) ≡i δ(q, a) for every a. An edge into the block of the
        // dead state is left out, so that it looks like a missing one.
        let dead_block = blocks.get(states.len()).copied();
        let signature = |(state, &block): (Option<StateId>, &u32)| {
            let edges = state.into_iter().flat_map(|state| graph.edges(state));
            let edges = edges.map(|(symbol, target)| (symbol, blocks[row[target.index()]]));
            (block, edges.filter(|edge| Some(edge.1) != dead_block).collect::<Vec<_>>())
        };
        let refined = group(all().zip(blocks).map(signature));
        if refined == *blocks {
            return Ok(Rounds { dfa: dfa.clone(), states, partitions });
        }
        partitions.push(refined);
    }
}

/// Gives equal keys equal numbers, in order of first appearance.
fn group<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let number = |key| {
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}

/// The partitions that [`moore()`] went through.
///
/// ```
/// use nerode::{Dfa, textbook};
///
/// let rounds = textbook::moore(&Dfa::from_words(["ab", "bb"])?)?;
/// let sizes: Vec<_> = rounds.partitions().map(|blocks| blocks.len()).collect();
/// assert_eq!(sizes, [2, 3, 3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rounds {
    dfa: Dfa,
    states: Vec<StateId>,
    /// For each round, the block of each of `states`, and then that of the added dead state.
    partitions: Vec<Vec<u32>>,
}

impl Rounds {
    /// The blocks of reachable states under ≡0, ≡1, …, up to the last round that split one.
    ///
    /// The dead state that missing edges lead to is not listed, so a round that only split it
    /// off looks like the one before. Pass a [complete](Dfa::complete) automaton to see it.
    pub fn partitions(
        &self,
    ) -> impl ExactSizeIterator<Item = Vec<Vec<StateId>>> + DoubleEndedIterator {
        self.partitions.iter().map(|block_of| self.blocks(block_of))
    }

    /// The minimal automaton.
    pub fn quotient(&self) -> Quotient {
        let mut leaders: Vec<_> = self.dfa.states().collect();
        for block in self.blocks(&self.partitions[self.partitions.len() - 1]) {
            block.iter().for_each(|state| leaders[state.index()] = block[0]);
        }
        merge_live_states(&self.dfa, |state| leaders[state.index()])
    }

    fn blocks(&self, block_of: &[u32]) -> Vec<Vec<StateId>> {
        let mut blocks = Vec::new();
        for (&state, &block) in self.states.iter().zip(block_of) {
            blocks.resize(blocks.len().max(block as usize + 1), Vec::new());
            blocks[block as usize].push(state);
        }
        blocks
    }
}
