//! Rule sets that do not fit one DFA.

use fastrand::Rng;
use nerode::{Matcher, Relation, StopReason, Syntax, Tier};

use crate::oracle::Oracle;
use crate::properties::scan_with_swaps;
use crate::{assert_same, generate, run_out, scan, stepped};

/// Ten rules that explode, among a hundred words.
pub fn mixed_rules() -> Vec<String> {
    let mut rules = generate::words(&mut Rng::with_seed(1), 110);
    for (rule, vowel) in rules.iter_mut().step_by(11).zip("aeiouaeiou".chars()) {
        *rule = format!("{vowel}[a-z ]{{20}}{}", &rule[..2]);
    }
    rules
}

#[test]
fn tame_rules_are_promoted_and_one_that_explodes_stays_lazy() {
    let (mut rules, rng) = (mixed_rules(), &mut Rng::with_seed(2));
    let text = generate::prose(rng, &rules, 3, 40_000);
    // Its DFA must know which gaps are open, and a piece after each gap would repeat the long end.
    let gaps = Vec::from_iter(('a'..='z').map(|letter| format!("{letter}{letter}[^{letter}]*")));
    rules.push(format!("(?:{})(?:k|{})", gaps.join("|"), "<=>".repeat(200)));
    let matcher = stepped().patterns(&rules).unwrap();
    assert!(matcher.tiers().iter().all(|&(_, tier)| tier == Tier::Pending));
    let expected = Oracle::new(&rules, true).matches(&text);
    assert_same(&scan_with_swaps(rng, &matcher, &text, (2000, 400_000)), &expected, "handed over");

    let progress = run_out(&matcher);
    assert_eq!((progress.stop(), progress.is_minimal()), (Some(StopReason::Settled), false));
    assert_eq!((progress.table_rules(), matcher.tiers()[110].1), (110, Tier::Explodes));
    assert_same(&scan(&matcher, &text), &expected, "settled");

    let groups = matcher.groups();
    let lazy = groups.iter().find(|group| group.rules().len() == 1).unwrap();
    assert!(matcher.snapshot().is_none() && lazy.states().is_none());
    let (p, q) = (matcher.state_after(b"a"), matcher.state_after(b"-"));
    assert_eq!(lazy.relation(&p, &q), Relation::Unknown);
    assert_eq!(matcher.relation(&p, &q), Relation::Unknown);
    assert_eq!(matcher.relation(&p, &p), Relation::Equivalent);
}

#[test]
fn a_rule_by_itself_gets_its_minimal_table_though_it_could_be_cut() {
    for (rule, states) in [(r"\w{3,10}@\w+\.\w{2,4}", 3163), ("[a-q][a-t ]{13}x", 16385)] {
        let progress = Matcher::builder().patterns([rule]).unwrap().wait();
        assert_eq!((progress.is_minimal(), progress.states()), (true, states), "{rule}");
    }
}

#[test]
fn a_stream_moves_onto_a_minimal_table_whose_subset_automaton_is_too_large() {
    let (rules, rng) = (["[ab].{22}.*"], &mut Rng::with_seed(5));
    let text = Vec::from_iter((0..3000).map(|_| b"abcccccccccccc\n"[rng.usize(..15)]));
    let matcher = stepped().syntax(Syntax::default().unicode(false)).patterns(rules).unwrap();
    let (mut stream, (head, tail)) = (matcher.stream(), text.split_at(1500));
    let mut found = crate::feed(&mut stream, head);
    let progress = run_out(&matcher);
    assert!(progress.is_minimal() && progress.states() < 30, "{progress:?}");
    found.extend(tail.chunks(7).flat_map(|chunk| crate::feed(&mut stream, chunk)));
    assert_same(&found, &Oracle::new(&rules, false).matches(&text), rules);
}

#[test]
fn the_nfa_is_kept_only_while_a_stream_is_late() {
    let words = generate::words(&mut Rng::with_seed(1), 2000);
    let (head, tail) = words[0].as_bytes().split_at(words[0].len() - 1);
    let unvisited = run_out(&stepped().words(&words).unwrap()).memory_bytes();

    let matcher = stepped().words(&words).unwrap();
    let (mut late, mut found) = (matcher.stream(), Vec::new());
    late.feed(head, |_| {});
    assert!(run_out(&matcher).memory_bytes() > unvisited + 100_000);
    late.feed(&[tail, b" "].concat(), |hit| found.push(hit.rule().unwrap().index()));
    assert!(found.contains(&0));
    late.feed(b" ", |_| {});
    assert_eq!(matcher.progress().memory_bytes(), unvisited);
}

#[test]
fn a_small_limit_costs_no_match() {
    let (rules, rng) = (mixed_rules(), &mut Rng::with_seed(3));
    let text = generate::prose(rng, &rules, 3, 100_000);
    let expected = Oracle::new(&rules, true).matches(&text);
    for limit in [0, 100_000, 400_000, 2_000_000] {
        let matcher = Matcher::builder().memory_limit(limit).patterns(&rules).unwrap();
        let floor = matcher.wait().memory_bytes() + 2 * (80 << 10);
        assert_same(&scan(&matcher, &text), &expected, limit);
        assert!(matcher.progress().memory_bytes() <= floor.max(limit), "{limit}");
    }
    let words = Matcher::builder().memory_limit(1000).words(&rules).unwrap();
    assert_eq!(words.wait().stop(), Some(StopReason::Settled));
    assert!(words.tiers().iter().all(|&(_, tier)| tier == Tier::NoRoom));
}

#[test]
fn motifs_whose_subsets_never_repeat() {
    let rng = &mut Rng::with_seed(4);
    let (motifs, mut text) = (generate::motifs(rng, 300), generate::protein(rng, 20_000));
    for at in (0..text.len()).step_by(97).rev() {
        text.splice(at..at, "é€".bytes());
    }
    for unicode in [false, true] {
        let matcher =
            stepped().syntax(Syntax::default().unicode(unicode)).patterns(&motifs).unwrap();
        let expected = Oracle::new(&motifs, unicode).matches(&text);
        assert_same(&scan_with_swaps(rng, &matcher, &text, (5000, 100_000)), &expected, unicode);
    }
}

#[test]
fn rules_past_a_limit_are_refused_with_the_cause() {
    let nested = "(".repeat(100_000) + &")".repeat(100_000);
    for (pattern, cause) in [
        ("(a{1000}){1000}", "with its repetitions written out"),
        ("((){60000}){60000}x|(((a|)b?){999}){999}", "with its repetitions written out"),
        (&nested, "nested"),
        (&r"\w".repeat(10_001), "more than 10000 classes"),
        (&"a".repeat(2 << 20), "longer than 1048576 bytes"),
    ] {
        let error = Matcher::builder().patterns(["fine", pattern]).unwrap_err();
        assert!(error.to_string().contains(cause) && error.to_string().len() < 500, "{error}");
        assert_eq!(error.rule().index(), 1);
    }
    let error = Matcher::builder().patterns(["é[z-a]"]).unwrap_err();
    assert_eq!(error.span(), Some(3..6));
    assert!(error.to_string().ends_with("\n    é[z-a]\n      ^^^"), "{error}");
}
