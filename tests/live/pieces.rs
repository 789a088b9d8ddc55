//! Rules that are cut into pieces, against regex-automata.

use fastrand::Rng;
use nerode::{Matcher, MatcherBuilder, Relation, StopReason, Syntax, Tier};

use crate::oracle::{Found, Oracle};
use crate::properties::scan_with_swaps;
use crate::{
    assert_same, feed, finish, generate, kinds, run_out, scan, step, stepped, without_rules,
};

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Rules that no test's text matches, with so many gaps that no one table is sought for the set.
pub fn ballast() -> impl Iterator<Item = String> {
    (0..34).map(|rule| format!("<@{rule}@.*@{rule}@>"))
}

/// Literals that overlap themselves and each other.
const LITERALS: &[&str] =
    &["QZ", "QZQ", "ZQZ", "QQ", "QQQ", "ZJ", "JQZJ", "Q#Z", "QZQZQZJ", "(?i:qk)", "Zé", "(?i:éQ)"];
const GAPS: &[&str] = &[
    ".*",
    "(?s:.*)",
    "[^ ]*",
    "[^ ]+",
    "[^J]*",
    ".{0,5}",
    ".{2,9}",
    "(?s:.{0,40})",
    "[^#]{0,20}",
    "[QZ]{0,17}",
    "[^\\n]{33}",
    "(?s:.{34})",
    "[^#]{32,40}",
    "(?s:.{35,})",
    "\\w+",
    "\\s*",
    ".",
];

/// Literals with gaps between them, and now and then any other pattern.
fn rule(rng: &mut Rng) -> String {
    let mut rule =
        pick(rng, &["", "", "", "", "^", "(?m:^)", r"\b", r"\b[a-c]+", "[QZ]{3}"]).to_owned();
    for part in 0..rng.usize(1..4) {
        rule += match rng.u8(..8) {
            _ if part == 0 => "",
            0 => pick(rng, &["", "J?", "(?:a|bc)"]),
            _ => pick(rng, GAPS),
        };
        rule += &match rng.u8(..12) {
            0 if part > 0 => generate::pattern(rng, 2),
            1 => format!("(?:{}|{}{})", pick(rng, LITERALS), pick(rng, LITERALS), pick(rng, GAPS)),
            2 => format!("(?:{}{})+", pick(rng, LITERALS), pick(rng, GAPS)),
            3 => pick(rng, LITERALS).to_owned() + &generate::pattern(rng, 1),
            _ => pick(rng, LITERALS).to_owned(),
        };
    }
    rule + match rng.u8(..10) {
        0 => pick(rng, GAPS),
        1 => pick(rng, &["$", "(?m:$)", r"\b"]),
        _ => "",
    }
}

/// Some rules begin alike, so that they share their gaps.
pub fn rules(rng: &mut Rng) -> Vec<String> {
    let common = pick(rng, LITERALS).to_owned() + pick(rng, GAPS);
    let one = |_| match rng.u8(..8) {
        0 => common.clone(),
        1 | 2 => common.clone() + &rule(rng),
        _ => rule(rng),
    };
    (0..6).map(one).collect()
}

pub fn text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let parts = ["Q", "Z", "QZ", "QZQ", "J", "#", " ", "\n", "é", "qK", "q\u{212A}", "ÉQ", "€"];
    let (mut text, filler) = (String::new(), [1, 6, 60][rng.usize(..3)]);
    while text.len() < len {
        text += pick(rng, &parts);
        if rng.u8(..3) == 0 {
            let letters: &[_] = if rng.bool() { &["a", "b", "c"] } else { &["x", "y", "-"] };
            (0..rng.usize(..3 * filler)).for_each(|_| text += pick(rng, letters));
        }
    }
    text.into()
}

fn by_lines(oracle: &Oracle, text: &[u8]) -> Vec<Found> {
    let (mut expected, mut start) = (Vec::new(), 0);
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let inside = oracle.matches(line.strip_suffix(b"\n").unwrap_or(line));
        expected.extend(inside.into_iter().map(|(end, rule)| (start + end, rule)));
        start += line.len() as u64;
    }
    expected
}

/// Lets the worker go on until the rules are cut, or until it stops.
pub fn cut(builder: &MatcherBuilder, rules: &[String]) -> Matcher {
    let matcher = builder.patterns(rules).unwrap();
    while step(&matcher, 20_000).stop() == Some(StopReason::OutOfSteps)
        && matcher.progress().pieces() == 0
    {}
    matcher
}

pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("NERODE_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

#[test]
fn pieces_match_as_the_whole_rules_do_however_the_text_is_cut() {
    let (mut on_pieces, mut matches) = (0, 0);
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let (mut rules, unicode, lines) = (rules(rng), rng.bool(), rng.u8(..4) == 0);
        let text = text(rng, if seed % 5 == 0 { 12_000 } else { 700 });
        let oracle = Oracle::new(&rules, unicode);
        let mut expected = if lines { by_lines(&oracle, &text) } else { oracle.matches(&text) };
        let any_match = rng.u8(..5) == 0;
        if any_match {
            expected = without_rules(expected);
        }
        rules.extend(ballast());
        let builder = stepped().syntax(Syntax::default().unicode(unicode));
        let builder = builder.lines(lines).any_match(any_match);
        let what = (seed, unicode, lines, &rules[..6]);

        // The handover falls in the middle of the text, and then the tables come one by one.
        let matcher = builder.patterns(&rules).unwrap();
        let (chunk, steps) = (text.len() / 30, 40_000);
        assert_same(&scan_with_swaps(rng, &matcher, &text, (chunk, steps)), &expected, what);
        let matcher = cut(&builder, &rules);
        step(&matcher, 200_000);
        assert_same(&scan(&matcher, &text), &expected, what);
        assert_same(&scan_with_swaps(rng, &matcher, &text, (chunk * 5, 0)), &expected, what);
        on_pieces += matcher.tiers()[..6].iter().filter(|rule| rule.1 == Tier::Table).count();
        matches += expected.len();
    }
    assert!(on_pieces > 1000 && matches > 50_000, "{on_pieces} rules, {matches} matches");
}

#[test]
fn matches_come_as_early_and_states_are_the_same_as_on_the_lazy_tier() {
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let mut rules = rules(rng);
        // These mix bytes and characters, and the text is not UTF-8, which the oracle cannot take.
        rules.extend([r"QZ(?-u:\xC3).*(?-u:\xA9)Q".into(), r"(?-u:QZ.{0,6}).{0,9}ZJ".into()]);
        rules.extend(ballast());
        let mut text = text(rng, 600);
        (0..10).for_each(|_| _ = text.remove(rng.usize(..text.len())));
        let (lazy, pieces) = (stepped().patterns(&rules).unwrap(), cut(&stepped(), &rules));
        step(&pieces, 200_000);
        let (mut expected, mut actual, mut rest) = (lazy.stream(), pieces.stream(), &text[..]);
        while !rest.is_empty() {
            let chunk = rest.split_off(..rng.usize(..20).min(rest.len())).unwrap();
            assert_same(
                &feed(&mut actual, chunk),
                &feed(&mut expected, chunk),
                (seed, &rules[..6]),
            );
            // How the text was cut into chunks must not show in the state.
            let at_once = pieces.state_after(&text[..text.len() - rest.len()]);
            assert_eq!(
                pieces.prove(&actual.state(), &at_once),
                Relation::Equivalent,
                "seed {seed}"
            );
        }
        assert_same(&finish(&mut actual), &finish(&mut expected), seed);
    }
}

#[test]
fn a_run_before_a_trigger_may_be_longer_than_the_history() {
    let rules = Vec::from_iter([r"\b[a-z]+@QZJQZJ".into()].into_iter().chain(ballast()));
    let matcher = cut(&stepped(), &rules);
    step(&matcher, 200_000);
    assert_eq!(matcher.tiers()[0].1, Tier::Table);
    // After a digit the run is no word, and only its first letter could tell.
    let runs =
        (1..400).step_by(7).flat_map(|len| [" ", " 1"].map(|before| (before, "a".repeat(len))));
    let text = String::from_iter(runs.map(|(before, run)| format!("{before}{run}@QZJQZJ")));
    let expected = Oracle::new(&rules, true).matches(text.as_bytes());
    assert_eq!(expected.len(), 57);
    for chunk in [1, 13, 64, 150] {
        let mut stream = matcher.stream();
        let found = text.as_bytes().chunks(chunk).flat_map(|chunk| feed(&mut stream, chunk));
        let found = [found.collect(), finish(&mut stream)].concat();
        assert_same(&found, &expected, chunk);
    }
}

