//! Minimizing one shard, and making its next table.
//!
//! Merges reach a table in one of three ways. A *rebuild* lays the quotient out anew, and so frees
//! memory. A *patch* redirects the edges into a few merged rows. A *copy* redirects all edges in one
//! pass, for when a budget ends with many merges and no time to rebuild.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::cadence::{Cadence, TimeLeft};
use super::patcher::{Patcher, SharedTable};
use crate::automaton::Dfa;
use crate::equiv::Pair;
use crate::interrupt::Task;
use crate::live::shard::{Booked, ShardId};
use crate::minimize::{Budgeted, Counts, Host, Knowledge, Minimizer, Routine};
use crate::scan::{Incoming, Lease, Ledger, Table};

/// When merges dry up, a table that is smaller by this share is worth building at once.
const WORTHWHILE_SHARE: usize = 8;
/// Merges have dried up after this many steps without one.
const DRY_STEPS: u64 = 16_384;
/// Where each proof is published, the minimizer takes single steps, and at most this many in a turn.
const SINGLE_STEPS: u64 = 256;

/// When the worker gives the streams a new table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Publish {
    /// A table carries all merges since the last. A merge waits for at most four times a table's
    /// build time, and less if the automaton is shrinking fast.
    #[default]
    Batched,
    /// One table for each successful proof. Each costs about as much as the edges into the merged
    /// states, and the memory is freed whenever half the rows have gone.
    Each,
}

/// Work on the next table that takes more than one step budget.
enum Making {
    Rebuild(Task<Table>),
    Copy(Task<Table>),
    /// What the first patch needs.
    Index(Task<Incoming>),
}

pub(crate) struct Shrinker {
    pub(super) shard: ShardId,
    minimizer: Minimizer,
    publish: Publish,
    ledger: Arc<Ledger>,
    /// The table that streams use, and the minimizer's counts that it shows.
    table: SharedTable,
    published: Counts,
    /// Pairs that callers have proven, and that no table has yet.
    requested: Vec<Pair>,
    /// The task, the time spent on it, and whether its table will count as a swap.
    making: Option<(Making, Duration, bool)>,
    patcher: Option<Patcher>,
    cadence: Cadence,
    steps_since_merge: u64,
    _lease: Lease,
}

impl Shrinker {
    /// What minimizing a DFA under a matcher takes: the DFA, the minimizer and the next table.
    pub(crate) fn bytes_for(dfa: &Dfa) -> usize {
        dfa.graph.bytes()
            + dfa.output_bytes()
            + Minimizer::least_bytes(dfa)
            + Table::bytes_to_build(dfa)
    }

    /// `table` is the DFA's first table, and `lease` covers [`Shrinker::bytes_for`] it.
    pub(crate) fn new(
        shard: ShardId,
        (dfa, table): (Dfa, SharedTable),
        publish: Publish,
        (ledger, lease): (Arc<Ledger>, Lease),
    ) -> Self {
        let (more, limit) = (Mutex::new(ledger.book(0)), ledger.limit());
        let grants = Box::new(move |bytes| more.lock().claim(bytes, limit));
        let minimizer =
            Minimizer::hosted(dfa, Host { grants, logs_merges: publish == Publish::Each });
        Self {
            shard,
            published: minimizer.knowledge().counts(),
            minimizer,
            publish,
            ledger,
            cadence: Cadence::new(&table),
            table,
            requested: Vec::new(),
            making: None,
            patcher: None,
            steps_since_merge: 0,
            _lease: lease,
        }
    }

    pub(crate) fn knowledge(&self) -> &Arc<Knowledge> {
        self.minimizer.knowledge()
    }

    /// The time to keep back for a last table.
    pub(super) fn reserve(&self, left: TimeLeft) -> Duration {
        self.cadence.reserve(self.knowledge().states(), left)
    }

    pub(super) fn adopt(&mut self, pairs: Vec<Pair>) {
        self.knowledge().add_requested(pairs.iter().copied());
        self.requested.extend(pairs);
    }

    /// Whether the minimizer has proven something that no table has. Merges that callers proved are
    /// left out, since those reach a table by themselves.
    fn has_own_news(&self) -> bool {
        let (now, then) = (self.knowledge().counts(), self.published);
        let own = |counts: Counts| counts.states + counts.merged_by[Routine::Requested as usize];
        match self.publish {
            Publish::Each if !self.knowledge().is_minimal() => now.proofs > then.proofs,
            _ => own(now) < own(then),
        }
    }

    /// Whether the streams lack something that a stop should give them. The last table holds no row
    /// that was merged away.
    pub(super) fn has_news(&self) -> bool {
        self.has_own_news()
            || !self.requested.is_empty()
            || self.making.is_some()
            || self.knowledge().is_minimal()
                && self.table.stored_states() > self.knowledge().states()
    }

