//! Moore's algorithm with hashing, and with proofs between its rounds.
//!
//! Each round splits every block by where its members' edges lead, which it compares by
//! [fingerprints](super::fingerprints). A block that survives a round whole is likely to be a
//! class, so `equiv` tries its pairs at once. That is how merges arrive before G is stable.

use std::ops::Range;

use super::cost_model::{CostModel, RoundOutcome};
use super::fingerprints::{Depth, Fingerprints, OpenState};
use super::splitters::Splitters;
use crate::automaton::StateId;
use crate::equiv::Pair;
use crate::minimize::merge::{Candidates, Prover};
use crate::minimize::state::{Block, Blocks, Context, Grants, Proven, ShardedTable};

/// What the rounds hand over to Hopcroft's algorithm.
pub(crate) struct Unfinished {
    /// The roots that may still merge.
    pub(super) open: Vec<StateId>,
    /// The number of blocks before the last round. G has been split by those already, so they need
    /// not be splitters again. It is 0 if that is not known.
    pub(super) used_blocks: usize,
}

/// What one round saw of a block.
#[derive(Clone, Copy)]
struct BlockSummary {
    /// The fingerprint of the first member. Members that share it keep the block.
    fingerprint: u32,
    first: StateId,
    /// The block has more than one member.
    is_shared: bool,
    /// No member left, and no proof within it has failed.
    promising: bool,
}

const UNSEEN: BlockSummary =
    BlockSummary { fingerprint: 0, first: StateId::NONE, is_shared: false, promising: false };

struct Rounds<'a> {
    context: Context<'a>,
    partition: Blocks<'a>,
    open: Vec<OpenState>,
    /// Indexed by block.
    seen: Vec<BlockSummary>,
    /// The blocks made in this round, as pairs of the old block and the new, keyed by fingerprint.
    cuts: ShardedTable<(Block, Block)>,
}

/// Alternates rounds and proofs for as long as the rounds pay. Returns `None` if the automaton is
/// then minimal.
pub(crate) async fn refine(
    context: Context<'_>,
    partition: Blocks<'_>,
    prover: &mut Prover<'_>,
    grants: &Grants,
) -> Option<Unfinished> {
    let Context { graph, proven, knowledge, meter, .. } = context;
    // H has at least as many classes as G has blocks, and they meet when the difference is 0.
    let unknown = || knowledge.states() - partition.len();
    let mut rounds = Rounds::new(context, partition).await;
    let mut fingerprints = Fingerprints::new(context, partition).await;
    let (mut cost_model, mut depth) =
        (CostModel::new(context, fingerprints.are_cheap()), Depth::One);
    // Each turn splits by fingerprints, tries all pairs at once if G looks stable, and otherwise
    // tries single pairs in the blocks that held together.
    let used_blocks = loop {
        let (visited, blocks) = (rounds.open.len(), partition.len());
        let hashing = fingerprints.take(&mut rounds.open, depth).await;
        let moved = rounds.split().await;
        let round =
            RoundOutcome { visited, blocks, hashing, moved, splits: partition.len() - blocks };
        prover.allow_failures_for(round.cost());
        let tries_all = round.splits == 0
            || cost_model.suggests_all_pairs(round) && prover.can_afford_all_pairs();
        if unknown() == 0 || tries_all && prover.prove_all_pairs().await {
            break 0;
        }
        let (Rounds { open, seen, .. }, states) = (&mut rounds, knowledge.states());
        prover.prove_each(Promising { left: open, seen, proven, last: Block::NONE }).await;
        // Without the memory for splitters, rounds go on for as long as they split anything.
        let splitter_bytes = Splitters::bytes_for(graph.len(), visited * graph.width());
        if unknown() == 0
            || !cost_model.goes_on(round, states - knowledge.states())
                && (grants(splitter_bytes) || round.splits == 0)
        {
            break if depth == Depth::One { blocks } else { 0 };
        }
        fingerprints.paint(&rounds.open).await;
        rounds.prepare().await;
        depth = cost_model.depth(rounds.open.len(), partition.len());
    };
    rounds.cuts.release(meter).await;
    if unknown() == 0 {
        return None;
    }
    let open = meter.collect(rounds.open.len(), |at| rounds.open[at].state).await;
    Some(Unfinished { open, used_blocks })
}

