//! Sharpening G by rounds of fingerprints: Moore's rounds, hashed.

use std::ops::Range;

use super::equiv::Prover;
use super::hashing::{RowHasher, Shards};
use super::partition::{Block, Blocks};
use super::schedule::Context;
use crate::automaton::{StateId, widen};

/// A round pays if it gains a block or a merge for this many states that it visits.
const STATES_PER_GAIN: usize = 32;
const MOST_WASTED_ROUNDS: usize = 8;
/// On rows this narrow, grouping costs more than hashing, so a round looks several symbols ahead.
const NARROW_ROW: usize = 4;
const NARROW_DEPTH: u32 = 4;

/// What one round saw of a block.
#[derive(Clone, Copy)]
struct Seen {
    /// The fingerprint of the first member. Members that share it keep the block.
    fingerprint: u32,
    first: StateId,
    is_shared: bool,
    /// No member left, and no proof within it has failed.
    promising: bool,
}

const UNSEEN: Seen =
    Seen { fingerprint: 0, first: StateId::NONE, is_shared: false, promising: false };

/// A root of H that may share its block with another.
#[derive(Clone, Copy)]
struct Open {
    state: StateId,
    /// Its fingerprint, and then the block that this leads to.
    found: u32,
}

struct Rounds<'a> {
    context: Context<'a>,
    partition: Blocks<'a>,
    open: Vec<Open>,
    /// For every live state, a number that equivalent states share.
    colours: Vec<u32>,
    seen: Vec<Seen>,
    /// The blocks cut in this round, by fingerprint.
    cuts: Shards<Block>,
}

/// Alternates rounds and proofs while the rounds pay. Returns the roots that may still merge.
pub(super) async fn refine(
    context: Context<'_>,
    partition: Blocks<'_>,
    prover: &mut Prover<'_>,
) -> Vec<StateId> {
    let Context { graph, knowledge, meter, .. } = context;
    let mut rounds = Rounds::new(context, partition).await;
    let width = graph.transitions() / graph.len();
    // Splitters cost several rounds on wide rows, but little more than one on narrow ones.
    let mut patience = if width < NARROW_ROW { 1 } else { width.min(MOST_WASTED_ROUNDS) };
    let mut allowance =
        2 * (graph.len().ilog2() as usize + 1) * (graph.len() + graph.transitions());
    let (mut unknown, mut depth) = (knowledge.states() - partition.len(), 1);
    for round in 0.. {
        let (visited, blocks) = (rounds.open.len(), partition.len());
        let mut cost = rounds.fingerprint(round == 0).await;
        for _ in 1..depth {
            rounds.recolour().await;
            cost += rounds.fingerprint(false).await;
        }
        rounds.split().await;
        prover.earn(cost);
        if partition.len() == blocks {
            rounds.prove_all(prover).await;
        } else {
            rounds.prove_promising(prover).await;
        }
        let gain = std::mem::replace(&mut unknown, knowledge.states() - partition.len()) - unknown;
        // Merges make later rounds cheaper, but on narrow rows not cheaper than splitters.
        let splits = partition.len() - blocks;
        let counted = if width < NARROW_ROW { splits } else { gain };
        let pays = splits >= blocks || counted * STATES_PER_GAIN >= visited;
        patience -= usize::from(!pays);
        allowance = allowance.saturating_sub(cost + graph.len());
        if unknown == 0 || gain == 0 || patience == 0 || allowance == 0 {
            break;
        }
        rounds.prepare().await;
        let is_early = round > 0
            && partition.len() * 8 < rounds.open.len()
            && rounds.open.len() * 4 > graph.len();
        depth = if width < NARROW_ROW && is_early { NARROW_DEPTH } else { 1 };
    }
    rounds.cuts.release(meter).await;
    let open = if unknown == 0 { &[][..] } else { &rounds.open };
    meter.collect(open.len(), |at| open[at].state).await
}

impl<'a> Rounds<'a> {
    async fn new(context: Context<'a>, partition: Blocks<'a>) -> Self {
        let Context { graph, proven, knowledge, meter, .. } = context;
        let mut open = Vec::with_capacity(knowledge.states());
        let gather = |range: Range<usize>| {
            let roots = range.map(StateId::at).filter(|&state| proven.is_root(state));
            open.extend(roots.map(|state| Open { state, found: 0 }));
        };
        meter.batches(graph.len(), gather).await;
        let colours =
            meter.collect(graph.len(), move |state| partition.block(StateId::at(state)).0).await;
        let seen = meter.collect(partition.len(), |_| UNSEEN).await;
        Self { context, partition, cuts: Shards::new(open.len(), meter).await, open, colours, seen }
    }

