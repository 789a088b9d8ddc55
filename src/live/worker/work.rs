//! All that the worker does for one matcher, a ration at a time. It is the only writer of plans.

use std::sync::Arc;
use std::time::Duration;

use super::EventKind;
use super::cadence::TimeLeft;
use super::first_table::FirstTable;
use super::promote::{Promoter, Promotion};
use super::shrink::{Publish, Shrinker};
use crate::equiv::Pair;
use crate::interrupt::Task;
use crate::live::shared::{
    Booked, LazyGroup, Minimizing, Plan, Published, RuleRuns, TableGroup, Tier,
};
use crate::minimize::{Counts, StopReason};
use crate::scan::Ledger;

/// The subsets kept for late streams may take this share of a final table's size, or the floor.
const KEPT_SUBSETS_SHARE: usize = 64;
const KEPT_SUBSETS_FLOOR: usize = 16 << 10;

enum Promoting {
    Between(Promoter),
    UnderWay(Task<(Promoter, Option<Promotion>)>),
    Over,
}

pub(crate) struct Work {
    published: Arc<Published>,
    ledger: Arc<Ledger>,
    /// `None` if tables are left as they are.
    publish: Option<Publish>,
    shrinkers: Vec<Shrinker>,
    promoting: Promoting,
    /// A table was left unminimized for want of memory.
    lacked_room: bool,
    /// Plans that a stream may still be reading. Holding them makes the worker free them.
    retired: Vec<Arc<Plan>>,
    room_at_start: usize,
}

impl Work {
    pub(crate) fn new(
        published: Arc<Published>,
        ledger: Arc<Ledger>,
        publish: Option<Publish>,
        (shrinkers, lacked_room): (Vec<Shrinker>, bool),
        promoter: Option<Promoter>,
    ) -> Self {
        let promoting = promoter.map_or(Promoting::Over, Promoting::Between);
        let (retired, room_at_start) = (Vec::new(), ledger.room(usize::MAX));
        Self {
            published,
            ledger,
            publish,
            shrinkers,
            promoting,
            lacked_room,
            retired,
            room_at_start,
        }
    }

    /// The memory that the work has taken since it began, apart from caches.
    pub(super) fn scratch_bytes(&self) -> usize {
        self.room_at_start.saturating_sub(self.ledger.room(usize::MAX))
    }

    /// Why there is nothing left to do, if so.
    pub(super) fn outcome(&self) -> Option<StopReason> {
        let is_over = self.shrinkers.is_empty() && matches!(self.promoting, Promoting::Over);
        is_over.then(|| match self.published.plan.load().is_minimal() {
            true => StopReason::Minimal,
            false if self.lacked_room => StopReason::OutOfMemory,
            false => StopReason::Settled,
        })
    }

    pub(super) fn reserve(&self, left: TimeLeft) -> Duration {
        self.shrinkers.first().map_or(Duration::ZERO, |shrinker| shrinker.reserve(left))
    }

    /// The states of all tables, with every merge proven. `None` while there is no table.
    pub(super) fn states(&self) -> Option<usize> {
        let plan = self.published.plan.load();
        let states = |group: &TableGroup| group.table.states().min(group.counts().states);
        plan.tables.iter().map(states).reduce(|a, b| a + b)
    }

    pub(super) fn adopt(&mut self, slot: usize, pairs: Vec<Pair>) {
        if let Some(shrinker) = self.shrinkers.iter_mut().find(|shrinker| shrinker.slot == slot) {
            shrinker.adopt(pairs);
        }
    }

    /// Whether something must be published before stopping.
    pub(super) fn has_news(&self) -> bool {
        self.shrinkers
            .iter()
            .any(|shrinker| shrinker.has_news() || shrinker.knowledge().is_minimal())
    }

    /// Does one ration of publishing and nothing else.
    pub(super) fn wind_down(&mut self, left: TimeLeft) -> Option<EventKind> {
        match self.shrinkers.iter().position(Shrinker::has_news) {
            Some(at) => self.make_table(at, left),
            None => {
                let at =
                    self.shrinkers.iter().position(|shrinker| shrinker.knowledge().is_minimal())?;
                let Shrinker { slot, .. } = self.shrinkers[at];
                let counts = self.shrinkers[at].knowledge().counts();
                self.conclude(slot, counts, true);
                self.shrinkers.remove(at);
                None
            }
        }
    }

    /// Does one ration of the most urgent work. Returns the steps to charge to the budget, which
    /// leave out rebuilding tables: when that happens depends on the clock.
    pub(super) fn advance(&mut self, ration: u64, left: TimeLeft) -> (u64, Option<EventKind>) {
        if let Some(at) = self.shrinkers.iter().position(|shrinker| shrinker.is_due(left)) {
            return (0, self.make_table(at, left));
        }
        match self.shrinkers.first_mut() {
            Some(shrinker) if shrinker.knowledge().is_minimal() => (0, self.wind_down(left)),
            Some(shrinker) => (shrinker.minimize(ration), None),
            None => self.promote(ration),
        }
    }

