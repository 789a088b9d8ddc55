//! One proof that assumes every pair still unknown.
//!
//! Its assumptions are exactly the pairs within each block of G, so it needs no record of them, and
//! it reads the rows in the order in which they lie in memory. It holds if the members of each block
//! agree on the blocks of their successors, which is to say that G is stable.
//!
//! Proving one likely pair before any refinement does not replace it. That proof succeeds on random
//! automata, but visits the states in random order, and so costs as much as the rounds that it spares.

use std::ops::Range;

use crate::automaton::StateId;
use crate::automaton::columns::rows_agree;
use crate::minimize::state::{Blocks, Context, Routine};

/// The proof first checks one in this many states, so that a proof that must fail does so early.
const SAMPLE_STRIDE: usize = 61;

/// Merges every block into one state. If some row disagrees with the others of its block, it merges
/// nothing and returns the steps that it wasted.
pub(super) async fn prove(context: Context<'_>, partition: Blocks<'_>) -> Result<(), usize> {
    let Context { graph, proven, knowledge, meter, .. } = context;
    // The first member met in each block, with which the others are compared.
    let mut leaders = meter.collect(partition.len(), |_| StateId::NONE).await;
    let sample = (0..graph.len()).step_by(SAMPLE_STRIDE);
    let (mut states, mut holds) = (sample.chain((0..graph.len()).rev()).map(StateId::at), true);
    let (slots, verdict, has_merges) = (&mut leaders[..], &mut holds, knowledge.has_merges());
    let (mut buffer, mut other_buffer) = (Vec::new(), Vec::new());
    let check = move || {
        let state = states.next().filter(|_| *verdict)?;
        if !proven.is_root(state) {
            return Some(1);
        }
        let leader = &mut slots[partition.block(state).index()];
        if *leader == StateId::NONE {
            *leader = state;
            return Some(1);
        }
        let (row, other) = (graph.row(state, &mut buffer), graph.row(*leader, &mut other_buffer));
        // Left to itself, the compiler makes a call of the first closure for every edge.
        *verdict = match has_merges {
            true => rows_agree(
                row,
                other,
                #[inline(always)]
                |to| partition.block(proven.find(to)),
            ),
            false => rows_agree(row, other, |to| partition.block(to)),
        };
        Some(1 + row.len())
    };
    let cost = meter.repeat(check).await;
    if !holds {
        knowledge.failed_proofs.add(1);
        return Err(cost + leaders.len() / 8);
    }
    // G is stable, so all the members of a block are equivalent.
    let commit = |states: Range<usize>| {
        let mut merges = 0;
        for state in states.map(StateId::at).filter(|&state| proven.is_root(state)) {
            let leader = leaders[partition.block(state).index()];
            knowledge.merge(proven, state, leader);
            merges += usize::from(state != leader);
        }
        knowledge.count_merges(Routine::AllPairs, merges);
    };
    meter.batches(graph.len(), commit).await;
    knowledge.proofs.add(1);
    Ok(())
}
