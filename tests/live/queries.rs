//! Asking about pairs, classes and snapshots.

use fastrand::Rng;
use nerode::Relation::{Distinct, Equivalent, Unknown};
use nerode::{Dfa, Matcher, Output, RuleId, StateId};

use crate::{dfa, feed, generate, run_out, scan, step, stepped};

fn on_a_and_b(rows: [[u32; 2]; 4], finals: &[u32]) -> Dfa {
    let edges = (0..).zip(rows).flat_map(|(from, [a, b])| [(from, a, b'a'), (from, b, b'b')]);
    dfa(&edges.collect::<Vec<_>>(), finals)
}

#[test]
fn a_failed_proof_does_not_blame_an_equivalent_pair() {
    let matcher = stepped().dfa(on_a_and_b([[2, 3], [1, 1], [1, 2], [2, 3]], &[0, 1, 2])).unwrap();
    let [zero, one, two] = ["", "aa", "a"].map(|word| matcher.state_after(word.as_bytes()));
    assert_eq!(matcher.relation(&zero, &one), Unknown);
    assert_eq!(matcher.prove(&zero, &one), Distinct);
    assert_eq!(matcher.relation(&zero, &one), Distinct);
    assert_eq!(matcher.relation(&one, &two), Unknown);
    assert_eq!(matcher.prove(&one, &two), Equivalent);
    assert_eq!(matcher.relation(&two, &one), Equivalent);
    // The worker has no budget, and merges the pair all the same.
    assert_eq!(
        (matcher.wait().states(), matcher.wait().swaps(), matcher.wait().proofs()),
        (3, 1, 0)
    );
    assert_eq!(run_out(&matcher).states(), 3);
}

#[test]
fn threads_share_the_memo() {
    let matcher = stepped().dfa(Dfa::from_words(["xaab", "yaac"]).unwrap()).unwrap();
    let ask = |p: &[u8], q: &[u8]| matcher.prove(&matcher.state_after(p), &matcher.state_after(q));
    std::thread::scope(|scope| drop(scope.spawn(|| assert_eq!(ask(b"xa", b"ya"), Distinct))));
    assert_eq!(matcher.progress().memo_hits(), 0);
    assert_eq!(ask(b"x", b"y"), Distinct);
    assert_eq!(matcher.progress().memo_hits(), 1);
}

#[test]
fn answers_are_true_at_every_stage() {
    let mut seen = std::collections::HashSet::new();
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let patterns = [generate::pattern(rng, 3), generate::pattern(rng, 2)];
        let builder = stepped().syntax(nerode::Syntax::default().unicode(false)).any_match(true);
        let texts: Vec<_> = (0..8).map(|len| generate::text(rng, len % 5)).collect();
        let truth = builder.clone().minimize(false).patterns(&patterns).unwrap();
        run_out(&truth);
        let unminimized = truth.snapshot().unwrap().into_dfa();
        let minimal = unminimized.minimize();
        let class = |text: &Vec<u8>| {
            unminimized.state_after(text.clone()).and_then(|s| minimal.state_of(s))
        };

        let matcher = builder.patterns(&patterns).unwrap();
        let mut states: Vec<_> = texts.iter().map(|text| matcher.state_after(text)).collect();
        loop {
            let progress = step(&matcher, rng.u64(..1500));
            let (p, q) = (rng.usize(..8), rng.usize(..8));
            let right = if class(&texts[p]) == class(&texts[q]) { Equivalent } else { Distinct };
            let known = matcher.relation(&states[p], &states[q]);
            assert!(known == right || known == Unknown && !progress.is_minimal(), "seed {seed}");
            assert_eq!(matcher.prove(&states[p], &states[q]), right, "seed {seed}");
            seen.insert(known);
            states[p] = matcher.state_after(&texts[p]);
            if progress.is_minimal() {
                assert_eq!(progress.states(), minimal.dfa().state_count(), "seed {seed}");
                break;
            }
        }
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_state_from_before_the_table_is_still_answered_when_minimal() {
    let mut words = generate::words(&mut Rng::with_seed(1), 3000);
    words.extend(["1234567890x", "#234567890x", "+234567890y"].map(String::from));
    let matcher = stepped().any_match(true).words(&words).unwrap();
    let mut stream = matcher.stream();
    feed(&mut stream, "1234567890");
    let [twin, other] =
        ["#234567890", "+234567890"].map(|text| matcher.state_after(text.as_bytes()));
    assert!(run_out(&matcher).is_minimal());
    assert_eq!(matcher.relation(&stream.state(), &twin), Equivalent);
    assert_eq!(matcher.relation(&stream.state(), &other), Distinct);
    assert_eq!(matcher.relation(&twin, &matcher.state_after(b"1234567890")), Equivalent);
}

#[test]
fn a_snapshot_has_the_classes_and_the_behaviour() {
    let trie = Dfa::from_words(["tap", "top"]).unwrap();
    let matcher = stepped().dfa(trie.clone()).unwrap();
    assert_eq!(matcher.snapshot().unwrap().dfa().state_count(), 6);
    run_out(&matcher);
    let (snapshot, group) = (matcher.snapshot().unwrap(), matcher.groups().remove(0));
    let [ta, to] = [b"ta", b"to"].map(|word| trie.state_after(*word).unwrap());
    assert!(snapshot.classes().contains(&vec![ta, to]));
    assert!(snapshot.dfa().accepts(*b"top") && !snapshot.dfa().accepts(*b"tip"));
    let original = group.original_state(&matcher.state_after(b"to")).unwrap();
    assert_eq!(snapshot.state_of(original), snapshot.state_of(ta));
    assert_eq!(group.original_state(&matcher.state_after(b"x")), None);
    assert_eq!(
        (group.states_before(), group.states(), group.is_minimal()),
        (Some(6), Some(4), true)
    );
}

#[test]
fn a_callers_dfa_reports_rule_ids_or_any_match() {
    let mut builder = Dfa::builder();
    let start = builder.add_state(Output::reject());
    for (byte, rules) in [(b'a', [7, 3]), (b'b', [3, 3])] {
        let end = builder.add_state(Output::from_rules(rules.map(RuleId::new)));
        builder.add_edge(start, byte, end);
    }
    let with_ids = Matcher::builder().dfa(builder.clone().build().unwrap()).unwrap();
    let without = Matcher::builder().any_match(true).dfa(builder.clone().build().unwrap()).unwrap();
    assert_eq!((with_ids.wait().states(), scan(&with_ids, "a")), (3, vec![(1, 3), (1, 7)]));
    assert_eq!((without.wait().states(), scan(&without, "a")), (2, vec![(1, 0)]));
    assert_eq!(with_ids.relation(&with_ids.state_after(b"a"), &without.state_after(b"a")), Unknown);

    builder.add_edge(start, nerode::Symbol::new(256), StateId::new(1));
    let error = Matcher::builder().dfa(builder.build().unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "symbol 256 is not a byte");
}