impl<'a> Rounds<'a> {
    async fn new(context: Context<'a>, partition: Blocks<'a>) -> Self {
        let Context { graph, proven, knowledge, meter, .. } = context;
        // Every state is written to the next free slot and only a root keeps it, which spares a
        // branch. So one slot more than the roots is needed.
        let blank = OpenState { state: StateId::NONE, colour: 0 };
        let (mut open, mut count) = (meter.collect(knowledge.states() + 1, |_| blank).await, 0);
        let gather = |range: Range<usize>| {
            let (slots, mut next) = (&mut open[..], count);
            for state in range.map(StateId::at) {
                slots[next] = OpenState { state, colour: partition.block(state).0 };
                next += usize::from(proven.is_root(state));
            }
            count = next;
        };
        meter.batches(graph.len(), gather).await;
        open.pop();
        let seen = meter.collect(partition.len(), |_| UNSEEN).await;
        Self { context, partition, cuts: ShardedTable::new(open.len(), meter).await, open, seen }
    }

    /// Splits every open block by its members' fingerprints. Returns how many left their blocks.
    async fn split(&mut self) -> usize {
        let Self { context: Context { meter, .. }, partition, open, seen, cuts, .. } = self;
        let mut moved = 0;
        let (partition, all_seen, movers) = (*partition, &mut *seen, &mut moved);
        let group = move |open: &mut OpenState| {
            let (state, fingerprint, old) = (open.state, open.colour, partition.block(open.state));
            let first =
                BlockSummary { fingerprint, first: state, is_shared: false, promising: true };
            let home = &mut all_seen[old.index()];
            open.colour = old.0;
            if home.first == StateId::NONE {
                *home = first;
                return 1;
            } else if home.fingerprint == fingerprint {
                home.is_shared = true;
                return 1;
            }
            (home.promising, *movers) = (false, *movers + 1);
            let mut cost = 2;
            if let Some((_, block)) = cuts.find(fingerprint, |cut| cut.0 == old) {
                (all_seen[block.index()].is_shared, open.colour) = (true, block.0);
            } else {
                let new = Block(all_seen.len() as u32);
                all_seen.push(BlockSummary { promising: false, ..first });
                partition.cut(new, old);
                (cost, open.colour) = (2 + cuts.insert(fingerprint, (old, new)), new.0);
            }
            partition.place(state, Block(open.colour));
            cost
        };
        meter.each(open, group).await;
        partition.commit(seen.len());
        moved
    }

    /// Makes ready for another round: drops the states that are merged or alone in their block.
    async fn prepare(&mut self) {
        let Context { proven, meter, .. } = self.context;
        let (open, seen, mut kept) = (&mut self.open[..], &mut self.seen[..], 0);
        let count = open.len();
        let sift = |range: Range<usize>| {
            let mut next = kept;
            for at in range {
                let entry = open[at];
                let seen = &mut seen[entry.colour as usize];
                (seen.first, open[next]) = (StateId::NONE, entry);
                next += usize::from(seen.is_shared & proven.is_root(entry.state));
            }
            kept = next;
        };
        meter.batches(count, sift).await;
        self.open.truncate(kept);
        self.cuts.clear(meter).await;
    }
}

/// The candidates after a round: each member of a block that held together, paired with the block's
/// first member. States with high numbers come first. They tend to lie deep, so their proofs are
/// short and shorten those of the rest.
struct Promising<'a> {
    left: &'a [OpenState],
    seen: &'a mut [BlockSummary],
    proven: Proven<'a>,
    last: Block,
}

impl Candidates for Promising<'_> {
    #[inline(always)]
    fn search(&mut self, step_budget: usize) -> (usize, Option<Pair>) {
        let Self { left, seen, proven, .. } = self;
        let batch = &left[left.len().saturating_sub(step_budget)..];
        let is_worth_trying = |open: &OpenState| {
            let BlockSummary { first, promising, is_shared, .. } = seen[open.colour as usize];
            promising & is_shared && proven.find(first) != proven.find(open.state)
        };
        let at = batch.iter().rposition(is_worth_trying);
        let visited = batch.len() - at.unwrap_or(0);
        *left = &left[..left.len() - visited];
        let Some(OpenState { state, colour }) = at.map(|at| batch[at]) else {
            return (visited, None);
        };
        self.last = Block(colour);
        (visited, Some((seen[colour as usize].first, state)))
    }

    fn refuted(&mut self) {
        self.seen[self.last.index()].promising = false;
    }
}