    /// Hashes each open state's colour with its successors'. Returns the steps taken.
    async fn fingerprint(&mut self, with_labels: bool) -> usize {
        let (Context { graph, hasher, meter, .. }, colours) = (self.context, &self.colours[..]);
        let hash = move |open: &mut Open| {
            let (mut seed, targets) = (colours[open.state.index()], graph.targets(open.state));
            if with_labels {
                seed = RowHasher::seed_with_labels(graph, open.state, seed);
            }
            open.found = hasher.row(seed, targets, |target| colours[target.index()]) as u32;
            1 + targets.len()
        };
        meter.each(&mut self.open, hash).await
    }

    /// Makes what was found the colour of each open state, and of the states merged into it.
    async fn recolour(&mut self) {
        let Context { graph, proven, knowledge, meter, .. } = self.context;
        let (open, colours) = (&self.open[..], &mut self.colours[..]);
        let paint = |range| paint(&open[range], colours);
        meter.batches(open.len(), paint).await;
        let follow = |range: Range<usize>| {
            for state in range.map(StateId::at).filter(|&state| proven.is_live(state)) {
                colours[state.index()] = colours[proven.find(state).index()];
            }
        };
        if knowledge.merges.get() > 0 {
            meter.batches(graph.len(), follow).await;
        }
    }

    /// Splits every open block by its members' fingerprints.
    async fn split(&mut self) {
        let Self { context: Context { meter, .. }, partition, open, seen, cuts, .. } = self;
        let partition = *partition;
        let group = |open: &mut Open| {
            let (old, mut cost) = (partition.block(open.state), 1);
            let first = Seen {
                fingerprint: open.found,
                first: open.state,
                is_shared: false,
                promising: true,
            };
            let home = &mut seen[old.index()];
            open.found = old.0;
            if home.first == StateId::NONE {
                *home = first;
            } else if home.fingerprint == first.fingerprint {
                home.is_shared = true;
            } else {
                home.promising = false;
                let hash = widen(first.fingerprint ^ old.0);
                if let Some(block) = cuts.find(hash, |block| partition.origin(block) == old) {
                    (seen[block.index()].is_shared, open.found) = (true, block.0);
                } else {
                    let new = Block(seen.len() as u32);
                    seen.push(Seen { promising: false, ..first });
                    partition.cut(new, old);
                    (cost, open.found) = (cuts.insert(hash, new), new.0);
                }
                partition.place(open.state, Block(open.found));
            }
            cost
        };
        meter.each(open, group).await;
        partition.commit(seen.len());
    }

    /// When no block splits, G is stable unless hashes collided, and one proof can do the rest.
    async fn prove_all(&self, prover: &mut Prover<'_>) {
        let pair = |open: &Open| (self.seen[open.found as usize].first, open.state);
        prover.prove_together(self.open.iter().map(pair)).await;
    }

    /// Pairs the members of each block that held together with its first member.
    async fn prove_promising(&mut self, prover: &mut Prover<'_>) {
        let Context { proven, meter, .. } = self.context;
        // Late states tend to be deep ones, whose proofs are short and shorten those of the rest.
        let mut left = &self.open[..];
        while prover.can_afford_failure() && !left.is_empty() {
            let (seen, mut candidate) = (&self.seen[..], None);
            let is_worth_trying = move |open: &Open| {
                let Seen { first, promising, .. } = seen[open.found as usize];
                promising && proven.find(first) != proven.find(open.state)
            };
            let search = |ration: usize| {
                if candidate.is_some() || left.is_empty() {
                    return None;
                }
                let batch = &left[left.len().saturating_sub(ration)..];
                let at = batch.iter().rposition(is_worth_trying);
                let visited = batch.len() - at.unwrap_or(0);
                (candidate, left) = (at.map(|at| batch[at]), &left[..left.len() - visited]);
                Some(visited)
            };
            meter.rations(search).await;
            if let Some(Open { state, found }) = candidate {
                let seen = &mut self.seen[found as usize];
                seen.promising = prover.prove(seen.first, state).await;
            }
        }
    }

    /// Makes ready for another round: drops the states that are merged or alone in their block.
    async fn prepare(&mut self) {
        self.recolour().await;
        let Context { proven, meter, .. } = self.context;
        let (open, seen, mut kept) = (&mut self.open[..], &mut self.seen[..], 0);
        let count = open.len();
        let sift = |range: Range<usize>| {
            let mut next = kept;
            for at in range {
                let entry = open[at];
                let seen = &mut seen[entry.found as usize];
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

fn paint(open: &[Open], colours: &mut [u32]) {
    open.iter().for_each(|open| colours[open.state.index()] = open.found);
}
