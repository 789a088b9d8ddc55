//! Finding the states that the start reaches.

use std::hint::select_unpredictable;

use super::places::{WIDE_ROW, beyond};
use super::{Fate, Rows, StateId};
use crate::pace::Meter;

/// The reachable states, marked as dead until shown live.
#[derive(Default)]
pub(super) struct Reached {
    pub(super) fates: Vec<Fate>,
    pub(super) order: Vec<StateId>,
    /// For each state but the start, one before it in `order` that has an edge to it.
    pub(super) finders: Vec<StateId>,
}

pub(super) async fn reach(graph: Rows<'_>, start: StateId, meter: &Meter) -> Reached {
    match reach_in_order(graph, start, meter).await {
        Some(reached) => reached,
        None => reach_breadth_first(graph, start, meter).await,
    }
}

/// Most automata are numbered as they were explored, so that each state has an edge from an earlier
/// one. Checking that reads memory in order.
async fn reach_in_order(graph: Rows<'_>, start: StateId, meter: &Meter) -> Option<Reached> {
    if start != StateId(0) || !graph.targets(start).contains(&StateId(1)) {
        return None;
    }
    let mut finders = meter.collect(graph.len(), |_| StateId::NONE).await;
    // Every state up to `known` is found, so edges to those tell nothing.
    let (slots, mut known) = (&mut finders[..], 0);
    let visit = move |source: StateId| {
        let targets = graph.targets(source);
        // The start's slot takes the edges that lead back.
        let mut note =
            |to: StateId| slots[select_unpredictable(to > source, to.index(), 0)] = source;
        if targets.len() < WIDE_ROW {
            targets.iter().copied().for_each(note);
            return 1 + targets.len();
        }
        known = known.max(source.index());
        for places in beyond(targets, StateId::at(known)) {
            places.for_each(|at| note(targets[at]));
        }
        known += slots[known + 1..]
            .iter()
            .take(targets.len())
            .take_while(|&&by| by != StateId::NONE)
            .count();
        1 + targets.len() / 2
    };
    meter.each((0..graph.len()).map(StateId::at), visit).await;
    finders[0] = start;
    if !meter.all(graph.len(), |state| finders[state] != StateId::NONE).await {
        return None;
    }
    let fates = meter.collect(graph.len(), |_| Fate::Dead).await;
    Some(Reached { fates, order: meter.collect(graph.len(), StateId::at).await, finders })
}

async fn reach_breadth_first(graph: Rows<'_>, start: StateId, meter: &Meter) -> Reached {
    let mut fates = meter.collect(graph.len(), |_| Fate::Unreachable).await;
    fates[start.index()] = Fate::Dead;
    // Each state with its finder. A spare slot takes the edges that find nothing, so that no
    // mispredicted branch keeps cache misses from overlapping.
    let mut queue = meter.collect(graph.len() + 1, |_| (start, start)).await;
    let (mut visited, mut found) = (0, 1);
    let (marks, slots, count) = (&mut fates[..], &mut queue[..], &mut found);
    let visit = move || {
        let (&(source, _), mut end) = (slots[..*count].get(visited)?, *count);
        let targets = graph.targets(source);
        for &target in targets {
            slots[end] = (target, source);
            let fate = std::mem::replace(&mut marks[target.index()], Fate::Dead);
            end += usize::from(fate == Fate::Unreachable);
        }
        (visited, *count) = (visited + 1, end);
        Some(1 + targets.len())
    };
    meter.repeat(visit).await;
    let mut finders = meter.collect(graph.len(), |_| start).await;
    let unzip = |at: usize| {
        let (state, finder) = queue[at];
        finders[state.index()] = finder;
        state
    };
    let order = meter.collect(found, unzip).await;
    Reached { fates, order, finders }
}
