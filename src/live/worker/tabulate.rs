//! Seeking one table for some shards, within the memory limit.

use std::sync::Arc;

use super::change::{Change, Minimizable};
use super::direct;
use super::shrink::Shrinker;
use crate::automaton::{Dfa, StateId};
use crate::interrupt::Meter;
use crate::live::shard::{
    Attempt, Booked, Engine, Handover, Minimizing, Regrouping, Shard, ShardTable, Status,
};
use crate::minimize::Minimizer;
use crate::rules::{Growth, Inputs, Program, Subsets, determinize};
use crate::scan::{Lease, Ledger, Table};

/// What the smallest construction takes for each node of a trie.
const BYTES_PER_TRIE_NODE: usize = 72;

/// Replaces the shards by one table of their subset automaton, if that has at most `most_states`.
/// `is_last` says that no other shard has an NFA, so the table can have the caches' memory too.
pub(super) async fn tabulate(
    shards: Vec<Shard>,
    (most_states, may_go_directly): (usize, bool),
    is_last: bool,
    ledger: &Arc<Ledger>,
    meter: &Meter,
) -> Change {
    let mut regrouping = Regrouping::of(&shards);
    let nfa = regrouping.take(regrouping.units().collect(), meter).await;
    let (program, inputs) = (&nfa.rules.program, &nfa.rules.inputs);
    let candidate = Candidate { program, inputs, ledger, is_last };
    let mut table = candidate.first_table(most_states, meter).await;
    if may_go_directly && let Err(refusal) = table {
        table = candidate.minimal_table(meter).await.ok_or(refusal);
    }
    match table {
        Ok((table, minimizable)) => {
            let (engine, status) = (Engine::Table(table), Status::default());
            let shard = Shard { engine, ..Shard::lazy(nfa, status) };
            Change::Promotion { regrouping, shards: vec![shard], minimizable: Some(minimizable) }
        }
        Err(table) => Change::failure(shards, 0, |status| Status { table, ..status }),
    }
}

/// Some rules, and the memory that may be spent on them.
struct Candidate<'a> {
    program: &'a Program,
    inputs: &'a Inputs,
    ledger: &'a Arc<Ledger>,
    is_last: bool,
}

impl Candidate<'_> {
    /// While a DFA is built, the rest of the limit is for the lazy engine, which carries the streams.
    fn ceiling(&self) -> usize {
        self.ledger.limit() / 4 * 3
    }

    /// The memory for the table and for minimizing it, beside all that is booked now.
    fn final_room(&self) -> usize {
        match self.is_last {
            true => self.ledger.room(self.ledger.limit().saturating_add(self.program.bytes())),
            false => self.ledger.room(self.ceiling()),
        }
    }

    /// The plain subset automaton, if it has at most `most_states`.
    async fn determinize(
        &self,
        most_states: usize,
        meter: &Meter,
    ) -> Result<(Dfa, Subsets, Lease), Attempt> {
        let (columns, final_room) = (self.inputs.classes.count(), self.final_room());
        // A trie has a state for each node, so a hopeless one is not even begun.
        let units = self.program.units.iter();
        let nodes: usize = units.filter(|unit| unit.is_trie).map(|trie| trie.nodes.len()).sum();
        let mut lease = self.ledger.book(0);
        if bytes_to_finish(nodes, nodes, columns) > final_room
            || !lease.claim(nodes * BYTES_PER_TRIE_NODE, self.ceiling())
        {
            return Err(Attempt::NoRoom);
        }
        let mut refusal = Attempt::NoRoom;
        let admit = |Growth { states, edges, bytes, .. }| {
            if states > most_states || !Table::can_hold(states, columns) {
                refusal = Attempt::Failed;
                return false;
            }
            bytes_to_finish(states, edges, columns) <= final_room
                && lease.claim(bytes, self.ceiling())
        };
        let (dfa, subsets) =
            determinize(self.program, self.inputs, admit, meter).await.ok_or(refusal)?;
        Ok((dfa, subsets, lease))
    }

    /// The table of the plain subset automaton.
    async fn first_table(
        &self,
        most_states: usize,
        meter: &Meter,
    ) -> Result<(ShardTable, Minimizable), Attempt> {
        let (dfa, subsets, lease) = self.determinize(most_states, meter).await?;
        let handover = subsets
            .into_whole()
            .map_or_else(|linked| self.spell_first(&linked), Handover::of_subsets);
        drop(lease);
        self.finish(dfa, handover, meter).await.ok_or(Attempt::NoRoom)
    }

    /// The table of the minimal DFA, which is built without the subset automaton.
    async fn minimal_table(&self, meter: &Meter) -> Option<(ShardTable, Minimizable)> {
        let Self { program, inputs, ledger, .. } = self;
        let (dfa, handover) =
            direct::minimal_dfa(program, inputs, ledger, self.ceiling(), meter).await?;
        Table::can_hold(dfa.state_count(), inputs.classes.count()).then_some(())?;
        self.finish(dfa, handover, meter).await
    }

    fn spell_first(&self, subsets: &Subsets) -> Handover {
        let mut handover = Handover::default();
        (0..subsets.len()).map(StateId::at).all(|state| {
            handover.insert_within(
                Handover::FIRST_BYTES,
                &subsets.spelled(state, self.program),
                state,
            )
        });
        handover
    }

    /// Spells the rows out if the table is small enough to be dense, and there is room for that.
    async fn finish(
        &self,
        mut dfa: Dfa,
        mut handover: Handover,
        meter: &Meter,
    ) -> Option<(ShardTable, Minimizable)> {
        let (states, columns, room) =
            (dfa.state_count(), self.inputs.classes.count(), self.final_room());
        let outputs = dfa.output_bytes();
        let dense = dense_bytes_to_finish(states, columns) + 2 * outputs;
        let compact = Shrinker::bytes_for(&dfa) + Table::bytes_to_build(&dfa) / 2;
        let is_dense =
            dense <= room && (states * columns <= Table::MOST_DENSE_CELLS || dense <= compact);
        let needed = if is_dense { dense } else { compact };
        if needed > room {
            return None;
        } else if needed + handover.bytes() > room {
            handover = handover.first_within(Handover::FIRST_BYTES.min(room - needed));
        }
        let mut lease = self.ledger.book(needed);
        if is_dense {
            dfa = dfa.explicit(meter).await;
        }
        let table = Table::first(&dfa, meter).await;
        lease.set(Shrinker::bytes_for(&dfa));
        let leases = [table.bytes(), handover.bytes()].map(|bytes| self.ledger.book(bytes));
        let [table_lease, handover_lease] = leases;
        let (table, handover) =
            (Booked::new(table, table_lease), Booked::new(handover, handover_lease));
        let (minimizing, handover) = (Minimizing::left_at(states, false), Some(handover));
        Some((ShardTable { table, states_before: states, minimizing, handover }, (dfa, lease)))
    }
}

/// What a DFA takes until it is minimal, in whichever form is smaller: itself, the minimizer, a table
/// and the next one.
fn bytes_to_finish(states: usize, edges: usize, columns: usize) -> usize {
    let compact = 13 * states
        + 5 * edges
        + Minimizer::least_bytes_for_differences(states, edges)
        + Table::bytes_to_build_compact(states, edges);
    compact.min(dense_bytes_to_finish(states, columns))
}

fn dense_bytes_to_finish(states: usize, columns: usize) -> usize {
    4 * states * (columns + 2)
        + Minimizer::least_bytes_for_rows(states, states * columns)
        + 2 * Table::bytes_to_build_dense(states, columns)
}
