//! All that the worker does for one matcher, a step budget at a time. It is the only writer of plans.

use std::sync::Arc;
use std::time::Duration;

use super::EventKind;
use super::cadence::TimeLeft;
use super::change::{Change, Minimizable};
use super::cutting::{Scope, cut};
use super::shrink::{Publish, Shrinker};
use super::tabulate::tabulate;
use crate::equiv::Pair;
use crate::interrupt::Task;
use crate::live::shard::{
    Booked, Engine, Minimizing, Plan, Published, Shard, ShardId, ShardNfa, ShardTable, Status,
    Step, next_step,
};
use crate::minimize::{Counts, StopReason};
use crate::scan::Ledger;

/// The subsets kept for late streams may take this share of a final table's size, or the floor.
const KEPT_SUBSETS_SHARE: usize = 64;
const KEPT_SUBSETS_FLOOR: usize = 16 << 10;

pub(crate) struct Work {
    published: Arc<Published>,
    ledger: Arc<Ledger>,
    /// `None` if tables are left as they are.
    publish: Option<Publish>,
    /// One for each table that is being minimized.
    shrinkers: Vec<Shrinker>,
    /// Any other step that is under way.
    task: Option<Task<Change>>,
    /// The ledger's room when the last such step began.
    room_before: usize,
    /// Plans that a stream may still be reading. Holding them makes the worker free them.
    retired: Vec<Arc<Plan>>,
}

impl Work {
    pub(crate) fn new(
        published: Arc<Published>,
        ledger: Arc<Ledger>,
        publish: Option<Publish>,
        shrinkers: Vec<Shrinker>,
    ) -> Self {
        let room_before = ledger.room(usize::MAX);
        Self { published, ledger, publish, shrinkers, task: None, room_before, retired: Vec::new() }
    }

    /// The memory that the present step has taken, apart from caches.
    pub(super) fn scratch_bytes(&self) -> usize {
        self.room_before.saturating_sub(self.ledger.room(usize::MAX))
    }

    /// Why there is nothing left to do, if so.
    pub(super) fn outcome(&self) -> Option<StopReason> {
        (self.shrinkers.is_empty() && self.task.is_none()).then_some(())?;
        let plan = self.published.plan.load();
        next_step(&plan).is_none().then(|| match plan.is_minimal() {
            true => StopReason::Minimal,
            // Only want of memory leaves a table without a minimizer.
            false if self.publish.is_some() && !plan.tables().all(ShardTable::is_minimal) => {
                StopReason::OutOfMemory
            }
            false => StopReason::Settled,
        })
    }

    pub(super) fn reserve(&self, left: TimeLeft) -> Duration {
        self.shrinkers.first().map_or(Duration::ZERO, |shrinker| shrinker.reserve(left))
    }

    /// The states of all tables, with every merge proven. `None` while there is no table.
    pub(super) fn states(&self) -> Option<usize> {
        self.published.plan.load().tables().map(ShardTable::states).reduce(|a, b| a + b)
    }

    pub(super) fn adopt(&mut self, shard: ShardId, pairs: Vec<Pair>) {
        if let Some(shrinker) = self.shrinkers.iter_mut().find(|one| one.shard == shard) {
            shrinker.adopt(pairs);
        }
    }

    /// Whether something must be published before stopping.
    pub(super) fn has_news(&self) -> bool {
        self.shrinkers.iter().any(|one| one.has_news() || one.knowledge().is_minimal())
    }

    /// Does one step budget of publishing and nothing else.
    pub(super) fn wind_down(&mut self, left: TimeLeft) -> Option<EventKind> {
        if let Some(at) = self.shrinkers.iter().position(Shrinker::has_news) {
            return self.make_table(at, left);
        }
        let at = self.shrinkers.iter().position(|one| one.knowledge().is_minimal())?;
        self.conclude(self.shrinkers[at].shard, self.shrinkers[at].knowledge().counts(), true);
        self.shrinkers.remove(at);
        None
    }

    /// Does one step budget of the most urgent work. Returns the steps to charge to the budget, which
    /// leave out rebuilding tables: when that happens depends on the clock.
    pub(super) fn advance(&mut self, step_budget: u64, left: TimeLeft) -> (u64, Option<EventKind>) {
        if let Some(at) = self.shrinkers.iter().position(|shrinker| shrinker.is_due(left)) {
            return (0, self.make_table(at, left));
        } else if self.task.is_none() {
            let plan = self.published.plan.load_full();
            match next_step(&plan) {
                Some((Step::Minimize, shard)) => return self.minimize(shard.id, step_budget, left),
                Some((step, shard)) => self.begin(step, shard, &plan),
                None => {}
            }
        }
        let Some(task) = &mut self.task else { return (0, None) };
        let (steps, change) = task.advance(step_budget);
        // A cache that is in use clears itself, but an idle one would keep what was claimed from it.
        if self.ledger.is_overdrawn() {
            let plan = self.published.plan.load();
            plan.shards.iter().filter_map(Shard::nfa).for_each(|nfa| nfa.release_engines());
        }
        (steps, change.and_then(|change| self.apply(change)))
    }

    fn minimize(
        &mut self,
        shard: ShardId,
        step_budget: u64,
        left: TimeLeft,
    ) -> (u64, Option<EventKind>) {
        match self.shrinkers.iter_mut().find(|shrinker| shrinker.shard == shard) {
            Some(shrinker) if !shrinker.knowledge().is_minimal() => {
                (shrinker.minimize(step_budget), None)
            }
            _ => (0, self.wind_down(left)),
        }
    }

