//! Rows as differences from earlier rows, which makes a round cost by states and not by edges.
//!
//! A state of a search automaton has nearly the row of the state that its input would reach without
//! the first symbol. A weighted sum of a row's colours follows from that base's sum and the few
//! places where the two differ. Any base gives the right sum; a poor one only costs time.

use std::ops::Range;

use super::context::Context;
use super::hashing::column_weight;
use crate::automaton::StateId;
use crate::automaton::places::differences;
use crate::pace::Meter;

/// A term costs as much as several edges, so terms must be this many times fewer to pay.
const EDGES_PER_TERM: usize = 8;
/// The first rows differ most, so this share of the terms is granted at the start.
const ADVANCE_SHARE: usize = 4;

/// `sum(state) = sum(base) + weight × (colour(plus) − colour(minus))`. A state's later terms have
/// the state itself as their base.
#[derive(Clone, Copy)]
struct Term {
    state: StateId,
    base: StateId,
    weight: u32,
    plus: StateId,
    minus: StateId,
}

/// Two earlier states whose rows may be like a state's own.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Leads {
    /// Where the edge that found it leads from the finder's base.
    shifted: StateId,
    /// The better one after a gap that never closes, where a search of its own begins.
    finder: StateId,
}

impl Leads {
    const NONE: Self = Self { shifted: StateId(0), finder: StateId(0) };
}

pub(super) struct Deltas {
    /// By rising state. A base is never a later state.
    terms: Vec<Term>,
    /// Relative to the sum of state 0.
    sums: Vec<u32>,
}

impl Deltas {
    /// Gives up early on rows that are not alike.
    pub(super) async fn new(context: Context<'_>) -> Option<Self> {
        let Context { graph, proven, meter, .. } = context;
        if !graph.is_dense() || graph.width() < 2 * EDGES_PER_TERM || !proven.is_live(StateId(0)) {
            return None;
        }
        let mut leads = meter.collect(graph.len(), |_| Leads::NONE).await;
        let (mut terms, mut states) = (Vec::new(), (1..graph.len()).map(StateId::at));
        let (width, advance) = (graph.width(), graph.len() / ADVANCE_SHARE);
        let mut pays = true;
        let add = || {
            let state = states.next().filter(|_| pays)?;
            if proven.is_live(state) {
                add_terms(context, state, &mut leads, &mut terms);
            }
            pays = terms.len() * EDGES_PER_TERM <= (state.index() + advance) * width;
            Some(1 + width / 2)
        };
        meter.repeat(add).await;
        drop(leads);
        if pays {
            Some(Self { terms, sums: meter.collect(graph.len(), |_| 0).await })
        } else {
            None
        }
    }

    /// What [`Deltas::add_up`] costs, in edges.
    pub(super) fn cost(&self) -> usize {
        2 * self.terms.len()
    }

    /// Keeps only the terms that the sums of the `needed` states rest on.
    pub(super) async fn prune(&mut self, mut needed: Vec<bool>, meter: &Meter) {
        let (terms, needed, mut kept) = (&mut self.terms[..], &mut needed[..], 0);
        let count = terms.len();
        let spread = |back: Range<usize>| {
            for term in terms[count - back.end..count - back.start].iter().rev() {
                needed[term.base.index()] |= needed[term.state.index()];
            }
        };
        meter.batches(count, spread).await;
        let sift = |range: Range<usize>| {
            let mut next = kept;
            for at in range {
                terms[next] = terms[at];
                next += usize::from(needed[terms[at].state.index()]);
            }
            kept = next;
        };
        meter.batches(count, sift).await;
        self.terms.truncate(kept);
    }

    /// The sums, by state. Equivalent states must have the same colour, and get the same sum.
    pub(super) async fn add_up(
        &mut self,
        colour: impl Fn(StateId) -> u32 + Copy,
        meter: &Meter,
    ) -> &[u32] {
        let Self { terms, sums } = self;
        meter.batches(terms.len(), |range| add_up(&terms[range], colour, sums)).await;
        sums
    }
}

#[inline(never)]
fn add_up(terms: &[Term], colour: impl Fn(StateId) -> u32, sums: &mut [u32]) {
    for term in terms {
        let change = colour(term.plus).wrapping_sub(colour(term.minus)).wrapping_mul(term.weight);
        sums[term.state.index()] = sums[term.base.index()].wrapping_add(change);
    }
}

/// Also leaves leads for the states that the row finds.
#[inline(always)]
fn add_terms(context: Context<'_>, state: StateId, leads: &mut [Leads], terms: &mut Vec<Term>) {
    let Context { graph, proven, .. } = context;
    let (row, Leads { shifted, finder }) = (graph.targets(state), leads[state.index()]);
    let distance =
        |base| row.iter().zip(graph.targets(base)).map(|(a, b)| u32::from(a != b)).sum::<u32>();
    let far = distance(shifted);
    let base =
        if far as usize > row.len() / 4 && distance(finder) < far { finder } else { shifted };
    let base_row = graph.targets(base);
    let mut term = Term { state, base, weight: 0, plus: state, minus: state };
    for column in differences(row, base_row).flatten() {
        let (target, instead) = (row[column], base_row[column]);
        if target > state && leads[target.index()] == Leads::NONE {
            let shifted = if instead < target { instead } else { state };
            leads[target.index()] = Leads { shifted, finder: state };
        }
        let (plus, minus) = (proven.parent(target), proven.parent(instead));
        if plus == minus {
            continue;
        }
        // Neighbouring columns with the same change share a term.
        if (plus, minus) != (term.plus, term.minus) && term.plus != term.minus {
            terms.push(term);
            (term.base, term.weight) = (state, 0);
        }
        term =
            Term { weight: term.weight.wrapping_add(column_weight(column)), plus, minus, ..term };
    }
    terms.push(term);
}
