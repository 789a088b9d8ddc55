//! Asking about the partial minimization.

use std::fmt;
use std::sync::Arc;

use super::Matcher;
use super::cursor::{Cursor, Place};
use super::job::Job;
use super::plan::{Plan, Published, TableGroup, Tier};
use super::prove::Question;
use crate::automaton::{Quotient, RuleId, StateId};
use crate::minimize::Relation;

/// Where some input leaves a matcher. It stays valid across promotions and swaps.
///
/// Nothing is known about it in another matcher.
#[derive(Clone)]
pub struct State {
    matcher: u64,
    cursor: Cursor,
}

impl State {
    pub(super) fn new(published: &Published, cursor: Cursor) -> Self {
        Self { matcher: published.id, cursor }
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").finish_non_exhaustive()
    }
}

/// Rules that run as one automaton, as they did when [`Matcher::groups`] was called.
///
/// It keeps that moment's tables in memory, so drop it when done.
#[derive(Clone)]
pub struct Group {
    job: Arc<Job>,
    plan: Arc<Plan>,
    index: usize,
}

impl Group {
    fn promoted(&self) -> Option<&TableGroup> {
        self.plan.tables.get(self.index)
    }

    /// The group's rules, in order.
    pub fn rules(&self) -> Vec<RuleId> {
        match self.index.checked_sub(self.plan.tables.len()).map(|at| &self.plan.lazies[at]) {
            Some(lazy) => lazy.group().rules(lazy.program()),
            None => self.plan.tables[self.index].rules.to_vec(),
        }
    }

    /// The states of its table, or `None` if it is lazy.
    pub fn states(&self) -> Option<usize> {
        Some(self.promoted()?.table.states())
    }

    /// The states of its first table, or `None` if it is lazy.
    pub fn states_before(&self) -> Option<usize> {
        Some(self.promoted()?.states_before)
    }

    /// Whether it has a table, and that table is minimal.
    pub fn is_minimal(&self) -> bool {
        self.promoted().is_some_and(TableGroup::is_minimal)
    }

    /// The table as an automaton, with the classes of original states. `None` if it is lazy.
    pub fn snapshot(&self) -> Option<Quotient> {
        Some(self.promoted()?.table.to_quotient())
    }

    /// An original state in the class that `state` belongs to, for use with a snapshot.
    /// `None` if the state is dead or not on a table.
    pub fn original_state(&self, state: &State) -> Option<StateId> {
        match self.cursor(state)?.place(&self.plan, self.index, &mut Vec::new()) {
            Place::Table(original) => original.some(),
            Place::Lazy(_) => None,
        }
    }

    fn cursor<'a>(&self, state: &'a State) -> Option<&'a Cursor> {
        // A state from a later plan may have left its subset behind for a table that this one lacks.
        let is_newer = state.cursor.tables() > self.plan.tables.len() && self.promoted().is_none();
        (state.matcher == self.job.published.id && !is_newer).then_some(&state.cursor)
    }

    fn question<'a>(&'a self, p: &'a State, q: &'a State) -> Option<Question<'a>> {
        Some(Question::new(
            &self.plan,
            self.index,
            &self.job.memo,
            [self.cursor(p)?, self.cursor(q)?],
        ))
    }

    /// [`Matcher::relation`] for this group's rules alone.
    pub fn relation(&self, p: &State, q: &State) -> Relation {
        self.question(p, q).map_or(Relation::Unknown, Question::relation)
    }

    /// [`Matcher::prove`] for this group's rules alone.
    pub fn prove(&self, p: &State, q: &State) -> Relation {
        let Some(mut question) = self.question(p, q) else { return Relation::Unknown };
        let (relation, proven) = question.prove();
        if !proven.is_empty() {
            self.job.adopt((self.index, proven));
        }
        relation
    }
}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").field("states", &self.states()).finish_non_exhaustive()
    }
}

/// Queries. They may be made from any thread, and never disturb a stream.
impl Matcher {
    /// The state that these bytes lead to from the start of a stream.
    pub fn state_after(&self, bytes: &[u8]) -> State {
        let mut stream = self.stream();
        stream.feed(bytes, |_| {});
        stream.state()
    }

    /// Whether the same matches follow two states on every input, as far as is known now.
    ///
    /// In any-match mode with several groups, one group's match can hide another's, so the answer
    /// is never [`Relation::Distinct`]; ask each [`Group`].
    ///
    /// ```
    /// use nerode::{Matcher, Relation};
    ///
    /// let matcher = Matcher::builder().any_match(true).words(["cat", "bat", "dog"])?;
    /// let [ca, ba, d] = ["ca", "ba", "d"].map(|text| matcher.state_after(text.as_bytes()));
    /// matcher.wait();
    /// assert_eq!(matcher.relation(&ca, &ba), Relation::Equivalent);
    /// assert_eq!(matcher.relation(&ca, &d), Relation::Distinct);
    /// # Ok::<(), nerode::RuleError>(())
    /// ```
    pub fn relation(&self, p: &State, q: &State) -> Relation {
        self.ask_each_group(|group| group.relation(p, q))
    }

    /// Decides the pair now, on this thread, with a memo that all threads share. A pair found
    /// equivalent is merged in the next table, even while paused or out of budget.
    ///
    /// For lazy rules it explores at most 4 MiB of states, and then gives [`Relation::Unknown`].
    pub fn prove(&self, p: &State, q: &State) -> Relation {
        self.ask_each_group(|group| group.prove(p, q))
    }

    fn ask_each_group(&self, ask: impl Fn(&Group) -> Relation) -> Relation {
        let groups = self.groups();
        let mut overall = Relation::Equivalent;
        for group in &groups {
            match ask(group) {
                Relation::Equivalent => {}
                Relation::Distinct if groups.len() == 1 || !self.is_any_match() => {
                    return Relation::Distinct;
                }
                _ => overall = Relation::Unknown,
            }
        }
        overall
    }

    /// The groups that the rules run in now: tables first, then lazy ones.
    pub fn groups(&self) -> Vec<Group> {
        let plan = self.job().published.plan.load_full();
        let group = |index| Group { job: self.job().clone(), plan: plan.clone(), index };
        (0..plan.groups()).map(group).collect()
    }

    /// The automaton that streams run now, with its classes, if one table holds every rule.
    /// Otherwise see [`Matcher::groups`].
    pub fn snapshot(&self) -> Option<Quotient> {
        match &*self.groups() {
            [only] => only.snapshot(),
            _ => None,
        }
    }

    /// Every rule with the tier that it runs on, in order.
    pub fn tiers(&self) -> Vec<(RuleId, Tier)> {
        let mut tiers: Vec<_> = self.job().published.plan.load().rule_tiers().collect();
        tiers.sort_unstable();
        tiers
    }
}
