//! Evidence that merges reach the streams long before the end.

use fastrand::Rng;
use nerode::{Budget, Dfa, EventKind, Matcher, Minimizer, Publish, StopReason};

use crate::{assert_same, dfa, feed, finish, generate, run_out, scan, step, stepped};

#[test]
fn a_cyclic_proof_is_published_before_g_is_stable() {
    // Two copies of a cycle of three, beside a long cycle that needs many splits.
    let mut edges = vec![(0, 1, b'x'), (0, 4, b'y'), (0, 7, b'z')];
    for first in [1, 4] {
        edges.extend((0..3).map(|at| (first + at, first + (at + 1) % 3, b'a' + at as u8)));
    }
    edges.extend((0..2000).map(|at| (7 + at, 7 + (at + 1) % 2000, b'z')));
    let matcher = stepped().publish(Publish::Each).dfa(dfa(&edges, &[1, 4, 7])).unwrap();
    let progress =
        (0..).map(|_| step(&matcher, 100)).find(|progress| progress.swaps() > 0).unwrap();
    assert_eq!((progress.proofs(), progress.states_before() - progress.states()), (1, 3));
    assert!(progress.lower_bound() < 100, "G has {} blocks already", progress.lower_bound());
    assert_eq!(run_out(&matcher).lower_bound(), 2004);
}

#[test]
fn in_strict_mode_swaps_equal_proofs() {
    let words = generate::words(&mut Rng::with_seed(1), 40);
    let builder = Matcher::builder().any_match(true).publish(Publish::Each);
    let trie = builder.dfa(Dfa::from_words(&words).unwrap()).unwrap();
    let anchored = builder.patterns(["^(ab)*c", "^x(ab)*c", "^y(ab)*c"]).unwrap();
    for matcher in [trie, builder.words(&words).unwrap(), anchored] {
        let progress = matcher.wait();
        assert!(progress.is_minimal() && progress.proofs() > 0);
        assert_eq!(progress.swaps(), progress.proofs());
    }
}

#[test]
fn a_large_trie_goes_through_ever_smaller_tables() {
    let trie = Dfa::from_words(generate::words(&mut Rng::with_seed(2), 30_000)).unwrap();
    let matcher = Matcher::builder().paused(true).dfa(trie.clone()).unwrap();
    let events = matcher.events();
    matcher.resume();
    let swaps = events.filter(|event| event.kind() == EventKind::Swapped);
    let sizes: Vec<_> =
        swaps.map(|event| (event.progress().states(), event.progress().table_bytes())).collect();
    assert!(sizes.len() >= 3, "{sizes:?}");
    assert!(sizes.is_sorted_by(|a, b| a.0 > b.0 && a.1 > b.1), "{sizes:?}");
    assert_eq!(sizes.last().unwrap().0, trie.minimize().dfa().state_count());
}

#[test]
fn a_match_begun_on_the_lazy_tier_ends_two_swaps_after_the_promotion() {
    let mut words = generate::words(&mut Rng::with_seed(3), 300);
    words.push("abcd".into());
    let matcher = stepped().any_match(true).words(&words).unwrap();
    let (mut stream, mut sleeper) = (matcher.stream(), matcher.stream());
    assert_eq!(feed(&mut stream, "-a"), []);
    assert_eq!(feed(&mut sleeper, "ab"), []);
    let mut states = usize::MAX;
    for (swaps, letter) in ["b", "c", "d"].into_iter().enumerate() {
        let moved =
            |progress: &nerode::Progress| progress.promotions() == 1 && progress.swaps() >= swaps;
        let progress = (0..).map(|_| step(&matcher, 100)).find(moved).unwrap();
        assert_eq!(progress.swaps(), swaps);
        assert!(progress.states() < std::mem::replace(&mut states, progress.states()));
        assert_eq!(feed(&mut stream, letter).len(), usize::from(letter == "d"));
    }
    assert!(run_out(&matcher).is_minimal());
    assert_eq!(feed(&mut sleeper, "cd"), [(4, 0)]);
}

#[test]
fn a_stream_that_slept_through_everything_stays_exact() {
    let rng = &mut Rng::with_seed(4);
    let words = generate::words(rng, 3000);
    let text = generate::prose(rng, &words, 1, 3000);
    let matcher = stepped().words(&words).unwrap();
    let expected = scan(&matcher, &text);
    let mut sleepers: Vec<_> = (1..200).map(|cut| (cut, matcher.stream(), Vec::new())).collect();
    sleepers.iter_mut().for_each(|(cut, stream, all)| *all = feed(stream, &text[..*cut]));
    assert!(run_out(&matcher).is_minimal());
    for (cut, mut stream, mut all) in sleepers {
        text[cut..].chunks(cut).for_each(|chunk| all.extend(feed(&mut stream, chunk)));
        all.extend(finish(&mut stream));
        assert_same(&all, &expected, cut);
    }
}

#[test]
fn the_minimizer_says_why_it_stopped_and_resumes() {
    let trie = Dfa::from_words(generate::words(&mut Rng::with_seed(5), 3000)).unwrap();
    let (states, unlimited) = (trie.state_count(), Budget::unlimited());
    let mut minimizer = Minimizer::new(trie);
    assert_eq!(minimizer.run(std::time::Duration::ZERO).stop(), StopReason::OutOfTime);
    let report = minimizer.run(unlimited.deadline(std::time::Instant::now()));
    assert_eq!((report.stop(), report.steps(), report.states()), (StopReason::Deadline, 0, states));
    let report = minimizer.run(unlimited.steps(500));
    assert_eq!((report.stop(), report.steps()), (StopReason::OutOfSteps, 500));
    let report = minimizer.run(unlimited.target_states(states / 2));
    assert_eq!((report.stop(), report.states()), (StopReason::TargetReached, states / 2));
    assert_eq!((report.merges(), report.states_before()), (states - states / 2, states));
    assert!(
        minimizer.run(unlimited).is_minimal() && minimizer.run(unlimited.steps(0)).is_minimal()
    );
}
