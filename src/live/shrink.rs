//! Minimizing one group, and deciding when its next table is due.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use super::Publish;
use crate::automaton::{Dfa, StateId};
use crate::minimize::{Knowledge, Minimizer, Tally};
use crate::pace::{Meter, Task};
use crate::scan::{Lease, Table};

/// A merge waits at most this many times the last table's build time.
const PATIENCE: u32 = 4;
/// When merges dry up, a table that is smaller by this share is worth building at once.
const WORTHWHILE_SHARE: usize = 8;
/// Merges have dried up after this many steps without one.
const DRY_STEPS: u64 = 16_384;

pub(super) type Pair = (StateId, StateId);

pub(super) struct Shrinker {
    /// The group's place among the plan's tables.
    pub(super) slot: usize,
    minimizer: Minimizer,
    publish: Publish,
    /// Pairs that other threads proved. They join H in each table and leave the minimizer alone.
    asked: Vec<Pair>,
    has_new_asked: bool,
    /// The minimizer's counts when the last table was begun.
    published: Tally,
    building: Option<Task<Table>>,
    build_time: Duration,
    /// Time at work since the first merge that no table has.
    waited: Duration,
    steps_since_merge: u64,
    _lease: Lease,
}

impl Shrinker {
    pub(super) fn new(slot: usize, dfa: Dfa, publish: Publish, lease: Lease) -> Self {
        // Until a build is timed, guess a nanosecond for each cell.
        let cells = dfa.state_count() * (dfa.alphabet.columns() + 16);
        let minimizer = Minimizer::new(dfa);
        Self {
            slot,
            published: minimizer.knowledge().tally(),
            minimizer,
            publish,
            asked: Vec::new(),
            has_new_asked: false,
            building: None,
            build_time: Duration::from_nanos(cells as u64),
            waited: Duration::ZERO,
            steps_since_merge: 0,
            _lease: lease,
        }
    }

    pub(super) fn knowledge(&self) -> &Arc<Knowledge> {
        self.minimizer.knowledge()
    }

    /// The time to keep back for a last table.
    pub(super) fn reserve(&self) -> Duration {
        self.build_time + self.build_time / 4
    }

    pub(super) fn adopt(&mut self, pairs: Vec<Pair>) {
        self.asked.extend(pairs);
        self.has_new_asked = true;
    }

    /// Whether the streams lack something that a stop should give them.
    pub(super) fn has_news(&self) -> bool {
        let now = self.knowledge().tally();
        let has_merges = match self.publish {
            Publish::Each if !self.knowledge().is_minimal() => now.proofs > self.published.proofs,
            _ => now.states < self.published.states,
        };
        has_merges || self.has_new_asked || self.building.is_some()
    }

    /// Whether to build a table before minimizing further.
    pub(super) fn is_due(&self) -> bool {
        let (states, published) = (self.knowledge().states(), self.published.states);
        let dried_up = self.steps_since_merge >= DRY_STEPS;
        self.has_news()
            && (self.building.is_some()
                || self.has_new_asked
                || self.publish == Publish::Each
                || self.knowledge().is_minimal()
                // Halving keeps the cost of all tables within twice that of the first.
                || states <= published / 2
                || dried_up && published - states >= published / WORTHWHILE_SHARE
                || self.waited >= self.build_time * PATIENCE)
    }

    /// Minimizes for at most `ration` steps, and returns the steps taken.
    pub(super) fn minimize(&mut self, ration: u64) -> u64 {
        let (start, before) = (Instant::now(), self.knowledge().states());
        let mut steps = 0;
        match self.publish {
            Publish::Batched => steps = self.minimizer.advance(ration),
            Publish::Each => {
                while steps < ration.min(64) && !self.has_news() && !self.knowledge().is_minimal() {
                    steps += self.minimizer.advance(1);
                }
            }
        }
        let states = self.knowledge().states();
        self.steps_since_merge = if states < before { 0 } else { self.steps_since_merge + steps };
        if states < self.published.states {
            self.waited += start.elapsed();
        }
        steps
    }

    /// Works on the next table for one ration.
    pub(super) fn build(&mut self) -> Option<Table> {
        let start = Instant::now();
        let building = self.building.get_or_insert_with(|| {
            let knowledge = self.minimizer.knowledge().clone();
            self.published = knowledge.tally();
            (self.has_new_asked, self.waited, self.build_time) = Default::default();
            let (dfa, asked) = (self.minimizer.input().clone(), self.asked.clone());
            Task::new(|meter| build_table(dfa, knowledge, asked, meter))
        });
        let table = building.advance(u64::MAX).1;
        self.build_time += start.elapsed();
        if table.is_some() {
            self.building = None;
        }
        table
    }

    /// Whether any merge, as opposed to trimming, has gone into a table.
    pub(super) fn has_merged(&self) -> bool {
        self.published.merges > 0 || !self.asked.is_empty()
    }
}

/// The minimizer rests meanwhile, so H holds still.
async fn build_table(dfa: Dfa, knowledge: Arc<Knowledge>, asked: Vec<Pair>, meter: Meter) -> Table {
    let (mut links, proven) = (Links::default(), knowledge.leaders());
    let link = |(p, q)| {
        if let (Some(p), Some(q)) = (proven(p), proven(q)) {
            links.join(p, q);
        }
        16
    };
    meter.each(asked, link).await;
    let leader = |state| proven(state).map(|leader| links.root(leader));
    Table::build(&dfa, leader, knowledge.has_trimmed_dead_states(), &meter).await
}

/// A union-find that costs memory only for what it joins.
pub(super) struct Links<T = StateId>(HashMap<T, T>);

impl<T> Default for Links<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Copy + Eq + std::hash::Hash> Links<T> {
    #[inline]
    pub(super) fn root(&mut self, mut member: T) -> T {
        while let Some(&parent) = self.0.get(&member) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(member, grandparent);
            member = grandparent;
        }
        member
    }

    /// Returns whether the two were apart.
    pub(super) fn join(&mut self, p: T, q: T) -> bool {
        let (p, q) = (self.root(p), self.root(q));
        p != q && self.0.insert(p, q).is_none()
    }
}
