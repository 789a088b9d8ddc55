//! Running `equiv` on the pairs that refinement suggests, and rationing the proofs that fail.

use super::all_pairs;
use super::assumptions::Assumptions;
use super::memo::Memo;
use crate::automaton::StateId;
use crate::automaton::columns::{WIDE_ROW, differences};
use crate::equiv::{Automaton, Pair, Proof, Relation};
use crate::minimize::state::{Blocks, Context, Routine};
use crate::union_find::UnionFind;

/// A proof that has assumed this many pairs without meeting a memoized one stops looking for them.
const MEMO_DEPTH: usize = 256;
/// Proofs that fail may take one step for this many steps of refinement.
const REFINEMENT_PER_FAILED_STEP: usize = 16;
/// What starting and abandoning a proof costs, in steps.
const FAILURE_OVERHEAD: usize = 32;

/// A source of pairs that are worth a proof. Searching it can stop at any step.
pub(crate) trait Candidates {
    /// Looks for a pair that is not merged yet, for at most `step_budget` steps. Returns the steps
    /// taken, which are 0 only at the end.
    fn search(&mut self, step_budget: usize) -> (usize, Option<Pair>);

    /// Tells the source that its last pair was distinct.
    fn refuted(&mut self);
}

/// The DFA under the minimizer, with G, H and the memo, as `equiv` sees it.
struct Refined<'a> {
    context: Context<'a>,
    partition: Blocks<'a>,
    assumptions: Assumptions<'a>,
    memo: Memo,
    /// The pairs that the proof under way may still look up in the memo.
    lookups_left: usize,
    /// The roots of the pair that was last compared, which assuming it will join.
    roots: Pair,
    buffers: [Vec<StateId>; 2],
}

impl Refined<'_> {
    /// The memo holds roots of H, so that it answers for every member of their classes.
    #[inline(always)]
    fn proven_roots(context: Context<'_>, (p, q): Pair) -> Pair {
        (context.proven.find(p), context.proven.find(q))
    }
}

impl Automaton for Refined<'_> {
    type State = StateId;
    type Label = ();

    /// G starts from the signatures, so two states of one block have the same output and labels.
    #[inline(always)]
    fn compare(&mut self, pair: Pair) -> Relation {
        let (p, q) = (self.assumptions.find(pair.0), self.assumptions.find(pair.1));
        if p == q {
            return Relation::Equivalent;
        }
        if self.partition.block(p) != self.partition.block(q) {
            return Relation::Distinct;
        }
        if self.lookups_left > 0 {
            self.lookups_left -= 1;
            if self.memo.contains(Self::proven_roots(self.context, pair)) {
                self.context.knowledge.memo_hits.add(1);
                return Relation::Distinct;
            }
        }
        self.roots = (p, q);
        Relation::Unknown
    }

    #[inline(always)]
    fn assume(&mut self, _: Pair) {
        let (p, q) = self.roots;
        self.assumptions.set_parent(p.max(q), p.min(q));
    }

    /// The two states have the same labels, so their rows line up.
    #[inline(always)]
    fn follow(&mut self, (p, q): Pair, visit: impl FnMut(&mut Self, (), Pair) -> bool) -> usize {
        let graph = self.context.graph;
        match graph.delta() {
            None => self.follow_rows(graph.targets(p), graph.targets(q), visit),
            Some(_) => self.follow_spelled_out((p, q), visit),
        }
    }
}

impl Refined<'_> {
    #[inline(never)]
    fn follow_spelled_out(
        &mut self,
        (p, q): Pair,
        visit: impl FnMut(&mut Self, (), Pair) -> bool,
    ) -> usize {
        let (graph, [mut left, mut right]) =
            (self.context.graph, std::mem::take(&mut self.buffers));
        let steps = self.follow_rows(graph.row(p, &mut left), graph.row(q, &mut right), visit);
        self.buffers = [left, right];
        steps
    }

    #[inline(always)]
    fn follow_rows(
        &mut self,
        left: &[StateId],
        right: &[StateId],
        mut visit: impl FnMut(&mut Self, (), Pair) -> bool,
    ) -> usize {
        let steps = 1 + left.len();
        if left.len() < WIDE_ROW {
            for (&p, &q) in left.iter().zip(right) {
                if !visit(self, (), (p, q)) {
                    break;
                }
            }
            return steps;
        }
        for columns in differences(left, right) {
            for at in self.assumptions.unmerged_columns(columns, left, right) {
                if !visit(self, (), (left[at], right[at])) {
                    return steps;
                }
            }
        }
        steps
    }
}

/// What the prover is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    Checking,
    /// Every assumption held, and they are moving to H.
    Committing,
    RollingBack,
}

/// Proves pairs, and keeps what failures teach.
pub(crate) struct Prover<'a> {
    automaton: Refined<'a>,
    proof: Proof<StateId, ()>,
    stage: Stage,
    /// Steps spent on the proof under way.
    proof_steps: usize,
    refinement_steps: usize,
    /// Steps wasted on single pairs, and on proofs of all pairs. Each kind has an allowance of its
    /// own, so that the second never crowds out the early merges of the first.
    failed_pointwise_steps: usize,
    failed_all_pairs_steps: usize,
}