    /// Whether to make a table before minimizing further.
    pub(super) fn is_due(&self, left: TimeLeft) -> bool {
        let (states, published) = (self.knowledge().states(), self.published.states);
        let is_urgent = self.making.is_some()
            || !self.requested.is_empty()
            || self.publish == Publish::Each
            || self.knowledge().is_minimal();
        let dried_up = self.steps_since_merge >= DRY_STEPS;
        // Halving keeps the cost of all tables within twice that of the first.
        let is_worthwhile = || {
            states <= published / 2
                || dried_up && published - states >= published / WORTHWHILE_SHARE
                || self.cadence.is_out_of_patience(states)
        };
        self.has_news()
            && (is_urgent || is_worthwhile() && self.cadence.can_afford_a_table(states, left))
    }

    /// Minimizes for at most `step_budget` steps, and returns the steps taken.
    pub(super) fn minimize(&mut self, step_budget: u64) -> u64 {
        let (start, before) = (Instant::now(), self.knowledge().states());
        let mut steps = 0;
        match self.publish {
            Publish::Batched => steps = self.minimizer.advance(step_budget),
            Publish::Each => {
                let step_budget = step_budget.min(SINGLE_STEPS);
                while steps < step_budget && !self.has_own_news() && !self.knowledge().is_minimal()
                {
                    steps += self.minimizer.advance(1);
                }
            }
        }
        let states = self.knowledge().states();
        self.steps_since_merge = if states < before { 0 } else { self.steps_since_merge + steps };
        self.cadence.proved(start.elapsed(), states < self.published.states);
        steps
    }

    /// Works on the next table for one step budget. With the table it tells whether that is a swap: one
    /// that only frees memory is not, and neither is one that only trims where swaps count proofs.
    pub(super) fn make_table(&mut self, left: TimeLeft) -> Option<(SharedTable, bool)> {
        let start = Instant::now();
        if self.making.is_none() && self.can_patch() && self.patcher.is_some() {
            self.patch();
            self.cadence.published(start.elapsed());
            return Some((self.table.clone(), true));
        }
        let (mut making, spent, is_swap) = self.making.take().unwrap_or_else(|| self.begin(left));
        let table = match &mut making {
            Making::Rebuild(task) | Making::Copy(task) => task.advance(u64::MAX).1,
            Making::Index(task) => {
                self.patcher =
                    task.advance(u64::MAX).1.map(|index| Patcher::new(index, &self.ledger));
                None
            }
        };
        let spent = spent + start.elapsed();
        self.cadence.published(start.elapsed());
        let Some(table) = table else {
            self.making = self.patcher.is_none().then_some((making, spent, is_swap));
            return None;
        };
        if let Making::Rebuild(_) = making {
            self.cadence.built(&table, spent);
        }
        let lease = self.ledger.book(table.bytes());
        self.table = Booked::new(table, lease);
        Some((self.table.clone(), is_swap))
    }

    /// A patch can merge rows but not trim them. Once half are gone, a rebuild frees their memory.
    fn can_patch(&self) -> bool {
        let counts = self.knowledge().counts();
        let is_few = match self.publish {
            Publish::Each => counts.trimmed == self.published.trimmed,
            Publish::Batched => !self.requested.is_empty(),
        };
        is_few
            && !self.knowledge().is_minimal()
            && 2 * self.table.states() > self.table.stored_states()
    }

    fn patch(&mut self) {
        let mut pairs = std::mem::take(&mut self.requested);
        if self.publish == Publish::Each {
            pairs.extend(self.knowledge().take_logged_merges());
            self.published = self.knowledge().counts();
        }
        if let Some(patcher) = &mut self.patcher {
            self.table = patcher.patched(&self.table, &pairs, &self.ledger);
        }
    }

    /// The minimizer rests until the task is done, so H holds still.
    fn begin(&mut self, left: TimeLeft) -> (Making, Duration, bool) {
        let (knowledge, table) = (self.knowledge().clone(), self.table.clone());
        if self.can_patch() {
            let index = Task::new(|meter| async move { Incoming::new(&table, &meter).await });
            return (Making::Index(index), Duration::ZERO, false);
        }
        let counts = knowledge.counts();
        let is_swap = !self.requested.is_empty()
            || self.has_own_news() && (counts.merged() > 0 || self.publish == Publish::Batched);
        let copies = counts.trimmed == self.published.trimmed
            && !knowledge.is_minimal()
            && self.cadence.must_copy(counts.states, left);
        (self.published, self.patcher) = (counts, None);
        self.requested.clear();
        knowledge.take_logged_merges();
        let dfa = self.minimizer.input().clone();
        let task = Task::new(|meter| async move {
            let (leaders, drops_dead) =
                (knowledge.leaders(&meter).await, knowledge.has_trimmed_dead_states());
            match copies {
                true => table.with_merges(leaders, &meter).await,
                false => Table::build(&dfa, leaders, drops_dead, table.cell_bytes(), &meter).await,
            }
        });
        (if copies { Making::Copy(task) } else { Making::Rebuild(task) }, Duration::ZERO, is_swap)
    }
}
