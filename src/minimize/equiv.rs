//! Watson's pointwise `equiv`: the only code that adds to H.

use hashbrown::HashSet;

use super::partition::Partition;
use super::schedule::Context;
use crate::automaton::StateId;

const MEMO_CAPACITY: usize = 3584;
/// Pairs of one failing path that are memoized, besides the pair asked about.
const MEMOIZED_PATH: usize = 32;
/// Proofs that fail may take one step for this many steps of refinement.
const REFINEMENT_PER_FAILED_STEP: usize = 16;

/// Merges `p`, a root, into `q` if they have the same output and the same row under H.
#[inline]
pub(super) fn equiv_in_one_step(context: &Context<'_>, p: StateId, q: StateId) -> bool {
    let Context { graph, proven, knowledge, .. } = context;
    let merged = |(&a, &b): (&StateId, &StateId)| a == b || proven.parent(a) == proven.parent(b);
    let equal = graph.same_shape(p, q) && graph.targets(p).iter().zip(graph.targets(q)).all(merged);
    if equal {
        proven.link(p, q);
        knowledge.merges.add(1);
        knowledge.proofs.add(1);
    }
    equal
}

/// A pair taken to be equivalent until its successors have been checked.
#[derive(Clone, Copy)]
struct Assumption {
    pair: (StateId, StateId),
    /// The assumption whose successors these are.
    parent: u32,
    /// The root that this assumption linked in the overlay.
    linked: StateId,
}

/// What a proof is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    /// Checking the successors of the assumption at this index.
    Checking(usize),
    /// Every assumption held; they are moving to H.
    Committing,
    RollingBack,
}

/// Proves pairs, one at a time, and keeps what failures teach.
pub(super) struct Prover<'a> {
    context: Context<'a>,
    partition: &'a Partition,
    /// Assumed links between roots of H. No table or query sees them.
    overlay: Vec<StateId>,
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
    pub(super) async fn new(context: Context<'a>, partition: &'a Partition) -> Self {
        Self {
            context,
            partition,
            overlay: context.meter.collect(context.graph.len(), StateId::at).await,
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

    fn can_afford_failure(&self) -> bool {
        self.failed_steps * REFINEMENT_PER_FAILED_STEP <= self.refinement_steps
    }

    /// Tries the pairs that `candidates` yields, until they run out or too many have failed.
    /// It is told whether its last pair failed, and yields a state paired with itself to pass.
    pub(super) async fn try_pairs(
        &mut self,
        mut candidates: impl FnMut(bool) -> Option<(StateId, StateId)>,
    ) {
        let meter = self.context.meter;
        let mut failures = self.context.knowledge.failed_proofs.get();
        let step = || {
            if self.stage != Stage::Idle {
                return Some(self.step());
            }
            let before =
                std::mem::replace(&mut failures, self.context.knowledge.failed_proofs.get());
            let (p, q) = candidates(before != failures).filter(|_| self.can_afford_failure())?;
            if p != q {
                self.begin(p, q);
            }
            Some(1)
        };
        meter.repeat(step).await;
    }

    /// Forgives past failures. For when G is stable, so that no proof can fail.
    pub(super) fn forgive(&mut self) {
        self.failed_steps = 0;
    }

    fn begin(&mut self, p: StateId, q: StateId) {
        self.cost = 1;
        if !self.assume((p, q), 0) {
            self.stage = Stage::RollingBack;
        } else if !self.assumptions.is_empty() {
            self.stage = Stage::Checking(0);
        }
    }

    #[inline]
    fn step(&mut self) -> usize {
        let Context { graph, proven, knowledge, .. } = self.context;
        let mut cost = 1;
        match self.stage {
            Stage::Idle => {}
            Stage::Checking(at) => {
                // The pair's own successors: those of its assumed representatives could differ
                // without the pair itself being distinct.
                let (p, q) = self.assumptions[at].pair;
                let mut successors = graph.targets(p).iter().zip(graph.targets(q));
                cost += successors.len();
                let holds = graph.same_shape(p, q)
                    && successors.all(|(&a, &b)| a == b || self.assume((a, b), at));
                self.stage = if !holds {
                    self.memoize_path(at);
                    Stage::RollingBack
                } else if at + 1 < self.assumptions.len() {
                    Stage::Checking(at + 1)
                } else {
                    Stage::Committing
                };
            }
            // A committed root is a root no more, so its link in the overlay is never read again.
            Stage::Committing => {
                if let Some(Assumption { linked, .. }) = self.assumptions.pop() {
                    proven.link(linked, self.overlay[linked.index()]);
                    knowledge.merges.add(1);
                }
                if self.assumptions.is_empty() {
                    knowledge.proofs.add(1);
                    self.stage = Stage::Idle;
                }
            }
            Stage::RollingBack => match self.assumptions.pop() {
                Some(Assumption { linked, .. }) => self.overlay[linked.index()] = linked,
                None => {
                    self.failed_steps += self.cost;
                    knowledge.failed_proofs.add(1);
                    self.stage = Stage::Idle;
                }
            },
        }
        self.cost += cost;
        cost
    }

    /// Returns false if the pair is known to be distinct. Otherwise it is merged, or now assumed.
    #[inline]
    fn assume(&mut self, pair: (StateId, StateId), parent: usize) -> bool {
        let proven = self.context.proven;
        let (p, q) = (proven.find(pair.0), proven.find(pair.1));
        if p == q {
            return true;
        }
        if self.partition.block(p) != self.partition.block(q) {
            return false;
        }
        let (a, b) = (self.assumed_root(p), self.assumed_root(q));
        if a == b {
            return true;
        }
        if !self.distinct.is_empty() && self.distinct.contains(&(p.min(q), p.max(q))) {
            self.context.knowledge.memo_hits.add(1);
            return false;
        }
        let linked = a.max(b);
        self.overlay[linked.index()] = a.min(b);
        self.assumptions.push(Assumption { pair: (p, q), parent: parent as u32, linked });
        true
    }

    #[inline]
    fn assumed_root(&mut self, mut state: StateId) -> StateId {
        loop {
            let parent = self.overlay[state.index()];
            let grandparent = self.overlay[parent.index()];
            if parent == grandparent {
                return parent;
            }
            self.overlay[state.index()] = grandparent;
            state = grandparent;
        }
    }

    /// Each pair on the way to a distinct pair is distinct. The other assumptions stay unknown.
    #[cold]
    fn memoize_path(&mut self, failed: usize) {
        if self.distinct.len() + MEMOIZED_PATH >= MEMO_CAPACITY {
            self.distinct.clear();
        }
        let parent = |&at: &usize| (at > 0).then(|| self.assumptions[at].parent as usize);
        for at in std::iter::successors(Some(failed), parent).take(MEMOIZED_PATH).chain([0]) {
            let (p, q) = self.assumptions[at].pair;
            self.distinct.insert((p.min(q), p.max(q)));
        }
    }
}
