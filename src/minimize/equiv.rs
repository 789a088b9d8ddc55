//! Watson's pointwise `equiv`: the only code that adds to H.

use hashbrown::HashSet;

use super::overlay::Overlay;
use super::partition::Blocks;
use super::schedule::Context;
use crate::automaton::StateId;

const MEMO_CAPACITY: usize = 3584;
/// Pairs of one failing path that are memoized.
const MEMOIZED_PATH: usize = 32;
/// A proof that has come this far without meeting a memoized pair stops looking for them.
const MEMO_DEPTH: usize = 256;
/// Proofs that fail may take one step for this many steps of refinement.
const REFINEMENT_PER_FAILED_STEP: usize = 16;
/// What starting and abandoning a proof costs, in steps.
const FAILURE_OVERHEAD: usize = 32;

/// Merges `p`, a root, into `q` if they have the same output and the same row under H.
#[inline(always)]
pub(super) fn equiv_in_one_step(context: Context<'_>, p: StateId, q: StateId) -> bool {
    let Context { graph, proven, .. } = context;
    let merged = |(&a, &b): (&StateId, &StateId)| proven.parent(a) == proven.parent(b);
    let equal = match (graph.targets(p), graph.targets(q)) {
        // Most states of a trie; one branch decides.
        ([a], [b]) => {
            (graph.output(p) == graph.output(q))
                & (graph.labels(p)[0] == graph.labels(q)[0])
                & merged((a, b))
        }
        (a, b) => {
            graph.output(p) == graph.output(q)
                && graph.same_labels(p, q)
                && a.iter().zip(b).all(merged)
        }
    };
    if equal {
        proven.link(p, q);
    }
    equal
}

/// A pair taken to be equivalent until its successors have been checked.
#[derive(Clone, Copy)]
struct Assumption {
    pair: (StateId, StateId),
    /// The assumption whose successors these are, or this one if it was asked about.
    parent: u32,
}

/// What a proof is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    /// Checking the successors of the assumptions from this index on.
    Checking(usize),
    /// Every assumption held; they are moving to H.
    Committing,
    RollingBack,
}

/// Proves pairs, and keeps what failures teach.
pub(super) struct Prover<'a> {
    context: Context<'a>,
    partition: Blocks<'a>,
    overlay: Overlay<'a>,
    /// Breadth first, so a doomed proof meets its shortest counterexample early.
    assumptions: Vec<Assumption>,
    stage: Stage,
    distinct: HashSet<(StateId, StateId)>,
    /// Steps spent on the proof under way.
    cost: usize,
    refinement_steps: usize,
    failed_steps: usize,
}

impl<'a> Prover<'a> {
    pub(super) async fn new(context: Context<'a>, partition: Blocks<'a>) -> Self {
        Self {
            context,
            partition,
            overlay: Overlay::new(context.proven, context.graph.len(), context.meter).await,
            assumptions: Vec::new(),
            stage: Stage::Idle,
            distinct: HashSet::new(),
            cost: 0,
            refinement_steps: 0,
            failed_steps: 0,
        }
    }

    /// Refinement pays for the proofs that fail, which keeps the whole at O(m log n).
    pub(super) fn earn(&mut self, refinement_steps: usize) {
        self.refinement_steps += refinement_steps;
    }

    pub(super) fn can_afford_failure(&self) -> bool {
        self.failed_steps * REFINEMENT_PER_FAILED_STEP <= self.refinement_steps
    }

    /// Decides one pair. Returns whether it is equivalent.
    pub(super) async fn prove(&mut self, p: StateId, q: StateId) -> bool {
        self.prove_together([(p, q)]).await
    }

