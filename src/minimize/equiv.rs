//! Watson's pointwise `equiv`: the only code that adds to H.

use std::ops::Range;

use hashbrown::HashSet;

use super::context::Context;
use super::overlay::Overlay;
use super::partition::Blocks;
use crate::automaton::StateId;
use crate::automaton::places::{WIDE_ROW, differences, rows_agree};

const MEMO_CAPACITY: usize = 3584;
/// Pairs of one failing path that are memoized.
const MEMOIZED_PATH: usize = 32;
/// A proof that has come this far without meeting a memoized pair stops looking for them.
const MEMO_DEPTH: usize = 256;
/// Proofs that fail may take one step for this many steps of refinement.
const REFINEMENT_PER_FAILED_STEP: usize = 16;
/// What starting and abandoning a proof costs, in steps.
const FAILURE_OVERHEAD: usize = 32;

/// A proof of all pairs first checks every so many states, so that a doomed one fails early.
const SAMPLE_STRIDE: usize = 61;

pub(super) type Pair = (StateId, StateId);

/// Merges `p`, a root, into `q` if they have the same output and the same row under H.
#[inline(always)]
pub(super) fn equiv_in_one_step(context: Context<'_>, p: StateId, q: StateId) -> bool {
    let Context { graph, proven, .. } = context;
    let equal = graph.kind(p) == graph.kind(q)
        && rows_agree(graph.targets(p), graph.targets(q), |target| proven.parent(target));
    if equal {
        proven.link(p, q);
    }
    equal
}

/// [`equiv_in_one_step`] where each has one edge, and the two lead to the same class.
#[inline(always)]
pub(super) fn equiv_of_siblings(context: Context<'_>, p: StateId, q: StateId) -> bool {
    let Context { graph, proven, .. } = context;
    debug_assert_eq!(proven.root(graph.targets(p)[0]), proven.root(graph.targets(q)[0]));
    let equal = graph.kind(p) == graph.kind(q);
    if equal {
        proven.link(p, q);
    }
    equal
}

/// Pairs worth a proof, looked for a step at a time.
pub(super) trait Candidates {
    /// Looks for at most `ration` steps. Returns the steps taken, which are 0 only at the end.
    fn search(&mut self, ration: usize) -> (usize, Option<Pair>);

    /// The last pair is distinct.
    fn refuted(&mut self);
}

