//! Proving one pair now, on the caller's thread.
//!
//! This is `equiv` over a published table, or over subsets where there is no table. It assumes
//! nothing about trimming, so it needs no help from the worker.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;

use super::cursor::{Cursor, Place};
use super::lazy_group::LazyGroup;
use super::plan::{Minimizing, Plan, TableGroup};
use super::shrink::{Links, Pair};
use crate::automaton::{Interner, Output, StateId};
use crate::minimize::Relation;
use crate::rules::Item;
use crate::scan::{Lazy, Row};

const MEMO_CAPACITY: usize = 1 << 14;
/// Pairs that one proof adds to the memo.
const MEMOIZED_PER_PROOF: usize = 256;
/// A proof gives up once its subsets take this much.
const MOST_SUBSET_BYTES: usize = 4 << 20;

/// Answers by table group and pair of original states, shared by all threads.
#[derive(Default)]
pub(super) struct Memo {
    answers: OnceLock<DashMap<(usize, Pair), Relation>>,
    hits: AtomicUsize,
}

impl Memo {
    pub(super) fn hits(&self) -> usize {
        self.hits.load(Relaxed)
    }

    fn get(&self, group: usize, (p, q): Pair) -> Option<Relation> {
        self.answers.get()?.get(&(group, (p.min(q), p.max(q)))).map(|answer| *answer)
    }

