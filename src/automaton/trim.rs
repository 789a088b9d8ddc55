//! Finding the states that matter.

use super::{Dfa, Graph, OutputId, StateId};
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
        let graph = &*dfa.graph;
        let mut fates = meter.collect(graph.len(), |_| Fate::Unreachable).await;
        let order = reach(graph, dfa.start, &mut fates, meter).await;
        let dead = revive(graph, &order, &mut fates, meter).await;
        Self { fates, order, dead }
    }
}

/// Marks the reachable states as dead until shown live. Visits them by rising number where it can,
/// which reads memory in order.
async fn reach(
    graph: &Graph,
    start: Option<StateId>,
    fates: &mut [Fate],
    meter: &Meter,
) -> Vec<StateId> {
    let mut order = Vec::with_capacity(graph.len());
    let Some(start) = start else { return order };
    fates[start.index()] = Fate::Dead;
    // States found behind the cursor go straight to the end of `order`, which is also their queue.
    let (mut cursor, mut visited) = (start.index(), 0);
    let visit = || {
        if visited == order.len() {
            let found = *fates.get(cursor)? == Fate::Dead;
            cursor += 1;
            if !found {
                return Some(1);
            }
            order.push(StateId::at(cursor - 1));
        }
        let targets = graph.targets(order[visited]);
        visited += 1;
        for &target in targets {
            if fates[target.index()] == Fate::Unreachable {
                fates[target.index()] = Fate::Dead;
                if target.index() < cursor {
                    order.push(target);
                }
            }
        }
        Some(1 + targets.len())
    };
    meter.repeat(visit).await;
    order
}

/// Marks the states that lead to an output, and counts the rest. A few backward passes settle
/// most automata without inverse edges.
async fn revive(graph: &Graph, order: &[StateId], fates: &mut [Fate], meter: &Meter) -> usize {
    let mut doubtful = Vec::new();
    let mut cost = 0;
    for pass in 0.. {
        let before = std::mem::take(&mut doubtful);
        let check = |&state: &StateId| {
            let targets = graph.targets(state);
            let looked = match graph.output(state) {
                OutputId::SILENT => targets.iter().position(|t| fates[t.index()] == Fate::Live),
                _ => Some(0),
            };
            match looked {
                Some(_) => fates[state.index()] = Fate::Live,
                None => doubtful.push(state),
            }
            1 + looked.unwrap_or(targets.len())
        };
        cost += match pass {
            0 => meter.each(order.iter().rev(), check).await,
            _ => meter.each(&before, check).await,
        };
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
    graph: &Graph,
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
