//! Finding the states that matter.

use std::ops::Range;

use super::{Dfa, OutputId, Rows, StateId};
use crate::pace::Meter;

/// Backward passes may look at each transition about this often before inverse edges take over.
const PASS_ALLOWANCE: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Unreachable,
    /// Reachable, but no output can follow.
    Dead,
    Live,
}

/// The fate of every state.
pub(crate) struct Survey {
    pub(crate) fates: Vec<Fate>,
    /// The reachable states, each after the one that it was found from.
    pub(crate) order: Vec<StateId>,
    pub(crate) dead: usize,
}

impl Survey {
    pub(crate) async fn new(dfa: &Dfa, meter: &Meter) -> Self {
        let graph = dfa.graph.rows();
        let (mut fates, order) = match dfa.start {
            Some(start) => reach(graph, start, meter).await,
            None => Default::default(),
        };
        let dead = revive(graph, &order, &mut fates, meter).await;
        Self { fates, order, dead }
    }
}

/// Marks the reachable states as dead until shown live. Visits them by rising number where it can,
/// which reads memory in order.
async fn reach(graph: Rows<'_>, start: StateId, meter: &Meter) -> (Vec<Fate>, Vec<StateId>) {
    let (mut marks, mut order) = reach_in_order(graph, start, meter).await;
    let (fates, mut cursor) = (&mut marks[..], order.len());
    fates[start.index()] = Fate::Dead;

    // States found behind the cursor go straight to the end of `order`, which is also their queue.
    let (mut visited, queue) = (cursor, &mut order);
    let visit = move || {
        if visited == queue.len() {
            let found = *fates.get(cursor)? == Fate::Dead;
            cursor += 1;
            if !found {
                return Some(1);
            }
            queue.push(StateId::at(cursor - 1));
        }
        let targets = graph.targets(queue[visited]);
        visited += 1;
        for &target in targets {
            if fates[target.index()] == Fate::Unreachable {
                fates[target.index()] = Fate::Dead;
                if target.index() < cursor {
                    queue.push(target);
                }
            }
        }
        Some(1 + targets.len())
    };
    meter.repeat(visit).await;
    (marks, order)
}

/// Most automata are numbered as they were explored, so each state has an edge from an earlier one.
/// Visits the states up to the first that has none, with no branch that depends on a row's length.
async fn reach_in_order(
    graph: Rows<'_>,
    start: StateId,
    meter: &Meter,
) -> (Vec<Fate>, Vec<StateId>) {
    let mut first_edges = meter.collect(graph.len(), |_| u32::MAX).await;
    let mut visited = 0;
    if start == StateId(0) {
        let (targets, slots) = (graph.all_targets(), &mut first_edges[..]);
        let note = move |back: Range<usize>| {
            note_edges(targets, targets.len() - back.end..targets.len() - back.start, slots)
        };
        meter.batches(targets.len(), note).await;
        let has_earlier_edge =
            |state: usize| state == 0 || first_edges[state] < graph.edges_before(state);
        let extend = |states: Range<usize>| {
            if visited == states.start {
                visited += states.take_while(|&state| has_earlier_edge(state)).count();
            }
        };
        meter.batches(graph.len(), extend).await;
    }
    let (edges, first_edges) = (graph.edges_before(visited), &first_edges[..]);
    let fate = move |state| if first_edges[state] < edges { Fate::Dead } else { Fate::Unreachable };
    let mut order = Vec::with_capacity(graph.len());
    meter.batches(visited, |states| order.extend(states.map(StateId::at))).await;
    (meter.collect(graph.len(), fate).await, order)
}

#[inline(never)]
fn note_edges(targets: &[StateId], edges: Range<usize>, first_edges: &mut [u32]) {
    for (edge, target) in edges.clone().zip(&targets[edges]).rev() {
        first_edges[target.index()] = edge as u32;
    }
}

/// Marks the states that lead to an output, and counts the rest. A few backward passes settle
/// most automata without inverse edges.
async fn revive(graph: Rows<'_>, order: &[StateId], fates: &mut [Fate], meter: &Meter) -> usize {
    let mut doubtful = Vec::new();
    let mut cost = 0;
    for pass in 0.. {
        let before = std::mem::take(&mut doubtful);
        let (fates, still_doubtful) = (&mut *fates, &mut doubtful);
        let check = move |&state: &StateId| {
            let is_live = |target: &StateId| fates[target.index()] == Fate::Live;
            // One branch that is nearly always taken, before the search that mispredicts.
            let at_once =
                (graph.output(state) != OutputId::SILENT) | is_live(&graph.last_target(state));
            if at_once {
                fates[state.index()] = Fate::Live;
                return 1;
            }
            let targets = graph.targets(state);
            let looked = targets.iter().position(is_live);
            match looked {
                Some(_) => fates[state.index()] = Fate::Live,
                None => still_doubtful.push(state),
            }
            1 + looked.unwrap_or(targets.len())
        };
        // Each pass leaves its list reversed, so they alternate in direction.
        cost += meter.each(if pass == 0 { order } else { &before }.iter().rev(), check).await;
        if doubtful.is_empty() || doubtful.len() == before.len() {
            return doubtful.len();
        }
        if cost > PASS_ALLOWANCE * (graph.len() + graph.transitions()) {
            break;
        }
    }
    revive_by_inverse_edges(graph, &doubtful, fates, meter).await
}

async fn revive_by_inverse_edges(
    graph: Rows<'_>,
    doubtful: &[StateId],
    fates: &mut [Fate],
    meter: &Meter,
) -> usize {
    const END: u32 = u32::MAX;
    // Linked lists of sources, by target.
    let mut heads = meter.collect(graph.len(), |_| END).await;
    let mut links: Vec<(StateId, u32)> = Vec::new();
    let mut revived = Vec::new();
    let link = |&state: &StateId| {
        let targets = graph.targets(state);
        if targets.iter().any(|t| fates[t.index()] == Fate::Live) {
            fates[state.index()] = Fate::Live;
            revived.push(state);
        } else {
            for target in targets {
                let next = std::mem::replace(&mut heads[target.index()], links.len() as u32);
                links.push((state, next));
            }
        }
        1 + targets.len()
    };
    meter.each(doubtful, link).await;

    let (mut done, mut at) = (0, END);
    let spread = || {
        if at == END {
            at = heads[revived.get(done)?.index()];
            done += 1;
        } else {
            let source;
            (source, at) = links[at as usize];
            if std::mem::replace(&mut fates[source.index()], Fate::Live) == Fate::Dead {
                revived.push(source);
            }
        }
        Some(1)
    };
    meter.repeat(spread).await;
    doubtful.len() - revived.len()
}
