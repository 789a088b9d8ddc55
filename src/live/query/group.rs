//! One group of rules, as it was at one moment.

use std::fmt;
use std::sync::Arc;

use super::question::Question;
use crate::automaton::{Quotient, RuleId, StateId};
use crate::equiv::Relation;
use crate::live::shard::{Plan, Shard, ShardTable};
use crate::live::stream::{Place, State};
use crate::live::worker::Job;
use crate::sync::fork;

/// Rules that run as one automaton, as they did when [`Matcher::groups`](crate::Matcher::groups) was called.
///
/// A group of rules that were cut into pieces has no one table, so here it counts as lazy.
///
/// It keeps that moment's tables in memory, so drop it when done.
#[derive(Clone)]
pub struct Group {
    pub(super) job: Arc<Job>,
    pub(super) plan: Arc<Plan>,
    pub(super) index: usize,
}

impl Group {
    fn shard(&self) -> &Shard {
        &self.plan.shards[self.index]
    }

    /// The group's rules, in order.
    pub fn rules(&self) -> Vec<RuleId> {
        self.shard().rules.iter().collect()
    }

    /// The states of its table, or `None` if it is lazy.
    pub fn states(&self) -> Option<usize> {
        Some(self.shard().table()?.table.states())
    }

    /// The states of its first table, or `None` if it is lazy.
    pub fn states_before(&self) -> Option<usize> {
        Some(self.shard().table()?.states_before)
    }

    /// Whether it has a table, and that table is minimal.
    pub fn is_minimal(&self) -> bool {
        self.shard().table().is_some_and(ShardTable::is_minimal)
    }

    /// The table as an automaton, with the classes of original states. `None` if it is lazy.
    pub fn snapshot(&self) -> Option<Quotient> {
        Some(self.shard().table()?.table.to_quotient().explicit())
    }

    /// An original state in the class that `state` belongs to, for use with a snapshot.
    /// `None` if the state is dead or not on a table.
    pub fn original_state(&self, state: &State) -> Option<StateId> {
        match self.place(state)? {
            Place::Table(_, original) => original.some(),
            Place::Nfa(_) => None,
        }
    }

    /// `None` for a state of another matcher, or of a later plan that lacks this shard's engine.
    fn place(&self, state: &State) -> Option<Place> {
        (state.matcher == self.job.published.id).then_some(())?;
        state.cursor.place_in(&self.plan, self.index)
    }

    fn question(&self, p: &State, q: &State) -> Option<Question<'_>> {
        let sides = [(self.place(p)?, p.behind()), (self.place(q)?, q.behind())];
        Some(Question::new(self.shard(), &self.job.memo, sides))
    }

    /// [`Matcher::relation`](crate::Matcher::relation) for this group's rules alone.
    pub fn relation(&self, p: &State, q: &State) -> Relation {
        let _delay = fork::delay();
        self.question(p, q).map_or(Relation::Unknown, Question::relation)
    }

    /// [`Matcher::prove`](crate::Matcher::prove) for this group's rules alone.
    pub fn prove(&self, p: &State, q: &State) -> Relation {
        // A child process must not find the memo locked.
        let _delay = fork::delay();
        let Some(mut question) = self.question(p, q) else { return Relation::Unknown };
        let (relation, proven) = question.prove();
        if !proven.is_empty() {
            self.job.adopt((self.shard().id, proven));
        }
        relation
    }
}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").field("states", &self.states()).finish_non_exhaustive()
    }
}