    fn begin(&mut self, step: Step, shard: &Shard, plan: &Plan) {
        let shard = (shard.nfa().expect("only a table has none").clone(), shard.status);
        let (is_last, minimizes) =
            (plan.tables().count() + 1 == plan.shards.len(), self.publish.is_some());
        self.room_before = self.ledger.room(usize::MAX);
        self.task = Some(Task::new(async move |meter| match step {
            Step::Tabulate(most_states) => tabulate(shard, (most_states, is_last), &meter).await,
            Step::Sort => cut(shard, (Scope::Selective, minimizes), &meter).await,
            _ => cut(shard, (Scope::All, minimizes), &meter).await,
        }));
    }

    fn apply(&mut self, change: Change) -> Option<EventKind> {
        self.task = None;
        match change {
            Change::Table(nfa, table, minimizable) => self.adopt_table(&nfa, table, minimizable),
            Change::Cut(regrouping, shards) => self.replace(&regrouping.finish(), shards),
            Change::Failure { shard, status, memory_wanted } => {
                self.republish(|plan| {
                    plan.memory_wanted = plan.memory_wanted.max(memory_wanted);
                    plan.shards
                        .iter_mut()
                        .filter(|one| one.id == shard)
                        .for_each(|one| one.status = status);
                });
                None
            }
        }
    }

    fn adopt_table(
        &mut self,
        nfa: &Arc<ShardNfa>,
        mut table: ShardTable,
        (dfa, lease): Minimizable,
    ) -> Option<EventKind> {
        // If every word has an id of its own, the rest of that word tells any two prefixes apart.
        let is_minimal = self.published.names_words && dfa.state_count() == nfa.program().nodes();
        let publish = self.publish.filter(|_| !is_minimal);
        if let Some(publish) = publish {
            let memory = (self.ledger.clone(), lease);
            let shrinker = Shrinker::new(nfa.id, (dfa, table.table.clone()), publish, memory);
            table.minimizing = Minimizing::Live(shrinker.knowledge().clone());
            self.shrinkers.push(shrinker);
        } else if is_minimal {
            table.minimizing = Minimizing::left_at(dfa.state_count(), true);
        }
        let (counts, engine) = (table.counts(), Engine::Table(table));
        let event = self
            .replace(nfa, vec![Shard { engine, ..Shard::lazy(nfa.clone(), Status::default()) }]);
        if publish.is_none() {
            self.conclude(nfa.id, counts, is_minimal);
        }
        event
    }

    fn replace(&mut self, old: &ShardNfa, shards: Vec<Shard>) -> Option<EventKind> {
        let is_promotion = !shards.iter().all(Shard::is_lazy);
        old.release_engines();
        self.republish(|plan| {
            plan.shards.retain(|shard| shard.id != old.id);
            plan.shards.extend(shards);
            plan.shards.sort_by_key(|shard| shard.table().is_none());
            plan.arrangement += 1;
            plan.promotions += usize::from(is_promotion);
        });
        is_promotion.then_some(EventKind::Promoted)
    }

    fn make_table(&mut self, at: usize, left: TimeLeft) -> Option<EventKind> {
        let shrinker = &mut self.shrinkers[at];
        let (shard, (table, is_swap)) = (shrinker.shard, shrinker.make_table(left)?);
        self.republish(|plan| {
            plan.table_mut(shard).table = table;
            plan.swaps += usize::from(is_swap);
        });
        is_swap.then_some(EventKind::Swapped)
    }

    /// Lets go of all that only minimizing and the handover needed.
    fn conclude(&mut self, shard: ShardId, counts: Counts, minimal: bool) {
        let ledger = self.ledger.clone();
        self.republish(|plan| {
            let table = plan.table_mut(shard);
            table.minimizing = Minimizing::Idle { counts, minimal };
            let room = KEPT_SUBSETS_FLOOR.max(table.table.bytes() / KEPT_SUBSETS_SHARE);
            if let Some(handover) = table.handover.as_mut().filter(|kept| kept.bytes() > room) {
                let kept = handover.first_within(room);
                let lease = ledger.book(kept.bytes());
                *handover = Booked::new(kept, lease);
            }
        });
    }

    fn republish(&mut self, change: impl FnOnce(&mut Plan)) {
        let mut plan = Plan::clone(&self.published.plan.load());
        change(&mut plan);
        self.retired.push(self.published.plan.swap(Arc::new(plan)));
        self.free_retired();
    }

    /// Frees the old plans that nobody reads. Returns whether that was all of them.
    pub(super) fn free_retired(&mut self) -> bool {
        self.retired.retain(|plan| Arc::strong_count(plan) > 1);
        self.retired.is_empty()
    }

    /// Leaves old plans to whoever still reads them.
    pub(super) fn forget_retired(&mut self) {
        self.retired.clear();
    }

    /// Gives up for good. Tables stay as they are, and the memory of the work is freed.
    pub(super) fn abandon(&mut self) {
        self.task = None;
        for shrinker in std::mem::take(&mut self.shrinkers) {
            self.conclude(shrinker.shard, shrinker.knowledge().counts(), false);
        }
    }
}
