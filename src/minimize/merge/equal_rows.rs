//! Merging states whose rows are equal under H: the proofs that need no assumption.
//!
//! This is Revuz's algorithm for acyclic automata. States are visited from the leaves up, and each
//! is looked up in a register of the rows seen so far. If every state comes after all its
//! successors, that alone leaves the automaton minimal. On a cyclic automaton it still finds merges
//! cheaply, and it goes on for as long as it finds enough.

use hashbrown::HashMap;

use crate::automaton::StateId;
use crate::automaton::columns::rows_agree;
use crate::minimize::state::{Context, Routine, ShardedTable};

/// Rows with one hash that are compared before giving up, which bounds the harm of collisions.
const MOST_COMPARISONS: usize = 4;
/// On a cyclic automaton, each merge earns this many more visits.
const VISITS_PER_MERGE: usize = 64;
/// On narrow rows a merge earns fewer visits, because the later phases are cheap there.
const VISITS_PER_NARROW_MERGE: usize = 2;
/// On a cyclic automaton, one in this many states may be visited before any merge is found.
const TRIAL_SHARE: usize = 16;

/// Visits `order` backwards. Returns whether that left the automaton minimal.
///
/// Only the state being visited is ever linked, and always to a root. So every parent is a root,
/// and one load finds a target's class.
pub(crate) async fn merge_equal_rows(context: Context<'_>, order: &[StateId]) -> bool {
    if context.switches.no_equal_rows {
        return order.is_empty();
    }
    let visits_per_merge =
        if context.has_narrow_rows() { VISITS_PER_NARROW_MERGE } else { VISITS_PER_MERGE };
    let mut sweep = Sweep {
        register: ShardedTable::new(order.len(), context.meter).await,
        first_sources: context.meter.collect(context.graph.len(), |_| UNVISITED).await,
        left: order,
        visits_left: (order.len() / TRIAL_SHARE + 256) as i64,
        visits_per_merge,
        is_exact: true,
        twins: HashMap::new(),
        requests_seen: 0,
        buffers: Default::default(),
    };
    context.meter.with_step_budgets(|step_budget| sweep.advance(context, step_budget)).await;
    sweep.register.release(context.meter).await;
    sweep.is_exact
}

const UNVISITED: StateId = StateId(u32::MAX - 1);

struct Sweep<'a> {
    /// One state for each distinct row so far.
    register: ShardedTable<StateId>,
    /// For a root, the first state whose only edge leads to it. Without such a state, it is
    /// [`UNVISITED`] until the root is visited and [`StateId::NONE`] afterwards.
    first_sources: Vec<StateId>,
    left: &'a [StateId],
    /// The visits left before a sweep that is not exact gives up.
    visits_left: i64,
    visits_per_merge: usize,
    /// Every state so far came after its successors, so the visited roots are all distinct.
    is_exact: bool,
    /// For each state of a pair that a caller has proven, the other one.
    twins: HashMap<StateId, StateId>,
    requests_seen: usize,
    buffers: [Vec<StateId>; 2],
}

impl Sweep<'_> {
    /// Twins are rare, and looking for them slows the loop, so it is compiled with and without.
    fn advance(&mut self, context: Context<'_>, step_budget: usize) -> Option<usize> {
        // A caller may have proven more pairs since the last step budget.
        for (p, q) in context.knowledge.requested_pairs(self.requests_seen) {
            self.twins.extend([(p, q), (q, p)]);
            self.requests_seen += 1;
        }
        match self.twins.is_empty() {
            true => self.visit::<false>(context, step_budget),
            false => self.visit::<true>(context, step_budget),
        }
    }

    /// Revuz's loop: a state whose row is in the register merges with the state there, and any
    /// other state is registered. Returns the steps taken, or `None` at the end.
    #[inline(never)]
    fn visit<const TWINS: bool>(
        &mut self,
        context: Context<'_>,
        step_budget: usize,
    ) -> Option<usize> {
        let Context { graph, proven, hasher, knowledge, .. } = context;
        let (first_sources, mut left, mut is_exact) =
            (&mut self.first_sources[..], self.left, self.is_exact);
        let ([buffer, other_buffer], mut cost, mut merges) = (&mut self.buffers, 0, 0);
        let (surplus, visits_per_merge) =
            (self.visits_left - left.len() as i64, self.visits_per_merge);
        let visits_left =
            |left: &[_], merges| surplus + (left.len() + visits_per_merge * merges) as i64;
        while cost < step_budget
            && (is_exact || visits_left(left, merges) > 0)
            && let Some(&state) = left.split_off_last()
        {
            let targets = graph.row(state, buffer);
            cost += 1 + targets.len();
            if is_exact {
                let is_visited = |state: &StateId| first_sources[state.index()] != UNVISITED;
                // A state that a caller proved equivalent to a visited one needs no look-up.
                if TWINS && let Some(&twin) = self.twins.get(&state).filter(|t| is_visited(t)) {
                    knowledge.merge(proven, state, proven.parent(twin));
                    knowledge.count_merges(Routine::Requested, 1);
                    first_sources[state.index()] = StateId::NONE;
                    continue;
                }
                is_exact = match targets {
                    [only] => is_visited(only),
                    _ => targets.iter().all(is_visited),
                };
                first_sources[state.index()] = StateId::NONE;
            }
            // In a trie most states have one edge. Comparing such a state with the first one that
            // had the same target usually settles it with no hashing.
            if let &[only] = targets {
                let first = &mut first_sources[proven.parent(only).index()];
                if *first >= UNVISITED {
                    *first = state;
                    continue;
                } else if graph.signature(state) == graph.signature(*first) {
                    knowledge.merge(proven, state, *first);
                    merges += 1;
                    continue;
                }
            }
            let signature = graph.signature(state);
            let hash = hasher.row(signature.0, targets, |target| proven.parent(target).0);
            let mut comparisons = 0;
            let found = self.register.find(hash, |other| {
                comparisons += 1;
                comparisons > MOST_COMPARISONS
                    || signature == graph.signature(other)
                        && rows_agree(targets, graph.row(other, other_buffer), |to| {
                            proven.parent(to)
                        })
            });
            cost += comparisons * targets.len();
            match found {
                None => cost += self.register.insert(hash, state),
                Some(_) if comparisons > MOST_COMPARISONS => is_exact = false,
                Some(equal) => {
                    knowledge.merge(proven, state, equal);
                    merges += 1;
                }
            }
        }
        (self.visits_left, self.left, self.is_exact) = (visits_left(left, merges), left, is_exact);
        knowledge.count_merges(Routine::EqualRows, merges);
        knowledge.proofs.add(merges);
        (cost > 0).then_some(cost)
    }
}