    fn make_table(&mut self, at: usize, left: TimeLeft) -> Option<EventKind> {
        let shrinker = &mut self.shrinkers[at];
        let (slot, (table, is_swap)) = (shrinker.slot, shrinker.make_table(left)?);
        self.republish(|plan| {
            plan.tables[slot].table = table;
            plan.swaps += usize::from(is_swap);
        });
        is_swap.then_some(EventKind::Swapped)
    }

    /// Lets go of all that only minimizing and the handover needed.
    fn conclude(&mut self, slot: usize, counts: Counts, minimal: bool) {
        let ledger = self.ledger.clone();
        self.republish(|plan| {
            let group = &mut plan.tables[slot];
            group.minimizing = Minimizing::Idle { counts, minimal };
            let room = KEPT_SUBSETS_FLOOR.max(group.table.bytes() / KEPT_SUBSETS_SHARE);
            if let Some(handover) = group.handover.as_mut().filter(|kept| kept.bytes() > room) {
                let kept = handover.first_within(room);
                let lease = ledger.book(kept.bytes());
                *handover = Booked::new(kept, lease);
            }
        });
    }

    fn promote(&mut self, ration: u64) -> (u64, Option<EventKind>) {
        let mut task = match std::mem::replace(&mut self.promoting, Promoting::Over) {
            Promoting::Over => return (0, None),
            Promoting::UnderWay(task) => task,
            Promoting::Between(mut promoter) => {
                let plan = self.published.plan.load_full();
                Task::new(|meter| async move {
                    let promotion = promoter.next(&plan, &meter).await;
                    (promoter, promotion)
                })
            }
        };
        let (steps, result) = task.advance(ration);
        // A cache that is in use clears itself, but an idle one would keep what was claimed from it.
        if self.ledger.is_overdrawn() {
            self.published.plan.load().lazies.iter().for_each(|lazy| lazy.release_engines());
        }
        let Some((promoter, promotion)) = result else {
            self.promoting = Promoting::UnderWay(task);
            return (steps, None);
        };
        let tiers = promoter.tiers.as_slice().into();
        let event = match promotion {
            None => {
                self.republish(|plan| plan.tiers = tiers);
                return (steps, None);
            }
            Some(Promotion::Table { first, fallback, lazies }) => {
                self.add_table(first, fallback, lazies, tiers);
                EventKind::Promoted
            }
            Some(Promotion::Cut(lazies, counts)) => {
                self.republish(|plan| {
                    plan.set_lazies(lazies);
                    (plan.piece_counts, plan.tiers) = (counts, tiers);
                    plan.promotions += 1;
                });
                EventKind::Promoted
            }
            Some(Promotion::Pieces(counts)) => {
                self.republish(|plan| {
                    (plan.piece_counts, plan.tiers) = (counts, tiers);
                    plan.swaps += 1;
                });
                EventKind::Swapped
            }
        };
        if !self.published.plan.load().lazies.is_empty() {
            self.promoting = Promoting::Between(promoter);
        }
        (steps, Some(event))
    }

    /// Publishes a group's first table, and starts to minimize it.
    fn add_table(
        &mut self,
        first: FirstTable,
        fallback: Arc<LazyGroup>,
        lazies: Vec<Arc<LazyGroup>>,
        tiers: Arc<[Tier]>,
    ) {
        let FirstTable { dfa, table, handover, lease } = first;
        let (slot, states) = (self.published.plan.load().tables.len(), dfa.state_count());
        let counts = Counts { states, ..Counts::default() };
        let shrinker = self.publish.map(|publish| {
            Shrinker::new(slot, (dfa, table.clone()), publish, (self.ledger.clone(), lease))
        });
        let group = TableGroup {
            table,
            rules: RuleRuns::new(&fallback.group().rules(fallback.program())),
            states_before: states,
            minimizing: match &shrinker {
                Some(shrinker) => Minimizing::Live(shrinker.knowledge().clone()),
                None => Minimizing::Idle { counts, minimal: false },
            },
            handover: Some(handover),
        };
        self.republish(|plan| {
            plan.fallbacks.as_ref().expect("the rules were lazy").set(slot, fallback);
            plan.tables.push(group);
            plan.set_lazies(lazies);
            plan.tiers = tiers;
            plan.promotions += 1;
        });
        match shrinker {
            Some(shrinker) => self.shrinkers.push(shrinker),
            None => self.conclude(slot, counts, false),
        }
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

    /// Gives up for good. Tables stay as they are, and the memory of minimizing is freed.
    pub(super) fn abandon(&mut self) {
        self.promoting = Promoting::Over;
        for shrinker in std::mem::take(&mut self.shrinkers) {
            self.conclude(shrinker.slot, shrinker.knowledge().counts(), false);
        }
    }
}
