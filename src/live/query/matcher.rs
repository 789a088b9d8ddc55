//! The queries of a whole matcher, which ask each of its groups.

use super::Group;
use crate::automaton::{Quotient, RuleId};
use crate::equiv::Relation;
use crate::live::matcher::Matcher;
use crate::live::shard::Tier;
use crate::live::stream::State;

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
    /// equivalent is merged in the next table, even while paused or out of budget, and the
    /// worker need not prove it.
    ///
    /// For lazy rules it explores at most 4 MiB of states, and then gives [`Relation::Unknown`].
    /// What it proves of lazy rules is not kept, since they have no table to merge it in.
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
        (0..plan.shards.len()).map(group).collect()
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
        let mut tiers = Vec::new();
        for shard in &self.job().published.plan.load().shards {
            let tier = shard.tier();
            tiers.extend(shard.rules.iter().map(|variant| (self.0.rules.given(variant), tier)));
        }
        // A rule that runs as several variants is on a table only if all of them are.
        tiers.sort_unstable_by_key(|&(rule, tier)| (rule, std::cmp::Reverse(tier)));
        tiers.dedup_by_key(|entry| entry.0);
        tiers
    }
}
