//! Deciding one pair now, on the caller's thread.
//!
//! This gives `equiv` a published table, or subsets made on demand where there is no table. It
//! assumes nothing about trimming, so it needs no help from the worker.

use std::sync::Arc;

use crate::automaton::{ByteKind, Interner, Output, StateId};
use crate::equiv::{Automaton, Pair, Proof, Relation};
use crate::live::shard::{Minimizing, Shard, ShardId, ShardNfa, ShardTable};
use crate::live::stream::Place;
use crate::live::worker::Memo;
use crate::rules::Item;
use crate::scan::{Lazy, Row};
use crate::union_find::{SparseClasses, UnionFind};

/// A proof gives up once its subsets take this much.
const MOST_SUBSET_BYTES: usize = 4 << 20;

/// A state of the shard's automaton.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Position {
    Row(Row),
    Subset(StateId),
}

/// Two places in one shard.
pub(super) struct Question<'a> {
    shard: ShardId,
    on_table: Option<&'a ShardTable>,
    /// The lazy rules, and an engine for them once one is needed.
    lazy: Option<(Arc<ShardNfa>, Option<Box<Lazy>>)>,
    memo: &'a Memo,
    memo_hits: usize,
    subsets: Interner<Item>,
    assumed: SparseClasses<Position>,
    /// One byte of each class.
    samples: Vec<u8>,
    pair: Pair<Position>,
    /// The places' own original states, if both are on the table.
    originals: Option<Pair>,
}

impl<'a> Question<'a> {
    /// Each place comes with the kind of the byte before it.
    pub(super) fn new(shard: &'a Shard, memo: &'a Memo, sides: [(Place, ByteKind); 2]) -> Self {
        let (mut subsets, mut subset, mut lazy) = (Interner::default(), Vec::new(), None);
        let [p, q] = sides.map(|(place, behind)| match place {
            Place::Table(_, state) => {
                let table = &shard.table().expect("the place is on it").table;
                (Position::Row(table.row_of(state)), Some(state))
            }
            Place::Nfa(place) => {
                lazy = Some((place.nfa.clone(), None));
                (Position::Subset(subsets.intern(place.subset(behind, &mut subset)).0), None)
            }
        });
        Self {
            shard: shard.id,
            on_table: shard.table(),
            lazy,
            memo,
            memo_hits: 0,
            subsets,
            assumed: SparseClasses::default(),
            samples: Vec::new(),
            pair: (p.0, q.0),
            originals: p.1.zip(q.1),
        }
    }

    /// What is known already. A minimal table knows everything, so a state that has not been handed
    /// over to it yet is followed until it has.
    pub(super) fn relation(mut self) -> Relation {
        match self.known(self.pair) {
            Relation::Unknown if self.on_table.is_some_and(ShardTable::is_minimal) => {
                self.prove().0
            }
            relation => relation,
        }
    }

    /// The answer, and the pairs of original states that it newly proved equivalent.
    pub(super) fn prove(&mut self) -> (Relation, Vec<Pair>) {
        self.samples = match (self.on_table, &self.lazy) {
            (Some(on_table), _) => on_table.table.samples().collect(),
            (None, Some((lazy, _))) => lazy.rules.inputs.classes.representatives(),
            (None, None) => unreachable!("a group has a table or is lazy"),
        };
        let (mut proof, pair) = (Proof::default(), self.pair);
        proof.begin(self, pair);
        while proof.verdict() == Relation::Unknown && self.subsets.bytes() <= MOST_SUBSET_BYTES {
            proof.advance(self, 1);
        }
        self.memo.count_hits(self.memo_hits);
        let mut proven = Vec::new();
        match proof.verdict() {
            Relation::Unknown => {}
            Relation::Distinct => {
                let path = proof.refuted().filter_map(|pair| self.originals(pair));
                let refuted = self.originals.into_iter().chain(path);
                self.memo.remember(self.shard, refuted, Relation::Distinct);
            }
            Relation::Equivalent => {
                proven.extend(proof.assumptions().iter().filter_map(|&pair| self.originals(pair)));
                self.memo.remember(self.shard, proven.iter().copied(), Relation::Equivalent);
                // The dead row has no state to merge with, and trimming removes those like it.
                proven.retain(|&(p, q)| p.max(q) != StateId::NONE);
            }
        }
        (proof.verdict(), proven)
    }

