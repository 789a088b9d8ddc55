//! Inputs on which minimizers are known to have gone wrong.

use nerode::textbook::{self, Watson};
use nerode::{Budget, Dfa, Minimizer, Output, Relation, RuleId, StateId};

use crate::{ALGORITHMS, automaton, cycle};

/// From edges written as `source target symbol; …`.
fn parse(edges: &str, finals: &[u32]) -> Dfa {
    let edge = |text: &str| {
        let words: Vec<_> = text.split_whitespace().collect();
        (words[0].parse().unwrap(), words[1].parse().unwrap(), words[2].as_bytes()[0])
    };
    automaton(&edges.split(';').map(edge).collect::<Vec<_>>(), |state| finals.contains(&state))
}

/// Checks the engine and every classic algorithm, and returns what they made.
fn check(dfa: &Dfa, states: usize, accepted: &[&str], rejected: &[&str]) -> Vec<Dfa> {
    let classic = ALGORITHMS.map(|(name, algorithm)| (name, algorithm(dfa).unwrap()));
    let results = classic.into_iter().chain([("engine", dfa.minimize())]);
    let check = |(name, quotient): (&str, nerode::Quotient)| {
        let minimal = quotient.into_dfa();
        assert_eq!(minimal.state_count(), states, "{name}");
        assert!(accepted.iter().all(|word| minimal.accepts(word.bytes())), "{name}");
        assert!(!rejected.iter().any(|word| minimal.accepts(word.bytes())), "{name}");
        minimal
    };
    results.map(check).collect()
}

#[test]
fn depth_bound_on_a_partial_dfa() {
    check(&parse("0 1 a; 1 2 a", &[0, 1, 2]), 3, &["", "a", "aa"], &["aaa"]);
}

#[test]
fn an_assumed_result_is_not_memoized() {
    let dfa = parse("0 0 a; 0 1 b; 1 2 a; 1 3 b; 2 0 a; 2 0 b; 3 0 a; 3 0 b", &[3]);
    check(&dfa, 4, &["abb"], &["aab", "bab"]);
}

#[test]
fn a_failed_proof_blames_the_right_pairs() {
    let dfa = parse("0 2 a; 0 3 b; 1 1 a; 1 1 b; 2 1 a; 2 2 b; 3 2 a; 3 3 b", &[0, 1, 2]);
    check(&dfa, 3, &["", "ab", "ba"], &["b"]);
    // Watson's loop starts with the pair (0, 1).
    let mut watson = Watson::new(&dfa).unwrap();
    watson.run(Budget::unlimited()).unwrap();
    let [one, two] = [1, 2].map(StateId::new);
    assert_eq!(watson.snapshot().state_of(one), watson.snapshot().state_of(two));
    let mut minimizer = Minimizer::new(dfa);
    minimizer.run(Budget::unlimited());
    assert_eq!(minimizer.relation(one, two), Relation::Equivalent);
}

#[test]
fn explicit_and_implicit_traps_are_alike() {
    let dfa = parse("0 1 a; 0 2 b; 1 3 a; 2 3 a; 1 4 b; 4 4 a; 4 4 b", &[3]);
    check(&dfa, 3, &["aa", "ba"], &["ab", "aba"]);
}

#[test]
fn a_dead_cycle_is_dropped() {
    let results = check(&parse("0 1 a; 0 2 b; 2 3 a; 3 2 b", &[1]), 2, &["a"], &["b", "ba"]);
    assert!(results.iter().all(|minimal| minimal.transition_count() == 1));
}

#[test]
fn a_tail_merges_into_its_cycle() {
    check(&parse("0 1 a; 1 2 a; 2 1 a", &[0, 1, 2]), 1, &["", "aaaa"], &["b"]);
}

#[test]
fn classes_do_not_go_stale_from_the_bottom_up() {
    check(&Dfa::from_words(["xab", "yac"]).unwrap(), 6, &["xab", "yac"], &["xac", "yab"]);
}

#[test]
fn rule_ids_stay_apart() {
    let mut builder = Dfa::builder();
    let start = builder.add_state(Output::reject());
    for (rule, symbol) in [(0, b'a'), (1, b'b')] {
        let end = builder.add_state(Output::from_rules([RuleId::new(rule)]));
        builder.add_edge(start, symbol, end);
    }
    check(&builder.build().unwrap(), 3, &["a", "b"], &[""]);
}

#[test]
fn the_start_state_may_be_merged_away() {
    check(&parse("5 3 a; 4 3 a; 3 4 b", &[3]), 2, &["a", "aba"], &["", "ab"]);
}

#[test]
fn the_empty_language_has_no_state() {
    check(&parse("0 1 a", &[]), 0, &[], &["", "a"]);
    check(&Dfa::builder().build().unwrap(), 0, &[], &[""]);
}

#[test]
fn long_words_need_no_stack() {
    let twins = |length| Dfa::from_words(["x", "y"].map(|s| s.to_owned() + &"a".repeat(length)));
    let work = move || {
        let dfa = twins(200_000).unwrap();
        let minimal = textbook::canonical(&dfa);
        assert_eq!(dfa.minimize().dfa().state_count(), 200_002);
        assert_eq!(textbook::witness(&dfa, &minimal), None);
        assert_eq!(textbook::witness(&minimal, &twins(200_001).unwrap()).unwrap().len(), 200_001);
        check(&twins(150).unwrap(), 152, &[], &["xa"]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn nothing_to_merge() {
    // A state holds the last symbols read, with 1 for `a`.
    let from_the_end = |place: u32| {
        let mask = (1 << place) - 1;
        let row = |s: u32| [(s, (s << 1 | 1) & mask, b'a'), (s, (s << 1) & mask, b'b')];
        automaton(&(0..=mask).flat_map(row).collect::<Vec<_>>(), |s| s >> (place - 1) == 1)
    };
    let dfa = from_the_end(16);
    assert_eq!(dfa.minimize().dfa().state_count(), 65_536);
    assert_eq!(textbook::moore(&dfa).unwrap().quotient().dfa().state_count(), 65_536);
    check(&from_the_end(8), 256, &["abbbbbbb"], &["baaaaaaa"]);
}

#[test]
fn a_cycle_needs_a_round_for_each_state() {
    assert_eq!(cycle(200_000).minimize().dfa().state_count(), 100_000);
    check(&cycle(200), 100, &[""], &["a"]);
    assert_eq!(textbook::moore(&cycle(200)).unwrap().partitions().len(), 99);
}
