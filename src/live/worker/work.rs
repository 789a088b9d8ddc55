//! All that the worker does for one matcher, a step budget at a time. It is the only writer of plans.

use std::sync::Arc;
use std::time::Duration;

use super::EventKind;
use super::cadence::TimeLeft;
use super::change::Change;
use super::cutting::{Scope, cut};
use super::shrink::{Publish, Shrinker};
use super::tabulate::tabulate;
use crate::equiv::Pair;
use crate::interrupt::Task;
use crate::live::shard::{
    Booked, Engine, Minimizing, Plan, Published, Shard, ShardId, ShardTable, Step, next_step,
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
    /// What the ledger held when the last such step began.
    held_before: usize,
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
        let held_before = ledger.held();
        Self { published, ledger, publish, shrinkers, task: None, held_before, retired: Vec::new() }
    }

    /// The memory that the present step has taken, apart from caches.
    pub(super) fn scratch_bytes(&self) -> usize {
        self.ledger.held().saturating_sub(self.held_before)
    }

    /// Why there is nothing left to do, if so.
    pub(super) fn outcome(&self) -> Option<StopReason> {
        (self.shrinkers.is_empty() && self.task.is_none()).then_some(())?;
        let plan = self.published.plan.load();
        (next_step(&plan) == Step::Rest).then(|| match plan.is_minimal() {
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
                Step::Minimize(shard) => return self.minimize(shard, step_budget, left),
                step => self.begin(step, &plan),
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

    fn begin(&mut self, step: Step, plan: &Plan) {
        let shards =
            |places: &[usize]| Vec::from_iter(places.iter().map(|&at| plan.shards[at].clone()));
        let (ledger, minimizes) = (self.ledger.clone(), self.publish.is_some());
        self.held_before = ledger.held();
        let (shards, scope) = match step {
            Step::Minimize(_) | Step::Rest => return,
            Step::Sort(places) => (shards(&places), Scope::Selective),
            Step::Cut(place) => (shards(&[place]), Scope::All),
            Step::Tabulate(places, most_states) => {
                let is_last = places.len() + plan.tables().count() == plan.shards.len();
                let shards = shards(&places);
                let ways = (
                    most_states,
                    minimizes && matches!(&*shards, [only] if only.is_worth_minimizing_directly()),
                );
                let work =
                    async move |meter| tabulate(shards, ways, is_last, &ledger, &meter).await;
                return self.task = Some(Task::new(work));
            }
        };
        let work = async move |meter| cut(shards, (scope, minimizes), &ledger, &meter).await;
        self.task = Some(Task::new(work));
    }

    fn apply(&mut self, change: Change) -> Option<EventKind> {
        self.task = None;
        let (regrouping, mut shards, minimizable) = match change {
            Change::Promotion { regrouping, shards, minimizable } => {
                (regrouping, shards, minimizable)
            }
            Change::Failure { statuses, memory_wanted } => {
                self.republish(|plan| {
                    plan.memory_wanted = plan.memory_wanted.max(memory_wanted);
                    for shard in &mut plan.shards {
                        let new = statuses.iter().find(|status| status.0 == shard.id);
                        shard.status = new.map_or(shard.status, |status| status.1);
                    }
                });
                return None;
            }
        };

        let (id, mut left_as_it_is) = (shards[0].id, None);
        if let (Some((dfa, lease)), Engine::Table(first)) = (minimizable, &mut shards[0].engine) {
            // If every word has an id of its own, the rest of that word tells any two prefixes apart.
            if self.published.names_words && dfa.state_count() == regrouping.nodes() {
                first.minimizing = Minimizing::left_at(dfa.state_count(), true);
                left_as_it_is = Some((first.counts(), true));
            } else if let Some(publish) = self.publish {
                let memory = (self.ledger.clone(), lease);
                let shrinker = Shrinker::new(id, (dfa, first.table.clone()), publish, memory);
                first.minimizing = Minimizing::Live(shrinker.knowledge().clone());
                self.shrinkers.push(shrinker);
            } else {
                left_as_it_is = Some((first.counts(), false));
            }
        }
        let (replaced, is_promotion) = (regrouping.finish(), !shards.iter().all(Shard::is_lazy));
        self.republish(|plan| {
            plan.shards.retain(|shard| !replaced.contains(&shard.id));
            plan.shards.extend(shards);
            plan.shards.sort_by_key(|shard| shard.table().is_none());
            plan.arrangement += 1;
            plan.promotions += usize::from(is_promotion);
        });
        left_as_it_is.into_iter().for_each(|(counts, minimal)| self.conclude(id, counts, minimal));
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