    /// Original states for two rows. The memo and the minimizer know states by those.
    fn originals(&self, pair: Pair<Position>) -> Option<Pair> {
        let (table, (Position::Row(p), Position::Row(q))) = (&self.on_table?.table, pair) else {
            return None;
        };
        if pair == self.pair {
            self.originals
        } else {
            Some((table.original(p), table.original(q)))
        }
    }

    /// What the table, the worker and the memo say about a pair.
    fn known(&mut self, pair: Pair<Position>) -> Relation {
        if pair.0 == pair.1 {
            return Relation::Equivalent;
        }
        let (Some(on_table), (Position::Row(p), Position::Row(q)), Some(states)) =
            (self.on_table, pair, self.originals(pair))
        else {
            return Relation::Unknown;
        };
        if on_table.is_minimal() || on_table.table.output(p) != on_table.table.output(q) {
            return Relation::Distinct;
        }
        if let Minimizing::Live(knowledge) = &on_table.minimizing
            && let relation @ (Relation::Equivalent | Relation::Distinct) =
                knowledge.relation(states.0, states.1)
        {
            return relation;
        }
        let remembered = self.memo.get(self.shard, states);
        self.memo_hits += usize::from(remembered.is_some());
        remembered.unwrap_or(Relation::Unknown)
    }

    fn output(&mut self, position: Position) -> Output {
        match (position, self.on_table, &mut self.lazy) {
            (Position::Row(row), Some(on_table), _) => on_table.table.output(row).to_output(),
            (Position::Subset(id), _, Some((nfa, engine))) => {
                engine.get_or_insert_with(|| nfa.borrow_engine()).output_at(self.subsets.get(id))
            }
            _ => unreachable!("a position comes from the engine that it names"),
        }
    }

    /// A subset that the table knows is handed over to it, as a stream would be.
    fn next(&mut self, position: Position, byte: u8, subset: &mut Vec<Item>) -> Position {
        match (position, self.on_table, &mut self.lazy) {
            (Position::Row(row), Some(on_table), _) => {
                Position::Row(on_table.table.next(row, byte))
            }
            (Position::Subset(id), on_table, Some((nfa, engine))) => {
                let engine = engine.get_or_insert_with(|| nfa.borrow_engine());
                engine.subset_after(self.subsets.get(id), byte, subset);
                let handed_over = on_table.and_then(|on_table| {
                    Some(on_table.table.row_of(on_table.handover.as_ref()?.find(subset)?))
                });
                handed_over
                    .map_or_else(|| Position::Subset(self.subsets.intern(subset).0), Position::Row)
            }
            _ => unreachable!("a position comes from the engine that it names"),
        }
    }
}

impl Automaton for Question<'_> {
    type State = Position;
    type Label = ();

    fn compare(&mut self, (p, q): Pair<Position>) -> Relation {
        if self.assumed.find(p) == self.assumed.find(q) {
            return Relation::Equivalent;
        }
        match self.known((p, q)) {
            Relation::Unknown if self.output(p) != self.output(q) => Relation::Distinct,
            relation => relation,
        }
    }

    fn assume(&mut self, (p, q): Pair<Position>) {
        self.assumed.union(p, q);
    }

    fn follow(
        &mut self,
        (p, q): Pair<Position>,
        mut visit: impl FnMut(&mut Self, (), Pair<Position>) -> bool,
    ) -> usize {
        let mut subset = Vec::new();
        for at in 0..self.samples.len() {
            let byte = self.samples[at];
            let next = (self.next(p, byte, &mut subset), self.next(q, byte, &mut subset));
            if !visit(self, (), next) {
                break;
            }
        }
        1 + self.samples.len()
    }
}

impl Drop for Question<'_> {
    fn drop(&mut self) {
        if let Some((nfa, Some(engine))) = self.lazy.take() {
            nfa.give_back(engine);
        }
    }
}
