//! The cheap proofs: states with equal rows under H, found from the leaves up.

use super::context::Context;
use super::equiv::{equiv_in_one_step, equiv_of_siblings};
use super::hashing::Shards;
use crate::automaton::StateId;

/// Rows with one hash that are compared before giving up, which bounds the harm of collisions.
const MOST_COMPARISONS: usize = 4;
/// A sweep of a cyclic automaton ends once it has visited this many states for each merge…
const STATES_PER_MERGE: usize = 64;
/// …or this many on narrow rows, where the later phases are cheap beside it…
const STATES_PER_NARROW_MERGE: usize = 2;
/// …and this share of all states.
const TRIAL_SHARE: usize = 16;

/// Visits `order` backwards. Returns whether that left the automaton minimal, which it does if
/// every state came after all its successors.
///
/// Only the state being visited is ever linked, so every parent is a root.
pub(super) async fn sweep(context: Context<'_>, order: &[StateId]) -> bool {
    let states_per_merge =
        if context.has_narrow_rows() { STATES_PER_NARROW_MERGE } else { STATES_PER_MERGE };
    let mut sweep = Sweep {
        rows: Shards::new(order.len(), context.meter).await,
        first_sources: context.meter.collect(context.graph.len(), |_| UNSWEPT).await,
        left: order,
        trial: (order.len() / TRIAL_SHARE + 256) as i64,
        states_per_merge,
        exact: true,
    };
    context.meter.rations(|ration| sweep.advance(context, ration)).await;
    sweep.rows.release(context.meter).await;
    sweep.exact
}

const UNSWEPT: StateId = StateId(u32::MAX - 1);

struct Sweep<'a> {
    rows: Shards<StateId>,
    /// For a root, the first state whose only edge leads to it; else `NONE` once swept, and `UNSWEPT`.
    first_sources: Vec<StateId>,
    left: &'a [StateId],
    /// The visits left before a sweep that is not exact gives up.
    trial: i64,
    states_per_merge: usize,
    exact: bool,
}

impl Sweep<'_> {
    #[inline(never)]
    fn advance(&mut self, context: Context<'_>, ration: usize) -> Option<usize> {
        let Context { graph, proven, hasher, .. } = context;
        let (first_sources, mut left, mut exact) =
            (&mut self.first_sources[..], self.left, self.exact);
        let (mut cost, mut merges) = (0, 0);
        let (surplus, states_per_merge) = (self.trial - left.len() as i64, self.states_per_merge);
        let trial_left =
            |left: &[_], merges| surplus + (left.len() + states_per_merge * merges) as i64;
        while cost < ration
            && (exact || trial_left(left, merges) > 0)
            && let Some(&state) = left.split_off_last()
        {
            let targets = graph.targets(state);
            cost += 1 + targets.len();
            if exact {
                let is_swept = |target: &StateId| first_sources[target.index()] != UNSWEPT;
                exact = match targets {
                    [only] => is_swept(only),
                    _ => targets.iter().all(is_swept),
                };
                first_sources[state.index()] = StateId::NONE;
            }
            // In a trie, the first state with the same single target settles most with no hashing.
            if let &[only] = targets {
                let first = &mut first_sources[proven.parent(only).index()];
                if *first >= UNSWEPT {
                    *first = state;
                    continue;
                } else if equiv_of_siblings(context, state, *first) {
                    merges += 1;
                    continue;
                }
            }
            let hash = hasher.row(graph.kind(state).0, targets, |target| proven.parent(target).0);
            let mut comparisons = 0;
            let found = self.rows.find(hash, |other| {
                comparisons += 1;
                comparisons > MOST_COMPARISONS || equiv_in_one_step(context, state, other)
            });
            cost += comparisons * targets.len();
            match found {
                None => cost += self.rows.insert(hash, state),
                Some(_) if comparisons > MOST_COMPARISONS => exact = false,
                Some(_) => merges += 1,
            }
        }
        (self.trial, self.left, self.exact) = (trial_left(left, merges), left, exact);
        context.knowledge.merges.add(merges);
        context.knowledge.proofs.add(merges);
        (cost > 0).then_some(cost)
    }
}
