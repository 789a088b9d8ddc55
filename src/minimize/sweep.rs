//! The cheap proofs: states with equal rows under H, found from the leaves up.

use super::equiv::equiv_in_one_step;
use super::hashing::{RowHasher, Shards};
use super::schedule::Context;
use crate::automaton::StateId;

/// Rows with one hash that are compared before giving up, which bounds the harm of collisions.
const MOST_COMPARISONS: usize = 4;
/// A sweep of a cyclic automaton ends once it has visited this many states for each merge…
const STATES_PER_MERGE: usize = 64;
/// …and this share of all states.
const TRIAL_SHARE: usize = 16;

/// Visits `order` backwards. Returns whether that left the automaton minimal, which it does if
/// every state came after all its successors.
pub(super) async fn sweep(context: &Context<'_>, order: &[StateId]) -> bool {
    let &Context { graph, proven, knowledge, hasher, meter } = context;
    let mut rows = Shards::new(order.len(), meter).await;
    let mut swept = meter.collect(graph.len(), |_| false).await;
    let mut exact = true;
    let trial = order.len() / TRIAL_SHARE + 256;
    let mut states = order.iter().rev().enumerate();
    let visit = || {
        let (visited, &state) = states.next()?;
        let targets = graph.targets(state);
        if exact {
            exact = targets.iter().all(|target| swept[target.index()]);
            swept[state.index()] = true;
        } else if visited > trial + STATES_PER_MERGE * knowledge.merges.get() {
            return None;
        }
        // Only the state being visited is ever linked, so every parent is a root.
        let seed = RowHasher::seed_with_labels(graph, state, graph.output(state).0);
        let hash = hasher.row(seed, targets, |target| proven.parent(target).0);
        let mut comparisons = 0;
        let found = rows.find(hash, |other| {
            comparisons += 1;
            comparisons > MOST_COMPARISONS || equiv_in_one_step(context, state, other)
        });
        exact &= comparisons <= MOST_COMPARISONS;
        let inserting = if found.is_none() { rows.insert(hash, state) } else { 1 };
        Some(inserting + targets.len() * (1 + comparisons))
    };
    meter.repeat(visit).await;
    rows.release(meter).await;
    exact
}
