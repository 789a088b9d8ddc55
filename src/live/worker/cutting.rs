//! Cutting the rules of some shards into pieces, within the memory limit.

use std::sync::Arc;

use super::change::Change;
use crate::cut::{CutRule, Cutter, Strings};
use crate::interrupt::Meter;
use crate::live::shard::{
    Attempt, Regrouping, Selectivity, Shard, Status, UnitRef, may_have_table,
};
use crate::rules::Node;
use crate::scan::{Lease, Ledger, Pieces, PiecesBuilder};

/// A larger trie of plain strings is better off on a table of its own.
const LARGEST_TRIE: usize = 60_000;

/// Enough for the parts of a prefilter that do not grow with the rules, and for a few large tails.
const FIXED_BYTES: usize = 2 << 20;

/// Which rules are to be cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Selective,
    All,
}

/// Replaces the shards by one of pieces, and lazy ones for the rules that are left.
pub(super) async fn cut(
    shards: Vec<Shard>,
    (scope, minimizes): (Scope, bool),
    ledger: &Arc<Ledger>,
    meter: &Meter,
) -> Change {
    let regrouping = Regrouping::of(&shards);
    let nodes = regrouping.nodes();
    let cutting = Cutting {
        cutter: Cutter::new(&regrouping.programs(), meter).await,
        regrouping,
        builder: PiecesBuilder::new(minimizes),
        taken: Vec::new(),
        nodes: 0,
        nodes_seen: 0,
        lease: ledger.book(0),
        ledger,
        meter,
    };
    let no_room = |status| Status { cut: Attempt::NoRoom, ..status };
    let change = cutting.run(scope, shards[0].status).await;
    change.unwrap_or_else(|NoRoom { bytes_per_node }| {
        Change::failure(shards, 2 * (ledger.held() + nodes * bytes_per_node) + FIXED_BYTES, no_room)
    })
}

/// The memory ran out, and the rules so far took about this much.
#[derive(Clone, Copy)]
struct NoRoom {
    bytes_per_node: usize,
}

struct Cutting<'a> {
    regrouping: Regrouping,
    cutter: Cutter,
    builder: PiecesBuilder,
    /// The units that are in the builder, and their nodes.
    taken: Vec<UnitRef>,
    nodes: u32,
    /// The same, with the strings so far of a trie that is not whole yet.
    nodes_seen: usize,
    lease: Lease,
    ledger: &'a Arc<Ledger>,
    meter: &'a Meter,
}

