//! Tables that are too large to be dense.

use std::time::Duration;

use fastrand::Rng;
use nerode::{Budget, Dfa, Matcher, Publish, Relation, StopReason, Syntax, Tier};

use crate::oracle::{Found, Oracle};
use crate::properties::scan_with_swaps;
use crate::{assert_same, generate, run_out, scan, step, stepped, without_rules};

/// Words over many letters, of which some end with others, so that rows fall back in long chains.
fn words(rng: &mut Rng, count: usize) -> Vec<String> {
    let mut words = generate::words(rng, count);
    for (at, letter) in (0..count).step_by(9).zip(('A'..='Z').chain('0'..='9').cycle()) {
        words[at] = format!("{letter}{}", words[rng.usize(..count)]);
    }
    words.extend(["x".repeat(40), "xy".repeat(20), "é€".into()]);
    words
}

/// What the lazy tier reports, which other tests compare with regex-automata.
fn lazily(words: &[String], text: &[u8]) -> Vec<Found> {
    scan(&stepped().words(words).unwrap(), text)
}

fn save(matcher: &Matcher) -> Vec<u8> {
    let mut bytes = Vec::new();
    matcher.save(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_large_word_list_ends_on_a_small_minimal_table() {
    let rng = &mut Rng::with_seed(1);
    let words = words(rng, 14_000);
    let text =
        [generate::prose(rng, &words, 2, 60_000), b"xy".repeat(60), b"x".repeat(90)].concat();
    let with_ids = lazily(&words, &text);
    for (any_match, publish) in
        [(false, Publish::Batched), (true, Publish::Batched), (true, Publish::Each)]
    {
        let builder = stepped().any_match(any_match).publish(publish);
        let expected = if any_match { without_rules(with_ids.clone()) } else { with_ids.clone() };
        let matcher = builder.words(&words).unwrap();
        assert_same(&scan_with_swaps(rng, &matcher, &text, (3000, 150_000)), &expected, publish);
        let progress = run_out(&matcher);
        assert!(progress.is_minimal() && progress.table_bytes() < 16 * progress.states_before());
        assert!(publish == Publish::Batched || progress.swaps() == progress.proofs());
        assert_same(&scan(&matcher, &text), &expected, publish);

        let unminimized = builder.minimize(false).words(&words).unwrap();
        run_out(&unminimized);
        let spelled_out = unminimized.snapshot().unwrap().into_dfa();
        assert_eq!(progress.states(), spelled_out.minimize().dfa().state_count());
        assert_eq!(
            nerode::textbook::witness(&spelled_out, matcher.snapshot().unwrap().dfa()),
            None
        );
    }
}

#[test]
fn patterns_run_beside_a_large_trie_with_case_folding() {
    let rng = &mut Rng::with_seed(2);
    let mut rules = words(rng, 7000);
    rules.extend([r"\bk[a-e]+s\b", "(?m)^(ba|ce)+d", "(?m)ing$", "(?-i)Ka"].map(String::from));
    let mut text = generate::prose(rng, &rules[..7000], 2, 20_000);
    text.iter_mut().step_by(7).for_each(u8::make_ascii_uppercase);
    let folded: Vec<_> = rules.iter().map(|rule| format!("(?i){rule}")).collect();
    let syntax = Syntax::default().unicode(false).ignore_case(true);
    let matcher = stepped().syntax(syntax).memory_limit(16 << 20).patterns(&rules).unwrap();
    let expected = Oracle::new(&folded, false).matches(&text);
    assert_same(&scan_with_swaps(rng, &matcher, &text, (2000, 200_000)), &expected, "on the way");
    assert_eq!(run_out(&matcher).lazy_rules(), 0);
    assert_same(&scan(&matcher, &text), &expected, "settled");
}

#[test]
fn a_compact_table_is_saved_compactly_at_any_stage() {
    let rng = &mut Rng::with_seed(3);
    let words = words(rng, 14_000);
    let text = generate::prose(rng, &words, 2, 20_000);
    let expected = without_rules(lazily(&words, &text));
    let matcher = stepped().any_match(true).publish(Publish::Each).words(&words).unwrap();
    let mut files = Vec::new();
    for swaps in [0, 100] {
        while step(&matcher, 20_000).promotions() == 0 || matcher.progress().swaps() < swaps {}
        files.push((save(&matcher), matcher.progress().states()));
    }
    let minimal = run_out(&matcher).states();
    files.push((save(&matcher), minimal));
    for (file, states) in files {
        assert!(file.len() < 30 * matcher.progress().states_before());
        let loaded = stepped().load(&*file).unwrap();
        assert_eq!(loaded.progress().states(), states);
        assert_same(&scan(&loaded, &text), &expected, states);
        assert_eq!(run_out(&loaded).states(), minimal);
    }
}

#[test]
fn a_short_time_buys_merges_in_a_large_trie() {
    let numbers: Vec<_> = (0..200_000).map(|number| (number * 7).to_string()).collect();
    let trie = Dfa::from_words(&numbers).unwrap();
    let matcher = stepped().dfa(trie.clone()).unwrap();
    let mut states =
        (0..).map(|_| step(&matcher, 100_000)).find(|now| now.proofs() > 0).unwrap().states();
    // No table can be built in this time, and each grant must still end with a smaller one.
    let gains = (0..10).filter(|_| {
        matcher.add_budget(Duration::from_micros(100));
        let progress = matcher.wait();
        assert_eq!(progress.states(), progress.states_before() - progress.merges());
        assert_eq!(scan(&matcher, "7770"), [(1, 0), (2, 0), (3, 0), (4, 0)]);
        progress.states() < std::mem::replace(&mut states, progress.states())
    });
    assert_eq!(gains.count(), 10);
    assert_eq!(matcher.snapshot().unwrap().dfa().state_count(), states);
    let [p, q] = ["1000006", "1000076"].map(|word| matcher.state_after(word.as_bytes()));
    assert_eq!(matcher.prove(&p, &q), Relation::Equivalent);
    assert_eq!(run_out(&matcher).states(), trie.minimize().dfa().state_count());
}

#[test]
fn rules_with_no_room_get_their_table_when_loaded_with_more() {
    let words = generate::words(&mut Rng::with_seed(4), 3000);
    let cramped = Matcher::builder().memory_limit(300_000).words(&words).unwrap();
    assert_eq!(
        (cramped.wait().stop(), cramped.tiers()[0].1),
        (Some(StopReason::Settled), Tier::NoRoom)
    );
    assert!(Matcher::builder().load(&*save(&cramped)).unwrap().wait().is_minimal());
}

#[test]
fn a_full_cache_gives_way_to_the_worker() {
    let rng = &mut Rng::with_seed(5);
    let (words, limit) = (words(rng, 14_000), 16 << 20);
    let builder = Matcher::builder().any_match(true).memory_limit(limit);
    let matcher = builder.budget(Budget::unlimited().steps(0)).words(&words).unwrap();
    let text = words.join(" ");
    let expected = scan(&matcher, &text);
    let fills_cache = |part: &[u8]| {
        scan(&matcher, part);
        matcher.progress().memory_bytes() > limit / 2
    };
    assert!(text.as_bytes().chunks(1000).cycle().take(5000).any(fills_cache));
    assert!(run_out(&matcher).is_minimal());
    assert_same(&scan(&matcher, &text), &expected, "on the table");
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn long_english_words_take_six_bytes_for_each_of_their_own() {
    let mut words = crate::data::lines("words/english.txt");
    words.retain(|word| word.len() >= 9);
    let bytes: usize = words.iter().map(|word| word.len() + 1).sum();
    for lines in [false, true] {
        let progress =
            Matcher::builder().lines(lines).any_match(lines).words(&words).unwrap().wait();
        assert!(progress.is_minimal() && progress.memory_bytes() <= 6 * bytes, "{progress:?}");
    }
}
