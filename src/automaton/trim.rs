//! Finding the states that matter.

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
        let mut fates = meter.collect(graph.len(), |_| Fate::Unreachable).await;
        let order = match dfa.start {
            Some(start) => reach(graph, start, &mut fates, meter).await,
            None => Vec::new(),
        };
        let dead = revive(graph, &order, &mut fates, meter).await;
        Self { fates, order, dead }
    }
}

/// Marks the reachable states as dead until shown live. Visits them by rising number where it can,
/// which reads memory in order.
async fn reach(graph: Rows<'_>, start: StateId, fates: &mut [Fate], meter: &Meter) -> Vec<StateId> {
    fates[start.index()] = Fate::Dead;
    // Most automata are numbered as they were explored, so each state is marked before its turn.
    let (mut cursor, marks) = (0, &mut *fates);
    let mark_in_order = |ration| mark_in_order(graph, marks, &mut cursor, ration);
    meter.rations(mark_in_order).await;
    let mut order = Vec::with_capacity(graph.len());
    meter.batches(cursor, |range| order.extend(range.map(StateId::at))).await;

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
    order
}

/// Marks targets without looking at them, up to the first state that is not marked in time.
#[inline(never)]
fn mark_in_order(
    graph: Rows<'_>,
    fates: &mut [Fate],
    cursor: &mut usize,
    ration: usize,
) -> Option<usize> {
    let (mut state, mut cost) = (*cursor, 0);
    while cost < ration && fates.get(state) == Some(&Fate::Dead) {
        let targets = graph.targets(StateId::at(state));
        targets.iter().for_each(|target| fates[target.index()] = Fate::Dead);
        (state, cost) = (state + 1, cost + 1 + targets.len());
    }
    *cursor = state;
    (cost > 0).then_some(cost)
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
            let targets = graph.targets(state);
            let is_live = |target: &StateId| fates[target.index()] == Fate::Live;
            // One branch that is nearly always taken, before the search that mispredicts.
            let at_once = (graph.output(state) != OutputId::SILENT)
                | is_live(targets.last().unwrap_or(&state));
            let looked = if at_once { Some(0) } else { targets.iter().position(is_live) };
            match looked {
                Some(_) => fates[state.index()] = Fate::Live,
                None => still_doubtful.push(state),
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