impl<'a> Prover<'a> {
    pub(crate) async fn new(context: Context<'a>, partition: Blocks<'a>) -> Self {
        let Context { graph, proven, meter, .. } = context;
        Self {
            automaton: Refined {
                context,
                partition,
                assumptions: Assumptions::new(proven, graph.len(), meter).await,
                memo: Memo::default(),
                lookups_left: 0,
                roots: (StateId::NONE, StateId::NONE),
                buffers: Default::default(),
            },
            proof: Proof::default(),
            stage: Stage::Idle,
            proof_steps: 0,
            refinement_steps: 0,
            failed_pointwise_steps: 0,
            failed_all_pairs_steps: 0,
        }
    }

    /// Proofs that fail may waste a fixed share of what refinement has cost, which keeps the whole
    /// minimization within O(m log n).
    pub(crate) fn allow_failures_for(&mut self, refinement_steps: usize) {
        self.refinement_steps = self.refinement_steps.saturating_add(refinement_steps);
    }

    fn is_within_allowance(&self, failed_steps: usize) -> bool {
        failed_steps * REFINEMENT_PER_FAILED_STEP <= self.refinement_steps
    }

    pub(crate) fn can_afford_all_pairs(&self) -> bool {
        self.is_within_allowance(self.failed_all_pairs_steps)
    }

    /// Tries the proof of all pairs. If it holds, the automaton is minimal and the prover is spent.
    pub(crate) async fn prove_all_pairs(&mut self) -> bool {
        self.adopt_requested().await;
        let Refined { context, partition, .. } = self.automaton;
        if context.switches.no_all_pairs {
            return false;
        }
        let outcome = all_pairs::prove(context, partition).await;
        self.failed_all_pairs_steps +=
            outcome.map_or_else(|steps| FAILURE_OVERHEAD + steps, |()| 0);
        outcome.is_ok()
    }

    /// Decides one pair after another, until they run out or failures have cost too much.
    pub(crate) async fn prove_each(&mut self, mut candidates: impl Candidates) {
        self.adopt_requested().await;
        let Context { meter, switches, .. } = self.automaton.context;
        if !switches.no_pointwise {
            meter.with_step_budgets(|step_budget| self.advance(&mut candidates, step_budget)).await;
        }
    }

    /// Takes the pairs that callers have proven into H, so that they are not proven again.
    async fn adopt_requested(&mut self) {
        let Refined { context: Context { proven, knowledge, meter, .. }, assumptions, .. } =
            &mut self.automaton;
        let pairs = knowledge.requested_pairs(0);
        if pairs.is_empty() {
            return;
        }
        let adopt = |&(p, q): &Pair| {
            if proven.is_live(p) && assumptions.union(p, q) {
                knowledge
                    .count_merges(Routine::Requested, assumptions.commit(knowledge, usize::MAX).1);
            }
            1
        };
        meter.each(&pairs, adopt).await;
        knowledge.forget_requested(pairs.len());
    }

    /// Watson's main loop: pick an unknown pair, run `equiv`, and record the result. A proof is cut
    /// into stages so that none takes more than its step budget. Returns `None` when there is no more.
    #[inline(never)]
    fn advance(&mut self, candidates: &mut impl Candidates, step_budget: usize) -> Option<usize> {
        let (knowledge, mut total) = (self.automaton.context.knowledge, 0);
        while total < step_budget {
            let steps = match self.stage {
                Stage::Idle if !self.is_within_allowance(self.failed_pointwise_steps) => break,
                Stage::Idle => {
                    let (steps, pair) = candidates.search(step_budget - total);
                    total += steps;
                    match pair {
                        Some(pair) => self.begin(pair),
                        None if steps == 0 => break,
                        None => {}
                    }
                    continue;
                }
                Stage::Checking => {
                    let steps = self.proof.advance(&mut self.automaton, step_budget - total);
                    self.heed_verdict();
                    steps
                }
                Stage::Committing => {
                    let (steps, merges) =
                        self.automaton.assumptions.commit(knowledge, step_budget - total);
                    knowledge.count_merges(Routine::Pointwise, merges);
                    if self.automaton.assumptions.is_empty() {
                        knowledge.proofs.add(1);
                        self.stage = Stage::Idle;
                    }
                    steps
                }
                Stage::RollingBack => {
                    let steps = self.automaton.assumptions.roll_back(step_budget - total);
                    if self.automaton.assumptions.is_empty() {
                        self.failed_pointwise_steps += self.proof_steps + steps;
                        knowledge.failed_proofs.add(1);
                        candidates.refuted();
                        self.stage = Stage::Idle;
                    }
                    steps
                }
            };
            (total, self.proof_steps) = (total + steps, self.proof_steps + steps);
        }
        (total > 0).then_some(total)
    }

    #[inline(always)]
    fn begin(&mut self, pair: Pair) {
        self.automaton.lookups_left = if self.automaton.memo.is_empty() { 0 } else { MEMO_DEPTH };
        self.proof.begin(&mut self.automaton, pair);
        (self.proof_steps, self.stage) = (FAILURE_OVERHEAD, Stage::Checking);
    }

    /// Moves on to the next stage if the proof has ended, and memoizes what a failure has shown.
    #[inline(always)]
    fn heed_verdict(&mut self) {
        let Refined { context, memo, .. } = &mut self.automaton;
        match self.proof.verdict() {
            Relation::Unknown => {}
            Relation::Equivalent => self.stage = Stage::Committing,
            Relation::Distinct => {
                if !context.switches.no_memo {
                    let refuted = self.proof.refuted();
                    memo.remember(refuted.map(|pair| Refined::proven_roots(*context, pair)));
                }
                self.stage = Stage::RollingBack;
            }
        }
    }
}