    /// One proof for many pairs, which fails if any is distinct. When all pairs of a large cyclic
    /// proof are named at the start, they are checked in the order of memory and not of discovery.
    pub(super) async fn prove_together(
        &mut self,
        pairs: impl IntoIterator<Item = (StateId, StateId)>,
    ) -> bool {
        let (meter, mut holds) = (self.context.meter, true);
        let mut pairs = pairs.into_iter();
        let ask = || {
            let pair = pairs.next().filter(|_| holds)?;
            holds = self.assume(pair, self.assumptions.len());
            Some(1)
        };
        self.cost = FAILURE_OVERHEAD + meter.repeat(ask).await;
        self.stage = match holds {
            true if self.assumptions.is_empty() => return true,
            true => Stage::Checking(0),
            false => Stage::RollingBack,
        };
        let failures = self.context.knowledge.failed_proofs.get();
        meter.rations(|ration| self.advance(ration)).await;
        failures == self.context.knowledge.failed_proofs.get()
    }

    fn advance(&mut self, ration: usize) -> Option<usize> {
        let knowledge = self.context.knowledge;
        let cost = match self.stage {
            Stage::Idle => return None,
            Stage::Checking(from) => self.check(from, ration),
            Stage::Committing => {
                let (cost, merges) = self.overlay.commit(ration);
                knowledge.merges.add(merges);
                cost
            }
            Stage::RollingBack => self.overlay.roll_back(ration),
        };
        self.cost += cost;
        match self.stage {
            Stage::Committing if self.overlay.is_clean() => knowledge.proofs.add(1),
            Stage::RollingBack if self.overlay.is_clean() => {
                self.failed_steps += self.cost;
                knowledge.failed_proofs.add(1);
            }
            _ => return Some(cost),
        }
        self.assumptions.clear();
        self.stage = Stage::Idle;
        Some(cost)
    }

    #[inline(never)]
    fn check(&mut self, mut at: usize, ration: usize) -> usize {
        let (graph, mut cost) = (self.context.graph, 0);
        while cost < ration && at < self.assumptions.len() {
            // The pair's own successors: those of its assumed representatives could differ
            // without the pair itself being distinct.
            let (p, q) = self.assumptions[at].pair;
            let (left, right) = (graph.targets(p), graph.targets(q));
            cost += 1 + left.len();
            let (mut holds, mut edge) = (graph.same_labels(p, q), 0);
            while holds
                && let Some(agreeing) = self.overlay.first_doubt(&left[edge..], &right[edge..])
            {
                edge += agreeing + 1;
                holds = self.assume((left[edge - 1], right[edge - 1]), at);
            }
            if !holds {
                self.memoize_path(at);
                self.stage = Stage::RollingBack;
                return cost;
            }
            at += 1;
        }
        self.stage =
            if at < self.assumptions.len() { Stage::Checking(at) } else { Stage::Committing };
        cost
    }

    /// Returns false if the pair is known to be distinct. Otherwise it is merged, or now assumed.
    /// G starts from the outputs, so a pair that passes has equal ones.
    #[inline(always)]
    fn assume(&mut self, (p, q): (StateId, StateId), parent: usize) -> bool {
        let (a, b) = (self.overlay.root(p), self.overlay.root(q));
        if a == b {
            return true;
        }
        if self.partition.block(a) != self.partition.block(b) {
            return false;
        }
        if self.assumptions.len() < MEMO_DEPTH && self.distinct.contains(&self.memo_key((p, q))) {
            self.context.knowledge.memo_hits.add(1);
            return false;
        }
        self.overlay.join(a, b);
        self.assumptions.push(Assumption { pair: (p, q), parent: parent as u32 });
        true
    }

    fn memo_key(&self, (p, q): (StateId, StateId)) -> (StateId, StateId) {
        let (p, q) = (self.context.proven.find(p), self.context.proven.find(q));
        (p.min(q), p.max(q))
    }

    /// Each pair on the way to a distinct pair is distinct. The other assumptions stay unknown.
    #[cold]
    fn memoize_path(&mut self, failed: usize) {
        if self.distinct.len() + MEMOIZED_PATH > MEMO_CAPACITY {
            self.distinct.clear();
        }
        let parent =
            |&at: &usize| Some(self.assumptions[at].parent as usize).filter(|&up| up != at);
        for at in std::iter::successors(Some(failed), parent).take(MEMOIZED_PATH) {
            self.distinct.insert(self.memo_key(self.assumptions[at].pair));
        }
    }
}