#[test]
fn a_stream_goes_from_the_pieces_onto_one_table_that_is_found_later() {
    let mut moved = 0;
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let gap = pick(rng, &GAPS[..7]);
        // The long word keeps the set from being small.
        let rules = [format!("QZ{gap}ZJ"), format!("QZ{gap}QQ"), "JQZJ".into(), "<=>".repeat(1400)];
        let (text, matcher) = (text(rng, 400), cut(&stepped(), &rules));
        let (head, tail) = text.split_at(rng.usize(..text.len()));
        let (mut stream, had_pieces) = (matcher.stream(), matcher.progress().pieces() > 0);
        let mut found = feed(&mut stream, head);
        moved += usize::from(had_pieces && run_out(&matcher).is_minimal());
        found.extend([feed(&mut stream, tail), finish(&mut stream)].concat());
        assert_same(&found, &Oracle::new(&rules, true).matches(&text), (seed, gap));
    }
    assert!(moved >= 40, "{moved}");
}

#[test]
fn each_kind_of_rule_set_ends_on_tables_and_is_saved_so() {
    let rng = &mut Rng::with_seed(1);
    for make in [kinds::intrusion, kinds::tagger, kinds::anchored] {
        let (rules, text) = make(rng, 150, 300_000);
        let expected = Oracle::new(&rules, true).matches(&text);
        let matcher = stepped().patterns(&rules).unwrap();
        assert_same(&scan_with_swaps(rng, &matcher, &text, (9000, 100_000)), &expected, &rules[0]);
        let progress = run_out(&matcher);
        assert!(progress.pieces() > 0 && progress.table_rules() == rules.len(), "{progress:?}");
        assert!(progress.states() <= progress.states_before() && !expected.is_empty());

        let mut saved = Vec::new();
        matcher.save(&mut saved).unwrap();
        let loaded = stepped().load(&saved[..]).unwrap();
        assert_eq!((loaded.tiers(), loaded.progress().stop()), (matcher.tiers(), progress.stop()));
        assert_same(&scan(&loaded, &text), &expected, &rules[0]);
        for limit in [0, 300_000, 1_000_000] {
            let small = Matcher::builder().memory_limit(limit).load(&saved[..]).unwrap();
            assert!(small.wait().table_bytes() <= limit);
            assert_same(&scan(&small, &text), &expected, limit);
        }
    }
}

#[test]
fn equivalent_pieces_share_a_table_however_they_are_spelled() {
    let tails = ["=[0-9]{2,3};", "=(?:[0-9][0-9]|[0-9]{3});", "=[0-9]?[0-9][0-9];"];
    let rules = Vec::from_iter((0..60).map(|rule| format!("<{rule}>.*{}", tails[rule % 3])));
    let [shared, apart] = [true, false].map(|minimize| {
        let builder = Matcher::builder().minimize(minimize);
        builder.patterns(&rules).unwrap().wait()
    });
    assert_eq!((shared.pieces(), shared.piece_tables(), apart.piece_tables()), (120, 2, 4));
    assert!(shared.table_bytes() < apart.table_bytes());
}

#[test]
fn states_among_pieces_can_be_proven_alike_or_apart() {
    let rules = Vec::from_iter(ballast());
    let matcher = Matcher::builder().patterns(&rules).unwrap();
    assert!(matcher.wait().pieces() > 0);
    let [opened, opened_long_ago, other, ended, idle] =
        ["<@1@ ", &format!("<@1@{}", " ".repeat(500)), "<@2@ ", "<@1@\n ", " "]
            .map(|text| matcher.state_after(text.as_bytes()));
    assert_eq!(matcher.relation(&opened, &opened_long_ago), Relation::Equivalent);
    assert_eq!(matcher.relation(&ended, &idle), Relation::Equivalent);
    assert_eq!(matcher.prove(&opened, &other), Relation::Distinct);
    let [almost, closed] = ["<@1@ @1@", " @1@"].map(|text| matcher.state_after(text.as_bytes()));
    assert_eq!(matcher.prove(&almost, &closed), Relation::Distinct);
}

#[test]
fn text_that_triggers_every_piece_at_every_byte_loses_no_match() {
    let mut rules = Vec::from_iter((0..50).map(|rule| format!("QQQ[A-Z]{{0,12}}Q[A-Z]+<{rule}>")));
    rules.extend(ballast());
    let mut text = Vec::new();
    for rule in 0..6 {
        text.extend("Q".repeat(9000 * rule).bytes().chain(format!("<{rule}>").bytes()));
        text.extend("calm text ".repeat(2000).bytes());
    }
    let matcher = Matcher::builder().patterns(&rules).unwrap();
    assert_eq!(matcher.wait().table_rules(), rules.len());
    let expected = Oracle::new(&rules[..50], true).matches(&text);
    assert_eq!(expected.len(), 5);
    assert_same(&scan(&matcher, &text), &expected, "at once");
    assert_same(
        &scan_with_swaps(&mut Rng::with_seed(1), &matcher, &text, (900, 0)),
        &expected,
        "in chunks",
    );
}
