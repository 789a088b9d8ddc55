//! The order of the minimizer's phases.

use std::ops::Range;
use std::sync::Arc;

use super::context::Context;
use super::equiv::Prover;
use super::hashing::RowHasher;
use super::partition::{Block, Partition};
use super::union_find::UnionFind;
use super::{Knowledge, rounds, splitters, sweep};
use crate::automaton::{Dfa, Fate, Graph, GraphBuilder, Rows, StateId, Survey};
use crate::pace::Meter;

pub(super) async fn minimize(dfa: Dfa, knowledge: Arc<Knowledge>, hasher: RowHasher, meter: Meter) {
    let (knowledge, meter) = (&*knowledge, &meter);
    let Survey { fates, mut order, dead } = Survey::new(&dfa, meter).await;
    let proven = UnionFind::new(&fates, meter).await;
    let proven = knowledge.proven.get_or_init(|| proven).view();
    knowledge.unreachable.add(dfa.state_count() - order.len());
    knowledge.dead.add(dead);

    // Rows can be compared by their labels only once no edge leads to a dead state.
    let trimmed;
    let mut graph = dfa.graph.rows();
    if dead > 0 {
        trimmed = without_dead_edges(graph, &fates, meter).await;
        graph = trimmed.rows();
        let mut live = Vec::with_capacity(knowledge.states());
        let keep = |range: Range<usize>| {
            live.extend(order[range].iter().filter(|&&state| proven.is_live(state)));
        };
        meter.batches(order.len(), keep).await;
        order = live;
    }
    drop(fates);

    let context = Context { graph, proven, knowledge, hasher, meter };
    if !sweep::sweep(context, &order).await {
        drop(order);
        let partition = partition_by_kind(context).await;
        let partition = knowledge.partition.get_or_init(|| partition).view();
        let mut prover = Prover::new(context, partition).await;
        // On narrow rows a round costs several tries at everything, so one comes first.
        let is_settled = knowledge.states() == partition.len()
            || context.has_narrow_rows() && prover.prove_all().await;
        if !is_settled
            && let Some(unfinished) = rounds::refine(context, partition, &mut prover).await
        {
            let columns = dfa.alphabet.columns();
            splitters::refine(context, partition, &mut prover, unfinished, columns).await;
        }
        assert_eq!(knowledge.states(), partition.len(), "H and G must meet");
    }
    knowledge.declare_minimal();
}

async fn without_dead_edges(graph: Rows<'_>, fates: &[Fate], meter: &Meter) -> Graph {
    let if_live =
        |state: StateId| if fates[state.index()] == Fate::Live { state } else { StateId::NONE };
    let mut trimmed = GraphBuilder::sparse(graph.len(), graph.transitions());
    let mut kinds = meter.collect(graph.kinds(), |_| None).await;
    let copy = |state: StateId| {
        if fates[state.index()] != Fate::Live {
            trimmed.push_empty_row();
            return 1;
        }
        trimmed.copy_row((graph, state), if_live, &mut kinds);
        1 + graph.targets(state).len()
    };
    meter.each((0..graph.len()).map(StateId::at), copy).await;
    trimmed.finish()
}

async fn partition_by_kind(context: Context<'_>) -> Partition {
    let Context { graph, proven, knowledge, meter, .. } = context;
    let mut block_of = meter.collect(graph.kinds(), |_| Block::NONE).await;
    let mut blocks = 0;
    let initial = move |state| {
        if !proven.is_live(state) {
            return Block::NONE;
        }
        let block = &mut block_of[graph.kind(state).index()];
        if *block == Block::NONE {
            *block = Block(blocks);
            blocks += 1;
        }
        *block
    };
    Partition::new(graph.len(), knowledge.states(), initial, meter).await
}