impl Cutting<'_> {
    async fn run(mut self, scope: Scope, status: Status) -> Result<Change, NoRoom> {
        let [mut large, mut dense, mut busy, mut with_gaps] = [const { Vec::new() }; 4];
        for at in self.regrouping.units() {
            let (program, unit) = self.regrouping.unit(at);
            if unit.is_trie {
                match scope {
                    Scope::Selective if unit.nodes.len() > LARGEST_TRIE => large.push(at),
                    _ => self.take_strings(at).await?,
                }
                continue;
            }
            match self.cutter.pattern(program, unit, self.meter).await {
                Some(rule) if scope == Scope::All || rule.is_selective() => {
                    self.take(at, rule).await?
                }
                Some(rule) if !rule.gaps.is_empty() => with_gaps.push(at),
                Some(rule) if !rule.is_dense() => busy.push(at),
                _ => dense.push(at),
            }
        }

        // The unselective rules, in the order of what they gain from one table.
        let unselective = [dense, busy, with_gaps];
        // As many of them are left as may share a table. If not even the dense ones may, all are left, since
        // one lazy DFA may then serve them all.
        let fits = |&kinds: &usize| {
            may_have_table(
                unselective[..kinds].iter().flatten().map(|&at| self.regrouping.unit(at).1),
            )
        };
        let kinds = (1..=unselective.len()).rfind(fits).unwrap_or(unselective.len());
        let (mut left, to_cut) = (unselective[..kinds].concat(), unselective[kinds..].concat());
        for at in to_cut {
            let (program, unit) = self.regrouping.unit(at);
            let rule =
                self.cutter.pattern(program, unit, self.meter).await.expect("it was cut before");
            self.take(at, rule).await?;
        }
        left.sort_unstable();

        let (selectivity, cut) = match scope {
            Scope::Selective => (Selectivity::Selective, Attempt::NotMade),
            Scope::All => (status.selectivity, Attempt::Failed),
        };
        // A part may have the table that the whole has not, and an unselective one gets longer to show it.
        let is_whole = left.is_empty() && large.is_empty();
        let table = if is_whole || scope == Scope::All { status.table } else { Attempt::NotMade };
        let table_of_rest = if self.taken.is_empty() { table } else { Attempt::NotMade };
        let rest = Status { selectivity: Selectivity::Unselective, table: table_of_rest, cut };
        self.finish(Status { selectivity, table, cut }, [left, large], rest).await
    }

    async fn take(&mut self, at: UnitRef, rule: CutRule) -> Result<(), NoRoom> {
        self.add(at, rule).await?;
        self.note_taken(at);
        Ok(())
    }

    async fn take_strings(&mut self, at: UnitRef) -> Result<(), NoRoom> {
        let nfa = self.regrouping.nfa(at).clone();
        let mut strings = Strings::new(nfa.program(), self.regrouping.unit(at).1);
        while let Some(rule) = self.cutter.string(&mut strings, self.meter).await {
            self.add(at, rule).await?;
        }
        self.note_taken(at);
        Ok(())
    }

    async fn add(&mut self, at: UnitRef, rule: CutRule) -> Result<(), NoRoom> {
        let ((program, unit), first) = (self.regrouping.unit(at), self.nodes);
        self.nodes_seen += if unit.is_trie {
            rule.pieces[0].head.len() + rule.pieces[0].tail.nodes()
        } else {
            unit.nodes.len()
        };
        let rename = |node: Node| Node(node.0 - unit.nodes.start + first);
        self.builder.add((program, rule), rename, &mut self.cutter, self.meter).await;
        let bytes_per_node = self.builder.bytes() / self.nodes_seen;
        self.lease
            .claim(self.builder.bytes(), self.ledger.limit())
            .then_some(())
            .ok_or(NoRoom { bytes_per_node })
    }

    fn note_taken(&mut self, at: UnitRef) {
        self.nodes += self.regrouping.unit(at).1.nodes.len() as u32;
        self.taken.push(at);
    }

    async fn finish(
        self,
        status: Status,
        left: [Vec<UnitRef>; 2],
        rest: Status,
    ) -> Result<Change, NoRoom> {
        let Self { mut regrouping, mut lease, taken, ledger, meter, .. } = self;
        let no_room = NoRoom { bytes_per_node: self.builder.bytes() / self.nodes_seen.max(1) };
        let layout = self.builder.finish(self.cutter.into_sets(), meter).await;
        let copies = left.iter().chain([&taken]).map(|units| regrouping.bytes_to_take(units));
        lease.set(layout.bytes());
        lease
            .claim(layout.bytes() + copies.sum::<usize>(), ledger.limit())
            .then_some(())
            .ok_or(no_room)?;
        drop(lease);

        let mut shards = Vec::new();
        if !taken.is_empty() {
            let nfa = regrouping.take(taken, meter).await;
            meter.spend(32 * layout.floating.windows.len()).await;
            let pieces = Pieces::new(layout, nfa.program(), ledger);
            shards.push(Shard::cut(nfa, pieces, status));
        }
        for units in left.into_iter().filter(|units| !units.is_empty()) {
            shards.push(Shard::lazy(regrouping.take(units, meter).await, rest));
        }
        (ledger.room(ledger.limit()) > 0).then_some(()).ok_or(no_room)?;
        Ok(Change::Promotion { regrouping, shards, minimizable: None })
    }
}