/// A pair taken to be equivalent until its successors have been checked.
#[derive(Clone, Copy)]
struct Assumption {
    pair: Pair,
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
    distinct: HashSet<Pair>,
    /// Steps spent on the proof under way.
    cost: usize,
    refinement_steps: usize,
    failed_steps: usize,
    failed_tries_at_all: usize,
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
            failed_tries_at_all: 0,
        }
    }

    /// Refinement pays for the proofs that fail, which keeps the whole at O(m log n).
    pub(super) fn earn(&mut self, refinement_steps: usize) {
        self.refinement_steps += refinement_steps;
    }

    /// Those tries have a share of their own, so that they never crowd out the early merges.
    pub(super) fn can_afford_a_try_at_all(&self) -> bool {
        self.failed_tries_at_all * REFINEMENT_PER_FAILED_STEP <= self.refinement_steps
    }

    fn can_afford_failure(&self) -> bool {
        self.failed_steps * REFINEMENT_PER_FAILED_STEP <= self.refinement_steps
    }

    /// Decides one pair after another, until they run out or failures have cost too much.
    pub(super) async fn prove_each(&mut self, mut candidates: impl Candidates) {
        let meter = self.context.meter;
        meter.rations(|ration| self.advance(&mut candidates, ration)).await;
    }

    #[inline(never)]
    fn advance(&mut self, candidates: &mut impl Candidates, ration: usize) -> Option<usize> {
        let (knowledge, mut total) = (self.context.knowledge, 0);
        while total < ration {
            let cost = match self.stage {
                Stage::Idle if !self.can_afford_failure() => break,
                Stage::Idle => {
                    let (cost, pair) = candidates.search(ration - total);
                    total += cost;
                    match pair {
                        Some(pair) => self.begin(pair),
                        None if cost == 0 => break,
                        None => {}
                    }
                    continue;
                }
                Stage::Checking(from) => self.check(from, ration - total),
                Stage::Committing => {
                    let (cost, merges) = self.overlay.commit(ration - total);
                    knowledge.merges.add(merges);
                    if self.overlay.is_clean() {
                        knowledge.proofs.add(1);
                        self.stage = Stage::Idle;
                    }
                    cost
                }
                Stage::RollingBack => {
                    let cost = self.overlay.roll_back(ration - total);
                    if self.overlay.is_clean() {
                        self.failed_steps += self.cost + cost;
                        knowledge.failed_proofs.add(1);
                        candidates.refuted();
                        self.stage = Stage::Idle;
                    }
                    cost
                }
            };
            (total, self.cost) = (total + cost, self.cost + cost);
        }
        (total > 0).then_some(total)
    }

    /// The pair must not be merged already.
    #[inline(always)]
    fn begin(&mut self, pair: Pair) {
        self.assumptions.clear();
        self.cost = FAILURE_OVERHEAD;
        self.stage = if self.assume(pair, 0) { Stage::Checking(0) } else { Stage::RollingBack };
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
            if !self.assume_successors(left, right, at) {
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

    #[inline(always)]
    fn assume_successors(&mut self, left: &[StateId], right: &[StateId], parent: usize) -> bool {
        if left.len() < WIDE_ROW {
            for (&p, &q) in left.iter().zip(right) {
                if !self.assume((p, q), parent) {
                    return false;
                }
            }
            return true;
        }
        for places in differences(left, right) {
            for edge in self.overlay.doubts(places, left, right) {
                if !self.assume((left[edge], right[edge]), parent) {
                    return false;
                }
            }
        }
        true
    }

    /// Returns false if the pair is known to be distinct. Otherwise it is merged, or now assumed.
    /// G starts from the kinds, so a pair that passes has equal outputs and labels.
    #[inline(always)]
    fn assume(&mut self, (p, q): Pair, parent: usize) -> bool {
        let (a, b) = (self.overlay.root(p), self.overlay.root(q));
        if a == b {
            return true;
        }
        if self.partition.block(a) != self.partition.block(b) {
            return false;
        }
        if self.assumptions.len() < MEMO_DEPTH && self.is_memoized((p, q)) {
            self.context.knowledge.memo_hits.add(1);
            return false;
        }
        self.overlay.join(a, b);
        self.assumptions.push(Assumption { pair: (p, q), parent: parent as u32 });
        true
    }

    #[inline(never)]
    fn is_memoized(&self, pair: Pair) -> bool {
        !self.distinct.is_empty() && self.distinct.contains(&self.memo_key(pair))
    }

    #[inline(always)]
    fn memo_key(&self, (p, q): Pair) -> Pair {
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

    /// One proof that assumes every pair still unknown, so G itself is its overlay. It fails at the
    /// first row that disagrees; if it holds, the automaton is minimal and the prover is spent.
    pub(super) async fn prove_all(&mut self) -> bool {
        let (Context { graph, proven, knowledge, meter, .. }, partition) =
            (self.context, self.partition);
        let mut leaders = meter.collect(partition.len(), |_| StateId::NONE).await;
        let sample = (0..graph.len()).step_by(SAMPLE_STRIDE);
        let (mut states, mut holds) = (sample.chain((0..graph.len()).rev()).map(StateId::at), true);
        let (slots, verdict, has_merges) =
            (&mut leaders[..], &mut holds, knowledge.merges.get() > 0);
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
            let (row, other) = (graph.targets(state), graph.targets(*leader));
            *verdict = match has_merges {
                true => rows_agree(row, other, |to| partition.block(proven.find(to))),
                false => rows_agree(row, other, |to| partition.block(to)),
            };
            Some(1 + row.len())
        };
        let cost = meter.repeat(check).await;
        if !holds {
            self.failed_tries_at_all += FAILURE_OVERHEAD + cost + leaders.len() / 8;
            knowledge.failed_proofs.add(1);
            return false;
        }
        let commit = |states: Range<usize>| {
            let mut merges = 0;
            for state in states.map(StateId::at).filter(|&state| proven.is_root(state)) {
                let leader = leaders[partition.block(state).index()];
                proven.link(state, leader);
                merges += usize::from(state != leader);
            }
            knowledge.merges.add(merges);
        };
        meter.batches(graph.len(), commit).await;
        knowledge.proofs.add(1);
        true
    }
}
