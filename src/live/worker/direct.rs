//! Building a shard's minimal DFA directly, for rules whose subset automaton is too large.

use std::sync::Arc;

use crate::automaton::{ByteKind, Dfa, StateId};
use crate::determinize::{Limits, NfaMinimizer};
use crate::interrupt::{Meter, Task};
use crate::live::shard::Handover;
use crate::minimize::{Budgeted, StopReason};
use crate::rules::{BYTES_PER_EDGE, Inputs, Item, Program, Walker, search_nfa};
use crate::scan::Ledger;

/// After these steps, which last a fraction of a second, rules are taken to have no small minimal DFA.
const MOST_STEPS: u64 = 1 << 28;

/// The minimal DFA that searches for a program's rules, unless finding it would take the ledger past
/// `ceiling`, or take too long.
pub(super) async fn minimal_dfa(
    program: &Program,
    inputs: &Inputs,
    ledger: &Arc<Ledger>,
    ceiling: usize,
    meter: &Meter,
) -> Option<(Dfa, Handover)> {
    let (room, mut lease) = (ledger.room(ceiling), ledger.book(0));
    let nfa = search_nfa(program, inputs, room / 2 / BYTES_PER_EDGE, meter).await?;
    let nfa_bytes = nfa.edges.len() * BYTES_PER_EDGE;
    // The routes do not count what they take for a moment, when they finish or minimize a DFA.
    let bytes = room.saturating_sub(nfa_bytes) / 3 * 2;
    let limits = Limits { states: Dfa::MAX_STATES, bytes, steps: MOST_STEPS };
    let mut minimizer = NfaMinimizer::with_limits(nfa, limits);
    while minimizer.outcome().is_none() {
        let steps = minimizer.advance(Task::<()>::STEP_BUDGET);
        lease.claim(nfa_bytes + minimizer.bytes().min(bytes), ceiling).then_some(())?;
        meter.spend(steps as usize).await;
    }
    let dfa = minimizer.snapshot().filter(|_| minimizer.outcome() == Some(StopReason::Minimal))?;
    drop(minimizer);
    let handover =
        first_subsets(program, inputs, &dfa, Handover::FIRST_BYTES.min(room / 8), meter).await;
    Some((dfa, handover))
}

/// Runs the subset construction beside the DFA, for as long as there is room. The same word leads to
/// a subset and to its state, so the two behave alike.
async fn first_subsets(
    program: &Program,
    inputs: &Inputs,
    dfa: &Dfa,
    room: usize,
    meter: &Meter,
) -> Handover {
    let (mut handover, mut walker) = (Handover::default(), Walker::new(program));
    let start = [Item::behind(inputs.behind(ByteKind::Edge))];
    let mut has_room = handover.insert_within(room, &start, dfa.start.unwrap_or(StateId::NONE));
    let samples = inputs.classes.representatives();
    let (mut edges, mut next) =
        ((0..).flat_map(|at| std::iter::repeat(at).zip(samples.clone())), vec![]);
    let follow = || {
        let (at, byte) = edges.next().filter(|_| has_room)?;
        let (subset, state) = handover.get(at)?;
        let (items, behind) = Item::split(subset);
        next.clear();
        let sources = items.iter().copied().chain(program.starts());
        let cost = walker.step(program, sources, behind, byte, &mut next);
        program.normalize(&mut next);
        next.push(Item::behind(inputs.behind(ByteKind::of(byte))));
        let target = state.some().and_then(|state| dfa.next(state, byte));
        has_room = handover.insert_within(room, &next, target.unwrap_or(StateId::NONE));
        Some(16 + cost)
    };
    meter.repeat(follow).await;
    handover
}
