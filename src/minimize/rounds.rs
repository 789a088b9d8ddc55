//! Sharpening G by rounds of fingerprints: Moore's rounds, hashed.

use std::ops::Range;

use super::equiv::Prover;
use super::hashing::{RowHasher, Shards};
use super::partition::{Block, Partition};
use super::schedule::Context;
use crate::automaton::StateId;

/// A round pays if it gains a block or a merge for this many states that it visits.
const STATES_PER_GAIN: usize = 32;

/// What one round saw of a block.
#[derive(Clone, Copy)]
struct Seen {
    /// The fingerprint of the first member. Members that share it keep the block.
    fingerprint: u32,
    first: StateId,
    members: u32,
    /// No member left, and no proof within it has failed.
    promising: bool,
}

const UNSEEN: Seen = Seen { fingerprint: 0, first: StateId::NONE, members: 0, promising: false };

struct Rounds<'a> {
    context: Context<'a>,
    partition: &'a Partition,
    /// The roots of H that may share their block with another, and the blocks they are moving to.
    open: Vec<(StateId, Block)>,
    seen: Vec<Seen>,
    /// The blocks cut in this round, by fingerprint.
    cuts: Shards<Block>,
}

/// Alternates rounds and proofs while the rounds pay. Returns the roots that may still merge.
pub(super) async fn refine(
    context: Context<'_>,
    partition: &Partition,
    prover: &mut Prover<'_>,
) -> Vec<StateId> {
    let Context { graph, proven, knowledge, meter, .. } = context;
    let mut open = Vec::with_capacity(knowledge.states());
    let gather = |range: Range<usize>| {
        let roots = range.map(StateId::at).filter(|&state| proven.is_root(state));
        open.extend(roots.map(|state| (state, Block::NONE)));
    };
    meter.batches(graph.len(), gather).await;
    let mut seen = Vec::with_capacity(open.len());
    meter.batches(partition.len(), |range| seen.resize(range.end, UNSEEN)).await;
    let cuts = Shards::new(open.len(), meter).await;
    let mut rounds = Rounds { context, partition, open, seen, cuts };

    // Splitters cost several rounds on wide rows, but little more than one on narrow ones.
    let mut patience = 1 + (graph.transitions() / graph.len()).max(1).ilog2();
    let mut allowance =
        2 * (graph.len().ilog2() as usize + 1) * (graph.len() + graph.transitions());
    let mut unknown = knowledge.states() - partition.len();
    for round in 0.. {
        let (visited, blocks) = (rounds.open.len(), partition.len());
        let cost = rounds.split(round).await;
        prover.earn(cost);
        rounds.prove(prover).await;
        let gain = std::mem::replace(&mut unknown, knowledge.states() - partition.len()) - unknown;
        let pays = gain >= blocks || gain * STATES_PER_GAIN >= visited;
        patience -= u32::from(!pays);
        allowance = allowance.saturating_sub(cost + graph.len());
        if unknown == 0 || gain == 0 || patience == 0 || allowance == 0 {
            break;
        }
        rounds.prepare().await;
    }
    rounds.cuts.release(meter).await;
    let open = if unknown == 0 { &[][..] } else { &rounds.open };
    meter.collect(open.len(), |at| open[at].0).await
}

impl Rounds<'_> {
    /// Splits every open block by its members' fingerprints. Returns the steps taken.
    async fn split(&mut self, round: u32) -> usize {
        let Context { graph, proven, hasher, meter, .. } = self.context;
        let Self { partition, open, seen, cuts, .. } = self;
        let fingerprint = |entry: &mut (StateId, Block)| {
            let state = entry.0;
            if !proven.is_root(state) {
                entry.1 = Block::NONE;
                return 1;
            }
            let (old, targets) = (partition.block(state), graph.targets(state));
            let mut seed = old.0 ^ round.wrapping_mul(0x9E37_79B1);
            if round == 0 {
                seed = RowHasher::seed_with_labels(graph, state, seed);
            }
            let hash = hasher.row(seed, targets, |target| partition.block(target).0);
            let first =
                Seen { fingerprint: hash as u32, first: state, members: 0, promising: true };
            let mut cost = 1 + targets.len();
            let home = &mut seen[old.index()];
            if home.members == 0 {
                *home = first;
            }
            entry.1 = if home.fingerprint == first.fingerprint {
                old
            } else {
                home.promising = false;
                cuts.find(hash, |block| partition.origin(block) == old).unwrap_or_else(|| {
                    let new = Block(seen.len() as u32);
                    seen.push(Seen { promising: false, ..first });
                    partition.cut(new, old);
                    cost += cuts.insert(hash, new);
                    new
                })
            };
            seen[entry.1.index()].members += 1;
            cost
        };
        let cost = meter.each(open.iter_mut(), fingerprint).await;

        let (count, mut kept) = (open.len(), 0);
        let place = |range: Range<usize>| {
            for at in range {
                let (state, block) = open[at];
                if block != Block::NONE {
                    partition.place(state, block);
                    open[kept] = (state, block);
                    kept += usize::from(seen[block.index()].members > 1);
                }
            }
        };
        meter.batches(count, place).await;
        open.truncate(kept);
        partition.commit(seen.len());
        cost
    }

    /// Pairs the members of each block that held together with its first member.
    async fn prove(&mut self, prover: &mut Prover<'_>) {
        let seen = &mut self.seen;
        // Late states tend to be deep ones, whose proofs are short and shorten those of the rest.
        let mut open = self.open.iter().rev();
        let mut last = Block::NONE;
        let candidates = |failed| {
            if failed {
                seen[last.index()].promising = false;
            }
            let &(state, block) = open.next()?;
            last = block;
            let Seen { first, promising, .. } = seen[block.index()];
            Some((if promising { first } else { state }, state))
        };
        prover.try_pairs(candidates).await;
    }

    /// Makes ready for another round.
    async fn prepare(&mut self) {
        let Context { meter, .. } = self.context;
        let Self { open, seen, cuts, .. } = self;
        let forget = |range: Range<usize>| {
            open[range].iter().for_each(|entry| seen[entry.1.index()].members = 0)
        };
        meter.batches(open.len(), forget).await;
        cuts.clear(meter).await;
        self.follow_roots().await;
    }

    /// Moves merged states to the blocks of their roots, so that a fingerprint needs no `find`.
    async fn follow_roots(&self) {
        let Context { graph, proven, knowledge, meter, .. } = self.context;
        let follow = |range: Range<usize>| {
            for state in range.map(StateId::at).filter(|&state| proven.is_live(state)) {
                self.partition.place(state, self.partition.block(proven.find(state)));
            }
        };
        if knowledge.merges.get() > 0 {
            meter.batches(graph.len(), follow).await;
        }
    }
}
