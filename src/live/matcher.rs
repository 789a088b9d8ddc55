//! The handle that owns a worker's job.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::MatcherBuilder;
use super::about::About;
use super::stream::Stream;
use super::worker::{Events, Job, Pool, Progress};
use crate::minimize::Budget;
use crate::rules::RuleSet;
use crate::scan::Lease;

/// Matches streams at once, while a worker builds and minimizes the tables under them.
///
/// # Life cycle
///
/// 1. A [`MatcherBuilder`] makes it from patterns, words, a DFA or a saved file. It can match as soon
///    as it exists: patterns and words start on a lazy DFA, and a DFA on a table of all its states.
/// 2. A worker thread moves rules onto tables, and swaps in smaller tables as it proves states
///    equivalent. No [`Stream`] waits for that, and their matches do not depend on it.
/// 3. The worker *rests* when it is [paused](Self::pause) or out of budget, and goes on after
///    [`resume`](Self::resume) or [`add_budget`](Self::add_budget). It stops for good when nothing is
///    left to gain, or after [`cancel`](Self::cancel). [`wait`](Self::wait) returns in all these cases.
/// 4. A clone is the same matcher. Dropping the last one stops the worker without waiting for it, and
///    streams go on with the tables as they are. So keep the matcher for as long as its streams.
///
/// # Defaults
///
/// | Option | Default |
/// |---|---|
/// | [`budget`](MatcherBuilder::budget) | There is no limit. |
/// | [`memory_limit`](MatcherBuilder::memory_limit) | It is 128 MiB, or what minimizing a given DFA needs. |
/// | [`pool`](MatcherBuilder::pool) | Matchers share the process's worker threads, at most one for each core. |
/// | [`publish`](MatcherBuilder::publish) | Each new table carries a batch of merges. |
/// | [`any_match`](MatcherBuilder::any_match) | It is off, so a match names its rule. |
/// | [`lines`](MatcherBuilder::lines) | It is off, so a stream is one text. |
/// | [`syntax`](MatcherBuilder::syntax) | Patterns are Unicode, and case matters. |
///
/// # Limits
///
/// - A match is a rule and an end offset. A [`SpanFinder`](crate::SpanFinder) finds its start in a
///   slice. There are no captures.
/// - Rules that fit no one table are cut into pieces. [`tiers`](Self::tiers) tells if any stay on the
///   lazy DFA. A small budget or memory limit costs speed, never matches.
/// - A large table stores each row as its differences from another. It is many times smaller
///   than a dense one, and slower to scan than a dense one that fits the caches.
/// - States that report different rules never merge, so far more merge in any-match mode.
/// - The budget covers the worker. It does not cover compiling the rules, or a DFA's first table.
///
/// # Matching a stream
///
/// ```
/// use nerode::Matcher;
///
/// let matcher = Matcher::builder().patterns(["ab+", "b"])?;
/// let (mut stream, mut found) = (matcher.stream(), Vec::new());
/// let mut note = |hit: nerode::Match| found.push((hit.end(), hit.rule().unwrap().index()));
/// for chunk in ["a", "bb"] {
///     stream.feed(chunk.as_bytes(), &mut note);
/// }
/// stream.finish(&mut note);
/// assert_eq!(found, [(2, 0), (2, 1), (3, 0), (3, 1)]);
/// # Ok::<(), nerode::RuleError>(())
/// ```
///
/// # Setting a time budget
///
/// The worker keeps part of the time [back for publishing](Budget), so that streams have its result
/// within the budget. A budget too short for that still buys merges, which then come a little late.
///
/// ```
/// use std::time::Duration;
/// use nerode::{Matcher, StopReason};
///
/// let builder = Matcher::builder().any_match(true).budget(Duration::from_millis(5));
/// let matcher = builder.words((0..2000).map(|number| format!("<{number}>")))?;
/// while matcher.wait().stop() == Some(StopReason::OutOfTime) {
///     matcher.add_budget(Duration::from_millis(5));
/// }
/// assert!(matcher.progress().is_minimal());
/// # Ok::<(), nerode::RuleError>(())
/// ```
///
/// # Querying the partial result
///
/// ```
/// use nerode::{Dfa, Matcher, Relation};
///
/// let matcher = Matcher::builder().paused(true).dfa(Dfa::from_words(["tap", "top"])?)?;
/// let (ta, to) = (matcher.state_after(b"ta"), matcher.state_after(b"to"));
/// assert_eq!(matcher.relation(&ta, &to), Relation::Unknown);
/// assert_eq!(matcher.prove(&ta, &to), Relation::Equivalent);
/// assert_eq!(matcher.wait().states(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Matcher(pub(super) Arc<Owner>);

pub(super) struct Owner {
    pub(super) job: Arc<Job>,
    /// Empty for a matcher made from a DFA.
    pub(super) rules: RuleSet,
    pub(super) about: About,
    /// Covers the rules.
    pub(super) _lease: Lease,
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.job.order(|orders| orders.dropped = true);
    }
}

impl Matcher {
    /// The options, from which a matcher is made out of patterns, words, a DFA or a saved file.
    pub fn builder() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    pub(super) fn job(&self) -> &Arc<Job> {
        &self.0.job
    }

    /// Opens a stream. It takes a few dozen bytes and no lock.
    pub fn stream(&self) -> Stream {
        Stream::new(self.job().published.clone(), self.0.about.filters(&self.0.rules))
    }

    /// Whether matches come without rule ids.
    pub fn is_any_match(&self) -> bool {
        self.0.rules.dialect.any_match || self.0.rules.hides_rules
    }

    /// Whether every line is matched as a text of its own.
    pub fn matches_lines(&self) -> bool {
        self.0.rules.dialect.lines
    }

    /// The counts as they are now.
    pub fn progress(&self) -> Progress {
        self.job().progress(&self.job().control.lock())
    }

    /// Subscribes to events. If the worker is stopped, the first one says so. To miss none, build
    /// the matcher [paused](MatcherBuilder::paused).
    pub fn events(&self) -> Events {
        self.job().events()
    }

    /// Makes the worker publish what it has proven and rest. [`wait`](Self::wait) tells when it has.
    pub fn pause(&self) {
        self.job().order(|orders| orders.paused = true);
    }

    /// Ends a pause. It also tries again to start a thread that could not be started.
    pub fn resume(&self) {
        self.job().order(|orders| orders.paused = false);
    }

    /// Adds time and steps to what is left. A limit that `more` lacks is lifted, and its deadline
    /// and target replace the old ones. A matcher with no limit at all stays unlimited.
    pub fn add_budget(&self, more: impl Into<Budget>) {
        let more = more.into();
        self.job().order(|orders| orders.budget.extend(more));
    }

    /// Makes the worker publish what it has proven, free its memory and stop for good.
    pub fn cancel(&self) {
        self.job().order(|orders| orders.cancelled = true);
    }

    /// The pool that works for this matcher, for [limiting its CPU](Pool::set_cpu_share). If the
    /// matcher was given no pool, the limit is for this matcher alone.
    pub fn pool(&self) -> &Pool {
        &self.job().pool
    }

    /// Blocks until the worker has stopped, for whatever reason.
    pub fn wait(&self) -> Progress {
        self.job().progress(&self.job().control.wait(None))
    }

    /// Like [`wait`](Self::wait). If the time runs out first, [`Progress::stop`] is `None`.
    pub fn wait_timeout(&self, timeout: Duration) -> Progress {
        self.job().progress(&self.job().control.wait(Instant::now().checked_add(timeout)))
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Matcher").field(&self.progress()).finish()
    }
}
