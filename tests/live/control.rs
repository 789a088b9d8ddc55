//! Giving the worker orders.

use std::time::{Duration, Instant};

use fastrand::Rng;
use nerode::{Budget, Dfa, EventKind, Matcher, MatcherBuilder, Publish, StopReason};

use crate::{feed, generate, run_out, scan, step, stepped};

fn words() -> Vec<String> {
    generate::words(&mut Rng::with_seed(1), 2000)
}

/// A matcher with minutes of work before it.
fn slow(builder: MatcherBuilder) -> Matcher {
    let words = generate::words(&mut Rng::with_seed(1), 60_000);
    builder.publish(Publish::Each).dfa(Dfa::from_words(words).unwrap()).unwrap()
}

#[test]
fn each_budget_stops_the_worker_with_its_own_reason() {
    let unlimited = Budget::unlimited();
    for (budget, reason) in [
        (Duration::ZERO.into(), StopReason::OutOfTime),
        (unlimited.deadline(Instant::now()), StopReason::Deadline),
        (unlimited.steps(100), StopReason::OutOfSteps),
    ] {
        let matcher = Matcher::builder().budget(budget).words(words()).unwrap();
        let progress = matcher.wait();
        assert_eq!(
            (progress.stop(), progress.promotions(), progress.lazy_rules()),
            (Some(reason), 0, 2000)
        );
        assert_eq!(run_out(&matcher).stop(), Some(StopReason::Minimal));
    }
    let timed = slow(Matcher::builder().budget(Duration::from_millis(20)));
    assert_eq!(timed.wait().stop(), Some(StopReason::OutOfTime));
}

#[test]
fn a_stop_publishes_what_is_proven() {
    let trie = Dfa::from_words(words()).unwrap();
    let target = trie.state_count() - 100;
    let matcher =
        Matcher::builder().budget(Budget::unlimited().target_states(target)).dfa(trie).unwrap();
    let progress = matcher.wait();
    assert_eq!((progress.stop(), progress.states()), (Some(StopReason::TargetReached), target));
    assert_eq!((progress.merges(), progress.is_minimal()), (100, false));
}

#[test]
fn budgets_add_up() {
    let matcher = stepped().paused(true).dfa(Dfa::from_words(words()).unwrap()).unwrap();
    let whole = stepped().dfa(Dfa::from_words(words()).unwrap()).unwrap();
    let steps = (1..).find(|_| step(&whole, 4096).merges() > 0).unwrap();
    (0..steps).for_each(|_| matcher.add_budget(Budget::unlimited().steps(4096)));
    matcher.resume();
    assert!(matcher.wait().merges() > 0 && !matcher.progress().is_minimal());
}

#[test]
fn pause_resume_and_cancel() {
    let matcher = slow(Matcher::builder().paused(true));
    assert_eq!((matcher.wait().stop(), matcher.wait().merges()), (Some(StopReason::Paused), 0));
    let mut events = matcher.events();
    matcher.resume();
    assert_eq!(matcher.wait_timeout(Duration::from_millis(1)).stop(), None);
    assert!(events.any(|event| event.kind() == EventKind::Swapped));
    matcher.pause();
    let paused = matcher.wait();
    assert_eq!(paused.stop(), Some(StopReason::Paused));
    assert_eq!(paused.states(), paused.states_before() - paused.merges());

    matcher.cancel();
    assert_eq!(events.last().unwrap().progress().stop(), Some(StopReason::Cancelled));
    matcher.resume();
    let cancelled = run_out(&matcher);
    assert_eq!(
        (cancelled.stop(), cancelled.states()),
        (Some(StopReason::Cancelled), paused.states())
    );
    assert!(cancelled.memory_bytes() < paused.memory_bytes() / 2);
}

#[test]
fn dropping_the_matcher_stops_the_worker_and_not_the_streams() {
    let matcher = slow(Matcher::builder());
    let (events, mut stream) = (matcher.events(), matcher.stream());
    let word = generate::words(&mut Rng::with_seed(1), 1).remove(0);
    let expected = scan(&matcher, &word);
    drop(matcher);
    let last = events.last().unwrap();
    assert_eq!(last.progress().stop(), Some(StopReason::Cancelled));
    assert!(!last.progress().is_minimal() && !expected.is_empty());
    assert_eq!(feed(&mut stream, &word), expected);
}

#[test]
fn without_minimizing_tables_stay_as_built() {
    let progress =
        Matcher::builder().any_match(true).minimize(false).words(words()).unwrap().wait();
    assert_eq!(
        (progress.stop(), progress.promotions(), progress.swaps()),
        (Some(StopReason::Settled), 1, 0)
    );
    assert_eq!((progress.states(), progress.is_minimal()), (progress.states_before(), false));
}

#[test]
fn a_dfa_with_no_room_to_shrink_still_matches() {
    let matcher =
        Matcher::builder().memory_limit(100).dfa(Dfa::from_words(["ab", "bb"]).unwrap()).unwrap();
    assert_eq!(matcher.wait().stop(), Some(StopReason::OutOfMemory));
    assert_eq!(scan(&matcher, "bb"), [(2, 0)]);
}