    fn remember(&self, group: usize, pairs: impl Iterator<Item = Pair>, relation: Relation) {
        let answers = self.answers.get_or_init(DashMap::new);
        if answers.len() >= MEMO_CAPACITY {
            answers.clear();
        }
        for (p, q) in pairs.take(MEMOIZED_PER_PROOF) {
            answers.insert((group, (p.min(q), p.max(q))), relation);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spot {
    Row(Row),
    Subset(StateId),
}

/// Two cursors in one group.
pub(super) struct Question<'a> {
    group: usize,
    promoted: Option<&'a TableGroup>,
    lazy: Option<(&'a LazyGroup, Option<Box<Lazy>>)>,
    memo: &'a Memo,
    subsets: Interner<Item>,
    pair: (Spot, Spot),
    /// The original states, if both are on the table.
    originals: Option<Pair>,
}

impl<'a> Question<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        group: usize,
        memo: &'a Memo,
        cursors: [&'a Cursor; 2],
    ) -> Self {
        let (mut subsets, mut subset, mut lazy) = (Interner::default(), Vec::new(), None);
        let [p, q] = cursors.map(|cursor| match cursor.place(plan, group, &mut subset) {
            Place::Table(state) => (Spot::Row(plan.tables[group].table.row_of(state)), Some(state)),
            Place::Lazy(group) => {
                lazy = Some((&**group, None));
                (Spot::Subset(subsets.intern(cursor.subset(group, &mut subset)).0), None)
            }
        });
        let promoted = plan.tables.get(group);
        Self { group, promoted, lazy, memo, subsets, pair: (p.0, q.0), originals: p.1.zip(q.1) }
    }

    /// What is known already. A state that is late for a minimal table is followed until it is not.
    pub(super) fn relation(mut self) -> Relation {
        match self.known(self.pair, self.originals) {
            (Relation::Unknown, _) if self.promoted.is_some_and(TableGroup::is_minimal) => {
                self.prove().0
            }
            (relation, _) => relation,
        }
    }

    fn originals(&self, pair: (Spot, Spot)) -> Option<Pair> {
        let (table, (Spot::Row(p), Spot::Row(q))) = (&self.promoted?.table, pair) else {
            return None;
        };
        Some((table.original(p), table.original(q)))
    }

    /// Also tells whether the answer came from the memo.
    fn known(&self, pair: (Spot, Spot), originals: Option<Pair>) -> (Relation, bool) {
        if pair.0 == pair.1 {
            return (Relation::Equivalent, false);
        }
        let (Some(promoted), (Spot::Row(p), Spot::Row(q)), Some(states)) =
            (self.promoted, pair, originals)
        else {
            return (Relation::Unknown, false);
        };
        let relation = match &promoted.minimizing {
            _ if promoted.is_minimal() || promoted.table.output(p) != promoted.table.output(q) => {
                Relation::Distinct
            }
            Minimizing::Live(knowledge) if states.0.max(states.1) != StateId::NONE => {
                knowledge.relation(states.0, states.1)
            }
            _ => Relation::Unknown,
        };
        match relation {
            Relation::Unknown => {
                self.memo.get(self.group, states).map_or((relation, false), |known| (known, true))
            }
            _ => (relation, false),
        }
    }

    fn output(&mut self, spot: Spot) -> Output {
        match (spot, self.promoted, &mut self.lazy) {
            (Spot::Row(row), Some(promoted), _) => promoted.table.output(row).clone(),
            (Spot::Subset(id), _, Some((group, engine))) => {
                engine.get_or_insert_with(|| group.borrow()).output_at(self.subsets.get(id))
            }
            _ => unreachable!("a spot comes from the engine that it names"),
        }
    }

    fn next(&mut self, spot: Spot, byte: u8, subset: &mut Vec<Item>) -> Spot {
        match (spot, self.promoted, &mut self.lazy) {
            (Spot::Row(row), Some(promoted), _) => Spot::Row(promoted.table.next(row, byte)),
            (Spot::Subset(id), promoted, Some((group, engine))) => {
                engine.get_or_insert_with(|| group.borrow()).subset_after(
                    self.subsets.get(id),
                    byte,
                    subset,
                );
                let handed_over = promoted.and_then(|promoted| {
                    Some(promoted.table.row_of(promoted.subsets.as_ref()?.find(subset)?))
                });
                handed_over.map_or_else(|| Spot::Subset(self.subsets.intern(subset).0), Spot::Row)
            }
            _ => unreachable!("a spot comes from the engine that it names"),
        }
    }

    /// The answer, and the pairs of original states that it newly proved equivalent.
    pub(super) fn prove(&mut self) -> (Relation, Vec<Pair>) {
        let samples = match (self.promoted, &self.lazy) {
            (Some(promoted), _) => promoted.table.samples().collect(),
            (None, lazy) => lazy
                .iter()
                .flat_map(|lazy| lazy.0.group().classes.representatives())
                .collect::<Vec<_>>(),
        };
        let (mut assumed, mut subset) = (Links::default(), Vec::new());
        assumed.join(self.pair.0, self.pair.1);
        // Each pair with the index of the pair whose successors they are.
        let mut queue = vec![(self.pair, 0)];
        let mut proven = Vec::new();
        for at in 0.. {
            let Some(&((p, q), _)) = queue.get(at) else { break };
            let originals = if at == 0 { self.originals } else { self.originals((p, q)) };
            let (relation, from_memo) = self.known((p, q), originals);
            self.memo.hits.fetch_add(from_memo.into(), Relaxed);
            if relation == Relation::Equivalent {
                continue;
            }
            if relation == Relation::Distinct || self.output(p) != self.output(q) {
                let path = std::iter::successors(Some(at), |&at| (at > 0).then(|| queue[at].1));
                let pairs = path.filter_map(|at| self.originals(queue[at].0));
                self.memo.remember(
                    self.group,
                    self.originals.into_iter().chain(pairs),
                    Relation::Distinct,
                );
                return (Relation::Distinct, Vec::new());
            }
            if self.subsets.bytes() > MOST_SUBSET_BYTES {
                return (Relation::Unknown, Vec::new());
            }
            proven.extend(originals);
            for &byte in &samples {
                let pair = (self.next(p, byte, &mut subset), self.next(q, byte, &mut subset));
                if assumed.join(pair.0, pair.1) {
                    queue.push((pair, at));
                }
            }
        }
        self.memo.remember(self.group, proven.iter().copied(), Relation::Equivalent);
        // The dead row has no state to merge with; trimming will see to its twins.
        proven.retain(|&(p, q)| p.max(q) != StateId::NONE);
        (Relation::Equivalent, proven)
    }
}

impl Drop for Question<'_> {
    fn drop(&mut self) {
        if let Some((group, Some(engine))) = self.lazy.take() {
            group.give_back(engine);
        }
    }
}
